package commands

import (
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

// showForm opens the form, or draws it again if it is already open.
func (h *Handlers) showForm(in *interaction, form *modals.Form) error {
	// Without iSpring's lists, a form that is already open would come back with the wrong inputs.
	if err := h.flow.CheckSetUp(); err != nil {
		return err
	}
	if form.AsksFor() == request.Create {
		if err := h.loadForNewAccount(in, form); err != nil {
			return err
		}
	}
	return in.Show(in.longCtx, form.View(h.flow.Directory.Snapshot()))
}

// loadForNewAccount gives the form for a new account what it shows from the database.
func (h *Handlers) loadForNewAccount(in *interaction, form *modals.Form) (err error) {
	form.Presets, err = h.flow.OfferedPresets(in.ctx)
	if err != nil {
		return err
	}
	form.Doubts, err = h.flow.DoubtsAbout(in.ctx, form.Account)
	return err
}

// pickDepartment handles the choice of a department for a new account. The name and the address come before it, so
// this is the moment to warn of any doubts. The form is drawn again only if they have changed.
func (h *Handlers) pickDepartment(in *interaction) error {
	if modals.ActionOf(in.View.Callback) != modals.SubmitAccount {
		return nil
	}
	form := modals.ReadForm(in.View.Metadata, in.View.State, h.flow.Directory.Snapshot())
	doubts, err := h.flow.DoubtsAbout(in.ctx, form.Account)
	if err != nil || form.Shows(doubts) {
		return err
	}
	return h.showForm(in, form)
}

// suggest answers a keystroke in one of a form's pickers with the choices that match.
func (h *Handlers) suggest(in *interaction) error {
	picker := modals.ActionOf(in.Name)
	if picker == modals.PickAccount {
		return h.suggestAccounts(in)
	}
	refusal := h.requester(in.ctx, in.User).CheckRequester()
	if refusal != nil && !h.approver(in.ctx, in.User).MayApprove {
		return refusal
	}
	found := modals.Suggest(picker, in.Text, h.flow.Directory.Snapshot())
	if len(found) == 0 {
		// What they are looking for may have been added to iSpring since its lists were last read.
		h.flow.Directory.RecheckLists()
	}
	return in.AckOptions(found)
}

// redrawForm handles the buttons and pickers that change which inputs an open form shows, or what they hold.
func (h *Handlers) redrawForm(in *interaction) error {
	dir := h.flow.Directory.Snapshot()
	form := modals.ReadForm(in.View.Metadata, in.View.State, dir)
	pressed := modals.ActionOf(in.Name)
	var err error
	switch {
	case pressed == modals.NotTheReturner:
		form.ForNewAccount()
	case form.UserID != "":
		// The view remembers only the userId, and drawing it takes the whole account.
		form.Existing, err = h.flow.Account(in.ctx, form.UserID)
	case pressed == modals.MoreOptions:
		form.Expand()
	case pressed == modals.PickSameAs && in.Text != "":
		err = h.copyFromColleague(in, form, in.Text)
	}
	if err != nil {
		return err
	}
	return h.showForm(in, form)
}

// copyFromColleague fills in the form with the department and groups of a Slack member's account.
func (h *Handlers) copyFromColleague(in *interaction, form *modals.Form, user string) error {
	colleague, err := h.config.Slack.Member(in.ctx, user, memberAge)
	if err != nil {
		return err
	}
	department, groups, err := h.flow.SameAs(in.ctx, h.requester(in.ctx, in.User), actorOf(colleague))
	if err != nil {
		return err
	}
	form.Copy(colleague.Name, department, groups)
	return nil
}

// formOf collects what the workflow needs from any submitted modal. The view's ID lets it recognise a second
// submission of the same form.
func formOf(in *interaction, origin modals.Origin) workflow.Form {
	return workflow.Form{
		Origin:   in.View.ID,
		Channel:  origin.Channel,
		Replaces: origin.Replaces.ID,
		Reason:   modals.ReadReason(in.View.State),
	}
}

// edit handles the Edit button. It opens the request's form again, or asks for a corrected file. What is then
// submitted is a new request, which replaces this one.
func (h *Handlers) edit(in *interaction) error {
	d, err := h.flow.Edit(in.ctx, in.target.ID, h.requester(in.ctx, in.User))
	if err != nil {
		return err
	}
	dir := h.flow.Directory.Snapshot()
	if d.SeveralRows() {
		return in.Show(in.longCtx, modals.EditUpload(d, dir))
	}
	return h.showForm(in, modals.EditForm(d))
}

// routeForm is the part of route for the forms that ask for one account.
func (h *Handlers) routeForm(id modals.Action) handler {
	switch id {
	case modals.OpenForm:
		return h.openEmptyForm
	case modals.MoreOptions, modals.PickRole, modals.PickSameAs, modals.NotTheReturner:
		return h.redrawForm
	case modals.PickPreset:
		return h.pickPreset
	case modals.PickDepartment:
		return h.pickDepartment
	case modals.OpenDeactivation:
		return h.openAccountForm(request.Deactivate)
	case modals.OpenChange:
		return h.openAccountForm(request.Change)
	case modals.PickAccount, modals.PickPerson:
		return h.pickAccount
	case modals.SubmitAccount:
		return h.submitForm
	case modals.Edit:
		return h.edit
	}
	return nil
}
