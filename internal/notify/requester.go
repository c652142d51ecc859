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

// tellRequester sends one of two versions of a message. It posts the public one in the channel of the place at, as a
// reply if that place names a message. maxAge is passed to checkChannel.
//
// It sends the private one as a direct message instead in four cases: the request is private, there is no such channel,
// the bot cannot or must not post there, or m was queued as a direct message.
func (s *Sender) tellRequester(ctx context.Context, m message, at store.Place, maxAge time.Duration, public, private slack.Msg) (store.Place, error) {
	hasChannel := at.Channel != "" && !isDirect(at.Channel)
	if hasChannel && !m.IsPrivate() && !isDirect(m.queued.Queue) {
		err := s.checkChannel(ctx, at.Channel, maxAge)
		if err == nil {
			public.ThreadTimestamp = at.TS
			at, err = s.post(ctx, at.Channel, public)
		}
		if !errors.Is(err, bot.ErrNoAccess) {
			return at, err
		}
	}
	return s.post(ctx, m.Requester.ID, private)
}

// showStatus makes sure that the requester has a current status message.
func (s *Sender) showStatus(ctx context.Context, m message) error {
	at, err := s.place(ctx, m.ID, kindStatus)
	if err != nil {
		return err
	}
	if isExposed(m.Request, at) {
		if err := s.withdrawStatus(ctx, m, at); err != nil {
			return err
		}
		at = store.Place{}
	}
	if m.IsPrivate() && m.RequesterLeft {
		return nil // nobody is left to read it
	}
	status := modals.Status(m.Detail)
	_, err = s.editOrPost(ctx, m, kindStatus, at, status, func() (store.Place, error) {
		return s.tellRequester(ctx, m, store.Place{Channel: m.Channel}, justNow, status, status)
	})
	return err
}

// sendResult tells the requester the outcome, in the thread of their status.
func (s *Sender) sendResult(ctx context.Context, m message) error {
	status, err := s.place(ctx, m.ID, kindStatus)
	if err != nil {
		return err
	}
	maxAge := recently
	if status.TS == "" && m.ApprovedInAdvance() {
		// It was done too soon to need a status, so the result is the first that its channel hears of it.
		status.Channel = m.NewsChannel()
		maxAge = justNow
	}
	public := modals.ResultFor(s.SignInURL, m.Detail, false)
	private := modals.ResultFor(s.SignInURL, m.Detail, true)
	_, err = s.tellRequester(ctx, m, status, maxAge, public, private)
	return err
}

// sendDenial gives the requester the reason for a denial by direct message, since a result in a channel leaves it out.
func (s *Sender) sendDenial(ctx context.Context, m message) error {
	status, err := s.place(ctx, m.ID, kindStatus)
	if err != nil {
		return err
	}
	if isDirect(status.Channel) {
		return nil // the result was a direct message too, and gave the reason
	}
	_, err = s.post(ctx, m.Requester.ID, modals.ResultFor(s.SignInURL, m.Detail, true))
	return err
}

// sendEnding tells the requester that accounts are about to reach their end dates, or have reached them.
func (s *Sender) sendEnding(ctx context.Context, m message) error {
	if m.cause != request.EventEndWarned {
		_, err := s.post(ctx, m.Requester.ID, modals.ResultFor(s.SignInURL, m.Detail, true))
		return err
	}
	items, err := s.endingSoon(ctx, m.Request)
	if err != nil || len(items) == 0 {
		return err
	}
	m.Items = items
	_, err = s.post(ctx, m.Requester.ID, modals.EndWarning(m.Detail))
	return err
}

// endingSoon loads the items of r whose end dates are near, and still to come.
func (s *Sender) endingSoon(ctx context.Context, r *request.Request) ([]request.Item, error) {
	items, err := s.Store.Items(ctx, r, 0, store.NoLimit)
	return slices.DeleteFunc(items, func(it request.Item) bool { return it.End.State != request.EndNear }), err
}
