package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivertype"
)

const (
	// JobTime is how long a job may take.
	JobTime = 45 * time.Second
	// finishTime is how long a job then has to record that it has finished.
	finishTime = 5 * time.Second
	// rescueAfter is the age at which River takes a running job to be dead, and runs it again. It has no heartbeat to
	// go by. It looks every 30 s, so at most 90 s pass between a kill and the rerun.
	rescueAfter = JobTime + finishTime
	// lastMessagesTime is the least time that a stop leaves for the messages about work that has just finished.
	lastMessagesTime = 3 * time.Second
	tidyEvery        = time.Minute
	checkClockEvery  = 250 * time.Millisecond
)

// Job takes one step, of at most JobTime, on the request, queue or timer with this name. It is run again when the
// stored state says that more is due, but no sooner than pause. If it returns an error, River retries it.
// Once stopping is closed, it should finish any call that it has started and start no other.
type Job func(ctx context.Context, name string, stopping <-chan struct{}) (pause time.Duration, err error)

// worker is the River worker for every JobKind. It passes each job to the function that Run was given for its kind.
type worker struct {
	river.WorkerDefaults[jobArgs]
	store    *Store
	jobs     map[JobKind]Job
	stopping chan struct{}
}

// Work runs one job, and then queues its successor.
func (w *worker) Work(ctx context.Context, job *river.Job[jobArgs]) error {
	// If the database's clock is ahead of ours, it hands out jobs early. Such a job finds nothing due and queues a
	// successor, which is handed out at once too. Sleeping keeps that from becoming a busy loop.
	early := time.Until(job.ScheduledAt)
	if early > time.Second {
		time.Sleep(min(early-time.Second, time.Second))
	}
	run := w.jobs[job.Args.JobKind]
	pause, err := run(ctx, job.Args.Name, w.stopping)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), finishTime)
	defer cancel()
	return w.store.Update(ctx, func(tx *Tx) error { return tx.finishJob(ctx, job, pause) })
}

// finishJob marks a job as complete, and queues its successor if the stored state has more for it to do. Both happen
// in one transaction, and writers take turns, so no change can come in between and be left without a job.
func (tx *Tx) finishJob(ctx context.Context, job *river.Job[jobArgs], pause time.Duration) error {
	if _, err := river.JobCompleteTx[riverdriver.Driver[*sql.Tx]](ctx, tx.sql, job); err != nil {
		return err
	}
	at, err := tx.nextDue(job.Args)
	if err != nil || at.IsZero() {
		return err
	}
	earliest := tx.store.now().Add(pause)
	if at.Before(earliest) {
		at = earliest
	}
	tx.wake(wakeUp{job: job.Args, at: at})
	return nil
}

// NextRetry waits at most four seconds, in place of River's ever longer pauses. A job returns an error only when the
// database fails, and should run again as soon as that is over.
func (*worker) NextRetry(job *river.Job[jobArgs]) time.Time {
	return time.Now().Add(time.Duration(min(job.Attempt, 4)) * time.Second)
}

// failureLog is River's error handler. It logs a job's failure, and leaves River to retry the job.
type failureLog struct{ log *slog.Logger }

func (f failureLog) HandleError(_ context.Context, job *rivertype.JobRow, err error) *river.ErrorHandlerResult {
	f.log.Error("a job failed and will run again", "job", string(job.EncodedArgs), "error", err)
	return nil
}

func (f failureLog) HandlePanic(ctx context.Context, job *rivertype.JobRow, value any, trace string) *river.ErrorHandlerResult {
	return f.HandleError(ctx, job, fmt.Errorf("panic: %v\n%s", value, trace))
}

// keepTidy calls tidy from time to time, until ctx ends. It is not a periodic job of River's, because each of those
// costs several writes even if it finds nothing to do. It does no harm that every replica runs it.
func (s *Store) keepTidy(ctx context.Context) {
	s.repeat(ctx, tidyEvery, "tidy the database", s.tidy)
}

// tidy deletes expired values, and replaces any job that River has given up on.
func (s *Store) tidy(ctx context.Context) error {
	dropErr := s.Update(ctx, (*Tx).dropExpiredValues)
	return errors.Join(dropErr, s.queueMissingJobs(ctx))
}

// newRiver makes the River client. It can insert jobs at once, but runs none until Run starts it.
func (s *Store) newRiver() (err error) {
	s.worker = &worker{store: s, stopping: make(chan struct{})}
	s.river, err = river.NewClient(s.driver, s.riverConfig())
	return err
}

func (s *Store) riverConfig() *river.Config {
	workers := river.NewWorkers()
	river.AddWorker(workers, s.worker)
	return &river.Config{
		ID:      s.id.clientID(),
		Workers: workers,
		Queues:  map[string]river.QueueConfig{string(Messages): {MaxWorkers: 16}}, // start adds the others
		Hooks:   []rivertype.Hook{river.HookInsertBeginFunc(skipScheduler)},
		// With River's defaults for these two, a job that another job has queued would wait for most of a second.
		FetchCooldown:               time.Millisecond,
		FetchPollInterval:           s.fetchInterval(),
		JobTimeout:                  JobTime,
		RescueStuckJobsAfter:        rescueAfter,
		CompletedJobRetentionPeriod: time.Minute,
		DiscardedJobRetentionPeriod: time.Hour,
		ErrorHandler:                failureLog{s.log},
		Logger:                      slog.New(newRiverLog(s.log.Handler())),
		// River's nightly reindex waits for any open snapshot, such as a pg_dump's. The watchdog then ends it, which
		// leaves an invalid index behind. Finished jobs are deleted within minutes, so the indexes stay small without it.
		ReindexerSchedule: river.NeverSchedule(),
	}
}

