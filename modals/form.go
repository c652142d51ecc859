package modals

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

const (
	inputSameAs = "@same_as"
	reasonHint  = "For IT. Your channel does not see it."
	// A modal holds 100 blocks; the rest of the form needs some of them.
	maxProfileInputs = 75
	// rememberedDenial is how much of a denial's reason fits in the metadata, to outlast a redraw.
	rememberedDenial = 220
	byEmail, bySMS   = "email", "sms"
)

// Origin is where a form came from. It travels in the view's metadata.
type Origin struct {
	// Channel is where the command was typed; it is empty for a direct message.
	Channel string `json:"channel,omitempty"`
	// Replaces is the request that is being edited.
	Replaces request.Link `json:"replaces,omitzero"`
}

// Form is the form for one account, new or existing, and what has been entered in it.
type Form struct {
	Origin
	Subject
	// Existing is the account of Subject.UserID. ReadForm leaves it for its caller to set.
	Existing           *request.Existing
	Account            request.Account
	Reason, Start, End string
	// Notice is shown at the top.
	Notice string

	// denial is why the request that is being edited was denied.
	denial  string
	more    bool
	refills int
	sameAs  string
	copied  string
	present state
}

// formMemory is what the view must remember beyond its inputs.
type formMemory struct {
	Origin
	Subject
	Denial  string `json:"denial,omitempty"`
	More    bool   `json:"more,omitempty"`
	Refills int    `json:"refills,omitempty"`
	Copied  string `json:"copied,omitempty"`
	// These two are kept while the role hides their inputs.
	Manages    []string `json:"manages,omitempty"`
	LearnerToo bool     `json:"learner_too,omitempty"`
}

// NewForm is an empty form.
func NewForm(channel string) *Form {
	return &Form{Origin: Origin{Channel: channel}, Account: request.Account{ByEmail: true}}
}

// EditForm is a form with an earlier request's values, all but its password.
func EditForm(d request.Detail) *Form {
	a, dates := d.Items[0].Account, d.Items[0].Dates
	f := &Form{Origin: Origin{d.Channel, d.Link()}, Account: a, Reason: d.Reason, Start: dates.Start, End: dates.End}
	f.denial = denialOf(d.Request)
	f.Account.ByEmail = a.ByEmail || a.Email == ""
	f.more = a.BySMS || !f.Account.ByEmail || a.PasswordSource == request.Typed || f.Start != "" || f.End != "" ||
		a.EmailText != "" && a.EmailText != request.DefaultEmailText
	if a.PasswordSource == request.Typed {
		f.Notice = "The password is not carried over. Type it again if you want one."
	}
	return f
}

// EditUpload asks for the file that is to take an earlier one's place.
func EditUpload(d request.Detail, dir *directory.Snapshot) slack.ModalViewRequest {
	u := Upload{Origin: Origin{d.Channel, d.Link()}}
	return u.View(dir, denialOf(d.Request))
}

func denialOf(r *request.Request) string {
	if r.Denial == "" {
		return ""
	}
	return "🚫 Denied by " + r.Closed.By.Name + ": " + r.Denial
}

