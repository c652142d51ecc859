package request

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Limits on what can be asked for. They keep every value within one card, which must show them all.
const (
	MaxValue    = 255  // characters in a profile value
	MaxText     = 1000 // characters in a reason, or an invitation by email
	MaxSMSText  = 300
	MaxPassword = 100
	MaxRefs     = 20   // groups, courses, or departments to manage
	maxAllText  = 7000 // characters in all of one account's values together
	minPassword = 8
)

// The invitation texts that are sent when the requester writes none.
const (
	DefaultEmailText = "Welcome! An account has been created for you on our learning portal. Use the details in this message to sign in."
	DefaultSMSText   = "Your learning portal account is ready. Sign in with these details:"
)

// Prepare cleans the account, fills in defaults and the catalog's names, and returns every problem
// that remains. Department, Role, Manages, Groups and Courses need only their IDs. It can be run again.
func (a *Account) Prepare(c Catalog) Problems {
	var p Problems
	a.prepareLoginAndEmail(&p)
	a.prepareProfile(c.Fields(), &p)
	a.prepareRole(c, &p)
	if ref, ok := c.Department(a.Department.ID); ok {
		a.Department = ref
	} else if a.Department.ID == "" {
		p.add(InputDepartment, "Choose a department.")
	} else {
		p.add(InputDepartment, "That department is no longer in iSpring. Choose another.")
	}
	a.Groups = resolve(a.Groups, c.Group, InputGroups, "group", &p)
	p = append(p, a.PrepareCourses(c)...)
	a.prepareSignIn(c.Fields(), &p)
	a.checkSize(&p)
	return p
}

// prepareLoginAndEmail cleans and checks both. An account with no login gets its address as one.
func (a *Account) prepareLoginAndEmail(p *Problems) {
	a.Email = CleanEmail(a.Email)
	a.Login = cmp.Or(CleanLogin(a.Login), a.Email)
	if address := CleanEmail(a.Login); ValidEmail(address) {
		a.Login = address
	}
	if text := checkSpelling(a.Email); text != "" {
		p.add(FieldEmail, text)
	} else if a.Email != "" && !ValidEmail(a.Email) {
		p.add(FieldEmail, "This is not an email address. Write one address, like name@example.com.")
	}
	switch {
	case a.Login == "":
		p.add(FieldEmail, "Give an email address, or a login for someone who has none.")
	case a.Login == a.Email:
		// It has just been checked as an address.
	case strings.Contains(a.Login, " "):
		p.add(FieldLogin, "A login cannot contain spaces. Use a dot or a hyphen instead.")
	default:
		if text := checkSpelling(a.Login); text != "" {
			p.add(FieldLogin, text)
		}
	}
}

// prepareProfile cleans and checks the value of each of iSpring's fields, and puts the values in the fields' order.
func (a *Account) prepareProfile(fields []Field, p *Problems) {
	var values []Value
	for _, f := range fields {
		text := Clean(a.Value(f.Name))
		switch {
		case text == "" && f.Required:
			p.add(f.Name, f.Label+" is required by iSpring. Fill it in.")
		case utf8.RuneCountInString(text) > MaxValue:
			p.add(f.Name, tooLong(f.Label, MaxValue))
		case text != "":
			text = f.prepare(text, p)
		}
		if text != "" && f.Name != FieldLogin && f.Name != FieldEmail {
			values = append(values, Value{Name: f.Name, Label: f.Label, Text: text, Shown: f.choiceName(text)})
		}
	}
	for _, v := range a.Values {
		if Clean(v.Text) != "" && !slices.ContainsFunc(fields, func(f Field) bool { return f.Name == v.Name }) {
			p.add(v.Name, fmt.Sprintf("iSpring no longer has the field %s. Leave it out.", cmp.Or(v.Label, v.Name)))
		}
	}
	a.Values = values
}

func (f Field) prepare(text string, p *Problems) string {
	switch {
	case f.Type == FieldPhone:
		return cleanPhone(text)
	case f.Type == FieldBirthdate:
		if _, err := time.Parse(time.DateOnly, text); err != nil {
			p.add(f.Name, "Write the date as year-month-day, like 1990-04-23.")
		}
	case len(f.Choices) > 0:
		if id, ok := f.choiceID(text); ok {
			return id
		}
		p.add(f.Name, f.notAChoice())
	}
	return text
}

