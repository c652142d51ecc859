package notify

import (
	"context"
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// The kinds of message that someone's leaving calls for. They go to the approvers' own channel, wherever the card is.
const (
	// kindLeaver says why a leaver's account has not been asked about.
	kindLeaver = "leaver"
	// These two would have gone to a requester who has left.
	kindLeftPassword = "left-password"
	kindLeftEnding   = "left-ending"
)

// planForLeavers adds to the plan what follows from someone's leaving, and drops what nobody is there to read.
func (p *planner) planForLeavers() {
	r := p.r
	switch p.e.Type {
	case request.EventLeaverUntouched:
		p.send(queueApprovals, kindLeaver)
	case request.EventRequesterLeft, request.EventTakenOver, request.EventLeaverBack:
		p.edit(kindCard)
	case request.EventRequesterBack:
		p.edit(kindStatus, kindCard)
	}
	if r == nil {
		return
	}
	if r.HasRequester() && !r.RequesterLeft {
		return
	}
	p.messages = slices.DeleteFunc(p.messages, func(m store.Message) bool {
		if m.Kind == kindStatus && !r.HasRequester() {
			return true
		}
		return m.Queue == r.Requester.ID || m.Kind == kindResult || m.Kind == kindDenial
	})
	if !r.RequesterLeft {
		return
	}
	switch p.e.Type {
	case request.EventRequesterLeft:
		p.send(queueApprovals, kindLeftPassword)
		p.send(queueApprovals, kindLeftEnding) // the warning may have come just before they left
	case request.EventDone, request.EventFailed, request.EventPaused, request.EventStopped:
		p.send(queueApprovals, kindLeftPassword)
	case request.EventEndWarned:
		p.send(queueApprovals, kindLeftEnding)
	case request.EventPasswordGone:
		p.edit(kindCard)
	}
}

func isAboutLeaver(m store.Message) bool {
	return m.Kind == kindLeaver || m.Kind == kindLeftPassword || m.Kind == kindLeftEnding
}

// sendAboutLeaver sends one of the kinds above, unless there is nothing, or nothing any more, to say.
func (c *Sender) sendAboutLeaver(ctx context.Context, m store.Message, event *audit.Event) error {
	tell := func(text slack.Msg) error { return c.tellApprovers(ctx, modals.Mentioning(c.Approvers, text)) }
	if m.Kind == kindLeaver {
		return tell(modals.LeaverNotice(event))
	}
	d, err := c.detail(ctx, m.Request)
	switch {
	case err != nil:
		return err
	case m.Kind == kindLeftPassword && d.RequesterLeft && !d.PasswordsUntil.IsZero():
		return tell(modals.PasswordLeftBehind(d))
	case m.Kind == kindLeftPassword:
		return nil
	}
	if d.Items, err = c.endingSoon(ctx, d.Request); len(d.Items) == 0 {
		return err
	}
	return tell(modals.EndWarningLeftBehind(d))
}
