package request

import "time"

// EventSignedInSince says that an idle account was not deactivated, because someone signed in to it after the request.
const EventSignedInSince EventType = "signed_in_since"

// HasSignedInSince reports whether lastLogin, as iSpring gives it now, is a later sign-in than the item's card showed.
func (it *Item) HasSignedInSince(lastLogin time.Time) bool {
	// One of iSpring's APIs may give only the day of the sign-in for which the other gives the time.
	const sameSignIn = 24 * time.Hour
	return lastLogin.Sub(it.Before.LastLogin) >= sameSignIn
}

// SkipSignedIn ends the deactivation of an idle account that has been used since the request was made.
func (r *Request) SkipSignedIn(it *Item, now time.Time) {
	r.CallOff(it)
	r.Tally.SignedIn++
	outcome := "userId " + it.UserID + " is no longer idle, so it was skipped and stays active"
	r.record(Event{Type: EventSignedInSince, At: now, Item: it, Outcome: outcome})
}

// SkippedForSignIn reports whether SkipSignedIn has ended the item. Nothing else calls off one that is OnlyIfIdle,
// since it has no Last day.
func (it *Item) SkippedForSignIn() bool { return it.OnlyIfIdle && it.Status == CalledOff }
