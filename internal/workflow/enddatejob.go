package workflow

import (
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
)

// AdvanceEndDates is the job for the accounts' end dates. It warns of those that are near, and makes a request to
// deactivate for those that have come. It removes those that are spent, which means that they have come and the account
// has since been seen inactive. It makes no call to iSpring itself.
func (w *Workflow) AdvanceEndDates(ctx context.Context) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		now := w.Now()
		// The limit is that of a file's rows, so a file's dates that come together make one request and not several.
		records, err := tx.AccountsDue(ctx, now, roster.MaxRows)
		if err != nil {
			return err
		}
		return w.advanceEndDatesOf(ctx, tx, records, now)
	})
}

// advanceEndDatesOf does what is due for these records. It makes one deactivation request for each request whose
// dates have come, since that request's approval is the authority for the deactivation.
func (w *Workflow) advanceEndDatesOf(ctx context.Context, tx *store.Tx, records []*account.Record, now time.Time) error {
	var changes endDateChanges
	byAuthority := map[int64][]*account.Record{}
	for _, record := range records {
		spent := record.SpendEndDates()
		changes.add(record, request.EndHistory{State: request.EndUnneeded}, spent)
		near := record.TakeWarnings(now)
		changes.add(record, request.EndHistory{State: request.EndNear}, near)
		if date, hasCome := record.NextDeactivation(now); hasCome {
			byAuthority[date.Request] = append(byAuthority[date.Request], record)
		}
	}
	for _, number := range slices.Sorted(maps.Keys(byAuthority)) {
		due, err := w.requestDeactivation(ctx, tx, number, byAuthority[number], now)
		if err != nil {
			return err
		}
		changes = append(changes, due...)
	}
	if err := tx.SaveAccounts(records...); err != nil {
		return err
	}
	return w.updateRequestsForDates(ctx, tx, changes, request.Person{})
}

// requestDeactivation makes the request for accounts whose next end date was set by the request with this number.
func (w *Workflow) requestDeactivation(ctx context.Context, tx *store.Tx, number int64, records []*account.Record, now time.Time) (endDateChanges, error) {
	authority, err := tx.RequestNumbered(ctx, number)
	if err != nil {
		return nil, err
	}
	recordByRow := map[int]*account.Record{}
	for _, record := range records {
		date, _ := record.NextDeactivation(now)
		recordByRow[date.Row] = record
	}
	setBy, err := tx.ItemsInRows(ctx, authority, slices.Collect(maps.Keys(recordByRow)))
	if err != nil {
		return nil, err
	}
	r := &request.Request{ID: rand.Text()}
	r.Number, err = tx.NextNumber()
	if err != nil {
		return nil, err
	}
	var due endDateChanges
	items := make([]request.Item, len(setBy))
	for i := range setBy {
		record := recordByRow[setBy[i].Row]
		date, _ := record.NextDeactivation(now)
		items[i] = request.NewEndDateItem(&setBy[i], date)
		items[i].Row = i + 1
		// An unverified userId was typed by an approver, and may be someone else's. The item then keeps the values that
		// were asked for, so that the card does not show a stranger's department and roles.
		if !date.Unverified {
			w.updateDepartmentAndRoles(&items[i])
		}
		served := record.StartDeactivation(r.Number, items[i].Row, now)
		due.add(record, request.EndHistory{State: request.EndDue, Request: r.Number}, served)
	}
	r.SubmitForEndDates(authority, items, now)
	if err := tx.AddRequest(r, "end-dates/"+r.ID, items); err != nil {
		return nil, err
	}
	return due, w.afterChange(ctx, tx, r)
}

// updateDepartmentAndRoles gives an item those that its account has now, which is what IT needs on a card.
func (w *Workflow) updateDepartmentAndRoles(it *request.Item) {
	lists := w.Directory.Snapshot()
	listed, found := lists.AccountByID(it.UserID)
	if !found || it.Forgotten {
		return
	}
	present := lists.Existing(listed)
	it.Department = present.Department
	it.Role = present.Role
	it.OtherRoles = present.OtherRoles
	it.LearnerToo = present.LearnerToo
}

// DeactivateNow lets an approver bring forward the Last day of a request about one account. For a request about
// several it changes nothing, and returns the userIds that still wait, so that a new request can show whose they are.
func (w *Workflow) DeactivateNow(ctx context.Context, id string, by request.Actor) (waiting []string, err error) {
	err = w.Store.Update(ctx, func(tx *store.Tx) error {
		r, err := tx.Request(ctx, id)
		if err != nil {
			return err
		}
		if err := r.CheckDeactivateNow(by); err != nil {
			return err
		}
		items, err := itemsWithEndDateAhead(ctx, tx.Reader, r)
		if err != nil {
			return err
		}
		if r.SeveralRows() {
			waiting = userIDsOf(items)
			return nil
		}
		// The request has one item, and CheckDeactivateNow has found its Last day ahead, so it is still in the list.
		return w.bringForward(ctx, tx, r, &items[0], by)
	})
	return waiting, w.recordRefusal(ctx, id, by, "Deactivate now", err)
}

// bringForward makes an item's Last day come now. Its deactivation starts in the same transaction, so that only an
// approver can stop it.
func (w *Workflow) bringForward(ctx context.Context, tx *store.Tx, r *request.Request, it *request.Item, by request.Actor) error {
	record, err := tx.Account(ctx, it.UserID)
	if err != nil {
		return err
	}
	err = w.changeLoaded(ctx, tx, r, func(tx *store.Tx, r *request.Request, now time.Time) error {
		today := now.In(it.Dates.Location()).Format(time.DateOnly)
		if record.BringForward(r.Number, today, now) {
			r.DeactivateNow(by, it, today, now)
		}
		return tx.SaveItems(r, *it)
	})
	if err != nil {
		return err
	}
	return w.advanceEndDatesOf(ctx, tx, []*account.Record{record}, w.Now())
}
