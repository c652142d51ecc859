package page

import (
	"context"
	"sync"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// revision is a number that goes up whenever anything that the page shows changes. A browser sends
// the last that it saw, and is answered once there is a newer one.
type revision struct {
	mu     sync.Mutex
	number uint64
	// moved is closed, and replaced, each time that number changes.
	moved chan struct{}
}

func newRevision() *revision { return &revision{number: 1, moved: make(chan struct{})} }

func (r *revision) advance() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.number++
	close(r.moved)
	r.moved = make(chan struct{})
}

// after gives the number once it differs from seen, or as it is when ctx ends.
func (r *revision) after(ctx context.Context, seen uint64) uint64 {
	for {
		r.mu.Lock()
		number, moved := r.number, r.moved
		r.mu.Unlock()
		if number != seen {
			return number
		}
		select {
		case <-moved:
		case <-ctx.Done():
			return number
		}
	}
}

func (r *revision) followSlack(ctx context.Context, slack *fakeslack.Server) {
	// Wait calls this function after every change. It is never satisfied, so Wait returns only when
	// ctx ends or the stand-in closes, and then there is nothing left to follow.
	_ = slack.Wait(ctx, func() bool {
		r.advance()
		return false
	})
}

func (r *revision) followLMS(ctx context.Context, lms *fakelms.Server) {
	for {
		changed := lms.Changed()
		r.advance()
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}
