package workflow

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Approve records the yes of an approver, or of a member of the request's route.
// rightsOf tells the present rights of anyone who has approved before.
func (w *Workflow) Approve(ctx context.Context, id string, by request.Actor, rightsOf func(request.Person) request.Actor) error {
	// Rights come from Slack, so they are looked up before the transaction. An approval that is stored in between is
	// missing from priorApprovers. That does no harm, since its approver's rights have only just been checked.
	r, err := w.currentlyRouted(ctx, id)
	if err != nil {
		return err
	}
	var priorApprovers []request.Actor
	if r != nil {
		by = w.withRoutes(ctx, by, r.Route.Channel)
	}
	if r != nil && r.State == request.Pending {
		for _, approval := range r.Approvals {
			actor := rightsOf(approval.By)
			actor.Person = approval.By
			priorApprovers = append(priorApprovers, w.withRoutes(ctx, actor, r.Route.Channel))
		}
	}
	return w.act(ctx, id, by, "Approve", func(tx *store.Tx, r *request.Request, now time.Time) error {
		holders, err := tx.Holders(ctx, r)
		if err != nil {
			return err
		}
		if err := w.dropLapsedAdvance(ctx, tx, r, priorApprovers, now); err != nil {
			return err
		}
		return r.Approve(by, priorApprovers, holders, w.Policy, now)
	})
}

// MayDeny returns a request to an approver who is about to give a reason.
func (w *Workflow) MayDeny(ctx context.Context, id string, by request.Actor) (request.Detail, error) {
	by, err := w.inRouteOf(ctx, id, by)
	if err != nil {
		return request.Detail{}, err
	}
	return w.allowed(ctx, id, by, "Deny", func(r *request.Request, by request.Actor) error {
		if err := r.CheckDecide(by); err != nil {
			return err
		}
		return w.checkCallOff(ctx, w.Store.Reader, r, by)
	})
}

// checkCallOff refuses someone who would keep their own access by denying or cancelling r.
//
// Deny and Cancel call it after they have changed r, so that the plainer refusals come first: that the person may not
// do this at all, or that r is closed already. A refusal from here undoes the change with the transaction.
func (w *Workflow) checkCallOff(ctx context.Context, db store.Reader, r *request.Request, by request.Actor) error {
	holders, err := db.Holders(ctx, r)
	if err != nil {
		return err
	}
	return r.CheckCallOff(by, holders, w.Policy)
}

// Deny records an approver's no.
func (w *Workflow) Deny(ctx context.Context, id string, by request.Actor, reason string) error {
	reason, problems := request.CheckReason(reason)
	if len(problems) > 0 {
		return problems
	}
	by, err := w.inRouteOf(ctx, id, by)
	if err != nil {
		return err
	}
	return w.act(ctx, id, by, "Deny", func(tx *store.Tx, r *request.Request, now time.Time) error {
		if err := r.Deny(by, reason, now); err != nil {
			return err
		}
		return w.checkCallOff(ctx, tx.Reader, r, by)
	})
}

// Cancel withdraws a request, for its requester or an approver.
func (w *Workflow) Cancel(ctx context.Context, id string, by request.Actor) error {
	id, err := w.requestToActOn(ctx, id)
	if err != nil {
		return err
	}
	return w.act(ctx, id, by, "Cancel", func(tx *store.Tx, r *request.Request, now time.Time) error {
		return w.cancel(ctx, tx, r, by, now)
	})
}

func (w *Workflow) cancel(ctx context.Context, tx *store.Tx, r *request.Request, by request.Actor, now time.Time) error {
	if err := w.checkAccountsMadeSinceBackup(ctx, tx, r); err != nil {
		return err
	}
	if err := r.Cancel(by, now); err != nil {
		return err
	}
	return w.checkCallOff(ctx, tx.Reader, r, by)
}

// requestToActOn returns the ID of the request that Retry or Cancel, pressed on request id, is meant for. That is
// usually id itself. Once an end date has come, it is the request that the bot made for that date.
func (w *Workflow) requestToActOn(ctx context.Context, id string) (string, error) {
	r, err := w.Store.Request(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return id, nil // the step that follows refuses it
	}
	if err != nil || !r.OnlyDueEndDatesLeft() {
		return id, err
	}
	items, err := w.Store.Items(ctx, r, 0, store.NoLimit)
	if err != nil {
		return "", err
	}
	at := slices.IndexFunc(items, func(it request.Item) bool { return it.End.State == request.EndDue })
	if at < 0 {
		return id, nil
	}
	deactivation, err := w.Store.RequestNumbered(ctx, items[at].End.Request)
	if err != nil {
		return "", err
	}
	return deactivation.ID, nil
}

// actOnStuck is act for a change to the items that have failed or need an approver.
func (w *Workflow) actOnStuck(ctx context.Context, id string, by request.Actor, action string, fn func(*store.Tx, *request.Request, []request.Item, time.Time) error) error {
	return w.act(ctx, id, by, action, func(tx *store.Tx, r *request.Request, now time.Time) error {
		stuck, err := tx.StuckItems(ctx, r)
		if err != nil {
			return err
		}
		if err := fn(tx, r, stuck, now); err != nil {
			return err
		}
		return tx.SaveItems(r, stuck...)
	})
}

// Retry runs what is left of a failed request, for an approver.
func (w *Workflow) Retry(ctx context.Context, id string, by request.Actor) error {
	id, err := w.requestToActOn(ctx, id)
	if err != nil {
		return err
	}
	return w.actOnStuck(ctx, id, by, "Retry", func(_ *store.Tx, r *request.Request, stuck []request.Item, now time.Time) error {
		return r.Retry(by, stuck, now)
	})
}

// maxClaims is how many userIds one form takes.
const maxClaims = 20

// MayClaim answers a press of the button "Enter userId". It returns, to an approver, the accounts whose outcome is
// unknown.
func (w *Workflow) MayClaim(ctx context.Context, id string, by request.Actor) (request.Detail, error) {
	d, err := w.allowed(ctx, id, by, "Enter userId", (*request.Request).CheckRetry)
	if err == nil {
		d.Items, err = w.Store.Items(ctx, d.Request, 0, maxClaims, request.NeedsApprover)
	}
	return d, err
}

// Claim is the form behind the button "Enter userId". It takes an approver's userIds, by row, for accounts whose
// outcome is unknown.
func (w *Workflow) Claim(ctx context.Context, id string, by request.Actor, userIDs map[int]string) error {
	return w.actOnStuck(ctx, id, by, "Enter userId", func(_ *store.Tx, r *request.Request, stuck []request.Item, now time.Time) error {
		return r.Claim(by, stuck, userIDs, now)
	})
}
