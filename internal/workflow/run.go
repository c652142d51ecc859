package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// This file is the runner. An approved request has a job, Advance, which takes one step each time that it runs.
// A step takes the items that are due, reads their accounts from iSpring, and asks the request's action to judge
// each: it is done, it has failed, or its call is to be made. The step then makes those calls. It does not assume
// that they worked: the next step reads the accounts again, and judges them in the same way.
// When no account is due, the step sees to the courses of those that are done. See enrol.go.

const (
	// A step takes as many items as can be applied in stepSeconds, and one look-up covers them all.
	stepSeconds = 5
	maxPerStep  = 250
	// heldPause is how often the job runs while the settings lead to another iSpring account. Only a restart with other
	// settings ends that, but the request's timers must still be served.
	heldPause = time.Minute
)

// Advance is the job for a request: it does whatever the stored state says is due. Once stopping is closed, it starts
// no more calls. If pause is not zero, the job should wait at least that long before it runs again.
func (w *Workflow) Advance(ctx context.Context, id string, stopping <-chan struct{}) (pause time.Duration, err error) {
	r, err := w.Store.Request(ctx, id)
	if err != nil {
		return 0, err
	}
	number := r.Number
	r, err = w.step(ctx, r, stopping)
	// A second step reads back what the first applied, so that people hear at once, even if the bot is stopping.
	needsReadBack := err == nil && !r.SeveralRows() && r.Tally.Unverified > 0
	if needsReadBack && hasTime(ctx) {
		r, err = w.step(ctx, r, stopping)
	}
	// For the same reason one more step enrols the account, and another reads that back.
	for range 2 {
		needsEnrolling := err == nil && !r.SeveralRows() && w.mayHaveEnrolmentsDue(r)
		if needsEnrolling && hasTime(ctx) {
			r, err = w.step(ctx, r, stopping)
		}
	}
	if err != nil {
		return 0, fmt.Errorf("request %d: %w", number, err)
	}
	waitsForISpring := r.State == request.Held || r.Tally.InFlight() > 0
	if waitsForISpring && w.atOtherAccount() {
		return heldPause, nil
	}
	return 0, nil
}

// step takes the items that are due through the runner once, and returns the request as it then stands.
func (w *Workflow) step(ctx context.Context, r *request.Request, stopping <-chan struct{}) (*request.Request, error) {
	r.FollowClock(w.Now())
	if r.ChecksEndDates(w.Now()) {
		return w.checkEndDates(ctx, r)
	}
	due, err := w.dueItems(ctx, r)
	if err != nil {
		return nil, err
	}
	if len(due) == 0 {
		return w.stepWithNoAccountDue(ctx, r, stopping)
	}

	tasks, err := w.observeDue(ctx, r, due, stopping)
	if errors.Is(err, directory.ErrOtherAccount) {
		return w.hold(ctx, r, err)
	}
	if err != nil {
		return w.waitForISpring(ctx, r, due, err)
	}
	for i := range tasks {
		if err := w.judge(ctx, r, &tasks[i]); err != nil {
			return nil, err
		}
	}
	r, tasks, err = w.recordFindings(ctx, r, tasks)
	if err != nil || len(tasks) == 0 {
		return r, err
	}

	results, err := w.applyAll(ctx, r, tasks, stopping)
	if err != nil {
		return nil, err
	}
	if outage := results.outage(); outage != nil {
		return w.waitForISpring(ctx, r, due, outage)
	}
	return w.Store.Request(ctx, r.ID)
}

// stepWithNoAccountDue sees to the enrolments that are due or, if there are none, only to the request's timers.
func (w *Workflow) stepWithNoAccountDue(ctx context.Context, r *request.Request, stopping <-chan struct{}) (*request.Request, error) {
	due, err := w.dueEnrolments(ctx, r)
	if err != nil {
		return nil, err
	}
	if len(due) > 0 {
		return w.enrolStep(ctx, r, due, stopping)
	}
	return w.settle(ctx, r, func(*store.Tx, *request.Request, time.Time) error { return nil })
}

