package soap

import (
	"slices"
	"strings"
)

// readRoles returns every role that a profile shows, in the reply's order.
func readRoles(profile *node) []UserRole {
	stated := func(n *node, kindElement string) statedRole {
		manages := readIDs(n.child("manageableDepartmentIds"), "departmentId")
		return statedRole{id: n.get("roleId"), kind: n.get(kindElement), manages: manages}
	}
	var listed []statedRole
	for _, n := range profile.child("userRoles").containing("roleId") {
		listed = append(listed, stated(n, "roleType"))
	}
	return wholeSet(stated(profile, "role"), listed)
}

// statedRole is a role as a reply states it. Any part may be missing.
type statedRole struct {
	id, kind string
	manages  []string
}

// wholeSet joins a profile's two accounts of its roles: listed, from userRoles, and main, from
// role, roleId and manageableDepartmentIds. A role of no stated kind is custom, never Learner.
func wholeSet(main statedRole, listed []statedRole) []UserRole {
	mainAt := main.indexIn(listed)
	var roles []UserRole
	for i, stated := range listed {
		if i == mainAt && (stated.kind == "" || main.isOwner()) {
			stated.kind = main.kind
		}
		roles = append(roles, UserRole{ID: stated.id, Type: ParseRoleType(stated.kind), ManageableDepartmentIDs: stated.manages})
	}
	if mainAt < 0 && main.missingFrom(listed) {
		mainAt = len(roles)
		roles = append(roles, UserRole{ID: main.id, Type: ParseRoleType(main.kind)})
	}
	if at := managerIndex(roles, mainAt); at >= 0 && roles[at].ManageableDepartmentIDs == nil {
		roles[at].ManageableDepartmentIDs = main.manages
	}
	return roles
}

func (r statedRole) isOwner() bool { return ParseRoleType(r.kind) == RoleOwner }

// indexIn finds the main role among the listed ones, or returns -1.
func (r statedRole) indexIn(listed []statedRole) int {
	return slices.IndexFunc(listed, func(other statedRole) bool {
		switch {
		case r.id != "":
			return strings.EqualFold(r.id, other.id)
		case r.kind == "":
			return false
		case other.kind == "":
			return len(listed) == 1
		}
		return ParseRoleType(r.kind) == ParseRoleType(other.kind)
	})
}

// missingFrom reports whether a main role that indexIn did not find has to be added to the set. With no
// ID it may be listed all the same: under no kind, or as a Publisher or Supervisor that role calls custom.
func (r statedRole) missingFrom(listed []statedRole) bool {
	if r.id != "" || r.isOwner() {
		return true
	}
	calledCustom := ParseRoleType(r.kind) == RoleCustom
	mayBeListed := slices.ContainsFunc(listed, func(other statedRole) bool {
		return other.kind == "" || (calledCustom && ParseRoleType(other.kind) != RoleLearner)
	})
	return r.kind != "" && !mayBeListed
}

// managerIndex finds the role that the profile's own manageableDepartmentIds belongs to, or returns -1
// where that cannot be told. mainAt is the index of the main role, or -1.
func managerIndex(roles []UserRole, mainAt int) int {
	var managers []int
	for i, role := range roles {
		if role.Type.mustManage() {
			managers = append(managers, i)
		}
	}
	switch {
	case slices.Contains(managers, mainAt):
		return mainAt
	case slices.ContainsFunc(roles, func(r UserRole) bool { return r.ManageableDepartmentIDs != nil }):
		return -1 // this reply gives each role its own departments
	case len(managers) == 1:
		return managers[0]
	case len(managers) == 0:
		return slices.IndexFunc(roles, func(r UserRole) bool { return r.Type == RolePublisher })
	}
	return -1
}
