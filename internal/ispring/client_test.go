package ispring_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/soap"
)

type rig struct {
	*ispring.Client
	lms *fakelms.Server
}

func start(t *testing.T, b fakelms.Behaviour) rig {
	lms, err := fakelms.Start(fakelms.Options{})
	require.NoError(t, err)
	t.Cleanup(lms.Close)
	lms.Configure(func(live *fakelms.Behaviour) { *live = b })
	client, err := ispring.New(soap.Config{URL: lms.URL(), ClientID: fakelms.ClientID, ClientSecret: fakelms.ClientSecret, Rate: 1e6})
	require.NoError(t, err)
	return rig{client, lms}
}

// onEachAPI runs a test where only REST, and then where only SOAP, serves what is not addUser.
func onEachAPI(t *testing.T, b fakelms.Behaviour, test func(t *testing.T, r rig, api ispring.API)) {
	for _, api := range []ispring.API{ispring.REST, ispring.SOAP} {
		b.NoREST, b.NoSOAPLookups = api == ispring.SOAP, api == ispring.REST
		t.Run(string(api), func(t *testing.T) { test(t, start(t, b), api) })
	}
}

func (r rig) seed(t *testing.T) fakelms.User {
	u, err := r.lms.SeedUser(fakelms.User{
		Login: "Ada", Email: "ada@example.com", DepartmentID: fakelms.SalesDepartmentID, OnLeave: true,
		Fields:   map[string]string{"first_name": "Sample", "last_name": `O'Ada "<&>"`, "job_title": "Coach", "USER_DEFINED_FIELD1": "7"},
		GroupIDs: []string{fakelms.SafetyGroupID}, Manages: []string{fakelms.SalesDepartmentID},
		RoleIDs: []string{fakelms.LearnerRoleID, fakelms.CustomRoleID},
		Added:   time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC), LastLogin: time.Date(2021, 3, 4, 0, 0, 0, 0, time.UTC),
	})
	require.NoError(t, err)
	return u
}

func (r rig) everyone(t *testing.T) (users []soap.User, err error) {
	for u, err := range r.Users(t.Context()) {
		if err != nil {
			return users, err
		}
		users = append(users, u)
	}
	return users, nil
}

func TestBothAPIsGiveTheSameReadings(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{MaxPageSize: 2, PluralRoleNames: true}, func(t *testing.T, r rig, api ispring.API) {
		ada, ctx := r.seed(t), t.Context()
		want := soap.User{
			ID: ada.ID, Login: "Ada", Email: ada.Email, DepartmentID: ada.DepartmentID, Active: true, OnLeave: true,
			Added: ada.Added, LastLogin: ada.LastLogin, Groups: ada.GroupIDs,
			Roles: []soap.UserRole{
				{ID: fakelms.LearnerRoleID, Type: soap.RoleLearner},
				{ID: fakelms.CustomRoleID, Type: soap.RoleCustom, ManageableDepartmentIDs: ada.Manages},
			},
			Fields: []soap.Field{
				{Name: "login", Value: "Ada"}, {Name: "email", Value: ada.Email}, {Name: "USER_DEFINED_FIELD1", Value: "7"},
				{Name: "first_name", Value: "Sample"}, {Name: "job_title", Value: "Coach"}, {Name: "last_name", Value: `O'Ada "<&>"`},
			},
		}
		read, err := r.User(ctx, ada.ID)
		require.NoError(t, err)
		assert.Equal(t, want, read)
		found, err := r.FindUsers(ctx, "ADA", "nobody")
		require.NoError(t, err)
		assert.Equal(t, []soap.User{want}, found)
		users, err := r.everyone(t)
		require.NoError(t, err)
		require.Len(t, users, 4)
		assert.Equal(t, []any{want, soap.RoleOwner, false}, []any{users[3], users[0].Roles[0].Type, users[2].Active})

		departments, err := r.Departments(ctx)
		require.NoError(t, err)
		assert.Len(t, departments, 12)
		groups, err := r.Groups(ctx)
		require.NoError(t, err)
		assert.Equal(t, api == ispring.REST, groups[4].Smart)
		roles, err := r.Roles(ctx)
		require.NoError(t, err)
		assert.Equal(t, soap.Role{ID: fakelms.PublisherRoleID, Type: soap.RolePublisher, Title: "Publisher"}, roles[3])
		fields, err := r.ProfileFields(ctx)
		require.NoError(t, err)
		assert.Equal(t, []any{"first_name", true, false}, []any{fields[2].Name, fields[2].Required, fields[2].Unique})

		for _, call := range []ispring.Call{ispring.GetUser, ispring.FindUsers, ispring.ListUsers, ispring.GetDepartments, ispring.GetGroups, ispring.GetRoles, ispring.GetFields} {
			assert.Equal(t, api, r.ServedBy(call), call)
		}
		assert.Equal(t, 1, r.lms.Calls("Token"))
	})
}

