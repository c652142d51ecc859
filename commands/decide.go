package commands

import (
	"context"
	"crypto/rand"
	"errors"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/modals"
)

// click handles a button that acts at once. The ack follows the commit, and the messages follow from the outbox.
func (h *Handlers) click(act func(context.Context, string, request.Actor) error) func(*interaction) error {
	return func(v *interaction) error {
		return act(v.ctx, v.target.ID, h.decider(v.ctx, v.User))
	}
}

func (h *Handlers) approve(v *interaction) error {
	return h.flow.Approve(v.ctx, v.target.ID, h.decider(v.ctx, v.User), func(p request.Person) request.Actor { return h.decider(v.ctx, p.ID) })
}

// dialog handles a button that opens a small form, if the person could submit it.
func (h *Handlers) dialog(may func(context.Context, string, request.Actor) (request.Detail, error), draw func(request.Detail) slack.ModalViewRequest) func(*interaction) error {
	return func(v *interaction) error {
		d, err := may(v.ctx, v.target.ID, h.decider(v.ctx, v.User))
		if err != nil {
			return err
		}
		return v.Show(v.later, draw(d))
	}
}

// paged handles a button that opens, or turns, a list in a modal.
func (h *Handlers) paged(
	load func(context.Context, string, request.Actor, paging.Page) (request.Detail, paging.Page, error),
	draw func(request.Detail, paging.Page) slack.ModalViewRequest, size int,
) func(*interaction) error {
	return func(v *interaction) error {
		d, page, err := load(v.ctx, v.target.ID, h.decider(v.ctx, v.User), paging.Page{Number: v.target.Page, Size: size})
		if err != nil {
			return err
		}
		return v.Show(v.later, draw(d, page))
	}
}

func (h *Handlers) submitDenial(v *interaction) error {
	return h.flow.Deny(v.ctx, v.target.ID, h.decider(v.ctx, v.User), modals.ReadReason(v.View.State))
}

func (h *Handlers) submitUserIDs(v *interaction) error {
	userIDs, problems := modals.ReadUserIDs(v.View.State)
	if len(problems) > 0 {
		return problems
	}
	return h.flow.Claim(v.ctx, v.target.ID, h.decider(v.ctx, v.User), userIDs)
}

func (h *Handlers) openExtension(v *interaction) error {
	d, err := h.flow.MayAskForLaterDate(v.ctx, v.target.ID, v.target.N, h.decider(v.ctx, v.User))
	if err != nil {
		return err
	}
	return v.Show(v.later, modals.Extension(d))
}

func (h *Handlers) submitExtension(v *interaction) error {
	_, err := h.flow.AskForLaterDate(v.ctx, v.target.ID, v.target.N, h.decider(v.ctx, v.User), formOf(v, modals.Origin{}), modals.ReadEnd(v.View.State))
	return err
}

// deactivateNow brings a Last day forward. For several accounts it opens a new request, which needs its own approval.
func (h *Handlers) deactivateNow(v *interaction) error {
	several, err := h.flow.DeactivateNow(v.ctx, v.target.ID, h.decider(v.ctx, v.User))
	if err != nil || len(several) == 0 {
		return err
	}
	return h.openDeactivation(v, several...)
}

// showPasswords opens the modal first and fills it in afterwards, since iSpring must be read before a password is shown.
func (h *Handlers) showPasswords(v *interaction) error {
	by := h.decider(v.ctx, v.User)
	if _, err := h.flow.MayShowPasswords(v.ctx, v.target.ID, by); err != nil {
		return err
	}
	placeholder := rand.Text()
	if err := v.Show(v.later, modals.CheckingAccounts(placeholder)); err != nil {
		return err
	}
	var view slack.ModalViewRequest
	d, page, err := h.flow.Passwords(v.later, v.target.ID, by, paging.Page{Number: v.target.Page, Size: modals.PasswordsPage})
	if err != nil {
		view = modals.Notice(h.problemsOf(v, err).Error())
	} else {
		view = modals.PasswordsFor(h.config.SignInURL, d, page)
	}
	err = v.Replace(v.later, placeholder, view)
	if errors.Is(err, bot.ErrGone) {
		return nil // they have closed the modal
	}
	return err
}

func (h *Handlers) submitPasswords(v *interaction) error {
	return h.flow.ConfirmPasswords(v.ctx, v.target.ID, h.decider(v.ctx, v.User), v.target.N)
}
