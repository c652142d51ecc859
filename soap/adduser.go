package soap

import (
	"context"
	"errors"
	"fmt"
	"strconv"
)

const addUserMethod = "addUser"

// NewUser is an account to create. Login and DepartmentID are required.
type NewUser struct {
	Login, Email, Password, DepartmentID string

	SendLoginEmail       bool
	InvitationMessage    string // required with SendLoginEmail
	SendLoginSMS         bool
	InvitationSMSMessage string // required with SendLoginSMS

	// Role defaults to RoleLearner.
	Role RoleType
	// RoleID is required for RoleCustom and, under singular role names, for RolePublisher and
	// RoleSupervisor. It may be set with any role, and is sent only where it belongs.
	RoleID string
	// ManageableDepartmentIDs is required for RoleDepartmentAdministrator and
	// RoleCustom, optional for RolePublisher, and not sent for the rest.
	ManageableDepartmentIDs []string
	// Roles, if set, takes the place of the three fields above. It holds one role, or the
	// learner role and one other.
	Roles []UserRole

	Groups []string // IDs of the groups to join
	Fields []Field  // profile fields other than login and email; empty values are not sent
}

// UserRole is an entry of [User.Roles] or [NewUser.Roles]. The latter needs ID and Type; [Client.Roles] lists both.
type UserRole struct {
	ID                      string
	Type                    RoleType
	ManageableDepartmentIDs []string
}

// Format prints the user without the password, whatever the verb.
func (u NewUser) Format(f fmt.State, verb rune) {
	type newUser NewUser // drops this method
	if u.Password != "" {
		u.Password = masked
	}
	fmt.Fprintf(f, fmt.FormatString(f, verb), newUser(u))
}

// AddUser validates u, creates the account and returns its ID.
//
// iSpring cannot tell a repeated call from a new one, so after [ErrOutcomeUnknown] look for the
// login with [Client.FindUsers] before calling again. An account that has no free seat may create
// the user inactive instead of refusing; [Client.User] tells.
func (c *Client) AddUser(ctx context.Context, u NewUser) (userID string, err error) {
	problems := u.problems()
	if u.sendsBuiltInRoleAsCustom(c.pluralRoles) && blank(u.RoleID) {
		problems = append(problems, fmt.Sprintf("RoleID is required for the %s role under singular role names", u.Role))
	}
	if len(problems) > 0 {
		return "", invalid(addUserMethod, problems...)
	}
	err = c.call(ctx, operation{
		method:   addUserMethod,
		params:   u.params(c.pluralRoles),
		password: u.Password,
		writes:   true,
		read: func(result *node) error {
			userID = result.find("userId")
			if userID == "" {
				return errors.New("the reply holds no userId")
			}
			return nil
		},
	}).orNil()
	return userID, err
}

// sendsBuiltInRoleAsCustom reports whether u's one role is a standard one that has no name of its own on the wire.
func (u NewUser) sendsBuiltInRoleAsCustom(pluralRoles bool) bool {
	name, _ := u.Role.wireName(pluralRoles)
	return len(u.Roles) == 0 && name == "custom" && u.Role != RoleCustom
}

// params returns addUser's elements in the order of the vendor's sample. The sample has no roles element, so that goes last.
func (u NewUser) params(pluralRoles bool) []node {
	role := u.roleElements(pluralRoles)
	return nonEmpty(
		leaf("password", u.Password),
		// Always stated, because revisions of the vendor's page disagree about the default.
		leaf("sendLoginEmail", strconv.FormatBool(u.SendLoginEmail)),
		leaf("invitationMessage", u.InvitationMessage),
		leaf("sendLoginSMS", strconv.FormatBool(u.SendLoginSMS)),
		leaf("invitationSMSMessage", u.InvitationSMSMessage),
		leaf("departmentId", u.DepartmentID),
		role.name,
		role.id,
		u.fieldsElement(),
		list("groups", "id", u.Groups),
		role.managed,
		role.roles,
	)
}

// roleElements are the four elements that give a user their roles. Those that do not apply are empty.
// One role is sent as name, id and managed; roles takes their place for a list.
type roleElements struct{ name, id, managed, roles node }

func (u NewUser) roleElements(plural bool) roleElements {
	if len(u.Roles) > 0 {
		roles := branch("roles")
		for _, r := range u.Roles {
			parts := nonEmpty(leaf("roleId", r.ID), r.Type.managed(r.ManageableDepartmentIDs))
			roles.children = append(roles.children, branch("userRole", parts...))
		}
		return roleElements{roles: roles}
	}
	name, _ := u.Role.wireName(plural)
	e := roleElements{name: leaf("role", name), managed: u.Role.managed(u.ManageableDepartmentIDs)}
	if name == "custom" {
		e.id = leaf("roleId", u.RoleID)
	}
	return e
}

func (u NewUser) fieldsElement() node {
	fields := branch("fields")
	for _, f := range u.profile() {
		if f.Value != "" {
			fields.children = append(fields.children, branch("field", leaf("name", fieldName(f.Name)), leaf("value", f.Value)))
		}
	}
	return fields
}

// profile is every profile field: to iSpring, login and email are two of them.
func (u NewUser) profile() []Field {
	return append([]Field{{"login", u.Login}, {"email", u.Email}}, u.Fields...)
}
