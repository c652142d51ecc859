package commands

import (
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/modals"
)

// reactivateAction is how people ask to reactivate an account. It has no command of its own: the form for a new
// account turns into this one when it is given the address or login of an inactive account.
func (h *Handlers) reactivateAction() action {
	return action{submitForm: h.submitReactivation}
}

func (h *Handlers) submitReactivation(in *interaction, form *modals.Form) error {
	by, account, err := h.chosenAccount(in, form)
	if err != nil {
		return err
	}
	submitted := formOf(in, form.Origin)
	submitted.Preset = form.Preset
	_, err = h.flow.SubmitReactivation(in.ctx, by, submitted, account.UserID, form.Account, form.Start, form.End)
	return err
}

// offerReactivation turns the form for a new account into the form that reactivates the account with this userId.
func (h *Handlers) offerReactivation(in *interaction, form *modals.Form, userID string) error {
	account, err := h.flow.ShowAccount(in.ctx, h.requester(in.ctx, in.User), userID)
	if err != nil {
		return err
	}
	form.ForReturner(account)
	return h.showForm(in, form)
}

// mayReactivateLogin reports whether login belongs to an inactive account, and the person may ask for accounts.
func (h *Handlers) mayReactivateLogin(in *interaction, login string) bool {
	if h.flow.InactiveAccountOf(request.Account{Login: login}) == nil {
		return false
	}
	return h.requester(in.ctx, in.User).CheckRequester() == nil
}
