package directory

import (
	"regexp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// Department is one node of iSpring's tree.
type Department struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Code     string `json:"code,omitempty"`
	ParentID string `json:"parent_id,omitempty"`
}

// Lists is what iSpring has listed, in the form that is kept across restarts. A nil list is one that it would not give.
type Lists struct {
	Departments []Department    `json:"departments"`
	Groups      []request.Ref   `json:"groups"`
	Roles       []request.Role  `json:"roles"`
	Fields      []request.Field `json:"fields"`
	// Courses are the courses and learning tracks, and Tracks the IDs of the latter.
	Courses []request.Ref `json:"courses"`
	Tracks  []string      `json:"tracks,omitempty"`
	// UsersListed says that listing users has worked at some time. The users themselves are never stored.
	UsersListed bool `json:"users_listed"`
	// SmartGroups are the IDs of the groups that iSpring fills by rule. They are not in Groups.
	SmartGroups []string `json:"smart_groups,omitempty"`
	// Root is the ID that the top department had when this iSpring account was first seen.
	Root string `json:"root,omitempty"`
	// Connection is the Options.Connection with which the departments were last listed.
	Connection string `json:"connection,omitempty"`
}

// Snapshot is the copy at one moment. A caller takes one, and uses it for the whole of a form or a check, so that
// its answers agree. Its lists never change, but Directory.Remember updates single accounts in it.
// It implements request.Catalog.
type Snapshot struct {
	Departments, Groups, Roles, Courses *Index

	roles []request.Role
	// learnerOnly is the roles of an account that is only a learner.
	learnerOnly []HeldRole
	fields      []request.Field
	smart       []string
	tracks      []string
	root        string
	users       *Users
}

// NewSnapshot indexes lists. users may be nil.
func NewSnapshot(lists Lists, users *Users) *Snapshot {
	s := &Snapshot{roles: withBuiltInRoles(lists.Roles), fields: withCoreFields(lists.Fields), smart: lists.SmartGroups, root: lists.Root, users: users}
	s.Departments = newIndex(departmentEntries(lists.Departments), lists.Departments != nil)
	s.Groups = newIndex(flatEntries(lists.Groups), lists.Groups != nil)
	s.Courses = newIndex(flatEntries(lists.Courses), lists.Courses != nil)
	s.tracks = lists.Tracks
	s.learnerOnly = []HeldRole{{Role: s.roleOf(soap.UserRole{Type: soap.RoleLearner})}}
	roles := make([]Entry, len(s.roles))
	for i, r := range s.roles {
		roles[i] = Entry{Ref: request.Ref{ID: r.Key(), Name: r.Name}, Leaf: r.Name}
	}
	s.Roles = newIndex(roles, lists.Roles != nil)
	return s
}

// flatEntries makes entries of things that have no path.
func flatEntries(refs []request.Ref) []Entry {
	entries := make([]Entry, len(refs))
	for i, ref := range refs {
		entries[i] = Entry{Ref: ref, Leaf: ref.Name}
	}
	return entries
}

// PathSeparator stands between the levels of a department's path.
const PathSeparator = " / "

// departmentEntries names each department by its path. A single root, the organisation itself, is left out of its children's.
func departmentEntries(departments []Department) []Entry {
	byID := make(map[string]*Department, len(departments))
	for i := range departments {
		byID[departments[i].ID] = &departments[i]
	}
	roots := 0
	for _, d := range departments {
		if byID[d.ParentID] == nil {
			roots++
		}
	}
	entries := make([]Entry, len(departments))
	for i, d := range departments {
		e := Entry{Ref: request.Ref{ID: d.ID, Name: d.Name}, Leaf: d.Name, Code: d.Code, parentID: d.ParentID}
		above := byID[d.ParentID]
		for depth := 0; above != nil && depth < maxDepth; depth++ {
			if roots == 1 && byID[above.ParentID] == nil {
				e.Root = above.Name
				break
			}
			e.Name = above.Name + PathSeparator + e.Name
			above = byID[above.ParentID]
		}
		entries[i] = e
	}
	return entries
}

func withBuiltInRoles(listed []request.Role) []request.Role {
	if listed == nil {
		return withKinds(nil, builtInKinds()...)
	}
	return withKinds(slices.Clone(listed), account.Learner)
}

// builtInKinds are the roles that addUser takes by name, so that they need no ID.
func builtInKinds() []account.RoleKind {
	return []account.RoleKind{account.Learner, account.DepartmentAdmin, account.AccountAdmin}
}

// withKinds adds a role for each of the kinds that roles lacks.
func withKinds(roles []request.Role, kinds ...account.RoleKind) []request.Role {
	for _, kind := range kinds {
		if !slices.ContainsFunc(roles, func(r request.Role) bool { return r.Kind == kind }) {
			roles = append(roles, request.Role{Name: kindName(kind), Kind: kind})
		}
	}
	return roles
}

func kindName(kind account.RoleKind) string {
	switch kind {
	case account.Learner:
		return "Learner"
	case account.DepartmentAdmin:
		return "Department Administrator"
	case account.AccountAdmin:
		return "Account Administrator"
	case account.Publisher:
		return "Publisher"
	case account.Supervisor:
		return "Supervisor"
	case account.Owner:
		return "Account Owner"
	}
	return "Custom role"
}

// withCoreFields puts first name, last name, email and login first, adding any that is missing.
func withCoreFields(listed []request.Field) []request.Field {
	fields := []request.Field{
		{Name: request.FieldFirstName, Label: "First name", Type: request.FieldFirstName, Required: true},
		{Name: request.FieldLastName, Label: "Last name", Type: request.FieldLastName, Required: true},
		{Name: request.FieldEmail, Label: "Email", Type: request.FieldEmail},
		{Name: request.FieldLogin, Label: "Login", Type: request.FieldLogin},
	}
	if listed == nil {
		listed = defaultFields()
	}
	for _, f := range listed {
		f.Required = f.Required && f.Type != request.FieldCountry && f.Name != request.FieldLogin
		if at := slices.IndexFunc(fields, func(core request.Field) bool { return core.Name == f.Name }); at >= 0 {
			fields[at] = f
		} else {
			fields = append(fields, f)
		}
	}
	return fields
}

func defaultFields() []request.Field {
	return []request.Field{{Name: request.FieldPhone, Label: "Phone", Type: request.FieldPhone}}
}

// Fields returns the profile fields: first name, last name, email and login, then the rest in iSpring's order.
func (s *Snapshot) Fields() []request.Field { return s.fields }

// Department finds a department by its ID.
func (s *Snapshot) Department(id string) (request.Ref, bool) { return s.Departments.ByID(id) }

// Group finds a group by its ID.
func (s *Snapshot) Group(id string) (request.Ref, bool) { return s.Groups.ByID(id) }

// Role finds a role by its key, or a built-in one by its kind. The empty key is Learner.
func (s *Snapshot) Role(key string) (request.Role, bool) {
	if key == "" {
		key = string(account.Learner)
	}
	for _, r := range s.roles {
		isBuiltInKind := string(r.Kind) == key && r.Kind != account.CustomRole
		if isBuiltInKind || strings.EqualFold(r.ID, key) {
			return r, true
		}
	}
	// Nothing is known of a pasted role, so it counts as administrative.
	ref, ok := s.Roles.ByID(key)
	return request.Role{ID: ref.ID, Name: ref.Name, Kind: account.CustomRole}, ok
}

// idPattern is the shape of iSpring's IDs: a UUID or a number.
var idPattern = regexp.MustCompile(`^(?i:[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9]{1,20})$`)
