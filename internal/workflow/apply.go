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

// answers sums up a step's calls. It is safe for concurrent use.
type answers struct {
	mu sync.Mutex
	// halted is set once the request may not go on, as after a cancellation.
	halted               bool
	accepted, unanswered int
	// notSent is the error of a call that never reached iSpring.
	notSent error
	// silence is the error of an unanswered call, and rowMayBeCause whether one of those was a row's first, with look-ups working.
	silence       error
	rowMayBeCause bool
}

func (a *answers) add(t *task, callErr error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case callErr == nil:
		a.accepted++
	case errors.Is(callErr, soap.ErrNotSent):
		a.notSent = callErr
	case !refused(callErr) && answerIn(callErr).Cause == "":
		a.unanswered++
		a.silence = callErr
		a.rowMayBeCause = a.rowMayBeCause || t.item.Attempt.Tries == 0 && !t.seen.isUnreadable()
	}
}

func (a *answers) halt() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.halted = true
}

// enough reports whether the step should start no more calls.
func (a *answers) enough() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.halted || a.notSent != nil || a.unanswered >= maxUnanswered
}

// outage is the reason to put the whole request off, or nil if the trouble may lie with single rows.
func (a *answers) outage() error {
	if a.notSent != nil || a.accepted > 0 || a.rowMayBeCause {
		return a.notSent
	}
	return a.silence
}

// applyAll makes the tasks' calls. It keeps at most a second's worth waiting, so that another request is never far
// back in the client's queue. Tasks that it does not get to are left for the next step.
func (w *Workflow) applyAll(ctx context.Context, r *request.Request, tasks []task, stopping <-chan struct{}) (*answers, error) {
	var calls errgroup.Group
	calls.SetLimit(min(int(math.Ceil(w.Rate))+1, maxCallsAtOnce))
	heard := &answers{}
	for i := range tasks {
		calls.Go(func() error {
			if heard.enough() || stopped(stopping) || i > 0 && !hasTime(ctx) {
				return nil
			}
			err := w.applyOne(ctx, r, &tasks[i], heard)
			if err != nil {
				heard.halt()
			}
			return err
		})
	}
	return heard, calls.Wait()
}

// applyOne stores that the call is about to be made, makes it, and stores what came of it.
func (w *Workflow) applyOne(ctx context.Context, r *request.Request, t *task, heard *answers) error {
	action, allowed := w.actionOf(r), false
	r, err := w.changeItem(ctx, r, &t.item, func(r *request.Request, it *request.Item, now time.Time) {
		allowed = r.Send(it, !t.seen.isUnreadable(), now)
		if allowed && action.intend != nil {
			action.intend(it, t.seen)
		}
	})
	if errors.Is(err, errItemChanged) {
		return nil
	} else if err != nil || !allowed {
		heard.halt()
		return err
	}

	userID, callErr := action.apply(ctx, r, &t.item, t.seen)
	heard.add(t, callErr)

	ctx, cancel := withTimeToRecord(ctx)
	defer cancel()
	_, err = w.changeItem(ctx, r, &t.item, func(r *request.Request, it *request.Item, now time.Time) {
		recordAnswer(r, it, userID, callErr, now)
	})
	return err
}

// changeItem applies fn to an item that is still as it was seen, and brings seen up to date.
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

// recordAnswer sorts a call into the three kinds of failure, or success.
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

func hasTime(ctx context.Context) bool {
	deadline, limited := ctx.Deadline()
	return ctx.Err() == nil && (!limited || time.Until(deadline) > callTime)
}

// withTimeToRecord gives a context for storing what has been learnt, which is worth doing even if the job is being cancelled.
func withTimeToRecord(ctx context.Context) (context.Context, context.CancelFunc) {
	kept, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(recordTime, cancel) })
	return kept, func() { stop(); cancel() }
}
