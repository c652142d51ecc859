package commands

import (
	"cmp"
	"errors"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

// authoriseExistingAccount returns the person with their rights, and an error if they may not ask for anything
// to be done to an existing account.
func (h *Handlers) authoriseExistingAccount(in *interaction) (request.Actor, error) {
	by := h.requesterForExisting(in.ctx, in.User)
	return by, h.flow.MayManage(in.ctx, by)
}

// existingAccountCommand answers the slash command of an action on an existing account, such as /removeuser.
// Unless a subcommand follows, it opens the action's form with the account that was named already chosen.
func (h *Handlers) existingAccountCommand(in *interaction, name request.Action) error {
	verb, argument := parse(in.Text)
	file := h.actions[name].file
	switch {
	case verb == help:
		return in.Reply(in.longCtx, modals.Help("/adduser", ""))
	case verb == status:
		return h.status(in, argument)
	case verb == accessReview:
		return h.openReview(in)
	case verb == fromFile && file != nil:
		return file.open(in)
	}
	by, err := h.authoriseExistingAccount(in)
	if err != nil {
		return err
	}
	form := modals.FormFor(name, in.Channel)
	if err := h.chooseNamedAccount(in, by, form, verb, argument); err != nil {
		return err
	}
	return h.showForm(in, form)
}

// chooseNamedAccount chooses, in the form, the account that was named after a slash command.
func (h *Handlers) chooseNamedAccount(in *interaction, by request.Actor, form *modals.Form, verb verb, argument string) error {
	switch verb {
	case blankForm:
		return nil
	case forUser:
		return h.chooseAccountOfMember(in, by, form, argument)
	case forHandle:
		member, _ := h.config.Slack.MemberByHandle(argument)
		return h.chooseAccountOfMember(in, by, form, member.ID)
	case forName:
		person, _ := readPerson(argument)
		return h.chooseAccount(in, by, form, cmp.Or(person.email, person.first+" "+person.last))
	}
	return h.chooseAccount(in, by, form, argument)
}

// openAccountForm returns the handler of a button that opens an action's form with no account chosen.
func (h *Handlers) openAccountForm(name request.Action) handler {
	return func(in *interaction) error {
		if _, err := h.authoriseExistingAccount(in); err != nil {
			return err
		}
		return h.showForm(in, modals.FormFor(name, ""))
	}
}

// chooseAccountOfMember chooses the account that has a Slack member's address. If Slack gives no address, the form says so.
func (h *Handlers) chooseAccountOfMember(in *interaction, by request.Actor, form *modals.Form, user string) error {
	if user != "" {
		member, err := h.config.Slack.Member(in.ctx, user, memberAge)
		if err == nil && member.Email != "" {
			return h.chooseAccount(in, by, form, member.Email)
		}
	}
	form.Notice = "Slack gives no address for that person. Type their account's address or login instead."
	return nil
}

// chooseAccount chooses the account that has this login, address or name. If none has it, or several do, the form says so.
func (h *Handlers) chooseAccount(in *interaction, by request.Actor, form *modals.Form, text string) error {
	account, err := h.flow.FindAccount(in.ctx, by, text)
	unclear, isUnclear := errors.AsType[*workflow.UnclearName](err)
	switch {
	case errors.Is(err, workflow.ErrTwoAccounts):
		form.Notice = "One account has that address, and another has it as its login. Type it under Account, and choose the right one."
	case isUnclear:
		form.AskWhichAccount(unclear.Matches)
	case err != nil:
		return err
	case account == nil:
		form.Notice = notFoundNotice(by, text)
	default:
		form.Choose(account)
	}
	return nil
}

// notFoundNotice says that a text found no account. It does not give away whether an account that the person may not
// see has that name.
func notFoundNotice(by request.Actor, text string) string {
	switch {
	case strings.Contains(text, "@"):
		return "No iSpring account has that address or login. If it was made in the last half hour, try again in a few seconds."
	case by.MayApprove:
		return "No iSpring account has that name or login. Check the spelling, or type the address."
	}
	return "No iSpring account has that login, and none that you asked for has that name. Type the whole address under Account, or choose the person below."
}

// pickAccount fills in the form after a choice in either of its pickers: the account itself, or its holder in Slack.
func (h *Handlers) pickAccount(in *interaction) error {
	by, err := h.authoriseExistingAccount(in)
	if err != nil {
		return err
	}
	picked := in.Text
	if picked == "" {
		return nil // The picker was cleared.
	}
	form := modals.ReadForm(in.View.Metadata, in.View.State, h.flow.Directory.Snapshot())
	if modals.ActionOf(in.Name) == modals.PickPerson {
		if err := h.chooseAccountOfMember(in, by, form, picked); err != nil {
			return err
		}
		return h.showForm(in, form)
	}
	account, err := h.flow.ShowAccount(in.ctx, by, picked)
	if err != nil {
		return err
	}
	form.Choose(account)
	return h.showForm(in, form)
}

// suggestAccounts answers a keystroke in the Account picker with the matches that the person may see.
func (h *Handlers) suggestAccounts(in *interaction) error {
	const shown = 50
	accounts, err := h.flow.SearchAccounts(in.ctx, h.requesterForExisting(in.ctx, in.User), in.Text, shown)
	if err != nil {
		return err
	}
	return in.AckOptions(modals.AccountOptions(accounts))
}

// chosenAccount is the first step in submitting any form about an existing account. It checks the person's rights,
// and returns them with the account that the form names.
func (h *Handlers) chosenAccount(in *interaction, form *modals.Form) (request.Actor, *request.Existing, error) {
	by, err := h.authoriseExistingAccount(in)
	if err != nil {
		return by, nil, err
	}
	account, err := h.flow.ShowAccount(in.ctx, by, form.ChosenAccount())
	return by, account, err
}
