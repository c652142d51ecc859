package directory

import (
	"crypto/sha256"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// Users is one listing of iSpring's users, with the single readings that have been put in it since.
// There may be 50,000, so it saves memory: each user's text is one string, and what users have in common is kept once.
type Users struct {
	// at is when the listing began, and api which API gave it.
	at  time.Time
	api string

	mu                     sync.RWMutex
	byID, byLogin, byEmail map[string]*record
	active                 int
	// activeByName counts the active users by nameKey, so that a namesake is found without a search.
	activeByName map[uint64]int32
	// sameEmail holds, for an address that several users have, the IDs of those who are not in byEmail.
	sameEmail map[string][]string
	// gone holds, by ID, the users who were in the previous listing and are not in this one. It is filled once.
	gone map[string]*record
	// Most people share their department, groups and roles with others, so each combination is kept once.
	rights map[string]*rights
	// ids keeps each department's, group's and role's ID once.
	ids map[string]string
	// earlier is the listing in use while this one is made. Whatever has not changed is shared with it, not held twice.
	earlier *Users
}

// rights is a user's department, groups and roles.
type rights struct {
	departmentID string
	groupIDs     []string
	roles        []soap.UserRole
}

// record is one user. It never changes.
type record struct {
	// text is the ID, login, address, first name and last name, with separator between them.
	text                        string
	rights                      *rights
	added, lastLogin, leaveEnds uint32 // Unix seconds, or 0
	active, onLeave             bool
}

const separator = "\x00"

func newRecord(u soap.User, r *rights) *record {
	parts := []string{u.ID, u.Login, u.Email, "", ""}
	for _, f := range u.Fields {
		if strings.EqualFold(f.Name, request.FieldFirstName) {
			parts[3] = f.Value
		} else if strings.EqualFold(f.Name, request.FieldLastName) {
			parts[4] = f.Value
		}
	}
	for i := range parts {
		parts[i] = strings.ReplaceAll(parts[i], separator, "")
	}
	return &record{
		text: strings.Join(parts, separator), rights: r, added: seconds(u.Added), lastLogin: seconds(u.LastLogin),
		active: u.Active, onLeave: u.OnLeave, leaveEnds: seconds(u.LeaveEnds),
	}
}

// seconds packs a time into four bytes, which keeps a record within 48. A time after 2106 becomes that year.
func seconds(t time.Time) uint32 {
	return uint32(min(max(t.Unix(), 0), math.MaxUint32)) //nolint:gosec // it has just been brought into range
}

func fromSeconds(seconds uint32) time.Time {
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(int64(seconds), 0).UTC()
}

func (r *record) parts() (id, login, email, firstName, lastName string) {
	id, rest, _ := strings.Cut(r.text, separator)
	login, rest, _ = strings.Cut(rest, separator)
	email, rest, _ = strings.Cut(rest, separator)
	firstName, lastName, _ = strings.Cut(rest, separator)
	return id, login, email, firstName, lastName
}

// textAfterID is the part of a record that people search. It begins with the login.
func (r *record) textAfterID() string {
	_, text, _ := strings.Cut(r.text, separator)
	return text
}

// keys are the record's keys in the three maps. Where cleaning changes nothing, the key is a part of
// the record's own text, and takes no memory.
func (r *record) keys() (id, login, email string) {
	key := func(text string) string {
		if clean := request.CleanLogin(text); clean != text {
			return clean
		}
		return text
	}
	id, login, email, _, _ = r.parts()
	return strings.ToLower(id), key(login), key(email)
}

// NewUsers starts a list that is complete as of at.
func NewUsers(at time.Time) *Users {
	return &Users{
		at:        at,
		byID:      map[string]*record{},
		byLogin:   map[string]*record{},
		byEmail:   map[string]*record{},
		sameEmail: map[string][]string{},

		activeByName: map[uint64]int32{},

		rights: map[string]*rights{},
		ids:    map[string]string{},
	}
}

// Put enters a user, in place of any with the same ID.
func (x *Users) Put(u soap.User) { x.set(u.ID, &u) }

// Add enters an active user whose ID is their login.
func (x *Users) Add(login, email string, p Placement) {
	x.Put(soap.User{ID: login, Login: login, Email: email, Active: true, DepartmentID: p.DepartmentID, Groups: p.GroupIDs})
}

// set replaces the user who has this ID, or removes them if u is nil.
func (x *Users) set(id string, u *soap.User) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if old := x.byID[strings.ToLower(id)]; old != nil {
		x.remove(old)
	}
	if u == nil {
		return
	}
	r := newRecord(*u, x.sharedRights(u))
	if same := x.earlier.find(byID, strings.ToLower(id)); same != nil && *same == *r {
		r = same
	}
	id, login, email := r.keys()
	x.byID[id] = r
	if login != "" {
		x.byLogin[login] = r
	}
	if email != "" {
		if other := x.byEmail[email]; other != nil {
			otherID, _, _ := other.keys()
			if !slices.Contains(x.sameEmail[email], otherID) {
				x.sameEmail[email] = append(x.sameEmail[email], otherID)
			}
		}
		x.byEmail[email] = r
	}
	if r.active {
		x.active++
		x.activeByName[r.nameKey()]++
	}
}

