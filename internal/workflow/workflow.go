// Package workflow is what Registrar does: the use cases that people start from Slack, and the jobs that carry
// approved requests through iSpring. The rules themselves are in packages request and account. This package loads
// what a rule needs, calls it, and stores the result.
//
// Each change to a request commits in one transaction with its audit events, its messages and the jobs that follow.
// workflow.go has the functions that see to that.
//
// A request starts in submit.go, is approved in decide.go, and is carried out by the runner in run.go. The runner
// reads iSpring in observe.go, makes its calls in apply.go, and updates the accounts' records in record.go. What
// differs from one action to another is in the file of that action's name; see action.go.
//
// The package knows nothing of Block Kit or SQL.
package workflow

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Announcer stores an event, and queues the messages that tell of it. r is nil for an event of no request.
type Announcer interface {
	Announce(tx *store.Tx, r *request.Request, e request.Event) error
}

// Workflow has one method for each use case and each job. The application makes one, sets its fields, and shares it
// between goroutines. All state is in the Store, so several replicas can work at once.
//
// A method that takes a request.Actor checks that person's rights. If the rules say no, it records the attempt in the
// audit trail and returns a *request.Refusal. If a form's values need correcting, it returns request.Problems.
type Workflow struct {
	Store     *store.Store
	Directory *directory.Directory
	LMS       LMS
	// Rate is the LMS client's calls a second, which sets how much is sent at once.
	Rate      float64
	Announcer Announcer
	Policy    request.Policy
	// SeatLimit is the number of seats in the plan, or 0 if that is not set. If it is set, Seats must be too.
	SeatLimit int
	Seats     func() request.Seats
	// Routes is nil if only the approvers decide requests.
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

// changeAndWake is changeIn for a change that does not come from the request's own job, such as the removal of one of
// its end dates. It finds the request by number, and afterwards queues its job for when that is next due.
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
	// The steps above may have changed r's end dates through another copy of r, so the caller's copy is read again.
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
	// There are passwords to erase only once the run is over, or the time for showing them has ended.
	if !r.State.InProgress() || events[0].Type == request.EventPasswordGone {
		return tx.ErasePasswords(r)
	}
	return nil
}

// announce stores the events of a change to r, and queues the messages that tell of them.
func (w *Workflow) announce(ctx context.Context, tx *store.Tx, r *request.Request, events []request.Event) error {
	// If the request has only one item, every event gets that item, so that the audit trail says whom it is about.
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

// act is change for something that a person does. It also queues the request's job. If fn refuses, nothing is changed
// and the attempt is recorded. action names the attempt in the audit trail, as in "Approve".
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

// allowed loads a request for something that changes nothing, such as opening a form. If check refuses the person,
// the attempt is recorded under the name action.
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

// recordRefusal adds err to the audit trail if it is a refusal, and returns the error to answer with. id is the request
// that the attempt was about, and may be empty. A request that does not exist counts as a refusal.
func (w *Workflow) recordRefusal(ctx context.Context, id string, by request.Actor, action string, err error) error {
	if errors.Is(err, store.ErrNotFound) {
		err = &request.Refusal{Text: "This request is not in Registrar's database. The message may come from another copy of the bot, or from before a restore."}
	}
	return audit.RecordRefusal(ctx, err, by, action, w.Log, func(ctx context.Context, refusal *request.Refusal) error {
		return w.announceAbout(ctx, id, refusal.Event(by.Person, action, w.Now()))
	})
}

// announceAbout stores an event of the request with this ID, or of no request if there is none.
func (w *Workflow) announceAbout(ctx context.Context, id string, e request.Event) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		r, err := tx.Request(ctx, id)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
		return w.Announcer.Announce(tx, r, e)
	})
}
