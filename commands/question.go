package commands

import "github.com/registrar/registrar/modals"

func (h *Handlers) submitQuestion(in *interaction) error {
	by := h.approver(in.ctx, in.User)
	return h.flow.AskRequester(in.ctx, in.target.ID, by, modals.ReadQuestion(in.View.State))
}

// openAnswer opens the dialog in which the requester answers. The target's N is the question's number.
func (h *Handlers) openAnswer(in *interaction) error {
	d, err := h.flow.MayAnswer(in.ctx, in.target.ID, in.target.N, h.requester(in.ctx, in.User))
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.AnswerDialog(d, in.target.N))
}

func (h *Handlers) submitAnswer(in *interaction) error {
	by := h.requester(in.ctx, in.User)
	return h.flow.Answer(in.ctx, in.target.ID, in.target.N, by, modals.ReadAnswer(in.View.State))
}
