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
	// rememberedDenial is how much of a denial's reason is kept in the metadata, so that it is still shown after a redraw.
	rememberedDenial = 220
	// byEmail and bySMS are the values of the "Invite by" checkboxes.
	byEmail, bySMS = "email", "sms"
)

// Origin is where a form came from. It travels in the view's metadata.
type Origin struct {
	// Channel is where the command was typed; it is empty for a direct message.
	Channel string `json:"channel,omitempty"`
	// Replaces is the request that is being edited.
	Replaces request.Link `json:"replaces,omitzero"`
}

// Form is the modal in which someone asks for an action on one account, together with what they have entered.
// Subject says which action that is, and the action's wording supplies the inputs.
//
// The bot keeps nothing about an open form. A handler starts one with NewForm, FormFor or EditForm, or recovers it
// from Slack's view with ReadForm. It then changes the form, and draws it with View.
type Form struct {
	Origin
	Subject
	// Existing is the account that Subject.UserID names. ReadForm does no I/O, so its caller must set this.
	Existing           *request.Existing
	Account            request.Account
	Reason, Start, End string
	// Notice is a warning that is shown at the top, until the next redraw.
	Notice string
	// Doubts and Presets are shown in the form for a new account. The caller sets them before each View.
	Doubts  request.Doubts
	Presets request.Presets
	// Preset is the ID of the preset that is chosen.
	Preset string

	// doubtsShown is the doubtsKey of the view that ReadForm read.
	doubtsShown string
	// denial says why the request that is being edited was denied.
	denial string
	// expanded is set once the inputs behind "More options" are shown.
	expanded bool
	// refills counts how often the bot has replaced what the inputs hold. See refillMark.
	refills int
	// reasonRefills is the same for the Reason alone, which only a preset fills in.
	reasonRefills int
	// sameAs is the Slack member chosen under "Same as", and copiedNote says what was copied from their account.
	sameAs, copiedNote string
	// present holds the inputs of the view that ReadForm read. It is nil for a form that has not been shown yet.
	present state
}

// formMemory is the part of a Form that no input holds. It is stored as JSON in the view's metadata.
type formMemory struct {
	Origin
	Subject
	Denial        string `json:"denial,omitempty"`
	More          bool   `json:"more,omitempty"`
	Refills       int    `json:"refills,omitempty"`
	ReasonRefills int    `json:"reason_refills,omitempty"`
	Copied        string `json:"copied,omitempty"`
	Doubts        string `json:"doubts,omitempty"`
	// Preset is kept for the form of a returner, which has no input for it.
	Preset string `json:"preset,omitempty"`
	// Some roles hide these two inputs. Their values are kept in case the person goes back to a role that has them.
	Manages    []string `json:"manages,omitempty"`
	LearnerToo bool     `json:"learner_too,omitempty"`
}

// NewForm returns an empty form for a new account. channel is where the command was typed, if anywhere.
func NewForm(channel string) *Form {
	return &Form{Origin: Origin{Channel: channel}, Account: request.Account{ByEmail: true}}
}

// EditForm returns a form with the values of an earlier request for a new account, except for its password.
func EditForm(d request.Detail) *Form {
	a, dates := d.Items[0].Account, d.Items[0].Dates
	f := &Form{
		Origin:  Origin{Channel: d.Channel, Replaces: d.Link()},
		Account: a,
		Reason:  d.Reason,
		Start:   dates.Start,
		End:     dates.End,
		denial:  denialOf(d.Request),
	}
	// With no address, nobody chose to turn email off. It is ticked again in case an address is added.
	f.Account.ByEmail = a.ByEmail || a.Email == ""

	ownEmailText := a.EmailText != "" && a.EmailText != request.DefaultEmailText
	unusualInvitation := a.BySMS || !f.Account.ByEmail || ownEmailText
	typedPassword := a.PasswordSource == request.Typed
	f.expanded = unusualInvitation || typedPassword || f.End != ""
	if typedPassword {
		f.Notice = "The password is not carried over. Type it again if you want one."
	}
	return f
}

func (f *Form) hasDates() bool { return f.Start != "" || f.End != "" }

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

// ReadForm recovers a form from its view's metadata and the values of its inputs. It validates nothing.
func ReadForm(metadata string, values slack.ViewState, dir *directory.Snapshot) *Form {
	var m formMemory
	_ = json.Unmarshal([]byte(metadata), &m) // The bot wrote it. If it cannot be read, the form is treated as new.
	s := readState(values)
	preset := m.Preset
	if s[request.InputPreset] != nil {
		preset = s.text(request.InputPreset)
	}
	return &Form{
		Origin:        m.Origin,
		Subject:       m.Subject,
		Account:       readAccount(s, m, dir),
		Reason:        s.text(request.InputReason),
		Start:         s.text(request.InputStart),
		End:           s.text(request.InputEnd),
		denial:        m.Denial,
		expanded:      m.More,
		refills:       m.Refills,
		sameAs:        s.text(inputSameAs),
		copiedNote:    m.Copied,
		doubtsShown:   m.Doubts,
		Preset:        preset,
		reasonRefills: m.ReasonRefills,
		present:       s,
	}
}

