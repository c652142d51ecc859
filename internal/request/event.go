package request

import "time"

// EventType says what happened. The values are part of the audit format.
type EventType string

// Everything that is recorded.
const (
	EventRequested     EventType = "requested"
	EventApproval      EventType = "approval"
	EventApproved      EventType = "approved"
	EventLapsed        EventType = "approval_lapsed"
	EventDenied        EventType = "denied"
	EventCancelled     EventType = "cancelled"
	EventReplaced      EventType = "replaced"
	EventExpired       EventType = "expired"
	EventReminded      EventType = "reminded"
	EventRerouted      EventType = "rerouted"
	EventRefused       EventType = "refused"
	EventRetried       EventType = "retried"
	EventStarted       EventType = "started"
	EventDelayed       EventType = "delayed"
	EventHeld          EventType = "held"
	EventPaused        EventType = "paused"
	EventCreated       EventType = "account_created"
	EventInactive      EventType = "account_inactive"
	EventItemFailed    EventType = "account_failed"
	EventUnclear       EventType = "outcome_unknown"
	EventClaimed       EventType = "user_id_entered"
	EventDone          EventType = "done"
	EventFailed        EventType = "failed"
	EventStopped       EventType = "stopped"
	EventPasswordShown EventType = "password_shown"
	EventPasswordGone  EventType = "password_erased"
	EventEndWarned     EventType = "end_warned"
	EventEndMoved      EventType = "end_moved"
	EventDeactivated   EventType = "account_deactivated"
	EventReactivated   EventType = "account_reactivated"
	EventChanged       EventType = "account_changed"
	EventEndSuperseded EventType = "end_superseded"
	EventEndRestored   EventType = "end_restored" // found only in older trails
	EventLookedUp      EventType = "account_looked_up"
	EventEndFailed     EventType = "deactivation_failed"
	EventEndDropped    EventType = "deactivation_cancelled"
	EventEndsReached   EventType = "end_dates_reached"
	EventCopied        EventType = "colleague_looked_up"
	EventBlocked       EventType = "channel_blocked"
	EventUnblocked     EventType = "channel_restored"
	EventUndelivered   EventType = "message_undeliverable"
	EventForgotten     EventType = "personal_values_erased"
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
	// Erases lists the events whose personal values this one erased.
	Erases string
}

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
