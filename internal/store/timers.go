package store

import (
	"context"
	"database/sql"
	"time"
)

// EndDatesTimer names the Timers job for the accounts' end dates. It is never set: it is due when the first record is.
const EndDatesTimer = "end_dates"

// allTimers is the table of timers, with a row for EndDatesTimer.
const allTimers = `(SELECT name, due_at FROM timers
	UNION ALL SELECT '` + EndDatesTimer + `', coalesce(min(due_at), 0) FROM account_records WHERE due_at > 0) AS all_timers`

// SetTimer has the Timers job run with this name at a time, on one replica, and again until the timer is set anew.
// The zero time stops it.
func (tx *Tx) SetTimer(name string, at time.Time) error {
	tx.wake(wakeUp{job: jobArgs{Timers, name}, at: at})
	return tx.exec(`INSERT INTO timers (name, due_at) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET due_at = excluded.due_at`, name, dueMillis(at))
}

func (r Reader) timersDue(ctx context.Context, before int64) ([]wakeUp, error) {
	return all(ctx, r, func(rows *sql.Rows, w *wakeUp) error {
		var due int64
		err := rows.Scan(&w.job.Name, &due)
		w.job.Queue, w.at = Timers, instant(due)
		return err
	}, `SELECT name, due_at FROM `+allTimers+` WHERE due_at > 0 AND due_at < $1`, before)
}
