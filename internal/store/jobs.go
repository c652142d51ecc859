package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/registrar/registrar/internal/request"
)

// A job does not say what to do, only what to look at: a request, a queue of the outbox, or a timer. The stored state
// says what needs doing and when. Losing a job therefore loses no work, since queueMissingJobs makes it again.
//
// There is at most one unfinished job for each of those things, which is what keeps two workers from handling the
// same one. A job takes one step, and then queues its successor if more is due (see worker.Work).

// JobKind is a kind of background work. Requests, Files and Messages have separate workers, so that one kind cannot
// hold up another.
type JobKind string

// The values are stored, and end in the number of the database's format, so that a replica of an older release takes
// none of these jobs.
const (
	// Requests works on a request with one row. The job's name is the request's ID.
	Requests JobKind = "request-3"
	// Files is the same for a request with several rows.
	Files JobKind = "file-3"
	// Messages delivers one queue of the outbox. The job's name is the queue's.
	Messages JobKind = "lane-3"
	// Timers runs a timer. The job's name is the one given to SetTimer.
	Timers JobKind = "timer-3"
)

// jobArgs identifies a job, and is what River stores as its arguments.
type jobArgs struct {
	JobKind JobKind `json:"queue"`
	Name    string  `json:"name"`
}

func (jobArgs) Kind() string { return "step" }

// InsertOpts chooses the job's workers, and has River skip the insert if the same job exists and is unfinished.
func (a jobArgs) InsertOpts() river.InsertOpts {
	queue := a.JobKind
	if queue == Timers {
		// Timers are rare, and a River queue of their own would be one more that polls the database.
		queue = Messages
	}
	unfinished := []rivertype.JobState{
		rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRetryable, rivertype.JobStateRunning, rivertype.JobStateScheduled,
	}
	return river.InsertOpts{Queue: string(queue), UniqueOpts: river.UniqueOpts{ByArgs: true, ByState: unfinished}}
}

// wakeUp asks for a job to run by a certain time. If the job is already queued for later, it is brought forward.
type wakeUp struct {
	job jobArgs
	at  time.Time
	// onlyIfMissing leaves a job that is already queued at its own time.
	onlyIfMissing bool
}

// overrides reports whether w takes the place of an earlier wake-up for the same job in the same transaction.
func (w wakeUp) overrides(earlier wakeUp) bool {
	if w.onlyIfMissing {
		return false
	}
	return earlier.onlyIfMissing || !earlier.at.Before(w.at)
}

// requestWakeUp asks for r's job to run when r is next due.
func requestWakeUp(r *request.Request) wakeUp {
	kind := Requests
	if r.SeveralRows() {
		kind = Files
	}
	return wakeUp{job: jobArgs{kind, r.ID}, at: r.NextDue()}
}

// wake makes sure that a job runs by w.at. It does nothing if that is zero. The job is inserted just before the commit.
// If that job is running now, nothing is inserted and nothing is missed: it reads the stored state again as it finishes.
func (tx *Tx) wake(w wakeUp) {
	if !w.at.IsZero() {
		tx.wakeUps = append(tx.wakeUps, w)
	}
}

// insertJobs turns the transaction's wake-ups into jobs. It makes one call for all of them, because River prepares its
// statement afresh for each call.
func (tx *Tx) insertJobs() error {
	jobs, wanted := mergeWakeUps(tx.wakeUps)
	if len(jobs) == 0 {
		return nil
	}
	params := make([]river.InsertManyParams, len(jobs))
	for i, job := range jobs {
		at := tx.store.onRiversClock(wanted[job].at)
		params[i] = river.InsertManyParams{Args: job, InsertOpts: &river.InsertOpts{ScheduledAt: at}}
	}
	results, err := tx.store.river.InsertManyTx(tx.ctx, tx.sql, params)
	if err != nil {
		return err
	}
	for _, result := range results {
		if !result.UniqueSkippedAsDuplicate {
			continue
		}
		if err := tx.bringForward(result.Job, wanted); err != nil {
			return err
		}
	}
	return nil
}

// mergeWakeUps keeps one wake-up for each job. It also lists the jobs in the order in which they were first asked for.
func mergeWakeUps(wakeUps []wakeUp) (jobs []jobArgs, wanted map[jobArgs]wakeUp) {
	wanted = map[jobArgs]wakeUp{}
	for _, w := range wakeUps {
		earlier, seen := wanted[w.job]
		if !seen {
			jobs = append(jobs, w.job)
		}
		if !seen || w.overrides(earlier) {
			wanted[w.job] = w
		}
	}
	return jobs, wanted
}

// bringForward deals with a job that was already queued. If it would run later than it is now wanted, it is made to
// run at once, since River can move a job to no other time. Running early is harmless: the job finds nothing due,
// and queues its successor for the right time.
func (tx *Tx) bringForward(job *rivertype.JobRow, wanted map[jobArgs]wakeUp) error {
	var args jobArgs
	if err := json.Unmarshal(job.EncodedArgs, &args); err != nil {
		return err
	}
	w := wanted[args]
	if w.onlyIfMissing || job.State == rivertype.JobStateRunning {
		return nil
	}
	at := tx.store.onRiversClock(w.at)
	aboutToRun := job.State == rivertype.JobStateAvailable && !job.ScheduledAt.After(time.Now())
	soonEnough := !at.IsZero() && job.ScheduledAt.Before(at.Add(time.Second))
	if aboutToRun || soonEnough {
		return nil
	}
	_, err := tx.store.river.JobRetryTx(tx.ctx, tx.sql, job.ID)
	return err
}

