package workflow

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

// This file has what approvers do about the work that restore.go has put on hold.

// RestoreDetail loads one page of the requests on hold, and one of the accounts that the backup lacks.
func (w *Workflow) RestoreDetail(ctx context.Context, requests, accounts paging.Page) (d request.RestoreDetail, err error) {
	d.Restore, err = w.Store.Restore(ctx)
	if err != nil {
		return d, err
	}
	d.OnHold, err = w.Store.CountOnHold(ctx)
	if err != nil {
		return d, err
	}
	onHold, err := w.Store.RequestsOnHold(ctx, requests.Offset(), requests.Size)
	if err != nil {
		return d, err
	}
	for _, r := range onHold {
		detail, err := w.Store.Detail(ctx, r)
		if err != nil {
			return d, err
		}
		d.Requests = append(d.Requests, detail)
	}
	rest := d.Missing[min(accounts.Offset(), len(d.Missing)):]
	d.Accounts, err = w.nameAccounts(ctx, paging.Cut(&accounts, rest))
	return d, err
}

// nameAccounts gives each account's login, or its userId if it is no longer listed or its person has been erased.
func (w *Workflow) nameAccounts(ctx context.Context, userIDs []string) ([]string, error) {
	records, err := w.Store.Accounts(ctx, userIDs)
	if err != nil {
		return nil, err
	}
	lists := w.Directory.Snapshot()
	var names []string
	for _, record := range records {
		listed, found := lists.AccountByID(record.UserID)
		if found && !record.Forgotten {
			names = append(names, listed.Login)
		} else {
			names = append(names, "userId "+record.UserID)
		}
	}
	return names, nil
}

// CheckRestoreCard refuses anyone but an approver, and a press on the card of any restore but the latest.
func (w *Workflow) CheckRestoreCard(ctx context.Context, restoreID string, by request.Actor) error {
	restore, err := w.Store.Restore(ctx)
	if err != nil {
		return err
	}
	err = by.CheckApprover()
	if err == nil && restore.ID != restoreID {
		err = &request.Refusal{Text: "This card is about another restore, so nothing was changed. Use the latest one."}
	}
	return w.recordRefusal(ctx, "", by, "The card about a restore", err)
}

// Resume lets the work and the end dates of a request that is on hold go ahead, for an approver.
func (w *Workflow) Resume(ctx context.Context, id string, by request.Actor) error {
	return w.act(ctx, id, by, "Resume", func(tx *store.Tx, r *request.Request, now time.Time) error {
		if err := r.ResumeAfterRestore(by, now); err != nil {
			return err
		}
		return copyHoldToEndDates(ctx, tx, r)
	})
}

// CancelOnHold is Cancel for an approver who presses it on the card about a restore.
//
// Cancelling a file that is half done leaves the end dates of its finished rows on hold, for a decision of their own.
func (w *Workflow) CancelOnHold(ctx context.Context, id string, by request.Actor) error {
	return w.act(ctx, id, by, "Cancel", func(tx *store.Tx, r *request.Request, now time.Time) error {
		if err := r.CheckOnHold(by); err != nil {
			return err
		}
		return w.cancel(ctx, tx, r, by, now)
	})
}

// checkAccountsMadeSinceBackup has the runner look at the unsent new accounts of a request on hold whose logins
// iSpring now has. Closing the request without that would lose the end dates of any that it made after the backup.
func (w *Workflow) checkAccountsMadeSinceBackup(ctx context.Context, tx *store.Tx, r *request.Request) error {
	if !r.Restored || !r.State.Open() || !r.Action.MakesAccount() {
		return nil
	}
	unsent, err := tx.Items(ctx, r, 0, store.NoLimit, request.Waiting, request.ItemFailed)
	if err != nil {
		return err
	}
	lists := w.Directory.Snapshot()
	mayExist := slices.DeleteFunc(unsent, func(it request.Item) bool {
		return it.Failure.Cause == request.LoginTaken || !lists.HasLogin(request.CleanLogin(it.Login))
	})
	for i := range mayExist {
		r.CheckAgain(&mayExist[i])
	}
	return tx.SaveItems(r, mayExist...)
}

// RemoveHeldEndDates removes the end dates that are on hold for a request that is closed, for an approver.
func (w *Workflow) RemoveHeldEndDates(ctx context.Context, id string, by request.Actor) error {
	err := w.Store.Update(ctx, func(tx *store.Tx) error {
		r, err := tx.Request(ctx, id)
		if err != nil {
			return err
		}
		holders, err := tx.Holders(ctx, r)
		if err != nil {
			return err
		}
		if err := r.CheckRemoveHeldEndDates(by, holders); err != nil {
			return err
		}
		items, err := itemsWithEndDateAhead(ctx, tx.Reader, r)
		if err != nil {
			return err
		}
		return w.dropDates(ctx, tx, items, by.Person, func(date account.EndDate) bool { return date.Request == r.Number })
	})
	return w.recordRefusal(ctx, id, by, "Cancel end date", err)
}

// ResumeAll is Resume for every request that is on hold after the restore with this ID.
func (w *Workflow) ResumeAll(ctx context.Context, restoreID string, by request.Actor) error {
	return w.forAllOnHold(ctx, restoreID, by, func(r *request.Request) error { return w.Resume(ctx, r.ID, by) })
}

// CancelAllOnHold cancels every open request that is on hold after the restore with this ID, and removes the end dates
// of the closed ones.
func (w *Workflow) CancelAllOnHold(ctx context.Context, restoreID string, by request.Actor) error {
	return w.forAllOnHold(ctx, restoreID, by, func(r *request.Request) error {
		if r.State.Open() {
			return w.CancelOnHold(ctx, r.ID, by)
		}
		return w.RemoveHeldEndDates(ctx, r.ID, by)
	})
}

// forAllOnHold decides each request in a transaction of its own. A request that the rules refuse stays on the card and
// holds up no other. The first such refusal is returned.
func (w *Workflow) forAllOnHold(ctx context.Context, restoreID string, by request.Actor, decide func(*request.Request) error) error {
	if err := w.CheckRestoreCard(ctx, restoreID, by); err != nil {
		return err
	}
	onHold, err := w.Store.RequestsOnHold(ctx, 0, store.NoLimit)
	if err != nil {
		return err
	}
	var firstRefusal error
	for _, r := range onHold {
		err := decide(r)
		_, refused := errors.AsType[*request.Refusal](err)
		switch {
		case refused && firstRefusal == nil:
			firstRefusal = err
		case err != nil && !refused:
			return err
		}
	}
	return firstRefusal
}

// offerAfterRestore judges an account that has an item's login, where nothing shows that a call of the bot's made it.
// The bot may have made it for this very item, after the backup that the database was restored from. If it is exactly
// as was approved, it is offered to an approver, so that it keeps its end date. If not, the finding is otherwise.
func (w *Workflow) offerAfterRestore(ctx context.Context, r *request.Request, it *request.Item, u soap.User, otherwise finding) (finding, error) {
	restore, err := w.Store.Restore(ctx)
	if err != nil || r.Number > restore.LastRequest || len(w.differencesFromSent(it, u)) > 0 {
		return otherwise, err
	}
	others, err := w.Store.OtherCreators(ctx, r, it.Login, u.ID)
	if err != nil || others.Recorded {
		return otherwise, err
	}
	offer := failed(request.CannotTell, "userId "+u.ID+" is exactly as approved, and may have been made for this request after the backup")
	offer.offeredUserID = u.ID
	return offer, nil
}
