package commands

import (
	"github.com/registrar/registrar/modals"
)

// changeAction is how people ask to change an account's department, role, groups or end date.
func (h *Handlers) changeAction() action {
	return action{
		submitForm:    h.submitChange,
		command:       "/changeuser",
		answerCommand: h.existingAccountCommand,
	}
}

func (h *Handlers) submitChange(in *interaction, form *modals.Form) error {
	by, account, err := h.chosenAccount(in, form)
	if err != nil {
		return err
	}
	if form.Outdated(account) {
		// The form holds another account's values, or this one's earlier values. Submitting them would ask for
		// changes that the person never meant, so the form is filled in afresh.
		if form.UserID == account.UserID {
			form.Notice = "Nothing was requested, because the account has changed since this form was filled in. This is how it is now."
		}
		form.Choose(account)
		return h.showForm(in, form)
	}
	_, err = h.flow.SubmitChange(in.ctx, by, formOf(in, form.Origin), account.UserID, form.Account, form.End)
	return err
}
