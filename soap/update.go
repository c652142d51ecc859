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
	values := u.values()
	c = append(c, values.problems()...)
	c.require(values.Role != RolePublisher && values.Role != RoleSupervisor || !blank(values.RoleID), "the %s role needs its ID", values.Role)
	if len(c) > 0 {
		return invalid(updateMethod, c...)
	}
	return nil
}

// values puts u in the terms of addUser, whose rules an update shares.
func (u User) values() NewUser {
	v := NewUser{Login: u.Login, Email: u.Email, DepartmentID: u.DepartmentID, Groups: u.Groups, Roles: u.Roles}
	v.Fields = slices.DeleteFunc(slices.Clone(u.Fields), func(f Field) bool {
		return strings.EqualFold(f.Name, "login") || strings.EqualFold(f.Name, "email")
	})
	if len(u.Roles) == 1 {
		only := u.Roles[0]
		v.Roles, v.Role, v.RoleID, v.ManageableDepartmentIDs = nil, only.Type, only.ID, only.ManageableDepartmentIDs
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
	v := u.values()
	role := v.roleElements(c.pluralRoles)
	if v.Role == RoleLearner {
		// Stated, as addUser's default is not, since leaving it out may keep the old role.
		if role.name.text = "learner"; c.pluralRoles {
			role.name.text = "learners"
		}
	}
	params := filled(leaf("userId", u.ID), leaf("departmentId", u.DepartmentID), role.name, role.id,
		v.fieldsElement(), list("groups", "id", u.Groups), role.managed, role.both)
	return c.call(ctx, operation{method: updateMethod, params: params, writes: true, read: succeeded("the profile")}).orNil()
}

// LeaveGroups takes a user out of groups, and changes nothing else.
func (c *Client) LeaveGroups(ctx context.Context, id string, groupIDs []string) error {
	const method = "removeUserFromGroups"
	var problems checklist
	problems.required("the user's ID", id)
	if problems.ids("groupIDs", groupIDs); len(problems) > 0 {
		return invalid(method, problems...)
	}
	if len(groupIDs) == 0 {
		return nil
	}
	params := []node{leaf("userId", id), list("groupIds", "id", groupIDs)}
	return c.call(ctx, operation{method: method, params: params, writes: true, read: succeeded("the membership")}).orNil()
}
