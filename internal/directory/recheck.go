package directory

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// The limit on refreshes after a miss: ten in a row, a little apart, and then two a minute.
const (
	missBurst = 10
	missGap   = 2 * time.Second
	missEvery = 30 * time.Second

	// maxRechecked is the most logins and addresses in one refresh, and maxReads the most users that it reads one by one.
	maxRechecked = 1000
	maxReads     = 10
)

// misses is what people looked for and the copy may have had wrong.
type misses struct {
	lists, accounts trigger

	mu   sync.Mutex
	keys map[string]bool // clean logins and addresses
	ids  map[string]bool // userIds
}

func newMisses() *misses {
	return &misses{lists: make(trigger, 1), accounts: make(trigger, 1), keys: map[string]bool{}, ids: map[string]bool{}}
}

// trigger folds any number of requests for a refresh into one. One that comes too soon is put off, never dropped.
type trigger chan struct{}

func (t trigger) pull() {
	select {
	case t <- struct{}{}:
	default:
	}
}

func (t trigger) serve(ctx context.Context, refresh func()) {
	limit := rate.NewLimiter(rate.Every(missEvery), missBurst)
	for limit.Wait(ctx) == nil {
		select {
		case <-ctx.Done():
			return
		case <-t:
		}
		refresh()
		sleep(ctx, missGap)
	}
}

// RecheckLists has Run read the departments, groups, roles and fields again soon. It returns at once.
func (d *Directory) RecheckLists() { d.misses.lists.pull() }

// Recheck has Run ask iSpring soon who, if anyone, has these logins or addresses. It returns at once.
func (d *Directory) Recheck(loginsOrEmails ...string) {
	m := d.misses
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, key := range loginsOrEmails {
		if key = request.CleanLogin(key); key != "" && len(m.keys) < maxRechecked {
			m.keys[key] = true
			m.accounts.pull()
		}
	}
}

// RecheckID is Recheck for a userId, such as one that came from another replica's copy.
func (d *Directory) RecheckID(userID string) {
	m := d.misses
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.ids) < maxReads {
		m.ids[userID] = true
		m.accounts.pull()
	}
}

func (m *misses) take() (keys, ids []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	keys, ids = slices.Sorted(maps.Keys(m.keys)), slices.Sorted(maps.Keys(m.ids))
	clear(m.keys)
	clear(m.ids)
	return keys, ids
}

func (d *Directory) recheckMisses(ctx context.Context) {
	keys, ids := d.misses.take()
	d.reread(ctx, ids)
	d.RecheckNow(ctx, keys)
}

// RecheckNow is Recheck for clean logins and addresses that waits for iSpring. It leaves the copy as it is where a look-up fails.
func (d *Directory) RecheckNow(ctx context.Context, keys []string) {
	s := d.Snapshot()
	if s.users == nil {
		return
	}
	holders := map[string]string{} // their logins, by ID
	var unheld []string
	for _, key := range keys {
		byLogin, hasLogin := s.AccountByLogin(key)
		if hasLogin {
			holders[byLogin.ID] = byLogin.Login
		}
		byEmail, hasEmail := s.AccountByEmail(key)
		if hasEmail {
			holders[byEmail.ID] = byEmail.Login
		}
		if !hasLogin && !hasEmail {
			unheld = append(unheld, key)
		}
	}

	logins := unheld
	if len(holders) > maxReads {
		logins = slices.AppendSeq(slices.Clone(unheld), maps.Values(holders))
	}
	for _, u := range d.find(ctx, logins, unheld) {
		d.Remember(u)
		delete(holders, u.ID)
	}
	d.reread(ctx, slices.Sorted(maps.Keys(holders))[:min(len(holders), maxReads)])
}

func (d *Directory) reread(ctx context.Context, userIDs []string) {
	for _, id := range userIDs {
		if u, err := d.o.Source.User(ctx, id); err == nil {
			d.Remember(u)
		} else if errors.Is(err, soap.ErrUnknownUser) {
			d.RememberGone(id)
		}
	}
}

// find returns those whom iSpring finds by login and, where it can, by address.
func (d *Directory) find(ctx context.Context, logins, maybeEmails []string) (found []soap.User) {
	if len(logins) > 0 {
		found, _ = d.o.Source.FindUsers(ctx, logins...)
	}
	emails := slices.DeleteFunc(slices.Clone(maybeEmails), func(key string) bool { return !strings.Contains(key, "@") })
	if source, ok := d.o.Source.(restSource); ok && len(emails) > 0 {
		more, _ := source.FindByEmail(ctx, emails...)
		found = append(found, more...)
	}
	return found
}
