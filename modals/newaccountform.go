package modals

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// A modal holds 100 blocks, and the rest of the form needs some of them.
const maxProfileInputs = 75

// newAccountForm draws the inputs for a new account. An optional input is shown if the form is expanded, if it has
// a value, or if it was shown before.
func newAccountForm(f *Form, dir *directory.Snapshot) (title, submit string, body blocks) {
	// The inputs are in the order in which a manager thinks: who it is, what to copy from, and then where and when.
	profile := f.profileInputs(dir.Fields())
	department := input(f.refilled(request.InputDepartment), "Department", "", required, picker(PickDepartment, dir.Departments, f.Account.Department))
	start := input(request.InputStart, "Start date", "Leave it empty to start now. Otherwise the invitation is sent that morning.", optional, calendar(f.Start))
	reason := reasonInput(f.Reason, reasonHint)
	if f.reasonRefills > 0 {
		reason.BlockID += refillMark + strconv.Itoa(f.reasonRefills)
	}
	body = slices.Concat(
		profile.needed,
		f.presetInput(),
		blocks{f.sameAsInput(), department.WithDispatchAction(true)},
		doubtLines(f.Doubts).blocks(),
		blocks{start},
		f.courseInputs(dir),
		f.roleInputs(dir),
		blocks{reason},
	)

	if f.expanded {
		body = append(body, slack.NewDividerBlock())
	}
	body = append(body, profile.login...)
	if f.expanded || len(f.Account.Groups) > 0 || f.present[request.InputGroups] != nil {
		body = append(body, input(f.refilled(request.InputGroups), "Groups", "", optional, multiPicker(pickGroup, dir.Groups, f.Account.Groups)))
	}
	if f.expanded {
		body = slices.Concat(body, f.optionInputs(), profile.extra)
	} else {
		expand := slack.NewAccessory(button("More options", MoreOptions, Target{}))
		body = append(body, profile.extra...)
		body = append(body, slack.NewSectionBlock(markup("Login, groups, end date, invitation and more"), nil, expand))
	}
	return "New iSpring account", "Request", body
}

// profileBlocks holds the inputs for iSpring's profile fields, in the three groups that the form places
// separately: the name, address and required fields; the login; and the optional fields.
type profileBlocks struct{ needed, login, extra blocks }

func (f *Form) profileInputs(fields []request.Field) (p profileBlocks) {
	login := f.Account.Login
	if login == f.Account.Email && f.present == nil {
		login = "" // An edited request whose login is its address needs no Login input.
	}
	onShow := func(name, value string) bool { return f.expanded || value != "" || f.present[name] != nil }
	hasLogin := onShow(request.FieldLogin, login)
	for _, field := range fields {
		value := f.Account.Value(field.Name)
		switch {
		case field.Name == request.FieldLogin:
			if hasLogin {
				p.login = blocks{profileInput(field, login)}
			}
		case field.Name == request.FieldEmail:
			p.needed = append(p.needed, emailInput(field, value, hasLogin))
		case field.Required || field.Name == request.FieldFirstName || field.Name == request.FieldLastName:
			p.needed = append(p.needed, profileInput(field, value))
		case onShow(field.Name, value):
			p.extra = append(p.extra, profileInput(field, value))
		}
	}
	room := max(maxProfileInputs-len(p.needed), 0)
	p.extra = p.extra[:min(len(p.extra), room)]
	return p
}

// emailInput draws the Email input. It is optional only if iSpring does not require it and Login can be filled in instead.
func emailInput(field request.Field, value string, hasLogin bool) slack.Block {
	box := textBox(value, request.MaxValue)
	if field.Required {
		return input(field.Name, field.Label, "", required, box)
	}
	if hasLogin {
		return input(field.Name, field.Label, "The invitation goes here. For someone with no address, fill in Login below.", optional, box)
	}
	box.Placeholder = plain("No address? Give a login under More options", 150)
	return input(field.Name, field.Label, "", required, box)
}

// fitsDropDown reports whether Slack accepts these choices in a static list.
func fitsDropDown(choices []request.Ref) bool {
	const maxChoices, maxID = 100, 150
	if len(choices) == 0 || len(choices) > maxChoices {
		return false
	}
	return !slices.ContainsFunc(choices, func(c request.Ref) bool { return c.ID == "" || len(c.ID) > maxID })
}

func profileInput(field request.Field, value string) slack.Block {
	var element slack.BlockElement
	switch {
	case field.Type == request.FieldBirthdate:
		element = calendar(value)
	case fitsDropDown(field.Choices):
		element = dropDown(typed, "Choose", field.Choices, value)
	default:
		element = textBox(field.Typed(value), request.MaxValue)
	}
	hint := ""
	switch field.Type {
	case request.FieldLogin:
		hint = "Leave it empty to use the email address."
	case request.FieldPhone:
		hint = "For an SMS, start with the country code: +44 7700 900123."
	}
	return input(field.Name, field.Label, hint, !field.Required, element)
}

func (f *Form) sameAsInput() slack.Block {
	colleague := slack.NewOptionsSelectBlockElement(slack.OptTypeUser, plain("Copy a colleague's department and groups", 150), string(PickSameAs))
	colleague.InitialUser = f.sameAs
	return input(inputSameAs, "Same as", f.copiedNote, optional, colleague).WithDispatchAction(true)
}

// roleInputs draws the Role picker, and the inputs that the chosen role calls for. Choosing a role redraws the
// form.
func (f *Form) roleInputs(dir *directory.Snapshot) blocks {
	a := &f.Account
	role, ok := dir.Role(a.Role.Key())
	if !ok {
		role, _ = dir.Role("")
	}
	hint := ""
	if role.Administrative() && f.Existing == nil {
		hint = "An administrative role is invited by email only."
	}
	body := blocks{input(f.refilled(request.InputRole), "Role", hint, required, picker(PickRole, dir.Roles, request.Ref{ID: role.Key()})).WithDispatchAction(true)}
	if role.MayManage() {
		body = append(body, input(f.refilled(request.InputManages), "Manages", "The departments that they will manage.", !role.MustManage(), multiPicker(PickDepartment, dir.Departments, a.Manages)))
	}
	if role.Administrative() {
		body = append(body, input(f.refilled(request.InputLearnerToo), "Learner too", "", optional,
			checkboxes([]request.Ref{{ID: "yes", Name: "Also give the Learner role, so that they can take courses"}}, a.LearnerToo)))
	}
	return body
}

// optionInputs draws the end date, the invitation and the password, which are behind "More options".
func (f *Form) optionInputs() blocks {
	a := &f.Account
	return blocks{
		input(request.InputEnd, "End date", "The account is deactivated after that day.", optional, calendar(f.End)),
		input(request.InputInviteBy, "Invite by", "Email applies only if there is an address. With no invitation and no password, the bot makes a password and shows it to you.",
			optional, checkboxes([]request.Ref{{ID: byEmail, Name: "Email"}, {ID: bySMS, Name: "SMS"}}, a.ByEmail, a.BySMS)),
		input(request.InputEmailText, "Invitation text", "", optional, textArea(cmp.Or(a.EmailText, request.DefaultEmailText), request.MaxText)),
		input(request.InputSMSText, "SMS text", "", optional, textArea(cmp.Or(a.SMSText, request.DefaultSMSText), request.MaxSMSText)),
		// The bot never sends a password to Slack. What was typed survives a redraw in Slack's own copy of the view.
		input(request.InputPassword, "Password", "Slack does not mask this field: anyone who sees your screen can read it. Use 8 or more characters, with a capital, a small letter and a digit.",
			optional, textBox("", request.MaxPassword)),
	}
}
