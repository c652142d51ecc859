package ispring_test

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/soap"
)

func role(id string, kind soap.RoleType, manages ...string) soap.UserRole {
	return soap.UserRole{ID: id, Type: kind, ManageableDepartmentIDs: manages}
}

func (r rig) seedWithRoles(t *testing.T, roleIDs ...string) fakelms.User {
	login := r.seed(t).Login
	require.NoError(t, r.lms.ChangeUser(login, func(u *fakelms.User) { u.RoleIDs = roleIDs }))
	u, _ := r.lms.User(login)
	return u
}

func TestEveryRoleIsReadWithItsOwnDepartmentsInAnyOrder(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{}, func(t *testing.T, r rig, _ ispring.API) {
		want := []soap.UserRole{
			role(fakelms.DepartmentAdministratorRoleID, soap.RoleDepartmentAdministrator, fakelms.SalesDepartmentID),
			role(fakelms.PublisherRoleID, soap.RolePublisher),
			role(fakelms.LearnerRoleID, soap.RoleLearner),
			role(fakelms.CustomRoleID, soap.RoleCustom, fakelms.MontrealDepartmentID),
			role(fakelms.SupervisorRoleID, soap.RoleSupervisor),
		}
		ada := r.seed(t)
		for range want {
			require.NoError(t, r.lms.ChangeUser(ada.Login, func(u *fakelms.User) {
				u.RoleIDs, u.ManagesByRole = nil, map[string][]string{}
				for _, held := range want {
					u.RoleIDs = append(u.RoleIDs, held.ID)
					u.ManagesByRole[held.ID] = held.ManageableDepartmentIDs
				}
			}))
			read, err := r.User(t.Context(), ada.ID)
			require.NoError(t, err)
			assert.Equal(t, want, read.Roles)
			want = slices.Concat(want[1:], want[:1])
		}
	})
}

// Package soap has the same cases in XML.
func TestRolesAreReadFromAReplyThatLeavesThingsOut(t *testing.T) {
	for name, c := range map[string]struct {
		profile string
		want    []soap.UserRole
	}{
		"a second role of no stated kind is not taken for Learner": {
			`"role":"administrator","roleId":"a","userRoles":[{"roleId":"x"},{"roleId":"a"}]`,
			[]soap.UserRole{role("x", soap.RoleCustom), role("a", soap.RoleAdministrator)},
		},
		"the only entry is not the main role": {
			`"role":"learner","roleId":"l","userRoles":[{"roleId":"x"}]`,
			[]soap.UserRole{role("x", soap.RoleCustom), role("l", soap.RoleLearner)},
		},
		"the profile's departments are the main role's": {
			`"role":"custom","roleId":"c","manageableDepartmentIds":["d"],
			"userRoles":[{"roleId":"m","roleType":"department_administrator"},{"roleId":"c"},{"roleId":"p","roleType":"publisher"}]`,
			[]soap.UserRole{role("m", soap.RoleDepartmentAdministrator), role("c", soap.RoleCustom, "d"), role("p", soap.RolePublisher)},
		},
		"or those of the one role that must have some": {
			`"role":"publisher","manageableDepartmentIds":["d"],
			"userRoles":[{"roleId":"p","roleType":"publisher"},{"roleId":"m","roleType":"department_administrator"}]`,
			[]soap.UserRole{role("p", soap.RolePublisher), role("m", soap.RoleDepartmentAdministrator, "d")},
		},
		"a Supervisor manages nothing": {
			`"role":"supervisor","manageableDepartmentIds":["d"]`,
			[]soap.UserRole{role("", soap.RoleSupervisor)},
		},
		"an Owner whom only role shows": {
			`"role":"owner","userRoles":[{"roleId":"x"},{"roleId":"s","roleType":"supervisor"}]`,
			[]soap.UserRole{role("x", soap.RoleCustom), role("s", soap.RoleSupervisor), role("", soap.RoleOwner)},
		},
	} {
		u, err := scripted(t, always(fmt.Sprintf(`{"userId":"7",%s}`, c.profile)), nil).User(t.Context(), "7")
		require.NoError(t, err, name)
		assert.Equal(t, c.want, u.Roles, name)
	}
}

