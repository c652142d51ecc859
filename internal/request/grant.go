package request

import (
	"strings"

	"github.com/registrar/registrar/internal/account"
)

// Grant is the access that an item adds to an existing account. If a request with an end date is closed unfinished,
// its date stays for as long as the account shows any of this, whoever gave it.
type Grant struct {
	// Activation is set if the account becomes active.
	Activation bool
	// DepartmentID is set if it moves.
	DepartmentID string
	// Groups are those that it joins.
	Groups []Ref
	// WiderThan is set, to the roles that it had, if it gains a role or a department to manage.
	WiderThan account.Roles
}

// IsZero reports whether the item adds nothing.
func (g Grant) IsZero() bool {
	return !g.Activation && g.DepartmentID == "" && len(g.Groups) == 0 && !g.WiderThan.Known()
}

// ShownIn reports whether a reading of the account shows any part of the grant, or cannot rule that out.
func (g Grant) ShownIn(now *Existing) bool {
	if g.Activation {
		return !now.Inactive
	}
	moved := g.DepartmentID != "" && strings.EqualFold(g.DepartmentID, now.Department.ID)
	joined := len(Without(g.Groups, now.Groups)) < len(g.Groups)
	if moved || joined {
		return true
	}
	if !g.WiderThan.Known() {
		return false
	}
	roles := now.Access().Roles
	return !roles.Known() || g.WiderThan.Compare(roles).Widens()
}
