package directory_test

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/soap"
)

func TestSearchPutsANamesOwnMatchFirstAndTellsNamesakesApart(t *testing.T) {
	x := directory.NewSnapshot(directory.Lists{Departments: []directory.Department{
		{ID: "0", Name: "Example"}, {ID: "1", Name: "Łódź", ParentID: "0"}, {ID: "2", Name: "Depot", ParentID: "1", Code: "D-1"},
		{ID: "3", Name: "Depot", ParentID: "1", Code: "D-2"}, {ID: "4", Name: "East Lodz", ParentID: "0"},
		{ID: "8", Name: "Loop", ParentID: "9"}, {ID: "9", Name: "Pool", ParentID: "8"},
	}}, nil).Departments
	for query, want := range map[string]string{
		"LODZ":                                 "Łódź; East Lodz; Łódź / Depot (D-1); Łódź / Depot (D-2)",
		"lodz/depot":                           "Łódź / Depot (D-1); Łódź / Depot (D-2)",
		"d-2":                                  "Łódź / Depot (D-2)",
		"00000000-0000-4000-8000-000000000000": "",
	} {
		assert.Equal(t, want, request.Names(x.Search(query, 10)), query)
	}
	assert.Len(t, x.Search("", 3), 3)
}

func TestAPastedRoleCountsAsAdministrative(t *testing.T) {
	s := directory.NewSnapshot(directory.Lists{}, nil)
	role, ok := s.Role("00000000-0000-4000-8000-000000000000")
	assert.True(t, ok && role.Administrative())
	_, ok = s.Role("owner")
	assert.False(t, ok)
}

func TestAnAddressFindsEveryAccountThatHasIt(t *testing.T) {
	const address = "shared@example.com"
	users := directory.NewUsers(time.Now())
	found := func() []string { return directory.NewSnapshot(directory.Lists{}, users).UserIDsWithAddress(address) }
	users.Put(soap.User{ID: "A", Login: "learner", Email: address})
	users.Put(soap.User{ID: "B", Login: "admin", Email: "Shared@Example.com"})
	users.Put(soap.User{ID: "C", Login: "other", Email: "other@example.com"})
	assert.ElementsMatch(t, []string{"A", "B"}, found())

	users.Put(soap.User{ID: "A", Login: "learner", Email: address})
	users.Put(soap.User{ID: "D", Login: address})
	assert.ElementsMatch(t, []string{"A", "B", "D"}, found(), "one is read again, and one has it as its login")

	users.Put(soap.User{ID: "A", Login: "learner", Email: "new@example.com"})
	assert.ElementsMatch(t, []string{"B", "D"}, found(), "one has changed its address")
}

func TestRefreshKeepsTheLastGoodCopyAndKnowsAnOutageFromARefusal(t *testing.T) {
	lms, err := fakelms.Start(fakelms.Options{})
	require.NoError(t, err)
	defer lms.Close()
	client, err := soap.New(soap.Config{URL: lms.URL(), ClientID: fakelms.ClientID, ClientSecret: fakelms.ClientSecret, Rate: 1000})
	require.NoError(t, err)
	d := directory.New(directory.Options{Source: client})
	require.Empty(t, d.Refresh(t.Context()))

	require.NoError(t, lms.SetOutage(fakelms.Unavailable))
	for range 5 {
		require.Len(t, d.Refresh(t.Context()), 5)
	}
	sales, _ := d.Snapshot().Department(fakelms.SalesDepartmentID)
	assert.Equal(t, "Sales", sales.Name)
	assert.True(t, d.Snapshot().HasLogin("colleague@example.com"))
	assert.False(t, d.NeverListsUsers(soap.ErrOutcomeUnknown))

	require.NoError(t, lms.SetOutage(fakelms.Up))
	lms.Configure(func(b *fakelms.Behaviour) { b.UnknownMethods = []string{"ListUsers", "GetUsers"} })
	for range 3 {
		require.Len(t, d.Refresh(t.Context()), 1)
	}
	assert.True(t, d.NeverListsUsers(soap.ErrOutcomeUnknown))
	assert.True(t, d.NeverListsUsers(errors.Join(soap.ErrNotSent, soap.ErrUnauthorized)))
	assert.False(t, d.NeverListsUsers(soap.ErrNotSent))
}
