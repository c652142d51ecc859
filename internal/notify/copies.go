package notify

import (
	"context"
	"errors"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// If Slack's reply to a post is lost, the message is posted again, and the bot knows only where the later one is. It
// learns of the earlier one, the copy, when someone presses a button on it. From then on it edits both.

// NoticePress checks whether a message on which someone has pressed a button is an unknown copy of a card or a status.
// If so, it records the copy and queues an edit.
func (s *Sender) NoticePress(ctx context.Context, pressed bot.Message) error {
	requestID, shows := readButtons(pressed.Buttons)
	if shows == neither {
		return nil
	}
	r, err := s.Store.Request(ctx, requestID)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	at := store.Place{Channel: pressed.Channel, TS: pressed.TS}
	known, err := s.Store.IsKnownPlace(ctx, r.ID, at)
	if err != nil || known {
		return err
	}
	// An edit must be queued under some event of its request.
	history, err := s.Store.History(ctx, r, 0, 0, 1)
	if err != nil || len(history) == 0 {
		return err
	}
	kind := s.kindOfCopy(r, at.Channel, shows)
	return s.Store.Update(ctx, func(tx *store.Tx) error {
		if err := tx.AddCopy(r.ID, kind, at); err != nil {
			return err
		}
		return tx.Post(store.Message{Queue: queueEdits, Event: history[0].Number, Kind: kind, Request: r.ID})
	})
}

// appearance is what a message must be, to judge by its buttons.
type appearance int

const (
	// The values are in order of how much the buttons prove, so that readButtons can keep the highest.
	neither appearance = iota
	cardOrStatus
	cardOnly
)

// readButtons tells whether buttons are those of a card or a status, and of which request. Buttons such as Edit and
// Show rows prove nothing, since replies have them too.
func readButtons(buttons []bot.Button) (requestID string, shows appearance) {
	for i, b := range buttons {
		id := modals.ReadTarget(b.Value).ID
		if i > 0 && id != requestID {
			return "", neither // the message is about more than one request
		}
		requestID = id
		switch modals.ActionOf(b.ActionID) {
		case modals.Approve, modals.Deny, modals.Ask, modals.Retry, modals.EnterUserID, modals.DeactivateNow:
			shows = cardOnly
		case modals.Cancel:
			shows = max(shows, cardOrStatus)
		}
	}
	return requestID, shows
}

// kindOfCopy tells which of a request's three messages a copy repeats. A card with a Cancel button alone looks like a
// status, and is taken for one if the request was made in the approval channel.
func (s *Sender) kindOfCopy(r *request.Request, channel string, shows appearance) string {
	whereAsked := channel == r.Channel || isDirect(channel)
	switch {
	case whereAsked && shows == cardOrStatus:
		return kindStatus
	case channel == r.Route.Channel:
		return kindRouteCard
	}
	return kindCard
}

// editCopies brings the known copies of the message that m edits up to date. It fails only in an outage. A copy that
// Slack will not edit is forgotten, and not posted again.
func (s *Sender) editCopies(ctx context.Context, m message) error {
	copies, err := s.Store.Copies(ctx, m.ID, m.queued.Kind)
	if err != nil {
		return err
	}
	for _, at := range copies {
		editErr := s.editCopy(ctx, m, at)
		if editErr == nil {
			continue
		}
		if isOutage(editErr) && !isUnusableRoute(editErr) {
			return editErr
		}
		s.Log.Info("a copy of a message stays out of date", "request", m.Number, "error", editErr)
		err := s.record(ctx, func(tx *store.Tx) error { return tx.DropCopy(m.ID, m.queued.Kind, at) })
		if err != nil {
			return err
		}
	}
	return nil
}

// editCopy edits one copy. A card shows the request only in a channel that may still see it.
func (s *Sender) editCopy(ctx context.Context, m message, at store.Place) error {
	kind := m.queued.Kind
	switch {
	case kind == kindStatus && isExposed(m.Request, at):
		return s.withdrawStatus(ctx, m, at)
	case kind == kindStatus:
		return s.edit(ctx, at, modals.Status(m.Detail))
	case kind == kindCard && at.Channel == s.ApprovalChannel:
		return s.edit(ctx, at, modals.Card(m.Detail))
	case kind == kindRouteCard && at.Channel == m.Route.Channel:
		if _, err := s.checkRoute(ctx, m.Request, recently, recently); err != nil {
			return err
		}
		return s.Slack.Update(ctx, at.Channel, at.TS, modals.RouteCard(m.Detail))
	}
	return s.Slack.Update(ctx, at.Channel, at.TS, movedNotice(m.Number))
}
