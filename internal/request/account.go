// Package request holds the rules for requests: what can be asked for, who may approve it, and how it moves from one
// state to the next.
//
// A Request is what people approve. It has one Action, such as Create, and one Item for each account that it is about.
// Start with request.go, item.go and state.go. The steps of a request's life are in submit.go, decide.go, run.go,
// progress.go and timers.go. What differs from one action to another is in the file of that action's name.
//
// The package does no I/O and knows nothing of Slack, SOAP or SQL: package workflow loads a request, calls one of
// these methods, and stores the result. The JSON tags are the stored format.
package request

import (
	"cmp"
	"strings"
)

// Ref names a department, a group or a course. A department's name is its whole path.
type Ref struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Names joins the names of refs for display.
func Names(refs []Ref) string {
	names := make([]string, len(refs))
	for i, ref := range refs {
		names[i] = ref.Name
	}
	return strings.Join(names, "; ")
}

// IDs lists the IDs of refs.
func IDs(refs []Ref) []string {
	var ids []string
	for _, ref := range refs {
		ids = append(ids, ref.ID)
	}
	return ids
}

// Value is the content of one profile field other than login and email.
type Value struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	Text  string `json:"text"`
	// Shown is the name of the choice whose ID is Text, for a drop-down or a country.
	Shown string `json:"shown,omitempty"`
}

// PasswordSource says where an account's password came from.
type PasswordSource string

// The sources of a password. An account with neither has none, and the person sets one through the invitation.
const (
	Typed     PasswordSource = "typed"
	Generated PasswordSource = "generated"
)

// Account is one person's values in iSpring: their login and profile, their department, roles and groups, and how they
// are invited. In an Item it is what is asked for, and in an Existing it is what iSpring has.
type Account struct {
	Login      string  `json:"login"`
	Email      string  `json:"email,omitempty"`
	Values     []Value `json:"values,omitempty"`
	Department Ref     `json:"department"`
	// Role is the strongest of the account's roles, and Manages are the departments that it manages.
	Role Role `json:"role"`
	// OtherRoles are an existing account's further administrative roles, the strongest first. No form offers them.
	OtherRoles []HeldRole `json:"other_roles,omitempty"`
	// LearnerToo adds the Learner role, whose ID Prepare puts in LearnerRoleID.
	LearnerToo    bool   `json:"learner_too,omitempty"`
	LearnerRoleID string `json:"learner_role_id,omitempty"`
	Manages       []Ref  `json:"manages,omitempty"`
	Groups        []Ref  `json:"groups,omitempty"`
	ByEmail       bool   `json:"by_email,omitempty"`
	EmailText     string `json:"email_text,omitempty"`
	BySMS         bool   `json:"by_sms,omitempty"`
	SMSText       string `json:"sms_text,omitempty"`
	// Courses are the courses and learning tracks in which to enrol the person, and DueDays is the time that they get
	// for them, or 0. An Existing has neither, since a request only ever adds enrolments.
	Courses []Ref `json:"courses,omitempty"`
	DueDays int   `json:"due_days,omitempty"`
	// Password is stored apart, encrypted, and loaded only where it is needed.
	Password       string         `json:"-"`
	PasswordSource PasswordSource `json:"password_source,omitempty"`
	// Own and Outside flag an address that is the requester's, or not the organisation's.
	Own     bool `json:"own,omitempty"`
	Outside bool `json:"outside,omitempty"`

	// Forgotten is set once the personal values have been erased.
	Forgotten bool `json:"forgotten,omitempty"`
}

// Value returns the content of the named profile field, login and email included.
func (a *Account) Value(name string) string {
	switch name {
	case FieldLogin:
		return a.Login
	case FieldEmail:
		return a.Email
	}
	for _, v := range a.Values {
		if v.Name == name {
			return v.Text
		}
	}
	return ""
}

// Set stores the content of the named profile field, login and email included.
func (a *Account) Set(name, text string) {
	switch name {
	case FieldLogin:
		a.Login = text
		return
	case FieldEmail:
		a.Email = text
		return
	}
	for i := range a.Values {
		if a.Values[i].Name == name {
			a.Values[i].Text = text
			return
		}
	}
	a.Values = append(a.Values, Value{Name: name, Text: text})
}

// Name is the person's full name, or their login where they have none.
func (a *Account) Name() string {
	if a.Forgotten {
		return "(erased)"
	}
	return cmp.Or(strings.TrimSpace(a.Value(FieldFirstName)+" "+a.Value(FieldLastName)), a.Login)
}

// brief returns a copy with only what a message needs to name the account: name, login, address, department and roles.
func (a *Account) brief() Account {
	short := Account{
		Login: a.Login, Email: a.Email, Department: a.Department, Forgotten: a.Forgotten,
		Role: a.Role, OtherRoles: a.OtherRoles, LearnerToo: a.LearnerToo, Manages: a.Manages,
	}
	for _, v := range a.Values {
		if v.Name == FieldFirstName || v.Name == FieldLastName {
			short.Values = append(short.Values, v)
		}
	}
	return short
}
