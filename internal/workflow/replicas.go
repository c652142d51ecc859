package workflow

import (
	"context"
	"errors"
	"time"

	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/soap"
)

const (
	followEvery = 2 * time.Second // the least pause between two readings of the audit trail
	maxFollowed = 1000            // the most events in one reading
)

// FollowReplicas reads again each account that the audit trail shows to have been made, changed or looked up, until
// ctx ends. Every replica has its own copy of iSpring's accounts, and a form may be opened at one and sent to another.
func (w *Workflow) FollowReplicas(ctx context.Context) {
	head, err := w.Store.Head(ctx)
	for pause := followEvery; ; {
		if err != nil && ctx.Err() == nil {
			w.Log.Warn("cannot read the accounts that other replicas have seen", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		began := time.Now()
		head.Number, err = w.rereadAfter(ctx, head.Number)
		// Reading shares iSpring's rate limit with the requests, and must leave most of it to them.
		pause = max(followEvery, 5*time.Since(began))
	}
}

// rereadAfter reads again the accounts that the events after this one are about. It returns the number of the last
// event that it has dealt with.
func (w *Workflow) rereadAfter(ctx context.Context, event int64) (int64, error) {
	if w.Directory.Snapshot().UsersAt().IsZero() {
		return event, nil // there is no copy to keep up to date
	}
	logins, last, err := w.Store.LoginsSeenAfter(ctx, event, maxFollowed)
	if err != nil || len(logins) == 0 {
		return max(event, last), err
	}
	users, err := w.findUsers(ctx, logins)
	if errors.Is(err, ispring.ErrNoFilter) {
		w.recheckByID(logins)
		return last, nil
	}
	if err != nil && !errors.Is(err, soap.ErrRefused) {
		return event, err
	}
	for _, u := range users {
		w.Directory.Remember(u)
	}
	return last, err
}

// recheckByID has a few of the accounts with these logins read again soon, where iSpring cannot be searched by login.
// The rest, and accounts that the copy lacks, wait for the next listing.
func (w *Workflow) recheckByID(logins []string) {
	known := w.Directory.Snapshot()
	for _, login := range logins {
		if a, found := known.AccountByLogin(login); found {
			w.Directory.RecheckID(a.ID)
		}
	}
}
