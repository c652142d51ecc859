package directory

import (
	"cmp"
	"context"
	"maps"
	"sync"
	"time"
)

// gatherTime is how long a listing that has been asked for waits to begin, so that requests
// which are approved together can share it.
const gatherTime = 500 * time.Millisecond

// demand is what the callers of AwaitListing are waiting for.
type demand struct {
	trigger trigger

	mu sync.Mutex
	// since is the latest time that a caller has named.
	since time.Time
	// next is the outcome of the listing that ends next.
	next *listingOutcome
	// firstNamedAt holds, for each time that a caller has named and that is still to come, when it was first named.
	firstNamedAt map[int64]time.Time
}

// listingOutcome is how one listing of users ended. err may be read once done is closed.
type listingOutcome struct {
	done chan struct{}
	err  error
}

func newDemand() *demand {
	return &demand{trigger: newTrigger(), next: &listingOutcome{done: make(chan struct{})}, firstNamedAt: map[int64]time.Time{}}
}

// AwaitListing returns once the accounts in the copy come from a listing that began at since or later.
// If they do not yet, it asks Run for a listing, which all callers share and which goes on if ctx ends.
// It fails with the error of ctx, or of a listing that fails meanwhile.
func (d *Directory) AwaitListing(ctx context.Context, since time.Time) error {
	since = d.demand.notInFuture(since, d.o.Now())
	for {
		// The outcome is taken first, so that a listing which ends just after the check is not missed.
		outcome := d.demand.nextOutcome()
		if d.isListedSince(since) {
			return nil
		}
		d.demand.ask(since)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-outcome.done:
		}
		if outcome.err != nil {
			return cmp.Or(d.OtherAccount(), outcome.err)
		}
	}
}

// isListedSince does not trust a listing that seems to lie in the future, since the clock must have been set back.
func (d *Directory) isListedSince(since time.Time) bool {
	began := d.Snapshot().UsersAt()
	return !began.IsZero() && !began.Before(since) && !began.After(d.o.Now())
}

// listOnDemand makes the listings that AwaitListing asks for, until ctx ends.
func (d *Directory) listOnDemand(ctx context.Context) {
	for d.demand.trigger.wait(ctx) && sleep(ctx, gatherTime) {
		d.listIfAwaited(ctx)
	}
}

func (d *Directory) listIfAwaited(ctx context.Context) {
	d.listingLock.Lock()
	defer d.listingLock.Unlock()
	if d.isListedSince(d.demand.take()) {
		return // a listing that was already under way has served
	}
	// The other lists are not read first, so nothing shows that iSpring is up.
	const listsAnswered = false
	if err := d.refreshUsersLocked(ctx, listsAnswered); ctx.Err() == nil {
		d.logFailures([]error{err})
	}
}

// notInFuture returns since, unless that is still to come, as when the clock has been set back or another replica's is
// ahead. No listing could then meet it, so the moment at which it was first named stands in for it.
func (m *demand) notInFuture(since, now time.Time) time.Time {
	m.mu.Lock()
	defer m.mu.Unlock()
	maps.DeleteFunc(m.firstNamedAt, func(named int64, at time.Time) bool { return named <= now.UnixNano() || at.After(now) })
	if !since.After(now) {
		return since
	}
	if _, named := m.firstNamedAt[since.UnixNano()]; !named {
		m.firstNamedAt[since.UnixNano()] = now
	}
	return m.firstNamedAt[since.UnixNano()]
}

func (m *demand) ask(since time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if since.After(m.since) {
		m.since = since
	}
	m.trigger.pull()
}

// take returns the latest time that has been named since the last call.
func (m *demand) take() time.Time {
	m.mu.Lock()
	defer m.mu.Unlock()
	since := m.since
	m.since = time.Time{}
	m.trigger.reset()
	return since
}

func (m *demand) nextOutcome() *listingOutcome {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.next
}

// listingEnded wakes everyone who is waiting.
func (m *demand) listingEnded(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.next.err = err
	close(m.next.done)
	m.next = &listingOutcome{done: make(chan struct{})}
}
