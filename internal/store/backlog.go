package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Backlog measures what is waiting, for the metrics. A time is zero if nothing of its kind waits.
type Backlog struct {
	// Messages counts the outbox, and OldestMessage is when the oldest message in it was queued.
	Messages      int
	OldestMessage time.Time
	// Pending and Failed count the requests that wait for approval, and for someone to deal with a failure.
	Pending, Failed int
	OldestPending   time.Time
}

// Backlog counts the unsent messages and the requests that wait for people.
func (r Reader) Backlog(ctx context.Context) (Backlog, error) {
	scan := func(rows *sql.Rows, b *Backlog) error {
		var oldest int64
		err := rows.Scan(&b.Messages, &oldest, &b.Pending, &b.Failed)
		b.OldestMessage = fromMillis(oldest)
		return err
	}
	backlog, err := first(ctx, r, scan, `SELECT count(*), coalesce(min(queued_at), 0),
			(SELECT count(*) FROM requests WHERE `+notClosed+` AND section = $1),
			(SELECT count(*) FROM requests WHERE `+notClosed+` AND section = $2)
		FROM outbox`, int(request.SectionPending), int(request.SectionFailed))
	if err != nil {
		return backlog, err
	}
	// Unfinished lists the pending requests first, so its first is the oldest of them, if there is any.
	oldest, err := r.Unfinished(ctx, 0, 1)
	if len(oldest) > 0 && oldest[0].State == request.Pending {
		backlog.OldestPending = oldest[0].CreatedAt
	}
	return backlog, err
}

// CheckWritable commits a trivial change, to learn whether the next real one could be.
func (s *Store) CheckWritable(ctx context.Context) error {
	if err := s.writer.watchdog.check(); err != nil {
		return err
	}
	err := s.Update(ctx, func(tx *Tx) error { return tx.SetValue("probe", time.Now(), time.Time{}) })
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("it did not answer in time: %w", err)
	}
	return err
}
