package account

import "strings"

// Status says whether anyone can sign in to an account. The values are stored.
type Status string

// The statuses.
const (
	// Unread is the status of an account that no reading has shown yet.
	Unread   Status = ""
	Active   Status = "active"
	Inactive Status = "inactive"
	// Gone is the status of an account that iSpring has confirmed it no longer has.
	Gone Status = "gone"
)

// StatusOf is Active or Inactive.
func StatusOf(active bool) Status {
	if active {
		return Active
	}
	return Inactive
}

// Access is what an account lets its holder do. A part that has its zero value is not known, or, where an Access
// describes a change, is not changed.
type Access struct {
	Status       Status `json:"status,omitempty"`
	DepartmentID string `json:"department_id,omitempty"`
	Roles        Roles  `json:"roles,omitzero"`
}

// Exists reports whether iSpring had the account when it was last read.
func (a Access) Exists() bool { return a.Status == Active || a.Status == Inactive }

// IsZero reports whether no part is set.
func (a Access) IsZero() bool { return a.Status == Unread && a.DepartmentID == "" && !a.Roles.Known() }

// ShownIn returns those parts of a that a reading shows.
func (a Access) ShownIn(reading Access) Access {
	var shown Access
	if a.Status == reading.Status {
		shown.Status = a.Status
	}
	if strings.EqualFold(a.DepartmentID, reading.DepartmentID) {
		shown.DepartmentID = a.DepartmentID
	}
	if reading.Roles.Known() && a.Roles.Compare(reading.Roles).IsZero() {
		shown.Roles = a.Roles
	}
	return shown
}

// Matches reports whether a reading says the same as a, and no more. That is so of most accounts in a listing, and
// their records then need not be loaded.
func (a Access) Matches(reading Access) bool {
	if a.Status != reading.Status || !strings.EqualFold(a.DepartmentID, reading.DepartmentID) {
		return false
	}
	return a.Roles.Compare(reading.Roles).IsZero() && !a.Roles.lessDetailedThan(reading.Roles)
}
