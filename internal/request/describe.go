package request

import (
	"slices"
	"strings"
)

// Facts lists everything that will be sent for an account, labelled for people. Of a password it says only that one is set.
func (a *Account) Facts() []Value {
	var names, otherFields []Value
	for _, v := range a.Values {
		if v.Name == FieldFirstName || v.Name == FieldLastName {
			names = append(names, v)
		} else {
			otherFields = append(otherFields, v)
		}
	}
	signIn := []Value{
		{Name: FieldLogin, Label: "Login", Text: a.Login},
		{Name: FieldEmail, Label: "Email", Text: a.Email},
	}
	passwordTexts := map[PasswordSource]string{Typed: "Set by the requester", Generated: "Made by the bot"}
	settings := []Value{
		{Name: InputDepartment, Label: "Department", Text: a.Department.Name},
		{Name: InputRole, Label: "Role", Text: a.RoleName()},
		{Name: InputManages, Label: "Manages", Text: a.ManagesText()},
		{Name: InputGroups, Label: "Groups", Text: Names(a.Groups)},
	}
	invitation := []Value{
		{Name: InputEmailText, Label: "Invitation by email", Text: a.EmailText},
		{Name: InputSMSText, Label: "Invitation by SMS", Text: a.SMSText},
		{Name: InputPassword, Label: "Password", Text: passwordTexts[a.PasswordSource]},
	}
	facts := slices.Concat(names, signIn, otherFields, settings, a.courseFacts(), invitation)
	return slices.DeleteFunc(facts, func(v Value) bool { return v.Text == "" })
}

// WhoSignsIn names everyone who will be able to sign in to the account.
func (a *Account) WhoSignsIn() string {
	var who []string
	if a.Email != "" {
		// An address that gets no invitation can still reset the password.
		who = append(who, "whoever reads "+a.Email)
	}
	if a.BySMS {
		who = append(who, "whoever gets the SMS")
	}
	switch a.PasswordSource {
	case Typed:
		who = append(who, "the requester, who typed the password")
	case Generated:
		who = append(who, "the requester, who will be shown the password")
	}
	return strings.Join(who, ", and ")
}

// identity lists the facts that say which account is meant.
func (it *Item) identity() []Value {
	short := it.brief()
	return short.Facts()
}
