package soap

import (
	"context"
	"slices"
	"strings"
)

const updateMethod = "updateUserProfile"

// Validate checks that u can be sent with [Client.UpdateUser]. Its error matches [ErrInvalid] and [ErrRefused].
func (u User) Validate() error {
	var c checklist
	c.required("ID", u.ID)
	values := u.asNewUser()
	c = append(c, values.problems()...)
	if values.Role == RolePublisher || values.Role == RoleSupervisor {
		c.require(!blank(values.RoleID), "the %s role needs its ID", values.Role)
	}
	if len(c) > 0 {
		return invalid(updateMethod, c...)
	}
	return nil
}

// asNewUser converts u to a NewUser, since an update has the same rules and elements as addUser.
func (u User) asNewUser() NewUser {
	v := NewUser{Login: u.Login, Email: u.Email, DepartmentID: u.DepartmentID, Groups: u.Groups, Roles: u.Roles}
	v.Fields = slices.DeleteFunc(slices.Clone(u.Fields), func(f Field) bool {
		return strings.EqualFold(f.Name, "login") || strings.EqualFold(f.Name, "email")
	})
	if len(u.Roles) == 1 {
		only := u.Roles[0]
		v.Roles = nil
		v.Role = only.Type
		v.RoleID = only.ID
		v.ManageableDepartmentIDs = only.ManageableDepartmentIDs
	}
	return v
}

// UpdateUser sends u's login, address, fields, department, roles and groups, which must not include a smart one.
//
// iSpring does not say whether it keeps what is left out, or whether the user leaves the groups that are not sent.
// So read the user, change what must change, send all of it, and read it back.
//
// A user can hold more roles than a call can carry, which is one, or the learner role and one other.
// Any other set gives [ErrInvalid], and nothing is sent.
func (c *Client) UpdateUser(ctx context.Context, u User) error {
	if err := u.Validate(); err != nil {
		return err
	}
	v := u.asNewUser()
	role := v.roleElements(c.pluralRoles)
	if v.Role == RoleLearner {
		// addUser leaves Learner out, as its default. An update must name it, or iSpring may keep the old role.
		role.name.text = "learner"
		if c.pluralRoles {
			role.name.text = "learners"
		}
	}
	params := nonEmpty(leaf("userId", u.ID), leaf("departmentId", u.DepartmentID), role.name, role.id,
		v.fieldsElement(), list("groups", "id", u.Groups), role.managed, role.roles)
	return c.call(ctx, operation{method: updateMethod, params: params, writes: true, read: succeeded("the profile")}).orNil()
}

// LeaveGroups takes a user out of groups, and changes nothing else.
func (c *Client) LeaveGroups(ctx context.Context, id string, groupIDs []string) error {
	const method = "removeUserFromGroups"
	var problems checklist
	problems.required("the user's ID", id)
	problems.ids("groupIDs", groupIDs)
	if len(problems) > 0 {
		return invalid(method, problems...)
	}
	if len(groupIDs) == 0 {
		return nil
	}
	params := []node{leaf("userId", id), list("groupIds", "id", groupIDs)}
	return c.call(ctx, operation{method: method, params: params, writes: true, read: succeeded("the membership")}).orNil()
}
