package request

import (
	"slices"
	"time"
)

// The events of the access review. They belong to no request.
const (
	// EventBaseline is the first listing of iSpring's accounts, with which later ones are compared.
	EventBaseline EventType = "baseline"
	// EventOutsideChange is a change to one account that no request explains. EventOutsideAdministrator is one that
	// gave or revived an administrative role.
	EventOutsideChange        EventType = "outside_change"
	EventOutsideAdministrator EventType = "outside_administrator"
	EventOutsideSummary       EventType = "outside_summary"   // counts many outside changes, in place of a message for each
	EventReviewAsked          EventType = "review_asked"      // a periodic review is due
	EventReviewReminded       EventType = "review_reminded"   // it has yet to be signed off
	EventKept                 EventType = "review_kept"       // a reviewer has kept one row
	EventSignedOff            EventType = "review_signed_off" // an approver pressed Sign off
	EventExported             EventType = "review_exported"   // someone pressed Export
	// EventDepartmentSignedOff says that a member of a route has vouched for the route's learners.
	EventDepartmentSignedOff EventType = "review_department_signed_off"
)

// EventFailedLookUps counts an hour's failed look-ups, in place of a message for each.
const EventFailedLookUps EventType = "failed_look_ups"

// CheckSeeReview refuses anyone but the approvers and the members of the audit channel.
func (a Actor) CheckSeeReview() error {
	return a.need(a.MayApprove || a.MayAudit, "Only approvers and members of the audit channel can see the review.")
}

// CheckReviewer refuses anyone who may not act on the review.
func (a Actor) CheckReviewer() error {
	return a.need(a.MayApprove, "Only approvers can keep or deactivate accounts in the review, or sign it off.")
}

// CheckVouch refuses anyone who has not been confirmed as a member of the route with this channel.
func (a Actor) CheckVouch(channel string) error {
	return a.need(slices.Contains(a.Routes, channel), "Only the members of a department's channel can review its people.")
}

// DecidedIn is how long r waited for its last approval or its denial. It is zero if it has neither, or waited for nobody.
func (r *Request) DecidedIn() time.Duration {
	at := r.Closed.At
	if r.State != Denied {
		if r.Needed == 0 || len(r.Approvals) < r.Needed {
			return 0
		}
		at = r.Approvals[len(r.Approvals)-1].At
	}
	return max(at.Sub(r.CreatedAt), 0)
}

// Seats is how many of iSpring's accounts are active, and how many the plan allows. Plan is 0 where either is not known.
type Seats struct{ Used, Plan int }

// SeatsShort is by how many seats a pending request would pass the plan.
func (r *Request) SeatsShort(s Seats) int {
	if s.Plan == 0 || r.State != Pending || !r.Action.TakesSeat() {
		return 0
	}
	return max(s.Used+r.Tally.Waiting-s.Plan, 0)
}
