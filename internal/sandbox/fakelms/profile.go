package fakelms

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	defaultPageSize = 1000
	pageTokenPrefix = "page-"
	leaveReason     = "parental_leave"
)

// The vendor does not say what the items of logins and emails are called, so any name serves.
func listUsersParameters() []shape {
	return []shape{
		optional("groupId"), optional("departmentId"), optional("pageSize"), optional("pageToken"),
		optional("logins", many(anyName)), optional("emails", many(anyName)),
	}
}

func (s *Server) getUserProfile(request *element, b Behaviour) reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, known := s.users.byID[request.value("userId")]
	if !known {
		return b.refuse(fault{text: unknownUser})
	}
	return b.result("GetUserProfileResult", found(1), func(w *writer) { s.writeProfiles(w, []int{i}) })
}

func (s *Server) getUsers(request *element, b Behaviour) reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	positions := s.search(request, 0, len(s.users.all))
	return b.result("GetUsersResult", found(len(positions)), func(w *writer) { s.writeProfiles(w, positions) })
}

// pageAsked returns where a page starts and how long it may be.
func pageAsked(request *element, b Behaviour) (from, size int, f *fault) {
	size = defaultPageSize
	var err error
	if sent := request.child("pageSize"); sent != nil {
		size, err = strconv.Atoi(sent.text)
		if err != nil || size < 1 {
			return 0, 0, wrong("pageSize must be a positive number, not %q", sent.text)
		}
	}
	if token := request.value("pageToken"); token != "" {
		number, ours := strings.CutPrefix(token, pageTokenPrefix)
		from, err = strconv.Atoi(number)
		if err != nil || !ours || from < 0 {
			return 0, 0, wrong("no such pageToken was given out")
		}
	}
	return from, min(size, cmp.Or(b.MaxPageSize, defaultPageSize)), nil
}

// pageOfUsers returns the positions of one page's users, and the next page's token. The caller holds the lock.
func (s *Server) pageOfUsers(request *element, b Behaviour) (positions []int, next string, f *fault) {
	from, size, f := pageAsked(request, b)
	if f != nil {
		return nil, "", f
	}
	positions = s.search(request, from, size+1)
	if len(positions) > size {
		return positions[:size], pageTokenPrefix + strconv.Itoa(positions[size]), nil
	}
	return positions, "", nil
}

func (s *Server) listUsers(request *element, b Behaviour) reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	positions, next, f := s.pageOfUsers(request, b)
	if f != nil {
		return b.refuse(*f)
	}
	return b.result("ListUsersResult", found(len(positions)), func(w *writer) {
		w.nest("userProfiles", func() { s.writeProfiles(w, positions) })
		w.leafIfSet("nextPageToken", next)
	})
}

// search returns the positions, at from or later, of up to limit users who pass every filter.
func (s *Server) search(request *element, from, limit int) (positions []int) {
	group, department := request.value("groupId"), request.value("departmentId")
	ids := request.list("userIds")
	consider := func(i int) {
		u := &s.users.all[i]
		onPage := i >= from && len(positions) < limit
		hasID := len(ids) == 0 || s.behaviour.IgnoreFilters || slices.Contains(ids, u.ID)
		inGroup := group == "" || slices.Contains(u.GroupIDs, group)
		inDepartment := department == "" || u.DepartmentID == department
		passesFilters := hasID && inGroup && inDepartment
		if onPage && passesFilters {
			positions = append(positions, i)
		}
	}
	logins, emails := request.list("logins"), request.list("emails")
	unfiltered := group == "" && department == "" && len(ids)+len(logins)+len(emails) == 0
	if unfiltered && s.behaviour.ListsNobody {
		return nil
	}
	if s.behaviour.IgnoreFilters || len(logins)+len(emails) == 0 {
		for i := from; i < len(s.users.all) && len(positions) < limit; i++ {
			consider(i)
		}
		return positions
	}
	// The vendor does not say whether a user must pass both filters or either. Both is the harder case for a client.
	byLogin, byEmail := lookUp(s.users.byLogin, logins), lookUp(s.users.byEmail, emails)
	named := byLogin
	if len(logins) == 0 {
		named = byEmail
	}
	for _, i := range slices.Sorted(maps.Keys(named)) {
		exact := slices.Contains(logins, s.users.all[i].Login) || slices.Contains(emails, s.users.all[i].Email)
		hasEmail := len(emails) == 0 || byEmail[i]
		caseFits := exact || !s.behaviour.ExactFilters
		if hasEmail && caseFits {
			consider(i)
		}
	}
	return positions
}

func lookUp(index map[string]int, keys []string) map[int]bool {
	positions := map[int]bool{}
	for _, key := range keys {
		if i, ok := index[strings.ToLower(key)]; ok {
			positions[i] = true
		}
	}
	return positions
}

func (s *Server) writeProfiles(w *writer, positions []int) {
	for _, i := range positions {
		w.nest("userProfile", func() { s.writeProfile(w, s.users.all[i]) })
	}
}

func (s *Server) writeProfile(w *writer, u User) {
	status := statusActive
	if u.Inactive {
		status = statusInactive
	}
	field := func(name, value string) {
		w.nest("field", func() {
			w.leaf("name", strings.ToUpper(name))
			w.leaf("value", value)
		})
	}
	w.leaf("userId", u.ID)
	main := s.catalogue.mainRole(u)
	w.leaf("role", main.Type.wireName(s.behaviour.PluralRoleNames))
	w.leaf("departmentId", u.DepartmentID)
	w.leaf("status", status)
	w.nest("fields", func() {
		field("login", u.Login)
		field("email", u.Email)
		for _, name := range slices.Sorted(maps.Keys(u.Fields)) {
			field(name, u.Fields[name])
		}
	})
	w.ids("groups", u.GroupIDs)
	w.ids("manageableDepartmentIds", main.managed(u))
	w.leaf("addedDate", u.Added.Format(time.DateOnly))
	if !u.LastLogin.IsZero() {
		w.leaf("lastLoginDate", u.LastLogin.Format(time.DateOnly))
	}
	if u.OnLeave {
		w.nest("workLeaveStatus", func() {
			w.leaf("workLeaveReason", leaveReason)
			if u.LeaveEnds != "" {
				w.leaf("endDate", u.LeaveEnds)
			}
		})
	}
	if !s.behaviour.MainRoleOnly {
		w.nest("userRoles", func() {
			for _, role := range s.catalogue.rolesOf(u) {
				w.nest("userRole", func() {
					w.leaf("roleId", role.ID)
					w.leaf("roleType", role.Type.wireName(s.behaviour.PluralRoleNames))
					w.ids("manageableDepartmentIds", role.managed(u))
				})
			}
		})
	}
}
