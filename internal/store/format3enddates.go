package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// In format 2, an end date was an "ending": a second item in the row that set it, made once the row was done. A later
// request "superseded" the ending as soon as it was approved, and gave it back if it came to nothing. A later date was
// a request of its own, an "extension", which moved the date inside the ending.
//
// This file puts all those dates on the accounts' records. The old items are read from items_2.

// endingV2 is an ending with the number of its request.
type endingV2 struct {
	itemV2
	request int64
}

// endingsOf lists an account's endings, the newest first.
func (tx *Tx) endingsOf(userID string) ([]endingV2, error) {
	return all(tx.ctx, tx.Reader, func(rows *sql.Rows, e *endingV2) error {
		var body []byte
		if err := rows.Scan(&e.request, &body); err != nil {
			return err
		}
		return json.Unmarshal(body, &e.itemV2)
	}, `SELECT request, body FROM items_2 WHERE lower(user_id) = $1 AND ending = 1 ORDER BY request DESC`, account.Key(userID))
}

// isLaterLastDay reports whether a deactivation's Last day is after the end date that its card showed.
func (it *itemV2) isLaterLastDay() bool {
	return it.Before != nil && it.Before.End != "" && it.Dates.End > it.Before.End
}

// convertShownEndDate deals with the end date that an account already had, and that the row's card showed. Format 2
// stored only its day. Format 3 also needs the request that set it, to know which date this row replaces.
func (tx *Tx) convertShownEndDate(u *fromFormat2, row *rowFromFormat2) error {
	if u.old.Action == "extend" {
		return tx.convertExtension(u, row)
	}
	if row.old.Before == nil || row.old.Before.End == "" {
		return nil
	}
	endings, err := tx.endingsOf(row.old.UserID)
	if err != nil {
		return err
	}
	shown := account.EndDate{Day: row.old.Before.End}
	superseded := false
	for _, ending := range endings {
		superseded = ending.SupersededBy == u.old.Number
		if superseded || ending.request < u.old.Number {
			shown = shownDate(ending, shown.Day)
			break
		}
	}
	it := &row.item
	it.Before.EndDates = []account.EndDate{shown}

	switch {
	case u.request.Action == request.Reactivate:
		it.ReplacesEndDates = true
	case u.request.Action == request.Deactivate && row.old.isLaterLastDay() && it.Status == request.Waiting:
		// Once it has been sent, it is a deactivation like any other.
		it.ReplacesEndDates = true
		if superseded && !u.old.Withdrawn {
			it.Status = request.ItemDone
			it.DoneAt = u.old.Approvals[len(u.old.Approvals)-1].At
			it.Attempt = request.Attempt{}
		}
	}
	return nil
}

// shownDate describes an ending as a card showed it, with the day that it had then. Its zone and exact time are known
// only if it has not been moved since.
func shownDate(ending endingV2, day string) account.EndDate {
	date := account.EndDate{Day: day, Request: ending.request, Row: ending.Row}
	if day == ending.Dates.End {
		date.Zone = ending.Dates.Zone
		date.At = ending.Dates.EndAt
	}
	return date
}

// convertExtension makes the item of an extension into a change that only moves the end date.
func (tx *Tx) convertExtension(u *fromFormat2, row *rowFromFormat2) error {
	setter := endingV2{request: u.old.Extends.Number}
	var err error
	setter.itemV2, err = first(tx.ctx, tx.Reader, decode[itemV2],
		`SELECT body FROM items_2 WHERE request = $1 AND row_no = $2 AND ending = 1`, setter.request, row.old.Row)
	// Format 1 let a later date be asked for before the account had been read back, and so before it had an ending.
	if err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	moves, err := all(tx.ctx, tx.Reader, scalar[string],
		`SELECT outcome FROM events WHERE request = $1 AND row_no IN (0, $2) AND type = 'end_moved' ORDER BY number`, setter.request, row.old.Row)
	if err != nil {
		return err
	}
	it := &row.item
	shown := shownDate(setter, dayBeforeExtension(u.old.Number, it.Dates.End, moves, setter.Dates.End))
	it.Before = &request.Existing{Account: it.Account, UserID: it.UserID, EndDates: []account.EndDate{shown}}
	it.ReplacesEndDates = true
	it.Unneeded = false
	return nil
}

