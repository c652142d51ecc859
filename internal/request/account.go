// Package request holds requests, their items and actions, validation, the approval policy and the state
// machine. It does no I/O and knows nothing of Slack, SOAP or SQL. The JSON tags are the stored format.
package request

import (
	"cmp"
	"strings"
)

// Ref names a department or a group. A department's name is its whole path.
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

// Without either, the person sets a password through the invitation.
const (
	Typed     PasswordSource = "typed"
	Generated PasswordSource = "generated"
)

// Account is one person's values in iSpring.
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

// whoAndWhere is as much of the account as names it in a message.
func (a *Account) whoAndWhere() Account {
	short := Account{Login: a.Login, Email: a.Email, Department: a.Department, Role: a.Role, OtherRoles: a.OtherRoles, LearnerToo: a.LearnerToo, Manages: a.Manages, Forgotten: a.Forgotten}
	for _, v := range a.Values {
		if v.Name == FieldFirstName || v.Name == FieldLastName {
			short.Values = append(short.Values, v)
		}
	}
	return short
}
