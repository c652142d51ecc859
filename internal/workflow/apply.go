package workflow

import (
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

const (
	maxCallsAtOnce = 32
	// After so many calls with no answer, iSpring is looked at again before any more are made.
	maxUnanswered = 3
	// callTime is what must be left of a job for another call to be started, and recordTime what storing an answer may take.
	callTime   = 12 * time.Second
	recordTime = 4 * time.Second
)

// callResults sums up a step's calls. It is safe for concurrent use.
type callResults struct {
	mu sync.Mutex
	// halted is set once the request may not go on, as after a cancellation.
	halted bool
	// accepted counts the calls that succeeded, and unanswered those to which iSpring said nothing.
	accepted, unanswered int
	// notSent is the error of a call that never reached iSpring.
	notSent error
	// noAnswer is the error of an unanswered call.
	noAnswer error
	// rowMayBeCause is set if an item's first call went unanswered just after iSpring had answered a look-up.
	// The trouble may then be that item's values, and not an outage.
	rowMayBeCause bool
}

func (a *callResults) add(t *task, callErr error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case callErr == nil:
		a.accepted++
	case errors.Is(callErr, soap.ErrNotSent):
		a.notSent = callErr
	case !refused(callErr) && answerIn(callErr).Cause == "":
		a.unanswered++
		a.noAnswer = callErr
		if t.item.Attempt.Tries == 0 && !t.seen.isUnreadable() {
			a.rowMayBeCause = true
		}
	}
}

func (a *callResults) halt() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.halted = true
}

// shouldStop reports whether the step should start no more calls.
func (a *callResults) shouldStop() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.halted || a.notSent != nil || a.unanswered >= maxUnanswered
}

// outage is the reason to put the whole request off, or nil if the trouble may lie with single rows.
func (a *callResults) outage() error {
	if a.notSent != nil {
		return a.notSent
	}
	if a.accepted > 0 || a.rowMayBeCause {
		return nil
	}
	return a.noAnswer
}

// applyAll makes the tasks' calls. It keeps at most a second's worth waiting, so that another request is never far
// back in the client's queue. Tasks that it does not get to are left for the next step.
func (w *Workflow) applyAll(ctx context.Context, r *request.Request, tasks []task, stopping <-chan struct{}) (*callResults, error) {
	var calls errgroup.Group
	calls.SetLimit(min(int(math.Ceil(w.Rate))+1, maxCallsAtOnce))
	results := &callResults{}
	for i := range tasks {
		calls.Go(func() error {
			// The first call is made however little time is left, so that every step gets somewhere.
			outOfTime := i > 0 && !hasTime(ctx)
			if results.shouldStop() || stopped(stopping) || outOfTime {
				return nil
			}
			err := w.applyOne(ctx, r, &tasks[i], results)
			if err != nil {
				results.halt()
			}
			return err
		})
	}
	return results, calls.Wait()
}

// applyOne stores that the call is about to be made, makes it, and stores what came of it.
func (w *Workflow) applyOne(ctx context.Context, r *request.Request, t *task, results *callResults) error {
	action := w.actionOf(r)
	allowed := false
	r, err := w.changeItem(ctx, r, &t.item, func(r *request.Request, it *request.Item, now time.Time) {
		allowed = r.Send(it, !t.seen.isUnreadable(), now)
		if allowed && action.intend != nil {
			action.intend(it, t.seen)
		}
	})
	if errors.Is(err, errItemChanged) {
		return nil
	}
	if err != nil || !allowed {
		results.halt()
		return err
	}

	userID, callErr := action.apply(ctx, r, &t.item, t.seen)
	results.add(t, callErr)

	ctx, cancel := withTimeToRecord(ctx)
	defer cancel()
	_, err = w.changeItem(ctx, r, &t.item, func(r *request.Request, it *request.Item, now time.Time) {
		recordAnswer(r, it, userID, callErr, now)
	})
	return err
}

// changeItem applies fn to the stored item, and copies the result into the caller's item, seen. It fails with
// errItemChanged if someone else has changed the item since the caller read it.
func (w *Workflow) changeItem(ctx context.Context, r *request.Request, seen *request.Item, fn func(*request.Request, *request.Item, time.Time)) (*request.Request, error) {
	return w.change(ctx, r.ID, func(tx *store.Tx, r *request.Request, now time.Time) error {
		it, err := reload(ctx, tx, r, seen)
		if err != nil {
			return err
		}
		fn(r, it, now)
		*seen = *it
		return tx.SaveItems(r, *it)
	})
}

// recordAnswer changes an item according to how its call ended: iSpring accepted it, iSpring refused it, it was never
// sent, or its outcome is unknown.
func recordAnswer(r *request.Request, it *request.Item, userID string, err error, now time.Time) {
	firstCall := it.Status == request.Sending
	switch {
	case err == nil:
		r.Applied(it, userID, "", now)
	case refused(err) && firstCall:
		failure := failureOf(err)
		it.Intent = doneBeforeRefusal(it.Intent, failure)
		r.Fail(it, failure, now)
	case refused(err):
		// The earlier call may have got through after all, and taken the login or the last seat. One more look decides.
		it.Failure = failureOf(err)
	case errors.Is(err, soap.ErrNotSent):
		it.Attempt.Heard(answerIn(err))
		if firstCall {
			r.Unsent(it)
		}
	default:
		it.Attempt.Heard(answerIn(err))
		r.Doubt(it, err.Error(), now)
		r.RetryLater(it, err.Error(), now)
	}
}

// doneBeforeRefusal is the part of an intent that certainly took effect, although a call was refused. Only an
// activation can have: it is the first call, and is read back before the others are made.
func doneBeforeRefusal(intent account.Access, refusal request.Failure) account.Access {
	if refusal.Cause == request.PartlyDone && intent.Status == account.Active {
		return account.Access{Status: account.Active}
	}
	return account.Access{}
}

func stopped(stopping <-chan struct{}) bool {
	select {
	case <-stopping:
		return true
	default:
		return false
	}
}

// hasTime reports whether the job has enough time left to start another call.
func hasTime(ctx context.Context) bool {
	deadline, limited := ctx.Deadline()
	return ctx.Err() == nil && (!limited || time.Until(deadline) > callTime)
}

// withTimeToRecord returns a context that ends recordTime after ctx does. What a call has shown is worth storing
// even if the job is being cancelled.
func withTimeToRecord(ctx context.Context) (context.Context, context.CancelFunc) {
	kept, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(recordTime, cancel) })
	return kept, func() { stop(); cancel() }
}
