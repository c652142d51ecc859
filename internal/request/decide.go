package request

import (
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
)

// refuseForState refuses a step that r's state does not allow, as when two people press a button at once. Its text
// says what has become of r.
func (r *Request) refuseForState() error {
	state := string(r.State.Summary())
	approvalStands := len(r.Approvals) > 0 && !slices.Contains([]State{Pending, Expired, Cancelled}, r.State)
	switch {
	case r.ReplacedBy.ID != "":
		state = fmt.Sprintf("replaced by request #%d", r.ReplacedBy.Number)
	case r.Closed.By.Name != "":
		state += " by " + r.Closed.By.Name
	case approvalStands:
		state = "approved by " + r.Approvals[len(r.Approvals)-1].By.Name
		switch r.State.Summary() {
		case Done:
			state += ", and done"
		case Failed:
			state += ", and has failed"
		}
	case r.State == Pending:
		return refuse(fmt.Sprintf("Request #%d is still waiting for approval.", r.Number))
	}
	return refuse(fmt.Sprintf("Request #%d is already %s, so nothing was changed.", r.Number, state))
}

// CheckDecide refuses anyone but an approver or a member of r's route, and any request that is not pending.
func (r *Request) CheckDecide(by Actor) error {
	if err := r.checkDecider(by); err != nil {
		return err
	}
	if r.State != Pending {
		return r.refuseForState()
	}
	return nil
}

// Approve records one approval. The request moves on once it has as many as the policy asks for.
//
// priorApprovers are the people who have approved before, with the rights that they have now. The argument holders
// says whose the request's accounts are, since approving something for one's own account is self-approval.
func (r *Request) Approve(by Actor, priorApprovers []Actor, holders Holders, p Policy, now time.Time) error {
	if err := r.CheckDecide(by); err != nil {
		return err
	}
	if !r.Action.Known() {
		return refuse(unknownAction)
	}
	if slices.ContainsFunc(r.Approvals, func(d Decision) bool { return d.By.ID == by.ID }) {
		return refuse("You have already approved this request. It now needs a different approver.")
	}
	if r.Summary.Postponed > 0 && holders.Include(by.ID, by.Email) {
		return refuse("You cannot remove or postpone the end date of your own account. Another approver has to.")
	}
	self := r.IsOwn(by.ID, by.Email, holders)
	if self && !p.SelfApproval {
		if by.ID == r.Requester.ID {
			return refuse("You cannot approve your own request. Another approver has to.")
		}
		return refuse("You cannot approve an account with your own email address. Another approver has to.")
	}
	if err := r.dropLapsedApprovals(priorApprovers, holders, p, now); err != nil {
		return err
	}
	r.requireApprovals(p)
	r.Approvals = append(r.Approvals, Decision{By: by.Person, At: now, Self: self})
	e := Event{Type: EventApproval, At: now, By: by.Person, Outcome: fmt.Sprintf("approval %d of %d", len(r.Approvals), r.Needed)}
	if !by.MayApprove {
		e.Outcome += ", as a member of the route " + r.Route.Channel
	}
	if self {
		e.Outcome += " (self-approval)"
	}
	if len(r.Approvals) < r.Needed {
		r.record(e)
		return nil
	}
	r.markApproved(e)
	return nil
}

// dropLapsedApprovals takes out each earlier approval that would not be allowed now.
func (r *Request) dropLapsedApprovals(priorApprovers []Actor, holders Holders, p Policy, now time.Time) error {
	lapsed := map[string]string{} // why, by the approver's ID
	for _, approval := range r.Approvals {
		if approval.Self && !p.SelfApproval {
			lapsed[approval.By.ID] = selfApprovalLapsed
		}
	}
	for _, approver := range priorApprovers {
		mayDecide := r.checkDecider(approver) == nil
		switch {
		case !mayDecide && approver.Unconfirmed:
			return refuse("Slack would not say whether " + approver.Name + ", who approved before you, is still an approver, so nothing was done. Try again in a minute.")
		case !mayDecide:
			lapsed[approver.ID] = "is no longer an approver"
		case !p.SelfApproval && r.IsOwn(approver.ID, approver.Email, holders):
			lapsed[approver.ID] = selfApprovalLapsed
		}
	}
	var kept []Decision
	for _, approval := range r.Approvals {
		why := lapsed[approval.By.ID]
		if why == "" {
			kept = append(kept, approval)
			continue
		}
		outcome := fmt.Sprintf("%s (%s) %s, so their approval does not count", approval.By.Name, approval.By.ID, why)
		r.record(Event{Type: EventLapsed, At: now, Outcome: outcome})
	}
	r.Approvals = kept
	return nil
}

