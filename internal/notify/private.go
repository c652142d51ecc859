package notify

import (
	"context"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// A deactivation or a change is private: its status and result go to the requester's direct messages, wherever they
// asked. That is decided again when a message is sent, because an earlier release may have queued it for a channel.

// kindReceipt tells the requester, in the channel where they asked, that the news of a private request goes elsewhere.
// Nobody else sees it.
const kindReceipt = "receipt"

// receipt plans the receipt for a request that has just been made, if it needs one.
func (p *planner) receipt() {
	r := p.request
	if r.IsPrivate() && r.Channel != "" && !isDirect(r.Channel) {
		p.send(r.Channel, kindReceipt)
	}
}

// sendReceipt tries once. Slack refuses if the bot is not in the channel, and the status tells the requester anyway.
func (s *Sender) sendReceipt(ctx context.Context, m message) {
	err := s.Slack.PostEphemeral(ctx, m.Channel, m.Requester.ID, modals.Receipt(m.Detail))
	if err != nil {
		s.Log.Info("the requester gets no receipt in their channel", "request", m.Number, "error", err)
	}
}

// isExposed reports whether a status at this place shows a private request to a channel, as earlier releases did.
func isExposed(r *request.Request, status store.Place) bool {
	return r.IsPrivate() && status.TS != "" && !isDirect(status.Channel)
}

// withdrawStatus blanks a status that isExposed. It fails only in an outage, since the bot may no longer
// be in that channel.
func (s *Sender) withdrawStatus(ctx context.Context, m message, at store.Place) error {
	err := s.Slack.Update(ctx, at.Channel, at.TS, modals.WithdrawnStatus(m.Detail))
	if isOutage(err) {
		return err
	}
	return nil
}
