package notify

import (
	"context"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// kindReview is a message about the access review, in the approval channel. The value is stored.
const kindReview = "review"

// CallApprovers announces an event of the access review, and queues a message about it that mentions the approvers.
func (a Announcer) CallApprovers(tx *store.Tx, e request.Event) error {
	number, err := a.announce(tx, nil, e)
	if err != nil {
		return err
	}
	return tx.Post(store.Message{Queue: queueApprovals, Event: number, Kind: kindReview})
}

func isAboutReview(m store.Message) bool { return m.Kind == kindReview }

// sendAboutReview sends a message for which isAboutReview is true.
func (s *Sender) sendAboutReview(ctx context.Context, _ store.Message, e *audit.Event) error {
	return s.sendReviewCall(ctx, e)
}

// sendReviewCall tells the approvers about the access review. It sends nothing if the message asks for a review
// that has been signed off since it was queued.
func (s *Sender) sendReviewCall(ctx context.Context, e *audit.Event) error {
	eventType := request.EventType(e.Type)
	if eventType == request.EventReviewAsked || eventType == request.EventReviewReminded {
		awaited, err := review.Awaited(ctx, s.Store.Reader)
		if err != nil || !awaited {
			return err
		}
	}
	return s.tellApprovers(ctx, modals.ReviewCall(e, s.Approvers))
}
