package store

import (
	"context"
	"database/sql"
	"path/filepath"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
	"github.com/riverqueue/river/rivertype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store/storetest"
)

// checkedRiverVersion is the last of River's migrations that rivertables.go has been checked against.
const checkedRiverVersion = 8

func TestRiversSchemaIsTheOneThatWasChecked(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		migrator, err := rivermigrate.New(open(t, Options{Database: database}).driver, nil)
		require.NoError(t, err)
		versions := migrator.AllVersions()
		assert.Equal(t, checkedRiverVersion, versions[len(versions)-1].Version,
			"River has changed its tables: check rivertables.go, then raise checkedRiverVersion and schemaVersion")
	})
}

func TestEveryTableOfRiversIsKnownByItsName(t *testing.T) {
	t.Parallel()
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "river.db"))
	require.NoError(t, err)
	defer db.Close() //nolint:errcheck // a scratch file
	migrator, err := rivermigrate.New(riversqlite.New(db), nil)
	require.NoError(t, err)
	_, err = migrator.Migrate(t.Context(), rivermigrate.DirectionUp, nil)
	require.NoError(t, err)

	wouldBeMoved, err := all(t.Context(), Reader{q: &pool{db: db}}, scalar[string], sqliteTables)
	require.NoError(t, err)
	assert.Empty(t, wouldBeMoved)
}

// requestJobStates asks River itself for the states of the jobs that work on requests.
func requestJobStates(t *testing.T, s *Store) []rivertype.JobState {
	list, err := s.river.JobList(t.Context(), river.NewJobListParams().Queues(string(Requests)))
	require.NoError(t, err)
	var states []rivertype.JobState
	for _, job := range list.Jobs {
		states = append(states, job.State)
	}
	return states
}

func TestReleaseDeadJobsRemovesARunningJobAndTheLeader(t *testing.T) {
	t.Parallel()
	s := open(t, Options{Database: storetest.SQLite(t)})
	addRequest(t, s, request.AtOnce)
	started := make(chan struct{}, 1)
	work(t, s, func(_ context.Context, _ string, stopping <-chan struct{}) (time.Duration, error) {
		started <- struct{}{}
		<-stopping
		return time.Hour, nil
	})
	<-started
	require.Equal(t, []rivertype.JobState{rivertype.JobStateRunning}, requestJobStates(t, s))
	require.Eventually(t, func() bool {
		// Only the writing connection sees the leader.
		leaders, err := Reader{q: s.writer}.countRows(t.Context(), "river_leader")
		return err == nil && leaders == 1
	}, patience, poll)

	// The transaction is rolled back, since the job's owner is in fact alive.
	err := s.Update(t.Context(), func(tx *Tx) error {
		assert.NoError(t, tx.releaseDeadJobs())
		running, err := s.river.JobListTx(tx.ctx, tx.sql, river.NewJobListParams().States(rivertype.JobStateRunning))
		if assert.NoError(t, err) {
			assert.Empty(t, running.Jobs)
		}
		leaders, err := tx.countRows(tx.ctx, "river_leader")
		assert.NoError(t, err)
		assert.Zero(t, leaders)
		return assert.AnError
	})
	require.ErrorIs(t, err, assert.AnError)
}

func TestDropAllJobsLeavesRiverWithNone(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := open(t, Options{Database: database})
		addRequest(t, s, request.AtOnce)
		require.Len(t, requestJobStates(t, s), 1)
		require.NoError(t, s.Update(t.Context(), (*Tx).dropAllJobs))
		assert.Empty(t, requestJobStates(t, s))
	})
}

func TestRiverNeverReindexes(t *testing.T) {
	t.Parallel()
	schedule := open(t, Options{Database: storetest.SQLite(t)}).riverConfig().ReindexerSchedule
	require.NotNil(t, schedule, "River's default is every night")
	assert.Greater(t, schedule.Next(time.Now()).Year(), time.Now().Year()+100)
}

func TestAMigrationDropsTheIndexesThatAReindexLeftInvalid(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	s := open(t, Options{Database: database})
	countIndexes := func() int {
		n, err := first(t.Context(), s.Reader, scalar[int], `SELECT count(*) FROM pg_index WHERE indrelid = 'river_job'::regclass`)
		require.NoError(t, err)
		return n
	}
	valid := countIndexes()
	addRequest(t, s, request.AtOnce)
	_, err := s.writer.db.ExecContext(t.Context(), `CREATE INDEX CONCURRENTLY river_job_kind_ccnew ON river_job ((1 / (id - id)))`)
	require.ErrorContains(t, err, "division by zero")
	require.Equal(t, valid+1, countIndexes())

	require.NoError(t, s.Update(t.Context(), func(tx *Tx) error {
		_, err := s.beginMigration(tx.ctx, tx.sql, `SELECT 1`)
		return err
	}))
	assert.Equal(t, valid, countIndexes())
}
