package request

import (
	"fmt"
	"time"
)

// Extend moves an account's end date to a later day.
const Extend Action = "extend"

func extendRules() rules {
	return rules{
		asked: func(r *Request) string { return fmt.Sprintf("a later end date for request #%d", r.Extends.Number) },
		past:  "moved", at: atOnce, facts: (*Item).identity, failed: EventItemFailed,
		leastApprovals: 1,
	}
}

// Movable reports whether an ending is still ahead, so that its date can be changed.
func (it *Item) Movable(now time.Time) bool {
	return it != nil && it.Ending && it.Status == Waiting && !it.Dates.Ended(now)
}

// CheckExtend refuses anyone who does not act for the requester, and an ending, which may be nil, that is past moving.
func (r *Request) CheckExtend(by Actor, ending *Item, now time.Time) error {
	if err := by.CheckRequester(); err != nil {
		return err
	}
	if !r.ActsForRequester(by) {
		return refuse("Only the requester can ask for a later date.")
	}
	if !ending.Movable(now) {
		return refuse("This end date has passed, or a later request has taken its place. Use /changeuser for an active account, and /adduser to bring an inactive one back.")
	}
	return nil
}

// AskExtension makes ext a request to move one of r's endings to dates, needing at least the approvals that r did.
// It returns ext's item.
func (r *Request) AskExtension(by Actor, ending *Item, ext *Request, dates Dates, now time.Time) (Item, error) {
	if err := r.CheckExtend(by, ending, now); err != nil {
		return Item{}, err
	}
	if dates.End <= ending.Dates.End {
		return Item{}, Problems{{InputEnd, "Choose a day after the present end date, " + ending.Dates.End + "."}}
	}
	ext.Action, ext.Extends, ext.Needed, ext.Channel = Extend, r.Link(), r.Needed, r.Channel
	// It lapses with the account at the latest.
	ext.ExpireAt = ending.Dates.EndAt
	return Item{Row: ending.Row, Account: ending.Account, UserID: ending.UserID, Dates: dates}, nil
}

// MoveEnding gives one of r's endings the dates that ext was approved for. Doing it twice does no harm.
func (r *Request) MoveEnding(ending *Item, ext Link, to Dates, now time.Time) error {
	if ending.Dates.End == to.End {
		return nil
	}
	if !ending.Movable(now) {
		return Failure{Outdated, "the account's end date came first"}
	}
	outcome := fmt.Sprintf("end date moved from %s to %s by request #%d", ending.Dates.End, to.End, ext.Number)
	ending.Dates, ending.Warned = to, false
	r.ItemsAt = AtOnce
	r.record(Event{Type: EventEndMoved, At: now, Item: ending, Outcome: outcome})
	return nil
}
