package request

import (
	"slices"

	"github.com/registrar/registrar/internal/plural"
)

// Deactivate makes an account inactive, after its last day if it has one. It never deletes.
const Deactivate Action = "deactivate"

func deactivateRules() rules {
	return rules{
		asked:          func(r *Request) string { return "the deactivation of " + plural.Of(r.Tally.Total(), "account") },
		past:           "deactivated",
		already:        "inactive already",
		facts:          func(it *Item) []Value { return slices.Concat(it.identity(), it.lastSignIn(), it.presentEnd()) },
		done:           EventDeactivated,
		failed:         EventEndFailed,
		leastApprovals: 1,
		deactivates:    true,
		endsAccess:     always,
		obstacle:       func(e *Existing) string { return e.CheckDeactivate().Text },
	}
}

// NewDeactivation is the item that deactivates an account after dates.End, or at once if that is empty.
// A Last day that is later than the account's end date replaces that date. An earlier one replaces nothing.
func NewDeactivation(existing *Existing, dates Dates) Item {
	it := itemAbout(existing)
	it.Dates = dates
	it.ReplacesEndDates = existing.EndDay() != "" && dates.End > existing.EndDay()
	return it
}

// presentEnd is a fact about the end dates that the account has already, for an item that gives it a Last day.
func (it *Item) presentEnd() []Value {
	if it.Before == nil || it.Before.EndDay() == "" || it.Dates.End == "" {
		return nil
	}
	return []Value{{Name: InputEnd, Label: "Present end date", Text: it.Before.endDays()}}
}

// CheckDeactivate says why an account cannot be deactivated, or gives the zero value.
func (e *Existing) CheckDeactivate() Failure {
	switch {
	case e.IsOwner():
		return Failure{BadValues, ownerIsUntouched}
	case e.Inactive:
		return Failure{AlreadyInactive, "This account is already inactive, so there is nothing to ask for."}
	}
	return Failure{}
}
