package notify

import (
	"context"
	"errors"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// place finds a request's message of one kind. It is zero if none has been posted.
func (c *Sender) place(ctx context.Context, requestID, kind string) (store.Place, error) {
	p, err := c.Store.Place(ctx, requestID, kind)
	if errors.Is(err, store.ErrNotFound) {
		return store.Place{}, nil
	}
	return p, err
}

func (c *Sender) edit(ctx context.Context, at store.Place, m slack.Msg) error {
	if err := c.checkChannel(ctx, at.Channel, recently); err != nil {
		return err
	}
	return c.Slack.Update(ctx, at.Channel, at.TS, m)
}

// sendEdit brings a card or a status up to date. It fails with bot.ErrGone for one that has to be posted again.
func (c *Sender) sendEdit(ctx context.Context, l message) error {
	at, err := c.place(ctx, l.ID, l.queued.Kind)
	switch {
	case err != nil || at.TS == "": // the first post is still to come, and will draw the request as it is then
		return err
	case l.queued.Kind == kindStatus && l.RequesterLeft && isDirect(at.Channel):
		return nil
	case l.queued.Kind == kindStatus:
		return c.edit(ctx, at, modals.Status(l.Detail))
	case at.Channel != c.ApprovalChannel:
		return bot.ErrGone
	}
	return c.edit(ctx, at, modals.Card(l.Detail))
}

// repost is the message that posts anew what an edit could not change. Only a message's own queue posts, which keeps a channel's order.
func repost(edit store.Message, r *request.Request) store.Message {
	m := store.Message{Queue: queueApprovals, Event: edit.Event, Kind: edit.Kind, Request: edit.Request}
	switch m.Kind {
	case kindStatus:
		m.Queue = requesterQueue(r)
	case kindRouteCard:
		m.Queue = r.Route.Channel
	}
	return m
}

// editOrPost brings the message at a place up to date, or calls post if there is none that Slack will
// edit. It is for the queues that may post, and returns where the message then stands.
func (c *Sender) editOrPost(ctx context.Context, l message, kind string, at store.Place, m slack.Msg, post func() (store.Place, error)) (_ store.Place, err error) {
	if at.TS != "" {
		if err = c.edit(ctx, at, m); isOutage(err) {
			return at, err
		}
	}
	if at.TS == "" || err != nil {
		if at, err = post(); err != nil {
			return at, err
		}
	}
	return at, c.record(ctx, func(tx *store.Tx) error {
		if err := tx.SetPlace(l.ID, kind, at); err != nil {
			return err
		}
		// If the request has changed meanwhile, its edit may have found nothing to edit, or have arrived first.
		r, err := tx.Request(ctx, l.ID)
		if err != nil || r.Revision == l.Revision {
			return err
		}
		again := store.Message{Queue: queueEdits, Event: l.queued.Event, Kind: kind, Request: l.ID}
		if isRunning(r) {
			again.Wait = linger
		}
		return tx.Post(again)
	})
}
