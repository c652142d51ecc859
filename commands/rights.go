package commands

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
)

// Rights are looked up in the Slack client's cache. These are the greatest ages that a cached answer may have.
const (
	// approverAge ensures that someone who leaves the approvers' group, or becomes a guest, cannot decide a minute later.
	approverAge = 55 * time.Second
	memberAge   = 15 * time.Minute
)

// actorOf converts a Slack member to an Actor who has no rights yet. The methods below add the rights that a
// handler needs. They never refuse anything: the workflow does that, from the Actor that it is given.
func actorOf(m bot.Member) request.Actor {
	return request.Actor{Person: request.Person{ID: m.ID, Name: request.Clean(m.Name)}, Email: request.CleanEmail(m.Email), Zone: m.Zone, Member: m.Full}
}

// requester looks up a user, and whether they may ask for accounts. A right that Slack does not confirm is not given.
func (h *Handlers) requester(ctx context.Context, user string) request.Actor {
	m, err := h.config.Slack.Member(ctx, user, memberAge)
	if err != nil {
		m = bot.Member{ID: user, Name: user}
	}
	a := actorOf(m)
	a.MayRequest = a.Member
	if a.Member && len(h.config.Requesters) > 0 {
		a.MayRequest, err = h.config.Slack.Includes(ctx, h.config.Requesters, user, memberAge)
	}
	h.markUnconfirmed(&a, err)
	if !a.MayRequest {
		attachFault(&a, h.requesters.lastingFault())
	}
	return a
}

// approver is like requester, and also looks up whether the user may approve.
func (h *Handlers) approver(ctx context.Context, user string) request.Actor {
	listed, err := h.config.Slack.Includes(ctx, h.config.Approvers, user, approverAge)
	if listed {
		// This renews the cached profile, which requester would otherwise accept at a much greater age.
		_, err = h.config.Slack.Member(ctx, user, approverAge)
	}
	a := h.requester(ctx, user)
	a.MayApprove = a.Member && listed && err == nil
	h.markUnconfirmed(&a, err)
	if !a.MayApprove {
		attachFault(&a, h.approvers.lastingFault())
	}
	return a
}

// requesterForExisting looks up whether the user may ask about an existing account, as requesters and approvers may.
func (h *Handlers) requesterForExisting(ctx context.Context, user string) request.Actor {
	return h.approver(ctx, user).ForExistingAccount()
}

// auditor is like approver, and also looks up whether the user is in the audit channel, whose members may read any
// request's history.
func (h *Handlers) auditor(ctx context.Context, user string) request.Actor {
	a := h.approver(ctx, user)
	if a.Member && !a.MayApprove {
		var err error
		a.MayAudit, err = h.config.Slack.Includes(ctx, []string{h.config.AuditChannel}, user, approverAge)
		if err != nil {
			h.markUnconfirmed(&a, fmt.Errorf("REGISTRAR_AUDIT_CHANNEL cannot be read: %w", err))
		}
	}
	return a
}

// markUnconfirmed records that err kept Slack from confirming one of a's rights, so that a refusal can say so. It
// does nothing if err is nil.
func (h *Handlers) markUnconfirmed(a *request.Actor, err error) {
	if err == nil {
		return
	}
	a.Unconfirmed = true
	h.config.Log.Warn("cannot confirm a person's rights", "user", a.ID, "error", err)
	if errors.Is(err, bot.ErrSetup) || errors.Is(err, bot.ErrNoAccess) {
		a.SetupFault = tellIT(err)
	}
}

// attachFault records a setting's fault, if there is one, as the likely reason why a member lacks a right.
func attachFault(a *request.Actor, fault error) {
	if a.Member && fault != nil {
		a.SetupFault = tellIT(fault)
	}
}
