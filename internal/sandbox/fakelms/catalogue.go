package fakelms

import (
	"slices"
	"strings"
)

// Department is a node of the account's tree. The root has no ParentID.
type Department struct{ ID, Name, Code, ParentID string }

// Group is a set of users. Rules fill a smart group, so nobody can be added to one.
type Group struct {
	ID, Name string
	Smart    bool
}

// RoleType is the kind of a role, as GetRoles gives it.
type RoleType string

// The kinds of role.
const (
	Learner                 RoleType = "learner"
	AccountAdministrator    RoleType = "administrator"
	DepartmentAdministrator RoleType = "department_administrator"
	Publisher               RoleType = "publisher"
	Supervisor              RoleType = "supervisor"
	Custom                  RoleType = "custom"
	Owner                   RoleType = "owner"
)

// Role is a built-in or custom role.
type Role struct {
	ID, Title string
	Type      RoleType
}

// Field is a profile field. Name is the spelling to write; it reads back in upper case, which is accepted too.
type Field struct {
	Name, Label, Type string
	Required, Unique  bool
	Choices           []Choice // of a drop-down or a country; only REST lists them
}

// Choice is one value of a drop-down field. A profile holds its ID.
type Choice struct{ ID, Name string }

// catalogue is everything that a new user may refer to.
type catalogue struct {
	departments    []Department
	departmentByID map[string]Department
	groups         []Group
	roles          []Role
	fields         []Field
	courses        []Course
}

func (c *catalogue) setDepartments(departments []Department) {
	c.departments = departments
	c.departmentByID = make(map[string]Department, len(departments))
	for _, d := range departments {
		c.departmentByID[d.ID] = d
	}
}

func (c *catalogue) hasDepartment(id string) bool {
	_, ok := c.departmentByID[id]
	return ok
}

func (c *catalogue) group(id string) (Group, bool) {
	return find(c.groups, func(g Group) bool { return g.ID == id })
}

func (c *catalogue) role(id string) (Role, bool) {
	return find(c.roles, func(r Role) bool { return r.ID == id })
}

func (c *catalogue) field(name string) (Field, bool) {
	return find(c.fields, func(f Field) bool { return name == f.Name || name == strings.ToUpper(f.Name) })
}

func find[T any](items []T, match func(T) bool) (item T, found bool) {
	if i := slices.IndexFunc(items, match); i >= 0 {
		return items[i], true
	}
	return item, false
}

// SetDepartments replaces the departments. To add some, append to Departments.
func (s *Server) SetDepartments(departments []Department) {
	s.update(func() { s.catalogue.setDepartments(slices.Clone(departments)) })
}

// RemoveDepartment deletes one department, and leaves its users and sub-departments where they are.
func (s *Server) RemoveDepartment(id string) {
	s.update(func() {
		s.catalogue.setDepartments(slices.DeleteFunc(s.catalogue.departments, func(d Department) bool { return d.ID == id }))
	})
}

// SetGroups replaces the groups.
func (s *Server) SetGroups(groups []Group) {
	s.update(func() { s.catalogue.groups = slices.Clone(groups) })
}

// SetRoles replaces the roles.
func (s *Server) SetRoles(roles []Role) {
	s.update(func() { s.catalogue.roles = slices.Clone(roles) })
}

// SetFields replaces the profile fields.
func (s *Server) SetFields(fields []Field) {
	s.update(func() { s.catalogue.fields = slices.Clone(fields) })
}

// Departments returns a copy of the departments.
func (s *Server) Departments() []Department { return snapshot(s, &s.catalogue.departments) }

// Groups returns a copy of the groups.
func (s *Server) Groups() []Group { return snapshot(s, &s.catalogue.groups) }

// Roles returns a copy of the roles.
func (s *Server) Roles() []Role { return snapshot(s, &s.catalogue.roles) }

// Fields returns a copy of the profile fields.
func (s *Server) Fields() []Field { return snapshot(s, &s.catalogue.fields) }

func snapshot[T any](s *Server, items *[]T) []T {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(*items)
}
