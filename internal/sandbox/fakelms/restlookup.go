package fakelms

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
)

type jsonPair struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

type jsonUserRole struct {
	RoleID   string   `json:"roleId"`
	RoleType string   `json:"roleType"`
	Manages  []string `json:"manageableDepartmentIds,omitempty"`
}

type jsonLeave struct {
	Reason string `json:"workLeaveReason"`
	End    string `json:"endDate,omitempty"`
}

type jsonUser struct {
	UserID       string         `json:"userId"`
	Role         string         `json:"role"`
	RoleID       string         `json:"roleId"`
	UserRoles    []jsonUserRole `json:"userRoles"`
	DepartmentID string         `json:"departmentId"`
	Status       int            `json:"status"`
	Fields       []jsonPair     `json:"fields"`
	Groups       []string       `json:"groups,omitempty"`
	Added        string         `json:"addedDate"`
	LastLogin    string         `json:"lastLoginDate,omitempty"`
	Leave        *jsonLeave     `json:"workLeaveStatus,omitempty"`
}

// jsonUser is a user as REST shows one. The caller holds the lock.
func (s *Server) jsonUser(u User) jsonUser {
	plural, main := s.behaviour.PluralRoleNames, s.catalogue.mainRole(u)
	out := jsonUser{
		UserID: u.ID, Role: main.Type.wireName(plural), RoleID: main.ID, DepartmentID: u.DepartmentID, Status: 1,
		Groups: u.GroupIDs, Added: u.Added.Format(time.DateOnly), Fields: []jsonPair{{"LOGIN", u.Login}, {"EMAIL", u.Email}},
	}
	for _, role := range s.catalogue.rolesOf(u) {
		out.UserRoles = append(out.UserRoles, jsonUserRole{role.ID, role.Type.wireName(plural), role.managed(u)})
	}
	for _, name := range slices.Sorted(maps.Keys(u.Fields)) {
		out.Fields = append(out.Fields, jsonPair{strings.ToUpper(name), u.Fields[name]})
	}
	if u.Inactive {
		out.Status = 3
	}
	if !u.LastLogin.IsZero() {
		out.LastLogin = u.LastLogin.Format(time.DateOnly)
	}
	if u.OnLeave {
		out.Leave = &jsonLeave{Reason: leaveReason, End: u.LeaveEnds}
	}
	return out
}

func (s *Server) restUser(request *element, _ Behaviour) reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, known := s.users.byID[request.value("userId")]
	if !known {
		return restRefusal(fault{text: unknownUser})
	}
	return jsonResult(1, map[string]jsonUser{"response": s.jsonUser(s.users.all[i])})
}

func (s *Server) restUsers(request *element, b Behaviour) reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	positions, next, f := s.pageOfUsers(request, b)
	if f != nil {
		return restRefusal(*f)
	}
	users := make([]jsonUser, len(positions))
	for n, i := range positions {
		users[n] = s.jsonUser(s.users.all[i])
	}
	return jsonPage("userProfiles", users, next)
}

func jsonPage[T any](key string, items []T, next string) reply {
	page := map[string]any{key: items}
	if next != "" {
		page["nextPageToken"] = next
	}
	return jsonResult(len(items), page)
}

// restPage answers with the page of items that request asks for.
func restPage[T, J any](request *element, b Behaviour, key string, items []T, convert func(T) J) reply {
	from, size, f := pageAsked(request, b)
	if f != nil {
		return restRefusal(*f)
	}
	page, next := []J{}, ""
	for _, item := range items[min(from, len(items)):min(from+size, len(items))] {
		page = append(page, convert(item))
	}
	if from+size < len(items) {
		next = pageTokenPrefix + strconv.Itoa(from+size)
	}
	return jsonPage(key, page, next)
}

func (s *Server) restDepartments(request *element, b Behaviour) reply {
	type department struct {
		ID       string `json:"departmentId"`
		Name     string `json:"name"`
		Code     string `json:"code,omitempty"`
		ParentID string `json:"parentDepartmentId,omitempty"`
	}
	return restPage(request, b, "departments", s.Departments(), func(d Department) department { return department(d) })
}

func (s *Server) restGroups(request *element, b Behaviour) reply {
	type group struct {
		ID    string `json:"groupId"`
		Name  string `json:"name"`
		Smart bool   `json:"isSmart"`
	}
	return restPage(request, b, "groups", s.Groups(), func(g Group) group { return group(g) })
}

func (s *Server) restRoles(*element, Behaviour) reply {
	type role struct {
		ID    string   `json:"roleId"`
		Title string   `json:"title"`
		Type  RoleType `json:"type"`
	}
	roles := []role{}
	for _, r := range s.Roles() {
		roles = append(roles, role(r))
	}
	return jsonResult(len(roles), roles)
}

// The vendor's page writes this reply's flags as 0 and 1.
func (s *Server) restFields(*element, Behaviour) reply {
	type field struct {
		Name     string     `json:"name"`
		Label    string     `json:"label"`
		Type     string     `json:"type"`
		Unique   int        `json:"isUnique"`
		Required int        `json:"isRequired"`
		Order    int        `json:"orderPriority"`
		Values   []jsonPair `json:"values,omitempty"`
	}
	digit := map[bool]int{true: 1}
	fields := []field{}
	for i, f := range s.Fields() {
		out := field{Name: strings.ToUpper(f.Name), Label: f.Label, Type: f.Type, Unique: digit[f.Unique], Required: digit[f.Required], Order: i}
		for _, c := range f.Choices {
			out.Values = append(out.Values, jsonPair{c.ID, c.Name})
		}
		fields = append(fields, out)
	}
	return jsonResult(len(fields), fields)
}
