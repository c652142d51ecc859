package workflow

import (
	"context"
	"errors"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// BelongsToInactiveAccount is the error for a new account whose address or login belongs to an inactive one.
type BelongsToInactiveAccount struct{ UserID string }

func (*BelongsToInactiveAccount) Error() string {
	return "the address or login belongs to an inactive account"
}

// InactiveAccountOf finds the inactive account that has a's address or login, unless another account has the other. It may be nil.
func (w *Workflow) InactiveAccountOf(a request.Account) *request.Existing {
	lists := w.Directory.Snapshot()
	login := a.Login
	if request.Clean(login) == "" {
		login = request.CleanEmail(a.Email)
	}
	byEmail, hasEmail := lists.AccountByEmail(a.Email)
	byLogin, hasLogin := lists.AccountByLogin(login)
	switch {
	case hasEmail && hasLogin && byEmail.ID != byLogin.ID:
		return nil
	case hasEmail && !byEmail.Active:
		return lists.Existing(byEmail)
	case hasLogin && !byLogin.Active:
		return lists.Existing(byLogin)
	}
	return nil
}

// SubmitReactivation stores a request to bring an inactive account back, in the department and groups of chosen.
func (w *Workflow) SubmitReactivation(ctx context.Context, by request.Actor, f Form, userID string, chosen request.Account, start, end string) (*request.Request, error) {
	dates, problems := datesFor(by, start, end, w.Now())
	return w.openAbout(ctx, by, f, request.Reactivate, userID, problems, func(existing *request.Existing) (request.Item, request.Problems) {
		it, problems := request.NewReactivation(existing, chosen, dates, w.Directory.Snapshot())
		return it, append(problems, w.checkCanChange(&it)...)
	})
}

func (w *Workflow) reactivateAction() action {
	return action{judge: w.judgeReactivate, mustReadBack: true, intend: w.intendUpdate, apply: w.applyReactivate, record: recordReactivation}
}

// recordReactivation starts the account afresh once it is active, even if the rest of the item has failed: the end
// dates that the card showed go, and so do the holders who had left Slack.
func recordReactivation(o outcome) error {
	o.credit()
	activated := o.item.Status == request.ItemFailed && o.item.Intent.Status == account.Active
	if !o.done() && !activated {
		return nil
	}
	o.replaceEndDates()
	o.record.Forgotten = false
	return o.tx.DropHoldersWhoLeft(o.item.UserID, o.request.CreatedAt)
}

func (w *Workflow) judgeReactivate(ctx context.Context, r *request.Request, it *request.Item, seen observation) (finding, error) {
	return w.judgeUpdate(ctx, r, it, seen), nil
}

// applyReactivate activates first, so that with no free seat the account is left just as it was.
func (w *Workflow) applyReactivate(ctx context.Context, _ *request.Request, it *request.Item, seen observation) (string, error) {
	if seen.user.Active {
		return it.UserID, w.update(ctx, it, seen.user, nil)
	}
	if err := w.LMS.ChangeUserStatus(ctx, it.UserID, true); err != nil {
		return it.UserID, err
	}
	done := []string{"reactivating"}
	user, err := w.LMS.User(ctx, it.UserID)
	switch {
	case err != nil && refused(err):
		user = seen.user // the next observation shows whether there was a seat
	case err != nil:
		return it.UserID, errors.New("the account could not be read after reactivating it: " + err.Error())
	case !user.Active:
		return it.UserID, request.Failure{Cause: request.NoSeats, Text: "iSpring left the account inactive"}
	}
	return it.UserID, w.update(ctx, it, user, done)
}
