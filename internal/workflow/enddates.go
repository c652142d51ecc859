package workflow

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// This file puts end dates on the accounts' records and takes them off. enddatejob.go acts on them when they come.
//
// A Last day is the end date that a deactivation sets. A date is spent once it has come and the account has been seen
// inactive. In the functions here, the argument by is the person who caused the change, or the zero value for the bot.

// addEndDates puts the end dates of some of r's rows on their accounts' records. nil stands for all its rows.
func (w *Workflow) addEndDates(ctx context.Context, tx *store.Tx, r *request.Request, rows []int) error {
	_, err := w.changeIn(ctx, tx, r.ID, func(tx *store.Tx, r *request.Request, _ time.Time) error {
		items, err := itemsIn(ctx, tx, r, rows)
		if err != nil {
			return err
		}
		for i := range items {
			if err := addEndDate(ctx, tx, r, &items[i]); err != nil {
				return err
			}
		}
		return tx.SaveItems(r, items...)
	})
	return err
}

// addEndDate puts an item's end date, if it has a new one, on its account's record. The caller saves the item and r.
func addEndDate(ctx context.Context, tx *store.Tx, r *request.Request, it *request.Item) error {
	date, isNew := r.SetEndDate(it)
	if !isNew {
		return nil
	}
	record, err := tx.Account(ctx, it.UserID)
	if err != nil {
		return err
	}
	record.AddEndDate(date)
	return tx.SaveAccounts(record)
}

// addUncheckedLastDays sets the Last days that a run did not reach before it failed, as in a long outage. They were
// approved, and another row's failure must not let those people keep their access.
func (w *Workflow) addUncheckedLastDays(ctx context.Context, tx *store.Tx, r *request.Request) error {
	if !r.SetsLastDays() || r.State != request.Failed {
		return nil
	}
	waiting, err := tx.Items(ctx, r, 0, store.NoLimit, request.Waiting)
	if err != nil {
		return err
	}
	unchecked := slices.DeleteFunc(waiting, func(it request.Item) bool {
		return !r.HasLastDay(&it) || r.WaitsForLastDay(&it) || r.PostponedLastDay(&it)
	})
	if len(unchecked) == 0 {
		return nil
	}
	return w.addEndDates(ctx, tx, r, rowsOf(unchecked))
}

// itemsIn loads the items in some of r's rows. nil stands for all its rows.
func itemsIn(ctx context.Context, tx *store.Tx, r *request.Request, rows []int) ([]request.Item, error) {
	if rows == nil {
		return tx.Items(ctx, r, 0, store.NoLimit)
	}
	return tx.ItemsInRows(ctx, r, rows)
}

// releaseEndDates sees to the end dates of a request that has been cancelled or has expired.
//
// A date that came with no new access goes at once. One that did stays until checkEndDates has read the account.
func (w *Workflow) releaseEndDates(ctx context.Context, tx *store.Tx, r *request.Request, by request.Person) error {
	if r.Source == request.FromEndDate {
		return w.dropDatesThatCame(ctx, tx, r, by)
	}
	items, err := itemsWithEndDateAhead(ctx, tx.Reader, r, notCarriedOut...)
	if err != nil {
		return err
	}
	withoutAccess := slices.DeleteFunc(slices.Clone(items), func(it request.Item) bool { return !r.GrantOf(&it).IsZero() })
	if err := w.dropOwnDates(ctx, tx, r, withoutAccess, by); err != nil {
		return err
	}
	if len(withoutAccess) == len(items) || !r.State.Closed() {
		return nil
	}
	return w.changeAndWake(ctx, tx, r.Number, func(_ *store.Tx, r *request.Request, now time.Time) error {
		r.CheckEndDatesAt = now
		return nil
	})
}

// itemsWithEndDateAhead loads r's items whose end dates are still ahead. Any statuses that are given narrow them down.
func itemsWithEndDateAhead(ctx context.Context, db store.Reader, r *request.Request, statuses ...request.Status) ([]request.Item, error) {
	if r.EndDates.Ahead == 0 {
		return nil, nil
	}
	items, err := db.Items(ctx, r, 0, store.NoLimit, statuses...)
	return slices.DeleteFunc(items, func(it request.Item) bool { return !it.End.State.Ahead() }), err
}

// notCarriedOut are the statuses of an item that is not done, and has no call out.
var notCarriedOut = []request.Status{request.Waiting, request.ItemFailed, request.NeedsApprover}

// checkEndDates removes the end dates of a request that was closed unfinished, where a fresh reading shows none of
// the access that it asked for. Where iSpring will not say, the dates stay.
func (w *Workflow) checkEndDates(ctx context.Context, r *request.Request) (*request.Request, error) {
	items, err := itemsWithEndDateAhead(ctx, w.Store.Reader, r, notCarriedOut...)
	if err != nil {
		return nil, err
	}
	tasks, outage := w.observe(ctx, r, items)
	var withoutAccess []request.Item
	if outage == nil {
		withoutAccess = w.withoutTheirGrant(r, tasks)
	}
	err = w.Store.Update(ctx, func(tx *store.Tx) error {
		if err := w.dropOwnDates(ctx, tx, r, withoutAccess, request.Person{}); err != nil {
			return err
		}
		r, err = w.changeIn(ctx, tx, r.ID, func(_ *store.Tx, r *request.Request, now time.Time) error {
			r.CheckEndDatesAt = time.Time{}
			if outage != nil && now.Sub(r.Closed.At) < request.GiveUpAfter {
				r.CheckEndDatesAt = now.Add(request.MaxPause)
			}
			return nil
		})
		return err
	})
	return r, err
}

