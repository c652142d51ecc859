package request

import "time"

// Reactivate makes an inactive account active again, which gives back its old roles, and puts it in a department and groups.
const Reactivate Action = "reactivate"

func reactivateRules() rules {
	return rules{
		asked: func(*Request) string { return "the reactivation of an account" },
		past:  "reactivated",
		at:    func(d Dates) time.Time { return d.StartAt },
		facts: func(it *Item) []Value { return append(it.beforeAndAfter(), it.lastSignIn()...) },
		done:  EventReactivated, failed: EventItemFailed,
		leastApprovals: 1, grants: true, grantsFirst: true, ends: true,
		// Nothing is given back: the call may have got through, and an old end date must never end the account then.
		supersedes: always,
	}
}

// NewReactivation is the item that brings an account back, with the department and groups of chosen.
func NewReactivation(account *Existing, chosen Account, dates Dates, c Catalog) (Item, Problems) {
	it := Item{Row: 1, Account: account.Account, UserID: account.UserID, Before: account, Dates: dates}
	var p Problems
	if !account.Inactive {
		p.add("", "This account is active again, so there is nothing to ask for.")
	}
	it.place(chosen, c, &p)
	it.checkChangeable(&p)
	return it, p
}
