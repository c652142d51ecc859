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

// schedule says when a listing is next due.
type schedule struct {
	due   time.Time
	pause time.Duration // before the last retry
}

// next plans the next listing: after the full interval, or sooner after a failure that may pass.
// A call that always fails slows down to the interval, so that it costs no more than one that works.
func (s *schedule) next(every time.Duration, down bool, failures ...error) {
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
	var background sync.WaitGroup
	defer background.Wait()
	background.Go(func() { d.misses.lists.serve(ctx, func() { d.refreshListsInTurn(ctx) }) })
	background.Go(func() { d.misses.accounts.serve(ctx, func() { d.recheckMisses(ctx) }) })

	var lists, users schedule
	for {
		usersDue := !time.Now().Before(users.due)
		failures := d.refreshListsInTurn(ctx)
		answered := len(failures) < listCount
		down := !answered && isOutage(failures[0])
		listFailures := failures
		if usersDue {
			err := d.refreshUsers(ctx, answered)
			users.next(d.o.Every, down, err)
			failures = append(failures, err)
		}
		lists.next(d.listsEvery(), down, listFailures...)
		if ctx.Err() != nil {
			return
		}
		d.report(failures)
		if tried != nil {
			close(tried)
			tried = nil
		}
		// Lists that are due just before the users wait for them, since they are read first anyway.
		wait := time.Until(users.due)
		if sooner := time.Until(lists.due); sooner < wait-wait/10 {
			wait = sooner
		}
		if !sleep(ctx, wait) {
			return
		}
	}
}

// listsEvery has the lists read twice as often as the users, as long as each takes one call.
func (d *Directory) listsEvery() time.Duration {
	if s := d.Snapshot(); len(s.Departments.All()) > onePage || len(s.Groups.All()) > onePage {
		return d.o.Every
	}
	return min(d.o.Every, defaultEvery) / 2
}

func (d *Directory) report(failures []error) {
	for _, err := range failures {
		switch {
		case err == nil, errors.Is(err, errHeld), errors.Is(err, ErrOtherAccount):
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
