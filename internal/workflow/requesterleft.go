package workflow

import (
	"context"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// followRequesters marks the outstanding requests of those who have left Slack, and unmarks them for those who are back.
func (w *Workflow) followRequesters(ctx context.Context, tx *store.Tx, changes []memberChange) error {
	for _, c := range changes {
		left := c.now.Left()
		if left == c.was.Left() {
			continue
		}
		requests, err := tx.RequestsBy(ctx, c.now.ID, request.SectionPending, request.SectionClosed, 0, store.NoLimit)
		if err != nil {
			return err
		}
		for _, r := range requests {
			if r.RequesterLeft == left || left && !r.Outstanding() {
				continue
			}
			if _, err := w.changeIn(ctx, tx, r.ID, func(_ *store.Tx, r *request.Request, now time.Time) error {
				r.SetRequesterLeft(left, now)
				return nil
			}); err != nil {
				return err
			}
		}
	}
	return nil
}

// takeOver records that by acts for r's requester, unless they are that person.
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
