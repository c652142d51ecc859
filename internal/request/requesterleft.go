package request

import (
	"slices"
	"time"
)

// The events of a request whose requester has left Slack.
const (
	EventRequesterLeft EventType = "requester_left" // their Slack account was deactivated
	EventRequesterBack EventType = "requester_back" // it is active again
	EventTakenOver     EventType = "taken_over"     // an approver has acted in their place
)

// Outstanding reports whether anything of r may still need its requester: an outcome, a password or an end date.
func (r *Request) Outstanding() bool {
	return r.Section() != SectionClosed || !r.PasswordsUntil.IsZero()
}

// SetRequesterLeft records that the requester has left Slack, or is back. While they are away, any approver may act
// in their place.
func (r *Request) SetRequesterLeft(left bool, now time.Time) {
	who := r.Requester.Name + " (" + r.Requester.ID + ")"
	e := Event{Type: EventRequesterBack, At: now, Outcome: who + " is back in Slack, and has this request again"}
	if left {
		e.Type = EventRequesterLeft
		e.Outcome = who + " was deactivated in Slack, so the approvers can take this request over"
	}
	r.RequesterLeft = left
	r.TakenOverBy = nil
	r.record(e)
}

// ActsForRequester reports whether a person may do what is the requester's to do: see passwords, and ask for a later
// date.
func (r *Request) ActsForRequester(by Actor) bool {
	mayTakeOver := r.ApproversActForRequester() && by.MayApprove
	return by.ID == r.Requester.ID || mayTakeOver
}

// TakeOver records, once for each approver, that they act in place of a requester who has left.
func (r *Request) TakeOver(by Actor, now time.Time) {
	hasTakenOver := slices.ContainsFunc(r.TakenOverBy, func(p Person) bool { return p.ID == by.ID })
	if by.ID == r.Requester.ID || r.IsFromCommandLine() || hasTakenOver {
		return
	}
	r.TakenOverBy = append(r.TakenOverBy, by.Person)
	r.record(Event{Type: EventTakenOver, At: now, By: by.Person, Outcome: "in place of " + r.Requester.Name + " (" + r.Requester.ID + "), who has left"})
}

// titleOf names someone who acts for the requester, in the audit trail.
func (r *Request) titleOf(by Actor) string {
	if by.ID == r.Requester.ID {
		return "the requester"
	}
	if r.IsFromCommandLine() {
		return "an approver"
	}
	return "the approver who took over"
}
