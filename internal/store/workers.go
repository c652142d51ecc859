package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivertype"
)

const (
	// JobTime is how long a job may take. River has no heartbeat, so it tells a dead worker only by a job
	// that is older than rescueAfter. It looks every 30 s, which makes at most 90 s from a kill to the rerun.
	JobTime     = 45 * time.Second
	rescueAfter = JobTime + 5*time.Second
	// lastMessages is how long a stop waits for people to hear of the work that has just finished.
	lastMessages = 3 * time.Second
	tidyEvery    = time.Minute
	watchEvery   = 250 * time.Millisecond
)

// Job takes one bounded step of the named work. It runs again when stored state says that more is owed,
// and no sooner than pause; after an error, River retries it. Once stopping is closed it should finish
// what is in flight and start nothing more.
type Job func(ctx context.Context, name string, stopping <-chan struct{}) (pause time.Duration, err error)

type worker struct {
	river.WorkerDefaults[jobArgs]
	store    *Store
	jobs     map[JobKind]Job
	stopping chan struct{}
}

// Work ends a job in the transaction that reads what is still owed and queues the next. Writes take turns,
// so no change can come between and be missed.
func (w *worker) Work(ctx context.Context, job *river.Job[jobArgs]) error {
	s := w.store
	// A database whose clock is ahead of ours hands a job out early, and would do so again at once.
	time.Sleep(min(time.Until(job.ScheduledAt)-time.Second, time.Second))
	pause, err := w.jobs[job.Args.Queue](ctx, job.Args.Name, w.stopping)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), rescueAfter-JobTime)
	defer cancel()
	return s.Update(ctx, func(tx *Tx) error {
		if _, err := river.JobCompleteTx[riverdriver.Driver[*sql.Tx]](ctx, tx.sql, job); err != nil {
			return err
		}
		at, err := tx.owedAt(job.Args)
		if earliest := s.now().Add(pause); !at.IsZero() && at.Before(earliest) {
			at = earliest
		}
		tx.wake(wakeUp{job: job.Args, at: at})
		return err
	})
}

// NextRetry keeps the pause short, since a job's own errors come from the database and pass with its trouble.
func (*worker) NextRetry(job *river.Job[jobArgs]) time.Time {
	return time.Now().Add(time.Duration(min(job.Attempt, 4)) * time.Second)
}

type failureLog struct{ log *slog.Logger }

func (f failureLog) HandleError(_ context.Context, job *rivertype.JobRow, err error) *river.ErrorHandlerResult {
	f.log.Error("a job failed and will run again", "job", string(job.EncodedArgs), "error", err)
	return nil
}

func (f failureLog) HandlePanic(ctx context.Context, job *rivertype.JobRow, value any, trace string) *river.ErrorHandlerResult {
	return f.HandleError(ctx, job, fmt.Errorf("panic: %v\n%s", value, trace))
}

type tidyArgs struct{}

func (tidyArgs) Kind() string { return "tidy" }

// tidy drops expired notes, and replaces any job that River has given up on.
func (s *Store) tidy(ctx context.Context, _ *river.Job[tidyArgs]) error {
	return errors.Join(s.Update(ctx, (*Tx).dropExpiredValues), s.queueOwed(ctx, millis(s.now()), true))
}

func (s *Store) newRiver() (err error) {
	s.worker = &worker{store: s, stopping: make(chan struct{})}
	workers := river.NewWorkers()
	river.AddWorker(workers, s.worker)
	river.AddWorker(workers, river.WorkFunc(s.tidy))
	s.river, err = river.NewClient(s.driver, &river.Config{
		Workers: workers,
		Queues:  map[string]river.QueueConfig{string(Messages): {MaxWorkers: 16}},
		PeriodicJobs: []*river.PeriodicJob{river.NewPeriodicJob(river.PeriodicInterval(tidyEvery), func() (river.JobArgs, *river.InsertOpts) {
			return tidyArgs{}, &river.InsertOpts{Queue: string(Messages), MaxAttempts: 1}
		}, nil)},
		Hooks:                       []rivertype.Hook{river.HookInsertBeginFunc(skipScheduler)},
		FetchCooldown:               time.Millisecond,
		FetchPollInterval:           250 * time.Millisecond,
		JobTimeout:                  JobTime,
		RescueStuckJobsAfter:        rescueAfter,
		CompletedJobRetentionPeriod: time.Minute,
		DiscardedJobRetentionPeriod: time.Hour,
		ErrorHandler:                failureLog{s.log},
		Logger:                      slog.New(newRiverLog(s.log.Handler())),
	})
	return err
}

// Run works the queues until ctx ends, then waits up to grace for the jobs in flight. Call it once.
func (s *Store) Run(ctx context.Context, jobs map[JobKind]Job, grace time.Duration) error {
	s.worker.jobs = jobs
	err := s.river.Start(context.WithoutCancel(ctx))
	if err == nil {
		// stop removes these two, and River would wait for ever for one of its first queues that is removed while it starts.
		queues := s.river.Queues()
		err = errors.Join(queues.Add(string(Requests), river.QueueConfig{MaxWorkers: 16}), queues.Add(string(Files), river.QueueConfig{MaxWorkers: 2}))
	}
	if err != nil {
		return fmt.Errorf("cannot start the job workers: %w", err)
	}
	s.followClock(ctx)
	return s.stop(context.WithoutCancel(ctx), grace)
}

// followClock queues all that is owed: at the start, and whenever the clock is set, since River's timers are
// moments on the clock. It returns when ctx ends.
func (s *Store) followClock(ctx context.Context) {
	started := time.Now()
	// offset changes only when the clock jumps, since time.Since does not follow it.
	offset := func() time.Duration { return s.now().Round(0).Sub(started.Round(0)) - time.Since(started) }
	var queuedFor time.Duration
	queued := false
	for ctx.Err() == nil {
		wait := watchEvery
		if now := offset(); !queued || (now-queuedFor).Abs() > time.Second {
			err := s.queueOwed(ctx, math.MaxInt64, false)
			if queued, queuedFor = err == nil, now; !queued && ctx.Err() == nil {
				s.log.Error("cannot queue the work that is owed; trying again", "error", err)
				wait = 2 * time.Second
			}
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
}

// stop finishes the calls to iSpring first, and then gives their results a moment to reach Slack. Whatever is left is still stored.
func (s *Store) stop(ctx context.Context, grace time.Duration) error {
	close(s.worker.stopping)
	calls, cancel := context.WithTimeout(ctx, grace)
	defer cancel()
	err := errors.Join(s.river.Queues().Remove(calls, string(Requests)), s.river.Queues().Remove(calls, string(Files)))

	messages, cancel := context.WithTimeout(ctx, lastMessages)
	defer cancel()
	for until := time.Now().Add(lastMessages / 2); err == nil && time.Now().Before(until) && s.delivering(messages); {
		time.Sleep(10 * time.Millisecond)
	}
	if err == nil && s.river.Stop(messages) == nil {
		return nil
	}
	cancelled, cancel := context.WithTimeout(ctx, lastMessages)
	defer cancel()
	if err := s.river.StopAndCancel(cancelled); err != nil {
		return fmt.Errorf("the jobs or the database did not answer in time (%w); unfinished work resumes at the next start", err)
	}
	return nil
}

func (s *Store) delivering(ctx context.Context) bool {
	_, err := first(ctx, s.Reader, scalar[int], `SELECT 1 FROM outbox WHERE due_at <= $1 LIMIT 1`, millis(s.now()))
	return err == nil
}
