package store

import (
	"context"
	"database/sql"
	"time"
)

// EndDatesTimer is the name of the Timers job that sees to the accounts' end dates. Nobody calls SetTimer for it:
// it is due whenever the earliest account record is.
const EndDatesTimer = "end_dates"

// RestoreTimer is the name of the Timers job that reminds approvers of the work that is on hold after a restore.
const RestoreTimer = "restore"

// allTimers is a subquery with the name and due time of each timer, including EndDatesTimer.
const allTimers = `(SELECT name, due_at FROM timers
	UNION ALL SELECT '` + EndDatesTimer + `', coalesce(min(due_at), 0) FROM account_records WHERE due_at > 0) AS all_timers`

// SetTimer has one replica run the Timers job with this name at a time. The job must set the timer again, or it is run
// over and over. Setting the zero time stops the timer.
func (tx *Tx) SetTimer(name string, at time.Time) error {
	tx.wake(wakeUp{job: jobArgs{Timers, name}, at: at})
	return tx.exec(`INSERT INTO timers (name, due_at) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET due_at = excluded.due_at`, name, dueMillis(at))
}

// timersDue lists the jobs of the timers that are due before a time, given in Unix milliseconds.
func (r Reader) timersDue(ctx context.Context, before int64) ([]wakeUp, error) {
	scan := func(rows *sql.Rows, w *wakeUp) error {
		var due int64
		err := rows.Scan(&w.job.Name, &due)
		w.job.JobKind = Timers
		w.at = fromMillis(due)
		return err
	}
	return all(ctx, r, scan, `SELECT name, due_at FROM `+allTimers+` WHERE due_at > 0 AND due_at < $1`, before)
}
