package workflow

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Form is what every submission has.
type Form struct {
	// Origin identifies the form, so that sending it twice makes one request.
	Origin  string
	Channel string
	Reason  string
	// Replaces is the ID of the request that is being edited.
	Replaces string
	// Preset is the ID of the preset that was chosen, if any.
	Preset string
	// RightsOf looks up a Slack member's present rights. Only a submission that sets it can be approved in advance.
	RightsOf func(ctx context.Context, user string) request.Actor

	// items is set if they are known before the transaction, so that fewer approvers need to be looked up.
	items []request.Item
	// givers is what lookUpGivers returned.
	givers map[string]request.Actor
}

// AlreadySent is the error for a form that has already made a request.
type AlreadySent struct{ Number int64 }

func (a *AlreadySent) Error() string {
	return fmt.Sprintf("the form has already made request #%d", a.Number)
}

const (
	asking = "Asking for an account"
	// maxPending keeps one person from burying everyone else's requests in the approvers' channel.
	maxPending = 50
)

// MayAsk refuses anyone who may not open a form.
func (w *Workflow) MayAsk(ctx context.Context, by request.Actor) error {
	return w.recordRefusal(ctx, "", by, asking, w.checkAsk(by))
}

// checkAsk is MayAsk without recording a refusal.
func (w *Workflow) checkAsk(by request.Actor) error {
	if err := by.CheckRequester(); err != nil {
		return err
	}
	return w.CheckSetUp()
}

// CheckSetUp refuses while the set-up is so faulty that no form can be drawn or taken.
func (w *Workflow) CheckSetUp() error {
	// If iSpring refuses the API key, requests are still taken, and can be retried once it is mended. They are turned
	// away only if there are no lists to fill a form from, or if the settings lead to another iSpring account.
	err := w.Directory.SetUpFault()
	cannotFillForm := err != nil && !w.Directory.Snapshot().Departments.Listed()
	if cannotFillForm || errors.Is(err, directory.ErrOtherAccount) {
		w.Directory.RecheckLists()
		return &request.Refusal{Text: "Registrar takes no requests until IT has mended its set-up. Tell them that " + err.Error() + "."}
	}
	return nil
}

// fill sets a new request's action, and its source unless that is a person, and returns its items. It runs in the
// transaction that stores them, so what it checks against other requests still holds at the commit.
type fill func(tx *store.Tx, r *request.Request) ([]request.Item, error)

// open stores the request that a form asks for. The argument found has the problems that the caller knows of already,
// which are reported together with any others. open never waits for iSpring, and leaves recording a refusal to its
// caller.
func (w *Workflow) open(ctx context.Context, by request.Actor, f Form, found request.Problems, fill fill) (*request.Request, error) {
	if err := w.checkAsk(by); err != nil {
		return nil, err
	}
	givers, err := w.lookUpGivers(ctx, f)
	if err != nil {
		return nil, err
	}
	f.givers = givers
	reason, reasonProblems := request.CheckReason(f.Reason)
	r := &request.Request{ID: rand.Text(), Source: request.FromPerson, Channel: f.Channel, Reason: reason}
	return r, w.Store.Update(ctx, func(tx *store.Tx) error {
		if err := checkNew(ctx, tx, f); err != nil {
			return err
		}
		items, err := fill(tx, r)
		conflicts, onlyProblems := errors.AsType[request.Problems](err)
		if err != nil && !onlyProblems {
			return err
		}
		if problems := slices.Concat(found, conflicts, reasonProblems); len(problems) > 0 {
			return problems
		}
		return w.add(ctx, tx, by, f, r, items)
	})
}

// add numbers a new request whose items are valid, opens it, and stores it.
func (w *Workflow) add(ctx context.Context, tx *store.Tx, by request.Actor, f Form, r *request.Request, items []request.Item) (err error) {
	if err := w.setLastDayZones(ctx, tx.Reader, by, r.Action, items); err != nil {
		return err
	}
	r.Number, err = tx.NextNumber()
	if err != nil {
		return err
	}
	if err := w.replace(ctx, tx, f.Replaces, r, by); err != nil {
		return err
	}
	if err := checkPendingLimit(ctx, tx, r, by); err != nil {
		return err
	}
	if r.Action.TakesSeat() {
		r.Summary.Doubts, err = w.findDoubts(ctx, tx.Reader, items)
		if err != nil {
			return err
		}
	}
	facts, err := w.advanceFacts(ctx, tx, by, f, items)
	if err != nil {
		return err
	}
	r.Route = w.routeFor(items)
	if err := r.SubmitWithPresets(by, items, w.Policy, facts, w.Now()); err != nil {
		return err
	}
	if err := tx.AddRequest(r, f.Origin, items); err != nil {
		return err
	}
	if r.ApprovedInAdvance() {
		if err := w.addToAdvanceSummary(ctx, tx, r); err != nil {
			return err
		}
	}
	return w.afterChange(ctx, tx, r)
}

// checkNew fails with AlreadySent for a form that has made a request.
func checkNew(ctx context.Context, tx *store.Tx, f Form) error {
	earlier, err := tx.RequestFrom(ctx, f.Origin)
	if err == nil {
		return &AlreadySent{earlier.Number}
	}
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	return err
}

// replace closes the request with this ID, if one is given, in favour of next.
func (w *Workflow) replace(ctx context.Context, tx *store.Tx, id string, next *request.Request, by request.Actor) error {
	if id == "" {
		return nil
	}
	_, err := w.changeIn(ctx, tx, id, func(_ *store.Tx, old *request.Request, now time.Time) error { return old.Replace(by, next, now) })
	return err
}

// checkPendingLimit refuses a person who already has maxPending requests that wait for approval.
func checkPendingLimit(ctx context.Context, tx *store.Tx, r *request.Request, by request.Actor) error {
	if !r.HasRequester() {
		return nil // no leaver may be turned away
	}
	pending, err := tx.PendingBy(ctx, by.ID)
	if err == nil && pending >= maxPending {
		return &request.Refusal{Text: fmt.Sprintf("You already have %d requests waiting for approval, which is the limit. Wait for some to be decided, and use a file for many people at once.", maxPending)}
	}
	return err
}

// datesFor reads dates in a person's time zone.
func datesFor(by request.Actor, start, end string, now time.Time) (request.Dates, request.Problems) {
	if start == "" && end == "" {
		return request.Dates{}, nil
	}
	return request.NewDates(start, end, zoneOf(by), now)
}

// zoneOf is a person's time zone, or UTC if Slack names none that is known.
func zoneOf(by request.Actor) *time.Location {
	zone, err := time.LoadLocation(by.Zone)
	if err != nil {
		return time.UTC
	}
	return zone
}

// Edit returns a request's values to its requester, if a new request may take its place.
func (w *Workflow) Edit(ctx context.Context, id string, by request.Actor) (request.Detail, error) {
	return w.allowed(ctx, id, by, "Edit", (*request.Request).CheckEdit)
}