// withoutTheirGrant returns the items whose accounts certainly have none of the access that they asked for.
func (w *Workflow) withoutTheirGrant(r *request.Request, tasks []task) []request.Item {
	var items []request.Item
	for _, t := range tasks {
		if t.seen.isUnreadable() {
			continue
		}
		if !t.seen.found || !r.GrantOf(&t.item).ShownIn(w.existingOf(t.seen.user)) {
			items = append(items, t.item)
		}
	}
	return items
}

// dropOwnDates removes the dates that r set for some of its items, unless they have come.
func (w *Workflow) dropOwnDates(ctx context.Context, tx *store.Tx, r *request.Request, items []request.Item, by request.Person) error {
	return w.dropDates(ctx, tx, items, by, func(date account.EndDate) bool { return date.Request == r.Number && date.Deactivation == 0 })
}

// dropDatesThatCame removes the dates for which the bot made r, now that an approver has closed it.
func (w *Workflow) dropDatesThatCame(ctx context.Context, tx *store.Tx, r *request.Request, by request.Person) error {
	// An item whose call is out keeps its date, until it is known what came of the call.
	items, err := tx.Items(ctx, r, 0, store.NoLimit, notCarriedOut...)
	if err != nil {
		return err
	}
	return w.dropDates(ctx, tx, items, by, func(date account.EndDate) bool { return date.Deactivation == r.Number })
}

// dropDates removes from the items' accounts the dates for which drop is true, and tells the requests that set them.
func (w *Workflow) dropDates(ctx context.Context, tx *store.Tx, items []request.Item, by request.Person, drop func(account.EndDate) bool) error {
	records, err := tx.Accounts(ctx, userIDsOf(items))
	if err != nil {
		return err
	}
	var dropped endDateChanges
	for _, record := range records {
		removed := record.RemoveEndDates(drop)
		dropped.add(record, request.EndHistory{State: request.EndDropped}, removed)
	}
	if err := tx.SaveAccounts(records...); err != nil {
		return err
	}
	return w.updateRequestsForDates(ctx, tx, dropped, by)
}

// endDateChange is something that has happened to one end date.
type endDateChange struct {
	record  *account.Record
	date    account.EndDate
	history request.EndHistory
}

// endDateChanges collects what one transaction has done to end dates, for updateRequestsForDates.
type endDateChanges []endDateChange

func (c *endDateChanges) add(record *account.Record, history request.EndHistory, dates []account.EndDate) {
	for _, date := range dates {
		*c = append(*c, endDateChange{record, date, history})
	}
}

// updateRequestsForDates passes changes to end dates on to the requests that set the dates, and to any that the bot
// made for them. The caller has saved the records.
func (w *Workflow) updateRequestsForDates(ctx context.Context, tx *store.Tx, changes endDateChanges, by request.Person) error {
	// Rows of one request to which the same thing has happened share one update, and so one event.
	type group struct {
		request int64
		history request.EndHistory
	}
	var order []group
	rows := map[group][]int{}
	for _, change := range changes {
		n := group{change.date.Request, change.history}
		if rows[n] == nil {
			order = append(order, n)
		}
		rows[n] = append(rows[n], change.date.Row)
	}
	for _, n := range order {
		if err := w.updateRequestThatSetDates(ctx, tx, n.request, rows[n], n.history, by); err != nil {
			return err
		}
	}
	return w.settleDeactivations(ctx, tx, changes)
}

// updateRequestThatSetDates tells the request with this number what has become of the end dates that some of its rows set.
func (w *Workflow) updateRequestThatSetDates(ctx context.Context, tx *store.Tx, number int64, rows []int, history request.EndHistory, by request.Person) error {
	return w.changeAndWake(ctx, tx, number, func(tx *store.Tx, r *request.Request, now time.Time) error {
		items, err := tx.ItemsInRows(ctx, r, rows)
		if err != nil {
			return err
		}
		r.UpdateEndDates(items, history, by, now)
		if err := tx.SaveItems(r, items...); err != nil {
			return err
		}
		wasOpen := r.State.Open()
		if err := w.planNextStep(ctx, tx, r, now); err != nil {
			return err
		}
		// A deactivation that these dates have finished has a result of its own.
		finishedNow := wasOpen && !r.State.Open()
		if history.State.Spent() && !finishedNow {
			r.ReportSpentEndDates(now)
		}
		return nil
	})
}

// settleDeactivations ends the items that the bot made for end dates which have now left the record.
func (w *Workflow) settleDeactivations(ctx context.Context, tx *store.Tx, changes endDateChanges) error {
	states := map[int64]map[int]request.EndState{} // by request and row
	for _, change := range changes {
		number := change.date.Deactivation
		if number == 0 || change.record.AwaitsDeactivation(number) {
			continue
		}
		if states[number] == nil {
			states[number] = map[int]request.EndState{}
		}
		states[number][change.date.DeactivationRow] = change.history.State
	}
	for _, number := range slices.Sorted(maps.Keys(states)) {
		if err := w.settleDeactivation(ctx, tx, number, states[number]); err != nil {
			return err
		}
	}
	return nil
}

// settleDeactivation does that for the request with this number. stateByRow says what became of each row's date.
func (w *Workflow) settleDeactivation(ctx context.Context, tx *store.Tx, number int64, stateByRow map[int]request.EndState) error {
	return w.changeAndWake(ctx, tx, number, func(tx *store.Tx, r *request.Request, now time.Time) error {
		if !r.State.Open() {
			return nil
		}
		items, err := tx.ItemsInRows(ctx, r, slices.Collect(maps.Keys(stateByRow)))
		if err != nil {
			return err
		}
		for i := range items {
			r.EndDateGone(&items[i], stateByRow[items[i].Row], now)
		}
		if err := tx.SaveItems(r, items...); err != nil {
			return err
		}
		return w.planNextStep(ctx, tx, r, now)
	})
}
