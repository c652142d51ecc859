package store

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store/storetest"
)

func work(t *testing.T, s *Store, job Job) {
	done := make(chan error)
	go func() { done <- s.Run(t.Context(), map[JobKind]Job{Requests: job, Messages: job}, time.Second) }()
	t.Cleanup(func() { assert.NoError(t, <-done) })
}

func addRequest(t *testing.T, s *Store, due time.Time) {
	require.NoError(t, s.Update(t.Context(), func(tx *Tx) error {
		return tx.AddRequest(&request.Request{ID: "r", Number: 1, ItemsAt: due}, "form", nil)
	}))
}

func setDue(ctx context.Context, s *Store, due time.Time) error {
	return s.Update(ctx, func(tx *Tx) error {
		r, err := tx.Request(ctx, "r")
		if err != nil {
			return err
		}
		r.ItemsAt = due
		tx.Wake(r)
		return tx.SaveRequest(r)
	})
}

// finishing is a job that leaves nothing to do, and says that it ran.
func finishing(s *Store, ran *atomic.Bool) Job {
	return func(ctx context.Context, _ string, _ <-chan struct{}) (time.Duration, error) {
		defer ran.Store(true)
		return 0, setDue(ctx, s, time.Time{})
	}
}

func unfinishedJobs(t *testing.T, s *Store) int {
	n, err := first(t.Context(), s.Reader, scalar[int], `SELECT count(*) FROM river_job WHERE kind = 'step' AND state <> 'completed'`)
	require.NoError(t, err)
	return n
}

func TestARequestsJobsRunOneAtATimeUntilNothingIsDue(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		stores := []*Store{open(t, Options{Database: database})}
		if IsPostgres(database) {
			stores = append(stores, open(t, Options{Database: database}))
		}
		addRequest(t, stores[0], request.AtOnce)
		for range 5 {
			require.NoError(t, setDue(t.Context(), stores[0], request.AtOnce))
		}
		var running, runs atomic.Int64
		for _, s := range stores {
			work(t, s, func(ctx context.Context, _ string, _ <-chan struct{}) (time.Duration, error) {
				assert.EqualValues(t, 1, running.Add(1))
				defer running.Add(-1)
				switch run := runs.Add(1); {
				case run == 1:
					panic("on purpose")
				case run < 10:
					return 0, setDue(ctx, s, request.AtOnce)
				}
				return 0, setDue(ctx, s, time.Time{})
			})
		}
		require.Eventually(t, func() bool { return runs.Load() >= 10 && unfinishedJobs(t, stores[0]) == 0 }, patience, poll)
		assert.EqualValues(t, 10, runs.Load())
	})
}

func TestAStartQueuesWhateverIsDueAndLacksAJob(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := open(t, Options{Database: database})
		addRequest(t, s, request.AtOnce)
		require.NoError(t, s.Update(t.Context(), func(tx *Tx) error { return tx.exec(`DELETE FROM river_job`) }))
		var ran atomic.Bool
		work(t, s, finishing(s, &ran))
		require.Eventually(t, ran.Load, patience, poll)
	})
}

func TestAKilledJobRunsAgain(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := open(t, Options{Database: database})
		addRequest(t, s, request.AtOnce)
		// SQLite does not wait for River's rescuer, which takes only a job that is older than any can be.
		began := `datetime('now')`
		if IsPostgres(database) {
			began = `now() - interval '51 seconds'`
		}
		require.NoError(t, s.Update(t.Context(), func(tx *Tx) error {
			return tx.exec(`UPDATE river_job SET state = 'running', attempt = 1, attempted_at = ` + began)
		}))
		require.NoError(t, s.Close())

		s = open(t, Options{Database: database})
		var ran atomic.Bool
		work(t, s, finishing(s, &ran))
		require.Eventually(t, ran.Load, patience, poll)
	})
}

func TestAWaitingJobIsBroughtForward(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := open(t, Options{Database: database})
		addRequest(t, s, time.Now().Add(time.Hour))
		var ran atomic.Bool
		work(t, s, finishing(s, &ran))
		require.NoError(t, setDue(t.Context(), s, request.AtOnce))
		require.Eventually(t, ran.Load, patience, poll)
	})
}

func TestWhenTheClockIsSetBackAQueuedMessageStillGoes(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		var back atomic.Int64
		s := open(t, Options{Database: database, Now: func() time.Time { return time.Now().Add(-time.Duration(back.Load())) }})
		m := Message{Queue: "C", Event: 1}
		require.NoError(t, s.Update(t.Context(), func(tx *Tx) error { return tx.Post(m) }))
		var delivered atomic.Bool
		work(t, s, func(ctx context.Context, queue string, _ <-chan struct{}) (time.Duration, error) {
			if back.Load() == 0 {
				return time.Hour, nil // what a pause of a second becomes when the clock goes back an hour
			}
			defer delivered.Store(true)
			return 0, s.Update(ctx, func(tx *Tx) error { return tx.Delivered(queue, []Message{m}) })
		})
		require.Eventually(t, func() bool {
			_, err := first(t.Context(), s.Reader, scalar[int], `SELECT 1 FROM river_job WHERE state = 'scheduled'`)
			return err == nil
		}, patience, poll)
		back.Store(int64(time.Hour))
		require.Eventually(t, delivered.Load, patience, poll)
	})
}

func TestAStopRightAfterTheStartIsClean(t *testing.T) {
	t.Parallel()
	stopped, stop := context.WithCancel(t.Context())
	stop()
	database := storetest.SQLite(t)
	for range 10 {
		s := open(t, Options{Database: database})
		require.NoError(t, s.Run(stopped, nil, time.Minute))
		require.NoError(t, s.Close())
	}
}

func TestAStopLetsAPostInFlightFinish(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := open(t, Options{Database: database})
		m := Message{Queue: "C", Event: 1}
		require.NoError(t, s.Update(t.Context(), func(tx *Tx) error { return tx.Post(m) }))
		running, stop := context.WithCancel(t.Context())
		slowPost := func(ctx context.Context, queue string, stopping <-chan struct{}) (time.Duration, error) {
			stop()
			<-stopping
			select {
			case <-time.After(lastMessagesTime + time.Second):
				return 0, s.Update(ctx, func(tx *Tx) error { return tx.Delivered(queue, []Message{m}) })
			case <-ctx.Done():
				return 0, ctx.Err()
			}
		}
		require.NoError(t, s.Run(running, map[JobKind]Job{Messages: slowPost}, time.Minute))
		backlog, err := s.Backlog(t.Context())
		require.NoError(t, err)
		assert.Zero(t, backlog.Messages)
	})
}
