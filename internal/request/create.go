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

// Claimable reports whether to offer the button "Enter userId": an account may have been created, and the bot cannot
// tell. A claim is an approver's word that the account with some userId is the one that the bot made.
func (r *Request) Claimable() bool { return r.Action.MakesAccount() && r.Tally.NeedsApprover > 0 }

// Claim is the button "Enter userId". It takes the userIds that an approver has entered, by row, for accounts whose
// outcome is unknown. The runner checks each against iSpring, where it can, before it counts.
//
// stuck holds r's items that have failed or need an approver.
func (r *Request) Claim(by Actor, stuck []Item, userIDs map[int]string, now time.Time) error {
	if err := r.CheckRetry(by); err != nil {
		return err
	}
	claimed := false
	for i := range stuck {
		it := &stuck[i]
		userID := userIDs[it.Row]
		if userID == "" || it.Status != NeedsApprover || !r.Action.MakesAccount() {
			continue
		}
		claimed = true
		it.Failure = Failure{}
		it.Attempt = it.Attempt.again()
		it.Attempt.Claimed = userID
		r.move(it, Checking)
		r.reopen()
		r.record(Event{Type: EventClaimed, At: now, By: by.Person, Item: it, Outcome: "to be checked against iSpring", Note: userID})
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
	if gone := it.CheckListed(c); gone.Cause != "" {
		return gone
	}
	if it.Dates.Start == "" {
		return Failure{}
	}
	// With a start date, months may have passed, so the profile is validated again. Prepare alters its account, so it
	// gets a copy: what is sent must stay what was approved.
	trial := it.Account
	trial.Values = slices.Clone(it.Values)
	// A course that has gone must not keep the person from their account. The enrolment reports it.
	trial.Courses = nil
	trial.DueDays = 0
	if problems := trial.Prepare(c); len(problems) > 0 {
		return Failure{Outdated, problems.Error()}
	}
	return Failure{}
}
