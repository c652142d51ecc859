package account

import "time"

// Change is what a reading has shown of an account, with no request behind it. The zero value means nothing to report.
type Change struct {
	Appeared, Vanished       bool
	Reactivated, Deactivated bool
	Roles                    RoleChange
	// WasAdministrator and IsAdministrator describe the account before and after.
	WasAdministrator, IsAdministrator bool
}

// IsZero reports whether there is nothing to report.
func (c Change) IsZero() bool {
	return !c.Appeared && !c.Vanished && !c.Reactivated && !c.Deactivated && c.Roles.IsZero()
}

// Alarming reports whether the change gave, widened or revived an administrative role.
func (c Change) Alarming() bool {
	return c.IsAdministrator && (c.Appeared || c.Reactivated || c.Roles.Widens())
}

// Read brings the record into line with a reading of the account, made at a time, and returns what no request
// accounts for. An account that is new to the record gets the origin firstSeen.
func (r *Record) Read(reading Access, firstSeen OriginKind, at time.Time) Change {
	if r.Exists() {
		r.settleUnconfirmed(reading)
		return r.readAgain(reading, at)
	}
	origin := Origin{Kind: firstSeen, At: at}
	r.Access = reading
	r.StatusOrigin = origin
	r.RolesOrigin = origin
	r.settleUnconfirmed(reading)
	// A role that a request has just given is no cause for alarm, although someone else made the account.
	return Change{Appeared: true, IsAdministrator: reading.Roles.Administrative() && r.RolesOrigin == origin}
}

// settleUnconfirmed credits a request with as much of its unconfirmed work as a reading shows.
func (r *Record) settleUnconfirmed(reading Access) {
	work := r.Unconfirmed
	r.Unconfirmed = nil
	if work == nil || work.TypedRow != 0 {
		return
	}
	shown := work.Access.ShownIn(reading)
	rolesOrigin := r.RolesOrigin
	r.Confirm(shown, work.Origin)
	if work.Access.Roles.Known() && !shown.Roles.Known() {
		r.RolesOrigin = rolesOrigin // the account is active again, but with other roles than the request gave back
	}
}

// readAgain is Read for an account that the record already knows.
func (r *Record) readAgain(reading Access, at time.Time) Change {
	c := Change{
		Reactivated:      r.Status == Inactive && reading.Status == Active,
		Deactivated:      r.Status == Active && reading.Status == Inactive,
		Roles:            r.Roles.Compare(reading.Roles),
		WasAdministrator: r.Roles.Administrative(),
	}
	outside := Origin{Kind: OutsideRegistrar, At: at}
	if r.Status != reading.Status {
		r.StatusOrigin = outside
	}
	if c.Deactivated {
		r.SeenInactiveAt = at
	}
	switch {
	case c.Reactivated || c.Roles.Widens():
		r.noteRolesGiven(outside)
	case r.RolesOrigin.Kind == ByRequest && r.Roles.mayHaveLeftOut(reading.Roles):
		// The request gave one role. Nothing says who gave the others.
		r.noteRolesGiven(Origin{Kind: UnknownOrigin, At: at})
	}
	r.Status = reading.Status
	r.DepartmentID = reading.DepartmentID
	if !c.Roles.IsZero() || r.Roles.lessDetailedThan(reading.Roles) {
		r.Roles = reading.Roles
	}
	c.IsAdministrator = r.Roles.Administrative()
	return c
}

// Vanish records that iSpring no longer has the account. Its end dates stay: an API key that has lost sight of an
// account gets the same answer, so IT must still hear of a date that cannot be kept.
func (r *Record) Vanish() Change {
	r.Status = Gone
	r.Unconfirmed = nil
	return Change{Vanished: true}
}
