package request

import (
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/plural"
)

// An end date lives on its account's record, which alone decides what happens to the account. The request that set the
// date is told what becomes of it, so that its messages and its history can say so. This file has that part.
//
// A Last day is the end date that a deactivation sets. A date is spent once it has come and the account has been seen
// inactive. It then has nothing left to do, and leaves the record.

// EndState is what has become of the end date that an item set. The values are stored.
type EndState string

// The states of an end date. It is empty while the item has put none on the record.
const (
	// EndAhead is on the record, and has yet to come. EndNear is the same, once the requester has been warned.
	EndAhead EndState = "ahead"
	EndNear  EndState = "near"
	// EndDue has come, and the bot has made a request to deactivate the account.
	EndDue EndState = "due"
	// EndReached has come, and the bot has deactivated the account. With EndUnneeded, it was inactive already.
	EndReached  EndState = "reached"
	EndUnneeded EndState = "unneeded"
	// EndReplaced was removed by a later request, and EndDropped by a cancellation or an expiry.
	EndReplaced EndState = "replaced"
	EndDropped  EndState = "dropped"
)

// Ahead reports whether the date is on the record and has yet to come.
func (s EndState) Ahead() bool { return s == EndAhead || s == EndNear }

// Spent reports whether the date has come, and the account was inactive after it.
func (s EndState) Spent() bool { return s == EndReached || s == EndUnneeded }

// EndHistory is the last thing that happened to an item's end date.
type EndHistory struct {
	State EndState `json:"state,omitempty"`
	// Request is the number of the request that did it, if another did.
	Request int64 `json:"request,omitempty"`
	// NewDay is the date that took its place, if one did.
	NewDay string `json:"new_day,omitempty"`
}

// EndTally counts a request's end dates by their state. It leaves out those that were replaced or dropped.
type EndTally struct {
	Ahead    int `json:"ahead,omitempty"`
	Due      int `json:"due,omitempty"`
	Reached  int `json:"reached,omitempty"`
	Unneeded int `json:"unneeded,omitempty"`
}

// Add counts n more dates in a state.
func (t *EndTally) Add(s EndState, n int) {
	switch s {
	case EndAhead, EndNear:
		t.Ahead += n
	case EndDue:
		t.Due += n
	case EndReached:
		t.Reached += n
	case EndUnneeded:
		t.Unneeded += n
	}
}

// OnRecord is how many of the dates are still on their accounts' records.
func (t EndTally) OnRecord() int { return t.Ahead + t.Due }

// Spent is how many of the dates have come, with the account inactive after them.
func (t EndTally) Spent() int { return t.Reached + t.Unneeded }

// SetsEndDates reports whether any item of r may have a date to put on its account's record.
func (r *Request) SetsEndDates() bool { return r.Source != FromEndDate && r.Summary.WithEndDate > 0 }

// SetEndDate returns the item's end date, for the caller to add to the account's record. It reports false if the item
// has none, has set it already, or does not know its account yet.
func (r *Request) SetEndDate(it *Item) (account.EndDate, bool) {
	hasNewDate := it.Dates.End != "" && it.End.State == ""
	if !hasNewDate || it.UserID == "" || it.Status == Skipped {
		return account.EndDate{}, false
	}
	r.setEndHistory(it, EndHistory{State: EndAhead})
	date := account.EndDate{Day: it.Dates.End, Zone: it.Dates.Zone, At: it.Dates.EndAt, Request: r.Number, Row: it.Row, Unverified: it.ByHand}
	date.OnHold = r.Restored
	// Whoever gives a Last day has asked for the deactivation itself, and needs no warning of it.
	if !r.rules().deactivates {
		date.WarnAt = it.Dates.WarnAt
	}
	return date, true
}

// SetsEndDatesOnApproval reports whether r's end dates go on the record with its approval, ahead of the access that
// they limit. The other two kinds wait for the runner: a new account's date needs the userId, and a Last day needs a
// reading that shows the account as the approvers saw it.
func (r *Request) SetsEndDatesOnApproval() bool {
	return r.SetsEndDates() && !r.Action.MakesAccount() && !r.rules().deactivates
}

