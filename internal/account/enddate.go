package account

import (
	"slices"
	"time"
)

// EndDate is a day after which the account is to be deactivated. An End date in a form, a Last day and a later date
// are all this.
//
// A record may have several, one for each request that has set one, and the earliest counts. A date is added when its
// request is approved, and an old one is removed only when the request that replaces it is done. So an account is
// never without a date in between, and no date ever has to be put back.
type EndDate struct {
	// Day is written yyyy-mm-dd. At is the moment when that day is over in the time zone Zone.
	Day  string    `json:"day"`
	Zone string    `json:"zone,omitempty"`
	At   time.Time `json:"at"`
	// WarnAt is when to warn the requester. It is zero if they need no warning, or have had it.
	WarnAt time.Time `json:"warn_at,omitzero"`
	// Request is the number of the request that set the date, and Row is the account's row in it.
	Request int64 `json:"request"`
	Row     int   `json:"row"`
	// Unverified is set while the userId rests on an approver's word alone, so that this may be someone else's account.
	Unverified bool `json:"unverified,omitempty"`
	// LeftToIT is set for a date that had already passed, and been put before IT, when the database was upgraded.
	// It brings a card, and no deactivation until an approver presses Retry.
	LeftToIT bool `json:"left_to_it,omitempty"`
	// OnHold is set from a restore of the database until an approver resumes the date. It may have been postponed
	// after the backup, so meanwhile it brings neither a warning nor a deactivation.
	OnHold bool `json:"on_hold,omitempty"`
	// Deactivation is the number of the request that the bot made when the date came, or 0 until then.
	// DeactivationRow is the account's row in it.
	Deactivation    int64 `json:"deactivation,omitempty"`
	DeactivationRow int   `json:"deactivation_row,omitempty"`
}

// HasCome reports whether the date's day is over.
func (d EndDate) HasCome(now time.Time) bool { return !d.At.After(now) }

// callsForDeactivation reports whether the date has come, and the bot should now make a request for it.
func (d EndDate) callsForDeactivation(now time.Time) bool {
	return d.HasCome(now) && d.Deactivation == 0 && !d.OnHold
}

// HoldEndDate puts the date that a request has set on hold, or frees it.
func (r *Record) HoldEndDate(request int64, onHold bool) {
	for i := range r.EndDates {
		if r.EndDates[i].Request == request {
			r.EndDates[i].OnHold = onHold
		}
	}
}

// AddEndDate adds a request's date, in place of any that the same request has set.
func (r *Record) AddEndDate(date EndDate) {
	// A date may have passed by the time that it is approved. Only a later look at the account may spend it.
	r.SeenInactiveAt = time.Time{}
	r.RemoveEndDates(func(d EndDate) bool { return d.Request == date.Request })
	r.EndDates = append(r.EndDates, date)
	slices.SortStableFunc(r.EndDates, func(a, b EndDate) int { return a.At.Compare(b.At) })
}

// BringForward makes the date that a request has set come now, on the day that is today. It reports false if there is
// no such date still ahead.
func (r *Record) BringForward(request int64, today string, now time.Time) bool {
	for _, date := range r.EndDates {
		if date.Request == request && !date.HasCome(now) {
			date.Day = today
			date.At = now
			date.WarnAt = time.Time{}
			r.AddEndDate(date)
			return true
		}
	}
	return false
}

// RemoveEndDates removes the dates for which remove is true, and returns them.
func (r *Record) RemoveEndDates(remove func(EndDate) bool) []EndDate {
	var kept, removed []EndDate
	for _, date := range r.EndDates {
		if remove(date) {
			removed = append(removed, date)
		} else {
			kept = append(kept, date)
		}
	}
	r.EndDates = kept
	return removed
}

// ReplaceEndDates removes those of the dates that a card showed which are still there, and returns them. A date that
// has been brought forward since is not the one that was shown.
func (r *Record) ReplaceEndDates(shown []EndDate) []EndDate {
	return r.RemoveEndDates(func(date EndDate) bool {
		return slices.ContainsFunc(shown, func(s EndDate) bool { return s.Request == date.Request && !date.At.Before(s.At) })
	})
}

// SpendEndDates removes the dates that have come and after which the account was seen inactive, and returns them.
func (r *Record) SpendEndDates() []EndDate { return r.RemoveEndDates(r.isSpent) }

func (r *Record) isSpent(date EndDate) bool {
	return date.Deactivation != 0 && !date.Unverified && date.HasCome(r.SeenInactiveAt)
}

// TakeWarnings returns the dates of which the requester is to be warned now, and notes that they have been.
// A date that has already come needs no warning, and nor does one on an inactive account.
func (r *Record) TakeWarnings(now time.Time) []EndDate {
	var near []EndDate
	for i := range r.EndDates {
		date := &r.EndDates[i]
		if date.OnHold || date.WarnAt.IsZero() || date.WarnAt.After(now) {
			continue
		}
		date.WarnAt = time.Time{}
		if !date.HasCome(now) && r.Status != Inactive {
			near = append(near, *date)
		}
	}
	return near
}

// NextDeactivation finds the earliest date that has come, and for which the bot has yet to make a request.
func (r *Record) NextDeactivation(now time.Time) (EndDate, bool) {
	for _, date := range r.EndDates {
		if date.callsForDeactivation(now) {
			return date, true
		}
	}
	return EndDate{}, false
}

// StartDeactivation notes that a row of a request acts on the NextDeactivation, and returns the dates that it serves.
// Those are all that have come and need the same treatment, so that one call does for them all.
func (r *Record) StartDeactivation(request int64, row int, now time.Time) []EndDate {
	first, _ := r.NextDeactivation(now)
	var served []EndDate
	for i := range r.EndDates {
		date := &r.EndDates[i]
		alike := date.Unverified == first.Unverified && date.LeftToIT == first.LeftToIT
		if date.callsForDeactivation(now) && alike {
			date.Deactivation = request
			date.DeactivationRow = row
			served = append(served, *date)
		}
	}
	return served
}

// ShownEndDates are the dates that forms and cards show: all that are known to be about this account.
func (r *Record) ShownEndDates() []EndDate {
	return slices.DeleteFunc(slices.Clone(r.EndDates), func(d EndDate) bool { return d.Unverified })
}

// AwaitsDeactivation reports whether any date is left for which the bot made the request with this number.
func (r *Record) AwaitsDeactivation(request int64) bool {
	return slices.ContainsFunc(r.EndDates, func(d EndDate) bool { return d.Deactivation == request })
}

// DueAt is when the end dates next need attention: to warn of one, to act on one, or to remove one that is spent.
// It is zero if they need none.
func (r *Record) DueAt() time.Time {
	var due time.Time
	for _, date := range r.EndDates {
		if date.OnHold {
			continue
		}
		if date.Deactivation != 0 && !r.isSpent(date) {
			continue // its request is at work, or is with IT
		}
		at := date.At
		if !date.WarnAt.IsZero() {
			at = date.WarnAt
		}
		if due.IsZero() || at.Before(due) {
			due = at
		}
	}
	return due
}
