package app

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"maps"
	"time"

	"github.com/registrar/registrar/internal/store"
)

const (
	replicasKey    = "replicas"
	heartbeatEvery = 30 * time.Second
	// deadAfter is how long a replica is still counted after its last heartbeat.
	deadAfter = 3 * heartbeatEvery
)

// replicas counts the processes that serve from one database. The bot warns when its Slack app has more
// connections than it can account for, and needs this count to allow for those of the other replicas.
// Each process writes a heartbeat, under a random ID, into one stored value in the database.
type replicas struct {
	db  *store.Store
	id  string
	now func() time.Time
}

func newReplicas(db *store.Store) *replicas { return &replicas{db: db, id: rand.Text(), now: time.Now} }

// count records that this process is alive, and returns how many have done so lately.
func (r *replicas) count(ctx context.Context) (n int, err error) {
	err = r.db.Update(ctx, func(tx *store.Tx) error {
		seen := map[string]time.Time{}
		if err := tx.Value(ctx, replicasKey, &seen); err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
		now := r.now()
		maps.DeleteFunc(seen, func(_ string, at time.Time) bool { return now.Sub(at) > deadAfter })
		seen[r.id] = now
		n = len(seen)
		return tx.SetValue(replicasKey, seen, time.Time{})
	})
	return n, err
}

// run keeps this process in the others' count until ctx ends.
func (r *replicas) run(ctx context.Context, log *slog.Logger) {
	ticks := time.Tick(heartbeatEvery)
	for {
		beatCtx, cancel := context.WithTimeout(ctx, heartbeatEvery)
		if _, err := r.count(beatCtx); err != nil && ctx.Err() == nil {
			log.Warn("cannot tell the other replicas that this one is alive", "error", err)
		}
		cancel()
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
	}
}
