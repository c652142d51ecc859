package request

import "slices"

// Facts lists everything that will be sent for an account, labelled for people. Of a password it says only that one is set.
func (a *Account) Facts() []Value {
	facts := []Value{{Name: FieldLogin, Label: "Login", Text: a.Login}, {Name: FieldEmail, Label: "Email", Text: a.Email}}
	at := 0
	for _, v := range a.Values {
		if v.Name == FieldFirstName || v.Name == FieldLastName {
			facts = slices.Insert(facts, at, v)
			at++
		} else {
			facts = append(facts, v)
		}
	}
	password := map[PasswordSource]string{Typed: "Set by the requester", Generated: "Made by the bot"}[a.PasswordSource]
	facts = append(facts,
		Value{Name: InputDepartment, Label: "Department", Text: a.Department.Name}, Value{Name: InputRole, Label: "Role", Text: a.RoleName()},
		Value{Name: InputManages, Label: "Manages", Text: a.ManagesText()}, Value{Name: InputGroups, Label: "Groups", Text: Names(a.Groups)},
		Value{Name: InputEmailText, Label: "Invitation by email", Text: a.EmailText}, Value{Name: InputSMSText, Label: "Invitation by SMS", Text: a.SMSText},
		Value{Name: InputPassword, Label: "Password", Text: password})
	return slices.DeleteFunc(facts, func(v Value) bool { return v.Text == "" })
}

// WhoSignsIn names everyone who will be able to sign in to the account.
func (a *Account) WhoSignsIn() string {
	var who string
	add := func(yes bool, text string) {
		if yes && who != "" {
			who += ", and "
		}
		if yes {
			who += text
		}
	}
	// An address that gets no invitation can still reset the password.
	add(a.Email != "", "whoever reads "+a.Email)
	add(a.BySMS, "whoever gets the SMS")
	add(a.PasswordSource == Typed, "the requester, who typed the password")
	add(a.PasswordSource == Generated, "the requester, who will be shown the password")
	return who
}

// identity lists the facts that say which account is meant.
func (it *Item) identity() []Value {
	short := it.whoAndWhere()
	return short.Facts()
}
