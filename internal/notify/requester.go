package notify

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// tellRequester posts public at a place, in its thread if it has one. It sends private by direct message instead
// if the bot cannot or must not post there, or if the message is in the requester's own queue.
func (c *Sender) tellRequester(ctx context.Context, l message, at store.Place, maxAge time.Duration, public, private slack.Msg) (store.Place, error) {
	if at.Channel != "" && !isDirect(at.Channel) && !isDirect(l.queued.Queue) {
		err := c.checkChannel(ctx, at.Channel, maxAge)
		if err == nil {
			public.ThreadTimestamp = at.TS
			at, err = c.post(ctx, at.Channel, public)
		}
		if !errors.Is(err, bot.ErrNoAccess) {
			return at, err
		}
	}
	return c.post(ctx, l.Requester.ID, private)
}

// showStatus makes sure that the requester has a current status message.
func (c *Sender) showStatus(ctx context.Context, l message) error {
	at, err := c.place(ctx, l.ID, kindStatus)
	if err != nil {
		return err
	}
	status := modals.Status(l.Detail)
	_, err = c.editOrPost(ctx, l, kindStatus, at, status, func() (store.Place, error) {
		return c.tellRequester(ctx, l, store.Place{Channel: l.Channel}, justNow, status, status)
	})
	return err
}

func (c *Sender) sendResult(ctx context.Context, l message) error {
	status, err := c.place(ctx, l.ID, kindStatus)
	if err == nil {
		_, err = c.tellRequester(ctx, l, status, recently, modals.Result(l.Detail, false), modals.Result(l.Detail, true))
	}
	return err
}

// sendDenial gives the reason in private, unless the result has, by being private itself.
func (c *Sender) sendDenial(ctx context.Context, l message) error {
	status, err := c.place(ctx, l.ID, kindStatus)
	if err == nil && !isDirect(status.Channel) {
		_, err = c.post(ctx, l.Requester.ID, modals.Result(l.Detail, true))
	}
	return err
}

// sendEnding tells the requester that accounts are about to reach their end dates, or have.
func (c *Sender) sendEnding(ctx context.Context, l message) error {
	if l.cause != request.EventEndWarned {
		_, err := c.post(ctx, l.Requester.ID, modals.Result(l.Detail, true))
		return err
	}
	near, err := c.endingSoon(ctx, l.Request)
	if l.Items = near; len(near) > 0 {
		_, err = c.post(ctx, l.Requester.ID, modals.EndWarning(l.Detail))
	}
	return err
}

// endingSoon loads the items of r whose end dates are near, and still to come.
func (c *Sender) endingSoon(ctx context.Context, r *request.Request) ([]request.Item, error) {
	items, err := c.Store.Items(ctx, r, 0, store.NoLimit)
	return slices.DeleteFunc(items, func(it request.Item) bool { return it.End.State != request.EndNear }), err
}