const selfApprovalLapsed = "approved their own request or account, which is no longer allowed"

// markApproved hands r to the runner, now that it has all its approvals. e is the event of the last one.
func (r *Request) markApproved(e Event) {
	r.RemindAt = time.Time{}
	r.ExpireAt = time.Time{}
	r.ItemsAt = r.Summary.FirstAt
	r.State = Scheduled
	if reached(r.ItemsAt, e.At) {
		r.State = Approved
	}
	e.Type = EventApproved
	r.record(e)
}

// Deny closes a pending request. One approver's no is enough.
func (r *Request) Deny(by Actor, reason string, now time.Time) error {
	if err := r.CheckDecide(by); err != nil {
		return err
	}
	r.Denial = reason
	r.close(Denied, Event{Type: EventDenied, At: now, By: by.Person, Note: reason, Outcome: "nothing was changed in iSpring"})
	return nil
}

// close puts r in a state in which nobody is reminded of it and it cannot expire. e says who closed it, and when.
func (r *Request) close(state State, e Event) {
	r.State = state
	r.Closed = Decision{By: e.By, At: e.At}
	r.RemindAt = time.Time{}
	r.ExpireAt = time.Time{}
	r.record(e)
}

const unknownOutcome = "It is not known whether iSpring carried it out, so only an approver can close this request. Ask IT."

// Cancel withdraws an open request, as far as it has not run. The requester or an approver may.
func (r *Request) Cancel(by Actor, now time.Time) error {
	onlyThese := "Only the requester or an approver can cancel a request."
	if r.Source == FromEndDate {
		onlyThese = "The end date has come, so only an approver can stop the deactivation. Ask IT."
	}
	if err := by.need(by.MayApprove || by.ID == r.Requester.ID, onlyThese); err != nil {
		return err
	}
	switch {
	case !r.State.Open():
		return r.refuseForState()
	case r.Tally.Doubtful() > 0 && !by.MayApprove:
		return refuse(unknownOutcome)
	case r.State.InProgress() && r.Tally.Waiting+r.Tally.Doubtful()+r.Summary.Courses.Items == 0:
		return refuse("It is too late to cancel: everything has already been sent to iSpring.")
	}
	e := Event{Type: EventCancelled, At: now, By: by.Person, Outcome: r.Progress()}
	if r.Tally.Waiting == r.Tally.Total() {
		e.Outcome = "nothing was " + r.rules().past
	}
	// The wrong settings no longer explain anything once the request is closed.
	if r.State == Held {
		r.Obstacle = Failure{}
	}
	if r.Tally.InFlight() > 0 {
		r.close(Stopping, e)
	} else {
		r.close(Cancelled, e)
	}
	return nil
}

// OnlyDueEndDatesLeft reports whether all that is left of r is end dates that have come. The request that the bot made for
// them then takes Retry and Cancel in its place.
func (r *Request) OnlyDueEndDatesLeft() bool {
	// A second press of Cancel must not reach a request that the first did not.
	if r.EndDates.Due == 0 || r.State == Cancelled {
		return false
	}
	if r.State.Closed() {
		return true
	}
	waitsForLastDays := r.State == Scheduled && r.rules().deactivates
	allHaveCome := r.Tally.Waiting == r.EndDates.Due
	return waitsForLastDays && allHaveCome && r.Tally.Stuck() == 0
}

