package request

import (
	"slices"
	"time"

	"github.com/registrar/registrar/internal/plural"
)

// This file moves an item's enrolment between its statuses. Enrolment is not an Action, but a second stage that
// follows any action whose item names courses. It begins when the item is done, and never changes the item's Status,
// so nothing that becomes of it can undo the account, its record or its end date.

// The events of an enrolment.
const (
	EventEnrolled    EventType = "account_enrolled" // iSpring lists it in all the courses that were asked for
	EventNotEnrolled EventType = "enrolment_failed" // it lacks some of them, or may
)

// Why an account lacks some of its courses.
const (
	EnrolmentRefused    Cause = "enrolment refused"           // iSpring turned the call down
	EnrolmentUnlisted   Cause = "enrolment not listed"        // iSpring accepted the call, and does not list its result
	EnrolmentUnanswered Cause = "enrolment not answered"      // the bot has stopped trying
	EnrolmentStopped    Cause = "enrolment stopped"           // the request was stopped first
	EnrolmentUnchecked  Cause = "enrolment cannot be checked" // iSpring would not show the account, or its enrolments
	NotActive           Cause = "account not active"          // it is inactive or gone, so it cannot be enrolled
)

// How long a call to enrol may still take effect. Until then, a course that iSpring does not list is not sent again.
const (
	// afterNoAnswer follows a time-out or a crash, when iSpring may still be at work on the call.
	afterNoAnswer = 30 * time.Second
	// afterAnswer follows an answer or a dropped connection, since iSpring's list may lag behind.
	afterAnswer = 3 * time.Second
)

// EnrolmentStatus is how far an item's enrolment has got. It is empty until the item is done, and if it has no courses.
type EnrolmentStatus string

// The statuses of an enrolment. The values are stored.
const (
	Enrolling   EnrolmentStatus = "enrolling"
	Enrolled    EnrolmentStatus = "enrolled"
	NotEnrolled EnrolmentStatus = "not_enrolled"
)

// Enrolment is what is known of an item's courses. Its lists hold their IDs. The item's Attempt counts its tries and
// the item's Failure says why it failed, since an item that is done has no other use for them.
type Enrolment struct {
	Status EnrolmentStatus `json:"status,omitempty"`
	// Missing are the courses that iSpring has not been seen to list, and Given those that it listed after a call.
	Missing []string `json:"missing,omitempty"`
	Given   []string `json:"given,omitempty"`
	// ToSend are the missing courses that iSpring has neither accepted nor refused.
	ToSend []string `json:"to_send,omitempty"`
	// Sent are the courses of the latest call, until a listing has shown what came of it.
	Sent []string `json:"sent,omitempty"`
	// SettledAt is when that call can no longer take effect.
	SettledAt time.Time `json:"settled_at,omitzero"`
	// Narrow is set after a refusal that one course or one department may have caused. Each then gets its own call.
	Narrow bool `json:"narrow,omitempty"`
}

// Unfinished reports whether the bot, or Retry, may yet enrol the account.
func (e Enrolment) Unfinished() bool { return e.Status == Enrolling || e.Status == NotEnrolled }

// MayChangeAfter reports whether the latest call may have taken effect too late for a listing that began at listedAt.
func (e Enrolment) MayChangeAfter(listedAt time.Time) bool {
	wait := e.SettledAt.Sub(listedAt)
	// No call takes this long. If one seems to, the clock has been set back.
	return wait > 0 && wait < 2*MaxPause
}

// NextCourses are the courses for the next call.
func (e Enrolment) NextCourses() []string {
	if e.Narrow {
		return e.ToSend[:1]
	}
	return e.ToSend
}

// CoursesAmong returns those of the item's courses that have one of these IDs.
func (it *Item) CoursesAmong(ids []string) []Ref {
	return slices.DeleteFunc(slices.Clone(it.Courses), func(course Ref) bool { return !slices.Contains(ids, course.ID) })
}

