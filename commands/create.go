package commands

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

// createAction is how people ask for a new account.
func (h *Handlers) createAction() action {
	return action{
		submitForm:    h.submitNewAccount,
		command:       "/adduser",
		answerCommand: h.newAccountCommand,
		file: &fileAction{
			open:      h.openUpload,
			authorise: h.authoriseNewAccount,
			preview:   h.flow.Preview,
			submit:    h.submitFileOfNewAccounts,
		},
	}
}

// submitFileOfNewAccounts stores the request for a previewed file. One with a single row can be approved in advance.
func (h *Handlers) submitFileOfNewAccounts(ctx context.Context, by request.Actor, f workflow.Form, draft string) (*request.Request, error) {
	f.RightsOf = h.approver
	return h.flow.SubmitFile(ctx, by, f, draft)
}

// authoriseNewAccount returns the person with their rights, and an error if they may not ask for a new account.
func (h *Handlers) authoriseNewAccount(in *interaction) (request.Actor, error) {
	by := h.requester(in.ctx, in.User)
	return by, h.flow.MayAsk(in.ctx, by)
}

// newAccountCommand answers /adduser. Unless a subcommand follows, it opens the form with what was typed filled in.
func (h *Handlers) newAccountCommand(in *interaction, _ request.Action) error {
	form := modals.NewForm(in.Channel)
	verb, argument := parse(in.Text)
	if verb == unknown && h.mayReactivateLogin(in, argument) {
		form.Account.Login = argument
		return h.openForm(in, form)
	}
	switch verb {
	case help, unknown:
		return in.Reply(in.longCtx, modals.Help(in.Name, argument))
	case status:
		return h.status(in, argument)
	case accessReview:
		return h.openReview(in)
	case syncWithHR:
		return h.openSync(in)
	case presets:
		return h.showPresets(in)
	case fromFile:
		return h.openUpload(in)
	case forEmail:
		form.Account.Email = argument
	case forName:
		person, _ := readPerson(argument)
		form.Account.Set(request.FieldFirstName, person.first)
		form.Account.Set(request.FieldLastName, person.last)
		form.Account.Email = person.email
	case forHandle:
		member, found := h.config.Slack.MemberByHandle(argument)
		fillFromProfile(form, member, found)
	case forUser:
		member, err := h.config.Slack.Member(in.ctx, argument, memberAge)
		found := err == nil && member.Handle != ""
		fillFromProfile(form, member, found)
	}
	return h.openForm(in, form)
}

// fillFromProfile copies a member's Slack profile into the form. If none was found, the form says so.
func fillFromProfile(form *modals.Form, m bot.Member, found bool) {
	if !found {
		form.Notice = "That person's Slack profile could not be read, so nothing is filled in."
		return
	}
	first, last := m.FirstName, m.LastName
	if first == "" && last == "" {
		first, last, _ = strings.Cut(m.Name, " ")
	}
	profile := map[string]string{
		request.FieldFirstName: first,
		request.FieldLastName:  last,
		request.FieldEmail:     m.Email,
		request.FieldJobTitle:  m.Title,
		request.FieldPhone:     m.Phone,
	}
	for field, value := range profile {
		form.Account.Set(field, request.Clean(value))
	}
}

// openEmptyForm handles the shortcut and the button on Home that ask for a new account.
func (h *Handlers) openEmptyForm(in *interaction) error {
	return h.openForm(in, modals.NewForm(""))
}

// openForm opens the form for a new account. If the form already holds the address or login of an inactive account,
// it offers to reactivate that one instead. Slack allows three seconds to open a modal, so iSpring is not called.
func (h *Handlers) openForm(in *interaction, form *modals.Form) error {
	if _, err := h.authoriseNewAccount(in); err != nil {
		return err
	}
	in.Ack()
	if inactive := h.flow.InactiveAccountOf(form.Account); inactive != nil {
		return h.offerReactivation(in, form, inactive.UserID)
	}
	form.Notice = cmp.Or(h.approverNotice(), form.Notice)
	return h.showForm(in, form)
}

// submitNewAccount stores the request. The acknowledgement, which closes the form, is sent only afterwards.
func (h *Handlers) submitNewAccount(in *interaction, form *modals.Form) error {
	by := h.requester(in.ctx, in.User)
	submitted := formOf(in, form.Origin)
	submitted.Preset = form.Preset
	submitted.RightsOf = h.approver
	r, err := h.flow.SubmitNewAccount(in.ctx, by, submitted, form.Account, form.Start, form.End)
	if err == nil {
		h.tellUnseenDoubts(in, form, r)
		return nil
	}
	if inactive, ok := errors.AsType[*workflow.BelongsToInactiveAccount](err); ok {
		return h.offerReactivation(in, form, inactive.UserID)
	}
	problems, invalid := errors.AsType[request.Problems](err)
	if !invalid {
		return err
	}
	if _, placed := modals.Errors(in.View.State, problems); placed {
		return err // Handle shows each problem beside its input.
	}

	// A problem is about an input that the form does not show, such as a field that iSpring has just begun to
	// require. Drawing the form again adds that input.
	form.Notice = problems.Error()
	isAboutLogin := func(p request.Problem) bool { return p.Input == request.FieldLogin }
	if slices.ContainsFunc(problems, isAboutLogin) {
		form.Expand()
	}
	if showErr := h.showForm(in, form); showErr != nil {
		return err
	}
	return nil
}

// tellUnseenDoubts sends the requester any warning that their form did not show, as when they typed the name last.
// The request is stored by now, and its card has the warning, so a failure is only logged.
func (h *Handlers) tellUnseenDoubts(in *interaction, form *modals.Form, r *request.Request) {
	doubts := r.Summary.Doubts
	if !doubts.Any() || form.Shows(doubts) {
		return
	}
	in.Ack()
	if _, _, err := h.config.Slack.Post(in.longCtx, in.User, modals.DoubtsAfterSending(r)); err != nil {
		h.config.Log.Warn("cannot warn a requester", "request", r.Number, "error", err)
	}
}
