package store

import (
	"context"
	"log/slog"
	"sync"
	"time"
)

// repeatAfter is how soon the same message may be logged again.
const repeatAfter = 30 * time.Second

// riverLog passes on River's warnings and errors only, and holds back repeats: while the database
// is down, each queue would report it four times a second.
type riverLog struct {
	slog.Handler

	mu     sync.Mutex
	logged map[string]time.Time // by message
}

func newRiverLog(next slog.Handler) *riverLog {
	return &riverLog{Handler: next, logged: map[string]time.Time{}}
}

func (h *riverLog) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}

func (h *riverLog) Handle(ctx context.Context, r slog.Record) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if r.Time.Sub(h.logged[r.Message]) < repeatAfter {
		return nil
	}
	h.logged[r.Message] = r.Time
	return h.Handler.Handle(ctx, r)
}
