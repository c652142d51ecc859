package commands

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/registrar/registrar/bot"
)

// How often Run renews the cache of people. Each period is shorter than the age that rights.go accepts,
// so a handler seldom has to wait for Slack.
const (
	approversEvery = 25 * time.Second
	membersEvery   = 5 * time.Minute
)

// Run does the handlers' background work until ctx ends. It keeps the cache of people and the Home tabs in view
// current, and asks to deactivate the accounts of people who have left Slack.
func (h *Handlers) Run(ctx context.Context) {
	var loops sync.WaitGroup
	loops.Go(func() { h.refreshEvery(ctx, approversEvery, "the approvers and requesters", h.checkPeople) })
	loops.Go(func() { h.followMembers(ctx) })
	loops.Go(func() { h.followLeavers(ctx) })
	loops.Go(func() { h.refreshEvery(ctx, homesEvery, "Home", h.refreshHomes) })
	loops.Wait()
}

func (h *Handlers) checkPeople(ctx context.Context) error {
	return errors.Join(h.check(ctx, h.approvers), h.check(ctx, h.requesters))
}

// refreshEvery calls refresh now and after each period, until ctx ends. It logs a failure as one to refresh what,
// and waits longer if Slack asks it to.
func (h *Handlers) refreshEvery(ctx context.Context, period time.Duration, what string, refresh func(context.Context) error) {
	for {
		pause := period
		err := refresh(ctx)
		if err != nil && ctx.Err() == nil {
			h.config.Log.Warn("cannot refresh "+what, "error", err)
			if !errors.Is(err, bot.ErrSetup) {
				pause = max(period, bot.RetryAfter(err))
			}
		}
		if !sleep(ctx, pause) {
			return
		}
	}
}

// sleep waits for the pause to pass. It returns false if ctx ends first.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}
