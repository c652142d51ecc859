package workflow

import (
	"context"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// markRequesterChanges marks the outstanding requests of those who have left Slack, and unmarks them for those who are back.
func (w *Workflow) markRequesterChanges(ctx context.Context, tx *store.Tx, changes []memberChange) error {
	for _, c := range changes {
		if c.now.Left() == c.was.Left() {
			continue
		}
		if err := w.markRequestsOf(ctx, tx, c.now.ID, c.now.Left()); err != nil {
			return err
		}
	}
	return nil
}

// markRequestsOf marks one member's requests, or unmarks them if left is false.
func (w *Workflow) markRequestsOf(ctx context.Context, tx *store.Tx, memberID string, left bool) error {
	requests, err := tx.RequestsBy(ctx, memberID, request.SectionPending, request.SectionClosed, 0, store.NoLimit)
	if err != nil {
		return err
	}
	mark := func(_ *store.Tx, r *request.Request, now time.Time) error {
		r.SetRequesterLeft(left, now)
		return nil
	}
	for _, r := range requests {
		nothingToTakeOver := left && !r.Outstanding()
		if r.RequesterLeft == left || nothingToTakeOver {
			continue
		}
		if _, err := w.changeIn(ctx, tx, r.ID, mark); err != nil {
			return err
		}
	}
	return nil
}

// takeOver records that the actor acts for r's requester, unless they are that person.
func (w *Workflow) takeOver(ctx context.Context, tx *store.Tx, r *request.Request, by request.Actor) error {
	if !r.RequesterLeft {
		return nil
	}
	_, err := w.changeIn(ctx, tx, r.ID, func(_ *store.Tx, r *request.Request, now time.Time) error {
		r.TakeOver(by, now)
		return nil
	})
	return err
}
