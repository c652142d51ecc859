package store

import (
	"context"
	"time"
)

// repeat calls do after each period, until ctx ends. Of a series of failures it logs the first, as "cannot" and what.
func (s *Store) repeat(ctx context.Context, period time.Duration, what string, do func(context.Context) error) {
	failing := false
	for {
		select {
		case <-time.After(period):
		case <-ctx.Done():
			return
		}
		err := do(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			s.log.Warn("cannot "+what+"; trying again", "error", err)
		}
		failing = err != nil
	}
}

// inBackground runs loop in a goroutine of its own. stop ends the loop's context, and waits for it to return.
func inBackground(ctx context.Context, loop func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		loop(ctx)
	}()
	return func() {
		cancel()
		<-stopped
	}
}
