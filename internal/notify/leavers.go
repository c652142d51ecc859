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

// The kinds of message about a leaver, who is a member whose Slack account was deactivated. They go to the approval
// channel, even if the request has a route.
const (
	// kindLeaver says why the bot has not asked to deactivate a leaver's account.
	kindLeaver = "leaver"
	// kindLeftPassword says that a password is waiting to be collected, and that its requester has left.
	kindLeftPassword = "left-password"
	// kindLeftEnding is the warning of an end date, which would have gone to a requester who has left.
	kindLeftEnding = "left-ending"
)

// planForLeavers runs after the rest of the plan is made. It adds the messages about people who have left Slack,
// and removes those for a requester who has left or never existed.
func (p *planner) planForLeavers() {
	switch p.event.Type {
	case request.EventLeaverUntouched:
		p.send(queueApprovals, kindLeaver)
	case request.EventRequesterLeft, request.EventTakenOver, request.EventLeaverBack:
		p.edit(kindCard)
	case request.EventRequesterBack:
		p.edit(kindStatus, kindCard)
	}
	r := p.request
	if r == nil {
		return
	}
	if r.RequesterLeft || !r.HasRequester() {
		p.dropMessagesToRequester()
	}
	if r.ApproversActForRequester() {
		p.tellApproversInstead()
	}
}

// dropMessagesToRequester keeps only a status in a channel, which others may still read. A request that the bot made
// by itself has no status at all.
func (p *planner) dropMessagesToRequester() {
	r := p.request
	p.messages = slices.DeleteFunc(p.messages, func(m store.Message) bool {
		if m.Kind == kindStatus && !r.HasRequester() {
			return true
		}
		return m.Queue == r.Requester.ID || m.Kind == kindResult || m.Kind == kindDenial
	})
}

// tellApproversInstead passes on to the approvers what a requester would have had to act on.
func (p *planner) tellApproversInstead() {
	switch p.event.Type {
	case request.EventRequesterLeft:
		p.send(queueApprovals, kindLeftPassword)
		p.send(queueApprovals, kindLeftEnding) // the requester may have been warned just before they left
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

// sendAboutLeaver sends a message for which isAboutLeaver is true. One about a password or an end date is planned
// without knowing whether there is any, so it is dropped here if there is none.
func (s *Sender) sendAboutLeaver(ctx context.Context, m store.Message, event *audit.Event) error {
	tell := func(content slack.Msg) error {
		return s.tellApprovers(ctx, modals.Mentioning(s.Approvers, content))
	}
	if m.Kind == kindLeaver {
		return tell(modals.LeaverNotice(event))
	}
	d, err := s.detail(ctx, m.Request)
	if err != nil {
		return err
	}
	if m.Kind == kindLeftPassword {
		if !d.ApproversActForRequester() || d.PasswordsUntil.IsZero() {
			return nil
		}
		return tell(modals.PasswordLeftBehind(d))
	}
	d.Items, err = s.endingSoon(ctx, d.Request)
	if err != nil || len(d.Items) == 0 {
		return err
	}
	return tell(modals.EndWarningLeftBehind(d))
}
