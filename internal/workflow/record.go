package workflow

import (
	"context"
	"slices"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// outcome is an item that has just succeeded or failed, with the record of its account.
type outcome struct {
	tx      *store.Tx
	request *request.Request
	item    *request.Item
	record  *account.Record
	// origin credits the request.
	origin account.Origin
	// removed collects the end dates that the outcome takes off the record.
	removed *endDateChanges
}

func (o outcome) done() bool { return o.item.Status == request.ItemDone }

// recordOutcomes brings the accounts' records up to date with what iSpring has confirmed of some of r's items.
// It runs in the transaction that stores those items.
func (w *Workflow) recordOutcomes(ctx context.Context, tx *store.Tx, r *request.Request, items []request.Item) error {
	items = slices.DeleteFunc(items, func(it request.Item) bool { return !affectsRecord(r, &it) })
	if len(items) == 0 {
		return nil
	}
	records, err := tx.Accounts(ctx, userIDsOf(items))
	if err != nil {
		return err
	}
	head, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	origin := account.Origin{Kind: account.ByRequest, Request: r.Number, At: w.Now()}
	var removed endDateChanges
	for i, record := range records {
		record.ConfirmedEvent = head.Number
		if r.Source != request.FromEndDate && !items[i].Unneeded {
			record.LatestRequest = max(record.LatestRequest, r.Number)
		}
		o := outcome{tx: tx, request: r, item: &items[i], record: record, origin: origin, removed: &removed}
		if err := w.actionOf(r).record(o); err != nil {
			return err
		}
	}
	// A new account that is found and read back in one step has two outcomes, one after the other.
	if err := tx.SaveAccounts(slices.Compact(records)...); err != nil {
		return err
	}
	if r.Action.MakesAccount() && r.SetsEndDates() {
		if err := w.addEndDates(ctx, tx, r, rowsOf(items)); err != nil {
			return err
		}
	}
	return w.updateRequestsForDates(ctx, tx, removed, request.Person{})
}

// affectsRecord leaves out the outcomes that say nothing new of an account, so that they cost no look-up.
func affectsRecord(r *request.Request, it *request.Item) bool {
	if r.Action.MakesAccount() {
		return it.Status == request.Unverified || it.Inactive
	}
	return it.Status == request.ItemDone || !it.Intent.IsZero()
}

// credit enters what the item's calls did to an existing account. Where that cannot be told, the next reading decides.
func (o outcome) credit() {
	given := o.item.Intent
	if given.IsZero() {
		return
	}
	if given.Status == account.Active && !given.Roles.Known() && o.item.Before != nil {
		// A reactivation gives back the roles that its card showed, and not any that someone has added by hand since.
		given.Roles = o.item.Before.Access().Roles
	}
	if o.item.Status == request.NeedsApprover {
		o.record.Unconfirmed = &account.Unconfirmed{Access: given, Origin: o.origin}
		return
	}
	o.record.Confirm(given, o.origin)
}

// replaceEndDates removes the end dates that the item's card showed, if it was approved to replace them.
func (o outcome) replaceEndDates() {
	if !o.item.ReplacesEndDates {
		return
	}
	history := request.EndHistory{State: request.EndReplaced, Request: o.request.Number, NewDay: o.item.Dates.End}
	o.removed.add(o.record, history, o.record.ReplaceEndDates(o.item.Before.EndDates))
}

func userIDsOf(items []request.Item) []string {
	userIDs := make([]string, len(items))
	for i := range items {
		userIDs[i] = items[i].UserID
	}
	return userIDs
}

func rowsOf(items []request.Item) []int {
	rows := make([]int, len(items))
	for i := range items {
		rows[i] = items[i].Row
	}
	return slices.Compact(rows)
}
