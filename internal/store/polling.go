package store

import (
	"context"
	"time"
)

// River looks for jobs by running a long UPDATE for each of its queues, which SQLite must parse afresh every time. At
// four times a second, that would be most of what an idle bot does. On SQLite River therefore relies on notifications, and
// the store asks the same question with one prepared statement.

const (
	// lookForJobsEvery is how late a job may start whose pause has ended, or which has been brought forward. River
	// sends no notification for either.
	lookForJobsEvery = 250 * time.Millisecond
	// sqliteFetchEvery is how often River still looks by itself on SQLite.
	sqliteFetchEvery = time.Minute
)

// fetchInterval is how often River looks for jobs of which it has had no notification.
func (s *Store) fetchInterval() time.Duration {
	if s.postgres {
		return lookForJobsEvery
	}
	return sqliteFetchEvery
}

// notifyOfWaitingJobs wakes River's workers on SQLite whenever a job could run, until ctx ends.
func (s *Store) notifyOfWaitingJobs(ctx context.Context) {
	s.repeat(ctx, lookForJobsEvery, "look for jobs", func(ctx context.Context) error {
		queues, err := s.queuesWithJobsToRun(ctx)
		if err != nil || len(queues) == 0 {
			return err
		}
		return s.Update(ctx, func(tx *Tx) error { return tx.notifyWorkers(queues) })
	})
}
