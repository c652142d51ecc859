package workflow

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// withdrawForReturningMembers calls off what the bot has asked about the accounts of members who are back in Slack,
// which means that their deactivated Slack account is active again. Only the same member ID counts: someone new who has
// a leaver's address may be their successor.
func (w *Workflow) withdrawForReturningMembers(ctx context.Context, tx *store.Tx, changes []memberChange) error {
	userIDsByCard := map[int64][]string{}
	for _, c := range changes {
		if !c.was.Left() || c.now.Left() {
			continue
		}
		held, err := tx.AccountsOfMember(ctx, c.now.ID)
		if err != nil {
			return err
		}
		for _, h := range held {
			// Card is the number of the request that the bot made for this leaver. 0 lets it ask again if they leave
			// again.
			card := h.Card
			h.Card = 0
			if err := tx.SaveHolders(h.Holder); err != nil {
				return err
			}
			if card > 0 {
				userIDsByCard[card] = append(userIDsByCard[card], h.UserID)
			}
		}
	}
	for _, card := range slices.Sorted(maps.Keys(userIDsByCard)) {
		if err := w.withdrawFromCard(ctx, tx, card, userIDsByCard[card]); err != nil {
			return err
		}
	}
	return nil
}

// withdrawFromCard takes accounts out of the request with this number. An account stays in it if another of its holders has left too.
func (w *Workflow) withdrawFromCard(ctx context.Context, tx *store.Tx, card int64, userIDs []string) error {
	holders, err := tx.HoldersOf(ctx, userIDs...)
	if err != nil {
		return err
	}
	for _, h := range holders {
		if h.Card == card {
			userIDs = slices.DeleteFunc(userIDs, func(userID string) bool { return userID == h.UserID })
		}
	}
	return w.changeAndWake(ctx, tx, card, func(tx *store.Tx, r *request.Request, now time.Time) error {
		items, err := tx.Items(ctx, r, 0, store.NoLimit)
		if err != nil {
			return err
		}
		skipped := r.SkipLeaversWhoAreBack(items, userIDs, w.Policy, now)
		return tx.SaveItems(r, skipped...)
	})
}
