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

// A recheck asks iSpring about something that a person looked for, and that the copy may have had wrong.
const (
	// Rechecks are limited to ten in a row, a little apart, and then two a minute.
	recheckBurst = 10
	recheckGap   = 2 * time.Second
	recheckEvery = 30 * time.Second

	// maxRechecked is the most logins and addresses in one recheck, and maxReads the most users that it reads one by one.
	maxRechecked = 1000
	maxReads     = 10
)

// rechecks is what is waiting to be rechecked.
type rechecks struct {
	lists, accounts trigger

	mu   sync.Mutex
	keys map[string]bool // clean logins and addresses
	ids  map[string]bool // userIds
}

func newRechecks() *rechecks {
	return &rechecks{lists: newTrigger(), accounts: newTrigger(), keys: map[string]bool{}, ids: map[string]bool{}}
}

// serveRechecks calls recheck whenever t is pulled, until ctx ends. A pull that comes too soon is put off, never dropped.
func serveRechecks(ctx context.Context, t trigger, recheck func()) {
	limit := rate.NewLimiter(rate.Every(recheckEvery), recheckBurst)
	for limit.Wait(ctx) == nil && t.wait(ctx) {
		recheck()
		sleep(ctx, recheckGap)
	}
}

// RecheckLists has Run read the departments, groups, roles and fields again soon. It returns at once.
func (d *Directory) RecheckLists() { d.rechecks.lists.pull() }

// Recheck has Run ask iSpring soon who, if anyone, has these logins or addresses. It returns at once.
func (d *Directory) Recheck(loginsOrEmails ...string) {
	r := d.rechecks
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, key := range loginsOrEmails {
		key = request.CleanLogin(key)
		if key != "" && len(r.keys) < maxRechecked {
			r.keys[key] = true
			r.accounts.pull()
		}
	}
}

// RecheckID is Recheck for a userId, such as one that came from another replica's copy.
func (d *Directory) RecheckID(userID string) {
	r := d.rechecks
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.ids) < maxReads {
		r.ids[userID] = true
		r.accounts.pull()
	}
}

// take returns what is waiting, and forgets it.
func (r *rechecks) take() (keys, ids []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	keys = slices.Sorted(maps.Keys(r.keys))
	ids = slices.Sorted(maps.Keys(r.ids))
	clear(r.keys)
	clear(r.ids)
	return keys, ids
}

func (d *Directory) recheckAccounts(ctx context.Context) {
	keys, ids := d.rechecks.take()
	d.reread(ctx, ids)
	d.RecheckNow(ctx, keys)
}

// RecheckNow is Recheck for clean logins and addresses that waits for iSpring.
// It leaves the copy as it is where a look-up fails.
func (d *Directory) RecheckNow(ctx context.Context, keys []string) {
	s := d.Snapshot()
	if s.users == nil {
		return
	}
	// toRead holds the logins, by userId, of the accounts that the copy has for these keys.
	toRead := map[string]string{}
	var unknown []string
	for _, key := range keys {
		byLogin, hasLogin := s.AccountByLogin(key)
		if hasLogin {
			toRead[byLogin.ID] = byLogin.Login
		}
		byEmail, hasEmail := s.AccountByEmail(key)
		if hasEmail {
			toRead[byEmail.ID] = byEmail.Login
		}
		if !hasLogin && !hasEmail {
			unknown = append(unknown, key)
		}
	}

	// A few accounts are read by ID, which also shows whether one is gone. Many are searched for by login first.
	logins := unknown
	if len(toRead) > maxReads {
		logins = slices.AppendSeq(slices.Clone(unknown), maps.Values(toRead))
	}
	for _, u := range d.find(ctx, logins, unknown) {
		d.Remember(u)
		delete(toRead, u.ID)
	}
	userIDs := slices.Sorted(maps.Keys(toRead))
	d.reread(ctx, userIDs[:min(len(userIDs), maxReads)])
}

func (d *Directory) reread(ctx context.Context, userIDs []string) {
	for _, id := range userIDs {
		u, err := d.o.Source.User(ctx, id)
		if err == nil {
			d.Remember(u)
		} else if errors.Is(err, soap.ErrUnknownUser) {
			d.RememberGone(id)
		}
	}
}

// find returns those whom iSpring finds by login and, where it can, by address. A search that fails finds nobody.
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
