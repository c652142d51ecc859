package modals

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

const inputPerson = "@person"

// Subject says which action a form asks for, and on which existing account. It travels in the view's metadata. In
// the form for a new account it is the zero value.
type Subject struct {
	Action request.Action `json:"action,omitempty"`
	// UserID is empty until an account is chosen.
	UserID string `json:"user_id,omitempty"`
	// Digest is a hash of the account as it was when the form was filled in. Form.Outdated compares it.
	Digest string `json:"digest,omitempty"`
}

// FormFor is an empty form that asks for an action on an existing account.
func FormFor(action request.Action, channel string) *Form {
	return &Form{Origin: Origin{Channel: channel}, Subject: Subject{Action: action}}
}

// Choose makes the form about an account. If the action starts from the account's values, it fills those in.
func (f *Form) Choose(account *request.Existing) {
	f.Existing, f.UserID, f.Digest = account, account.UserID, digest(account)
	if fill := wordingOf(f.Action).fill; fill != nil {
		fill(f, account)
	}
	f.refills++
}

// AskWhichAccount says that a name did not settle which account is meant, and names the first few that may be.
func (f *Form) AskWhichAccount(matches []directory.Account) {
	const shown = 5
	var names []string
	for _, a := range matches[:min(len(matches), shown)] {
		name := clip(a.Name(), 60) + " (" + clip(a.Login, 80) + ")"
		if !a.Active {
			name += ", inactive"
		}
		names = append(names, name)
	}
	if len(matches) > shown {
		names = append(names, "and more")
	}
	lead := "Several accounts fit that name: "
	if len(matches) == 1 {
		lead = "One account comes close to that name: "
	}
	f.Notice = lead + strings.Join(names, "; ") + ". Type the name or login under Account, and choose the one that you mean."
}

// Outdated reports whether the form was filled in from another account than this one, or from an earlier state of it.
// A form that copies nothing from its account is never outdated.
func (f *Form) Outdated(account *request.Existing) bool {
	if wordingOf(f.Action).fill == nil {
		return false
	}
	return f.UserID != account.UserID || f.Digest != digest(account)
}

// digest is a short hash of an account's roles, departments, groups and end date, in any order.
func digest(a *request.Existing) string {
	parts := []string{a.Role.Key(), fmt.Sprint(a.LearnerToo), a.EndDay()}
	for _, other := range a.OtherRoles {
		parts = append(parts, other.Key())
	}
	for _, ref := range slices.Concat([]request.Ref{a.Department}, a.Manages, a.Groups) {
		parts = append(parts, ref.ID)
	}
	slices.Sort(parts)
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, parts)))
}

// ChosenAccount returns the userId in the form's Account picker, or f.UserID if it has no picker. The two differ
// if the person picks another account and submits before the form has been drawn again.
func (f *Form) ChosenAccount() string {
	if f.present[request.InputAccount] == nil {
		return f.UserID
	}
	return f.present.text(request.InputAccount)
}

// accountInputs draws the Account picker. Below it goes a summary of the chosen account or, until there is one, a
// second picker that finds an account by its holder in Slack.
func (f *Form) accountInputs() blocks {
	search := &slack.SelectBlockElement{
		Type: slack.OptTypeExternal, ActionID: string(PickAccount), Placeholder: plain("Type a name, address or login", 150), MinQueryLength: new(0),
	}
	if a := f.Existing; a != nil {
		search.InitialOption = accountOption(a.UserID, a.Name(), a.Login)
		body := blocks{input(f.refilled(request.InputAccount), "Account", "", required, search).WithDispatchAction(true), aside(accountSummary(a))}
		if obstacle := a.Obstacle(f.Action); obstacle != "" {
			body = append(body, say("⚠️ %s", obstacle))
		}
		return body
	}
	person := slack.NewOptionsSelectBlockElement(slack.OptTypeUser, plain("Choose a person", 150), string(PickPerson))
	const hint = "Type the whole address or login. An account that you asked for is found by name too, and so is any account if you are an approver."
	return blocks{
		input(f.refilled(request.InputAccount), "Account", hint, required, search).WithDispatchAction(true),
		slack.NewSectionBlock(markup("Or find it by its owner in Slack"), nil, slack.NewAccessory(person), slack.SectionBlockOptionBlockID(f.refilled(inputPerson))),
	}
}

// accountSummary says on one line what an account has now.
func accountSummary(a *request.Existing) string {
	text := "Now: " + a.Department.Name + " · " + a.RoleName()
	if a.Inactive {
		text += " · inactive"
	}
	if a.EndDay() != "" {
		text += " · ends after " + day(a.EndDay())
	}
	return text
}

func accountOption(userID, name, login string) *slack.OptionBlockObject {
	if name != login {
		name = clip(name, maxOption/2) + " (" + login + ")"
	}
	return slack.NewOptionBlockObject(userID, plain(name, maxOption), nil)
}

// AccountOptions answers a keystroke in the Account picker.
func AccountOptions(accounts []directory.Account) (list []*slack.OptionBlockObject) {
	for _, a := range accounts {
		list = append(list, accountOption(a.ID, a.Name(), a.Login))
	}
	return list
}

// departmentAndGroupInputs draws the Department and Groups inputs of a form about an existing account.
func (f *Form) departmentAndGroupInputs(dir *directory.Snapshot) (department, groups slack.Block) {
	department = input(f.refilled(request.InputDepartment), "Department", "", required, picker(PickDepartment, dir.Departments, f.Account.Department))
	if len(f.Existing.Groups) > request.MaxRefs {
		return department, aside(fmt.Sprintf("Its %d groups are more than a form can hold, so they stay as they are.", len(f.Existing.Groups)))
	}
	chosen := f.Account.Groups[:min(len(f.Account.Groups), request.MaxRefs)]
	return department, input(f.refilled(request.InputGroups), "Groups", "", optional, multiPicker(pickGroup, dir.Groups, chosen))
}
