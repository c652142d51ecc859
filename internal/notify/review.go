package notify

import (
	"context"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// kindReview calls the approvers to the access review, in their own channel.
const kindReview = "review"

// CallApprovers is Announce for an event of no request, with a message that mentions the approvers.
func (a Announcer) CallApprovers(tx *store.Tx, e request.Event) error {
	number, err := a.announce(tx, nil, e)
	if err != nil {
		return err
	}
	return tx.Post(store.Message{Queue: queueApprovals, Event: number, Kind: kindReview})
}

// sendReviewCall sends nothing if it would ask for a review that has been signed off since.
func (c *Sender) sendReviewCall(ctx context.Context, e *audit.Event) error {
	if t := request.EventType(e.Type); t == request.EventReviewAsked || t == request.EventReviewReminded {
		if awaited, err := review.Awaited(ctx, c.Store.Reader); err != nil || !awaited {
			return err
		}
	}
	return c.tellApprovers(ctx, modals.ReviewCall(e, c.Approvers))
}
