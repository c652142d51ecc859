package notify

import (
	"context"
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// showCard makes sure that a request has a current card in the approval channel, and returns its place.
func (c *Sender) showCard(ctx context.Context, l message) (store.Place, error) {
	at, err := c.place(ctx, l.ID, kindCard)
	if err != nil {
		return at, err
	}
	card := modals.Card(l.Detail)
	var former store.Place
	if at.Channel != c.ApprovalChannel {
		former, at = at, store.Place{}
	}
	at, err = c.editOrPost(ctx, l, kindCard, at, card, func() (store.Place, error) {
		if (l.cause == request.EventRequested || l.cause == request.EventRerouted) && l.State == request.Pending {
			return c.post(ctx, c.ApprovalChannel, modals.Mentioning(c.Approvers, card))
		}
		return c.post(ctx, c.ApprovalChannel, card)
	})
	if err == nil && former.TS != "" {
		// The bot may well have left that channel. A button that stays there is still checked at each click.
		if err := c.edit(ctx, former, modals.Text(fmt.Sprintf("Request #%d has moved to another channel.", l.Number))); err != nil {
			c.Log.Info("a card stays in its former channel", "request", l.Number, "error", err)
		}
	}
	return at, err
}

// replyToCard shows the card first, since Slack takes a reply to a deleted message without a word, and leaves it bare in the channel.
func (c *Sender) replyToCard(ctx context.Context, l message, draw func(request.Detail, []string) slack.Msg) error {
	card, err := c.showCard(ctx, l)
	if err != nil {
		return err
	}
	reply := draw(l.Detail, c.Approvers)
	reply.ThreadTimestamp = card.TS
	_, err = c.post(ctx, card.Channel, reply)
	return err
}

// moveCards queues a new card for each request that waits for a decision in a channel that is no longer its own.
func (c *Sender) moveCards(ctx context.Context) error {
	const pageSize = 200
	for offset := 0; ; offset += pageSize {
		page, err := c.Store.Unfinished(ctx, offset, pageSize)
		if err != nil || len(page) == 0 {
			return err
		}
		for _, r := range page {
			if r.Section() > request.SectionFailed {
				return nil
			}
			if err := c.moveCard(ctx, r); err != nil {
				return err
			}
		}
	}
}

func (c *Sender) moveCard(ctx context.Context, r *request.Request) error {
	at, err := c.place(ctx, r.ID, kindCard)
	if err != nil || at.TS == "" || at.Channel == c.ApprovalChannel {
		return err
	}
	// It arrives as it first did, on the event that opened the request.
	opening, err := c.Store.History(ctx, r, 0, 0, 1)
	if err != nil || len(opening) == 0 {
		return err
	}
	return c.Store.Update(ctx, func(tx *store.Tx) error {
		return tx.Post(store.Message{Queue: queueApprovals, Event: opening[0].Number, Kind: kindCard, Request: r.ID})
	})
}