// CoursesHadAlready are those that iSpring lists although the bot did not enrol the account in them.
func (it *Item) CoursesHadAlready() []Ref {
	return Without(it.Courses, it.CoursesAmong(slices.Concat(it.Enrolment.Missing, it.Enrolment.Given)))
}

// DescribeMissingCourses says, for a result file, which courses an item that is done lacks. It is empty if it lacks none.
func (it *Item) DescribeMissingCourses() string {
	if !it.Enrolment.Unfinished() {
		return ""
	}
	text := "courses missing: " + Names(it.CoursesAmong(it.Enrolment.Missing))
	if it.Failure.Cause != "" {
		text += " (" + it.Failure.Error() + ")"
	}
	return text
}

// OnlyEnrols reports whether the item leaves an existing account as it is, apart from its courses.
func (it *Item) OnlyEnrols() bool {
	return len(it.Courses) > 0 && it.Before != nil && !it.Before.Inactive && len(it.Changes()) == 0
}

// MayEnrol reports whether r's accounts may be enrolled. Unlike Authorised, it holds while r is Halting, so that the
// accounts which were made before the seats ran out get their courses.
func (r *Request) MayEnrol() bool { return r.State.InProgress() && !r.Restored }

// EnrolmentsOnHold reports whether r's enrolments wait for an approver to resume it after a restore.
func (r *Request) EnrolmentsOnHold() bool { return r.RunOnHold() && r.State != Halting }

func (t *Tally) addEnrolments(s EnrolmentStatus, n int) {
	switch s {
	case Enrolling:
		t.Enrolling += n
	case Enrolled:
		t.Enrolled += n
	case NotEnrolled:
		t.NotEnrolled += n
	}
}

// moveEnrolment changes the status of an item's enrolment, and keeps r's Tally in step.
func (r *Request) moveEnrolment(it *Item, to EnrolmentStatus) {
	r.Tally.addEnrolments(it.Enrolment.Status, -1)
	r.Tally.addEnrolments(to, 1)
	it.Enrolment.Status = to
	it.Enrolment.ToSend = nil
	it.Enrolment.Narrow = false
	it.Attempt = Attempt{}
	it.Failure = Failure{}
}

// startEnrolment hands the runner the courses of an item that is done, for the first time or after Retry.
func (r *Request) startEnrolment(it *Item) {
	if len(it.Courses) == 0 {
		return
	}
	if it.Enrolment.Status == "" {
		it.Enrolment.Missing = IDs(it.Courses)
	}
	r.moveEnrolment(it, Enrolling)
	it.Enrolment.ToSend = slices.Clone(it.Enrolment.Missing)
}

// EnrolmentListed takes in which of an item's courses were missing from a listing that began at listedAt.
// It reports whether a call is to be made. If not, the enrolment has ended or has been put off.
func (r *Request) EnrolmentListed(it *Item, missing []string, listedAt, now time.Time) (send bool) {
	e := &it.Enrolment
	isListed := func(id string) bool { return !slices.Contains(missing, id) }
	e.Missing = missing
	e.ToSend = slices.DeleteFunc(e.ToSend, isListed)
	awaited := slices.DeleteFunc(slices.Clone(e.Sent), isListed)
	e.Given = append(e.Given, withoutIDs(e.Sent, awaited)...)
	if len(awaited) > 0 && e.MayChangeAfter(listedAt) {
		e.Sent = awaited
		r.PutOffEnrolment(it, "iSpring does not list the enrolment yet", now)
		return false
	}
	e.Sent = nil
	if e.SettledAt.After(now) {
		e.SettledAt = now
	}

	switch {
	case len(missing) == 0:
		r.finishEnrolment(it, now)
	case !r.MayEnrol():
		r.FailEnrolment(it, Failure{Cause: EnrolmentStopped}, now)
	case len(e.ToSend) > 0:
		return true
	case it.Failure.Cause != "":
		r.FailEnrolment(it, it.Failure, now)
	default:
		r.FailEnrolment(it, Failure{Cause: EnrolmentUnlisted}, now)
	}
	return false
}

