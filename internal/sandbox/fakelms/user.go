package fakelms

import (
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// User is an account, with everything that AddUser was sent for it.
type User struct {
	ID           string
	Login, Email string
	Fields       map[string]string // the other profile values, by Field.Name
	DepartmentID string
	GroupIDs     []string
	Inactive     bool
	Added        time.Time
	LastLogin    time.Time // zero for never
	OnLeave      bool
	LeaveEnds    string // yyyy-mm-dd, or empty for a leave with no end

	// RoleIDs is in the order that userRoles lists them. SeedUser and ChangeUser take any number.
	RoleIDs []string
	// Manages holds the IDs of the departments that the user manages as a Department
	// Administrator, as a Publisher or in a custom role. The other roles manage none.
	Manages []string
	// ManagesByRole, keyed by role ID, takes the place of Manages for that role. An entry may be empty.
	ManagesByRole map[string][]string

	Password             string // empty if none was sent
	SendLoginEmail       bool
	InvitationMessage    string
	SendLoginSMS         bool
	InvitationSMSMessage string
}

func (u User) clone() User {
	u.Fields = maps.Clone(u.Fields)
	u.GroupIDs = slices.Clone(u.GroupIDs)
	u.RoleIDs = slices.Clone(u.RoleIDs)
	u.Manages = slices.Clone(u.Manages)
	u.ManagesByRole = maps.Clone(u.ManagesByRole)
	for roleID, departmentIDs := range u.ManagesByRole {
		u.ManagesByRole[roleID] = slices.Clone(departmentIDs)
	}
	return u
}

// profile is every profile value, login and email included.
func (u User) profile() map[string]string {
	values := map[string]string{"login": u.Login, "email": u.Email}
	maps.Copy(values, u.Fields)
	return values
}

// userIndex holds the users in order of creation. Its maps give positions in all.
type userIndex struct {
	all                    []User
	byID, byLogin, byEmail map[string]int
	active                 int
}

func newUserIndex() userIndex {
	return userIndex{byID: map[string]int{}, byLogin: map[string]int{}, byEmail: map[string]int{}}
}

// clash returns the vendor's text for a taken email or login, or nothing. With
// both taken it names the email, which the vendor's table of errors lists first.
func (x *userIndex) clash(u User) string {
	if _, taken := x.byEmail[strings.ToLower(u.Email)]; taken {
		return emailTaken
	}
	if _, taken := x.byLogin[strings.ToLower(u.Login)]; taken {
		return loginTaken
	}
	return ""
}

func (x *userIndex) add(u User) {
	x.all = append(x.all, User{Inactive: true}) // an empty place, which takes no seat
	x.replace(len(x.all)-1, u)
}

func (x *userIndex) replace(i int, u User) {
	old := x.all[i]
	delete(x.byID, old.ID)
	delete(x.byLogin, strings.ToLower(old.Login))
	delete(x.byEmail, strings.ToLower(old.Email))
	if !old.Inactive {
		x.active--
	}
	x.all[i] = u
	x.byID[u.ID] = i
	x.byLogin[strings.ToLower(u.Login)] = i
	if u.Email != "" {
		x.byEmail[strings.ToLower(u.Email)] = i
	}
	if !u.Inactive {
		x.active++
	}
}

// seed adds a user who did not come through AddUser, filling in what was left empty.
func (x *userIndex) seed(u User, now time.Time, ownID func(string) string) (User, error) {
	if u.Login == "" {
		return User{}, errors.New("a seeded user needs a Login")
	}
	if text := x.clash(u); text != "" {
		return User{}, fmt.Errorf("seed %s: %s", u.Login, text)
	}
	if u.ID == "" {
		u.ID = randomID()
	}
	if _, taken := x.byID[u.ID]; taken {
		return User{}, fmt.Errorf("seed %s: another user has the ID %s", u.Login, u.ID)
	}
	if u.DepartmentID == "" {
		u.DepartmentID = ownID(RootDepartmentID)
	}
	if len(u.RoleIDs) == 0 {
		u.RoleIDs = []string{ownID(LearnerRoleID)}
	}
	if u.Added.IsZero() {
		u.Added = now
	}
	x.add(u.clone())
	return u, nil
}

func randomID() string {
	var b [16]byte
	rand.Read(b[:])
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// SeedUser adds a user as someone at iSpring's own screens would, and returns it.
// Only Login is needed, and only a login, email or ID that is taken is refused.
func (s *Server) SeedUser(u User) (seeded User, err error) {
	now := s.now()
	s.update(func() { seeded, err = s.users.seed(u, now, s.ownID) })
	return seeded, err
}

// SetUsers replaces all the users, each as SeedUser would add it. After an error nothing has changed.
func (s *Server) SetUsers(users []User) error {
	index, now := newUserIndex(), s.now()
	for _, u := range users {
		if _, err := index.seed(u, now, s.ownID); err != nil {
			return err
		}
	}
	s.update(func() { s.users = index })
	return nil
}

// Users returns a copy of every user, oldest first.
func (s *Server) Users() []User {
	s.mu.Lock()
	defer s.mu.Unlock()
	users := make([]User, len(s.users.all))
	for i, u := range s.users.all {
		users[i] = u.clone()
	}
	return users
}

// User finds a user by login, ignoring case.
func (s *Server) User(login string) (User, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, ok := s.users.byLogin[strings.ToLower(login)]
	if !ok {
		return User{}, false
	}
	return s.users.all[i].clone(), true
}

// Creations counts the AddUser calls that created a user with this login, ignoring case. Seeding does not count.
func (s *Server) Creations(login string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.creations[strings.ToLower(login)]
}

// Writes counts the calls that iSpring accepted to change the user with this login, even those that left it as it was.
func (s *Server) Writes(login string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.writes[strings.ToLower(login)]
}

// ChangeUser edits a user as someone at iSpring's own screens would: the login, address, department,
// roles, status or anything else. change runs under the server's lock and must not call the Server.
func (s *Server) ChangeUser(login string, change func(*User)) error {
	return s.withUser(login, func(i int) {
		u := s.users.all[i].clone()
		change(&u)
		s.users.replace(i, u)
	})
}

// DeleteUser removes a user as someone at iSpring's own screens would.
func (s *Server) DeleteUser(login string) error {
	return s.withUser(login, func(i int) {
		rest := slices.Delete(s.users.all, i, i+1)
		s.users = newUserIndex()
		for _, u := range rest {
			s.users.add(u)
		}
	})
}

func (s *Server) withUser(login string, act func(position int)) (err error) {
	s.update(func() {
		if i, ok := s.users.byLogin[strings.ToLower(login)]; ok {
			act(i)
		} else {
			err = fmt.Errorf("no user has the login %s", login)
		}
	})
	return err
}
