package request

import (
	"slices"
	"time"

	"github.com/registrar/registrar/internal/plural"
)

// Create makes a new account, on its start date if it has one. Account.Prepare validates its values.
const Create Action = "create"

func createRules() rules {
	return rules{
		asked: func(r *Request) string {
			if r.SeveralRows() {
				return plural.Of(r.Tally.Total(), "account") + " from a file"
			}
			return "one account"
		},
		past:  "created",
		facts: func(it *Item) []Value { return it.Facts() },
		done:  EventCreated, failed: EventItemFailed,
		makesAccount: true, takesSeat: true, editable: true,
	}
}

// CreatedInactive finishes an item whose account iSpring made inactive. That means that seats have run out.
func (r *Request) CreatedInactive(it *Item, now time.Time) {
	it.Inactive = true
	r.Finish(it, "", now)
	r.Tally.Inactive++
	r.halt(Failure{Cause: NoSeats})
	r.record(Event{Type: EventInactive, At: now, Item: it, Outcome: "created inactive: no free seat"})
}

// Claimable reports whether some account may have been created whose userId an approver could enter.
func (r *Request) Claimable() bool { return r.Action.MakesAccount() && r.Tally.NeedsApprover > 0 }

// Claim takes an approver's word for the userIds, by row, of accounts whose outcome is unknown.
// Each is checked against iSpring, where that can be done, before it counts.
func (r *Request) Claim(by Actor, stuck []Item, userIDs map[int]string, now time.Time) error {
	if err := r.CheckRetry(by); err != nil {
		return err
	}
	claimed := false
	for i := range stuck {
		if it := &stuck[i]; userIDs[it.Row] != "" && it.Status == NeedsApprover && r.Action.MakesAccount() {
			claimed, it.Failure = true, Failure{}
			it.Attempt = it.Attempt.again()
			it.Attempt.Claimed = userIDs[it.Row]
			r.move(it, Checking)
			r.reopen()
			r.record(Event{Type: EventClaimed, At: now, By: by.Person, Item: it, Outcome: "to be checked against iSpring", Note: it.Attempt.Claimed})
		}
	}
	if !claimed {
		return refuse("The outcome is already known.")
	}
	return nil
}

// CheckCurrent fails with Outdated if an approved account can no longer be made as it was shown.
func (it *Item) CheckCurrent(c Catalog, now time.Time) Failure {
	if it.Dates.Ended(now) {
		return Failure{Outdated, "the end date has passed"}
	}
	if gone := it.CheckListed(c); gone.Cause != "" || it.Dates.Start == "" {
		return gone
	}
	// Months may have passed, so the profile is checked too. It is a copy, since what is sent must stay what was approved.
	trial := it.Account
	trial.Values = slices.Clone(it.Values)
	if problems := trial.Prepare(c); len(problems) > 0 {
		return Failure{Outdated, problems.Error()}
	}
	return Failure{}
}
