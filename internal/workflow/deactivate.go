package workflow

import (
	"context"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// SubmitDeactivation stores a request to deactivate one account after its last day. With none, or one that has just passed, it is for now.
func (w *Workflow) SubmitDeactivation(ctx context.Context, by request.Actor, f Form, userID, lastDay string) (*request.Request, error) {
	dates, problems := w.lastDay(by, lastDay)
	return w.openAbout(ctx, by, f, request.Deactivate, userID, problems, func(account *request.Existing) (request.Item, request.Problems) {
		if obstacle := account.CheckDeactivate(); obstacle.Cause != "" {
			return request.Item{}, request.Problems{{Input: request.InputAccount, Text: obstacle.Text}}
		}
		return request.NewDeactivation(account, dates), nil
	})
}

// longestPast is how many days ago a last day may be. An older one is more likely a slip, such as last year for next.
const longestPast = 30

func (w *Workflow) lastDay(by request.Actor, day string) (request.Dates, request.Problems) {
	switch today := w.Now().In(zoneOf(by)); {
	case day != "" && day < today.AddDate(0, 0, -longestPast).Format(time.DateOnly):
		return request.Dates{}, request.Problems{{Input: request.InputEnd, Text: "That day is long past. Check the year, or clear the day to deactivate on approval."}}
	case day < today.Format(time.DateOnly):
		day = ""
	}
	return datesFor(by, "", day, w.Now())
}

func (w *Workflow) judgeDeactivate(_ context.Context, _ *request.Request, it *request.Item, seen observation) (finding, error) {
	switch {
	case it.Status == request.Unverified && !seen.found:
		return finding{done: true}, nil // iSpring's answer stands
	case seen.isBlind() && it.Ending && !it.ByHand:
		return finding{}, nil // the account is the one that the bot made, and setting a status twice does no harm
	case !seen.found:
		return unreadable(it, seen), nil
	case it.ByHand && !hasLogin(seen.user, it.Login):
		return failed(request.NotAsShown, "the userId that was entered has another login"), nil
	case !seen.user.Active:
		return finding{done: true}, nil
	case it.Status == request.Unverified:
		return failed(request.Rejected, "iSpring accepted the call, but the account is still active"), nil
	}
	now := existingOf(w.Directory.Snapshot(), seen.user)
	if now.Role.Kind == request.Owner {
		return failed(request.NotAsShown, "it is now the Account Owner's"), nil
	}
	if it.Ending {
		return finding{}, nil // an end date holds whatever has become of the account since
	}
	// The card does not show groups.
	found := slices.DeleteFunc(surprises(it, now), func(d request.Difference) bool { return d.Input == request.InputGroups })
	if len(found) > 0 {
		return failed(request.NotAsShown, request.Describe(found)), nil
	}
	return finding{}, nil
}

func (w *Workflow) applyDeactivate(ctx context.Context, _ *request.Request, it *request.Item, _ observation) (string, error) {
	return it.UserID, w.LMS.ChangeUserStatus(ctx, it.UserID, false)
}
