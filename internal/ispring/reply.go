package ispring

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/soap"
)

// The vendor's specification, its pages and its public clients disagree about the types of REST's values.
// The types here accept each form that any of them shows.

// scalar is a string, a number or a boolean, as text. Anything else is empty.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"':
		var text string
		err := json.Unmarshal(data, &text)
		*s = scalar(strings.TrimSpace(text))
		return err
	case '{', '[', 'n':
		*s = ""
	default:
		*s = scalar(data)
	}
	return nil
}

func (s scalar) isTrue() bool { return s == "1" || strings.EqualFold(string(s), "true") }

// time reads a date or a time, as UTC if it has no zone. What cannot be read, or stands for "never", is zero.
func (s scalar) time() time.Time {
	text := strings.Replace(string(s), " ", "T", 1)
	for _, layout := range [...]string{time.DateOnly, time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700"} {
		if t, err := time.Parse(layout, text); err == nil && t.Unix() > 0 {
			return t.UTC()
		}
	}
	return time.Time{}
}

// list is an array, or one wrapped in an object of one member as in the XML form: {"id": […]}.
type list[T any] []T

func (l *list[T]) UnmarshalJSON(data []byte) error {
	if data[0] == '{' {
		var wrapper map[string]json.RawMessage
		if err := json.Unmarshal(data, &wrapper); err != nil {
			return err
		}
		data = []byte("[]")
		for _, inner := range wrapper {
			data = inner
			isArrayOrNull := inner[0] == '[' || inner[0] == 'n'
			if !isArrayOrNull {
				data = slices.Concat([]byte("["), inner, []byte("]"))
			}
		}
	}
	if string(data) == `""` {
		return nil
	}
	return json.Unmarshal(data, (*[]T)(l))
}

// id is an ID, or a record that holds one.
type id string

func (i *id) UnmarshalJSON(data []byte) error {
	var record struct{ ID, GroupID, DepartmentID scalar }
	err := record.ID.UnmarshalJSON(data)
	if data[0] == '{' {
		err = json.Unmarshal(data, &record)
	}
	*i = id(cmp.Or(record.GroupID, record.DepartmentID, record.ID))
	return err
}

func idsOf(l list[id]) (ids []string) {
	for _, i := range l {
		if i != "" {
			ids = append(ids, string(i))
		}
	}
	return ids
}

// pairs is a list of names and values, or an object of them.
type pairs []soap.Field

func (p *pairs) UnmarshalJSON(data []byte) error {
	var object map[string]json.RawMessage
	if data[0] == '{' && json.Unmarshal(data, &object) == nil && object["field"] == nil {
		for _, name := range slices.Sorted(maps.Keys(object)) {
			var value scalar
			if err := value.UnmarshalJSON(object[name]); err != nil {
				return err
			}
			*p = append(*p, soap.Field{Name: name, Value: string(value)})
		}
		return nil
	}
	var items list[struct{ Name, ID, Value scalar }]
	err := items.UnmarshalJSON(data)
	*p = make(pairs, len(items))
	for i, item := range items {
		(*p)[i] = soap.Field{Name: string(cmp.Or(item.Name, item.ID)), Value: string(item.Value)}
	}
	return err
}

// fieldName lower-cases the standard fields, which are read in upper case and written in lower. A custom field's case is kept.
func fieldName(name string) string {
	for _, standard := range [...]string{"login", "email", "first_name", "last_name", "job_title", "phone", "country", "birthdate"} {
		if strings.EqualFold(name, standard) {
			return standard
		}
	}
	return name
}

type restRole struct {
	RoleID, RoleType        scalar
	ManageableDepartmentIDs list[id]
}

// restUser is a profile as REST gives it.
type restUser struct {
	UserID, DepartmentID, Status, Login, Email scalar
	Role, RoleID                               scalar
	UserRoles                                  list[restRole]
	ManageableDepartmentIDs, Groups            list[id]
	Fields                                     pairs
	AddedDate, LastLoginDate                   scalar
	WorkLeaveStatus                            json.RawMessage
}

func (r restUser) user() soap.User {
	u := soap.User{
		ID:           string(r.UserID),
		Login:        string(r.Login),
		Email:        string(r.Email),
		DepartmentID: string(r.DepartmentID),
		Active:       r.Status != "3" && r.Status != "5" && !strings.EqualFold(string(r.Status), "inactive"),
		Added:        r.AddedDate.time(),
		LastLogin:    r.LastLoginDate.time(),
		Groups:       idsOf(r.Groups),
		Fields:       r.Fields,
		Roles:        r.roles(),
	}
	for i := range u.Fields {
		f := &u.Fields[i]
		f.Name = fieldName(f.Name)
		switch f.Name {
		case "login":
			u.Login = cmp.Or(f.Value, u.Login)
		case "email":
			u.Email = cmp.Or(f.Value, u.Email)
		}
	}
	var leave struct{ WorkLeaveReason, StartDate, EndDate scalar }
	if bytes.HasPrefix(r.WorkLeaveStatus, []byte("{")) && json.Unmarshal(r.WorkLeaveStatus, &leave) == nil {
		u.OnLeave = leave.WorkLeaveReason != "" || leave.StartDate != ""
		u.LeaveEnds = leave.EndDate.time()
	}
	return u
}
