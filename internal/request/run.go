package request

import (
	"strings"
	"time"
	"unicode"

	"github.com/registrar/registrar/internal/account"
)

// This file moves single items between their statuses, as the runner makes their calls. progress.go does the same for
// the request as a whole.

const (
	// GiveUpAfter is how long iSpring may stay silent before the request goes to IT.
	GiveUpAfter = 24 * time.Hour
	// MaxPause is the longest wait between two tries, unless iSpring asks for more.
	MaxPause = time.Minute
	// maxRepeats is how often iSpring may give the same unclear answer before the bot takes it for a refusal.
	maxRepeats = 3
)

// AtOnce is the time of work that waits for nothing. It stays in the past however the clock is set.
var AtOnce = time.UnixMilli(1).UTC()

// Backoff is the state of a wait for iSpring as a whole. One item's own wait is in its Attempt.
type Backoff struct {
	Since time.Time `json:"since"`
	Tries int       `json:"tries"`
	Until time.Time `json:"until"`
}

// pauseAfter is the wait before the next try: a second, doubled for each earlier try, up to MaxPause.
func pauseAfter(tries int) time.Duration { return min(time.Second<<min(tries, 10), MaxPause) }

// move changes an item's status, and keeps r's Tally in step.
func (r *Request) move(it *Item, to Status) {
	r.Tally.Add(it.Status, -1)
	r.Tally.Add(to, 1)
	it.Status = to
}

// DueAt is when an item next needs the runner, given that the request is authorised. It is zero for never.
func (r *Request) DueAt(it *Item) time.Time {
	switch {
	case it.Status != Waiting && !it.Status.InFlight() && it.Enrolment.Status != Enrolling:
		return time.Time{}
	case r.WaitsForLastDay(it):
		return time.Time{}
	case !it.Attempt.RetryAt.IsZero():
		return it.Attempt.RetryAt
	case it.Status == Waiting && !it.Dates.StartAt.IsZero():
		return it.Dates.StartAt
	}
	return AtOnce
}

// TakeOutcomes returns the items that have reached an outcome since the last call, each as it then was. The caller
// brings their accounts' records up to date in the same transaction.
func (r *Request) TakeOutcomes() []Item {
	outcomes := r.outcomes
	r.outcomes = nil
	return outcomes
}

// Send notes that an item's call is about to be made, and reports whether it may be.
// observed says that iSpring has just been read, and the item is not yet as asked.
func (r *Request) Send(it *Item, observed bool, now time.Time) bool {
	if !r.Authorised() || !r.Action.Known() {
		return false
	}
	// An item that is Checking has been sent before, so its date has come, even if the clock has since been set back.
	dateHasCome := it.Status == Waiting && !it.Dates.StartAt.After(now) && !r.HasLastDay(it)
	if it.Status != Checking && !dateHasCome {
		return false
	}
	if it.Status == Waiting {
		r.move(it, Sending)
	}
	attempt := &it.Attempt
	if attempt.First.IsZero() {
		attempt.First = now
	}
	attempt.Last = now
	attempt.RetryAt = time.Time{}
	attempt.Resend = false
	attempt.Observed = attempt.Observed || observed
	return true
}

// Unsent takes back an item whose calls certainly did nothing.
func (r *Request) Unsent(it *Item) {
	it.Intent = account.Access{}
	it.Attempt.Observed = false
	// An item that is being retried keeps its times, so that the bot still gives up on it after a day.
	if it.Attempt.Tries == 0 {
		it.Attempt = Attempt{Answer: it.Attempt.Answer, Repeats: it.Attempt.Repeats}
	}
	r.move(it, Waiting)
}

// Doubt notes that an item's first call has had no clear answer, so that the runner must look at what became of it.
// It does nothing unless the item is Sending.
func (r *Request) Doubt(it *Item, why string, now time.Time) {
	if it.Status == Sending {
		r.move(it, Checking)
		r.record(Event{Type: EventUnclear, At: now, Item: it, Outcome: "no clear answer from iSpring; looking at what became of it", Note: why})
	}
}

// RetryLater puts one item off, behind those that have not been tried. After a day of this it goes to IT.
func (r *Request) RetryLater(it *Item, why string, now time.Time) {
	r.noteDelay(why, now)
	if overdue := it.Attempt.putOff(now); overdue {
		r.GiveUpOn(it, why, now)
	}
}

// putOff sets the time of the next try, and reports whether the tries have gone on for too long.
func (a *Attempt) putOff(now time.Time) (overdue bool) {
	if a.Tries == 0 {
		a.Since = now
	}
	a.RetryAt = now.Add(pauseAfter(a.Tries))
	a.Tries++
	return now.Sub(a.Since) >= GiveUpAfter
}

