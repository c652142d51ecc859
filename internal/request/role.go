package request

import (
	"cmp"
	"strings"

	"github.com/registrar/registrar/internal/account"
)

// Role is an iSpring role with its name. A built-in role has no ID where iSpring will not list roles.
type Role struct {
	ID   string           `json:"id,omitempty"`
	Name string           `json:"name"`
	Kind account.RoleKind `json:"kind"`
}

// Key identifies the role in a Catalog.
func (r Role) Key() string { return cmp.Or(r.ID, string(r.Kind)) }

// Administrative reports whether the role can do more than a learner. A role that iSpring does not name counts as such.
func (r Role) Administrative() bool { return r.Kind != account.Learner }

// MayManage reports whether the role can have a list of departments to manage.
func (r Role) MayManage() bool { return r.MustManage() || r.Kind == account.Publisher }

// MustManage reports whether the role needs such a list.
func (r Role) MustManage() bool {
	return r.Kind == account.DepartmentAdmin || r.Kind == account.CustomRole
}

// HeldRole is a role of an existing account, with the departments that it manages there.
type HeldRole struct {
	Role
	Manages []Ref `json:"manages,omitempty"`
}

// Roles is the whole set of the account's roles, as its record keeps them.
func (a *Account) Roles() account.Roles {
	if a.Role.Kind == "" {
		return account.Roles{}
	}
	held := []account.Role{{ID: a.Role.ID, Kind: a.Role.Kind, Manages: IDs(a.Manages)}}
	for _, other := range a.OtherRoles {
		held = append(held, account.Role{ID: other.ID, Kind: other.Kind, Manages: IDs(other.Manages)})
	}
	if a.LearnerToo {
		held = append(held, account.Role{ID: a.LearnerRoleID, Kind: account.Learner})
	}
	return account.Roles{Held: held}
}

// RoleName names all the account's roles, the strongest first, as in "Account Administrator, Publisher and Learner".
func (a *Account) RoleName() string {
	names := []string{a.Role.Name}
	for _, other := range a.OtherRoles {
		names = append(names, other.Name)
	}
	if a.LearnerToo {
		names = append(names, "Learner")
	}
	return JoinWithAnd(names)
}

// ManagesText names the departments that the account manages, with the role where that is not its strongest.
func (a *Account) ManagesText() string {
	var parts []string
	if len(a.Manages) > 0 {
		parts = append(parts, Names(a.Manages))
	}
	for _, other := range a.OtherRoles {
		if len(other.Manages) > 0 && !sameRefs(other.Manages, a.Manages) {
			parts = append(parts, "as "+other.Name+", "+Names(other.Manages))
		}
	}
	return strings.Join(parts, "; ")
}

// JoinWithAnd writes a list as in "a, b and c".
func JoinWithAnd(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}