func withoutIDs(ids, others []string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return slices.Contains(others, id) })
}

// SendEnrolment notes that the call for an item's NextCourses is about to be made, and reports whether it may be.
// The caller has just read the account, and found it active.
func (r *Request) SendEnrolment(it *Item, now time.Time) bool {
	if !r.MayEnrol() || it.Enrolment.Status != Enrolling {
		return false
	}
	if it.Inactive {
		// It was created without a seat, and someone has since given it one.
		it.Inactive = false
		r.Tally.Inactive--
	}
	it.Enrolment.Sent = slices.Clone(it.Enrolment.NextCourses())
	it.Enrolment.SettledAt = now.Add(afterNoAnswer)
	it.Attempt.RetryAt = time.Time{}
	return true
}

// EnrolmentAccepted notes that iSpring has accepted the call. Its courses are not sent again, even if they are never listed.
func (it *Item) EnrolmentAccepted(now time.Time) {
	it.Enrolment.ToSend = withoutIDs(it.Enrolment.ToSend, it.Enrolment.Sent)
	it.Enrolment.SettledAt = now.Add(afterAnswer)
	it.Attempt = Attempt{}
}

// EnrolmentRefused notes that iSpring has refused the call. If the call was as narrow as can be, its course is given
// up. Either way a listing comes next, since iSpring does not promise that a refused call does nothing.
func (it *Item) EnrolmentRefused(why string, wasNarrow bool, now time.Time) {
	it.Enrolment.SettledAt = now
	it.Enrolment.Narrow = true
	it.Attempt = Attempt{}
	if wasNarrow {
		it.Enrolment.ToSend = withoutIDs(it.Enrolment.ToSend, it.Enrolment.Sent)
		it.Failure = Failure{EnrolmentRefused, why}
	}
}

// EnrolmentUnsent takes back a call that never reached iSpring.
func (it *Item) EnrolmentUnsent(now time.Time) {
	it.Enrolment.Sent = nil
	it.Enrolment.SettledAt = now
}

// EnrolmentUnclear notes that the call had no clear answer. timedOut is set if the bot stopped waiting for one.
func (it *Item) EnrolmentUnclear(timedOut bool, now time.Time) {
	it.Enrolment.SettledAt = now.Add(afterAnswer)
	if timedOut {
		it.Enrolment.SettledAt = now.Add(afterNoAnswer)
	}
}

// PutOffEnrolment makes one item's enrolment wait, and holds up nothing else. After a day of this it goes to IT.
func (r *Request) PutOffEnrolment(it *Item, why string, now time.Time) {
	r.noteDelay(why, now)
	if overdue := it.Attempt.putOff(now); overdue {
		r.FailEnrolment(it, Failure{EnrolmentUnanswered, why}, now)
	}
}

func (r *Request) finishEnrolment(it *Item, now time.Time) {
	r.moveEnrolment(it, Enrolled)
	outcome := "userId " + it.UserID + " has its " + plural.Of(len(it.Courses), "course")
	if had := len(it.CoursesHadAlready()); had > 0 {
		outcome += "; " + plural.Of(had, "enrolment") + " existed already"
	}
	r.record(Event{Type: EventEnrolled, At: now, Item: it, Outcome: outcome, Note: Names(it.Courses)})
}

// FailEnrolment leaves an item's missing courses to an approver. The item stays done.
func (r *Request) FailEnrolment(it *Item, f Failure, now time.Time) {
	r.moveEnrolment(it, NotEnrolled)
	it.Failure = f
	missing := it.CoursesAmong(it.Enrolment.Missing)
	outcome := plural.Of(len(missing), "course") + " not confirmed for userId " + it.UserID + " (" + string(f.Cause) + ")"
	note := Names(missing)
	if f.Text != "" {
		note += " (" + f.Text + ")"
	}
	r.record(Event{Type: EventNotEnrolled, At: now, Item: it, Outcome: outcome, Note: note})
}
