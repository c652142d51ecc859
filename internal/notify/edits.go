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

// place finds where a request's message of one kind was posted. The result is zero if it has not been posted.
func (s *Sender) place(ctx context.Context, requestID, kind string) (store.Place, error) {
	p, err := s.Store.Place(ctx, requestID, kind)
	if errors.Is(err, store.ErrNotFound) {
		return store.Place{}, nil
	}
	return p, err
}

// edit replaces the content of the message at a place, unless the bot may no longer write in its channel.
func (s *Sender) edit(ctx context.Context, at store.Place, content slack.Msg) error {
	if err := s.checkChannel(ctx, at.Channel, recently); err != nil {
		return err
	}
	return s.Slack.Update(ctx, at.Channel, at.TS, content)
}

// sendEdit brings a card or a status up to date. It fails with bot.ErrGone if the message has to be posted again,
// which queueFallback then arranges.
func (s *Sender) sendEdit(ctx context.Context, m message) error {
	at, err := s.place(ctx, m.ID, m.queued.Kind)
	if err != nil {
		return err
	}
	if at.TS == "" {
		// The message has yet to be posted, and will then show the request as it is at that moment.
		return nil
	}
	if m.queued.Kind == kindStatus {
		if isExposed(m.Request, at) {
			return bot.ErrGone // showStatus moves it to the requester's direct messages
		}
		if m.RequesterLeft && isDirect(at.Channel) {
			return nil // nobody is left to read it
		}
		return s.edit(ctx, at, modals.Status(m.Detail))
	}
	if at.Channel != s.ApprovalChannel {
		return bot.ErrGone // the card is in a former approval channel
	}
	return s.edit(ctx, at, modals.Card(m.Detail))
}

// repost turns an edit that failed into a message that posts the card or the status again. The queue of edits never
// posts anything itself, because a channel's messages stay in order only if they all go through that channel's queue.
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

// editOrPost edits the message at a place to show content. If there is no such message, or Slack will not edit it,
// it calls post instead. It stores and returns where the message then is. The queue of edits must not use it: see repost.
func (s *Sender) editOrPost(ctx context.Context, m message, kind string, at store.Place, content slack.Msg, post func() (store.Place, error)) (store.Place, error) {
	edited := false
	if at.TS != "" {
		err := s.edit(ctx, at, content)
		if isOutage(err) {
			return at, err
		}
		edited = err == nil
	}
	if !edited {
		posted, err := post()
		if err != nil {
			return posted, err
		}
		at = posted
	}
	return at, s.record(ctx, func(tx *store.Tx) error {
		if err := tx.SetPlace(m.ID, kind, at); err != nil {
			return err
		}
		return editAgainIfChanged(ctx, tx, m, kind)
	})
}

// editAgainIfChanged queues another edit if the request changed while m was being sent. The edit that the change
// queued cannot be relied on: it may have run before there was a message to edit, or have been overwritten by m.
func editAgainIfChanged(ctx context.Context, tx *store.Tx, m message, kind string) error {
	r, err := tx.Request(ctx, m.ID)
	if err != nil {
		return err
	}
	if r.Revision == m.Revision {
		return nil
	}
	again := store.Message{Queue: queueEdits, Event: m.queued.Event, Kind: kind, Request: m.ID}
	if isRunning(r) {
		again.Wait = outcomeWait
	}
	return tx.Post(again)
}
