package request

import "github.com/registrar/registrar/internal/plural"

// Reactivate makes an inactive account active again, which gives back its old roles, and puts it in a department and groups.
const Reactivate Action = "reactivate"

func reactivateRules() rules {
	return rules{
		asked:          askedToReactivate,
		past:           "reactivated",
		already:        "active already",
		facts:          func(it *Item) []Value { return append(it.beforeAndAfter(), it.lastSignIn()...) },
		done:           EventReactivated,
		failed:         EventItemFailed,
		leastApprovals: 1,
		takesSeat:      true,
		gives:          func(*Item) Grant { return Grant{Activation: true} },
	}
}

func askedToReactivate(r *Request) string {
	if r.SeveralRows() {
		return "the reactivation of " + plural.Of(r.Tally.Total(), "account")
	}
	return "the reactivation of an account"
}

// NewReactivation is the item that brings an account back, with the department, groups and courses of chosen.
// Its card shows any end dates that the account still has, and it replaces them.
func NewReactivation(existing *Existing, chosen Account, dates Dates, c Catalog) (Item, Problems) {
	it := itemAbout(existing)
	it.Dates = dates
	it.ReplacesEndDates = len(existing.EndDates) > 0
	var p Problems
	if !existing.Inactive {
		p.add("", "This account is active again, so there is nothing to ask for.")
	}
	it.chooseDepartmentAndGroups(chosen, c, &p)
	it.chooseCourses(chosen, c, &p)
	it.checkChangeable(&p)
	return it, p
}
