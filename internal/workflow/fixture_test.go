package workflow

import (
	"context"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
	"github.com/registrar/registrar/soap"
)

var fixture = flag.String("fixture", "", "also write a database with requests in every state to this new `file`")

// fixtureDay is when the fixtures' clock stands.
var fixtureDay = firstDay.AddDate(0, 0, 8)

// Each file in testdata was written by the release that brought its format, and is never rewritten.
func TestADatabaseOfEveryFormatOpensWholeAndItsWorkGoesOn(t *testing.T) {
	t.Parallel()
	today := filepath.Join(t.TempDir(), "today.sqlite")
	if *fixture != "" {
		today = *fixture
	}
	writeEveryState(t, today)
	released, err := filepath.Glob("testdata/format-?.sqlite")
	require.NoError(t, err)
	require.NotEmpty(t, released)
	for _, file := range append(released, today) {
		t.Run(filepath.Base(file), func(t *testing.T) {
			onEachCopy(t, file, checkEveryState)
			if filepath.Base(file) != "format-1.sqlite" {
				onEachCopy(t, file, checkExistingAccounts)
			}
		})
	}
}

// onEachCopy runs test on a copy of a fixture in SQLite, and on another in PostgreSQL. Opening a copy migrates it.
func onEachCopy(t *testing.T, file string, test func(*testing.T, *rig)) {
	t.Run("sqlite", func(t *testing.T) { test(t, newRig(t, sqliteCopy(t, file), fixtureDay)) })
	t.Run("postgres", func(t *testing.T) { test(t, newRig(t, postgresCopy(t, file), fixtureDay)) })
}

func sqliteCopy(t *testing.T, file string) string {
	content, err := os.ReadFile(file)
	require.NoError(t, err)
	database := storetest.SQLite(t)
	require.NoError(t, os.WriteFile(database, content, 0o600))
	return database
}

func postgresCopy(t *testing.T, file string) string {
	migrations := os.DirFS("../store/migrations")
	switch name := filepath.Base(file); {
	case strings.HasPrefix(name, "format-1"):
		return storetest.PostgresOfFormat1(t, file, migrations)
	case strings.HasPrefix(name, "format-2"):
		return storetest.PostgresOfFormat2(t, file, migrations)
	}
	database := storetest.Postgres(t)
	_, err := store.Move(t.Context(), sqliteCopy(t, file), database, []byte(sampleKey))
	require.NoError(t, err)
	return database
}

func writeEveryState(t *testing.T, file string) {
	database := storetest.SQLite(t)
	r, ctx := newRig(t, database, firstDay), t.Context()
	ask := func(name string) string { return r.ask(learner(name), "", "") }
	r.runUntil(ask("expired"), fixtureDay)
	r.setClock(fixtureDay.Add(-time.Minute))
	writeExistingAccounts(t, r)
	r.setClock(fixtureDay)

	ask("pending")
	r.approved(ask("approved"))
	r.approved(r.ask(learner("scheduled"), "2027-04-05", ""))
	require.NoError(t, r.Deny(ctx, ask("denied"), approver, "Has an account already."))
	require.NoError(t, r.Cancel(ctx, ask("cancelled"), manager))
	require.NoError(t, r.Cancel(ctx, ask("forgotten"), manager))
	_, err := r.Forget(ctx, "forgotten@example.com", request.Person{})
	require.NoError(t, err)

	uninvited := learner("done")
	uninvited.ByEmail = false
	r.run(r.approved(r.ask(uninvited, "", "")))
	contractor := r.run(r.approved(r.ask(learner("contractor"), "", "2027-06-30")))
	r.relist()
	_, err = r.AskForLaterDate(ctx, contractor.ID, 1, manager, form(), "2027-09-30")
	require.NoError(t, err)
	r.run(r.approved(r.askForMany("first", "second")))

	r.lms.Configure(func(b *fakelms.Behaviour) { b.NoFreeSeats = true })
	r.run(r.approved(ask("failed")))

	// The job is cut off after its call, as by a crash.
	cutOff, stop := context.WithCancel(ctx)
	defer stop()
	r.LMS = scripted{LMS: r.LMS, addUser: func(func() (string, error)) (string, error) { stop(); return "", soap.ErrOutcomeUnknown }}
	_, _ = r.Advance(cutOff, r.approved(ask("unsure")), nil) // the check shows where it stopped
	require.NoError(t, store.Backup(ctx, database, file))
}

func checkEveryState(t *testing.T, r *rig) {
	ctx, ids := t.Context(), map[string]string{}
	for name, state := range map[string]request.State{
		"expired": request.Expired, "pending": request.Pending, "approved": request.Approved, "scheduled": request.Approved, "denied": request.Denied,
		"cancelled": request.Cancelled, "done": request.Done, "contractor": request.Pending, "second": request.Done, "failed": request.Failed, "unsure": request.Approved,
	} {
		found, _, err := r.Search(ctx, approver, name, 1)
		require.NoError(t, err)
		require.Len(t, found, 1, name)
		assert.Equal(t, state, found[0].State.Summary(), name)
		assert.Equal(t, []string{"Joins the team.", manager.Name}, []string{found[0].Reason, found[0].Requester.Name}, name)
		ids[name] = found[0].ID
	}
	assert.Equal(t, "Has an account already.", r.load(ids["denied"]).Denial)
	assert.Equal(t, request.Scheduled, r.load(ids["scheduled"]).State)
	assert.Equal(t, request.Checking, r.load(ids["unsure"]).Items[0].Status)
	assert.Empty(t, r.search(approver, "forgotten"))
	shown, _, err := r.Passwords(ctx, ids["done"], manager, paging.Page{Size: 1})
	require.NoError(t, err)
	assert.Len(t, shown.Items[0].Password, 20)

	// The stand-in is new, so it is given the account that the later date is about.
	contractor := r.load(ids["contractor"]).Items[0]
	r.seed(contractor.Login, func(u *fakelms.User) {
		u.ID = contractor.UserID
		u.Email = contractor.Email
	})
	assert.Equal(t, []string{"2027-06-30"}, r.endDays(contractor.UserID))
	assert.Equal(t, request.Done, r.run(r.approved(ids["contractor"])).State)
	assert.Equal(t, []string{"2027-09-30"}, r.endDays(contractor.UserID))

	r.approved(ids["pending"])
	require.NoError(t, r.Retry(ctx, ids["failed"], approver))
	for _, name := range []string{"pending", "approved", "failed", "unsure", "scheduled"} {
		r.requireMade(r.runUntil(ids[name], fixtureDay.Add(10*24*time.Hour)))
	}

	r.runUntil(ids["contractor"], fixtureDay.AddDate(0, 5, 0))
	assert.True(t, r.isActive(contractor.Login))
	r.runUntil(ids["contractor"], fixtureDay.AddDate(1, 0, 0))
	assert.False(t, r.isActive(contractor.Login))

	report, err := audit.Verify(r.Store.Events(ctx, store.Filter{}), true)
	require.NoError(t, err)
	assert.NotZero(t, report.Erased)
	undelivered, err := r.Store.Outbox(ctx, "audit", store.NoLimit)
	require.NoError(t, err)
	assert.Len(t, undelivered, int(report.Count))
}
