package commands

import (
	"cmp"
	"errors"
	"slices"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

// Slack drops a trigger after three seconds, so the form opens from the cached directory.
func (h *Handlers) openForm(v *interaction, form *modals.Form) error {
	if err := h.flow.MayAsk(v.ctx, h.requester(v.ctx, v.User)); err != nil {
		return err
	}
	v.Ack()
	if returner := h.flow.InactiveAccountOf(form.Account); returner != nil {
		return h.showReturner(v, form, returner.UserID)
	}
	form.Notice = cmp.Or(h.approverNotice(), form.Notice)
	return v.Show(v.later, form.View(h.flow.Directory.Snapshot()))
}

func (h *Handlers) suggest(v *interaction) error {
	if modals.ActionOf(v.Name) == modals.PickAccount {
		return h.suggestAccounts(v)
	}
	if err := h.requester(v.ctx, v.User).CheckRequester(); err != nil && !h.decider(v.ctx, v.User).MayApprove {
		return err
	}
	found := modals.Suggest(modals.ActionOf(v.Name), v.Text, h.flow.Directory.Snapshot())
	if len(found) == 0 {
		h.flow.Directory.RecheckLists()
	}
	return v.AckOptions(found)
}

func (h *Handlers) changeForm(v *interaction) error {
	dir := h.flow.Directory.Snapshot()
	form := modals.ReadForm(v.View.Metadata, v.View.State, dir)
	switch action := modals.ActionOf(v.Name); {
	case action == modals.NotTheReturner:
		form.ForNewAccount()
	case form.UserID != "":
		var err error
		if form.Existing, err = h.flow.Account(v.ctx, form.UserID); err != nil {
			return err
		}
	case action == modals.MoreOptions:
		form.Expand()
	case action == modals.PickSameAs && v.Text != "":
		colleague, err := h.config.Slack.Member(v.ctx, v.Text, memberAge)
		if err != nil {
			return err
		}
		department, groups, err := h.flow.SameAs(v.ctx, h.requester(v.ctx, v.User), actorOf(colleague))
		if err != nil {
			return err
		}
		form.Copy(colleague.Name, department, groups)
	}
	return v.Show(v.later, form.View(dir))
}

func formOf(v *interaction, origin modals.Origin) workflow.Form {
	return workflow.Form{Origin: v.View.ID, Channel: origin.Channel, Replaces: origin.Replaces.ID, Reason: modals.ReadReason(v.View.State)}
}

// submitAccount acknowledges, and so closes the form, only once the request is on disk.
func (h *Handlers) submitAccount(v *interaction) error {
	dir := h.flow.Directory.Snapshot()
	form := modals.ReadForm(v.View.Metadata, v.View.State, dir)
	if form.Action != "" {
		return h.submitExisting(v, form)
	}
	_, err := h.flow.Submit(v.ctx, h.requester(v.ctx, v.User), formOf(v, form.Origin), form.Account, form.Start, form.End)
	if returner, ok := errors.AsType[*workflow.IsReturner](err); ok {
		return h.showReturner(v, form, returner.UserID)
	}
	if problems, ok := errors.AsType[request.Problems](err); ok {
		// A problem with an input that is not there, such as a field that iSpring has just begun to require, needs a redraw.
		if _, placed := modals.Errors(v.View.State, problems); !placed {
			form.Notice = problems.Error()
			if slices.ContainsFunc(problems, func(p request.Problem) bool { return p.Input == request.FieldLogin }) {
				form.Expand()
			}
			if v.Show(v.later, form.View(dir)) == nil {
				return nil
			}
		}
	}
	return err
}

func (h *Handlers) edit(v *interaction) error {
	d, err := h.flow.Edit(v.ctx, v.target.ID, h.requester(v.ctx, v.User))
	if err != nil {
		return err
	}
	dir := h.flow.Directory.Snapshot()
	if d.SeveralRows() {
		return v.Show(v.later, modals.EditUpload(d, dir))
	}
	return v.Show(v.later, modals.EditForm(d).View(dir))
}