// dayBeforeExtension finds the end date as it stood when the extension with this number asked for a later day.
//
// Format 2 overwrote the date, so the old one survives only in moves: the outcomes of the events that moved it, oldest
// first. The first move by this extension or a later one names it. If there is none, the date is still the present one.
func dayBeforeExtension(number int64, asked string, moves []string, present string) string {
	for _, outcome := range moves {
		var from, to string
		var by int64
		parsed, _ := fmt.Sscanf(outcome, "end date moved from %s to %s by request #%d", &from, &to, &by)
		if by >= number {
			return from
		}
		// An event of format 1 names no request, so it is recognised by the day that was asked for.
		namesNoRequest := parsed == 2
		if namesNoRequest && to == asked {
			return from
		}
	}
	return present
}

// convertOwnEndDate puts the end date that a row has set on its account's record, or notes what became of it.
func (tx *Tx) convertOwnEndDate(u *fromFormat2, row *rowFromFormat2) error {
	if row.record == nil || row.old.Dates.End == "" || row.item.Status == request.Skipped {
		return nil
	}
	switch {
	case row.ending != nil:
		return tx.convertEndingToDate(u, row)
	case u.request.Action == request.Deactivate:
		u.convertLastDay(row)
	case u.needsDateWithoutEnding(row):
		u.addUnexpectedDate(row, tx.store.now())
	}
	return nil
}

// needsDateWithoutEnding reports whether a row's date belongs on the record, although format 2 had made no ending for it.
func (u *fromFormat2) needsDateWithoutEnding(row *rowFromFormat2) bool {
	it := &row.item
	switch state := u.request.State; {
	case state == request.Pending:
		return false
	case it.Status == request.ItemDone:
		return false // an extension, whose date is in the ending that it moved
	case !state.Closed():
		return true
	}
	// Access that a closed request gave, or may have given, must still end on its day.
	return it.Altered || it.Status == request.NeedsApprover
}

// addDate puts the row's date on the record. adjust may alter it first.
func (u *fromFormat2) addDate(row *rowFromFormat2, adjust func(*account.EndDate)) {
	date, _ := u.request.SetEndDate(&row.item)
	if row.ending != nil && row.ending.Warned {
		date.WarnAt = time.Time{}
		row.item.End.State = request.EndNear
	}
	if adjust != nil {
		adjust(&date)
	}
	row.record.AddEndDate(date)
}

// leaveToIT marks a date on which the bot neither warns nor deactivates by itself.
func leaveToIT(date *account.EndDate) {
	date.LeftToIT = true
	date.WarnAt = time.Time{}
}

// addUnexpectedDate adds a date that format 2 would not have acted on. If it has passed, nobody expects a deactivation
// now, so it is left to IT. On an account that is inactive or gone, such a date has nothing left to do.
func (u *fromFormat2) addUnexpectedDate(row *rowFromFormat2, now time.Time) {
	switch {
	case !row.item.Dates.Ended(now):
		u.addDate(row, nil)
	case row.record.Status == account.Inactive, row.record.Status == account.Gone:
		row.item.End.State = request.EndUnneeded
	default:
		u.addDate(row, leaveToIT)
	}
}

// addDateThatCame adds a date whose deactivation, the item tried, has been sent already. If that call is still in
// flight, the bot carries on with it. If it has failed, the date is left to IT.
func (u *fromFormat2) addDateThatCame(row *rowFromFormat2, tried *itemV2) {
	if tried.inFlight() {
		u.addDate(row, nil)
	} else {
		u.addDate(row, leaveToIT)
	}
	u.noteUnsettledDeactivation(row, tried)
}

// noteUnsettledDeactivation records a deactivation whose outcome is not known, so that if the account turns out to be
// inactive, that is not reported as a change from outside.
func (u *fromFormat2) noteUnsettledDeactivation(row *rowFromFormat2, tried *itemV2) {
	if tried.inFlight() || tried.Status == "needs_approver" {
		sentAt := slices.MaxFunc([]time.Time{tried.Attempt.Last, tried.DoneAt}, time.Time.Compare)
		u.noteUnconfirmed(row, account.Access{Status: account.Inactive}, sentAt)
	}
}