// ReadForm reads a form's view.
func ReadForm(metadata string, values slack.ViewState, dir *directory.Snapshot) *Form {
	var m formMemory
	_ = json.Unmarshal([]byte(metadata), &m) // the bot wrote it; without it the form is merely new
	s := readState(values)
	f := &Form{
		Origin: m.Origin, Subject: m.Subject, denial: m.Denial, more: m.More, refills: m.Refills, copied: m.Copied, present: s, sameAs: s.text(inputSameAs),
		Reason: s.text(request.InputReason), Start: s.text(request.InputStart), End: s.text(request.InputEnd),
	}
	a := &f.Account
	for _, field := range dir.Fields() {
		a.Set(field.Name, s.text(field.Name))
	}
	a.Department.ID, a.Role.ID, a.Groups = s.text(request.InputDepartment), s.text(request.InputRole), s.refs(request.InputGroups)
	a.Manages, a.LearnerToo = s.refs(request.InputManages), len(s.refs(request.InputLearnerToo)) > 0
	if s[request.InputManages] == nil {
		for _, id := range m.Manages {
			a.Manages = append(a.Manages, request.Ref{ID: id})
		}
	}
	if s[request.InputLearnerToo] == nil {
		a.LearnerToo = m.LearnerToo
	}
	invite := s.refs(request.InputInviteBy)
	a.ByEmail = s[request.InputInviteBy] == nil || slices.Contains(invite, request.Ref{ID: byEmail})
	a.BySMS = slices.Contains(invite, request.Ref{ID: bySMS})
	a.EmailText, a.SMSText, a.Password = s.text(request.InputEmailText), s.text(request.InputSMSText), s.text(request.InputPassword)
	return f
}

// AsksFor returns the action that the form asks for. The form for a new account leaves Subject.Action empty.
func (f *Form) AsksFor() request.Action { return cmp.Or(f.Action, request.Create) }

// Expand reveals the optional inputs.
func (f *Form) Expand() { f.more = true }

// Copy fills in a colleague's department and groups. With no department, it says that there is nothing to copy.
func (f *Form) Copy(colleague string, department request.Ref, groups []request.Ref) {
	if f.copied = "No iSpring account was found for " + clip(colleague, 80) + ". Choose the department yourself."; department.ID == "" {
		return
	}
	f.copied = fmt.Sprintf("Copied the department and %s from %s. A role is never copied. Take out any smart group: iSpring fills those itself.", plural.Of(len(groups), "group"), clip(colleague, 80))
	f.Account.Department, f.Account.Groups = department, groups
	f.refills++
}

// View draws the form. An input that was there stays, with what it holds, unless the role has no use for it.
func (f *Form) View(dir *directory.Snapshot) slack.ModalViewRequest {
	var body blocks
	if f.Replaces.ID != "" {
		body = append(body, aside(fmt.Sprintf("This makes a new request in place of #%d, and needs fresh approval.", f.Replaces.Number)))
	}
	if f.denial != "" {
		body = append(body, quote(f.denial))
	}
	if f.Notice != "" {
		body = append(body, quote("⚠️ "+f.Notice))
	}
	title, submit, inputs := wordingOf(f.AsksFor()).form(f, dir)

	m := formMemory{Origin: f.Origin, Subject: f.Subject, Denial: clip(f.denial, rememberedDenial), More: f.more, Refills: f.refills, Copied: f.copied, LearnerToo: f.Account.LearnerToo}
	for _, ref := range f.Account.Manages[:min(len(f.Account.Manages), request.MaxRefs)] {
		m.Manages = append(m.Manages, ref.ID)
	}
	metadata, _ := json.Marshal(m) // strings and numbers only
	return modal(title, submit, SubmitAccount, string(metadata), append(body, inputs...))
}

func newAccountForm(f *Form, dir *directory.Snapshot) (title, submit string, body blocks) {
	// What must be filled in comes first, so that it is on a laptop's screen without scrolling.
	profile := f.profileInputs(dir.Fields())
	department := input(f.refilled(request.InputDepartment), "Department", "", required, picker(pickDepartment, dir.Departments, f.Account.Department))
	body = slices.Concat(profile.needed, blocks{department, reasonInput(f.Reason, reasonHint)}, f.roleInputs(dir), blocks{f.sameAsInput()})

	if f.more {
		body = append(body, slack.NewDividerBlock())
	}
	body = append(body, profile.login...)
	if f.more || len(f.Account.Groups) > 0 || f.present[request.InputGroups] != nil {
		body = append(body, input(f.refilled(request.InputGroups), "Groups", "", optional, multiPicker(pickGroup, dir.Groups, f.Account.Groups)))
	}
	if f.more {
		body = slices.Concat(body, f.optionInputs(), profile.extra)
	} else {
		body = append(append(body, profile.extra...), slack.NewSectionBlock(markup("Login, groups, dates, invitation and more"), nil,
			slack.NewAccessory(button("More options", MoreOptions, Target{}))))
	}
	return "New iSpring account", "Request", body
}

