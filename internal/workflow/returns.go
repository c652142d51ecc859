package workflow

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// followReturns calls off what the bot has asked about leavers who are back in Slack, under their old ID or a new one.
func (w *Workflow) followReturns(ctx context.Context, tx *store.Tx, changes []memberChange) error {
	invitedAgain, err := tx.LeaversInvitedAgain(ctx)
	if err != nil {
		return err
	}
	back := slices.Clone(invitedAgain)
	for _, c := range changes {
		if c.was.Left() && !c.now.Left() {
			back = append(back, c.was)
		}
	}
	rows := map[string][]int{}
	for _, m := range back {
		if m.FollowUp == store.Raised {
			rows[m.RequestID] = append(rows[m.RequestID], m.Row)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		if err := w.spare(ctx, tx, id, rows[id]); err != nil {
			return err
		}
	}
	for i := range invitedAgain {
		m := &invitedAgain[i]
		m.FollowUp, m.RequestID, m.Row = "", "", 0
	}
	return tx.SaveMembers(invitedAgain...)
}

// spare takes rows out of a request that the bot raised. An end date that its approval superseded holds again.
func (w *Workflow) spare(ctx context.Context, tx *store.Tx, id string, rows []int) error {
	r, err := w.changeIn(ctx, tx, id, func(tx *store.Tx, r *request.Request, now time.Time) error {
		items, err := tx.Items(ctx, r, 0, store.NoLimit)
		if err != nil {
			return err
		}
		endings, err := supersededBy(ctx, tx, r)
		if err != nil {
			return err
		}
		spared := r.SpareReturners(items, rows, w.Policy, now)
		endings = slices.DeleteFunc(endings, func(m store.Mention) bool {
			return !slices.ContainsFunc(spared, func(it request.Item) bool { return it.UserID == m.Item.UserID })
		})
		if err := w.changeEndings(ctx, tx, endings, (*request.Request).Restore); err != nil {
			return err
		}
		return tx.SaveItems(r, spared...)
	})
	if err == nil {
		tx.Wake(r)
	}
	return err
}
