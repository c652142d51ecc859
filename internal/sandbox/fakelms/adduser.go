package fakelms

import (
	"cmp"
	"net/http"
	"net/mail"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const maxPassword = 100

func addUserParameters() []shape {
	manages := optional("manageableDepartmentIds", many("id"))
	return []shape{
		optional("password"),
		optional("sendLoginEmail"), optional("invitationMessage"),
		optional("sendLoginSMS"), optional("invitationSMSMessage"),
		one("departmentId"), optional("role"), optional("roleId"),
		one("fields", many("field", one("name"), one("value"))),
		optional("groups", many("id")),
		manages,
		optional("roles", many("userRole", one("roleId"), manages, optional("roleType"))),
	}
}

func (s *Server) addUser(request *element, b Behaviour) reply {
	if b.BeforeAddUser != nil {
		b.BeforeAddUser(sentLogin(request))
	}
	if b.AddUserFault != nil {
		switch b.AddUserFault(sentLogin(request)) {
		case UnknownServerFault:
			return b.faultReply("SOAP-ENV:Server", fault{text: UnknownFaultText})
		case Unauthorized:
			return errorPage(http.StatusUnauthorized)
		case Dropped:
			return reply{outcome: "Connection dropped; nobody was created", failed: true}
		}
	}
	var (
		u             User
		refusal       *fault
		dropped, lost bool
		now           = s.now()
	)
	s.update(func() {
		live := &s.behaviour
		dropped = s.meetsFault(&live.DropAddUser, live.Random.DropAddUser)
		if dropped {
			return
		}
		u, refusal = s.create(request, now)
		if refusal == nil {
			lost = s.meetsFault(&live.LoseReplies, live.Random.LoseReply)
		}
	})
	switch {
	case dropped:
		return reply{outcome: "Connection dropped; nobody was created", failed: true}
	case refusal != nil:
		return b.refuse(*refusal)
	}
	if b.AfterAddUser != nil {
		b.AfterAddUser(u)
	}
	outcome := "Created " + u.Login
	if u.Inactive {
		outcome += " (inactive)"
	}
	if lost {
		return reply{outcome: outcome + ", but the reply was lost", failed: true}
	}
	return b.result("AddUserResult", outcome, func(w *writer) { w.leaf("userId", u.ID) })
}

func sentLogin(request *element) string {
	for _, field := range request.child("fields").all() {
		if strings.EqualFold(field.value("name"), "login") {
			return field.value("value")
		}
	}
	return ""
}

// create applies every rule and adds the user. The caller holds the lock.
func (s *Server) create(request *element, now time.Time) (User, *fault) {
	u := User{ID: randomID(), Added: now}
	for _, read := range []func(*element, *User) *fault{s.readProfile, s.readPlace, s.readRoles, s.readPassword, s.readInvitations} {
		if f := read(request, &u); f != nil {
			return User{}, f
		}
	}
	if text := s.users.clash(u); text != "" {
		return User{}, &fault{text: text}
	}
	if f := s.checkUniqueFields(u); f != nil {
		return User{}, f
	}
	if s.noFreeSeat() {
		if !s.behaviour.InactiveWhenFull {
			return User{}, &fault{text: noFreeSeats}
		}
		u.Inactive = true
	}
	s.users.add(u.clone())
	s.creations[strings.ToLower(u.Login)]++
	return u, nil
}

// noFreeSeat reports whether the plan has no free seat.
func (s *Server) noFreeSeat() bool {
	limitReached := s.behaviour.Seats > 0 && s.users.active >= s.behaviour.Seats
	return s.behaviour.NoFreeSeats || limitReached
}

func (s *Server) readProfile(request *element, u *User) *fault {
	values := map[string]string{}
	for _, sent := range request.child("fields").all() {
		field, known := s.catalogue.field(sent.value("name"))
		if !known {
			return wrong("no profile field is called %q", sent.value("name"))
		}
		if _, twice := values[field.Name]; twice {
			return wrong("the field %s is sent twice", field.Name)
		}
		value := sent.value("value")
		if value != "" && len(field.Choices) > 0 && !slices.ContainsFunc(field.Choices, func(c Choice) bool { return c.ID == value }) {
			return wrong("%q is not the ID of one of the choices of %s", value, field.Name)
		}
		values[field.Name] = value
	}
	if strings.TrimSpace(values["login"]) == "" {
		return wrong("the field login is required")
	}
	// An update keeps the values that it does not send. A new user has none.
	for name, kept := range u.profile() {
		if _, sent := values[name]; !sent && kept != "" {
			values[name] = kept
		}
	}
	for _, field := range s.catalogue.fields {
		if field.Required && field.Type != "country" && strings.TrimSpace(values[field.Name]) == "" {
			return wrong("the field %s is required", field.Name)
		}
	}
	u.Login, u.Email, u.Fields = values["login"], values["email"], values
	delete(values, "login")
	delete(values, "email")
	if address, err := mail.ParseAddress(u.Email); u.Email != "" && (err != nil || address.Address != u.Email) {
		return wrong("%q is not an email address", u.Email)
	}
	return nil
}

func (s *Server) checkUniqueFields(u User) *fault {
	for _, field := range s.catalogue.fields {
		value := u.Fields[field.Name]
		same := func(other User) bool { return other.ID != u.ID && strings.EqualFold(other.Fields[field.Name], value) }
		if field.Unique && value != "" && slices.ContainsFunc(s.users.all, same) {
			return notUnique(field.Name, value)
		}
	}
	return nil
}

// readPlace reads the department and the groups.
func (s *Server) readPlace(request *element, u *User) *fault {
	u.DepartmentID, u.GroupIDs = request.value("departmentId"), request.list("groups")
	if !s.catalogue.hasDepartment(u.DepartmentID) {
		return wrong("no department has the ID %q", u.DepartmentID)
	}
	for _, id := range u.GroupIDs {
		switch group, known := s.catalogue.group(id); {
		case !known:
			return wrong("no group has the ID %q", id)
		case group.Smart:
			return wrong("%s is a smart group, which nobody can be added to", group.Name)
		}
	}
	return nil
}

func (s *Server) readPassword(request *element, u *User) *fault {
	if request.child("password") == nil {
		return nil
	}
	u.Password = request.value("password")
	shortest := cmp.Or(s.behaviour.MinPassword, 6)
	if n := utf8.RuneCountInString(u.Password); n < shortest || n > maxPassword {
		return wrong("a password has %d to %d characters", shortest, maxPassword)
	}
	has := func(class func(rune) bool) bool { return strings.ContainsFunc(u.Password, class) }
	foreign := func(r rune) bool { return unicode.IsLetter(r) && r > unicode.MaxASCII }
	strong := !has(foreign) && has(unicode.IsUpper) && has(unicode.IsDigit)
	if s.behaviour.StrongPasswords && !strong {
		return wrong("a password needs Latin letters, a capital and a digit")
	}
	return nil
}

func (s *Server) readInvitations(request *element, u *User) (f *fault) {
	u.SendLoginEmail, u.InvitationMessage, f = readInvitation(request, "sendLoginEmail", "invitationMessage")
	if f != nil {
		return f
	}
	u.SendLoginSMS, u.InvitationSMSMessage, f = readInvitation(request, "sendLoginSMS", "invitationSMSMessage")
	if f != nil {
		return f
	}
	hasPhone := slices.ContainsFunc(s.catalogue.fields, func(field Field) bool {
		return field.Type == "phone" && strings.TrimSpace(u.Fields[field.Name]) != ""
	})
	if u.SendLoginSMS && !hasPhone {
		return wrong("sendLoginSMS needs a phone field")
	}
	return nil
}

func readInvitation(request *element, flag, message string) (send bool, text string, f *fault) {
	text = request.value(message)
	switch value := request.value(flag); {
	case request.child(flag) == nil, value == "false", value == "0":
		return false, text, nil
	case value != "true" && value != "1":
		return false, "", wrong("%s must be true or false, not %q", flag, value)
	case strings.TrimSpace(text) == "":
		return false, "", wrong("%s needs %s", flag, message)
	}
	return true, text, nil
}
