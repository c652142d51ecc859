package ispring

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/registrar/registrar/soap"
)

// The values of a user's status.
const (
	statusActive   = 1
	statusInactive = 3
)

// change makes a write to one user over either API. REST gets body at path.
func (c *Client) change(ctx context.Context, call Call, userID, path string, body any, overSOAP func() error) error {
	if !pathSafe.MatchString(userID) {
		return unknownUser(call)
	}
	encoded, err := json.Marshal(body)
	if err != nil {
		return refuse(call, soap.ErrInvalid, err.Error())
	}
	err = c.overEitherAPI(call, func() error {
		return c.soap.REST(ctx, soap.RESTCall{Name: string(call), Path: path, Body: encoded})
	}, overSOAP)
	// REST answers 404 both for a path that it lacks and for an unknown user. Reading the user tells which.
	if errors.Is(err, soap.ErrNoService) {
		if _, readErr := c.User(ctx, userID); errors.Is(readErr, soap.ErrUnknownUser) {
			return c.noteOutcome(call, "", unknownUser(call))
		}
	}
	return err
}

// ChangeUserStatus activates or deactivates a user. With no free seat iSpring may leave them inactive and say nothing, so read it back.
func (c *Client) ChangeUserStatus(ctx context.Context, id string, active bool) error {
	body := struct {
		Status int `json:"status"`
	}{statusInactive}
	if active {
		body.Status = statusActive
	}
	return c.change(ctx, changeStatus, id, "/user/"+id+"/status", body, func() error { return c.soap.ChangeUserStatus(ctx, id, active) })
}

// LeaveGroups takes a user out of groups, and changes nothing else.
func (c *Client) LeaveGroups(ctx context.Context, id string, groupIDs []string) error {
	if len(groupIDs) == 0 {
		return nil
	}
	body := struct {
		GroupIDs []string `json:"groupIds"`
	}{groupIDs}
	return c.change(ctx, leaveGroups, id, "/user/"+id+"/groups/remove", body, func() error { return c.soap.LeaveGroups(ctx, id, groupIDs) })
}

// MoveUser puts a user in a department. Only REST has a call for that alone; without it, the user is read and
// sent back whole, which gives [soap.ErrInvalid] if that could take one of their roles away.
func (c *Client) MoveUser(ctx context.Context, id, departmentID string) error {
	if !pathSafe.MatchString(departmentID) {
		return refuse(moveUser, soap.ErrInvalid, "the department's ID is not an ID")
	}
	body := struct {
		UserIDs []string `json:"userIds"`
	}{[]string{id}}
	return c.change(ctx, moveUser, id, "/department/"+departmentID+"/user/move", body, func() error { return c.moveByUpdate(ctx, id, departmentID) })
}

func (c *Client) moveByUpdate(ctx context.Context, id, departmentID string) error {
	u, err := c.User(ctx, id)
	if err != nil {
		return err
	}
	if mayHideRoles(u.Roles) {
		return refuse(moveUser, soap.ErrInvalid, "iSpring does not show all of this user's roles, so the move could take one away; move them in iSpring")
	}
	if err := c.resolveRoleKinds(ctx, u.Roles); err != nil {
		return err
	}
	u.Groups, err = c.withoutSmartGroups(ctx, u.Groups)
	if err != nil {
		return err
	}
	u.DepartmentID = departmentID
	return c.UpdateUser(ctx, u)
}

// mayHideRoles reports whether a reading named no role, or only the kind of an administrative one.
func mayHideRoles(roles []soap.UserRole) bool {
	onlyAKind := func(r soap.UserRole) bool { return r.ID == "" && r.Type != soap.RoleLearner }
	return len(roles) == 0 || slices.ContainsFunc(roles, onlyAKind)
}

// resolveRoleKinds corrects, from iSpring's list of roles, those that read as custom because the
// profile did not state their kind. If iSpring refuses that list, they stay custom.
func (c *Client) resolveRoleKinds(ctx context.Context, roles []soap.UserRole) error {
	if !slices.ContainsFunc(roles, func(r soap.UserRole) bool { return r.Type == soap.RoleCustom }) {
		return nil
	}
	listed, err := c.Roles(ctx)
	if err != nil && !errors.Is(err, soap.ErrRefused) {
		return err
	}
	for i, held := range roles {
		at := slices.IndexFunc(listed, func(r soap.Role) bool { return strings.EqualFold(r.ID, held.ID) })
		if at >= 0 && held.Type == soap.RoleCustom {
			roles[i].Type = listed[at].Type
		}
	}
	return nil
}

// withoutSmartGroups leaves out the groups that an update may not name. If iSpring refuses to list its groups, all stay.
func (c *Client) withoutSmartGroups(ctx context.Context, groupIDs []string) ([]string, error) {
	if len(groupIDs) == 0 {
		return nil, nil
	}
	groups, err := c.Groups(ctx)
	if err != nil && !errors.Is(err, soap.ErrRefused) {
		return nil, err
	}
	isSmart := func(id string) bool {
		return slices.ContainsFunc(groups, func(g soap.Group) bool { return g.ID == id && g.Smart })
	}
	return slices.DeleteFunc(groupIDs, isSmart), nil
}

// roleUpdate is an entry of userUpdate.Roles.
type roleUpdate struct {
	RoleID  string   `json:"roleId,omitempty"`
	Manages []string `json:"manageableDepartmentIds,omitempty"`
}

// userUpdate is the body of REST's call to update a user.
type userUpdate struct {
	Fields       map[string]string `json:"fields"`
	DepartmentID string            `json:"departmentId"`
	GroupIDs     []string          `json:"groupIds,omitempty"`
	Roles        []roleUpdate      `json:"roles,omitempty"`
	// Role and Manages name a built-in role whose ID is not known.
	Role    soap.RoleType `json:"role,omitempty"`
	Manages []string      `json:"manageableDepartmentIds,omitempty"`
}

// UpdateUser sends everything in u, as [soap.Client.UpdateUser] does. iSpring may keep the groups that
// are not sent, so leave those with LeaveGroups, and read the user back. A set of roles that one call
// cannot carry gives [soap.ErrInvalid], and nothing is sent.
func (c *Client) UpdateUser(ctx context.Context, u soap.User) error {
	if err := u.Validate(); err != nil {
		return err
	}
	body := userUpdate{Fields: map[string]string{}, DepartmentID: u.DepartmentID, GroupIDs: u.Groups}
	for _, f := range u.Fields {
		if f.Value != "" {
			body.Fields[fieldName(f.Name)] = f.Value
		}
	}
	body.Fields["login"], body.Fields["email"] = u.Login, u.Email
	for _, role := range u.Roles {
		if !mayManage(role.Type) {
			role.ManageableDepartmentIDs = nil
		}
		if role.ID == "" {
			body.Role, body.Manages = role.Type, role.ManageableDepartmentIDs
		} else {
			body.Roles = append(body.Roles, roleUpdate{role.ID, role.ManageableDepartmentIDs})
		}
	}
	return c.change(ctx, updateUser, u.ID, "/user/"+u.ID, body, func() error { return c.soap.UpdateUser(ctx, u) })
}
