package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Backlog is what an operator watches. A time is zero where nothing waits.
type Backlog struct {
	Messages        int
	OldestMessage   time.Time
	Pending, Failed int
	OldestPending   time.Time
}

// Backlog measures what is waiting.
func (r Reader) Backlog(ctx context.Context) (Backlog, error) {
	b, err := first(ctx, r, func(rows *sql.Rows, b *Backlog) error {
		var oldest int64
		err := rows.Scan(&b.Messages, &oldest, &b.Pending, &b.Failed)
		b.OldestMessage = instant(oldest)
		return err
	}, `SELECT count(*), coalesce(min(queued_at), 0),
		(SELECT count(*) FROM requests WHERE section < 9 AND section = $1), (SELECT count(*) FROM requests WHERE section < 9 AND section = $2) FROM outbox`,
		int(request.SectionPending), int(request.SectionFailed))
	oldest, queueErr := r.Unfinished(ctx, 0, 1)
	if len(oldest) > 0 && oldest[0].State == request.Pending {
		b.OldestPending = oldest[0].CreatedAt
	}
	return b, errors.Join(err, queueErr)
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
