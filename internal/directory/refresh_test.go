package directory_test

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// counting is an iSpring that needs no network, so that it can run on synctest's clock.
// It counts a call for each page of 1,000 that the real client would ask for.
type counting struct {
	departments, users int
	// claimed is the number of users that a listing is charged for, where making them all would be slow.
	claimed        int
	rolesErr       error
	inMidListing   func()
	calls, listing atomic.Int64
}

func id(kind rune, n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%c%011d", kind, n) }

func sampleUser(n int) soap.User {
	login := fmt.Sprintf("sample.user%d@example.com", n)
	return soap.User{
		ID: id('c', n), Login: login, Email: login, Active: true, DepartmentID: id('d', n%5000), Groups: []string{id('a', n%7), id('a', 9)},
		Roles: []soap.UserRole{{Type: soap.RoleLearner}}, Fields: []soap.Field{{Name: "first_name", Value: "Zoë"}, {Name: "last_name", Value: fmt.Sprint("User ", n)}},
	}
}

func (c *counting) charge(records int) { c.calls.Add(int64(max(1, (records+999)/1000))) }

func (c *counting) Departments(context.Context) (all []soap.Department, err error) {
	c.charge(c.departments)
	for n := range c.departments {
		all = append(all, soap.Department{ID: id('d', n), Name: "Sample"})
	}
	return all, nil
}

func (c *counting) Groups(context.Context) ([]soap.Group, error) {
	c.charge(1)
	return []soap.Group{{ID: id('a', 9), Name: "Everyone", Smart: true}}, nil
}

func (c *counting) Courses(context.Context) ([]soap.Course, error) { c.charge(1); return nil, nil }

func (c *counting) Roles(context.Context) ([]soap.Role, error) { c.charge(1); return nil, c.rolesErr }

func (c *counting) ProfileFields(context.Context) ([]soap.ProfileField, error) {
	c.charge(1)
	return nil, nil
}

func (c *counting) Users(context.Context) iter.Seq2[soap.User, error] {
	c.charge(max(c.users, c.claimed))
	c.listing.Add(1)
	return func(yield func(soap.User, error) bool) {
		for n := range c.users {
			if n == 1 && c.inMidListing != nil {
				c.inMidListing()
			}
			if !yield(sampleUser(n), nil) {
				return
			}
		}
	}
}

func (c *counting) User(context.Context, string) (soap.User, error) {
	c.charge(1)
	return soap.User{}, soap.ErrUnknownUser
}

func (c *counting) FindUsers(context.Context, ...string) ([]soap.User, error) {
	c.charge(1)
	return nil, nil
}

func run(t *testing.T, source *counting) *directory.Directory {
	d := directory.New(directory.Options{Source: source})
	go d.Run(t.Context(), nil)
	synctest.Wait()
	return d
}

func TestADayAt50000UsersTakesUnder3000Calls(t *testing.T) {
	const tokens = 60 // one for each 24 minutes
	for name, source := range map[string]*counting{
		"100 departments":        {departments: 100},
		"5,000 departments":      {departments: 5000},
		"a list that never ends": {departments: 100, rolesErr: soap.ErrOutcomeUnknown},
	} {
		synctest.Test(t, func(t *testing.T) {
			source.users = 1 // an empty listing counts as failed
			source.claimed = 50_000
			run(t, source)
			time.Sleep(24*time.Hour - time.Second)
			t.Log(name, source.calls.Load()+tokens)
			assert.Less(t, source.calls.Load()+tokens, int64(3000), name)
			assert.EqualValues(t, 48, source.listing.Load(), name)
		})
	}
}

func TestMissesAreServedSoonAndWithinALimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := &counting{departments: 1, users: 3}
		d := run(t, source)
		for n := range 2 {
			login := sampleUser(n).Login
			require.True(t, d.Snapshot().HasLogin(login))
			d.Recheck(login)
			time.Sleep(time.Duration(n)*2*time.Second + time.Millisecond)
			assert.False(t, d.Snapshot().HasLogin(login))
		}
		before := source.calls.Load()
		for range 6000 {
			d.RecheckLists()
			time.Sleep(100 * time.Millisecond)
		}
		const lists = 5
		assert.InDelta(t, lists*(10+20), source.calls.Load()-before, lists, "ten refreshes, then two a minute for ten minutes")
	})
}

