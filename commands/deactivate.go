package commands

import (
	"context"
	"io"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/modals"
)

// deactivateAction is how people ask to deactivate an account.
func (h *Handlers) deactivateAction() action {
	return action{
		submitForm:    h.submitDeactivation,
		command:       "/removeuser",
		answerCommand: h.existingAccountCommand,
		file: &fileAction{
			open:      h.openDeactivationUpload,
			authorise: h.authoriseExistingAccount,
			preview:   h.previewDeactivations,
			submit:    h.flow.SubmitDeactivations,
		},
	}
}

func (h *Handlers) submitDeactivation(in *interaction, form *modals.Form) error {
	by, account, err := h.chosenAccount(in, form)
	if err != nil {
		return err
	}
	_, err = h.flow.SubmitDeactivation(in.ctx, by, formOf(in, form.Origin), account.UserID, form.End)
	return err
}

func (h *Handlers) openDeactivationUpload(in *interaction) error {
	upload := uploadOf(in)
	upload.Deactivate = true
	return h.askForFile(in, upload)
}

// previewDeactivations ignores the request to replace, because a file of deactivations cannot be edited.
func (h *Handlers) previewDeactivations(ctx context.Context, by request.Actor, file io.Reader, o roster.Options, _ string) (*roster.File, string, error) {
	return h.flow.PreviewDeactivations(ctx, by, file, o)
}

// openDeactivation starts a request to deactivate accounts that are already chosen, as in an access review.
// One account gets the form. Several get the same preview as a file would.
func (h *Handlers) openDeactivation(in *interaction, userIDs ...string) error {
	by, err := h.authoriseExistingAccount(in)
	if err != nil {
		return err
	}
	if len(userIDs) == 1 {
		account, err := h.flow.ShowAccount(in.ctx, by, userIDs[0])
		if err != nil {
			return err
		}
		form := modals.FormFor(request.Deactivate, "")
		form.Choose(account)
		return h.showForm(in, form)
	}
	rows, draft, err := h.flow.PreviewAccounts(in.ctx, by, userIDs)
	if err != nil {
		return err
	}
	upload := &modals.Upload{Deactivate: true, Draft: draft}
	return in.Show(in.longCtx, upload.Preview(rows, "", "They are left out."))
}