func TestAnUpdateKeepsEverythingElseWhetherISpringMergesOrReplaces(t *testing.T) {
	for _, replaces := range []bool{false, true} {
		onEachAPI(t, fakelms.Behaviour{UpdateReplaces: replaces}, func(t *testing.T, r rig, _ ispring.API) {
			want, ctx := r.seed(t), t.Context()
			stored := func() fakelms.User { u, _ := r.lms.User("ada"); return u }
			require.NoError(t, r.MoveUser(ctx, want.ID, fakelms.EngineeringDepartmentID))
			want.DepartmentID = fakelms.EngineeringDepartmentID
			assert.Equal(t, want, stored())

			u, err := r.User(ctx, want.ID)
			require.NoError(t, err)
			u.Roles, u.Groups = []soap.UserRole{{Type: soap.RoleLearner}}, append(u.Groups, fakelms.NewStartersGroupID)
			require.NoError(t, r.UpdateUser(ctx, u))
			require.NoError(t, r.LeaveGroups(ctx, want.ID, []string{fakelms.SafetyGroupID}))
			require.NoError(t, r.ChangeUserStatus(ctx, want.ID, false))
			want.RoleIDs, want.Manages, want.GroupIDs, want.Inactive = []string{fakelms.LearnerRoleID}, nil, []string{fakelms.NewStartersGroupID}, true
			assert.Equal(t, want, stored())
			assert.Equal(t, []int{4, 0}, []int{r.lms.Writes("ada"), r.lms.Writes("owner")})

			// What the caller leaves out shows which kind of update this is.
			u.Fields, u.Groups = []soap.Field{{Name: "first_name", Value: "Sample"}, {Name: "last_name", Value: "Ada"}}, nil
			require.NoError(t, r.UpdateUser(ctx, u))
			assert.Equal(t, []bool{replaces, replaces}, []bool{stored().Fields["job_title"] == "", len(stored().GroupIDs) == 0})
			assert.True(t, r.CanChange())
		})
	}
}

func TestRefusalsHaveTheSameCausesOnBothAPIs(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{NoFreeSeats: true}, func(t *testing.T, r rig, _ ispring.API) {
		ctx := t.Context()
		leaver, _ := r.lms.User("leaver")
		owner, _ := r.lms.User("owner")
		refused := func(err, cause error) {
			t.Helper()
			assert.ErrorIs(t, err, soap.ErrRefused)
			assert.ErrorIs(t, err, cause)
			assert.ErrorAs(t, err, new(*soap.Error))
		}
		for _, id := range []string{"no-such-user", "../" + owner.ID, ""} {
			_, err := r.User(ctx, id)
			refused(err, soap.ErrUnknownUser)
			refused(r.ChangeUserStatus(ctx, id, false), soap.ErrUnknownUser)
			refused(r.MoveUser(ctx, id, fakelms.SalesDepartmentID), soap.ErrUnknownUser)
		}
		refused(r.ChangeUserStatus(ctx, leaver.ID, true), soap.ErrNoSeats)
		refused(r.ChangeUserStatus(ctx, owner.ID, false), soap.ErrPermissionDenied)
		refused(r.MoveUser(ctx, leaver.ID, "no-such-department"), soap.ErrWrongParameters)
		refused(r.LeaveGroups(ctx, leaver.ID, []string{fakelms.SmartGroupID}), soap.ErrWrongParameters)
		read, err := r.User(ctx, owner.ID)
		require.NoError(t, err)
		refused(r.UpdateUser(ctx, read), soap.ErrInvalid)
		assert.True(t, r.CanChange())

		r.lms.Configure(func(b *fakelms.Behaviour) { b.Throttle, b.RetryAfter = 1, 7*time.Second })
		var throttled *soap.Error
		require.ErrorAs(t, r.ChangeUserStatus(ctx, leaver.ID, false), &throttled)
		assert.ErrorIs(t, throttled, soap.ErrNotSent)
		assert.Equal(t, 7*time.Second, throttled.RetryAfter)
	})
}

