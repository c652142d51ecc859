package soap

import "strings"

// RoleType is a kind of role, whichever way an account spells it on the wire.
type RoleType string

// The kinds of role. RoleOwner can be read but not given.
const (
	RoleLearner                 RoleType = "learner"
	RoleAdministrator           RoleType = "administrator"
	RoleDepartmentAdministrator RoleType = "department_administrator"
	RolePublisher               RoleType = "publisher"
	RoleSupervisor              RoleType = "supervisor"
	RoleCustom                  RoleType = "custom"
	RoleOwner                   RoleType = "owner"
)

// wireName is the value of addUser's role element. "custom" must go with a roleId. A learner gets
// no element: that is the default, and the one form that the vendor's two sets of names share.
func (t RoleType) wireName(plural bool) (name string, assignable bool) {
	pick := func(singularName, pluralName string) (string, bool) {
		if plural {
			return pluralName, true
		}
		return singularName, true
	}
	switch t {
	case RoleLearner:
		return "", true
	case RoleAdministrator:
		return pick("administrator", "account_administrators")
	case RoleDepartmentAdministrator:
		return pick("department_administrator", "department_administrators")
	case RolePublisher:
		return pick("custom", "course_authors")
	case RoleSupervisor:
		return pick("custom", "supervisor")
	case RoleCustom:
		return "custom", true
	}
	return "", false
}

// ParseRoleType reads a kind of role in either of the vendor's sets of names.
// What it does not know is custom, never a learner, so
// that a new kind of role is not mistaken for a harmless one.
func ParseRoleType(name string) RoleType {
	switch strings.TrimSuffix(strings.ToLower(name), "s") {
	case "learner":
		return RoleLearner
	case "administrator", "account_administrator":
		return RoleAdministrator
	case "department_administrator":
		return RoleDepartmentAdministrator
	case "publisher", "course_author":
		return RolePublisher
	case "supervisor":
		return RoleSupervisor
	case "owner", "account_owner":
		return RoleOwner
	}
	return RoleCustom
}

// mustManage reports whether a role of this kind always has managed departments.
func (t RoleType) mustManage() bool {
	return t == RoleDepartmentAdministrator || t == RoleCustom
}

// mayManage reports whether a role of this kind can have managed departments at all.
// The vendor's pages disagree about whether a Publisher has them.
func (t RoleType) mayManage() bool {
	return t.mustManage() || t == RolePublisher
}

// managed is the manageableDepartmentIds element, empty for a role that has no use for it.
func (t RoleType) managed(departmentIDs []string) node {
	if !t.mayManage() {
		departmentIDs = nil
	}
	return list("manageableDepartmentIds", "id", departmentIDs)
}
