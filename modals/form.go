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
		a.Manages = refsOf(m.Manages)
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

// refilled returns the block ID of an input whose value the bot may replace. See refillMark.
func (f *Form) refilled(name string) string { return name + refillMark + strconv.Itoa(f.refills) }
