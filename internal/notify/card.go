package notify

import (
	"context"
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// showCard makes sure that a request has a current card in the approval channel, and returns where it is.
// If its card is in a former approval channel, it posts a new one and marks the old one as moved.
func (s *Sender) showCard(ctx context.Context, m message) (store.Place, error) {
	at, err := s.place(ctx, m.ID, kindCard)
	if err != nil {
		return at, err
	}
	var former store.Place
	if at.Channel != s.ApprovalChannel {
		former = at
		at = store.Place{}
	}

	card := modals.Card(m.Detail)
	isNewToApprovers := m.cause == request.EventRequested || m.cause == request.EventRerouted
	postCard := func() (store.Place, error) {
		if isNewToApprovers && m.State == request.Pending {
			return s.post(ctx, s.ApprovalChannel, modals.Mentioning(s.Approvers, card))
		}
		return s.post(ctx, s.ApprovalChannel, card)
	}
	at, err = s.editOrPost(ctx, m, kindCard, at, card, postCard)
	if err != nil {
		return at, err
	}

	if former.TS != "" {
		// A failure is only logged, since the bot may no longer be in that channel. The buttons left there do no
		// harm: each click is authorised when it is made.
		if err := s.edit(ctx, former, movedNotice(m.Number)); err != nil {
			s.Log.Info("a card stays in its former channel", "request", m.Number, "error", err)
		}
	}
	return at, nil
}

// movedNotice takes the place of a card in a channel that no longer decides the request.
func movedNotice(number int64) slack.Msg {
	return modals.Text(fmt.Sprintf("Request #%d has moved to another channel.", number))
}

// replyToCard posts the message that draw builds in the card's thread. It first makes sure that the card exists,
// because Slack accepts a reply to a deleted message, and then shows it in the channel with no context.
func (s *Sender) replyToCard(ctx context.Context, m message, draw func(request.Detail, []string) slack.Msg) error {
	card, err := s.showCard(ctx, m)
	if err != nil {
		return err
	}
	reply := draw(m.Detail, s.Approvers)
	reply.ThreadTimestamp = card.TS
	_, err = s.post(ctx, card.Channel, reply)
	return err
}

// moveCards queues a new card for each pending or failed request whose card is in a former approval channel.
func (s *Sender) moveCards(ctx context.Context) error {
	const pageSize = 200
	for offset := 0; ; offset += pageSize {
		page, err := s.Store.Unfinished(ctx, offset, pageSize)
		if err != nil || len(page) == 0 {
			return err
		}
		for _, r := range page {
			if r.Section() > request.SectionFailed {
				return nil // the list has the pending and the failed requests first
			}
			if err := s.moveCard(ctx, r); err != nil {
				return err
			}
		}
	}
}

func (s *Sender) moveCard(ctx context.Context, r *request.Request) error {
	at, err := s.place(ctx, r.ID, kindCard)
	if err != nil {
		return err
	}
	if at.TS == "" || at.Channel == s.ApprovalChannel {
		return nil
	}
	// The card is queued under the request's first event, so that it mentions the approvers as a new card does.
	history, err := s.Store.History(ctx, r, 0, 0, 1)
	if err != nil || len(history) == 0 {
		return err
	}
	return s.Store.Update(ctx, func(tx *store.Tx) error {
		return tx.Post(store.Message{Queue: queueApprovals, Event: history[0].Number, Kind: kindCard, Request: r.ID})
	})
}