func TestAListingDoesNotUndoWhatWasRememberedSinceItBegan(t *testing.T) {
	source := &counting{departments: 1, users: 4}
	var seen []int
	d := directory.New(directory.Options{Source: source, OnListing: func(_ context.Context, s *directory.Snapshot) { seen = append(seen, s.ActiveAccounts()) }})
	source.inMidListing = func() {
		renamed := sampleUser(2)
		renamed.Active, renamed.Login = false, "Renamed"
		d.Remember(renamed)
		d.RememberGone(id('c', 3))
	}
	require.Empty(t, d.Refresh(t.Context()))
	a, _ := d.Snapshot().AccountByLogin(" RENAMED")
	assert.Equal(t, directory.Account{
		ID: id('c', 2), Login: "Renamed", Email: "sample.user2@example.com", FirstName: "Zoë", LastName: "User 2", DepartmentID: id('d', 2),
		GroupIDs: []string{id('a', 2)}, Roles: []directory.HeldRole{{Role: request.Role{Name: "Learner", Kind: account.Learner}}}, MainRoleOnly: true,
	}, a)
	assert.False(t, d.Snapshot().HasLogin(sampleUser(2).Login))

	source.inMidListing = nil
	require.Empty(t, d.Refresh(t.Context()))
	assert.Equal(t, []int{2, 4}, seen)
}

func TestSearchPutsAnExactAccountFirst(t *testing.T) {
	users := directory.NewUsers(time.Now())
	for n := range 30 {
		users.Put(sampleUser(n))
	}
	users.Put(soap.User{ID: "last", Login: "zoe"})
	search := func(query string) (ids []string) {
		for _, a := range directory.NewSnapshot(directory.Lists{}, users).SearchAccounts(query, 3) {
			ids = append(ids, a.ID)
		}
		return ids
	}
	assert.Equal(t, []string{"last", id('c', 0), id('c', 10)}, search("ZOE"))
	assert.Equal(t, []string{id('c', 27)}, search("27 zoë"))
	assert.Empty(t, search("4000"), "a part of an ID")
}

func TestTheRolesSettingAddsToTheBuiltInRoles(t *testing.T) {
	s := directory.New(directory.Options{Roles: []request.Ref{{ID: "1", Name: "Coach"}, {ID: "2", Name: "Learner"}}}).Snapshot()
	assert.Equal(t, "Account Administrator; Coach; Department Administrator; Learner", request.Names(s.Roles.Search("", 10)))
	held := s.AccountOf(soap.User{Roles: []soap.UserRole{{Type: soap.RoleLearner}, {ID: "9", Type: soap.RoleOwner}}})
	assert.Equal(t, []directory.HeldRole{
		{Role: request.Role{ID: "9", Name: "Account Owner", Kind: account.Owner}},
		{Role: request.Role{ID: "2", Name: "Learner", Kind: account.Learner}},
	}, held.Roles)
}

func BenchmarkListing50000Users(b *testing.B) {
	heap := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc) / (1 << 20)
	}
	before, d := heap(), directory.New(directory.Options{Source: &counting{departments: 1, users: 50_000}})
	for b.Loop() {
		d.Refresh(b.Context())
	}
	b.ReportMetric(heap()-before, "MiB-kept")
	start := time.Now()
	d.Snapshot().SearchAccounts("no such person", 50)
	b.ReportMetric(float64(time.Since(start).Milliseconds()), "ms/search")
}