func TestAWriteWhoseOutcomeIsUnknownIsNotSentAgain(t *testing.T) {
	r := start(t, fakelms.Behaviour{LoseWriteReplies: 1})
	ada := r.seed(t)
	assert.ErrorIs(t, r.MoveUser(t.Context(), ada.ID, fakelms.RootDepartmentID), soap.ErrOutcomeUnknown)
	assert.Equal(t, 1, r.lms.Writes("ada"))
	require.NoError(t, r.lms.SetOutage(fakelms.BadGateway))
	assert.ErrorIs(t, r.ChangeUserStatus(t.Context(), ada.ID, false), soap.ErrOutcomeUnknown)
	assert.Equal(t, 1, r.lms.Calls("ChangeUserStatus"))
}

func TestWithOnlyAddUserNobodyIsCalledUnknown(t *testing.T) {
	r, ctx := start(t, fakelms.Behaviour{NoREST: true, NoSOAPLookups: true}), t.Context()
	assert.True(t, r.CanChange(), "nothing is known yet")
	_, err := r.everyone(t)
	assert.ErrorIs(t, err, soap.ErrNoService)
	assert.False(t, r.CanChange())

	id, err := r.AddUser(ctx, soap.NewUser{
		Login: "ada", DepartmentID: fakelms.SalesDepartmentID, Fields: []soap.Field{{Name: "first_name", Value: "Sample"}, {Name: "last_name", Value: "Ada"}},
	})
	require.NoError(t, err)
	_, readErr := r.User(ctx, id)
	for _, err := range []error{readErr, r.ChangeUserStatus(ctx, id, false)} {
		assert.ErrorIs(t, err, soap.ErrNoService)
		assert.NotErrorIs(t, err, soap.ErrUnknownUser)
	}
}

func TestAMissingPathIsNotAMissingUser(t *testing.T) {
	r := start(t, fakelms.Behaviour{UnknownMethods: []string{"GetUserProfile", "UpdateUserProfile"}})
	u, err := r.User(t.Context(), r.seed(t).ID)
	require.NoError(t, err)
	assert.True(t, r.CanChange())
	assert.ErrorIs(t, r.UpdateUser(t.Context(), u), soap.ErrNoService)
	assert.False(t, r.CanChange())
}

func TestAMissingRESTIsNotAskedEachTime(t *testing.T) {
	r := start(t, fakelms.Behaviour{NoREST: true})
	for range 5 {
		_, err := r.Groups(t.Context())
		require.NoError(t, err)
	}
	assert.Equal(t, 1, r.lms.RESTCalls())

	r.lms.Configure(func(b *fakelms.Behaviour) { b.NoREST, b.NoSOAPLookups = false, true })
	_, err := r.Groups(t.Context())
	require.NoError(t, err)
	assert.Equal(t, ispring.REST, r.ServedBy(ispring.GetGroups))
}

func TestAListingOfNobodyDoesNotProveALoginFree(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{ListsNobody: true}, func(t *testing.T, r rig, _ ispring.API) {
		listsNobody := func(on bool) { r.lms.Configure(func(b *fakelms.Behaviour) { b.ListsNobody = on }) }
		_, err := r.FindUsers(t.Context(), "owner")
		assert.ErrorIs(t, err, soap.ErrOutcomeUnknown)

		listsNobody(false)
		found, err := r.FindUsers(t.Context(), "nobody")
		require.NoError(t, err)
		assert.Empty(t, found)

		listsNobody(true)
		users, _ := r.everyone(t)
		require.Empty(t, users)
		found, err = r.FindUsers(t.Context(), "owner")
		require.NoError(t, err, "the logins that are known to exist still prove the filter")
		assert.Len(t, found, 1)
	})
}
