package fakelms

import "slices"

// wireName is the value of the role element for a kind of role, in a request or a profile.
func (t RoleType) wireName(plural bool) string {
	if !plural {
		return string(t)
	}
	switch t {
	case Learner:
		return "learners"
	case AccountAdministrator:
		return "account_administrators"
	case DepartmentAdministrator:
		return "department_administrators"
	case Publisher:
		return "course_authors"
	default:
		return string(t)
	}
}

// nameable reports whether AddUser takes this kind of role by its name alone.
func (t RoleType) nameable(plural bool) bool {
	switch t {
	case Learner, AccountAdministrator, DepartmentAdministrator:
		return true
	case Publisher, Supervisor:
		return plural
	default:
		return false
	}
}

// givenAsCustom reports whether a write can give this kind of role as "custom" with a roleId.
// The vendor documents that for Publisher; for Supervisor it is inferred.
func (t RoleType) givenAsCustom() bool {
	return t == Custom || t == Publisher || t == Supervisor
}

// mustManage reports whether a write has to name managed departments for this kind of role.
func (t RoleType) mustManage() bool {
	return t == DepartmentAdministrator || t == Custom
}

// mayManage reports whether this kind of role can have managed departments at all.
func (t RoleType) mayManage() bool {
	return t.mustManage() || t == Publisher
}

// readRoles replaces u's roles with those that a write names. A user may hold
// any number of roles, but a write takes one, or Learner and one other.
func (s *Server) readRoles(request *element, u *User) *fault {
	u.RoleIDs = nil
	u.ManagesByRole = nil
	u.Manages = request.list("manageableDepartmentIds")
	if request.child("roles") == nil {
		role, f := s.namedRole(request.value("role"), request.value("roleId"))
		if f != nil {
			return f
		}
		return s.grant(u, role)
	}

	var roles []Role
	learners := 0
	for _, entry := range request.child("roles").all() {
		role, known := s.catalogue.role(entry.value("roleId"))
		if !known {
			return wrong("no role has the ID %q", entry.value("roleId"))
		}
		if role.Type == Learner {
			learners++
		}
		if own := entry.list("manageableDepartmentIds"); len(own) > 0 {
			u.Manages = own
		}
		roles = append(roles, role)
	}
	learnerAndAnother := len(roles) == 2 && learners == 1
	if len(roles) != 1 && !learnerAndAnother {
		return wrong("roles holds one role, or Learner and one administrative role")
	}
	return s.grant(u, roles...)
}

// namedRole finds the role that a write's role and roleId elements ask for.
func (s *Server) namedRole(name, id string) (Role, *fault) {
	plural := s.behaviour.PluralRoleNames
	switch {
	case name == string(Custom):
		role, known := s.catalogue.role(id)
		if !known || !role.Type.givenAsCustom() {
			return Role{}, wrong("the role custom needs the roleId of Publisher, Supervisor or a custom role, not %q", id)
		}
		return role, nil
	case name == "" && id != "":
		return Role{}, wrong("roleId needs a role")
	case name == "":
		name = Learner.wireName(plural)
	}
	role, known := find(s.catalogue.roles, func(r Role) bool { return r.Type.nameable(plural) && r.Type.wireName(plural) == name })
	if !known {
		return Role{}, wrong("no role is called %q", name)
	}
	if id != "" && id != role.ID {
		return Role{}, wrong("the roleId %q is not that of the role %s", id, name)
	}
	return role, nil
}

// grant gives u the roles, if they can be given with the departments in u.Manages.
func (s *Server) grant(u *User, roles ...Role) *fault {
	for _, role := range roles {
		if role.Type == Owner {
			return wrong("nobody can be made %s", role.Title)
		}
		if role.Type.mustManage() && len(u.Manages) == 0 {
			return wrong("%s needs manageableDepartmentIds", role.Title)
		}
		u.RoleIDs = append(u.RoleIDs, role.ID)
	}
	for _, id := range u.Manages {
		if !s.catalogue.hasDepartment(id) {
			return wrong("no department to manage has the ID %q", id)
		}
	}
	if s.behaviour.AddsCourseAuthor {
		s.addCourseAuthor(u)
	}
	return nil
}

// addCourseAuthor gives an Account or Department Administrator the Publisher role too, with no managed departments.
func (s *Server) addCourseAuthor(u *User) {
	isAdministrator := s.catalogue.holds(*u, AccountAdministrator) || s.catalogue.holds(*u, DepartmentAdministrator)
	publisher, listed := find(s.catalogue.roles, func(r Role) bool { return r.Type == Publisher })
	if !isAdministrator || !listed {
		return
	}
	// It goes first, so that a client which takes the first role for the strongest is found out.
	u.RoleIDs = slices.Insert(u.RoleIDs, 0, publisher.ID)
	u.ManagesByRole = map[string][]string{publisher.ID: nil}
}

// mainRole is the one role that a profile's role element shows: the first that is not Learner.
// The vendor does not say which it shows, so it need not be the strongest.
func (c *catalogue) mainRole(u User) Role {
	main := Role{Type: Learner}
	for _, role := range c.rolesOf(u) {
		if role.Type != Learner {
			return role
		}
		main = role
	}
	return main
}

// holds reports whether any of u's roles is of this kind.
func (c *catalogue) holds(u User, kind RoleType) bool {
	return slices.ContainsFunc(c.rolesOf(u), func(r Role) bool { return r.Type == kind })
}

func (c *catalogue) rolesOf(u User) (roles []Role) {
	for _, id := range u.RoleIDs {
		if role, known := c.role(id); known {
			roles = append(roles, role)
		}
	}
	return roles
}

// managed is the departments that u manages in this role.
func (r Role) managed(u User) []string {
	if !r.Type.mayManage() {
		return nil
	}
	if own, set := u.ManagesByRole[r.ID]; set {
		return own
	}
	return u.Manages
}
