package request

import (
	"maps"
	"slices"
)

// Action is what a request asks to have done to each of its accounts. The values are stored.
// Each has a file of its name here, in internal/workflow, in modals and in commands.
type Action string

// rules is what an action supplies to the state machine.
type rules struct {
	// asked names what is asked for, in the audit trail.
	asked func(r *Request) string
	// past is what becomes of an account, as in "3 created". already describes one that needed nothing.
	past, already string
	// facts lists what an approval of the item covers.
	facts func(*Item) []Value
	// done and failed are the types of an item's events.
	done, failed EventType
	// leastApprovals holds even where the policy asks for none.
	leastApprovals int
	// makesAccount is set if the call brings a userId into being, which is recorded as soon as it is known.
	makesAccount bool
	// takesSeat is set if it adds to the number of active accounts.
	takesSeat bool
	// deactivates is set if it ends an account's access. An approver who asks for that, for one account, needs nobody else.
	deactivates bool
	// endsAccess is set if the action can take access away. It reports whether an item brings a deactivation, now or later.
	endsAccess func(*Item) bool
	// gives, if set, lists the access that an item adds to an existing account.
	gives func(*Item) Grant
	// obstacle, if set, says why the action cannot be asked for about an account. It returns "" if it can.
	obstacle func(*Existing) string
	// editable is set if a corrected request may take this one's place.
	editable bool
}

// actions is the table of all that can be asked for.
var actions = map[Action]rules{
	Create:     createRules(),
	Deactivate: deactivateRules(),
	Reactivate: reactivateRules(),
	Change:     changeRules(),
}

// Actions lists every action that this version knows. The packages with tables of their own test them against it.
func Actions() []Action { return slices.Sorted(maps.Keys(actions)) }

// Known reports whether this version can carry a out.
func (a Action) Known() bool {
	_, known := actions[a]
	return known
}

// MakesAccount reports whether a brings a new account into being, as against acting on one that exists.
func (a Action) MakesAccount() bool { return actions[a].makesAccount }

// TakesSeat reports whether a adds to the number of active accounts.
func (a Action) TakesSeat() bool { return actions[a].takesSeat }

func always(*Item) bool { return true }

// rules returns what r's action supplies. An action from a newer version gets rules under which nothing is done.
func (r *Request) rules() rules {
	if found, known := actions[r.Action]; known {
		return found
	}
	return rules{
		asked:  func(r *Request) string { return string(r.Action) },
		past:   "done",
		facts:  func(*Item) []Value { return nil },
		failed: EventItemFailed,
	}
}

// FactsOf lists, labelled for people, what an approval of an item covers beyond its dates.
func (r *Request) FactsOf(it *Item) []Value { return r.rules().facts(it) }

// EndsAccess reports whether an item is there to deactivate an account that is in use, now or later.
func (r *Request) EndsAccess(it *Item) bool {
	return r.rules().endsAccess != nil && r.rules().endsAccess(it)
}

// Past is what becomes of the request's accounts, such as "created".
func (r *Request) Past() string { return r.rules().past }

// Progress counts the request's items in words, such as "3 created, 1 failed".
func (r *Request) Progress() string { return r.Tally.Describe(r.Past(), r.rules().already) }

// GrantOf lists the access that an item adds to an existing account.
func (r *Request) GrantOf(it *Item) Grant {
	gives := r.rules().gives
	if gives == nil || it.Before == nil {
		return Grant{}
	}
	return gives(it)
}
