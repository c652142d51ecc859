package commands

import (
	"context"
	"errors"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

// actionOfCommand tells the three slash commands apart by how they start, since an app may add to their names.
func actionOfCommand(name string) request.Action {
	switch {
	case strings.HasPrefix(name, "/removeuser"):
		return request.Deactivate
	case strings.HasPrefix(name, "/changeuser"):
		return request.Change
	}
	return request.Create
}

// manager is a person with their right to ask about an existing account, which every approver has.
func (h *Handlers) manager(ctx context.Context, user string) request.Actor {
	return h.decider(ctx, user).ForExistingAccount()
}

// accountCommand answers /removeuser and /changeuser.
func (h *Handlers) accountCommand(v *interaction, action request.Action) error {
	verb, argument := parse(v.Text)
	switch {
	case verb == help:
		return v.Reply(v.later, modals.Help("/adduser", ""))
	case verb == status:
		return h.status(v, argument)
	case verb == accessReview:
		return h.openReview(v)
	case verb == bulk && action == request.Deactivate:
		return h.openDeactivationUpload(v)
	}
	by, form := h.manager(v.ctx, v.User), modals.FormFor(action, v.Channel)
	err := h.flow.MayManage(v.ctx, by)
	switch {
	case err != nil || verb == blankForm:
	case verb == forUser:
		err = h.findPerson(v, by, form, argument)
	case verb == forHandle:
		m, _ := h.config.Slack.MemberByHandle(argument)
		err = h.findPerson(v, by, form, m.ID)
	case verb == forName:
		if p, _ := readPerson(argument); p.email != "" {
			argument = p.email
		}
		fallthrough
	default:
		err = h.findAccount(v, by, form, argument)
	}
	if err != nil {
		return err
	}
	return h.show(v, form)
}

// openAccountForm handles a button that opens an empty form about an existing account.
func (h *Handlers) openAccountForm(action request.Action) func(*interaction) error {
	return func(v *interaction) error {
		if err := h.flow.MayManage(v.ctx, h.manager(v.ctx, v.User)); err != nil {
			return err
		}
		return h.show(v, modals.FormFor(action, ""))
	}
}

func (h *Handlers) show(v *interaction, form *modals.Form) error {
	return v.Show(v.later, form.View(h.flow.Directory.Snapshot()))
}

// findPerson makes a form about the account that has a Slack member's address, or says why it cannot.
func (h *Handlers) findPerson(v *interaction, by request.Actor, form *modals.Form, user string) error {
	if user != "" {
		if m, err := h.config.Slack.Member(v.ctx, user, memberAge); err == nil && m.Email != "" {
			return h.findAccount(v, by, form, m.Email)
		}
	}
	form.Notice = "Slack gives no address for that person. Type their account's address or login instead."
	return nil
}

func (h *Handlers) findAccount(v *interaction, by request.Actor, form *modals.Form, loginOrEmail string) error {
	account, err := h.flow.FindAccount(v.ctx, by, loginOrEmail)
	switch {
	case errors.Is(err, workflow.ErrTwoAccounts):
		form.Notice = "One account has that address, and another has it as its login. Type it under Account, and choose the right one."
		return nil
	case account != nil:
		form.Choose(account)
	default:
		form.Notice = "No iSpring account has that address or login. If it was made in the last half hour, try again in a few seconds."
	}
	return err
}

// pickAccount fills a form in once its account is chosen, by itself or by its owner.
func (h *Handlers) pickAccount(v *interaction) error {
	by := h.manager(v.ctx, v.User)
	if err := h.flow.MayManage(v.ctx, by); err != nil || v.Text == "" {
		return err
	}
	form := modals.ReadForm(v.View.Metadata, v.View.State, h.flow.Directory.Snapshot())
	if modals.ActionOf(v.Name) == modals.PickPerson {
		if err := h.findPerson(v, by, form, v.Text); err != nil {
			return err
		}
		return h.show(v, form)
	}
	account, err := h.flow.ShowAccount(v.ctx, by, v.Text)
	if err != nil {
		return err
	}
	form.Choose(account)
	return h.show(v, form)
}

func (h *Handlers) suggestAccounts(v *interaction) error {
	const shown = 50
	accounts, err := h.flow.SearchAccounts(v.ctx, h.manager(v.ctx, v.User), v.Text, shown)
	if err != nil {
		return err
	}
	return v.AckOptions(modals.AccountOptions(accounts))
}

// submitExisting stores the request that a form about an existing account asks for.
func (h *Handlers) submitExisting(v *interaction, form *modals.Form) error {
	by := h.manager(v.ctx, v.User)
	if err := h.flow.MayManage(v.ctx, by); err != nil {
		return err
	}
	account, err := h.flow.ShowAccount(v.ctx, by, form.ChosenAccount())
	if err != nil {
		return err
	}
	f := formOf(v, form.Origin)
	switch {
	case form.Action == request.Deactivate:
		_, err = h.flow.SubmitDeactivation(v.ctx, by, f, account.UserID, form.End)
	case form.Action == request.Reactivate:
		_, err = h.flow.SubmitReactivation(v.ctx, by, f, account.UserID, form.Account, form.Start, form.End)
	case form.Outdated(account):
		// Its values would undo what has changed, unasked.
		if form.UserID == account.UserID {
			form.Notice = "Nothing was requested, because the account has changed since this form was filled in. This is how it is now."
		}
		form.Choose(account)
		return h.show(v, form)
	default:
		_, err = h.flow.SubmitChange(v.ctx, by, f, account.UserID, form.Account, form.End)
	}
	return err
}

// showReturner turns the form for a new account into a request to reactivate an old one.
func (h *Handlers) showReturner(v *interaction, form *modals.Form, userID string) error {
	account, err := h.flow.ShowAccount(v.ctx, h.requester(v.ctx, v.User), userID)
	if err != nil {
		return err
	}
	form.ForReturner(account)
	return h.show(v, form)
}

// openDeactivation opens the request to deactivate one account or a list of them.
func (h *Handlers) openDeactivation(v *interaction, userIDs ...string) error {
	by := h.manager(v.ctx, v.User)
	if err := h.flow.MayManage(v.ctx, by); err != nil {
		return err
	}
	if len(userIDs) == 1 {
		account, err := h.flow.ShowAccount(v.ctx, by, userIDs[0])
		if err != nil {
			return err
		}
		form := modals.FormFor(request.Deactivate, "")
		form.Choose(account)
		return h.show(v, form)
	}
	list, draft, err := h.flow.PreviewAccounts(v.ctx, by, userIDs)
	if err != nil {
		return err
	}
	upload := &modals.Upload{Deactivate: true, Draft: draft}
	return v.Show(v.later, upload.Preview(list, "", "They are left out."))
}
