package workflow

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

// These tests edit a copy of the format 2 fixture before it is migrated, to reach states that it does not hold.

// oldDatabase is a copy of the fixture that is still in format 2.
type oldDatabase struct {
	t    *testing.T
	path string
}

func newOldDatabase(t *testing.T) oldDatabase { return oldDatabase{t, sqliteCopy(t, endDatesFixture)} }

func (d oldDatabase) exec(statement string, args ...any) {
	require.NoError(d.t, storetest.Exec(d.t, d.path, statement, args...))
}

// patch merges JSON into the bodies of a request and of its only item.
func (d oldDatabase) patch(origin, requestPatch, itemPatch string) {
	d.exec(`UPDATE requests SET body = json_patch(body, $2) WHERE origin = $1`, origin, requestPatch)
	d.exec(`UPDATE items SET body = json_patch(body, $2) WHERE ending = 0 AND request = (SELECT number FROM requests WHERE origin = $1)`, origin, itemPatch)
}

// upgrade migrates the copy, so many days after it was written. No listing is compared with the records.
func (d oldDatabase) upgrade(daysLater int) upgraded {
	r := newRig(d.t, d.path, fixtureDay.AddDate(0, 0, daysLater))
	require.NoError(d.t, r.lms.SetUsers(readFixtureAccounts(d.t)))
	r.relist()
	return upgraded{rig: r}
}

func TestALastDayThatFormat2HadTriedIsSeenThrough(t *testing.T) {
	t.Parallel()
	const toMay, origin = 34, "deactivate parting"

	t.Run("its call was out", func(t *testing.T) {
		old := newOldDatabase(t)
		old.patch(origin, `{"scheduled_for": null}`, `{"status": "checking"}`)
		u := old.upgrade(toMay)
		assert.Equal(t, request.Done, u.run(u.id(origin)).State)
		assert.False(t, u.active("parting"))
	})

	t.Run("it had failed", func(t *testing.T) {
		old := newOldDatabase(t)
		old.patch(origin, `{"state": "failed", "scheduled_for": null, "expire_at": "2027-05-08T00:00:00Z"}`,
			`{"status": "failed", "failure": {"cause": "permission denied"}}`)
		u := old.upgrade(toMay)
		u.workOn("2027-05-20")
		require.True(t, u.active("parting"))
		require.NoError(t, u.Retry(t.Context(), u.id(origin), approver))
		assert.Equal(t, request.Done, u.run(u.id(origin)).State)
		assert.False(t, u.active("parting"))
	})

	t.Run("it was cancelled while its call was out", func(t *testing.T) {
		old := newOldDatabase(t)
		old.patch(origin, `{"state": "cancelled", "scheduled_for": null, "withdrawn": true, "draining": true}`, `{"status": "checking"}`)
		u := old.upgrade(toMay)
		assert.Equal(t, request.Cancelled, u.run(u.id(origin)).State)
		assert.True(t, u.active("parting"))
	})
}

func TestAClosedChangeThatGaveAccessInFormat2StillEnds(t *testing.T) {
	t.Parallel()
	expired := func(t *testing.T, daysLater int) upgraded {
		old := newOldDatabase(t)
		old.patch("change spoilt", `{"state": "expired", "expire_at": null}`, `{}`)
		return old.upgrade(daysLater)
	}

	u := expired(t, 0)
	u.workOn("2027-04-06")
	assert.False(t, u.active("spoilt"))

	u = expired(t, 9)
	u.work()
	assert.True(t, u.active("spoilt"), "a date that has passed is left to IT")
	assert.Equal(t, request.Failed, u.deactivationAtEnd(u.id("change spoilt")).State)
}

func TestAChangeWhoseCallWasOutInFormat2GetsTheCredit(t *testing.T) {
	t.Parallel()
	old := newOldDatabase(t)
	old.patch("change changing", `{}`, `{"status": "checking"}`)
	u := old.upgrade(0)
	require.NoError(t, u.lms.ChangeUser("changing@example.com", func(user *fakelms.User) { user.DepartmentID = fakelms.EngineeringDepartmentID }))
	require.Equal(t, request.Done, u.run(u.id("change changing")).State)

	record, err := u.Store.Account(t.Context(), u.userID("changing"))
	require.NoError(t, err)
	assert.Equal(t, fakelms.EngineeringDepartmentID, record.DepartmentID)
	assert.Equal(t, "2027-06-01", u.days("changing"))
}

func TestAccountsThatFormat2MadeGetRecordsWhereISpringListsNone(t *testing.T) {
	t.Parallel()
	old := newOldDatabase(t)
	old.exec(`DELETE FROM known_accounts`)
	old.exec(`DELETE FROM notes WHERE name = 'review/reading'`)
	u := old.upgrade(0)

	for name, want := range map[string]account.Status{"ahead": account.Active, "ended": account.Inactive, "by-hand": account.Unread} {
		record, err := u.Store.Account(t.Context(), u.userID(name))
		require.NoError(t, err)
		assert.Equal(t, want, record.Status, name)
	}
}

func TestFormat2sEventsGetTheirUserIDsEvenIfErased(t *testing.T) {
	t.Parallel()
	u := newOldDatabase(t).upgrade(0)
	created := 0
	for e, err := range u.Store.Events(t.Context(), store.Filter{Request: u.request("create forgotten").Number}) {
		require.NoError(t, err)
		if e.Type == string(request.EventCreated) {
			created++
			assert.NotZero(t, e.ErasedBy)
			assert.Equal(t, u.userID("forgotten"), e.UserID)
		}
	}
	assert.Equal(t, 1, created)
}
