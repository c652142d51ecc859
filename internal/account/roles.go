package account

import (
	"slices"
	"strings"
)

// RoleKind is one of iSpring's families of roles. The values are stored.
type RoleKind string

// The kinds of role. Publisher is the API's name for Course Author. Owner can be read, but never given.
const (
	Owner           RoleKind = "owner"
	AccountAdmin    RoleKind = "administrator"
	DepartmentAdmin RoleKind = "department_administrator"
	CustomRole      RoleKind = "custom"
	Publisher       RoleKind = "publisher"
	Supervisor      RoleKind = "supervisor"
	Learner         RoleKind = "learner"
)

var strongestFirst = []RoleKind{Owner, AccountAdmin, DepartmentAdmin, CustomRole, Publisher, Supervisor, Learner}

// Rank orders the kinds: the stronger a kind, the lower its rank.
func (k RoleKind) Rank() int { return slices.Index(strongestFirst, k) }

// Role is one role that an account holds.
type Role struct {
	// ID is empty where iSpring names only the kind.
	ID   string   `json:"id,omitempty"`
	Kind RoleKind `json:"kind"`
	// Manages are the IDs of the departments that the role manages. It is empty if iSpring did not say.
	Manages []string `json:"manages,omitempty"`
}

func (r Role) administrative() bool { return r.Kind != Learner }

// sameAs compares only what both sides tell, since one API names a role's ID and the other may name just its kind.
func (r Role) sameAs(other Role) bool {
	if r.ID != "" && other.ID != "" {
		return strings.EqualFold(r.ID, other.ID)
	}
	if r.Kind == other.Kind {
		return true
	}
	if r.ID == "" && other.ID == "" {
		return false
	}
	if r.managesEverything() && other.managesEverything() {
		return true
	}
	// SOAP calls Publisher and Supervisor "custom", and so does the bot for any role that it cannot tell.
	eitherIsCustom := r.Kind == CustomRole || other.Kind == CustomRole
	return eitherIsCustom && r.limited() && other.limited()
}

func (r Role) managesEverything() bool { return r.Kind == Owner || r.Kind == AccountAdmin }

// limited reports whether the role is administrative, but does not cover the whole of iSpring.
func (r Role) limited() bool { return r.administrative() && !r.managesEverything() }

// managesMoreThan reports whether r manages a department that other does not, as far as both say.
func (r Role) managesMoreThan(other Role) bool {
	if len(other.Manages) == 0 {
		return false
	}
	for _, id := range r.Manages {
		isSame := func(otherID string) bool { return strings.EqualFold(id, otherID) }
		if !slices.ContainsFunc(other.Manages, isSame) {
			return true
		}
	}
	return false
}

// Roles is the whole set of an account's roles. A real administrator holds three or more, because iSpring adds
// Course Author to every administrator, and Supervisor to anyone who is named as one.
type Roles struct {
	// Held is empty if iSpring did not say. Its order means nothing.
	Held []Role `json:"held,omitempty"`
	// MainOnly is set where iSpring named one role and no more, so that the account may hold others.
	MainOnly bool `json:"main_only,omitempty"`
}

// Known reports whether iSpring has named any role.
func (rs Roles) Known() bool { return len(rs.Held) > 0 }

// IsZero is the opposite of Known, under the name that encoding/json looks for.
func (rs Roles) IsZero() bool { return !rs.Known() }

// Has reports whether the set has a role of this kind.
func (rs Roles) Has(kind RoleKind) bool {
	return slices.ContainsFunc(rs.Held, func(r Role) bool { return r.Kind == kind })
}

// Administrative reports whether the set has any role but Learner.
func (rs Roles) Administrative() bool { return slices.ContainsFunc(rs.Held, Role.administrative) }

// OnlySupervisor reports whether Supervisor is certainly the set's only administrative role.
func (rs Roles) OnlySupervisor() bool {
	isStronger := func(r Role) bool { return r.administrative() && r.Kind != Supervisor }
	return rs.Has(Supervisor) && !rs.MainOnly && !slices.ContainsFunc(rs.Held, isStronger)
}

func (rs Roles) find(role Role) (Role, bool) {
	at := slices.IndexFunc(rs.Held, role.sameAs)
	if at < 0 {
		return Role{}, false
	}
	return rs.Held[at], true
}

// RoleChange says how one set of roles differs from an earlier one. The zero value means that it does not.
type RoleChange struct {
	// Gained and Lost are about administrative roles.
	Gained, Lost bool
	// LearnerChanged is set if the Learner role has come or gone.
	LearnerChanged bool
	// ManagesMore and ManagesLess are about the departments of a role that is in both sets.
	ManagesMore, ManagesLess bool
}

// IsZero reports whether nothing has changed.
func (c RoleChange) IsZero() bool { return c == RoleChange{} }

// Widens reports whether the account can do something as an administrator that it could not do before.
func (c RoleChange) Widens() bool { return c.Gained || c.ManagesMore }

// SameRoles reports whether both sets have the same roles, whatever those manage.
func (c RoleChange) SameRoles() bool { return !c.Gained && !c.Lost && !c.LearnerChanged }

// Compare says how now differs from rs, as far as both tell. A Course Author role that has turned up beside an
// administrator's role is no change, since iSpring adds it by itself.
func (rs Roles) Compare(now Roles) RoleChange {
	var c RoleChange
	if !rs.Known() || !now.Known() {
		return c
	}
	sharesAdministrativeRole := false
	for _, role := range now.Held {
		was, found := rs.find(role)
		switch {
		case found:
			sharesAdministrativeRole = sharesAdministrativeRole || role.administrative()
			c.ManagesMore = c.ManagesMore || role.managesMoreThan(was)
			c.ManagesLess = c.ManagesLess || was.managesMoreThan(role)
		case role.administrative() && !now.comesWithAdministrator(role):
			c.Gained = true
		}
	}
	for _, role := range rs.Held {
		_, stillHeld := now.find(role)
		if !stillHeld && role.administrative() {
			c.Lost = true
		}
	}
	// Where one side names a single role, the other side's further roles may have been there all along.
	if sharesAdministrativeRole && rs.MainOnly {
		c.Gained = false
	}
	if sharesAdministrativeRole && now.MainOnly {
		c.Lost = false
	}
	if !rs.MainOnly && !now.MainOnly {
		c.LearnerChanged = rs.Has(Learner) != now.Has(Learner)
	}
	return c
}

// comesWithAdministrator reports whether role is the Course Author role that iSpring gives every administrator.
func (rs Roles) comesWithAdministrator(role Role) bool {
	hasAdministrator := rs.Has(Owner) || rs.Has(AccountAdmin) || rs.Has(DepartmentAdmin)
	return role.Kind == Publisher && hasAdministrator
}

// lessDetailedThan reports whether a reading of the same roles says more of them than rs does.
func (rs Roles) lessDetailedThan(reading Roles) bool { return reading.detail() > rs.detail() }

// detail measures how much is known of a set, for choosing between two readings of it.
func (rs Roles) detail() int {
	detail := len(rs.Held)
	if rs.Known() && !rs.MainOnly {
		detail++
	}
	for _, role := range rs.Held {
		if role.ID != "" {
			detail++
		}
		if len(role.Manages) > 0 {
			detail++
		}
	}
	return detail
}

// mayHaveLeftOut reports whether a reading shows an administrative role that rs, by naming only one, may have left out.
func (rs Roles) mayHaveLeftOut(reading Roles) bool {
	whole := Roles{Held: rs.Held}
	return rs.MainOnly && whole.Compare(reading).Gained
}
