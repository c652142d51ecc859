package soap

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDepartmentsAndGroups(t *testing.T) {
	c, s := serve(t, answering(`<ns1:GetDepartmentsResult>
		<ns1:department><ns1:departmentId>d-1</ns1:departmentId><ns1:name>Sample Ltd</ns1:name></ns1:department>
		<ns1:department><ns1:departmentId>d-2</ns1:departmentId><ns1:name>R&amp;D</ns1:name><ns1:code>RD</ns1:code>
		<ns1:parentDepartmentId>d-1</ns1:parentDepartmentId></ns1:department></ns1:GetDepartmentsResult>`))
	departments, err := c.Departments(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []Department{{"d-1", "Sample Ltd", "", ""}, {"d-2", "R&D", "RD", "d-1"}}, departments)
	golden(t, "getdepartments.xml", s.calls()[0])

	c, _ = serve(t, answering(`<GetGroupsResult><groups><group><groupId>g-1</groupId><name>New</name></group>
		<group><groupId>g-2</groupId><name>All</name><isSmart>1</isSmart></group></groups></GetGroupsResult>`))
	groups, err := c.Groups(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []Group{{"g-1", "New", false}, {"g-2", "All", true}}, groups)
}

func TestAnUnreadableListIsNotAnEmptyOne(t *testing.T) {
	for _, result := range []string{"<GetGroupsResult/>", "<getGroupsResponse><groups/></getGroupsResponse>"} {
		c, _ := serve(t, answering(result))
		groups, err := c.Groups(t.Context())
		require.NoError(t, err)
		assert.Empty(t, groups)
	}
	for _, result := range []string{"<Maintenance/>", "<GetGroupsResult>Sorry</GetGroupsResult>", "<GetGroupsResult><group><key>1</key></group></GetGroupsResult>"} {
		c, _ := serve(t, answering(result))
		_, err := c.Groups(t.Context())
		assert.ErrorContains(t, requireClassified(t, err, ErrOutcomeUnknown), "cannot read")
	}
}

func TestRolesAreReadInEitherSpelling(t *testing.T) {
	for wire, want := range map[string]RoleType{
		"learner": RoleLearner, "learners": RoleLearner, "administrator": RoleAdministrator, "account_administrators": RoleAdministrator,
		"department_administrator": RoleDepartmentAdministrator, "DEPARTMENT_ADMINISTRATORS": RoleDepartmentAdministrator,
		"publisher": RolePublisher, "course_authors": RolePublisher, "supervisor": RoleSupervisor, "owner": RoleOwner,
		"custom": RoleCustom, "novel": RoleCustom, "": RoleCustom,
	} {
		c, _ := serve(t, answering("<GetRolesResult><role><roleId>r-1</roleId><type>"+wire+"</type><title>Sample</title></role></GetRolesResult>"))
		roles, err := c.Roles(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []Role{{"r-1", want, "Sample"}}, roles)
	}
}

func TestProfileFieldsComeInTheAccountsOrder(t *testing.T) {
	c, _ := serve(t, answering(`<GetUserProfileFieldsResult>
		<userFieldInfo><name>USER_DEFINED_FIELD3</name><label>Shift</label><type>string</type><isRequired>1</isRequired><isUnique>0</isUnique>
		<orderPriority>10</orderPriority><values><field><name>n</name><value>Night</value></field></values></userFieldInfo>
		<userFieldInfo><name>LOGIN</name><label>Login</label><type>LOGIN</type><isRequired>false</isRequired><isUnique>true</isUnique>
		<orderPriority>9</orderPriority></userFieldInfo></GetUserProfileFieldsResult>`))
	fields, err := c.ProfileFields(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []ProfileField{
		{Name: "login", Label: "Login", Type: "login", Unique: true},
		{Name: "USER_DEFINED_FIELD3", Label: "Shift", Type: "string", Required: true, Choices: []Field{{"n", "Night"}}},
	}, fields)
}

func TestUser(t *testing.T) {
	c, s := serve(t, answering(`<GetUserProfileResult><userProfile><userId>u-1</userId><departmentId>d-1</departmentId><status>3</status>
		<email>sample@example.com</email><addedDate>2026-01-02</addedDate><groups><id>g-1</id></groups>
		<fields><field><Id>LOGIN</Id><value>sample</value></field><first_name>Zoë</first_name></fields></userProfile></GetUserProfileResult>`))
	u, err := c.User(t.Context(), "u-1")
	require.NoError(t, err)
	assert.Equal(t, User{
		ID: "u-1", Login: "sample", Email: "sample@example.com", DepartmentID: "d-1", Added: time.Date(2026, 1, 2, 0, 0, 0, 0, time.UTC),
		Groups: []string{"g-1"}, Fields: []Field{{"login", "sample"}, {"first_name", "Zoë"}},
	}, u)
	golden(t, "getuserprofile.xml", s.calls()[0])

	_, err = c.User(t.Context(), "u-2")
	assert.ErrorContains(t, requireClassified(t, err, ErrOutcomeUnknown), "no profile for this user")
	_, err = c.User(t.Context(), "")
	assert.ErrorContains(t, requireClassified(t, err, ErrRefused, ErrInvalid), "ID is required")
}

func TestStatusesAndDates(t *testing.T) {
	for status, want := range map[string]bool{"1": true, "": true, "9": true, "3": false, "5": false} {
		assert.Equal(t, want, readUser(&node{children: []node{leaf("status", status)}}).Active, status)
	}
	for _, text := range []string{
		"2026-01-02T03:04:00Z", "2026-01-02T05:04:00+02:00", "2026-01-02T05:04:00+0200", "2026-01-02 05:04:00+02",
		"2026-01-02 03:04:00", "2026-01-02T03:04:00.000", "2026-01-02 03:04", "2026-01-02 05:04:00 +02:00",
	} {
		assert.Equal(t, time.Date(2026, 1, 2, 3, 4, 0, 0, time.UTC), readTime(text), text)
	}
	for _, text := range []string{"", "0000-00-00", "01/02/2026"} {
		assert.Zero(t, readTime(text), text)
	}
}

func TestChangeUserStatus(t *testing.T) {
	c, s := serve(t, answering("<successResult><success>true</success></successResult>"))
	require.NoError(t, c.ChangeUserStatus(t.Context(), "u-1", false))
	require.NoError(t, c.ChangeUserStatus(t.Context(), "u-1", true))
	golden(t, "changeuserstatus.xml", s.calls()[0])
	assert.Contains(t, s.calls()[1], "<status>1</status>")

	for result, want := range map[string]error{"<SuccessResult><success>0</success></SuccessResult>": ErrRefused, "<SuccessResult/>": ErrOutcomeUnknown} {
		c, _ := serve(t, answering(result))
		assert.Equal(t, "changeUserStatus", requireClassified(t, c.ChangeUserStatus(t.Context(), "u-1", true), want).Method)
	}
}