func (x *Users) remove(r *record) {
	id, login, email := r.keys()
	delete(x.byID, id)
	// Someone else may have been seen with the login or the address since.
	if x.byLogin[login] == r {
		delete(x.byLogin, login)
	}
	if x.byEmail[email] == r {
		delete(x.byEmail, email)
	}
	if r.active {
		x.active--
		x.activeByName[r.nameKey()]--
	}
}

// findGone fills gone. before may be nil.
func (x *Users) findGone(before *Users) {
	x.gone = map[string]*record{}
	if before == nil {
		return
	}
	before.mu.RLock()
	defer before.mu.RUnlock()
	for id, r := range before.byID {
		if x.byID[id] == nil {
			x.gone[id] = r
		}
	}
}

// sharedRights returns the one copy of u's department, groups and roles, which it makes if there is none yet.
func (x *Users) sharedRights(u *soap.User) *rights {
	parts := append([]string{u.DepartmentID}, u.Groups...)
	for _, role := range u.Roles {
		parts = append(parts, "\n", role.ID, string(role.Type))
		parts = append(parts, role.ManageableDepartmentIDs...)
	}
	// A digest, since a key as long as the IDs would double what is kept where few people share a combination.
	digest := sha256.Sum256([]byte(strings.Join(parts, separator)))
	key := string(digest[:16])
	if x.rights[key] == nil && x.earlier != nil {
		x.earlier.mu.RLock()
		x.rights[key] = x.earlier.rights[key]
		x.earlier.mu.RUnlock()
	}
	if x.rights[key] == nil {
		r := &rights{departmentID: x.intern(u.DepartmentID), groupIDs: x.internAll(u.Groups)}
		for _, role := range u.Roles {
			r.roles = append(r.roles, soap.UserRole{ID: x.intern(role.ID), Type: role.Type, ManageableDepartmentIDs: x.internAll(role.ManageableDepartmentIDs)})
		}
		x.rights[key] = r
	}
	return x.rights[key]
}

// find looks a key up in one of the maps. x may be nil.
func (x *Users) find(index func(*Users) map[string]*record, key string) *record {
	if x == nil {
		return nil
	}
	x.mu.RLock()
	defer x.mu.RUnlock()
	return index(x)[key]
}

// withAddress finds everyone who has a clean address as their email or as their login. x may be nil.
func (x *Users) withAddress(address string) []*record {
	if x == nil {
		return nil
	}
	x.mu.RLock()
	defer x.mu.RUnlock()
	candidates := []*record{x.byEmail[address], x.byLogin[address]}
	for _, id := range x.sameEmail[address] {
		candidates = append(candidates, x.byID[id])
	}
	var found []*record
	for _, r := range candidates {
		if r == nil || slices.Contains(found, r) {
			continue
		}
		if _, login, email := r.keys(); login == address || email == address {
			found = append(found, r)
		}
	}
	return found
}

// all returns every record, in no order. x may be nil.
func (x *Users) all() []*record {
	if x == nil {
		return nil
	}
	x.mu.RLock()
	defer x.mu.RUnlock()
	return slices.AppendSeq(make([]*record, 0, len(x.byID)), maps.Values(x.byID))
}

// intern returns the one copy of an ID.
func (x *Users) intern(id string) string {
	if _, ok := x.ids[id]; !ok {
		x.ids[id] = id
	}
	return x.ids[id]
}

func (x *Users) internAll(ids []string) []string {
	ids = slices.Clone(ids)
	for i, id := range ids {
		ids[i] = x.intern(id)
	}
	return ids
}
