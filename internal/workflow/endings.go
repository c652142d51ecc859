package workflow

import (
	"context"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// followEndings keeps earlier end dates in step with r: its approval supersedes them, and they hold again
// if it comes to nothing, or for as long as it has failed.
func (w *Workflow) followEndings(ctx context.Context, tx *store.Tx, r *request.Request, events []request.Event) error {
	happened := func(types ...request.EventType) bool {
		return slices.ContainsFunc(events, func(e request.Event) bool { return slices.Contains(types, e.Type) })
	}
	switch {
	case r.MaySupersede() && happened(request.EventApproved):
		return w.supersedeEndings(ctx, tx, r)
	case !r.MayGiveBackEndings():
	case r.State == request.Approved && happened(request.EventRetried):
		return w.supersedeEndings(ctx, tx, r)
	case happened(request.EventFailed, request.EventPaused, request.EventCancelled, request.EventStopped, request.EventExpired):
		return w.restoreEndings(ctx, tx, r)
	}
	return nil
}

func (w *Workflow) supersedeEndings(ctx context.Context, tx *store.Tx, later *request.Request) error {
	endings, err := tx.OtherEndings(ctx, later, request.Waiting, request.Sending, request.Checking, request.ItemFailed, request.NeedsApprover)
	if err == nil {
		endings, err = endingsOfItems(ctx, tx, later, endings, later.Supersedes)
	}
	if err != nil {
		return err
	}
	return w.changeEndings(ctx, tx, endings, func(r *request.Request, ending *request.Item, now time.Time) { r.Supersede(ending, later.Link(), now) })
}

func (w *Workflow) restoreEndings(ctx context.Context, tx *store.Tx, later *request.Request) error {
	endings, err := supersededBy(ctx, tx, later)
	if err == nil {
		endings, err = endingsOfItems(ctx, tx, later, endings, func(it *request.Item) bool { return later.GivesBackEnding(it, w.Now()) })
	}
	if err != nil {
		return err
	}
	return w.changeEndings(ctx, tx, endings, (*request.Request).Restore)
}

// supersededBy finds the endings that later has called off, for those of its items that are not done.
func supersededBy(ctx context.Context, tx *store.Tx, later *request.Request) ([]store.Mention, error) {
	endings, err := tx.OtherEndings(ctx, later, request.Skipped, request.Sending, request.Checking)
	return slices.DeleteFunc(endings, func(m store.Mention) bool { return m.Item.SupersededBy != later.Number }), err
}

// endingsOfItems keeps the endings whose accounts have an item in later for which counts is true.
func endingsOfItems(ctx context.Context, tx *store.Tx, later *request.Request, endings []store.Mention, counts func(*request.Item) bool) ([]store.Mention, error) {
	if len(endings) == 0 {
		return nil, nil
	}
	items, err := tx.Items(ctx, later, 0, store.NoLimit)
	counted := map[string]bool{}
	for i := range items {
		counted[items[i].UserID] = counted[items[i].UserID] || counts(&items[i])
	}
	return slices.DeleteFunc(endings, func(m store.Mention) bool { return !counted[m.Item.UserID] }), err
}

func (w *Workflow) changeEndings(ctx context.Context, tx *store.Tx, endings []store.Mention, fn func(*request.Request, *request.Item, time.Time)) error {
	for _, m := range endings {
		r, err := w.changeIn(ctx, tx, m.RequestID, func(tx *store.Tx, r *request.Request, now time.Time) error {
			fn(r, &m.Item, now)
			return tx.SaveItems(r, m.Item)
		})
		if err != nil {
			return err
		}
		tx.Wake(r)
	}
	return nil
}
