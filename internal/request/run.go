package request

import (
	"strings"
	"time"
	"unicode"
)

const (
	// GiveUpAfter is how long iSpring may stay silent before the request goes to IT.
	GiveUpAfter = 24 * time.Hour
	// MaxPause is the longest wait between two tries, unless iSpring asks for more.
	MaxPause = time.Minute
	// maxRepeats of one answer make it a refusal, whatever code it came with.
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

func pauseAfter(tries int) time.Duration { return min(time.Second<<min(tries, 10), MaxPause) }

func (r *Request) tallyOf(it *Item) *Tally {
	if it.Ending {
		return &r.Endings
	}
	return &r.Tally
}

func (r *Request) move(it *Item, to Status) {
	r.tallyOf(it).Add(it.Status, -1)
	r.tallyOf(it).Add(to, 1)
	it.Status = to
}

// DueAt is when an item next needs the runner, given that it may be applied. It is zero for never.
func (r *Request) DueAt(it *Item) time.Time {
	var at time.Time
	switch {
	case it.Status != Waiting && !it.Status.InFlight():
		return time.Time{}
	case !it.Attempt.RetryAt.IsZero():
		at = it.Attempt.RetryAt
	case it.NeedsWarning():
		at = it.Dates.WarnAt
	case it.Status == Waiting:
		at = r.rulesOf(it).at(it.Dates)
	}
	if at.IsZero() {
		return AtOnce
	}
	return at
}

// NeedsWarning reports whether the item is an ending of which the requester has yet to be warned.
func (it *Item) NeedsWarning() bool { return it.Ending && it.Status == Waiting && !it.Warned }

// Scheduled reports whether r is approved and waits for a date.
func (r *Request) Scheduled() bool { return r.State == Approved && !r.ScheduledFor.IsZero() }

// Start ends the wait for a date.
func (r *Request) Start(now time.Time) {
	if r.Scheduled() && reached(r.ScheduledFor, now) {
		r.ScheduledFor = time.Time{}
		r.record(Event{Type: EventStarted, At: now, Outcome: "its date has come"})
	}
}

// Authorised reports whether r's own items may be applied: it has its approvals, and nothing has stopped it.
func (r *Request) Authorised() bool {
	return r.State == Approved && !r.Withdrawn && len(r.Approvals) >= r.Needed && r.Halt.Cause == ""
}

// MayApply reports whether an item may be carried out. Nothing else lets iSpring be changed.
func (r *Request) MayApply(it *Item) bool {
	return it.Ending && it.SupersededBy == 0 || !it.Ending && r.Authorised()
}

// Send notes that an item's call is about to be made, and reports whether it may be.
// observed says that iSpring has just been read, and the item is not yet as asked.
func (r *Request) Send(it *Item, observed bool, now time.Time) bool {
	if !r.MayApply(it) || !r.ActionOf(it).Known() {
		return false
	}
	// The date of an item that has been sent before has come, even if the clock has since been set back.
	if due := it.Status == Checking || it.Status == Waiting && !r.rulesOf(it).at(it.Dates).After(now); !due {
		return false
	}
	if it.Status == Waiting {
		r.move(it, Sending)
	}
	a := &it.Attempt
	if a.First.IsZero() {
		a.First = now
	}
	a.Last, a.RetryAt, a.Resend, a.Observed = now, time.Time{}, false, a.Observed || observed
	return true
}

// Unsent takes back an item whose calls certainly did nothing.
func (r *Request) Unsent(it *Item) {
	if r.skipIfSuperseded(it) {
		return
	}
	a := &it.Attempt
	if a.Observed = false; a.Tries == 0 {
		*a = Attempt{Answer: a.Answer, Repeats: a.Repeats}
	}
	r.move(it, Waiting)
}

// Doubt notes a call with no clear answer.
func (r *Request) Doubt(it *Item, why string, now time.Time) {
	if it.Status == Sending {
		r.move(it, Checking)
		r.record(Event{Type: EventUnclear, At: now, Item: it, Outcome: "no clear answer from iSpring; looking at what became of it", Note: why})
	}
}

// RetryLater puts one item off, behind those that have not been tried. After a day of this it goes to IT.
func (r *Request) RetryLater(it *Item, why string, now time.Time) {
	a := &it.Attempt
	if a.Tries == 0 {
		a.Since = now
	}
	a.RetryAt = now.Add(pauseAfter(a.Tries))
	a.Tries++
	r.noteDelay(why, now)
	if now.Sub(a.Since) >= GiveUpAfter {
		r.GiveUpOn(it, why, now)
	}
}

// Heard counts what iSpring said in place of yes or no. answer is the zero value if it said nothing.
func (a *Attempt) Heard(answer Failure) {
	if !sameAnswer(a.Answer.Text, answer.Text) {
		a.Repeats = 0
	}
	if a.Answer = answer; answer.Cause != "" {
		a.Repeats++
	}
}

// sameAnswer disregards words with digits, since a fault may quote a time or a trace ID.
func sameAnswer(a, b string) bool {
	steady := func(text string) (kept string) {
		for word := range strings.FieldsSeq(text) {
			if !strings.ContainsFunc(word, unicode.IsDigit) {
				kept += word + " "
			}
		}
		return kept
	}
	return steady(a) == steady(b)
}

// Repeated reports whether iSpring has given one answer so often that it is a refusal.
func (a Attempt) Repeated() bool { return a.Repeats >= maxRepeats }

// Refusal is why iSpring will not take the item's call, after an earlier one that settled nothing. It may be the zero value.
func (it *Item) Refusal() Failure {
	if it.Failure.Cause == "" && it.Attempt.Repeated() {
		return it.Attempt.Answer
	}
	return it.Failure
}

// again is a fresh count of tries, with the evidence of the earlier calls.
func (a Attempt) again() Attempt { return Attempt{First: a.First, Last: a.Last, Observed: a.Observed} }

// Applied records that iSpring has accepted an item's call. how says how that was learnt, if not from the answer.
func (r *Request) Applied(it *Item, userID, how string, now time.Time) {
	it.UserID, it.DoneAt, it.Failure, it.Attempt, it.SupersededBy = userID, now, Failure{}, Attempt{}, 0
	r.move(it, Unverified)
	r.Backoff, r.Delayed = Backoff{}, false
	if rules := r.rulesOf(it); rules.makesAccount {
		r.record(Event{Type: rules.done, At: now, Item: it, Outcome: "userId " + userID + how})
	}
	if it.PasswordSource == Generated {
		r.PasswordsUntil = now.Add(passwordLife)
	}
}

// Finish records that an item is as it was approved. how is added to its event.
func (r *Request) Finish(it *Item, how string, now time.Time) {
	if it.Unneeded = it.Status == Waiting && !it.NewEnd && !it.Altered; it.Status != Unverified {
		r.Applied(it, it.UserID, how, now)
	}
	it.Attempt, it.Profile = Attempt{}, nil
	r.move(it, ItemDone)
	r.addEnding(it)
	r.EndingsNews = r.EndingsNews || it.Ending
	if rules := r.rulesOf(it); rules.done != "" && !rules.makesAccount {
		if it.Unneeded {
			how = " was so already, and nothing was changed"
		}
		r.record(Event{Type: rules.done, At: now, Item: it, Outcome: "userId " + it.UserID + how})
	}
}

// Fail records that an item was not carried out, or that it cannot be told. A cause that every
// further item would meet stops the run.
func (r *Request) Fail(it *Item, f Failure, now time.Time) {
	if r.skipIfSuperseded(it) {
		return
	}
	it.Failure, it.Attempt = f, it.Attempt.again()
	if f.Cause == CannotTell {
		r.move(it, NeedsApprover)
	} else {
		it.Profile = nil
		r.move(it, ItemFailed)
	}
	it.Altered = it.Altered || f.Cause == PartlyDone || f.Cause == SideEffect
	// Only an action's last call has side effects.
	grantsFirst := r.rulesOf(it).grantsFirst
	if gaveAccess := f.Cause == SideEffect || f.Cause == PartlyDone && grantsFirst; gaveAccess && it.DoneAt.IsZero() {
		it.DoneAt = now
	}
	// Access that was or may have been given must end on its date, whatever becomes of the rest.
	if grantsFirst && (it.Altered || f.Cause == CannotTell) {
		r.addEnding(it)
	}
	if f.Cause.haltsRun() && !it.Ending {
		r.Halt = f
	}
	r.EndingsNews = r.EndingsNews || it.Ending
	r.record(Event{Type: r.rulesOf(it).failed, At: now, Item: it, Outcome: string(f.Cause), Note: f.Text})
}

// GiveUpOn hands IT an item that iSpring has not answered for too long.
func (r *Request) GiveUpOn(it *Item, why string, now time.Time) {
	if it.Status == Waiting {
		r.Fail(it, Failure{Unreachable, why}, now)
	} else {
		r.Fail(it, Failure{CannotTell, why}, now)
	}
}

func (r *Request) noteDelay(why string, now time.Time) {
	if !r.Delayed {
		r.Delayed = true
		r.record(Event{Type: EventDelayed, At: now, Outcome: "waiting for iSpring; the bot keeps trying", Note: why})
	}
}

// Delay puts off every item, for at least atLeast, and reports false once iSpring has been silent too long.
// The request's own items are then halted.
func (r *Request) Delay(why string, atLeast time.Duration, now time.Time) bool {
	b := &r.Backoff
	if b.Tries == 0 {
		b.Since = now
	}
	r.noteDelay(why, now)
	if now.Sub(b.Since) >= GiveUpAfter {
		if r.State == Approved && !r.Scheduled() {
			r.Halt = Failure{Unreachable, why}
		}
		return false
	}
	b.Until = now.Add(max(pauseAfter(b.Tries), min(atLeast, time.Hour)))
	b.Tries++
	return true
}

// Hold notes why nothing may be sent until an operator acts, or, with "", that it may be again.
func (r *Request) Hold(why string, now time.Time) {
	if r.Held == "" && why != "" {
		r.record(Event{Type: EventHeld, At: now, Outcome: why})
	}
	r.Held = why
}

// Outlook is when a request's items next need the runner, leaving out those that wait and may not be applied.
// A time is zero if none does.
type Outlook struct {
	// Untried covers its own items that wait for their first call, and Tried its others.
	Untried, Tried time.Time
	Endings        time.Time
}

// Settle plans the next step, and ends or reports a run that has nothing left to do for now.
func (r *Request) Settle(o Outlook, p Policy, now time.Time) {
	r.ItemsAt = earliest(o.Untried, o.Tried, o.Endings)
	if !reached(r.ItemsAt, now) {
		r.Held = "" // nothing is due, so nothing is held
	}
	endingsBusy := r.Endings.InFlight() > 0 || reached(o.Endings, now)
	if r.EndingsNews && !endingsBusy {
		if r.EndingsNews = false; r.Many() {
			r.record(Event{Type: EventEndsReached, At: now, Outcome: "end dates: " + r.Endings.Describe("deactivated")})
		}
	}
	if !o.Tried.IsZero() || reached(o.Untried, now) {
		return
	}
	if !endingsBusy {
		r.Backoff = Backoff{}
		r.Delayed = r.Delayed && !o.Endings.IsZero() && o.Endings.Sub(now) <= MaxPause
	}
	switch {
	case r.State != Approved && !r.Draining:
	case o.Untried.IsZero():
		r.endRun(p, now)
	case !r.Scheduled() && r.Tally.Finished() > 0:
		r.record(Event{Type: EventPaused, At: now, Outcome: r.Progress() + "; the rest have later dates"})
		fallthrough
	default:
		r.ScheduledFor = o.Untried
	}
}

func (r *Request) endRun(p Policy, now time.Time) {
	e := Event{At: now, Outcome: r.Progress()}
	r.Draining, r.ScheduledFor = false, time.Time{}
	switch {
	case r.Withdrawn && r.Tally.NeedsApprover == 0:
		e.Type, r.State = EventStopped, Cancelled
		r.record(e)
	case r.Tally.Done == r.Tally.Total():
		e.Type, r.Halt = EventDone, Failure{}
		r.close(Done, e)
	default:
		if r.Halt.Cause != "" {
			e.Outcome += " (" + string(r.Halt.Cause) + ")"
		}
		e.Type, r.State = EventFailed, Failed
		// Only an approver can close a request whose outcome is unknown.
		if r.Tally.NeedsApprover == 0 {
			r.ExpireAt = now.Add(p.ExpireAfter)
		}
		r.record(e)
	}
}
