package directory

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/registrar/registrar/soap"
)

const (
	firstRetry = 2 * time.Second
	// outageRetry is the longest wait while iSpring is down.
	outageRetry = 5 * time.Minute
	// onePage is how many departments or groups one call lists.
	onePage = 1000
)

// schedule says when the lists, or the users, are next to be read.
type schedule struct {
	due   time.Time
	pause time.Duration // before the last retry
}

// planNext plans the next reading: after the full interval, or sooner after a failure that may pass.
// A call that always fails slows down to the interval, so that it costs no more than one that works.
func (s *schedule) planNext(every time.Duration, down bool, failures ...error) {
	mayPass := func(err error) bool {
		return err != nil && !errors.Is(err, soap.ErrRefused) && !errors.Is(err, ErrOtherAccount)
	}
	if !slices.ContainsFunc(failures, mayPass) {
		*s = schedule{due: time.Now().Add(every)}
		return
	}
	if down {
		every = min(every, outageRetry)
	}
	s.pause = min(max(2*s.pause, firstRetry), every)
	s.due = time.Now().Add(s.pause)
}

// Run refreshes the copy until ctx ends. It closes tried once the first refresh is over, whatever came of it.
func (d *Directory) Run(ctx context.Context, tried chan<- struct{}) {
	recheckLists := func() { d.refreshLists(ctx) }
	recheckAccounts := func() { d.recheckAccounts(ctx) }
	var background sync.WaitGroup
	defer background.Wait()
	background.Go(func() { serveRechecks(ctx, d.rechecks.lists, recheckLists) })
	background.Go(func() { serveRechecks(ctx, d.rechecks.accounts, recheckAccounts) })
	background.Go(func() { d.listOnDemand(ctx) })

	var lists, users schedule
	for {
		usersDue := !time.Now().Before(users.due)
		failures := d.refreshLists(ctx)
		answered := len(failures) < listCount
		down := !answered && isOutage(failures[0])
		listFailures := failures
		if usersDue {
			err := d.refreshUsers(ctx, answered)
			users.planNext(d.o.Every, down, err)
			failures = append(failures, err)
		}
		lists.planNext(d.listsEvery(), down, listFailures...)
		if ctx.Err() != nil {
			return
		}
		d.logFailures(failures)
		if tried != nil {
			close(tried)
			tried = nil
		}
		if !sleep(ctx, untilNextRefresh(lists, users)) {
			return
		}
	}
}

// untilNextRefresh is how long Run sleeps. Every refresh reads the lists, so if they are due
// only just before the users, one refresh serves both.
func untilNextRefresh(lists, users schedule) time.Duration {
	untilLists := time.Until(lists.due)
	untilUsers := time.Until(users.due)
	if untilLists < untilUsers-untilUsers/10 {
		return untilLists
	}
	return untilUsers
}

// listsEvery is the time between two readings of the lists. They are read twice as often as the users,
// unless one of them takes several calls.
func (d *Directory) listsEvery() time.Duration {
	s := d.Snapshot()
	if len(s.Departments.All()) > onePage || len(s.Groups.All()) > onePage {
		return d.o.Every
	}
	return min(d.o.Every, defaultEvery) / 2
}

func (d *Directory) logFailures(failures []error) {
	for _, err := range failures {
		switch {
		case err == nil, errors.Is(err, errAccountUnconfirmed), errors.Is(err, ErrOtherAccount):
		case refusesKey(err):
			d.o.Log.Error(errKeyRefused.Error(), "error", err)
			return
		default:
			d.o.Log.Warn("iSpring did not give a list; any earlier copy of it stays", "error", err)
		}
	}
}

// sleep reports false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
