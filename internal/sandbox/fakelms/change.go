package fakelms

import (
	"slices"
	"strings"
)

const (
	statusActive   = "1"
	statusInactive = "3"
)

// edit is one kind of change, made to a copy of the user under the lock. done is a word or two for the log of exchanges, such as "Moved".
type edit func(request *element, u *User) (done string, f *fault)

// change applies an edit to the user whom the request names, for either API. succeed and refuse write the reply.
func (s *Server) change(request *element, e edit, succeed func(outcome string) reply, refuse func(fault) reply) (re reply) {
	s.update(func() {
		live := &s.behaviour
		if s.meetsFault(&live.DropWrites, live.Random.DropWrite) {
			re = reply{outcome: "Connection dropped; nothing was changed", failed: true}
			return
		}
		i, known := s.users.byID[request.value("userId")]
		if !known {
			re = refuse(fault{text: unknownUser})
			return
		}
		u := s.users.all[i].clone()
		done, f := e(request, &u)
		if f != nil {
			re = refuse(*f)
			return
		}
		s.writes[strings.ToLower(s.users.all[i].Login)]++
		made := &Change{Before: s.users.all[i].clone(), After: u.clone()}
		s.users.replace(i, u)
		re = succeed(done + " " + u.Login)
		if s.meetsFault(&live.LoseWriteReplies, live.Random.LoseWriteReply) {
			re = reply{outcome: re.outcome + ", but the reply was lost", failed: true}
		}
		re.change = made
	})
	return re
}

func (s *Server) soapChange(root string, e edit) func(*element, Behaviour) reply {
	return func(request *element, b Behaviour) reply {
		return s.change(request, e, func(outcome string) reply {
			return b.result(root, outcome, func(w *writer) { w.leaf("success", "true") })
		}, b.refuse)
	}
}

func (s *Server) setStatus(request *element, u *User) (string, *fault) {
	switch status := request.value("status"); {
	case status != statusActive && status != statusInactive:
		return "", &fault{text: "User status must be 1 or 3, " + status + " given"}
	case status == statusInactive && s.catalogue.holds(*u, Owner):
		return "", &fault{permissionDenied, "the account's owner cannot be deactivated"}
	case u.Inactive == (status == statusInactive):
		return "No change to", nil
	case status == statusInactive:
		u.Inactive = true
		return "Deactivated", nil
	case !s.noFreeSeat():
		u.Inactive = false
		return "Activated", nil
	case s.behaviour.InactiveWhenFull:
		return "No free seat for", nil
	}
	return "", &fault{text: noFreeSeats}
}

func (s *Server) move(request *element, u *User) (string, *fault) {
	u.DepartmentID = request.value("departmentId")
	if !s.catalogue.hasDepartment(u.DepartmentID) {
		return "", &fault{notFound, "no such department"}
	}
	return "Moved", nil
}

func (s *Server) leaveGroups(request *element, u *User) (string, *fault) {
	left := request.list("groupIds")
	for _, id := range left {
		if group, known := s.catalogue.group(id); !known || group.Smart {
			return "", wrong("no group that can be left has the ID %q", id)
		}
	}
	u.GroupIDs = slices.DeleteFunc(u.GroupIDs, func(id string) bool { return slices.Contains(left, id) })
	return "Changed the groups of", nil
}

// The vendor gives no sample of this request, so the order is that of AddUser.
func updateParameters() []shape {
	parameters := addUserParameters()
	from := slices.IndexFunc(parameters, func(s shape) bool { return s.name == "departmentId" })
	return append([]shape{one("userId")}, parameters[from:]...)
}

// updateInFull is SOAP's update, which wants every required field again.
func (s *Server) updateInFull(request *element, u *User) (string, *fault) {
	if f := s.readProfile(request, &User{}); f != nil {
		return "", f
	}
	return s.updateProfile(request, u)
}

func (s *Server) updateProfile(request *element, u *User) (string, *fault) {
	replaces := s.behaviour.UpdateReplaces
	if replaces {
		u.Email, u.Fields = "", nil
	}
	for _, update := range []func(*element, *User) *fault{s.readProfile, s.updatePlace, s.updateRoles} {
		if f := update(request, u); f != nil {
			return "", f
		}
	}
	for name, index := range map[string]map[string]int{"login": s.users.byLogin, "email": s.users.byEmail} {
		value := u.profile()[name]
		if i, taken := index[strings.ToLower(value)]; taken && s.users.all[i].ID != u.ID {
			return "", notUnique(name, value)
		}
	}
	if s.behaviour.UpdateSpoils {
		u.Fields["job_title"] = SpoiltJobTitle
	}
	return "Updated", s.checkUniqueFields(*u)
}

func (s *Server) updatePlace(request *element, u *User) *fault {
	if request.child("departmentId") == nil {
		request.children = append(request.children, textElement("departmentId", u.DepartmentID))
	}
	kept := slices.DeleteFunc(u.GroupIDs, func(id string) bool {
		group, _ := s.catalogue.group(id)
		return s.behaviour.UpdateReplaces && !group.Smart
	})
	if f := s.readPlace(request, u); f != nil {
		return f
	}
	joined := slices.DeleteFunc(u.GroupIDs, func(id string) bool { return slices.Contains(kept, id) })
	u.GroupIDs = append(kept, joined...)
	return nil
}

func (s *Server) updateRoles(request *element, u *User) *fault {
	sent := request.child("role") != nil || request.child("roleId") != nil || request.child("roles") != nil
	isOwner := s.catalogue.holds(*u, Owner)
	switch {
	case sent && isOwner:
		return &fault{permissionDenied, "the role of the account's owner cannot be changed"}
	case !sent && (isOwner || !s.behaviour.UpdateReplaces):
		return nil
	}
	return s.readRoles(request, u)
}
