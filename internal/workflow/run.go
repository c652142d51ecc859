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

const (
	// A step takes as many items as can be applied in stepSeconds, and one look-up covers them all.
	stepSeconds = 5
	maxPerStep  = 250
	// heldPause is how often a held request's reminders and expiry are seen to. Only a restart ends the hold.
	heldPause = time.Minute
)

// Advance is the job for a request: it does whatever the stored state says is due.
func (w *Workflow) Advance(ctx context.Context, id string, stopping <-chan struct{}) (pause time.Duration, err error) {
	r, err := w.Store.Request(ctx, id)
	if err != nil {
		return 0, err
	}
	number := r.Number
	r, err = w.step(ctx, r, stopping)
	// A second step reads back what the first applied, so that people hear at once, even if the bot is stopping.
	if err == nil && !r.SeveralRows() && r.Tally.Unverified > 0 && hasTime(ctx) {
		r, err = w.step(ctx, r, stopping)
	}
	if err != nil {
		return 0, fmt.Errorf("request %d: %w", number, err)
	}
	waitsForISpring := r.State == request.Held || r.Tally.InFlight() > 0
	if waitsForISpring && w.Directory.OtherAccount() != nil {
		return heldPause, nil
	}
	return 0, nil
}

// step takes the items that are due through the runner: observe iSpring; finish those that are as approved;
// stop those that are not as the approvers saw them; store the intent and apply the rest. The next step observes again.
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
		return w.settle(ctx, r, func(*store.Tx, *request.Request, time.Time) error { return nil })
	}

	tasks, err := w.observe(ctx, r, due)
	if errors.Is(err, directory.ErrOtherAccount) {
		return w.hold(ctx, r, err)
	} else if err != nil {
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

	answers, err := w.applyAll(ctx, r, tasks, stopping)
	if err != nil {
		return nil, err
	}
	if outage := answers.outage(); outage != nil {
		return w.waitForISpring(ctx, r, due, outage)
	}
	return w.Store.Request(ctx, r.ID)
}

// task is one item on its way through a step.
type task struct {
	item    request.Item
	seen    observation
	finding finding
}

func (w *Workflow) dueItems(ctx context.Context, r *request.Request) ([]request.Item, error) {
	now := w.Now()
	if r.ItemsAt.IsZero() || r.ItemsAt.After(now) || r.Backoff.Until.After(now) {
		return nil, nil
	}
	return w.Store.DueItems(ctx, r, min(max(int(w.Rate*stepSeconds), 1), maxPerStep), now)
}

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
		if record.LatestRequest > r.Number && !changesNothing {
			// The account may look as this request's card showed it, but the later decision is the one that holds.
			t.finding = failed(request.Overtaken, fmt.Sprintf("request #%d", record.LatestRequest))
		}
	}
	if t.finding.callsForApply() {
		// Perhaps the first call had no clear answer, and a retry was refused. The account is unchanged, so the first
		// call failed too: report the refusal.
		t.finding.failure = t.item.Refusal()
	}
	return nil
}

// recordFindings stores what the observation has settled, and returns the tasks that are to be applied, the least tried first.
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
			if errors.Is(err, errOvertaken) {
				continue
			} else if err != nil {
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

// recordFinding moves one item on, and reports whether it is to be applied. it is t's item, as the transaction has it.
func (w *Workflow) recordFinding(r *request.Request, it *request.Item, t task, now time.Time) (apply bool) {
	if it.Status == request.Waiting && !r.Authorised() {
		return false
	}
	r.Doubt(it, "the bot stopped during the call", now)
	f := t.finding
	switch {
	case f.calledOff:
		r.CallOff(it)
	case f.failure.Cause != "":
		it.Intent = w.doneBeforeFailure(it.Intent, t)
		r.Fail(it, f.failure, now)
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

// doneBeforeFailure is the part of a failed item's intent that its observation shows. Where the outcome is unknown, all of it may be.
func (w *Workflow) doneBeforeFailure(intent account.Access, t task) account.Access {
	switch {
	case t.seen.found:
		return intent.ShownIn(w.existingOf(t.seen.user).Access())
	case t.finding.failure.Cause == request.CannotTell:
		return intent
	}
	return account.Access{}
}

var errOvertaken = errors.New("the item has changed since it was read")

// reload reads an item inside a transaction. It fails with errOvertaken if someone has changed the item
// meanwhile, as by calling it off, so that what was observed no longer applies.
func reload(ctx context.Context, tx *store.Tx, r *request.Request, seen *request.Item) (*request.Item, error) {
	it, err := tx.Item(ctx, r, seen.Row)
	if err != nil {
		return nil, err
	}
	if it.Status != seen.Status || !it.Attempt.Last.Equal(seen.Attempt.Last) {
		return nil, errOvertaken
	}
	return it, nil
}

// settle ends a step: after fn, it plans the next one, closes a finished run and acts on the time.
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

func (w *Workflow) hold(ctx context.Context, r *request.Request, why error) (*request.Request, error) {
	return w.settle(ctx, r, func(_ *store.Tx, r *request.Request, now time.Time) error {
		r.Hold(why.Error(), now)
		return nil
	})
}

// waitForISpring puts the whole request off. Once that has lasted too long, it hands the due items to IT.
func (w *Workflow) waitForISpring(ctx context.Context, r *request.Request, due []request.Item, outage error) (*request.Request, error) {
	w.Log.Warn("waiting for iSpring", "request", r.Number, "error", outage)
	ctx, cancel := outlive(ctx)
	defer cancel()
	return w.settle(ctx, r, func(tx *store.Tx, r *request.Request, now time.Time) error {
		r.Resume(now)
		if r.Delay(outage.Error(), retryAfter(outage), now) {
			return nil
		}
		for _, seen := range due {
			it, err := tx.Item(ctx, r, seen.Row)
			if err != nil {
				return err
			}
			// Unsent items stay as they are, since the request has halted.
			if it.Status == request.Sending || it.Status == request.Checking {
				r.GiveUpOn(it, outage.Error(), now)
			}
			if err := tx.SaveItems(r, *it); err != nil {
				return err
			}
		}
		return nil
	})
}
