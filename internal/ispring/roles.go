package ispring

import (
	"slices"
	"strings"

	"github.com/registrar/registrar/soap"
)

// Package soap reads XML profiles by the same rules, in userroles.go. It imports
// nothing of this module and does not export them, so change both files together.

// roles returns every role that a profile shows, in the reply's order.
func (r restUser) roles() []soap.UserRole {
	var listed []statedRole
	for _, entry := range r.UserRoles {
		listed = append(listed, statedRole{id: string(entry.RoleID), kind: string(entry.RoleType), manages: idsOf(entry.ManageableDepartmentIDs)})
	}
	main := statedRole{id: string(r.RoleID), kind: string(r.Role), manages: idsOf(r.ManageableDepartmentIDs)}
	return wholeSet(main, listed)
}

// mustManage reports whether a role of this kind always has managed departments.
func mustManage(kind soap.RoleType) bool {
	return kind == soap.RoleDepartmentAdministrator || kind == soap.RoleCustom
}

// mayManage reports whether a role of this kind can have managed departments at all.
func mayManage(kind soap.RoleType) bool {
	return mustManage(kind) || kind == soap.RolePublisher
}

// statedRole is a role as a reply states it. Any part may be missing.
type statedRole struct {
	id, kind string
	manages  []string
}

// wholeSet joins a profile's two accounts of its roles: listed, from userRoles, and main, from
// role, roleId and manageableDepartmentIds. A role of no stated kind is custom, never Learner.
func wholeSet(main statedRole, listed []statedRole) []soap.UserRole {
	mainAt := main.indexIn(listed)
	var roles []soap.UserRole
	for i, stated := range listed {
		if i == mainAt && (stated.kind == "" || main.isOwner()) {
			stated.kind = main.kind
		}
		roles = append(roles, soap.UserRole{ID: stated.id, Type: soap.ParseRoleType(stated.kind), ManageableDepartmentIDs: stated.manages})
	}
	if mainAt < 0 && main.missingFrom(listed) {
		mainAt = len(roles)
		roles = append(roles, soap.UserRole{ID: main.id, Type: soap.ParseRoleType(main.kind)})
	}
	if at := managerIndex(roles, mainAt); at >= 0 && roles[at].ManageableDepartmentIDs == nil {
		roles[at].ManageableDepartmentIDs = main.manages
	}
	return roles
}

func (r statedRole) isOwner() bool { return soap.ParseRoleType(r.kind) == soap.RoleOwner }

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
		return soap.ParseRoleType(r.kind) == soap.ParseRoleType(other.kind)
	})
}

// missingFrom reports whether a main role that indexIn did not find has to be added to the set. With no
// ID it may be listed all the same: under no kind, or as a Publisher or Supervisor that role calls custom.
func (r statedRole) missingFrom(listed []statedRole) bool {
	if r.id != "" || r.isOwner() {
		return true
	}
	calledCustom := soap.ParseRoleType(r.kind) == soap.RoleCustom
	mayBeListed := slices.ContainsFunc(listed, func(other statedRole) bool {
		return other.kind == "" || (calledCustom && soap.ParseRoleType(other.kind) != soap.RoleLearner)
	})
	return r.kind != "" && !mayBeListed
}

// managerIndex finds the role that the profile's own manageableDepartmentIds belongs to, or returns -1
// where that cannot be told. mainAt is the index of the main role, or -1.
func managerIndex(roles []soap.UserRole, mainAt int) int {
	var managers []int
	for i, role := range roles {
		if mustManage(role.Type) {
			managers = append(managers, i)
		}
	}
	switch {
	case slices.Contains(managers, mainAt):
		return mainAt
	case slices.ContainsFunc(roles, func(r soap.UserRole) bool { return r.ManageableDepartmentIDs != nil }):
		return -1 // this reply gives each role its own departments
	case len(managers) == 1:
		return managers[0]
	case len(managers) == 0:
		return slices.IndexFunc(roles, func(r soap.UserRole) bool { return r.Type == soap.RolePublisher })
	}
	return -1
}