func TestAnUpdateThatCannotCarryEveryRoleIsNotSent(t *testing.T) {
	for _, roleIDs := range [][]string{
		{fakelms.LearnerRoleID, fakelms.PublisherRoleID, fakelms.DepartmentAdministratorRoleID},
		{fakelms.PublisherRoleID, fakelms.AccountAdministratorRoleID},
	} {
		onEachAPI(t, fakelms.Behaviour{}, func(t *testing.T, r rig, api ispring.API) {
			ada := r.seedWithRoles(t, roleIDs...)
			read, err := r.User(t.Context(), ada.ID)
			require.NoError(t, err)
			assert.ErrorIs(t, r.UpdateUser(t.Context(), read), soap.ErrInvalid)

			err = r.MoveUser(t.Context(), ada.ID, fakelms.RootDepartmentID)
			if api == ispring.REST {
				assert.NoError(t, err, "REST moves a user without naming roles")
			} else {
				assert.ErrorIs(t, err, soap.ErrInvalid)
			}
			assert.Zero(t, r.lms.Calls("UpdateUserProfile"))
			stored, _ := r.lms.User(ada.Login)
			assert.Equal(t, roleIDs, stored.RoleIDs)
		})
	}
}

func TestSOAPDoesNotMoveAnAdministratorWhoseOtherRolesItHides(t *testing.T) {
	r := start(t, fakelms.Behaviour{NoREST: true, MainRoleOnly: true})
	ada := r.seedWithRoles(t, fakelms.AccountAdministratorRoleID, fakelms.PublisherRoleID)
	assert.ErrorIs(t, r.MoveUser(t.Context(), ada.ID, fakelms.RootDepartmentID), soap.ErrInvalid)
	assert.Zero(t, r.lms.Writes(ada.Login))

	learner, _ := r.lms.User("leaver")
	assert.NoError(t, r.MoveUser(t.Context(), learner.ID, fakelms.RootDepartmentID))
}

func TestAPublisherOrSupervisorIsUpdatedWithoutManagedDepartments(t *testing.T) {
	for _, roleID := range []string{fakelms.PublisherRoleID, fakelms.SupervisorRoleID} {
		onEachAPI(t, fakelms.Behaviour{}, func(t *testing.T, r rig, _ ispring.API) {
			ada := r.seedWithRoles(t, fakelms.LearnerRoleID, roleID)
			require.NoError(t, r.lms.ChangeUser(ada.Login, func(u *fakelms.User) { u.Manages = nil }))
			read, err := r.User(t.Context(), ada.ID)
			require.NoError(t, err)
			require.NoError(t, r.UpdateUser(t.Context(), read))
			require.NoError(t, r.MoveUser(t.Context(), ada.ID, fakelms.RootDepartmentID))
			stored, _ := r.lms.User(ada.Login)
			assert.Equal(t, ada.RoleIDs, stored.RoleIDs)
			assert.Equal(t, fakelms.RootDepartmentID, stored.DepartmentID)
		})
	}
}

func TestAMoveByUpdateLooksUpTheKindsThatAProfileLeavesOut(t *testing.T) {
	updates := make(chan string, 1)
	r := scripted(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/user/7/v2":
			fmt.Fprint(w, `{"userId":"7","login":"ada","role":"administrator","roleId":"a","userRoles":[{"roleId":"l"},{"roleId":"a"}]}`)
		case "/role":
			fmt.Fprint(w, `[{"roleId":"l","type":"learner"},{"roleId":"a","type":"administrator"}]`)
		case "/user/7":
			body, _ := io.ReadAll(r.Body)
			updates <- string(body)
		default:
			http.NotFound(w, r)
		}
	}, nil)
	require.NoError(t, r.MoveUser(t.Context(), "7", "d"))
	assert.Contains(t, <-updates, `"roles":[{"roleId":"l"},{"roleId":"a"}]`)
}
