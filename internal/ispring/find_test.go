package ispring_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/soap"
)

// threePages is a number of users that takes three calls to list.
const threePages = 2100

// fill gives iSpring n users, named user1 and so on, and lists them once, as the bot does when it starts.
func (r rig) fill(t *testing.T, n int) []fakelms.User {
	users := fakelms.ManyUsers(n)
	require.NoError(t, r.lms.SetUsers(users))
	_, err := r.everyone(t)
	require.NoError(t, err)
	return users
}

// listCalls counts the calls to the list of users that work makes, over the API that serves that list.
func (r rig) listCalls(work func()) int {
	count := func() int {
		if r.ServedBy(ispring.ListUsers) == ispring.SOAP {
			return r.lms.Calls("ListUsers") - r.lms.RESTCalls()
		}
		return r.lms.Calls("ListUsers")
	}
	before := count()
	work()
	return count() - before
}

func TestManyLoginsAreFoundInFewCalls(t *testing.T) {
	var logins []string
	for i := range 1200 {
		logins = append(logins, fmt.Sprintf("USER%d", 2*i+2))
	}
	onEachAPI(t, fakelms.Behaviour{}, func(t *testing.T, r rig, _ ispring.API) {
		require.NoError(t, r.lms.SetUsers(fakelms.ManyUsers(threePages)))
		found, err := r.FindUsers(t.Context(), logins...)
		require.NoError(t, err)
		assert.Len(t, found, 1050)
		assert.LessOrEqual(t, r.lms.Calls("ListUsers"), 6)
	})
}

func TestAFilterThatMindsCaseTakesOneCallForSeveralSpellings(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{ExactFilters: true}, func(t *testing.T, r rig, _ ispring.API) {
		r.fill(t, threePages)
		calls := r.listCalls(func() {
			found, err := r.FindUsers(t.Context(), "User2050", "user2050", "USER2050", "nobody")
			require.NoError(t, err)
			assert.Len(t, found, 1)
		})
		assert.Equal(t, 1, calls)
	})
}

func TestAShortListIsSearchedWhereTheFilterIsIgnored(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{IgnoreFilters: true}, func(t *testing.T, r rig, _ ispring.API) {
		r.fill(t, 900)
		calls := r.listCalls(func() {
			found, err := r.FindUsers(t.Context(), "USER900", "nobody")
			require.NoError(t, err)
			assert.Len(t, found, 1)
		})
		assert.Equal(t, 1, calls)
	})
}

func TestALongListIsNotSearchedWhereTheFilterIsIgnored(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{IgnoreFilters: true}, func(t *testing.T, r rig, _ ispring.API) {
		r.fill(t, threePages)
		calls := r.listCalls(func() {
			for range 3 {
				_, err := r.FindUsers(t.Context(), "nobody")
				assert.ErrorIs(t, err, ispring.ErrNoFilter)
			}
		})
		assert.Equal(t, 1, calls, "the first call's lesson is remembered")
	})
}

func TestADeletedKnownLoginIsNotBlamedOnTheFilter(t *testing.T) {
	onEachAPI(t, fakelms.Behaviour{ExactFilters: true}, func(t *testing.T, r rig, _ ispring.API) {
		users := r.fill(t, threePages)
		require.NoError(t, r.lms.SetUsers(users[1:]))
		calls := r.listCalls(func() {
			found, err := r.FindUsers(t.Context(), "user2050", "nobody")
			require.NoError(t, err)
			assert.Len(t, found, 1)
		})
		assert.Equal(t, 3, calls, "the filter, the first page, and the filter again")
	})
}

func TestASearchByAddressStopsAtTheFirstPage(t *testing.T) {
	r := start(t, fakelms.Behaviour{IgnoreFilters: true})
	r.fill(t, threePages)
	calls := r.listCalls(func() {
		for range 3 {
			_, err := r.FindByEmail(t.Context(), "nobody@example.com")
			assert.ErrorIs(t, err, ispring.ErrNoFilter)
		}
	})
	assert.Equal(t, 1, calls)
}

func TestAMissingUserIsToldFromAMissingPathWithoutAListing(t *testing.T) {
	r := start(t, fakelms.Behaviour{IgnoreFilters: true})
	users := r.fill(t, threePages)
	calls := r.listCalls(func() {
		_, err := r.User(t.Context(), "no-such-user")
		assert.ErrorIs(t, err, soap.ErrUnknownUser)
	})
	assert.Equal(t, 1, calls)

	r.lms.Configure(func(b *fakelms.Behaviour) { b.UnknownMethods = []string{"GetUserProfile"} })
	_, err := r.User(t.Context(), users[threePages-1].ID)
	assert.ErrorIs(t, err, soap.ErrNoService)
}
