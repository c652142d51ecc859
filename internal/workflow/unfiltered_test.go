package workflow

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store/storetest"
	"github.com/registrar/registrar/soap"
)

const (
	// The stand-in lists 1,000 users in a call.
	manyUsers      = 4500
	callsOfListing = 5
)

func mindsCase(b *fakelms.Behaviour)     { b.ExactFilters = true }
func ignoresFilter(b *fakelms.Behaviour) { b.IgnoreFilters = true }

// largeRig is a rig whose iSpring has several pages of users, and whose directory runs as it does in the bot.
type largeRig struct {
	*rig
	source *watchedSource
}

// watchedSource counts the directory's listings of users, and can hold them up or fail them.
type watchedSource struct {
	directory.Source
	listings atomic.Int64
	gate     sync.Mutex
	fails    atomic.Bool
}

func (s *watchedSource) Users(ctx context.Context) iter.Seq2[soap.User, error] {
	s.gate.Lock()
	defer s.gate.Unlock()
	s.listings.Add(1)
	if s.fails.Load() {
		return func(yield func(soap.User, error) bool) { yield(soap.User{}, soap.ErrOutcomeUnknown) }
	}
	return s.Source.Users(ctx)
}

func newLargeRig(t *testing.T, filter func(*fakelms.Behaviour)) largeRig {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), firstDay)
	r.lms.Configure(filter)
	require.NoError(t, r.lms.SetUsers(fakelms.ManyUsers(manyUsers)))
	// The clock ticks at each reading, so that it shows whether a listing began before or after a call.
	r.Now = func() time.Time { return time.UnixMilli(r.clock.Add(1)).UTC() }
	source := &watchedSource{Source: r.LMS.(directory.Source)}
	r.Directory = directory.New(directory.Options{Source: source, Now: r.Now})

	var running sync.WaitGroup
	listed := make(chan struct{})
	running.Go(func() { r.Directory.Run(t.Context(), listed) })
	t.Cleanup(running.Wait)
	<-listed
	source.listings.Store(0)
	return largeRig{r, source}
}

// reads counts the calls that have read users.
func (r largeRig) reads() int { return r.lms.Calls("ListUsers") + r.lms.Calls("GetUserProfile") }

func (r largeRig) approvedFile(rows int) string {
	names := make([]string, rows)
	for i := range names {
		names[i] = fmt.Sprint("row", i)
	}
	return r.approved(r.askForMany(names...))
}

func TestAFilterThatMindsCaseNeedsNoListing(t *testing.T) {
	r := newLargeRig(t, mindsCase)
	before := r.reads()
	r.requireMade(r.run(r.approved(r.ask(learner("one"), "", ""))))
	assert.Equal(t, 2, r.reads()-before, "one look before the call, and one after")
}

func TestALoginInAnotherCaseIsSeenToBeTaken(t *testing.T) {
	for name, filter := range map[string]func(*fakelms.Behaviour){"minds case": mindsCase, "ignored": ignoresFilter} {
		t.Run(name, func(t *testing.T) {
			r := newLargeRig(t, filter)
			id := r.ask(learner("one"), "", "")
			_, err := r.lms.SeedUser(fakelms.User{Login: "One@Example.com"})
			require.NoError(t, err)
			require.Empty(t, r.Directory.Refresh(t.Context()))

			d := r.run(r.approved(id))
			assert.Equal(t, request.LoginTaken, d.Items[0].Failure.Cause)
			assert.Zero(t, r.lms.Calls("AddUser"))
		})
	}
}

func TestRequestsShareOneListingWhereTheFilterIsIgnored(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	var ids []string
	for i := range 6 {
		ids = append(ids, r.approved(r.ask(learner(fmt.Sprint("person", i)), "", "")))
	}
	before := r.lms.Calls("ListUsers")
	for _, id := range ids {
		r.requireMade(r.run(id))
	}
	assert.Equal(t, 1+callsOfListing, r.lms.Calls("ListUsers")-before, "one call shows that the filter is ignored")
}

func TestAListingOutlivesTheJobsThatWaitForIt(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	id := r.approved(r.ask(learner("one"), "", ""))
	stopping := make(chan struct{})
	close(stopping)

	r.source.gate.Lock()
	for range 3 {
		_, err := r.Advance(t.Context(), id, stopping)
		assert.NoError(t, err)
		d := r.load(id)
		assert.Equal(t, request.Approved, d.State, "iSpring is not blamed")
		assert.Zero(t, d.Backoff)
	}
	r.source.gate.Unlock()

	r.requireMade(r.run(id))
	assert.EqualValues(t, 1, r.source.listings.Load())
}

