// Package workflow holds the use cases, and the runner that carries an approved request through iSpring.
// Each change commits with its audit events, its messages and the work that follows. It knows nothing of Block Kit.
package workflow

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Announcer stores an event, and queues the messages that tell of it. r is nil for an event of no request.
type Announcer interface {
	Announce(tx *store.Tx, r *request.Request, e request.Event) error
}

// Workflow is the application. Its methods return a *request.Refusal, which they have recorded, when
// the rules say no, and request.Problems for values that need correcting.
type Workflow struct {
	Store     *store.Store
	Directory *directory.Directory
	LMS       LMS
	// Rate is the LMS client's calls a second, which sets how much is sent at once.
	Rate      float64
	Announcer Announcer
	Policy    request.Policy
	// Routes may be nil.
	Routes Routes
	Now    func() time.Time
	Log    *slog.Logger
}

// edit changes a request inside a transaction.
type edit func(tx *store.Tx, r *request.Request, now time.Time) error

// change loads a request, applies fn and saves it, with no other writer in between.
func (w *Workflow) change(ctx context.Context, id string, fn edit) (r *request.Request, err error) {
	err = w.Store.Update(ctx, func(tx *store.Tx) error {
		r, err = w.changeIn(ctx, tx, id, fn)
		return err
	})
	return r, err
}

// changeIn is change inside a transaction that is already open.
func (w *Workflow) changeIn(ctx context.Context, tx *store.Tx, id string, fn edit) (*request.Request, error) {
	r, err := tx.Request(ctx, id)
	if err != nil {
		return nil, err
	}
	if err := w.changeLoaded(ctx, tx, r, fn); err != nil {
		return nil, err
	}
	return r, nil
}

// changeLoaded is changeIn for a request that the transaction has just loaded.
func (w *Workflow) changeLoaded(ctx context.Context, tx *store.Tx, r *request.Request, fn edit) error {
	now := w.Now()
	change := func() error { return fn(tx, r, now) }
	if err := tx.ChangeRequest(r, now, change); err != nil {
		return err
	}
	return w.afterChange(ctx, tx, r)
}

// changeAndWake is changeIn for a request that something else has a bearing on. It makes sure that its job runs when it is next due.
func (w *Workflow) changeAndWake(ctx context.Context, tx *store.Tx, number int64, fn edit) error {
	r, err := tx.RequestNumbered(ctx, number)
	if err != nil {
		return err
	}
	if err := w.changeLoaded(ctx, tx, r, fn); err != nil {
		return err
	}
	tx.Wake(r)
	return nil
}

// afterChange follows up a change to r that has just been saved. It stores the events, brings the accounts' records
// up to date, and erases the passwords that are no longer needed.
func (w *Workflow) afterChange(ctx context.Context, tx *store.Tx, r *request.Request) error {
	events := r.TakeEvents()
	if err := w.announce(ctx, tx, r, events); err != nil {
		return err
	}
	if err := w.recordOutcomes(ctx, tx, r, r.TakeOutcomes()); err != nil {
		return err
	}
	for _, e := range events {
		if err := w.recordDecision(ctx, tx, r, e); err != nil {
			return err
		}
	}
	// What has happened to its end dates was saved apart, so the caller's copy is read again.
	if len(events) > 0 && r.Summary.WithEndDate > 0 {
		saved, err := tx.Request(ctx, r.ID)
		if err != nil {
			return err
		}
		*r = *saved
	}
	if !r.Secrets || len(events) == 0 {
		return nil
	}
	if !r.State.InProgress() || events[0].Type == request.EventPasswordGone {
		return tx.ErasePasswords(r)
	}
	return nil
}

// announce stores the events of a change to r, and queues the messages that tell of them.
func (w *Workflow) announce(ctx context.Context, tx *store.Tx, r *request.Request, events []request.Event) error {
	// Each event of a request for one account says whom it is about.
	var only *request.Item
	if !r.SeveralRows() && slices.ContainsFunc(events, func(e request.Event) bool { return e.Item == nil }) {
		items, err := tx.Items(ctx, r, 0, 1)
		if err != nil {
			return err
		}
		only = &items[0]
	}
	for _, e := range events {
		e.Item = cmp.Or(e.Item, only)
		if err := w.Announcer.Announce(tx, r, e); err != nil {
			return err
		}
	}
	return nil
}

// recordDecision makes the changes to the accounts' records that follow from r's being approved, failing or being closed.
func (w *Workflow) recordDecision(ctx context.Context, tx *store.Tx, r *request.Request, e request.Event) error {
	switch e.Type {
	case request.EventApproved:
		if r.SetsEndDatesOnApproval() {
			return w.addEndDates(ctx, tx, r, nil)
		}
	case request.EventFailed:
		return w.addUncheckedLastDays(ctx, tx, r)
	case request.EventExpired:
		if r.Source == request.FromLeaver {
			return tx.ClearCard(r)
		}
		return w.releaseEndDates(ctx, tx, r, e.By)
	case request.EventCancelled, request.EventStopped:
		return w.releaseEndDates(ctx, tx, r, r.Closed.By)
	}
	return nil
}

// record stores events that belong to no request.
func (w *Workflow) record(ctx context.Context, events ...request.Event) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		for _, e := range events {
			e.At = w.Now()
			if err := w.Announcer.Announce(tx, nil, e); err != nil {
				return err
			}
		}
		return nil
	})
}

// act is change on a person's behalf: it wakes the request's job, and a refusal changes nothing but is recorded.
func (w *Workflow) act(ctx context.Context, id string, by request.Actor, action string, fn edit) error {
	err := w.Store.Update(ctx, func(tx *store.Tx) error {
		r, err := w.changeIn(ctx, tx, id, fn)
		if err == nil {
			tx.Wake(r)
		}
		return err
	})
	return w.recordRefusal(ctx, id, by, action, err)
}

// allowed loads a request for something that changes nothing yet, like opening a form, if check lets it.
func (w *Workflow) allowed(ctx context.Context, id string, by request.Actor, action string, check func(*request.Request, request.Actor) error) (request.Detail, error) {
	r, err := w.Store.Request(ctx, id)
	if err == nil {
		err = check(r, by)
	}
	if err != nil {
		return request.Detail{Request: r}, w.recordRefusal(ctx, id, by, action, err)
	}
	return w.Store.Detail(ctx, r)
}

// recordRefusal stores err if it is a refusal, and returns the error to answer with. id may be empty.
func (w *Workflow) recordRefusal(ctx context.Context, id string, by request.Actor, action string, err error) error {
	unknown := errors.Is(err, store.ErrNotFound)
	if unknown {
		err = &request.Refusal{Text: "This request is not in Registrar's database. The message may come from another copy of the bot, or from before a restore."}
	}
	refusal, ok := errors.AsType[*request.Refusal](err)
	if !ok {
		return err
	}
	if storeErr := w.Store.Update(ctx, func(tx *store.Tx) error {
		r, err := tx.Request(ctx, id)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
		return w.Announcer.Announce(tx, r, refusal.Event(by.Person, action, w.Now()))
	}); storeErr != nil {
		w.Log.Error("cannot record a refused attempt", "action", action, "user", by.ID, "error", storeErr)
	}
	return refusal
}
