package workflow

import (
	"context"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// SubmitDeactivation stores a request to deactivate one account after its last day. With none, or one that has just passed, it is for now.
func (w *Workflow) SubmitDeactivation(ctx context.Context, by request.Actor, f Form, userID, lastDay string) (*request.Request, error) {
	dates, problems := w.lastDay(by, lastDay)
	return w.openAbout(ctx, by, f, request.Deactivate, userID, problems, func(existing *request.Existing) (request.Item, request.Problems) {
		if obstacle := existing.CheckDeactivate(); obstacle.Cause != "" {
			return request.Item{}, request.Problems{{Input: request.InputAccount, Text: obstacle.Text}}
		}
		return request.NewDeactivation(existing, dates), nil
	})
}

// maxDaysPast is how many days ago a last day may be. An older one is more likely a slip, such as last year for next.
const maxDaysPast = 30

// lastDay checks that a Last day is plausible. Whether it has passed depends on the leaver: see setLastDayZones.
func (w *Workflow) lastDay(by request.Actor, day string) (request.Dates, request.Problems) {
	today := w.Now().In(zoneOf(by))
	switch {
	case day != "" && day < today.AddDate(0, 0, -maxDaysPast).Format(time.DateOnly):
		return request.Dates{}, request.Problems{{Input: request.InputEnd, Text: "That day is long past. Check the year, or clear the day to deactivate on approval."}}
	case day < today.Format(time.DateOnly):
		return request.Dates{End: day}, nil
	}
	return datesFor(by, "", day, w.Now())
}

func (w *Workflow) deactivateAction() action {
	return action{judge: w.judgeDeactivate, intend: intendDeactivation, apply: w.applyDeactivate, record: recordDeactivation}
}

// judgeDeactivate judges a deactivation, both before its call and after it.
func (w *Workflow) judgeDeactivate(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	switch {
	case r.HasLastDay(it):
		return w.judgeLastDay(r, it, seen), nil
	case it.Status == request.Unverified && !seen.found:
		return finding{done: true}, nil // iSpring's answer stands
	case it.ByHand && seen.found && !hasLogin(seen.user, it.Login):
		return failed(request.NotAsShown, "the userId that was entered has another login"), nil
	case seen.found && !seen.user.Active:
		return finding{done: true}, nil
	case it.Status == request.Unverified:
		return failed(request.Rejected, "iSpring accepted the call, but the account is still active"), nil
	case seen.found && w.existingOf(seen.user).IsOwner():
		return failed(request.NotAsShown, "it is now the Account Owner's"), nil
	case it.OnlyIfIdle && seen.found && it.HasSignedInSince(seen.user.LastLogin):
		return finding{signedIn: true}, nil
	case r.Source == request.FromEndDate:
		return w.judgeAtEndDate(ctx, r, it, seen)
	}
	return w.checkAsShown(it, seen), nil
}

// judgeLastDay checks an account once, just after the approval. From then on its Last day holds, whatever becomes of it.
func (w *Workflow) judgeLastDay(r *request.Request, it *request.Item, seen observation) finding {
	isLater := r.PostponedLastDay(it)
	if isLater && seen.found && !seen.user.Active {
		return failed(request.NotAsShown, inactiveByNow)
	}
	if stop := w.checkAsShown(it, seen); !stop.callsForApply() {
		return stop
	}
	// Being done is what makes a later Last day replace the present date.
	return finding{setsLastDay: true, done: isLater}
}

// judgeAtEndDate judges an account that has not been seen inactive. Its end date holds whatever has become of it since.
func (w *Workflow) judgeAtEndDate(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	record, err := w.Store.Account(ctx, it.UserID)
	if err != nil {
		return finding{}, err
	}
	isBusy, err := w.Store.HasCallInFlight(ctx, it.UserID, r)
	switch {
	case err != nil:
		return finding{}, err
	case !record.AwaitsDeactivation(r.Number):
		return finding{calledOff: true}, nil
	case isBusy && it.Status == request.Waiting:
		// It may be a reactivation that has just made the account active, and is about to replace this date.
		return finding{waitFor: "another request's call about this account has yet to be read back"}, nil
	case seen.isUnreadable() && !it.ByHand:
		return finding{}, nil // it is certainly the right account, and setting a status twice does no harm
	}
	return notFound(it, seen), nil
}

func intendDeactivation(it *request.Item, _ observation) {
	it.Intent = account.Access{Status: account.Inactive}
}

// recordDeactivation enters a deactivation, or a later Last day, in the account's record.
func recordDeactivation(o outcome) error {
	o.credit()
	if !o.done() {
		return nil
	}
	if o.request.PostponedLastDay(o.item) {
		o.replaceEndDates()
		return nil
	}
	// The account is inactive, so its end dates that have come are spent: they have nothing left to do.
	spent := request.EndHistory{State: request.EndReached, Request: o.request.Number}
	if o.item.Unneeded {
		spent.State = request.EndUnneeded
	}
	o.record.SeenInactiveAt = o.origin.At
	served := func(date account.EndDate) bool { return date.Deactivation == o.request.Number }
	o.removed.add(o.record, spent, o.record.RemoveEndDates(served))
	o.removed.add(o.record, spent, o.record.SpendEndDates())
	return o.tx.ClearCardsOf(o.item.UserID, o.request.Number)
}

func (w *Workflow) applyDeactivate(ctx context.Context, _ *request.Request, it *request.Item, _ observation) (string, error) {
	return it.UserID, w.LMS.ChangeUserStatus(ctx, it.UserID, false)
}