// task is one item on its way through a step, with what iSpring showed of its account and what its action made of that.
type task struct {
	item    request.Item
	seen    observation
	finding finding
}

// dueItems loads the items for one step. There are none while the request waits for a date, for iSpring, or to be
// resumed after a restore.
func (w *Workflow) dueItems(ctx context.Context, r *request.Request) ([]request.Item, error) {
	now := w.Now()
	if !r.HasItemsDue(now) {
		return nil, nil
	}
	return w.Store.DueItems(ctx, r, min(w.callsPerStep(), maxPerStep), now)
}

func (w *Workflow) callsPerStep() int { return max(int(w.Rate*stepSeconds), 1) }

// judge asks the item's action what to make of the observation, and adds what holds for every action.
func (w *Workflow) judge(ctx context.Context, r *request.Request, t *task) (err error) {
	t.finding, err = w.actionOf(r).judge(ctx, r, &t.item, t.seen)
	if err != nil || t.finding.failure.Cause != "" {
		return err
	}
	if t.item.Status == request.Waiting && t.item.Before != nil {
		record, err := w.Store.Account(ctx, t.item.UserID)
		if err != nil {
			return err
		}
		changesNothing := t.finding.done && !t.item.ReplacesEndDates
		if later := r.OvertakenBy(&t.item, record); later != 0 && !changesNothing {
			// The account may look as this request's card showed it, but the later decision is the one that holds.
			t.finding = failed(request.Overtaken, fmt.Sprintf("request #%d", later))
		}
	}
	if t.finding.callsForApply() {
		// Perhaps the first call had no clear answer, and a retry was refused. The account is unchanged, so the first
		// call failed too: report the refusal.
		t.finding.failure = t.item.Refusal()
	}
	return nil
}

// recordFindings stores each finding that finishes or stops an item. It returns the tasks whose calls are to be made,
// with those that have been tried least often first.
func (w *Workflow) recordFindings(ctx context.Context, r *request.Request, tasks []task) (_ *request.Request, toApply []task, err error) {
	settlesSomething := func(t task) bool { return t.item.Status != request.Waiting || !t.finding.callsForApply() }
	isWaiting := r.State == request.Held || r.State == request.Scheduled
	if !isWaiting && !slices.ContainsFunc(tasks, settlesSomething) {
		return r, tasks, nil // nothing to store, which spares the usual case a commit
	}
	r, err = w.settle(ctx, r, func(tx *store.Tx, r *request.Request, now time.Time) error {
		r.Resume(now)
		var changed []request.Item
		for _, t := range tasks {
			it, err := reload(ctx, tx, r, &t.item)
			if errors.Is(err, errItemChanged) {
				continue
			}
			if err != nil {
				return err
			}
			if t.finding.setsLastDay && r.Authorised() {
				if err := addEndDate(ctx, tx, r, it); err != nil {
					return err
				}
			}
			if w.recordFinding(r, it, t, now) {
				t.item = *it
				toApply = append(toApply, t)
			}
			changed = append(changed, *it)
		}
		return tx.SaveItems(r, changed...)
	})
	slices.SortStableFunc(toApply, func(a, b task) int { return a.item.Attempt.Tries - b.item.Attempt.Tries })
	return r, toApply, err
}

// recordFinding changes one item as its task's finding says, and reports whether the item's call is to be made. The
// caller passes the task's item as the transaction has just loaded it.
func (w *Workflow) recordFinding(r *request.Request, it *request.Item, t task, now time.Time) (apply bool) {
	if it.Status == request.Waiting && !r.Authorised() {
		return false
	}
	// An item that is still Sending at the start of a step was left so by a crash. Doubt changes no other item.
	r.Doubt(it, "the bot stopped during the call", now)
	f := t.finding
	switch {
	case f.calledOff:
		r.CallOff(it)
	case f.signedIn:
		r.SkipSignedIn(it, now)
	case f.failure.Cause != "":
		it.Intent = w.doneBeforeFailure(it.Intent, t)
		r.Fail(it, f.failure, now)
		it.Attempt.Offered = f.offeredUserID
	case f.done:
		if f.userID != "" {
			it.ByHand = f.byHand
			r.Applied(it, f.userID, f.how, now)
		}
		if f.inactive {
			r.CreatedInactive(it, now)
		} else {
			r.Finish(it, f.how, now)
		}
	case f.waitFor != "":
		r.RetryLater(it, f.waitFor, now)
	case f.setsLastDay, !r.Authorised():
		r.Unsent(it)
	default:
		return true
	}
	return false
}