// SetsLastDays reports whether any item of r has a Last day.
func (r *Request) SetsLastDays() bool { return r.rules().deactivates && r.SetsEndDates() }

// HasLastDay reports whether the item is a deactivation that makes no call, and only puts a date on the record.
func (r *Request) HasLastDay(it *Item) bool {
	return r.rules().deactivates && r.Source != FromEndDate && it.Dates.End != ""
}

// WaitsForLastDay reports whether the item has put its Last day on the record. It stays Waiting, and is done when
// that date is spent. A Last day that replaces an earlier one does not wait: it is done at once.
func (r *Request) WaitsForLastDay(it *Item) bool {
	return r.HasLastDay(it) && it.End.State != "" && !it.ReplacesEndDates
}

// LastDaysAhead is how many accounts r is to deactivate on a Last day that has yet to come.
func (r *Request) LastDaysAhead() int {
	if !r.rules().deactivates {
		return 0
	}
	return r.EndDates.Ahead
}

// setEndHistory changes what is known of an item's end date, and keeps r's count of end dates in step.
func (r *Request) setEndHistory(it *Item, history EndHistory) {
	r.EndDates.Add(it.End.State, -1)
	r.EndDates.Add(history.State, 1)
	it.End = history
}

// UpdateEndDates tells r that the same thing has happened to the end dates of some of its items. The argument by is the
// person who did it, or the zero value for the bot.
func (r *Request) UpdateEndDates(items []Item, history EndHistory, by Person, now time.Time) {
	for i := range items {
		it := &items[i]
		r.setEndHistory(it, history)
		if r.WaitsForLastDay(it) {
			r.followLastDay(it, now)
		}
	}
	e := describeEnd(items, history)
	if e.Type == "" {
		return
	}
	e.At = now
	e.By = by
	if len(items) == 1 {
		e.Item = &items[0]
	}
	r.record(e)
}

// followLastDay gives a deactivation the outcome of its date.
func (r *Request) followLastDay(it *Item, now time.Time) {
	switch it.End.State {
	case EndReached:
		it.DoneAt = now
		r.move(it, ItemDone)
	case EndUnneeded:
		it.Unneeded = true
		r.Tally.Unneeded++
		r.move(it, ItemDone)
	case EndReplaced, EndDropped:
		// The rows of a request that was cancelled as a whole stay as they were: not sent.
		if r.State.Open() {
			r.move(it, CalledOff)
		}
	}
}

// describeEnd words the event for UpdateEndDates. It has no type for spent dates, which ReportSpentEndDates sums up.
func describeEnd(items []Item, history EndHistory) Event {
	dates := "the end date " + items[0].Dates.End
	if len(items) > 1 {
		dates = "the end dates of " + plural.Of(len(items), "account")
	}
	switch history.State {
	case EndNear:
		if len(items) > 1 {
			return Event{Type: EventEndWarned, Outcome: plural.Of(len(items), "account") + " end within three days"}
		}
		return Event{Type: EventEndWarned, Outcome: "the account ends after " + items[0].Dates.End}
	case EndDue:
		return Event{Type: EventStarted, Outcome: fmt.Sprintf("request #%d carries out %s", history.Request, dates)}
	case EndReplaced:
		if history.NewDay != "" && len(items) == 1 {
			return Event{Type: EventEndMoved, Outcome: fmt.Sprintf("end date moved from %s to %s by request #%d", items[0].Dates.End, history.NewDay, history.Request)}
		}
		return Event{Type: EventEndSuperseded, Outcome: fmt.Sprintf("request #%d takes the place of %s", history.Request, dates)}
	case EndDropped:
		return Event{Type: EventEndDropped, Outcome: "the bot no longer acts on " + dates}
	}
	return Event{}
}

// ReportSpentEndDates records how many accounts have reached their end dates, once none of those that came is outstanding.
func (r *Request) ReportSpentEndDates(now time.Time) {
	if r.EndDates.Due > 0 || r.EndDates.Spent() == 0 {
		return
	}
	spent := Tally{Done: r.EndDates.Spent(), Unneeded: r.EndDates.Unneeded}
	r.record(Event{Type: EventEndsReached, At: now, Outcome: "end dates: " + spent.Describe("deactivated", "inactive already")})
}