// readAccount reads an account's values from the inputs, and from m for the inputs that the role has hidden.
func readAccount(s state, m formMemory, dir *directory.Snapshot) (a request.Account) {
	for _, field := range dir.Fields() {
		a.Set(field.Name, s.text(field.Name))
	}
	a.Department.ID = s.text(request.InputDepartment)
	a.Role.ID = s.text(request.InputRole)
	a.Groups = s.refs(request.InputGroups)
	a.Courses = s.refs(request.InputCourses)
	a.DueDays = request.ParseDueDays(s.text(request.InputDueDays))

	a.Manages = s.refs(request.InputManages)
	if s[request.InputManages] == nil {
		for _, id := range m.Manages {
			a.Manages = append(a.Manages, request.Ref{ID: id})
		}
	}
	a.LearnerToo = len(s.refs(request.InputLearnerToo)) > 0
	if s[request.InputLearnerToo] == nil {
		a.LearnerToo = m.LearnerToo
	}

	// Until "Invite by" is shown, the invitation goes by email.
	invite := s.refs(request.InputInviteBy)
	a.ByEmail = s[request.InputInviteBy] == nil || slices.Contains(invite, request.Ref{ID: byEmail})
	a.BySMS = slices.Contains(invite, request.Ref{ID: bySMS})
	a.EmailText = s.text(request.InputEmailText)
	a.SMSText = s.text(request.InputSMSText)
	a.Password = s.text(request.InputPassword)
	return a
}

// AsksFor returns the action that the form asks for. The form for a new account leaves Subject.Action empty.
func (f *Form) AsksFor() request.Action { return cmp.Or(f.Action, request.Create) }

// Shows reports whether the view that the form was read from warned of exactly these doubts.
func (f *Form) Shows(doubts request.Doubts) bool { return f.doubtsShown == doubtsKey(doubts) }

// doubtsKey stands for the doubts about one account in the view's metadata. It is empty if there are none.
func doubtsKey(d request.Doubts) string {
	if !d.Any() {
		return ""
	}
	return fmt.Sprintf("%d,%d", d.Namesakes.Count, d.LeftSlack.Count)
}

// Expand reveals the optional inputs.
func (f *Form) Expand() { f.expanded = true }

// Copy fills in a colleague's department and groups. With no department, it says that there is nothing to copy.
func (f *Form) Copy(colleague string, department request.Ref, groups []request.Ref) {
	if department.ID == "" {
		f.copiedNote = "No iSpring account was found for " + clip(colleague, 80) + ". Choose the department yourself."
		return
	}
	f.copiedNote = fmt.Sprintf("Copied the department and %s from %s. A role is never copied. Take out any smart group: iSpring fills those itself.", plural.Of(len(groups), "group"), clip(colleague, 80))
	f.Account.Department, f.Account.Groups = department, groups
	f.refills++
}

// View draws the form. An input that was already shown keeps its place and its value, unless the chosen role has
// no use for it.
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
	return modal(title, submit, SubmitAccount, f.metadata(), append(body, inputs...))
}

// metadata encodes the form's formMemory.
func (f *Form) metadata() string {
	m := formMemory{
		Origin:        f.Origin,
		Subject:       f.Subject,
		Denial:        clip(f.denial, rememberedDenial),
		More:          f.expanded,
		Refills:       f.refills,
		Copied:        f.copiedNote,
		Doubts:        doubtsKey(f.Doubts),
		ReasonRefills: f.reasonRefills,
		Preset:        f.Preset,
		LearnerToo:    f.Account.LearnerToo,
	}
	for _, ref := range f.Account.Manages[:min(len(f.Account.Manages), request.MaxRefs)] {
		m.Manages = append(m.Manages, ref.ID)
	}
	metadata, _ := json.Marshal(m) // Strings and numbers always marshal.
	return string(metadata)
}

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

// refilled returns the block ID of an input whose value the bot may replace. See refillMark.
func (f *Form) refilled(name string) string { return name + refillMark + strconv.Itoa(f.refills) }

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
		body = append(body, input(f.refilled(request.InputManages), "Manages", "The departments that they will manage.", !role.MustManage(), multiPicker(pickDepartment, dir.Departments, a.Manages)))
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