// doneBeforeFailure returns the part of a failed item's intent that has taken effect, as far as iSpring shows.
// If the outcome cannot be told, any of it may have, so it returns the whole intent.
func (w *Workflow) doneBeforeFailure(intent account.Access, t task) account.Access {
	switch {
	case t.seen.found:
		return intent.ShownIn(w.existingOf(t.seen.user).Access())
	case t.finding.failure.Cause == request.CannotTell:
		return intent
	}
	return account.Access{}
}

var errItemChanged = errors.New("the item has changed since it was read")

// reload reads an item inside a transaction. It fails with errItemChanged if someone has changed the item
// meanwhile, as by calling it off, so that what was observed no longer applies.
func reload(ctx context.Context, tx *store.Tx, r *request.Request, seen *request.Item) (*request.Item, error) {
	it, err := tx.Item(ctx, r, seen.Row)
	if err != nil {
		return nil, err
	}
	if it.Status != seen.Status || !it.Attempt.Last.Equal(seen.Attempt.Last) {
		return nil, errItemChanged
	}
	return it, nil
}

// settle is the transaction that ends a step. After fn, it plans the next step or ends the run, and then sends any
// reminder that is due or lets the request expire.
func (w *Workflow) settle(ctx context.Context, r *request.Request, fn edit) (*request.Request, error) {
	return w.change(ctx, r.ID, func(tx *store.Tx, r *request.Request, now time.Time) error {
		if err := fn(tx, r, now); err != nil {
			return err
		}
		if err := w.planNextStep(ctx, tx, r, now); err != nil {
			return err
		}
		r.Tick(w.Policy, now)
		return nil
	})
}

// planNextStep works out from r's stored items when the runner is next needed, and ends the run if it is not.
func (w *Workflow) planNextStep(ctx context.Context, tx *store.Tx, r *request.Request, now time.Time) error {
	due, err := tx.DueTimes(ctx, r)
	if err != nil {
		return err
	}
	r.Settle(due, w.Policy, now)
	return nil
}

// hold stops the request from sending anything, because the settings lead to another iSpring account.
func (w *Workflow) hold(ctx context.Context, r *request.Request, why error) (*request.Request, error) {
	return w.settle(ctx, r, func(_ *store.Tx, r *request.Request, now time.Time) error {
		r.Hold(why.Error(), now)
		return nil
	})
}

// waitForISpring puts the whole request off after an outage. Once that has lasted too long, the request halts, and
// the due items whose calls are out go to an approver.
func (w *Workflow) waitForISpring(ctx context.Context, r *request.Request, due []request.Item, outage error) (*request.Request, error) {
	w.Log.Warn("waiting for iSpring", "request", r.Number, "error", outage)
	ctx, cancel := withTimeToRecord(ctx)
	defer cancel()
	return w.settle(ctx, r, func(tx *store.Tx, r *request.Request, now time.Time) error {
		r.Resume(now)
		willTryAgain := r.Delay(outage.Error(), retryAfter(outage), now)
		if willTryAgain {
			return nil
		}
		return giveUpOnSent(ctx, tx, r, due, outage, now)
	})
}

// giveUpOnSent hands an approver those of the items whose calls have had no answer. The unsent ones stay as they are.
func giveUpOnSent(ctx context.Context, tx *store.Tx, r *request.Request, items []request.Item, outage error, now time.Time) error {
	for _, seen := range items {
		it, err := tx.Item(ctx, r, seen.Row)
		if err != nil {
			return err
		}
		if it.Status == request.Sending || it.Status == request.Checking {
			r.GiveUpOn(it, outage.Error(), now)
		}
		if err := tx.SaveItems(r, *it); err != nil {
			return err
		}
	}
	return nil
}