// Run runs jobs, each with the function for its kind, until ctx ends. It then waits for those that are still running:
// up to grace for a request's, and lastMessagesTime longer for a message's. It stops early, with ErrOtherKey, if
// another replica has replaced the key. Call it once.
func (s *Store) Run(ctx context.Context, jobs map[JobKind]Job, grace time.Duration) error {
	s.worker.jobs = jobs
	if err := s.Join(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	if err := s.start(context.WithoutCancel(ctx)); err != nil {
		return fmt.Errorf("cannot start the job workers: %w", err)
	}
	if !s.postgres {
		stopNotifying := inBackground(ctx, s.notifyOfWaitingJobs)
		defer stopNotifying()
	}
	stopTidying := inBackground(ctx, s.keepTidy)
	s.followClock(ctx)
	stopTidying()
	err := s.stop(context.WithoutCancel(ctx), grace)
	if s.keyReplaced.Load() {
		return errors.Join(ErrOtherKey, err)
	}
	return err
}

func (s *Store) start(ctx context.Context) error {
	if !s.postgres {
		if err := s.Update(ctx, (*Tx).keepLeaderInMemory); err != nil {
			return err
		}
	}
	if err := s.river.Start(ctx); err != nil {
		return err
	}
	// These two queues are added only now because stop removes them. If a queue from River's configuration is removed
	// while River is still starting, River waits for it for ever.
	queues := s.river.Queues()
	if err := queues.Add(string(Requests), river.QueueConfig{MaxWorkers: 16}); err != nil {
		return err
	}
	return queues.Add(string(Files), river.QueueConfig{MaxWorkers: 2})
}

// followClock calls queueAllJobs at the start, and again whenever the clock is set, since the jobs that are waiting
// were scheduled by the old time. It returns when ctx ends, or the key has been replaced.
func (s *Store) followClock(ctx context.Context) {
	started := time.Now()
	queued := false
	var offsetWhenQueued time.Duration
	for ctx.Err() == nil && !s.keyReplaced.Load() {
		wait := checkClockEvery
		offset := s.clockOffset(started)
		clockWasSet := (offset - offsetWhenQueued).Abs() > time.Second
		if !queued || clockWasSet {
			err := s.queueAllJobs(ctx)
			queued = err == nil
			offsetWhenQueued = offset
			if err != nil && ctx.Err() == nil {
				s.log.Error("cannot queue the work that is due; trying again", "error", err)
				wait = 2 * time.Second
			}
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
}

// clockOffset is how much further the store's clock has moved since started than the time that has really passed.
// It changes only when the clock is set.
func (s *Store) clockOffset(started time.Time) time.Duration {
	// Round(0) drops the monotonic reading, so that Sub compares wall-clock times. time.Since uses the monotonic one.
	onTheClock := s.now().Round(0).Sub(started.Round(0))
	return onTheClock - time.Since(started)
}

// stop ends the workers: first those that call iSpring, then those that send messages, so that people still hear of
// the last results. If either takes too long, the remaining jobs are cancelled. Their work resumes at the next start.
func (s *Store) stop(ctx context.Context, grace time.Duration) error {
	close(s.worker.stopping)
	deadline := time.Now().Add(grace + lastMessagesTime)
	if s.stopRequestWorkers(ctx, grace) && s.stopMessageWorkers(ctx, deadline) {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, lastMessagesTime)
	defer cancel()
	if err := s.river.StopAndCancel(ctx); err != nil {
		return fmt.Errorf("the jobs or the database did not answer in time (%w); unfinished work resumes at the next start", err)
	}
	return nil
}

// stopRequestWorkers reports whether the jobs that work on requests finished within grace.
func (s *Store) stopRequestWorkers(ctx context.Context, grace time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, grace)
	defer cancel()
	requestsErr := s.river.Queues().Remove(ctx, string(Requests))
	filesErr := s.river.Queues().Remove(ctx, string(Files))
	return requestsErr == nil && filesErr == nil
}

// stopMessageWorkers gives the outbox half of lastMessagesTime to empty, and then stops River. It reports whether the
// last jobs finished by the deadline. A post that is cut short may have reached Slack, and would then be repeated.
func (s *Store) stopMessageWorkers(ctx context.Context, deadline time.Time) bool {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	until := time.Now().Add(lastMessagesTime / 2)
	for time.Now().Before(until) && s.hasMessagesDue(ctx) {
		time.Sleep(10 * time.Millisecond)
	}
	return s.river.Stop(ctx) == nil
}

func (s *Store) hasMessagesDue(ctx context.Context) bool {
	_, err := first(ctx, s.Reader, scalar[int], `SELECT 1 FROM outbox WHERE due_at <= $1 LIMIT 1`, millis(s.now()))
	return err == nil
}
