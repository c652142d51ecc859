package workflow

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// This file observes accounts where iSpring cannot be searched by login, and has too many users to list for each
// request (ispring.ErrNoFilter). An account whose userId is known is read by that. For the rest, all requests share
// the directory's listing of every user, which goes on whether or not a job is still waiting for it.

const (
	// listingWait is how long one job waits for a listing. It leaves part of observeTime for reading single accounts.
	listingWait = 20 * time.Second
	// usersPerCall is how many users one call of a listing gives.
	usersPerCall = 1000
	// rowsPerListingCall is how many new accounts of a file are read back for each call that a listing takes.
	// Reading back then adds a twentieth to the file's calls.
	rowsPerListingCall = 20
)

// errStillListing means that a job has stopped waiting for a listing that is still under way. Nothing has failed.
var errStillListing = errors.New("iSpring's accounts are still being listed")

// observeDueUnfiltered observes as many of a step's items as it can, and leaves the rest to a later step.
func (w *Workflow) observeDueUnfiltered(ctx context.Context, r *request.Request, tasks []task, stopping <-chan struct{}) ([]task, error) {
	if w.putsOffReadBack(r, tasks) {
		tasks = slices.DeleteFunc(tasks, func(t task) bool { return t.item.Status == request.Unverified })
	}
	listingErr := w.awaitListing(ctx, w.listingNeededSince(r, tasks), stopping)
	if errors.Is(listingErr, errStillListing) {
		return nil, nil // the request is still due, so its next job waits on
	}
	if listingErr != nil && !w.willNotRead(listingErr) {
		return nil, listingErr
	}

	var observed, toRead []task
	for _, t := range tasks {
		if seen, listed := w.readBackFromCopy(r, &t.item); listed {
			t.seen = seen
			observed = append(observed, t)
		} else {
			toRead = append(toRead, t)
		}
	}
	read, err := w.readEach(ctx, toRead, listingErr)
	observed = append(observed, read...)
	if len(observed) == 0 {
		return nil, err
	}
	return observed, nil
}

// observeAllUnfiltered reads every task's account from iSpring, or fails.
func (w *Workflow) observeAllUnfiltered(ctx context.Context, r *request.Request, tasks []task) ([]task, error) {
	var since time.Time
	for _, t := range tasks {
		if userIDOf(&t.item) == "" {
			since = latest(since, r.Closed.At, loginCheckSince(r, &t.item))
		}
	}
	listingErr := w.awaitListing(ctx, since, nil)
	if errors.Is(listingErr, errStillListing) {
		return nil, listingErr
	}
	if listingErr != nil && !w.willNotRead(listingErr) {
		return nil, listingErr
	}
	return w.readEach(ctx, tasks, listingErr)
}

// putsOffReadBack reports whether the new accounts of a file are too few to be worth a listing yet.
// That is so only while this step has rows to send, so the runner always gets further.
func (w *Workflow) putsOffReadBack(r *request.Request, tasks []task) bool {
	hasRowsToSend := slices.ContainsFunc(tasks, func(t task) bool { return t.item.Status == request.Waiting })
	return r.Action.MakesAccount() && hasRowsToSend && r.Tally.Unverified < rowsPerListingCall*w.callsPerListing()
}

func (w *Workflow) callsPerListing() int {
	return w.Directory.Snapshot().AccountCount()/usersPerCall + 1
}

// listingNeededSince is the time after which a listing must have begun to serve these tasks, or zero if they need none.
// It comes from stored state and not from the clock, so a listing that outlasts one job still serves the next.
func (w *Workflow) listingNeededSince(r *request.Request, tasks []task) (since time.Time) {
	listingIsCheaper := r.Tally.Unverified > w.callsPerListing()
	for _, t := range tasks {
		it := &t.item
		if userIDOf(it) == "" {
			since = latest(since, loginCheckSince(r, it))
		}
		if !isNewAndUnverified(r, it) || !listingIsCheaper {
			continue
		}
		if _, listed := w.readBackFromCopy(r, it); !listed {
			since = latest(since, it.DoneAt)
		}
	}
	return since
}