// spentState is the state of an end date that has done its work. unneeded means that the account was inactive already.
func spentState(unneeded bool) request.EndState {
	if unneeded {
		return request.EndUnneeded
	}
	return request.EndReached
}

// convertEndingToDate is convertOwnEndDate for a row that has an ending.
func (tx *Tx) convertEndingToDate(u *fromFormat2, row *rowFromFormat2) error {
	ending, it := row.ending, &row.item
	// The ending has the present date, since an extension moved only that and not the row's own.
	it.Dates.End = ending.Dates.End
	it.Dates.Zone = ending.Dates.Zone
	it.Dates.WarnAt = ending.Dates.WarnAt
	it.Dates.EndAt = ending.Dates.EndAt

	switch {
	case ending.Status == "done":
		it.End.State = spentState(ending.Unneeded)
	case ending.SupersededBy != 0:
		return tx.convertSuperseded(u, row)
	case ending.Status == "skipped":
		it.End.State = request.EndDropped
	case ending.Status == "waiting":
		u.addDate(row, nil)
	default:
		u.addDateThatCame(row, ending)
	}
	return nil
}

// convertSuperseded puts a superseded date back on the record, unless its replacement is done. Format 3 removes a date
// only then.
func (tx *Tx) convertSuperseded(u *fromFormat2, row *rowFromFormat2) error {
	later, laterItem, err := tx.supersederOf(row.ending)
	if err != nil {
		return err
	}
	u.noteUnsettledDeactivation(row, row.ending)

	stillOpen := later.State == "approved" || later.State == "failed" || later.Draining
	reactivated := later.Action == "reactivate" && laterItem.Status == "failed" && !laterItem.DoneAt.IsZero()
	postponed := later.Action == "deactivate" && laterItem.isLaterLastDay() && !later.Withdrawn
	replaced := laterItem.Status == "done" || reactivated || postponed
	if stillOpen && !replaced {
		u.addUnexpectedDate(row, tx.store.now())
		return nil
	}
	row.item.End = request.EndHistory{State: request.EndReplaced, Request: later.Number, NewDay: laterItem.Dates.End}
	return nil
}

// supersederOf loads the request that superseded an ending, and its item about the same account. Only one request about
// an account could be open at a time, so that request has a higher number and has yet to be converted.
func (tx *Tx) supersederOf(ending *itemV2) (requestV2, itemV2, error) {
	later, requestErr := first(tx.ctx, tx.Reader, decode[requestV2], `SELECT body FROM requests WHERE number = $1`, ending.SupersededBy)
	// Adding 0 makes the database look by account, and not through every row of a large file.
	it, itemErr := first(tx.ctx, tx.Reader, decode[itemV2],
		`SELECT body FROM items_2 WHERE lower(user_id) = $1 AND request + 0 = $2 AND ending = 0 ORDER BY status = 'skipped' LIMIT 1`,
		account.Key(ending.UserID), ending.SupersededBy)
	return later, it, errors.Join(requestErr, itemErr)
}

// convertLastDay turns a deactivation that the runner was to send on its Last day into a date on the record.
func (u *fromFormat2) convertLastDay(row *rowFromFormat2) {
	it := &row.item
	state := u.request.State
	switch {
	case row.old.Status == "done":
		it.End.State = spentState(it.Unneeded)
	case state == request.Pending, state.Closed():
		// It has yet to be approved, or will never be carried out, so it sets no date.
	case u.old.Withdrawn && it.Status != request.Waiting:
		// Its day has come and it was then cancelled, so all that is left is for the runner to settle its call.
		it.Dates = request.Dates{}
	case u.old.Withdrawn:
		// It was cancelled before its day.
	case row.old.Status == "waiting":
		u.addDate(row, nil)
	default:
		u.addDateThatCame(row, &row.old)
		// It now waits for its date to be spent.
		it.Status = request.Waiting
		it.DoneAt = time.Time{}
		it.Failure = request.Failure{}
		it.Attempt = request.Attempt{}
	}
}
