package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/registrar/registrar/internal/request"
)

// JobKind is a kind of work, with workers of its own so that one kind cannot hold up another.
type JobKind string

// A job in Requests or Files is named by a request's ID, one in Messages by a lane of the outbox, and one in Timers by SetTimer.
// The names end in the database's format, so that a replica of an older release takes none of these jobs.
const (
	Requests JobKind = "request-3"
	Files    JobKind = "file-3"
	Messages JobKind = "lane-3"
	Timers   JobKind = "timer-3"
)

// jobArgs is a River job. There is at most one unfinished job for each value, which is what keeps two
// workers off one request or lane. A job says only when to look: stored state says what is owed.
type jobArgs struct {
	Queue JobKind `json:"queue"`
	Name  string  `json:"name"`
}

func (jobArgs) Kind() string { return "step" }

func (a jobArgs) InsertOpts() river.InsertOpts {
	if a.Queue == Timers {
		a.Queue = Messages // they are too few for workers of their own, which would poll
	}
	return river.InsertOpts{Queue: string(a.Queue), UniqueOpts: river.UniqueOpts{ByArgs: true, ByState: []rivertype.JobState{
		rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRetryable, rivertype.JobStateRunning, rivertype.JobStateScheduled,
	}}}
}

// wakeUp asks for a job to run.
type wakeUp struct {
	job jobArgs
	at  time.Time
	// patient leaves a job that is already waiting at its own time, instead of bringing it forward.
	patient bool
}

func requestWakeUp(r *request.Request) wakeUp {
	w := wakeUp{job: jobArgs{Requests, r.ID}, at: r.NextDue()}
	if r.SeveralRows() {
		w.job.Queue = Files
	}
	return w
}

// wake makes sure that a job runs by w.at, unless that is zero. If the job is running now, its last
// transaction comes after this one and sees what is owed.
func (tx *Tx) wake(w wakeUp) {
	if !w.at.IsZero() {
		tx.wakeUps = append(tx.wakeUps, w)
	}
}

// insertJobs stores a transaction's jobs in one statement, since River prepares its own afresh each time.
func (tx *Tx) insertJobs() error {
	wanted := map[jobArgs]wakeUp{}
	var order []jobArgs
	for _, w := range tx.wakeUps {
		if earlier, seen := wanted[w.job]; !seen {
			order = append(order, w.job)
		} else if w.patient || !earlier.patient && earlier.at.Before(w.at) {
			continue
		}
		wanted[w.job] = w
	}
	if len(order) == 0 {
		return nil
	}
	params := make([]river.InsertManyParams, len(order))
	for i, job := range order {
		params[i] = river.InsertManyParams{Args: job, InsertOpts: &river.InsertOpts{ScheduledAt: tx.store.onRiversClock(wanted[job].at)}}
	}
	results, err := tx.store.river.InsertManyTx(tx.ctx, tx.sql, params)
	for i := 0; i < len(results) && err == nil; i++ {
		if results[i].UniqueSkippedAsDuplicate {
			err = tx.bringForward(results[i].Job, wanted)
		}
	}
	return err
}

// bringForward runs a waiting job now if it is wanted before its time. If that is too early, it queues its successor.
func (tx *Tx) bringForward(job *rivertype.JobRow, wanted map[jobArgs]wakeUp) error {
	var args jobArgs
	if err := json.Unmarshal(job.EncodedArgs, &args); err != nil {
		return err
	}
	w := wanted[args]
	at := tx.store.onRiversClock(w.at)
	ready := job.State == rivertype.JobStateAvailable && !job.ScheduledAt.After(time.Now())
	inTime := !at.IsZero() && job.ScheduledAt.Before(at.Add(time.Second))
	if w.patient || job.State == rivertype.JobStateRunning || ready || inTime {
		return nil
	}
	_, err := tx.store.river.JobRetryTx(tx.ctx, tx.sql, job.ID)
	return err
}

// onRiversClock translates a time from the store's clock, which the demo can move. It is zero for a time that has come.
func (s *Store) onRiversClock(at time.Time) time.Time {
	wait := at.Sub(s.now())
	if wait <= 0 {
		return time.Time{}
	}
	// Rounded up, so that a worker never arrives just before its moment.
	return time.Now().Add(wait + time.Millisecond)
}

// skipScheduler lets a short pause end on time. River promotes scheduled jobs only every five seconds,
// but it fetches an available one as soon as its time has come.
func skipScheduler(_ context.Context, job *rivertype.JobInsertParams) error {
	if job.State == rivertype.JobStateScheduled && time.Until(*job.ScheduledAt) < 10*time.Second {
		job.State = rivertype.JobStateAvailable
	}
	return nil
}

// owedAt is when stored state says that a job is next due, or zero if it is not.
func (tx *Tx) owedAt(job jobArgs) (time.Time, error) {
	query := `SELECT due_at FROM requests WHERE id = $1`
	if job.Queue == Messages {
		query = `SELECT due_at + 1 FROM outbox WHERE lane = $1 ORDER BY due_at LIMIT 1` // the first millisecond is at once
	}
	if job.Queue == Timers {
		query = `SELECT due_at FROM ` + allTimers + ` WHERE name = $1`
	}
	due, err := first(tx.ctx, tx.Reader, scalar[int64], query, job.Name)
	if errors.Is(err, ErrNotFound) {
		err = nil
	}
	return instant(due), err
}

// owed lists the jobs that stored state calls for: every lane with a message, and the timers and requests that are due before a time.
func (s *Store) owed(ctx context.Context, before int64) ([]wakeUp, error) {
	requests, err := all(ctx, s.Reader, func(rows *sql.Rows, w *wakeUp) error {
		var r request.Request
		err := decode(rows, &r)
		if *w = requestWakeUp(&r); r.SavedAt.After(s.now()) {
			w.at = request.AtOnce // the clock has been set back, and the request's waits must follow it
		}
		return err
	}, `SELECT body FROM requests WHERE due_at > 0 AND due_at < $1 ORDER BY due_at`, before)
	if err != nil {
		return nil, err
	}
	timers, err := s.timersDue(ctx, before)
	if err != nil {
		return nil, err
	}
	lanes, err := all(ctx, s.Reader, func(rows *sql.Rows, w *wakeUp) error {
		w.job.Queue, w.at = Messages, request.AtOnce
		return rows.Scan(&w.job.Name)
	}, `SELECT DISTINCT lane FROM outbox`)
	return slices.Concat(lanes, timers, requests), err
}

// queueOwed queues a job for whatever is owed before a time and lacks one. Unless patient, it also
// brings forward the jobs that would come late.
func (s *Store) queueOwed(ctx context.Context, before int64, patient bool) error {
	owed, err := s.owed(ctx, before)
	if err == nil && !patient {
		err = s.Update(ctx, (*Tx).endWaits)
	}
	if err != nil {
		return err
	}
	// Small transactions let people's forms in between.
	for part := range slices.Chunk(owed, 200) {
		if err := s.Update(ctx, func(tx *Tx) error {
			for _, w := range part {
				w.patient = patient
				tx.wake(w)
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}
