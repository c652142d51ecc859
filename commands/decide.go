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

// click returns the handler of a button that acts on a request at once, such as Retry. It sends no answer:
// the workflow queues the updates to the request's messages in the same transaction as the change.
func (h *Handlers) click(act func(ctx context.Context, requestID string, by request.Actor) error) handler {
	return func(in *interaction) error {
		return act(in.ctx, in.target.ID, h.approver(in.ctx, in.User))
	}
}

// approve handles the Approve button. The workflow uses currentRights to check that those who approved earlier still may.
func (h *Handlers) approve(in *interaction) error {
	currentRights := func(p request.Person) request.Actor { return h.approver(in.ctx, p.ID) }
	return h.flow.Approve(in.ctx, in.target.ID, h.approver(in.ctx, in.User), currentRights)
}

// dialog returns the handler of a button that opens a small form about a request, such as Deny.
// load returns the request, or refuses a person who could not submit the form.
func (h *Handlers) dialog(
	load func(ctx context.Context, requestID string, by request.Actor) (request.Detail, error),
	draw func(request.Detail) slack.ModalViewRequest,
) handler {
	return func(in *interaction) error {
		d, err := load(in.ctx, in.target.ID, h.approver(in.ctx, in.User))
		if err != nil {
			return err
		}
		return in.Show(in.longCtx, draw(d))
	}
}

// showRows shows a page of the rows of a request that came from a file.
func (h *Handlers) showRows(in *interaction) error {
	wanted := paging.Page{Number: in.target.Page, Size: modals.RowsPage}
	d, page, err := h.flow.Rows(in.ctx, in.target.ID, h.approver(in.ctx, in.User), wanted)
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.Rows(d, page))
}

func (h *Handlers) submitDenial(in *interaction) error {
	return h.flow.Deny(in.ctx, in.target.ID, h.approver(in.ctx, in.User), modals.ReadReason(in.View.State))
}

// submitUserIDs records the userIds that an approver looked up for accounts that iSpring may or may not have
// created.
func (h *Handlers) submitUserIDs(in *interaction) error {
	userIDs, problems := modals.ReadUserIDs(in.View.State)
	if len(problems) > 0 {
		return problems
	}
	return h.flow.Claim(in.ctx, in.target.ID, h.approver(in.ctx, in.User), userIDs)
}

// openExtension opens the dialog that asks for a later end date. The target's N is the account's row in the
// request.
func (h *Handlers) openExtension(in *interaction) error {
	d, err := h.flow.MayAskForLaterDate(in.ctx, in.target.ID, in.target.N, h.approver(in.ctx, in.User))
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.Extension(d))
}

// submitExtension stores the request for a later end date.
func (h *Handlers) submitExtension(in *interaction) error {
	by := h.approver(in.ctx, in.User)
	end := modals.ReadEnd(in.View.State)
	_, err := h.flow.AskForLaterDate(in.ctx, in.target.ID, in.target.N, by, formOf(in, modals.Origin{}), end)
	return err
}

// deactivateNow handles the button that deactivates before the Last day. The workflow does that at once for one
// account. For several it returns their userIds, and they become a new request that needs its own approval.
func (h *Handlers) deactivateNow(in *interaction) error {
	userIDs, err := h.flow.DeactivateNow(in.ctx, in.target.ID, h.approver(in.ctx, in.User))
	if err != nil {
		return err
	}
	if len(userIDs) == 0 {
		return nil
	}
	return h.openDeactivation(in, userIDs...)
}

// showPasswords shows the passwords that the bot generated. iSpring must be read before a password is shown, which
// can take longer than Slack waits, so a placeholder is shown first and replaced afterwards.
func (h *Handlers) showPasswords(in *interaction) error {
	by := h.approver(in.ctx, in.User)
	if _, err := h.flow.MayShowPasswords(in.ctx, in.target.ID, by); err != nil {
		return err
	}
	placeholder := rand.Text()
	if err := in.Show(in.longCtx, modals.CheckingAccounts(placeholder)); err != nil {
		return err
	}
	var view slack.ModalViewRequest
	d, page, err := h.flow.Passwords(in.longCtx, in.target.ID, by, paging.Page{Number: in.target.Page, Size: modals.PasswordsPage})
	if err != nil {
		view = modals.Notice(h.problemsOf(in, err).Error())
	} else {
		view = modals.PasswordsFor(h.config.SignInURL, d, page)
	}
	err = in.Replace(in.longCtx, placeholder, view)
	if errors.Is(err, bot.ErrGone) {
		return nil // The person has closed the modal.
	}
	return err
}

// submitPasswords erases the passwords once the person confirms that they have them. The target's N is how many
// accounts had been created when the passwords were shown.
func (h *Handlers) submitPasswords(in *interaction) error {
	return h.flow.ConfirmPasswords(in.ctx, in.target.ID, h.approver(in.ctx, in.User), in.target.N)
}

// routeDecision is the part of route for a request's own buttons and their dialogs.
func (h *Handlers) routeDecision(id modals.Action) handler {
	switch id {
	case modals.Approve:
		return h.approve
	case modals.Retry:
		return h.click(h.flow.Retry)
	case modals.Cancel:
		return h.click(h.flow.Cancel)
	case modals.DeactivateNow:
		return h.deactivateNow
	case modals.Deny:
		return h.dialog(h.flow.MayDeny, modals.Denial)
	case modals.SubmitDenial:
		return h.submitDenial
	case modals.Ask:
		return h.dialog(h.flow.MayAskRequester, modals.QuestionDialog)
	case modals.SubmitQuestion:
		return h.submitQuestion
	case modals.Answer:
		return h.openAnswer
	case modals.SubmitAnswer:
		return h.submitAnswer
	case modals.EnterUserID:
		return h.dialog(h.flow.MayClaim, modals.UserIDs)
	case modals.SubmitUserIDs:
		return h.submitUserIDs
	case modals.Extend:
		return h.openExtension
	case modals.SubmitExtension:
		return h.submitExtension
	case modals.ShowPassword:
		return h.showPasswords
	case modals.SubmitPasswords:
		return h.submitPasswords
	}
	return nil
}