// CheckEdit refuses anyone but the requester, and any request that cannot be replaced.
func (r *Request) CheckEdit(by Actor) error {
	if err := by.CheckRequester(); err != nil {
		return err
	}
	switch {
	case by.ID != r.Requester.ID:
		return refuse("Only the requester can edit a request.")
	case !r.isOfEditableKind():
		return refuse("This kind of request cannot be edited. Cancel it, and ask again.")
	case r.Tally.Doubtful() > 0:
		return refuse(unknownOutcome)
	case !r.Editable():
		return r.refuseForState()
	}
	return nil
}

// isOfEditableKind reports whether requests like r can be edited at all. What a sync found is corrected in the HR file.
func (r *Request) isOfEditableKind() bool { return r.rules().editable && r.Source != FromHRFile }

// Editable reports whether a new request may take r's place: something is left to do, and no call is out or in doubt.
func (r *Request) Editable() bool {
	if !r.isOfEditableKind() || r.ReplacedBy.ID != "" {
		return false
	}
	callsSettled := r.Tally.InFlight()+r.Tally.Doubtful() == 0
	running := r.State.InProgress() && r.State != Scheduled
	somethingLeft := r.Tally.Applied() < r.Tally.Total()
	return callsSettled && !running && somethingLeft
}

// Replace closes r in favour of next, which needs approvals of its own.
func (r *Request) Replace(by Actor, next *Request, now time.Time) error {
	if err := r.CheckEdit(by); err != nil {
		return err
	}
	r.ReplacedBy = next.Link()
	next.Replaces = r.Link()
	e := Event{Type: EventReplaced, At: now, By: by.Person, Outcome: fmt.Sprintf("request #%d takes its place", next.Number)}
	if r.State.Open() {
		r.close(Cancelled, e)
	} else {
		r.record(e)
	}
	return nil
}

// Retriable reports whether something has failed that an approver can have tried again. That can be
// so of a scheduled request too, when its other items wait for later dates.
func (r *Request) Retriable() bool {
	if r.State == Scheduled {
		return r.Tally.Stuck()+r.Tally.NotEnrolled > 0
	}
	return r.State.NeedsApprover()
}

// CheckRetry refuses anyone but an approver, and any request in which nothing has failed.
func (r *Request) CheckRetry(by Actor) error {
	if err := by.CheckApprover(); err != nil {
		return err
	}
	if !r.Retriable() {
		return r.refuseForState()
	}
	return r.checkNotOnHold()
}

// Retry runs what is left of a request under the approval that it has. stuck holds its items that have failed, need
// an approver or lack courses.
//
// If the request was cancelled, only the calls whose outcome is unknown are looked at again.
func (r *Request) Retry(by Actor, stuck []Item, now time.Time) error {
	if err := r.CheckRetry(by); err != nil {
		return err
	}
	for i := range stuck {
		it := &stuck[i]
		switch {
		case it.Status == NeedsApprover:
			it.Failure = Failure{}
			it.Attempt.Resend = true
			r.move(it, Checking)
		case r.State == Unresolved:
			// It was cancelled, so nothing more is sent.
		case it.Status == ItemDone:
			r.startEnrolment(it) // only its courses are missing
		default:
			it.Failure = Failure{}
			it.Attempt = Attempt{}
			it.Intent = account.Access{}
			r.move(it, Waiting)
		}
	}
	r.reopen()
	r.record(Event{Type: EventRetried, At: now, By: by.Person, Outcome: "the approval still holds"})
	return nil
}

// reopen gives a request that has stuck items back to the runner.
func (r *Request) reopen() {
	r.ItemsAt = AtOnce
	r.Backoff = Backoff{}
	r.ExpireAt = time.Time{}
	r.Obstacle = Failure{}
	if r.State == Unresolved || r.State == Stopping {
		r.State = Stopping
	} else {
		r.State = Approved
	}
}

// CheckValues refuses anyone but those who decide r and its requester, who alone see reasons and all profile values.
func (r *Request) CheckValues(by Actor) error {
	return by.need(by.Decides(r) || by.ID == r.Requester.ID, "Only the requester and the approvers can see this.")
}

// CheckHistory is CheckValues that also admits members of the audit channel.
func (r *Request) CheckHistory(by Actor) error {
	if by.MayAudit {
		return by.CheckMember()
	}
	return r.CheckValues(by)
}
