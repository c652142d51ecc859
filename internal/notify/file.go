package notify

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// filePatience is how long a file that gets no answer may hold up the messages behind it. Files go through other hosts than messages.
const filePatience = 5 * time.Minute

// sendFile sends each row's result to the requester, or to the approvers in the card's thread.
// If Slack will not take the file, a message says where else to look.
func (c *Sender) sendFile(ctx context.Context, l message) error {
	// The approvers get no file about a card that they never saw. Nor does a route, since the rows left out may be anyone's.
	if card, err := c.place(ctx, l.ID, kindCard); err != nil || l.queued.Queue == queueApprovals && card.TS == "" && l.LeftToRoute() {
		return err
	}
	items, err := c.Store.Items(ctx, l.Request, 0, store.NoLimit)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := roster.WriteResults(&file, l.Request, items); err != nil {
		return err
	}
	to := store.Place{Channel: l.queued.Queue}
	if l.queued.Queue == queueApprovals {
		if to, err = c.showCard(ctx, l); err != nil {
			return err
		}
	}
	err = c.Slack.Upload(ctx, to.Channel, to.TS, fmt.Sprintf("request-%d-results.csv", l.Number), modals.ResultFileComment(l.Detail), file.Bytes())
	switch {
	case err == nil || bot.RetryAfter(err) > 0:
		return err
	case isOutage(err) && c.Now().Sub(l.queued.QueuedAt) < filePatience, isUnlisted(err) && l.queued.Tries < maxTries-1:
		return err
	}
	instead := modals.NoResultFile(l.Detail)
	instead.ThreadTimestamp = to.TS
	_, err = c.post(ctx, to.Channel, instead)
	return err
}