// Heard notes what iSpring said to a call in place of yes or no, and counts how many times in a row it has said that.
// answer is the zero value if it said nothing.
func (a *Attempt) Heard(answer Failure) {
	if !sameAnswer(a.Answer.Text, answer.Text) {
		a.Repeats = 0
	}
	a.Answer = answer
	if answer.Cause != "" {
		a.Repeats++
	}
}

// sameAnswer disregards words with digits, since a fault may quote a time or a trace ID.
func sameAnswer(a, b string) bool {
	withoutNumbers := func(text string) (kept string) {
		for word := range strings.FieldsSeq(text) {
			if !strings.ContainsFunc(word, unicode.IsDigit) {
				kept += word + " "
			}
		}
		return kept
	}
	return withoutNumbers(a) == withoutNumbers(b)
}

// Repeated reports whether iSpring has given one answer so often that it is a refusal.
func (a Attempt) Repeated() bool { return a.Repeats >= maxRepeats }

// Refusal returns iSpring's reason for refusing to repeat a call whose first try had no clear answer. An unclear answer
// that keeps coming back counts as a refusal too. It returns the zero value if there has been no refusal.
func (it *Item) Refusal() Failure {
	if it.Failure.Cause == "" && it.Attempt.Repeated() {
		return it.Attempt.Answer
	}
	return it.Failure
}

// again returns the attempt with its count of tries reset. It keeps the times of the earlier calls and Observed, by
// which the runner tells whether an account that turns up is the bot's own.
func (a Attempt) again() Attempt { return Attempt{First: a.First, Last: a.Last, Observed: a.Observed} }

// Applied records that iSpring has accepted an item's call. If that was not learnt from the call's answer, the argument
// how says in what way, for the audit trail.
func (r *Request) Applied(it *Item, userID, how string, now time.Time) {
	it.UserID = userID
	it.DoneAt = now
	it.Failure = Failure{}
	it.Attempt = Attempt{}
	r.move(it, Unverified)
	r.Backoff = Backoff{}
	if r.State == Delayed {
		r.State = Approved
	}
	if r.Action.MakesAccount() {
		r.record(Event{Type: r.rules().done, At: now, Item: it, Outcome: "userId " + userID + how})
		r.outcomes = append(r.outcomes, *it)
	}
	if it.PasswordSource == Generated {
		r.PasswordsUntil = now.Add(passwordLife)
	}
}

// Finish records that an item is as it was approved. The text in how is added to its event.
func (r *Request) Finish(it *Item, how string, now time.Time) {
	movesEndDate := it.ReplacesEndDates && !it.Before.Inactive
	it.Unneeded = it.Status == Waiting && !it.Altered && !movesEndDate
	if it.Status != Unverified {
		r.Applied(it, it.UserID, how, now)
	}
	it.Attempt = Attempt{}
	it.Profile = nil
	r.move(it, ItemDone)
	r.startEnrolment(it)
	r.outcomes = append(r.outcomes, *it)

	e := Event{Type: r.rules().done, At: now, Item: it, Outcome: "userId " + it.UserID + how}
	switch {
	case r.Action.MakesAccount():
		return // Applied has recorded the event
	case it.OnlyEnrols():
		r.Tally.Unneeded++
		return // the enrolment has an event of its own
	case it.Unneeded:
		r.Tally.Unneeded++
		e.Outcome = "userId " + it.UserID + " was so already, and nothing was changed"
	case r.PostponedLastDay(it):
		r.Tally.Postponed++
		e.Type = EventEndMoved
		e.Outcome = "the last day of userId " + it.UserID + " is now " + it.Dates.End
	}
	r.record(e)
}

// PostponedLastDay reports whether the item is a deactivation that only gives its account a later Last day.
func (r *Request) PostponedLastDay(it *Item) bool {
	return r.rules().deactivates && it.ReplacesEndDates
}

// Fail records that an item was not carried out, or that it cannot be told. A cause that every
// further item would meet stops the run. The caller has cut the item's Intent down to what took effect.
func (r *Request) Fail(it *Item, f Failure, now time.Time) {
	it.Failure = f
	it.Attempt = it.Attempt.again()
	if f.Cause == CannotTell {
		r.move(it, NeedsApprover)
	} else {
		it.Profile = nil
		r.move(it, ItemFailed)
	}
	if f.Cause == PartlyDone || f.Cause == SideEffect {
		it.Altered = true
	}
	if f.Cause.haltsRun() {
		r.halt(f)
	}
	r.outcomes = append(r.outcomes, *it)
	r.record(Event{Type: r.rules().failed, At: now, Item: it, Outcome: string(f.Cause), Note: f.Text})
}

// GiveUpOn hands IT an item that iSpring has not answered for too long.
func (r *Request) GiveUpOn(it *Item, why string, now time.Time) {
	if it.Status == Waiting {
		r.Fail(it, Failure{Unreachable, why}, now)
	} else {
		r.Fail(it, Failure{CannotTell, why}, now)
	}
}
