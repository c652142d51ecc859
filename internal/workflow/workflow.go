// Package workflow holds the use cases, and the runner that carries an approved request through iSpring.
// Each change commits with its audit events, its messages and the work that follows. It knows nothing of Block Kit.
package workflow

import (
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
	now := w.Now()
	r.FollowClock(now)
	if err := fn(tx, r, now); err != nil {
		return nil, err
	}
	if err := tx.SaveRequest(r); err != nil {
		return nil, err
	}
	return r, w.announce(ctx, tx, r)
}

// announce stores the events of a change to r, and sees to the end dates, leavers and passwords that it bears on.
func (w *Workflow) announce(ctx context.Context, tx *store.Tx, r *request.Request) error {
	events := r.TakeEvents()
	var only []request.Item
	if !r.Many() && slices.ContainsFunc(events, func(e request.Event) bool { return e.Item == nil }) {
		var err error
		if only, err = tx.Items(ctx, r, 0, 1); err != nil {
			return err
		}
	}
	for _, e := range events {
		if e.Item == nil && len(only) == 1 {
			e.Item = &only[0] // so that each event says whom it is about
		}
		if err := w.Announcer.Announce(tx, r, e); err != nil {
			return err
		}
	}
	if err := w.followEndings(ctx, tx, r, events); err != nil {
		return err
	}
	if r.ByBot() && slices.ContainsFunc(events, func(e request.Event) bool { return e.Type == request.EventExpired }) {
		if err := tx.DeferLeaversOf(r); err != nil {
			return err
		}
	}
	if r.Secrets && len(events) > 0 && (r.State != request.Approved || events[0].Type == request.EventPasswordGone) {
		return tx.ErasePasswords(r)
	}
	return nil
}

// record stores an event that belongs to no request.
func (w *Workflow) record(ctx context.Context, e request.Event) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		e.At = w.Now()
		return w.Announcer.Announce(tx, nil, e)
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
