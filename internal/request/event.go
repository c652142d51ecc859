package request

import "time"

// EventType says what happened. The values are part of the audit format. leaver.go, requesterleft.go, restore.go and
// review.go have further types.
type EventType string

// Asking and deciding.
const (
	EventRequested         EventType = "requested"           // the request was made
	EventApproval          EventType = "approval"            // one approval, with more still needed
	EventApproved          EventType = "approved"            // the last approval, or none was needed
	EventLapsed            EventType = "approval_lapsed"     // an earlier approval no longer counts
	EventDenied            EventType = "denied"              // someone who decides said no
	EventCancelled         EventType = "cancelled"           // withdrawn by a person, or by the bot
	EventReplaced          EventType = "replaced"            // Edit has made a new request in its place
	EventExpired           EventType = "expired"             // nobody decided, or pressed Retry, in time
	EventReminded          EventType = "reminded"            // the approvers were reminded of it
	EventRerouted          EventType = "rerouted"            // it has left its department's channel
	EventRefused           EventType = "refused"             // the rules turned someone's attempt down
	EventLookedUp          EventType = "account_looked_up"   // someone looked for an existing account
	EventColleagueLookedUp EventType = "colleague_looked_up" // a colleague was chosen under "Same as"
)

// The run of a request as a whole.
const (
	EventStarted EventType = "started" // a date that it waited for has come
	EventDelayed EventType = "delayed" // iSpring does not answer, and the bot keeps trying
	EventHeld    EventType = "held"    // the settings lead to another iSpring account
	EventPaused  EventType = "paused"  // all that is left waits for a later date
	EventRetried EventType = "retried" // an approver pressed Retry
	EventDone    EventType = "done"    // it has finished, and no item has failed
	EventFailed  EventType = "failed"  // the run has ended with something left for an approver
	EventStopped EventType = "stopped" // its last calls ended after Cancel, or every item was called off
)

// The outcome for one account.
const (
	EventCreated     EventType = "account_created"     // iSpring has made it
	EventInactive    EventType = "account_inactive"    // iSpring made it inactive, for want of a seat
	EventDeactivated EventType = "account_deactivated" // it is inactive, as asked
	EventReactivated EventType = "account_reactivated" // it is active again, as asked
	EventChanged     EventType = "account_changed"     // it has the values that a change asked for
	EventItemFailed  EventType = "account_failed"      // any action but a deactivation has failed
	EventEndFailed   EventType = "deactivation_failed" // a deactivation has failed, with or without an end date
	EventUnclear     EventType = "outcome_unknown"     // a call had no clear answer
	EventClaimed     EventType = "user_id_entered"     // an approver used the button "Enter userId"
)

// Passwords that the bot generated.
const (
	EventPasswordShown EventType = "password_shown"  // someone pressed "Show password"
	EventPasswordGone  EventType = "password_erased" // they have confirmed that they have it, or a week has passed
)

// End dates.
const (
	EventEndWarned     EventType = "end_warned"             // the date is near
	EventEndMoved      EventType = "end_moved"              // one account's date is now another day
	EventEndSuperseded EventType = "end_superseded"         // a later request has removed it, or replaced several
	EventEndDropped    EventType = "deactivation_cancelled" // it was removed by Cancel or by an expiry
	EventEndsReached   EventType = "end_dates_reached"      // the dates have come, and the accounts are inactive
	EventEndRestored   EventType = "end_restored"           // found only in older trails
)

// The bot itself.
const (
	EventBlocked     EventType = "channel_blocked"        // the approval or the audit channel cannot be used
	EventUnblocked   EventType = "channel_restored"       // that channel works again
	EventUndelivered EventType = "message_undeliverable"  // Slack would not take a message
	EventForgotten   EventType = "personal_values_erased" // an operator had a person's values erased
)

// Event is something that has happened, usually to a request. A Request's methods record events, and the caller takes
// them with TakeEvents. Each becomes an entry in the audit trail, and decides which messages are sent.
type Event struct {
	Type EventType
	At   time.Time
	By   Person
	// Outcome is in the bot's own words and holds no personal values, because it can never be erased.
	Outcome string
	// Item is set when the event concerns one account of the request.
	Item *Item
	// UserID is the account that the event is about. It may be left empty where Item has it.
	UserID string
	// Change is set for a change made outside Registrar, and says what it was, as in "deactivated outside Registrar".
	Change string
	// Note is text from a person or from iSpring. It is erasable, and the audit channel does not show it.
	Note string
	// FoundNoAccount is set for an EventLookedUp that found nothing. The audit channel only counts those.
	FoundNoAccount bool
	// Erases is set for EventForgotten. It has the numbers of the events whose personal values were erased, in order
	// and with commas between them, as in "12,13,20".
	Erases string
}

// record keeps an event for TakeEvents. It copies the item, so that the event shows it as it was at this moment.
func (r *Request) record(e Event) {
	if e.Item != nil {
		snapshot := *e.Item
		e.Item = &snapshot
	}
	r.events = append(r.events, e)
}

// TakeEvents returns what has happened since the last call, for storing with the request.
func (r *Request) TakeEvents() []Event {
	events := r.events
	r.events = nil
	return events
}

// Event records an attempt that the rules turned down.
func (r *Refusal) Event(by Person, action string, now time.Time) Event {
	return Event{Type: EventRefused, At: now, By: by, Outcome: action + ": “" + r.Text + "”"}
}