func TestAFailedListingIsWaitedOutLikeAnOutage(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	id := r.approved(r.ask(learner("one"), "", ""))
	r.source.fails.Store(true)
	r.advance(id)
	assert.Equal(t, request.Delayed, r.load(id).State)
	assert.Zero(t, r.lms.Calls("AddUser"))

	r.source.fails.Store(false)
	r.requireMade(r.run(id))
}

func TestALostReplyIsSettledByAListingThatBeganAfterIt(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.LoseReplies = 1 })
	r.requireMade(r.run(r.approved(r.ask(learner("one"), "", ""))))
	assert.Equal(t, 1, r.lms.Calls("AddUser"))
	assert.EqualValues(t, 2, r.source.listings.Load())
}

func TestAFileCostsLittleMoreThanOneCallARow(t *testing.T) {
	const rows = 300
	for name, filter := range map[string]func(*fakelms.Behaviour){"minds case": mindsCase, "ignored": ignoresFilter} {
		t.Run(name, func(t *testing.T) {
			r := newLargeRig(t, filter)
			id := r.approvedFile(rows)
			before := r.reads()
			d := r.run(id)
			assert.Equal(t, request.Tally{Done: rows}, d.Tally)
			assert.LessOrEqual(t, r.reads()-before, rows/10)
		})
	}
}

func TestACancelledFileReadsBackWhatItHadPutOff(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	id := r.approvedFile(100)
	r.advance(id)
	r.advance(id)
	require.Equal(t, request.Tally{Unverified: 50, Waiting: 50}, r.load(id).Tally)

	require.NoError(t, r.Cancel(t.Context(), id, approver))
	d := r.run(id)
	assert.Equal(t, request.Cancelled, d.State)
	assert.Equal(t, request.Tally{Done: 50, Waiting: 50}, d.Tally)
}

func TestAFileStopsAtAccountsThatAListingShowsInactive(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	id := r.approvedFile(300)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.NoFreeSeats, b.InactiveWhenFull = true, true })
	d := r.run(id)
	assert.Equal(t, request.NoSeats, d.Obstacle.Cause)
	assert.Equal(t, request.Tally{Done: 100, Inactive: 100, Waiting: 200}, d.Tally)
}

func TestOtherReplicasAreFollowedWithoutAListing(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	r.requireMade(r.run(r.approved(r.ask(learner("one"), "", ""))))
	before := r.lms.Calls("ListUsers")
	last, err := r.rereadAfter(t.Context(), 0)
	require.NoError(t, err)
	assert.NotZero(t, last)
	r.Directory.RecheckNow(t.Context(), []string{"nobody"})
	assert.Equal(t, before, r.lms.Calls("ListUsers"))
}

// runsOutOfTime is iSpring answering only so many look-ups of a userId before the job's deadline.
type runsOutOfTime struct {
	LMS
	answers *atomic.Int64
}

func (l runsOutOfTime) User(ctx context.Context, id string) (soap.User, error) {
	if l.answers.Add(-1) < 0 {
		return soap.User{}, errors.Join(soap.ErrNotSent, context.DeadlineExceeded)
	}
	return l.LMS.User(ctx, id)
}

func TestAStepGoesOnWithTheAccountsThatItHadTimeToRead(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	id := r.approved(r.askToDeactivateFile("user4001\nuser4002\nuser4003\nuser4004\nuser4005\n"))
	lms := r.LMS
	var answers atomic.Int64
	answers.Store(2)
	r.LMS = runsOutOfTime{lms, &answers}
	r.advance(id)
	d := r.load(id)
	assert.Equal(t, request.Approved, d.State)
	assert.Equal(t, request.Tally{Unverified: 2, Waiting: 3}, d.Tally)

	r.LMS = lms
	assert.Equal(t, request.Tally{Done: 5}, r.run(id).Tally)
	assert.Zero(t, r.source.listings.Load(), "accounts with a userId need no listing")
}

func TestACallThatAKillCutShortIsSettledByANewListing(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	id := r.approved(r.ask(learner("one"), "", ""))
	require.Empty(t, r.Directory.Refresh(t.Context()))

	// The intent is stored and the call is made, but its answer is never stored.
	d := r.load(id)
	_, err := r.changeItem(t.Context(), d.Request, &d.Items[0], func(req *request.Request, it *request.Item, now time.Time) {
		req.Send(it, true, now)
	})
	require.NoError(t, err)
	_, err = r.LMS.AddUser(t.Context(), newUser(&d.Items[0].Account))
	require.NoError(t, err)

	r.requireMade(r.run(id))
	assert.Equal(t, 1, r.lms.Calls("AddUser"))
}
