package commands

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"maps"
	"sync"
	"time"

	"github.com/slack-go/slack"
	"golang.org/x/time/rate"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/modals"
)

// Slack says when someone opens Home but not when they leave, so a Home is kept current for a while after each use.
const (
	homeInView = 10 * time.Minute
	homesEvery = time.Second
)

// homes are the Home tabs that are probably in view.
type homes struct {
	mu     sync.Mutex
	byUser map[string]*home
	// pace leaves people who open Home a share of the 100 views a minute that Slack allows.
	pace   *rate.Limiter
	review sharedCounts
}

type home struct {
	// mu is held while drawing and publishing, so that an older drawing cannot land last.
	mu      sync.Mutex
	page    int
	used    time.Time
	version int64
	drawn   [sha256.Size]byte
}

func (hs *homes) use(user string) *home {
	hs.mu.Lock()
	defer hs.mu.Unlock()
	if hs.byUser == nil {
		hs.byUser = map[string]*home{}
	}
	if hs.byUser[user] == nil {
		hs.byUser[user] = &home{}
	}
	hs.byUser[user].used = time.Now()
	return hs.byUser[user]
}

func (hs *homes) inView() map[string]*home {
	hs.mu.Lock()
	defer hs.mu.Unlock()
	maps.DeleteFunc(hs.byUser, func(_ string, one *home) bool { return time.Since(one.used) > homeInView })
	return maps.Clone(hs.byUser)
}

func (h *Handlers) openHome(v *interaction) error {
	v.Ack()
	one := h.homes.use(v.User)
	one.mu.Lock()
	defer one.mu.Unlock()
	one.page, one.drawn = v.target.Page, [sha256.Size]byte{}
	return h.publish(v.later, v.User, one)
}

// afterAction redraws a Home after a press on it, also on a replica that did not draw it.
func (h *Handlers) afterAction(v *interaction) {
	if v.View.Type != slack.VTHomeTab || modals.ActionOf(v.Name) == modals.TurnHome {
		return
	}
	v.Ack()
	one := h.homes.use(v.User)
	one.mu.Lock()
	defer one.mu.Unlock()
	one.page = modals.ReadTarget(v.View.Metadata).Page
	// A failure is made good, or logged, by the next round of refreshHomes.
	_ = h.publish(v.later, v.User, one)
}

func (h *Handlers) refreshHomes(ctx context.Context) (failures error) {
	inView := h.homes.inView()
	if len(inView) == 0 {
		return nil
	}
	version, err := h.flow.Version(ctx)
	if err != nil {
		return err
	}
	for user, one := range inView {
		one.mu.Lock()
		before := one.drawn
		if one.version != version {
			err = h.publish(ctx, user, one)
		}
		published := one.drawn != before
		one.mu.Unlock()
		if published {
			err = h.homes.pace.Wait(ctx)
		}
		if bot.RetryAfter(err) > 0 {
			return err
		}
		failures, err = errors.Join(failures, err), nil
	}
	return failures
}

// publish draws a Home, and sends it if it differs from the last.
func (h *Handlers) publish(ctx context.Context, user string, one *home) error {
	one.version = -1
	version, err := h.flow.Version(ctx)
	if err != nil {
		return err
	}
	by, err := h.flow.HomeViewer(ctx, h.decider(ctx, user))
	if err != nil {
		return err
	}
	list, page, err := h.flow.Home(ctx, by, paging.Page{Number: one.page, Size: modals.HomePage})
	if err == nil && len(list) == 0 && one.page > 0 {
		one.page = 0
		return h.publish(ctx, user, one)
	}
	if err != nil {
		return err
	}
	counts, err := h.reviewCounts(ctx, user, version, one.drawn == [sha256.Size]byte{})
	if err != nil {
		return err
	}
	for i := range list {
		list[i].Seats = h.config.Review.Seats()
		notify.NameHolders(ctx, h.config.Slack, list[i])
	}
	view := modals.HomeWithReview(by, list, page, counts)
	raw, err := json.Marshal(view)
	if err != nil {
		return err
	}
	if drawn := sha256.Sum256(raw); drawn != one.drawn {
		if err := h.config.Slack.PublishHome(ctx, user, view); err != nil {
			return err
		}
		one.drawn = drawn
	}
	one.version = version
	return nil
}