func (a *Account) prepareRole(c Catalog, p *Problems) {
	role, ok := c.Role(a.Role.Key())
	if !ok {
		p.add(InputRole, "That role is no longer in iSpring. Choose another.")
		return
	}
	a.Role = role
	if !role.MayManage() {
		a.Manages = nil
	}
	if role.MustManage() && len(a.Manages) == 0 {
		p.add(InputManages, "Choose the departments that this "+role.Name+" will manage.")
	}
	a.Manages = resolve(a.Manages, c.Department, InputManages, "department", p)

	a.LearnerToo = a.LearnerToo && role.Administrative()
	a.LearnerRoleID = ""
	if a.LearnerToo {
		learner, _ := c.Role("")
		a.LearnerRoleID = learner.ID
		if learner.ID == "" || role.ID == "" {
			p.add(InputLearnerToo, "Two roles need their IDs, which iSpring will not list. Go without Learner too, or ask IT to set ISPRING_ROLES.")
		}
	}
}

// resolve gives each ref its name from the catalog, and drops repeats. what is the word for one in a problem's text.
func resolve(refs []Ref, find func(string) (Ref, bool), input, what string, p *Problems) []Ref {
	if len(refs) > MaxRefs {
		p.add(input, fmt.Sprintf("Choose at most %d %ss.", MaxRefs, what))
	}
	var resolved []Ref
	for _, ref := range refs {
		found, ok := find(ref.ID)
		if !ok {
			p.add(input, fmt.Sprintf("The %s %s is no longer in iSpring. Remove it.", what, cmp.Or(ref.Name, ref.ID)))
			found = ref
		}
		if !slices.Contains(resolved, found) {
			resolved = append(resolved, found)
		}
	}
	return resolved
}

// prepareSignIn settles how the person gets in. Whoever can sign in holds the role, so an
// administrative account is reached through its mailbox alone.
func (a *Account) prepareSignIn(fields []Field, p *Problems) {
	a.ByEmail = a.ByEmail && a.Email != ""
	a.EmailText = invitation(a.ByEmail, a.EmailText, DefaultEmailText)
	a.SMSText = invitation(a.BySMS, a.SMSText, DefaultSMSText)
	a.Password = strings.TrimFunc(a.Password, func(r rune) bool { return unicode.IsSpace(r) || invisible(r) })

	// A role with no Kind was not found, and prepareRole has reported that.
	if a.Role.Administrative() && a.Role.Kind != "" {
		a.checkInvitedByEmailOnly(p)
		return
	}
	if a.BySMS {
		a.checkPhoneForSMS(fields, p)
	}
	a.preparePassword(p)
}

func (a *Account) checkInvitedByEmailOnly(p *Problems) {
	const why = "An administrative role is invited by email only. "
	if a.Email == "" {
		p.add(FieldEmail, why+"Give the person's address.")
	} else if !a.ByEmail || a.BySMS {
		p.add(InputInviteBy, why+"Tick Email and nothing else.")
	}
	if a.Password != "" {
		p.add(InputPassword, why+"Leave the password empty.")
	}
}

func (a *Account) checkPhoneForSMS(fields []Field, p *Problems) {
	at := slices.IndexFunc(fields, func(f Field) bool { return f.Type == FieldPhone })
	if at < 0 {
		p.add(InputInviteBy, "This iSpring account has no phone field, so it cannot send an SMS. Untick SMS.")
	} else if !e164.MatchString(a.Value(fields[at].Name)) {
		p.add(fields[at].Name, "An SMS needs a mobile number with its country code, like +44 7700 900123.")
	}
}

// preparePassword checks a typed password. With none and no invitation, nobody could sign in, so the bot is to generate one.
func (a *Account) preparePassword(p *Problems) {
	if a.Password != "" && a.PasswordSource != Generated {
		a.PasswordSource = Typed
		if text := weakness(a.Password, a.Login); text != "" {
			p.add(InputPassword, text)
		}
	} else if a.PasswordSource == "" && !a.ByEmail && !a.BySMS {
		a.PasswordSource = Generated
	}
}