// onRiversClock converts a time on the store's clock, which the demo and tests can move, to the real clock that River
// uses. It returns zero, which River takes as "now", for a time that has come.
func (s *Store) onRiversClock(at time.Time) time.Time {
	wait := at.Sub(s.now())
	if wait <= 0 {
		return time.Time{}
	}
	// Rounded up, so that a worker never arrives just before its moment.
	return time.Now().Add(wait + time.Millisecond)
}

// skipScheduler is a hook that River calls before each insert. It lets a short pause end on time: River looks at
// scheduled jobs only every five seconds, but fetches an available job as soon as its time has come.
func skipScheduler(_ context.Context, job *rivertype.JobInsertParams) error {
	if job.State == rivertype.JobStateScheduled && time.Until(*job.ScheduledAt) < 10*time.Second {
		job.State = rivertype.JobStateAvailable
	}
	return nil
}

// nextDue reads from the stored state when a job next has something to do. It is zero if it has nothing.
func (tx *Tx) nextDue(job jobArgs) (time.Time, error) {
	var query string
	switch job.JobKind {
	case Requests, Files:
		query = `SELECT due_at FROM requests WHERE id = $1`
	case Messages:
		// In the outbox 0 means "at once", but here it would mean "never". Adding 1 makes it a time long past.
		query = `SELECT due_at + 1 FROM outbox WHERE lane = $1 ORDER BY due_at LIMIT 1`
	case Timers:
		query = `SELECT due_at FROM ` + allTimers + ` WHERE name = $1`
	}
	due, err := first(tx.ctx, tx.Reader, scalar[int64], query, job.Name)
	if errors.Is(err, ErrNotFound) {
		return time.Time{}, nil
	}
	return fromMillis(due), err
}

// dueJobs lists the jobs that the stored state calls for: one for each queue that has a message, and one for each timer
// and request that is due before a time, given in Unix milliseconds.
func (s *Store) dueJobs(ctx context.Context, before int64) ([]wakeUp, error) {
	requests, err := s.requestsDue(ctx, before)
	if err != nil {
		return nil, err
	}
	timers, err := s.timersDue(ctx, before)
	if err != nil {
		return nil, err
	}
	queues, err := s.queuesWithMessages(ctx)
	if err != nil {
		return nil, err
	}
	return slices.Concat(queues, timers, requests), nil
}

func (s *Store) requestsDue(ctx context.Context, before int64) ([]wakeUp, error) {
	scan := func(rows *sql.Rows, w *wakeUp) error {
		var r request.Request
		if err := decode(rows, &r); err != nil {
			return err
		}
		*w = requestWakeUp(&r)
		if r.SavedAt.After(s.now()) {
			// The clock has been set back. The job must run now, to move the request's timers back by as much.
			w.at = request.AtOnce
		}
		return nil
	}
	return all(ctx, s.Reader, scan, `SELECT body FROM requests WHERE due_at > 0 AND due_at < $1 ORDER BY due_at`, before)
}

func (r Reader) queuesWithMessages(ctx context.Context) ([]wakeUp, error) {
	scan := func(rows *sql.Rows, w *wakeUp) error {
		w.job.JobKind = Messages
		w.at = request.AtOnce
		return rows.Scan(&w.job.Name)
	}
	return all(ctx, r, scan, `SELECT DISTINCT lane FROM outbox`)
}

// queueMissingJobs queues a job for anything that is overdue and has none. It leaves the jobs that exist as they are.
func (s *Store) queueMissingJobs(ctx context.Context) error {
	wakeUps, err := s.dueJobs(ctx, millis(s.now()))
	if err != nil {
		return err
	}
	for i := range wakeUps {
		wakeUps[i].onlyIfMissing = true
	}
	return s.wakeAll(ctx, wakeUps)
}

// queueAllJobs makes sure that everything with a due time, however distant, has a job that will run by then.
// It also ends the waits of all messages.
func (s *Store) queueAllJobs(ctx context.Context) error {
	wakeUps, err := s.dueJobs(ctx, math.MaxInt64)
	if err != nil {
		return err
	}
	if err := s.Update(ctx, (*Tx).endWaits); err != nil {
		return err
	}
	return s.wakeAll(ctx, wakeUps)
}

// wakeAll uses many small transactions, so that a form which someone submits meanwhile does not have to wait for all of them.
func (s *Store) wakeAll(ctx context.Context, wakeUps []wakeUp) error {
	const perTransaction = 200
	for part := range slices.Chunk(wakeUps, perTransaction) {
		err := s.Update(ctx, func(tx *Tx) error {
			for _, w := range part {
				tx.wake(w)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
