package soap

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRolesAreReadFromAProfileThatLeavesThingsOut(t *testing.T) {
	const managesD = "<manageableDepartmentIds><id>d</id></manageableDepartmentIds>"
	d := []string{"d"}
	entry := func(id, kind, rest string) string {
		return "<userRole><roleId>" + id + "</roleId><roleType>" + kind + "</roleType>" + rest + "</userRole>"
	}
	for name, tc := range map[string]struct {
		main, entries string
		want          []UserRole
	}{
		"no role at all": {},
		"a second role of no stated kind is not taken for Learner": {
			"<role>administrator</role><roleId>a</roleId>", entry("x", "", "") + entry("a", "", ""),
			[]UserRole{{"x", RoleCustom, nil}, {"a", RoleAdministrator, nil}},
		},
		"the only entry is the main role": {
			"<role>learner</role>", entry("l", "", ""),
			[]UserRole{{"l", RoleLearner, nil}},
		},
		"the only entry is not the main role": {
			"<role>learner</role><roleId>l</roleId>", entry("x", "", ""),
			[]UserRole{{"x", RoleCustom, nil}, {"l", RoleLearner, nil}},
		},
		"a Publisher whom role calls custom": {
			"<role>custom</role>" + managesD, entry("l", "learner", "") + entry("p", "publisher", ""),
			[]UserRole{{"l", RoleLearner, nil}, {"p", RolePublisher, d}},
		},
		"the profile's departments are the main role's": {
			"<role>custom</role><roleId>c</roleId>" + managesD, entry("m", "department_administrator", "") + entry("c", "", "") + entry("p", "publisher", ""),
			[]UserRole{{"m", RoleDepartmentAdministrator, nil}, {"c", RoleCustom, d}, {"p", RolePublisher, nil}},
		},
		"or those of the one role that must have some": {
			"<role>publisher</role>" + managesD, entry("p", "publisher", "") + entry("m", "department_administrator", ""),
			[]UserRole{{"p", RolePublisher, nil}, {"m", RoleDepartmentAdministrator, d}},
		},
		"a Publisher does not get another role's departments": {
			"<role>publisher</role>" + managesD, entry("p", "publisher", "") + entry("m", "department_administrator", managesD),
			[]UserRole{{"p", RolePublisher, nil}, {"m", RoleDepartmentAdministrator, d}},
		},
		"a Supervisor manages nothing": {
			"<role>supervisor</role>" + managesD, "",
			[]UserRole{{"", RoleSupervisor, nil}},
		},
		"an Owner whom only role shows": {
			"<role>owner</role>", entry("x", "", "") + entry("s", "supervisor", ""),
			[]UserRole{{"x", RoleCustom, nil}, {"s", RoleSupervisor, nil}, {"", RoleOwner, nil}},
		},
	} {
		profile := "<userId>u-1</userId>" + tc.main + "<userRoles>" + tc.entries + "</userRoles>"
		c, _ := serve(t, answering("<GetUserProfileResult><userProfile>"+profile+"</userProfile></GetUserProfileResult>"))
		u, err := c.User(t.Context(), "u-1")
		require.NoError(t, err, name)
		assert.Equal(t, tc.want, u.Roles, name)
	}
}

func TestManagedDepartmentsAreOptionalForAPublisher(t *testing.T) {
	u := learner()
	u.Role, u.RoleID = RolePublisher, "r-1"
	_, call := sent(t, u)
	assert.Nil(t, call.child("manageableDepartmentIds"))
}