// invitation returns the text to send: the requester's own, or else fallback. It is empty if none is sent.
func invitation(sent bool, text, fallback string) string {
	if !sent {
		return ""
	}
	return cmp.Or(cleanLines(text), fallback)
}

// weakness says what is wrong with a password, or returns "". The organisation's password policy cannot be read from
// iSpring, so it applies iSpring's "strong" policy and a little more.
func weakness(password, login string) string {
	has := func(low, high rune) bool {
		return strings.ContainsFunc(password, func(r rune) bool { return r >= low && r <= high })
	}
	hasEachKind := has('a', 'z') && has('A', 'Z') && has('0', '9')
	switch {
	case has(0, ' '-1) || has('~'+1, unicode.MaxRune):
		return "Use only Latin letters, digits and punctuation."
	case len(password) > MaxPassword:
		return tooLong("The password", MaxPassword)
	case len(password) < minPassword || !hasEachKind:
		return fmt.Sprintf("Use at least %d characters, with a capital, a small letter and a digit. Or leave it empty.", minPassword)
	case strings.EqualFold(password, login):
		return "The password cannot be the login. Choose another, or leave it empty."
	}
	return ""
}

func (a *Account) checkSize(p *Problems) {
	if utf8.RuneCountInString(a.EmailText) > MaxText {
		p.add(InputEmailText, tooLong("The invitation text", MaxText))
	}
	if utf8.RuneCountInString(a.SMSText) > MaxSMSText {
		p.add(InputSMSText, tooLong("The SMS text", MaxSMSText))
	}
	size := Length(a.EmailText) + Length(a.SMSText) + Length(a.Department.Name) + Length(Names(a.Groups)) + Length(Names(a.Manages))
	size += Length(Names(a.Courses))
	size += 2 * strings.Count(a.EmailText+a.SMSText, "\n") // a card marks each further line
	for _, v := range a.Values {
		size += Length(v.Label) + Length(v.Text)
	}
	if size > maxAllText {
		p.add(InputReason, fmt.Sprintf("All the values together pass %d characters, more than approvers can be shown. Shorten some, or choose fewer groups or courses.", maxAllText))
	}
}

func tooLong(what string, limit int) string {
	return fmt.Sprintf("%s is too long. Keep it to %d characters.", what, limit)
}

// CheckReason cleans a reason, and returns what is wrong with it.
func CheckReason(reason string) (string, Problems) {
	reason = cleanLines(reason)
	switch {
	case reason == "":
		return reason, Problems{{InputReason, "Give a reason in a few words."}}
	case utf8.RuneCountInString(reason) > MaxText:
		return reason, Problems{{InputReason, tooLong("The reason", MaxText)}}
	}
	return reason, nil
}

// Taken says who has a login or an address. The zero value means that it is free.
type Taken struct {
	// Exists is set when an iSpring account has it.
	Exists bool
	// Inactive is set when that account is deactivated.
	Inactive bool
	// Request is the number of an open request that asks for it.
	Request int64
}

// Conflicts reports a login or an address that an account or another request has already. The arguments say who has a's
// login, and who has its address.
func (a *Account) Conflicts(login, email Taken) Problems {
	var p Problems
	say := func(input, what string, taken Taken, advice string) {
		if taken.Exists {
			p.add(input, "An iSpring account with this "+what+" already exists. "+advice)
		} else if taken.Request != 0 {
			p.add(input, fmt.Sprintf("This %s is already asked for in request #%d. Wait for that one, or have it cancelled.", what, taken.Request))
		}
	}
	say(FieldEmail, "address", email, "The person can sign in with it, or IT can reactivate it.")
	if a.Login != a.Email {
		say(FieldLogin, "login", login, "If that is someone else, choose another login.")
	} else if email == (Taken{}) {
		say(FieldLogin, "login (the email address)", login, "If that is someone else, choose another login.")
	}
	return p
}