// CheckAskForLaterDate refuses anyone who does not act for the requester, and an item whose end date is no longer ahead.
func (r *Request) CheckAskForLaterDate(by Actor, it *Item, now time.Time) error {
	if err := by.CheckRequester(); err != nil {
		return err
	}
	if !r.ActsForRequester(by) {
		return refuse("Only the requester can ask for a later date.")
	}
	if !it.End.State.Ahead() || it.Dates.Ended(now) {
		return refuse("This end date has passed, or a later request has taken its place. Use /changeuser for an active account, and /adduser to bring an inactive one back.")
	}
	return nil
}

// CheckDeactivateNow refuses anyone but an approver, and any request that has no Last day ahead.
func (r *Request) CheckDeactivateNow(by Actor) error {
	if err := by.CheckApprover(); err != nil {
		return err
	}
	if r.LastDaysAhead() == 0 {
		return refuse(fmt.Sprintf("Request #%d has no last day that is still to come, so nothing was changed. Use /removeuser to deactivate an account.", r.Number))
	}
	return r.checkNotOnHold()
}

// DeactivateNow records that an approver has brought an item's Last day forward to this moment, on the day that is
// today. The caller moves the date on the record.
func (r *Request) DeactivateNow(by Actor, it *Item, today string, now time.Time) {
	r.record(Event{Type: EventEndMoved, At: now, By: by.Person, Item: it, Outcome: "the last day " + it.Dates.End + " is brought forward to now"})
	it.Dates.End = today
	it.Dates.EndAt = now
}

// NewEndDateItem is the deactivation for an end date that has come. setBy is the item that set the date.
func NewEndDateItem(setBy *Item, date account.EndDate) Item {
	it := Item{Account: setBy.brief(), UserID: setBy.UserID, ByHand: date.Unverified, Status: Waiting}
	it.Dates = Dates{End: date.Day, Zone: date.Zone, EndAt: date.At}
	if date.LeftToIT {
		it.Status = ItemFailed
		it.Failure = Failure{Cause: EndOverdue}
	}
	return it
}

// SubmitForEndDates opens r, whose ID and Number are set, to deactivate accounts whose end dates have come. The
// argument authority is the request that set those dates. Its approval covers r, which needs none of its own.
func (r *Request) SubmitForEndDates(authority *Request, items []Item, now time.Time) {
	r.Action = Deactivate
	r.Source = FromEndDate
	r.Authority = authority.Link()
	r.Reason = fmt.Sprintf("The end date that request #%d set has come.", authority.Number)
	r.State = Approved
	r.CreatedAt = now
	r.ItemsAt = AtOnce
	r.summarise(Bot(), items, Policy{})

	e := Event{Type: EventRequested, At: now, Outcome: fmt.Sprintf("%s, at the end date that was approved in request #%d", r.rules().asked(r), authority.Number)}
	if !r.SeveralRows() {
		e.Item = &items[0]
	}
	r.record(e)
}

// EndDateGone settles an item of a request that the bot made for an end date, now that the date has left the record
// for another reason. An item whose call is out is left to the runner.
func (r *Request) EndDateGone(it *Item, state EndState, now time.Time) {
	if it.Status != Waiting && it.Status != ItemFailed && it.Status != NeedsApprover {
		return
	}
	r.move(it, Waiting)
	if state.Spent() {
		r.Finish(it, "", now)
	} else {
		r.CallOff(it)
	}
	nothingToRetry := r.State == Failed && r.Tally.Stuck()+r.Tally.Waiting == 0
	nothingInDoubt := r.State == Unresolved && r.Tally.NeedsApprover == 0
	if nothingToRetry || nothingInDoubt {
		r.reopen() // so that Settle finds it finished
	}
}

// CallOff ends an item whose end date is no longer on the record.
func (r *Request) CallOff(it *Item) {
	it.Failure = Failure{}
	it.Attempt = Attempt{}
	r.move(it, CalledOff)
}