func (f *Form) refilled(name string) string { return name + refillMark + strconv.Itoa(f.refills) }

// profileBlocks are the inputs of the profile fields that are on show.
type profileBlocks struct{ needed, login, extra blocks }

func (f *Form) profileInputs(fields []request.Field) (p profileBlocks) {
	login := f.Account.Login
	if login == f.Account.Email && f.present == nil {
		login = ""
	}
	onShow := func(name, value string) bool { return f.more || value != "" || f.present[name] != nil }
	hasLogin := onShow(request.FieldLogin, login)
	for _, field := range fields {
		switch value := f.Account.Value(field.Name); {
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
	p.extra = p.extra[:min(len(p.extra), max(maxProfileInputs-len(p.needed), 0))]
	return p
}

// emailInput is optional only while there is a Login input to fill in instead.
func emailInput(field request.Field, value string, hasLogin bool) slack.Block {
	box := textBox(value, request.MaxValue)
	switch {
	case field.Required:
	case hasLogin:
		return input(field.Name, field.Label, "The invitation goes here. For someone with no address, fill in Login below.", optional, box)
	default:
		box.Placeholder = plain("No address? Give a login under More options", 150)
	}
	return input(field.Name, field.Label, "", required, box)
}

func profileInput(field request.Field, value string) slack.Block {
	var element slack.BlockElement = textBox(field.Typed(value), request.MaxValue)
	unfit := func(c request.Ref) bool { return c.ID == "" || len(c.ID) > 150 }
	if field.Type == request.FieldBirthdate {
		element = calendar(value)
	} else if n := len(field.Choices); n > 0 && n <= 100 && !slices.ContainsFunc(field.Choices, unfit) {
		element = dropDown(typed, "Choose", field.Choices, value)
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
	return input(inputSameAs, "Same as", f.copied, optional, colleague).WithDispatchAction(true)
}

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
		body = append(body, input(f.refilled(request.InputManages), "Manages", "The departments that they will manage.", !role.MustManage(), multiPicker(pickDepartment, dir.Departments, a.Manages)))
	}
	if role.Administrative() {
		body = append(body, input(f.refilled(request.InputLearnerToo), "Learner too", "", optional,
			checkboxes([]request.Ref{{ID: "yes", Name: "Also give the Learner role, so that they can take courses"}}, a.LearnerToo)))
	}
	return body
}

func (f *Form) optionInputs() blocks {
	a := &f.Account
	return blocks{
		input(request.InputStart, "Start date", "The account is created, and the invitation sent, that morning.", optional, calendar(f.Start)),
		input(request.InputEnd, "End date", "The account is deactivated after that day.", optional, calendar(f.End)),
		input(request.InputInviteBy, "Invite by", "Email applies only if there is an address. With no invitation and no password, the bot makes a password and shows it to you.",
			optional, checkboxes([]request.Ref{{ID: byEmail, Name: "Email"}, {ID: bySMS, Name: "SMS"}}, a.ByEmail, a.BySMS)),
		input(request.InputEmailText, "Invitation text", "", optional, textArea(cmp.Or(a.EmailText, request.DefaultEmailText), request.MaxText)),
		input(request.InputSMSText, "SMS text", "", optional, textArea(cmp.Or(a.SMSText, request.DefaultSMSText), request.MaxSMSText)),
		// What was typed stays in Slack's own copy of the view, and is never sent back.
		input(request.InputPassword, "Password", "Slack does not mask this field: anyone who sees your screen can read it. Use 8 or more characters, with a capital, a small letter and a digit.",
			optional, textBox("", request.MaxPassword)),
	}
}
