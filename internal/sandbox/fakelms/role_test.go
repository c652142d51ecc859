package fakelms_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/soap"
)

func connect(t *testing.T, w *wire) *soap.Client {
	client, err := soap.New(soap.Config{URL: w.URL(), ClientID: fakelms.ClientID, ClientSecret: fakelms.ClientSecret, Rate: 10_000})
	require.NoError(t, err)
	return client
}

func getJSON(t *testing.T, client *soap.Client, path string, into any) {
	t.Helper()
	read := func(body []byte) error { return json.Unmarshal(body, into) }
	require.NoError(t, client.REST(t.Context(), soap.RESTCall{Name: "sample", Path: path, Read: read}))
}

type shownRole struct {
	RoleType                string
	ManageableDepartmentIDs []string
}

type shownRoles struct {
	Role      string
	UserRoles []shownRole
}

func rolesShown(t *testing.T, client *soap.Client, userID string) shownRoles {
	var reply struct{ Response shownRoles }
	getJSON(t, client, "/user/"+userID+"/v2", &reply)
	return reply.Response
}

func TestAUserHoldsManyRolesEachWithItsOwnDepartments(t *testing.T) {
	w := start(t)
	sales, montreal := []string{fakelms.SalesDepartmentID}, []string{fakelms.MontrealDepartmentID}
	u, err := w.SeedUser(fakelms.User{
		Login:         "ada",
		RoleIDs:       []string{fakelms.SupervisorRoleID, fakelms.PublisherRoleID, fakelms.LearnerRoleID, fakelms.DepartmentAdministratorRoleID},
		Manages:       sales,
		ManagesByRole: map[string][]string{fakelms.PublisherRoleID: montreal},
	})
	require.NoError(t, err)

	assert.Equal(t, shownRoles{"supervisor", []shownRole{
		{"supervisor", nil}, {"publisher", montreal}, {"learner", nil}, {"department_administrator", sales},
	}}, rolesShown(t, connect(t, w), u.ID))
}

func TestCourseAuthorIsAddedToAdministratorsOnly(t *testing.T) {
	w := start(t)
	w.Configure(func(b *fakelms.Behaviour) { b.AddsCourseAuthor = true })
	client := connect(t, w)
	sales := []string{fakelms.SalesDepartmentID}
	for kind, want := range map[soap.RoleType][]shownRole{
		soap.RoleLearner:                 {{"learner", nil}},
		soap.RoleAdministrator:           {{"publisher", nil}, {"administrator", nil}},
		soap.RoleDepartmentAdministrator: {{"publisher", nil}, {"department_administrator", sales}},
	} {
		u := newUser(string(kind))
		u.Role, u.ManageableDepartmentIDs = kind, sales
		id, err := client.AddUser(t.Context(), u)
		require.NoError(t, err)
		assert.Equal(t, want, rolesShown(t, client, id).UserRoles)
	}
}

func TestAnOwnerWithFurtherRolesCannotBeDeactivated(t *testing.T) {
	w := start(t)
	require.NoError(t, w.ChangeUser("owner", func(u *fakelms.User) {
		u.RoleIDs = []string{fakelms.SupervisorRoleID, fakelms.OwnerRoleID}
	}))
	owner, _ := w.User("owner")
	assert.ErrorIs(t, connect(t, w).ChangeUserStatus(t.Context(), owner.ID, false), soap.ErrPermissionDenied)
}

func TestListsNobodyEmptiesOnlyUnfilteredListings(t *testing.T) {
	w := start(t)
	w.Configure(func(b *fakelms.Behaviour) { b.ListsNobody = true })
	client := connect(t, w)

	var page struct{ UserProfiles []shownRoles }
	getJSON(t, client, "/users/v2", &page)
	assert.Empty(t, page.UserProfiles)
	assert.Empty(t, w.call("ListUsers", "").texts("userId"))
	assert.Empty(t, w.call("GetUsers", "").texts("userId"))

	owner, _ := w.User("owner")
	assert.Equal(t, []string{owner.ID}, w.call("ListUsers", tag("logins", tag("login", "owner"))).texts("userId"))
}

func TestChangesByHandShowInLookUps(t *testing.T) {
	w := start(t)
	client := connect(t, w)
	require.NoError(t, w.ChangeUser("leaver", func(u *fakelms.User) {
		u.Login, u.Email = "renamed", "renamed@example.com"
		u.DepartmentID, u.Inactive = fakelms.SalesDepartmentID, false
	}))
	found, err := client.FindUsers(t.Context(), "leaver", "renamed")
	require.NoError(t, err)
	require.Len(t, found, 1)
	assert.Equal(t, "renamed@example.com", found[0].Email)
	assert.Equal(t, fakelms.SalesDepartmentID, found[0].DepartmentID)
	assert.True(t, found[0].Active)

	require.NoError(t, w.DeleteUser("renamed"))
	_, err = client.User(t.Context(), found[0].ID)
	assert.ErrorIs(t, err, soap.ErrUnknownUser)
}
