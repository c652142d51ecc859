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

const (
	// homeInView is how long a Home tab is kept current after its last use. Slack says when someone opens Home,
	// but not when they leave it.
	homeInView = 10 * time.Minute
	// homesEvery is how often those tabs are checked for changes.
	homesEvery = time.Second
)

// homeTabs tracks the Home tabs that people are probably looking at, so that refreshHomes can redraw them when
// a request changes.
type homeTabs struct {
	// mu guards byUser, and each tab's usedAt.
	mu     sync.Mutex
	byUser map[string]*homeTab
	// pace slows the background redraws. Slack allows 100 views a minute, and some must be left for people who open Home.
	pace   *rate.Limiter
	review sharedCounts
}

// homeTab is what one person's Home tab shows.
type homeTab struct {
	usedAt time.Time

	// mu guards the fields below. It is held while drawing and publishing, so that an older view cannot
	// overwrite a newer one.
	mu   sync.Mutex
	page int
	// version is the Workflow.Version that the tab shows, or staleVersion.
	version int64
	// published is the digest of the view that Slack has. It is zero if the next view must be sent in any case.
	published viewDigest
}

type viewDigest [sha256.Size]byte

// staleVersion equals no real version, so the next refresh draws a tab that has it.
const staleVersion = -1

// use returns the user's tab, and records that it is in view.
func (tabs *homeTabs) use(user string) *homeTab {
	tabs.mu.Lock()
	defer tabs.mu.Unlock()
	if tabs.byUser == nil {
		tabs.byUser = map[string]*homeTab{}
	}
	if tabs.byUser[user] == nil {
		tabs.byUser[user] = &homeTab{}
	}
	tabs.byUser[user].usedAt = time.Now()
	return tabs.byUser[user]
}

// inView forgets the tabs that have not been used for homeInView, and returns the rest by user ID.
func (tabs *homeTabs) inView() map[string]*homeTab {
	tabs.mu.Lock()
	defer tabs.mu.Unlock()
	maps.DeleteFunc(tabs.byUser, func(_ string, tab *homeTab) bool { return time.Since(tab.usedAt) > homeInView })
	return maps.Clone(tabs.byUser)
}

// openHome draws Home for someone who has opened it or turned its page.
func (h *Handlers) openHome(in *interaction) error {
	in.Ack()
	tab := h.homeTabs.use(in.User)
	tab.mu.Lock()
	defer tab.mu.Unlock()
	tab.page = in.target.Page
	tab.published = viewDigest{}
	return h.publish(in.longCtx, in.User, tab)
}

// redrawHomeAfterPress draws Home again if the interaction was a press on it. The page comes from the view,
// because another replica may have drawn it.
func (h *Handlers) redrawHomeAfterPress(in *interaction) {
	if in.View.Type != slack.VTHomeTab || modals.ActionOf(in.Name) == modals.TurnHome {
		return
	}
	in.Ack()
	tab := h.homeTabs.use(in.User)
	tab.mu.Lock()
	defer tab.mu.Unlock()
	tab.page = modals.ReadTarget(in.View.Metadata).Page
	// If this fails, the next refreshHomes tries again and logs any error.
	_ = h.publish(in.longCtx, in.User, tab)
}

// refreshHomes redraws each tab in view that is out of date. One tab's failure does not stop the others,
// unless Slack asks the bot to slow down.
func (h *Handlers) refreshHomes(ctx context.Context) error {
	inView := h.homeTabs.inView()
	if len(inView) == 0 {
		return nil
	}
	version, err := h.flow.Version(ctx)
	if err != nil {
		return err
	}
	var failures error
	for user, tab := range inView {
		sent, err := h.refreshHome(ctx, user, tab, version)
		if sent {
			err = h.homeTabs.pace.Wait(ctx)
		}
		if bot.RetryAfter(err) > 0 {
			return err
		}
		failures = errors.Join(failures, err)
	}
	return failures
}

// refreshHome redraws a tab unless it already shows this version, and reports whether a view was sent to Slack.
func (h *Handlers) refreshHome(ctx context.Context, user string, tab *homeTab, version int64) (sent bool, err error) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	if tab.version == version {
		return false, nil
	}
	before := tab.published
	err = h.publish(ctx, user, tab)
	return tab.published != before, err
}

// publish draws a tab, and sends it to Slack if it differs from what Slack has. The caller holds tab.mu.
func (h *Handlers) publish(ctx context.Context, user string, tab *homeTab) error {
	tab.version = staleVersion // It stays so if any step fails.
	version, err := h.flow.Version(ctx)
	if err != nil {
		return err
	}
	by, err := h.flow.HomeViewer(ctx, h.approver(ctx, user))
	if err != nil {
		return err
	}
	list, page, err := h.flow.Home(ctx, by, paging.Page{Number: tab.page, Size: modals.HomePage})
	if err != nil {
		return err
	}
	if len(list) == 0 && tab.page > 0 {
		// The list has shrunk and this page is gone, so go back to the first.
		tab.page = 0
		return h.publish(ctx, user, tab)
	}
	justOpened := tab.published == viewDigest{}
	counts, err := h.reviewCounts(ctx, user, version, justOpened)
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
	digest := viewDigest(sha256.Sum256(raw))
	if digest != tab.published {
		if err := h.config.Slack.PublishHome(ctx, user, view); err != nil {
			return err
		}
		tab.published = digest
	}
	tab.version = version
	return nil
}
