package request

import (
	"fmt"
	"time"
)

// passwordLife is how long a generated password can be shown after its account is made.
const passwordLife = 7 * 24 * time.Hour

// NextDue is when r next needs attention, or the zero time if it never will.
func (r *Request) NextDue() time.Time {
	items := r.ItemsAt
	if !items.IsZero() && r.Backoff.Until.After(items) {
		items = r.Backoff.Until
	}
	return earliest(items, r.RemindAt, r.ExpireAt, r.PasswordsUntil, r.CheckEndDatesAt)
}

// ChecksEndDates reports whether it is time to learn whether r's end dates can go.
func (r *Request) ChecksEndDates(now time.Time) bool { return reached(r.CheckEndDatesAt, now) }

// earliest returns the earliest of the times that are not zero, or zero if all are.
func earliest(times ...time.Time) (first time.Time) {
	for _, t := range times {
		if t.IsZero() {
			continue
		}
		if first.IsZero() || t.Before(first) {
			first = t
		}
	}
	return first
}

// FollowClock corrects r's timers if the machine's clock has been set back since r was saved. It moves each back by
// as much, so that a wait of a minute does not become one of a day. Start and end dates stay as they are.
func (r *Request) FollowClock(now time.Time) {
	back := now.Sub(r.SavedAt)
	if back >= 0 {
		return
	}
	for _, t := range []*time.Time{&r.RemindAt, &r.ExpireAt, &r.PasswordsUntil, &r.CheckEndDatesAt, &r.Backoff.Since, &r.Backoff.Until} {
		if !t.IsZero() {
			*t = t.Add(back)
		}
	}
	r.SavedAt = now
	if !r.ItemsAt.IsZero() {
		r.ItemsAt = AtOnce
	}
}

// reached reports whether t is set and has come.
func reached(t, now time.Time) bool { return !t.IsZero() && !t.After(now) }

// Tick acts on r's timers: it lets the request expire, sends a reminder, or erases the passwords. After a long
// stop it acts once, not once for each missed moment.
func (r *Request) Tick(p Policy, now time.Time) {
	switch {
	case reached(r.ExpireAt, now):
		outcome := "nobody decided in time"
		if r.State == Failed {
			outcome = "nobody had it tried again in time; " + r.Progress()
		}
		if r.AwaitsAnswer() {
			outcome += ", and the requester had not answered a question"
		}
		r.close(Expired, Event{Type: EventExpired, At: now, Outcome: outcome})
	case reached(r.RemindAt, now) && r.AwaitsAnswer():
		r.remindRequester(p, now)
	case reached(r.RemindAt, now):
		r.remindApprovers(p, now)
	}
	if reached(r.PasswordsUntil, now) {
		r.dropPasswords(Event{At: now, Outcome: "a week has passed"})
	}
}

func (r *Request) remindApprovers(p Policy, now time.Time) {
	r.Reminders++
	r.RemindAt = nextReminder(p, r.Reminders, now)
	outcome := fmt.Sprintf("reminder %d to the approvers", r.Reminders)
	if r.Escalated() {
		outcome += ", to whom it is escalated from the route " + r.Route.Channel
	}
	r.record(Event{Type: EventReminded, At: now, Outcome: outcome})
}

// nextReminder is when to remind someone who has had so many reminders. Each wait is twice the last.
func nextReminder(p Policy, sent int, now time.Time) time.Time {
	next := now.Add(p.RemindAfter << min(sent, 16))
	if !next.After(now) {
		return time.Time{} // the wait has overflowed
	}
	return next
}

// dropPasswords ends the time in which the generated passwords can be shown. The caller erases them on seeing the
// event.
func (r *Request) dropPasswords(e Event) {
	r.PasswordsUntil = time.Time{}
	e.Type = EventPasswordGone
	r.record(e)
}

// CheckPasswords refuses anyone who does not act for the requester, and everyone once the passwords have been erased.
func (r *Request) CheckPasswords(by Actor, now time.Time) error {
	if err := by.CheckMember(); err != nil {
		return err
	}
	if !r.ActsForRequester(by) {
		return refuse("Only the requester can see the password.")
	}
	if !r.PasswordsUntil.After(now) {
		return refuse("The password has been erased. IT can set a new one in iSpring.")
	}
	return nil
}

// ShowPasswords lets the requester see generated passwords, and nobody else until they have left.
func (r *Request) ShowPasswords(by Actor, now time.Time) error {
	if err := r.CheckPasswords(by, now); err != nil {
		return err
	}
	r.TakeOver(by, now)
	r.record(Event{Type: EventPasswordShown, At: now, By: by.Person, Outcome: "in a modal that only " + r.titleOf(by) + " sees"})
	return nil
}

// ConfirmPasswords has the generated passwords erased, because the requester says that they have them. The argument
// seen is how many accounts existed when they looked. If more have been created since, it refuses.
func (r *Request) ConfirmPasswords(by Actor, seen int, now time.Time) error {
	if err := r.CheckPasswords(by, now); err != nil {
		return err
	}
	if seen != r.Tally.Applied() {
		return refuse("More accounts have been created since you looked, so nothing was erased. Look at the passwords again.")
	}
	r.dropPasswords(Event{At: now, By: by.Person, Outcome: r.titleOf(by) + " has it"})
	return nil
}
