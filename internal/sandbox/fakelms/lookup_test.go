package fakelms_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func TestCatalogue(t *testing.T) {
	w := start(t)
	departments := w.call("GetDepartments", "")
	assert.Contains(t, departments.texts("name"), "Montréal Dépôt")
	assert.Len(t, departments.texts("departmentId"), 12)
	assert.Len(t, departments.texts("parentDepartmentId"), 11)
	assert.Contains(t, w.call("GetGroups", "").texts("groupId"), fakelms.NewStartersGroupID)
	assert.Equal(t, []string{"learner", "administrator", "department_administrator", "publisher", "custom", "owner", "supervisor"},
		w.call("GetRoles", "").texts("type"))
	assert.Equal(t, []string{"LOGIN", "EMAIL"}, w.call("GetUserProfileFields", "").texts("name")[:2])
	assert.Equal(t, "Unknown user", w.call("GetUserProfile", tag("userId", "x")).fault())
}

func TestFilters(t *testing.T) {
	w := start(t)
	colleague, _ := w.User("colleague@example.com")
	only := []string{colleague.ID}
	byLogin := tag("logins", tag("anything", "Colleague@example.com"), tag("id", "nobody"))
	assert.Equal(t, only, w.call("ListUsers", byLogin).texts("userId"))
	assert.Equal(t, only, w.call("ListUsers", tag("emails", tag("email", "COLLEAGUE@example.com"))).texts("userId"))
	assert.Empty(t, w.call("ListUsers", byLogin+tag("emails", tag("email", "owner@example.com"))).texts("userId"))
	assert.Equal(t, only, w.call("GetUsers", tag("groupId", fakelms.SafetyGroupID)).texts("userId"))
	assert.Equal(t, only, w.call("GetUsers", inSales()).texts("userId"))

	w.Configure(func(b *fakelms.Behaviour) { b.IgnoreFilters = true })
	assert.Len(t, w.call("ListUsers", byLogin).texts("userId"), 3)
}

func TestPagesCoverEveryUserOnce(t *testing.T) {
	w := start(t)
	require.NoError(t, w.SetUsers(fakelms.ManyUsers(30)))
	w.Configure(func(b *fakelms.Behaviour) { b.MaxPageSize = 10 })
	var want, got []string
	for _, u := range w.Users() {
		want = append(want, u.ID)
	}
	for next := []string{""}; len(next) > 0; {
		page := w.call("ListUsers", tag("pageSize", "50")+tag("pageToken", next[0]))
		got, next = append(got, page.texts("userId")...), page.texts("nextPageToken")
	}
	assert.Equal(t, want, got)
	assert.Equal(t, 3, w.Calls("ListUsers"))
	assert.Equal(t, "Wrong parameters", w.call("ListUsers", tag("pageToken", "7")).fault())
	assert.Equal(t, "Wrong parameters", w.call("ListUsers", tag("pageSize", "0")).fault())
}

func TestSeedingRefusesDuplicates(t *testing.T) {
	w := start(t)
	require.ErrorContains(t, w.SetUsers([]fakelms.User{{Login: "ada"}, {Login: "ADA"}}), "same login")
	assert.Len(t, w.Users(), 3)
}

func BenchmarkFindOneOf50000(b *testing.B) {
	w := start(b)
	require.NoError(b, w.SetUsers(fakelms.ManyUsers(50_000)))
	for b.Loop() {
		require.Contains(b, w.call("ListUsers", tag("logins", tag("login", "user49999"))).body, "user49999@example.com")
	}
}
