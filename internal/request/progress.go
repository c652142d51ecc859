package request

import (
	"time"

	"github.com/registrar/registrar/internal/plural"
)

// This file moves a request as a whole between the states of its run. run.go does the same for single items.

// Authorised reports whether r's items may be applied: it has its approvals, and nothing has stopped it.
// Nothing else lets iSpring be changed.
func (r *Request) Authorised() bool {
	return r.State.InProgress() && r.State != Halting && !r.Restored && len(r.Approvals) >= r.Needed
}

// Resume ends a wait for a date or for an operator, because items are due and the runner can get at iSpring. It is not
// the button Resume, which ends the hold after a restore.
func (r *Request) Resume(now time.Time) {
	switch r.State {
	case Scheduled:
		r.State = Approved
		r.record(Event{Type: EventStarted, At: now, Outcome: "its date has come"})
	case Held:
		r.State = Approved
		r.Obstacle = Failure{}
	}
}

// Hold notes why nothing may be sent until an operator acts.
func (r *Request) Hold(why string, now time.Time) {
	if !r.Authorised() {
		return
	}
	if r.State != Held {
		r.record(Event{Type: EventHeld, At: now, Outcome: why})
	}
	r.State = Held
	r.Obstacle = Failure{OtherAccount, why}
}

// halt stops the run for a reason that every further item would meet.
func (r *Request) halt(why Failure) {
	r.Obstacle = why
	if r.State.InProgress() {
		r.State = Halting
	}
}

// noteDelay marks a running request as Delayed. However many tries follow, that is one event.
func (r *Request) noteDelay(why string, now time.Time) {
	if r.State == Approved {
		r.State = Delayed
		r.record(Event{Type: EventDelayed, At: now, Outcome: "waiting for iSpring; the bot keeps trying", Note: why})
	}
}

// Delay puts off every item, for at least atLeast. Once iSpring has been silent for too long, it halts the run
// instead, and reports false.
func (r *Request) Delay(why string, atLeast time.Duration, now time.Time) bool {
	backoff := &r.Backoff
	if backoff.Tries == 0 {
		backoff.Since = now
	}
	r.noteDelay(why, now)
	if now.Sub(backoff.Since) >= GiveUpAfter {
		if r.State.InProgress() {
			r.halt(Failure{Unreachable, why})
		}
		return false
	}
	backoff.Until = now.Add(max(pauseAfter(backoff.Tries), min(atLeast, time.Hour)))
	backoff.Tries++
	return true
}

// DueTimes says when a request's items next need the runner. It leaves out the waiting items of a request that is not
// authorised. A time is zero if no item is due at all.
type DueTimes struct {
	// Untried covers the items that wait for their first call, and Tried the others.
	Untried, Tried time.Time
	// Enrolments covers the items that are done, and are still to get their courses.
	Enrolments time.Time
}

// Settle plans the next step. If nothing is left to do for now, it schedules the request or ends its run.
func (r *Request) Settle(due DueTimes, p Policy, now time.Time) {
	if !r.EnrolmentsOnHold() {
		due.Tried = earliest(due.Tried, due.Enrolments)
	}
	r.ItemsAt = earliest(due.Untried, due.Tried)
	if !due.Tried.IsZero() || reached(due.Untried, now) {
		return
	}
	r.Backoff = Backoff{}
	// The items that wait and are never due are those with a Last day.
	waitsForDate := r.Authorised() && r.Tally.Waiting > 0
	waitsToBeResumed := r.RunOnHold() && r.State != Halting && r.Tally.Waiting+r.Tally.Enrolling > 0
	switch {
	case waitsToBeResumed:
		// It stays as it is.
	case waitsForDate:
		r.schedule(now)
	case r.State.InProgress() || r.State == Stopping:
		r.endRun(p, now)
	case r.State == Failed && r.Tally.nothingLeft():
		// An outage made it fail. Its Last days have since been replaced, or have come with the accounts inactive.
		r.endRun(p, now)
	case r.State == Failed && r.ExpireAt.IsZero():
		r.setExpiry(p, now)
	}
}

// nothingLeft reports whether every item is done, with its courses, or has been called off.
func (t Tally) nothingLeft() bool { return t.Done+t.CalledOff == t.Total() && t.NotEnrolled == 0 }

// HasItemsDue reports whether an item may need the runner now.
func (r *Request) HasItemsDue(now time.Time) bool {
	return reached(r.ItemsAt, now) && !r.Backoff.Until.After(now)
}

// schedule makes r wait for its dates. People are told only if something has been done, or a Last day set.
func (r *Request) schedule(now time.Time) {
	switch {
	case r.State == Scheduled:
	case r.Tally.Finished() > 0:
		r.record(Event{Type: EventPaused, At: now, Outcome: r.Progress() + "; the rest have later dates"})
	case r.LastDaysAhead() > 0:
		r.record(Event{Type: EventPaused, At: now, Outcome: "the last day is set for " + plural.Of(r.LastDaysAhead(), "account")})
	}
	r.State = Scheduled
	r.Obstacle = Failure{}
}

// endRun gives r its outcome, now that no item needs the runner.
func (r *Request) endRun(p Policy, now time.Time) {
	e := Event{At: now, Outcome: r.Progress()}
	switch {
	case r.State == Stopping && r.Tally.NeedsApprover == 0:
		r.State = Cancelled
		e.Type = EventStopped
		r.record(e)
	case r.Tally.CalledOff == r.Tally.Total():
		e.Type = EventStopped
		r.close(Cancelled, e)
	case r.Tally.nothingLeft():
		r.Obstacle = Failure{}
		e.Type = EventDone
		r.close(Done, e)
	default:
		r.failRun(e, p, now)
	}
}

// failRun leaves r to an approver. e is the event that endRun has begun.
func (r *Request) failRun(e Event, p Policy, now time.Time) {
	if r.State == Stopping {
		r.State = Unresolved
	} else {
		r.State = Failed
		r.setExpiry(p, now)
	}
	if r.Obstacle.Cause != "" {
		e.Outcome += " (" + string(r.Obstacle.Cause) + ")"
	}
	e.Type = EventFailed
	r.record(e)
}

// setExpiry lets a failed request close by itself if nobody sees to it. Three kinds wait for an approver for as long
// as it takes: one with an unknown outcome, one for an end date that has come, and one with Last days to come, since
// closing it would remove them.
func (r *Request) setExpiry(p Policy, now time.Time) {
	lastDaysWait := r.SetsLastDays() && r.Tally.Waiting > 0
	if r.Tally.NeedsApprover == 0 && r.Source != FromEndDate && !lastDaysWait {
		r.ExpireAt = now.Add(p.ExpireAfter)
	}
}
