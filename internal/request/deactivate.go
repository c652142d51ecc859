package request

import (
	"slices"
	"time"

	"github.com/registrar/registrar/internal/plural"
)

// Deactivate makes an account inactive, after its last day if it has one. It never deletes.
const Deactivate Action = "deactivate"

func deactivateRules() rules {
	return rules{
		asked: func(r *Request) string { return "the deactivation of " + plural.Of(r.Tally.Total(), "account") },
		past:  "deactivated",
		at:    func(d Dates) time.Time { return d.EndAt },
		facts: func(it *Item) []Value { return slices.Concat(it.identity(), it.lastSignIn(), it.presentEnd()) },
		done:  EventDeactivated, failed: EventEndFailed,
		leastApprovals: 1, approverAlone: true, endsAccess: always,
		supersedes: always, givesBack: true,
	}
}

// NewDeactivation is the item that deactivates an account after dates.End, or at once if that is empty.
func NewDeactivation(account *Existing, dates Dates) Item {
	return Item{Row: 1, Account: account.Account, UserID: account.UserID, Before: account, Dates: dates}
}

// presentEnd is a fact about the end date whose place a last day takes, if there are both.
func (it *Item) presentEnd() []Value {
	if it.Before == nil || it.Before.End == "" || it.Dates.End == "" {
		return nil
	}
	return []Value{{Name: InputEnd, Label: "Present end date", Text: it.Before.End}}
}

// postponesEnd reports whether the last day would keep the account active for longer than its end date does.
func (it *Item) postponesEnd() bool {
	return it.Before != nil && it.Before.End != "" && it.Dates.End > it.Before.End
}

const notYourOwn = "You cannot call off a request about your own account. Another approver has to."

// CheckCallOff refuses to let anyone keep their own access by denying or cancelling another's request to deactivate or change their account.
// A file can be stopped by anyone who decides, since it may be the wrong one. addresses are as for Approve.
func (r *Request) CheckCallOff(by Actor, addresses []string, p Policy) error {
	if r.rules().endsAccess != nil && !r.Many() && !p.SelfApproval && by.ID != r.Requester.ID && r.IsOwn(by.ID, by.Email, addresses) {
		return refuse(notYourOwn)
	}
	return nil
}

// CheckDeactivate says why an account cannot be deactivated, or gives the zero value.
func (e *Existing) CheckDeactivate() Failure {
	switch {
	case e.Role.Kind == Owner:
		return Failure{BadValues, ownerIsUntouched}
	case e.Inactive:
		return Failure{AlreadyInactive, "This account is already inactive, so there is nothing to ask for."}
	}
	return Failure{}
}
