package store

import (
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// This file converts requests and their items. format3enddates.go moves their end dates to the records.

// fromFormat2 is one request on its way to format 3. Most of a body is stored as before, so it is decoded in both forms.
type fromFormat2 struct {
	old     requestV2
	request request.Request
	origin  string
	rows    []rowFromFormat2
}

// rowFromFormat2 is one item on its way to format 3.
type rowFromFormat2 struct {
	old            itemV2
	item           request.Item
	sealedPassword string
	// ending is the deactivation at the row's end date, or nil.
	ending *itemV2
	// record is that of the row's account, if the row may bear on it. Otherwise it is nil.
	record *account.Record
}

// convertRequests converts every request, a page at a time.
func (tx *Tx) convertRequests() error {
	for after := int64(0); ; {
		page, err := tx.loadRequestsV2(after)
		if err != nil || len(page) == 0 {
			return err
		}
		if err := tx.convertPage(page); err != nil {
			return err
		}
		last := page[len(page)-1].old.Number
		// This frees their space for the next page. The endings stay, since later requests refer to them.
		if err := tx.exec(`DELETE FROM items_2 WHERE request > $1 AND request <= $2 AND ending = 0`, after, last); err != nil {
			return err
		}
		after = last
	}
}

// loadRequestsV2 reads the next few requests with their items. A large file has a page to itself.
func (tx *Tx) loadRequestsV2(after int64) ([]fromFormat2, error) {
	const mostRequests, enoughRows = 500, 2000
	page, err := all(tx.ctx, tx.Reader, func(rows *sql.Rows, u *fromFormat2) error {
		var body []byte
		if err := rows.Scan(&u.origin, &body); err != nil {
			return err
		}
		return decodeBoth(body, &u.old, &u.request)
	}, `SELECT origin, body FROM requests WHERE number > $1 ORDER BY number LIMIT $2`, after, mostRequests)
	if err != nil || len(page) == 0 {
		return nil, err
	}
	byNumber := map[int64]*fromFormat2{}
	rowCount := 0
	for i := range page {
		u := &page[i]
		byNumber[u.old.Number] = u
		rowCount += u.old.rows()
		if rowCount >= enoughRows {
			break
		}
	}
	page = page[:len(byNumber)]

	err = tx.each(tx.ctx, func(rows *sql.Rows) error {
		var (
			number int64
			row    rowFromFormat2
			body   []byte
		)
		if err := rows.Scan(&number, &row.sealedPassword, &body); err != nil {
			return err
		}
		if err := decodeBoth(body, &row.old, &row.item); err != nil {
			return err
		}
		u := byNumber[number]
		if row.old.Ending {
			u.rows[len(u.rows)-1].ending = &row.old // an ending comes straight after its row
		} else {
			u.rows = append(u.rows, row)
		}
		return nil
	}, `SELECT request, password, body FROM items_2 WHERE request > $1 AND request <= $2 ORDER BY request, row_no, ending`, after, page[len(page)-1].old.Number)
	return page, err
}

// convertPage converts some requests, and stores them with their items and the records that they have changed.
func (tx *Tx) convertPage(page []fromFormat2) error {
	records, err := tx.attachRecords(page)
	if err != nil {
		return err
	}
	var requests, items [][]any
	for i := range page {
		u := &page[i]
		if err := tx.convertRequest(u); err != nil {
			return fmt.Errorf("request %d: %w", u.old.Number, err)
		}
		values, err := requestRow(&u.request, u.origin)
		if err != nil {
			return err
		}
		requests = append(requests, values)
		for j := range u.rows {
			values, err := itemRow(&u.request, &u.rows[j].item, u.rows[j].sealedPassword)
			if err != nil {
				return err
			}
			items = append(items, values)
		}
	}
	err = tx.insertAll(insertRequests, `ON CONFLICT (number) DO UPDATE SET action = excluded.action, state = excluded.state,
		section = excluded.section, due_at = excluded.due_at, source = excluded.source, body = excluded.body`, requests)
	if err != nil {
		return err
	}
	if err := tx.insertAll(insertItems, "", items); err != nil {
		return err
	}
	return tx.saveMigratedRecords(records)
}

// attachRecords gives a record to each row that has an end date or an unknown outcome, and returns those records.
func (tx *Tx) attachRecords(page []fromFormat2) ([]*account.Record, error) {
	rowsByKey := map[string][]*rowFromFormat2{}
	for i := range page {
		for j := range page[i].rows {
			row := &page[i].rows[j]
			bearsOnRecord := row.old.Dates.End != "" || row.item.Status == request.NeedsApprover
			if bearsOnRecord && row.old.UserID != "" {
				accountKey := account.Key(row.old.UserID)
				rowsByKey[accountKey] = append(rowsByKey[accountKey], row)
			}
		}
	}
	records, err := tx.Accounts(tx.ctx, slices.Sorted(maps.Keys(rowsByKey)))
	for _, record := range records {
		for _, row := range rowsByKey[record.UserID] {
			row.record = record
		}
	}
	return records, err
}

func (tx *Tx) convertRequest(u *fromFormat2) error {
	r := &u.request
	u.convertState()
	if u.old.Action == "extend" {
		r.Action = request.Change
	}
	for i := range u.rows {
		row := &u.rows[i]
		if err := tx.convertShownEndDate(u, row); err != nil {
			return err
		}
		if err := tx.convertOwnEndDate(u, row); err != nil {
			return err
		}
		u.noteIntent(row)
	}
	u.recount()
	u.planWork()
	return nil
}

// convertState sets the request's source and state. Format 2 had fewer states, and told the rest apart with flags.
func (u *fromFormat2) convertState() {
	old, r := &u.old, &u.request
	r.Source = request.FromPerson
	if old.Requester.ID == "" {
		r.Source = request.FromLeaver
	}
	r.Obstacle = request.Failure{Cause: request.Cause(old.Halt.Cause), Text: old.Halt.Text}
	closedByBot := r.State == request.Cancelled && old.Closed.By.ID == ""
	switch {
	case old.Draining, r.State == request.Approved && old.Withdrawn:
		r.State = request.Stopping
	case r.State == request.Failed && old.Withdrawn:
		r.State = request.Unresolved
	case r.Source == request.FromLeaver && closedByBot:
		r.Obstacle = request.Failure{Cause: request.BackInSlack}
	case r.State != request.Approved:
		// The flags below refine only the state Approved.
	case old.Halt.Cause != "":
		r.State = request.Halting
	case old.Held != "":
		r.State = request.Held
		r.Obstacle = request.Failure{Cause: request.OtherAccount, Text: old.Held}
	case !old.ScheduledFor.IsZero():
		r.State = request.Scheduled
	case old.Delayed:
		r.State = request.Delayed
	}
}

// noteIntent says what a call that is out, or whose outcome is unknown, set out to change in an existing account.
func (u *fromFormat2) noteIntent(row *rowFromFormat2) {
	it := &row.item
	unsettled := it.Status.InFlight() || it.Status == request.NeedsApprover
	if !unsettled || u.request.Action.MakesAccount() {
		return
	}
	it.Intent = intentOf(u.request.Action, it)
	if it.Status == request.NeedsApprover && !u.request.State.Closed() {
		u.noteUnconfirmed(row, it.Intent, it.Attempt.Last)
	}
}

// noteUnconfirmed has the next reading of a row's account credit the request with as much of access as it shows.
func (u *fromFormat2) noteUnconfirmed(row *rowFromFormat2, access account.Access, sentAt time.Time) {
	if row.record.Unconfirmed != nil || access.IsZero() {
		return
	}
	origin := account.Origin{Kind: account.ByRequest, Request: u.request.Number, At: sentAt}
	row.record.Unconfirmed = &account.Unconfirmed{Access: access, Origin: origin}
}

// recount works out the request's counts from its converted items.
func (u *fromFormat2) recount() {
	r := &u.request
	r.Tally = request.Tally{}
	r.EndDates = request.EndTally{}
	r.Summary.FirstAt = time.Time{}
	r.Summary.Postponed = 0
	for i := range u.rows {
		it := &u.rows[i].item
		r.Tally.Add(it.Status, 1)
		if it.Status == request.Skipped {
			continue
		}
		r.Tally.Inactive += flag(it.Inactive)
		r.Tally.Unneeded += flag(it.Unneeded)
		r.Tally.Postponed += flag(it.Status == request.ItemDone && r.PostponedLastDay(it))
		r.EndDates.Add(it.End.State, 1)
		r.Summary.WithEndDate += flag(it.Dates.End != "")
		r.Summary.Postponed += flag(it.Before != nil && it.PostponesEnd())

		asSubmitted := request.Item{Status: request.Waiting, Dates: it.Dates, ReplacesEndDates: it.ReplacesEndDates, End: it.End}
		due := r.DueAt(&asSubmitted)
		isEarliest := r.Summary.FirstAt.IsZero() || due.Before(r.Summary.FirstAt)
		if !due.IsZero() && isEarliest {
			r.Summary.FirstAt = due
		}
	}
}

// planWork makes every request that is under way due at once, so that the runner works out when it is really next due.
func (u *fromFormat2) planWork() {
	r := &u.request
	lastDaysAhead := r.LastDaysAhead()
	if r.State == request.Failed && r.Tally.Waiting > 0 && lastDaysAhead > 0 {
		r.ExpireAt = time.Time{} // if it expired, the Last days that are still to come would be removed
		if r.Tally.Stuck() == 0 && r.Summary.FirstAt.IsZero() {
			// All that had failed were Last days, and IT now hears of those from the end dates' own requests.
			r.State = request.Scheduled
			r.Obstacle = request.Failure{}
		}
	}
	if r.State.InProgress() || r.State == request.Stopping {
		r.ItemsAt = request.AtOnce
		return
	}
	// Any time that is left was for its endings.
	r.ItemsAt = time.Time{}
	r.Backoff = request.Backoff{}
}