// loginCheckSince is the time after which a listing must have begun to show whether an item's login is in use.
func loginCheckSince(r *request.Request, it *request.Item) time.Time {
	if it.Status == request.Waiting {
		since := latest(r.CreatedAt, it.Dates.StartAt, it.Attempt.RetryAt)
		for _, approval := range r.Approvals {
			since = latest(since, approval.At)
		}
		return since
	}
	// A call has had no clear answer, and may have made the account at any moment until it ended.
	// Both of these times are set after that, unless the bot was killed in mid-call.
	if !it.Attempt.RetryAt.IsZero() {
		return it.Attempt.RetryAt
	}
	return r.SavedAt
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }

// awaitListing waits until the directory's copy comes from a listing that began at since or later.
// It returns errStillListing if the job's time runs out first, or the bot is stopping.
func (w *Workflow) awaitListing(ctx context.Context, since time.Time, stopping <-chan struct{}) error {
	if since.IsZero() {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, listingWait)
	defer cancel()
	go func() {
		select {
		case <-stopping:
			cancel()
		case <-ctx.Done():
		}
	}()
	err := w.Directory.AwaitListing(ctx, since)
	if err != nil && ctx.Err() != nil {
		return errStillListing
	}
	return err
}

func isNewAndUnverified(r *request.Request, it *request.Item) bool {
	return r.Action.MakesAccount() && it.Status == request.Unverified
}

// readBackFromCopy observes an account that the bot has just made, if the directory's copy has it.
// The observation holds little more than whether the account is active, which is all that is asked of a new one.
func (w *Workflow) readBackFromCopy(r *request.Request, it *request.Item) (seen observation, listed bool) {
	if !isNewAndUnverified(r, it) {
		return observation{}, false
	}
	a, listed := w.Directory.Snapshot().AccountByID(it.UserID)
	return observation{user: soap.User{ID: a.ID, Login: a.Login, Active: a.Active}, found: listed}, listed
}

// readEach observes the tasks' accounts one by one, several at a time. It starts no more after an error,
// and returns that error with the tasks that it did observe. listingErr is why iSpring would not give a listing, or nil.
func (w *Workflow) readEach(ctx context.Context, tasks []task, listingErr error) ([]task, error) {
	var reads errgroup.Group
	reads.SetLimit(min(int(math.Ceil(w.Rate))+1, maxCallsAtOnce))
	var hasFailed atomic.Bool
	wasRead := make([]bool, len(tasks))
	for i := range tasks {
		reads.Go(func() error {
			if hasFailed.Load() {
				return nil
			}
			seen, err := w.readOne(ctx, &tasks[i].item, listingErr)
			if err != nil {
				hasFailed.Store(true)
				return err
			}
			tasks[i].seen = seen
			wasRead[i] = true
			return nil
		})
	}
	err := reads.Wait()

	var read []task
	for i, t := range tasks {
		if wasRead[i] {
			read = append(read, t)
		}
	}
	return read, err
}

// readOne reads an item's account by its userId. Where the item has none, the directory's copy says who has its login.
func (w *Workflow) readOne(ctx context.Context, it *request.Item, listingErr error) (observation, error) {
	if id := userIDOf(it); id != "" {
		return w.lookUpByID(ctx, id)
	}
	if listingErr != nil {
		return observation{unreadable: listingErr}, nil //nolint:nilerr // the action decides what to do without a reading
	}
	listed, found := w.Directory.Snapshot().AccountByLogin(it.Login)
	if !found {
		return observation{}, nil
	}
	seen, err := w.lookUpByID(ctx, listed.ID)
	if seen.found && !hasLogin(seen.user, it.Login) {
		return observation{}, nil // it has been given another login since the listing
	}
	return seen, err
}
