package soap

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"
)

const (
	statusActive   = "1"
	statusInactive = "3"
	statusEnded    = "5"
)

// User is an existing account.
type User struct {
	ID, Login, Email, DepartmentID string
	// Active is false only when iSpring says that the user is inactive or their employment ended.
	Active bool
	// Added is zero if absent or unreadable. iSpring may give a date alone, or a time with no
	// zone; both are read as UTC, so allow a day either way when comparing.
	Added  time.Time
	Groups []string // IDs
	Fields []Field  // as iSpring lists them, login and email included
	// Roles holds every role that the reply shows, in no fixed order; an administrator often has three or more.
	// It is nil if the reply does not say. Where the reply gives only a kind of role, there is one entry
	// with no ID, and further roles do not show. A role whose kind is not stated is RoleCustom;
	// [Client.Roles] gives its kind by its ID.
	Roles []UserRole
	// LastLogin is zero if the user has never signed in, or the reply does not say. It is read as Added is.
	LastLogin time.Time
	// OnLeave is set if iSpring has a leave on record, which may be over. LeaveEnds is its last day, or zero if it has none.
	OnLeave   bool
	LeaveEnds time.Time
}

// User reads one user. An ID that iSpring does not know gives [ErrUnknownUser].
func (c *Client) User(ctx context.Context, id string) (User, error) {
	const method = "getUserProfile"
	if err := checkUserID(method, id); err != nil {
		return User{}, err
	}
	var user User
	err := c.call(ctx, operation{method: method, params: []node{leaf("userId", id)}, read: func(result *node) error {
		for _, n := range result.containing("userId") {
			if strings.EqualFold(n.get("userId"), id) {
				user = readUser(n)
				return nil
			}
		}
		return errors.New("the reply holds no profile for this user")
	}})
	return user, err.orNil()
}

// ChangeUserStatus activates or deactivates a user. iSpring emails sign-in details on activation.
func (c *Client) ChangeUserStatus(ctx context.Context, id string, active bool) error {
	const method = "changeUserStatus"
	if err := checkUserID(method, id); err != nil {
		return err
	}
	status := statusInactive
	if active {
		status = statusActive
	}
	return c.call(ctx, operation{
		method: method,
		params: []node{leaf("userId", id), leaf("status", status)},
		writes: true,
		read:   succeeded("the status"),
	}).orNil()
}

// succeeded reads the success flag that every change to a user answers with.
func succeeded(what string) func(*node) error {
	return func(result *node) error {
		switch strings.ToLower(cmp.Or(result.find("success"), result.text)) {
		case "true", "1":
			return nil
		case "false", "0":
			return &Error{kind: ErrRefused, detail: what + " was not changed, and no reason was given"}
		}
		return errors.New("the reply does not say whether " + what + " was changed")
	}
}

func checkUserID(method, id string) error {
	var c checklist
	c.required("the user's ID", id)
	if len(c) > 0 {
		return invalid(method, c...)
	}
	return nil
}

func readUser(n *node) User {
	fields := readFields(n.child("fields"))
	for i := range fields {
		fields[i].Name = fieldName(fields[i].Name)
	}
	status := strings.ToLower(n.get("status"))
	leave := n.child("workLeaveStatus")
	return User{
		ID:           n.get("userId"),
		Login:        cmp.Or(fieldValue(fields, "login"), n.get("login")),
		Email:        cmp.Or(fieldValue(fields, "email"), n.get("email")),
		DepartmentID: n.get("departmentId"),
		Active:       status != statusInactive && status != statusEnded && status != "inactive",
		Added:        readTime(n.get("addedDate")),
		Groups:       readIDs(n.child("groups"), "groupId"),
		Fields:       fields,
		Roles:        readRoles(n),
		LastLogin:    readTime(n.get("lastLoginDate")),
		OnLeave:      leave.get("workLeaveReason") != "" || leave.get("startDate") != "",
		LeaveEnds:    readTime(leave.get("endDate")),
	}
}

// readIDs accepts a list of IDs, or of records that hold one under key.
func readIDs(parent *node, key string) (ids []string) {
	for _, n := range parent.items() {
		if id := cmp.Or(n.text, n.get(key), n.get("id")); id != "" {
			ids = append(ids, id)
		}
	}
	return ids
}

// readTime reads a date or a time, as UTC if it has no zone. What cannot be read, or stands for "never", is zero.
func readTime(text string) time.Time {
	if text == "" {
		return time.Time{}
	}
	text = strings.Replace(text, " ", "T", 1)
	for _, layout := range [...]string{
		time.DateOnly, time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700",
		"2006-01-02T15:04:05Z07", "2006-01-02T15:04:05 Z07:00", "2006-01-02T15:04:05 Z0700",
		"2006-01-02T15:04", "2006-01-02Z07:00",
	} {
		if t, err := time.Parse(layout, text); err == nil && t.Unix() > 0 { // some servers write "never" as 1970
			return t.UTC()
		}
	}
	return time.Time{}
}
