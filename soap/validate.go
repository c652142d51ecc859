package soap

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// minPassword is the shortest that any of iSpring's password policies allows.
const minPassword = 6

// Validate checks u against iSpring's rules and reports all problems in one error, which matches
// [ErrInvalid] and [ErrRefused] and quotes no personal value. Given the account's profile fields,
// it also checks that the required ones are filled; a Country field is never required.
func (u NewUser) Validate(profile ...ProfileField) error {
	problems := u.problems()
	for _, p := range profile {
		// A missing login is among the problems already.
		required := p.Required && p.key() != "login" && !p.isCountry()
		if required && blank(fieldValue(u.profile(), p.key())) {
			problems = append(problems, fmt.Sprintf("the account requires the profile field %q", cmp.Or(p.Label, p.Name)))
		}
	}
	if len(problems) > 0 {
		return invalid(addUserMethod, problems...)
	}
	return nil
}

// checklist gathers what is wrong with a call's input, so that one error can report all of it.
type checklist []string

func (c *checklist) require(ok bool, format string, args ...any) {
	if !ok {
		*c = append(*c, fmt.Sprintf(format, args...))
	}
}

// text refuses what XML cannot carry. An encoder would replace it silently, and so change a password.
func (c *checklist) text(name, value string) {
	illegal := func(r rune) bool {
		isControl := r < ' ' && !strings.ContainsRune("\t\n\r", r)
		return isControl || r == 0xFFFE || r == 0xFFFF
	}
	c.require(utf8.ValidString(value) && !strings.ContainsFunc(value, illegal),
		"%s has a control character or invalid UTF-8, which XML cannot carry; remove it", name)
}

func (c *checklist) required(name, value string) {
	c.require(!blank(value), "%s is required", name)
	c.text(name, value)
}

func (c *checklist) ids(name string, ids []string) {
	c.require(!slices.ContainsFunc(ids, blank), "%s has an empty ID; remove it", name)
	c.text(name, strings.Join(ids, " "))
}

func (c *checklist) role(typeName, managedName string, t RoleType, managed []string) {
	_, assignable := t.wireName(false)
	c.require(assignable, "%s is %q; use learner, administrator, department_administrator, publisher, supervisor or custom", typeName, t)
	c.require(!t.mustManage() || len(managed) > 0, "%s is required for the %s role", managedName, t)
	c.ids(managedName, managed)
}

func (u NewUser) problems() []string {
	var c checklist
	c.required("Login", u.Login)
	c.required("DepartmentID", u.DepartmentID)
	c.text("Email", u.Email)
	c.text("Password", u.Password)
	c.require(u.Password == "" || utf8.RuneCountInString(u.Password) >= minPassword, "Password needs at least %d characters", minPassword)
	c.text("InvitationMessage", u.InvitationMessage)
	c.require(!u.SendLoginEmail || !blank(u.InvitationMessage), "InvitationMessage is required with SendLoginEmail")
	c.text("InvitationSMSMessage", u.InvitationSMSMessage)
	c.require(!u.SendLoginSMS || !blank(u.InvitationSMSMessage), "InvitationSMSMessage is required with SendLoginSMS")
	c.ids("Groups", u.Groups)
	u.checkRoles(&c)
	u.checkFields(&c)
	return c
}

func (u NewUser) checkRoles(c *checklist) {
	if len(u.Roles) == 0 {
		c.role("Role", "ManageableDepartmentIDs", cmp.Or(u.Role, RoleLearner), u.ManageableDepartmentIDs)
		c.require(u.Role != RoleCustom || !blank(u.RoleID), "RoleID is required for the custom role")
		c.text("RoleID", u.RoleID)
		return
	}
	for i, r := range u.Roles {
		entry := fmt.Sprintf("Roles[%d].", i)
		c.required(entry+"ID", r.ID)
		c.role(entry+"Type", entry+"ManageableDepartmentIDs", r.Type, r.ManageableDepartmentIDs)
	}
	c.require(len(u.Roles) <= 2, "Roles has %d entries; iSpring takes two at most in one call", len(u.Roles))
	if len(u.Roles) == 2 {
		a, b := u.Roles[0], u.Roles[1]
		exactlyOneLearner := (a.Type == RoleLearner) != (b.Type == RoleLearner)
		sameID := a.ID != "" && a.ID == b.ID
		c.require(exactlyOneLearner && !sameID, "two Roles must be the learner role and one administrative role")
	}
}

func (u NewUser) checkFields(c *checklist) {
	seen := map[string]bool{}
	for i, f := range u.Fields {
		name := strings.ToLower(f.Name)
		c.required(fmt.Sprintf("Fields[%d].Name", i), f.Name)
		c.text(fmt.Sprintf("the field %q", f.Name), f.Value)
		c.require(name != "login" && name != "email", "Fields holds %q; set Login and Email instead", f.Name)
		c.require(!seen[name], "Fields holds %q twice; remove one", f.Name)
		seen[name] = true
	}
}
