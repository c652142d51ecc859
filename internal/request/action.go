package request

import "time"

// Action is what a request asks to have done to each of its accounts. The values are stored.
// Each has a file of its name here, in internal/workflow and in modals.
type Action string

// rules is what an action supplies to the state machine.
type rules struct {
	// asked names what is asked for, in the audit trail.
	asked func(r *Request) string
	// past is what becomes of an account, as in "3 created".
	past string
	// at picks from an item's dates the moment to act, which is zero for at once.
	at func(Dates) time.Time
	// facts lists what an approval of the item covers.
	facts func(*Item) []Value
	// done and failed are the types of an item's events. With no done type, the request's own event says it all.
	done, failed EventType
	// makesAccount is set if the call brings a userId into being, which is recorded as soon as it is known.
	makesAccount bool
	// leastApprovals holds even where the policy asks for none.
	leastApprovals int
	// approverAlone is set if an approver who asks for it, for one account, needs nobody else.
	approverAlone bool
	// grants is set if it gives access, so that approvers are told whose address the account has.
	grants bool
	// grantsFirst is set if its first call gives the access, so that an item that is only partly done has given it.
	grantsFirst bool
	// endsAccess is set if the action can take access away. It reports whether an item brings a deactivation, now or later.
	endsAccess func(*Item) bool
	// supersedes, if set, reports whether the item's approval calls off its account's earlier end date.
	// With givesBack, that date holds again if the item fails, or the request is closed with it not done.
	supersedes func(*Item) bool
	givesBack  bool
	// ends is set if an item's end date brings a deactivation once the item is done.
	ends bool
	// editable is set if a corrected request may take this one's place.
	editable bool
}

// rules returns what a supplies. An action from a newer version gets rules under which nothing is done.
func (a Action) rules() (found rules, known bool) {
	switch a {
	case Create:
		return createRules(), true
	case Deactivate:
		return deactivateRules(), true
	case Reactivate:
		return reactivateRules(), true
	case Change:
		return changeRules(), true
	case Extend:
		return extendRules(), true
	}
	return rules{
		asked: func(*Request) string { return string(a) }, past: "done", at: atOnce, facts: func(*Item) []Value { return nil }, failed: EventItemFailed,
	}, false
}

// Known reports whether this version can carry a out.
func (a Action) Known() bool {
	_, known := a.rules()
	return known
}

func atOnce(Dates) time.Time { return time.Time{} }

func always(*Item) bool { return true }

func (r *Request) rules() rules {
	found, _ := r.Action.rules()
	return found
}

// ActionOf is what is done to an item: the request's action, or the deactivation at its end date.
func (r *Request) ActionOf(it *Item) Action {
	if it.Ending {
		return Deactivate
	}
	return r.Action
}

func (r *Request) rulesOf(it *Item) rules {
	found, _ := r.ActionOf(it).rules()
	return found
}

// FactsOf lists, labelled for people, what an approval of an item covers beyond its dates.
func (r *Request) FactsOf(it *Item) []Value { return r.rulesOf(it).facts(it) }

// EndsAccess reports whether an item is there to deactivate an account that is in use, now or later.
func (r *Request) EndsAccess(it *Item) bool {
	return r.rules().endsAccess != nil && r.rules().endsAccess(it)
}

// Past is what becomes of the request's accounts, such as "created".
func (r *Request) Past() string { return r.rules().past }

// Progress counts the request's items in words, such as "3 created, 1 failed".
func (r *Request) Progress() string { return r.Tally.Describe(r.Past()) }
