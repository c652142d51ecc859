package directory

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

// Account is one of iSpring's users. Its slices may be shared, so the caller must not change them.
type Account struct {
	ID, Login, Email    string
	FirstName, LastName string
	DepartmentID        string
	// GroupIDs leaves out the smart groups.
	GroupIDs []string
	// Roles has the strongest first. It is nil if iSpring did not say.
	Roles []HeldRole
	// MainRoleOnly is set where iSpring named one kind of role and no more, so that a second role would not show.
	MainRoleOnly    bool
	Active, OnLeave bool
	// LeaveEnds is the last day of the leave that OnLeave stands for, or zero if iSpring gives none. See IsOnLeave.
	LeaveEnds time.Time
	// Added and LastLogin may be dates alone. LastLogin is zero for never.
	Added, LastLogin time.Time
}

// HeldRole is one of an account's roles, with the IDs of the departments that it manages there.
type HeldRole struct {
	request.Role
	ManagedIDs []string
}

// Access is the account in the terms of its record.
func (a Account) Access() account.Access {
	roles := account.Roles{MainOnly: a.MainRoleOnly, Held: make([]account.Role, len(a.Roles))}
	for i, role := range a.Roles {
		roles.Held[i] = account.Role{ID: role.ID, Kind: role.Kind, Manages: role.ManagedIDs}
	}
	return account.Access{Status: account.StatusOf(a.Active), DepartmentID: a.DepartmentID, Roles: roles}
}

// Administrative reports whether iSpring names any role of the account's but Learner.
func (a Account) Administrative() bool { return len(a.Roles) > 0 && a.Roles[0].Administrative() }

// IsOnLeave reports whether iSpring has a leave on record whose last day is not over.
func (a Account) IsOnLeave(now time.Time) bool {
	if a.LeaveEnds.IsZero() {
		return a.OnLeave
	}
	return a.OnLeave && now.Before(a.LeaveEnds.AddDate(0, 0, 1))
}

// IsOwner reports whether it is the Account Owner's account.
func (a Account) IsOwner() bool { return len(a.Roles) > 0 && a.Roles[0].Kind == account.Owner }

// RoleName names all its roles, the strongest first.
func (a Account) RoleName() string {
	if len(a.Roles) == 1 {
		return a.Roles[0].Name
	}
	names := make([]string, len(a.Roles))
	for i, role := range a.Roles {
		names[i] = role.Name
	}
	return request.JoinWithAnd(names)
}

// Name is the person's full name, or their login where they have none.
func (a Account) Name() string { return cmp.Or(request.Clean(a.FirstName+" "+a.LastName), a.Login) }

// Placement is an account's department and groups, which is all that a new account may copy from a colleague's.
type Placement struct {
	DepartmentID string
	GroupIDs     []string
}

// AccountOf puts a live reading in the terms of the copy.
func (s *Snapshot) AccountOf(u soap.User) Account {
	a, _ := s.account(newRecord(u, &rights{departmentID: u.DepartmentID, groupIDs: u.Groups, roles: u.Roles}))
	return a
}

// account unpacks a record, which may be nil.
func (s *Snapshot) account(r *record) (a Account, found bool) {
	if r == nil {
		return a, false
	}
	a = Account{
		DepartmentID: r.rights.departmentID, GroupIDs: r.rights.groupIDs,
		Active: r.active, OnLeave: r.onLeave, LeaveEnds: fromSeconds(r.leaveEnds),
		Added: fromSeconds(r.added), LastLogin: fromSeconds(r.lastLogin),
	}
	a.ID, a.Login, a.Email, a.FirstName, a.LastName = r.parts()
	isSmart := func(id string) bool { return slices.Contains(s.smart, id) }
	if slices.ContainsFunc(a.GroupIDs, isSmart) {
		a.GroupIDs = slices.DeleteFunc(slices.Clone(a.GroupIDs), isSmart)
	}
	a.MainRoleOnly = len(r.rights.roles) == 1 && r.rights.roles[0].ID == ""
	a.Roles = s.heldRoles(r.rights.roles)
	return a, true
}

// heldRoles names a user's roles, the strongest first.
func (s *Snapshot) heldRoles(roles []soap.UserRole) (named []HeldRole) {
	// Nearly everyone is only a learner. Sharing their one list keeps a pass through 50,000 accounts from allocating.
	learner := s.learnerOnly[0]
	if len(roles) == 1 && roles[0].Type == soap.RoleLearner && roles[0].ID == learner.ID {
		return s.learnerOnly
	}
	for _, held := range roles {
		role := HeldRole{Role: s.roleOf(held)}
		if role.MayManage() {
			role.ManagedIDs = held.ManageableDepartmentIDs
		}
		named = append(named, role)
	}
	slices.SortFunc(named, strongestFirst)
	return named
}

func strongestFirst(a, b HeldRole) int {
	return cmp.Or(a.Kind.Rank()-b.Kind.Rank(), strings.Compare(a.Name, b.Name), strings.Compare(a.ID, b.ID))
}

// roleOf finds a user's role in the list of roles, for its name. A role of an unknown kind counts as custom, and so as administrative.
func (s *Snapshot) roleOf(held soap.UserRole) request.Role {
	kind := cmp.Or(account.RoleKind(held.Type), account.CustomRole)
	for _, r := range s.roles {
		sameID := held.ID != "" && strings.EqualFold(r.ID, held.ID)
		sameBuiltInKind := (held.ID == "" || r.ID == "") && r.Kind == kind && kind != account.CustomRole
		if sameID || sameBuiltInKind {
			if r.Kind == account.CustomRole || kind == account.Owner {
				r.Kind = kind
			}
			r.ID = cmp.Or(r.ID, held.ID)
			return r
		}
	}
	return request.Role{ID: held.ID, Name: kindName(kind), Kind: kind}
}

// These pick the map in which Users.find looks.

func byID(x *Users) map[string]*record     { return x.byID }
func goneByID(x *Users) map[string]*record { return x.gone }
func byLogin(x *Users) map[string]*record  { return x.byLogin }
func byEmail(x *Users) map[string]*record  { return x.byEmail }

// AccountByID finds an account by iSpring's userId.
func (s *Snapshot) AccountByID(id string) (Account, bool) {
	return s.account(s.users.find(byID, strings.ToLower(id)))
}

// GoneAccount finds an account that the listing before this one had, and this one has not.
func (s *Snapshot) GoneAccount(id string) (Account, bool) {
	return s.account(s.users.find(goneByID, strings.ToLower(id)))
}

// AccountByLogin finds an account by its login, as typed.
func (s *Snapshot) AccountByLogin(login string) (Account, bool) {
	return s.account(s.users.find(byLogin, request.CleanLogin(login)))
}

// AccountByEmail finds an account by its address, as typed.
func (s *Snapshot) AccountByEmail(email string) (Account, bool) {
	asTyped := s.users.find(byEmail, request.CleanLogin(email))
	cleaned := s.users.find(byEmail, request.CleanEmail(email))
	return s.account(cmp.Or(asTyped, cleaned))
}

// UserIDsWithAddress finds the accounts that have a clean address as their email or as their login.
func (s *Snapshot) UserIDsWithAddress(address string) []string {
	var userIDs []string
	for _, r := range s.users.withAddress(address) {
		id, _, _, _, _ := r.parts()
		userIDs = append(userIDs, id)
	}
	return userIDs
}

// HasLogin reports whether a user had this clean login.
func (s *Snapshot) HasLogin(login string) bool { return s.users.find(byLogin, login) != nil }

// ByEmail returns the placement of the user who had this clean address, or nil.
func (s *Snapshot) ByEmail(email string) *Placement {
	if a, ok := s.account(s.users.find(byEmail, email)); ok {
		return &Placement{DepartmentID: a.DepartmentID, GroupIDs: a.GroupIDs}
	}
	return nil
}

// Accounts yields every account as it was at the call, in no order.
func (s *Snapshot) Accounts() iter.Seq[Account] {
	records := s.users.all()
	return func(yield func(Account) bool) {
		for _, r := range records {
			a, _ := s.account(r)
			if !yield(a) {
				return
			}
		}
	}
}

// AccountList is every account as it was at one moment, in no order. It takes little memory, because an account is
// unpacked only when it is asked for. The zero value is empty.
type AccountList struct {
	snapshot *Snapshot
	records  []*record
}

// AccountList returns the accounts as they are now. Later updates of single accounts do not show in it.
func (s *Snapshot) AccountList() AccountList { return AccountList{s, s.users.all()} }

// Len is the number of accounts.
func (l AccountList) Len() int { return len(l.records) }

// At returns the account at a position from 0 to Len-1.
func (l AccountList) At(position int) Account {
	a, _ := l.snapshot.account(l.records[position])
	return a
}

// AccountKeys lists every account's userId as account.Key writes it, in no order.
func (s *Snapshot) AccountKeys() []string {
	if s.users == nil {
		return nil
	}
	s.users.mu.RLock()
	defer s.users.mu.RUnlock()
	return slices.AppendSeq(make([]string, 0, len(s.users.byID)), maps.Keys(s.users.byID))
}

// SearchAccounts returns up to limit accounts whose name, login and address hold every word of query, ignoring
// case and accents. An exact login, address or ID comes first, and the rest in the order of their logins.
func (s *Snapshot) SearchAccounts(query string, limit int) (found []Account) {
	clean := request.CleanLogin(query)
	exact := cmp.Or(s.users.find(byLogin, clean), s.users.find(byEmail, request.CleanEmail(query)), s.users.find(byID, clean))
	words := strings.Fields(request.Fold(query))
	// first holds the best matches so far, in order. Keeping only limit of them spares sorting every account.
	var first []*record
	compare := func(r *record, text string) int { return strings.Compare(r.textAfterID(), text) }
	for _, r := range s.users.all() {
		text := r.textAfterID()
		at, _ := slices.BinarySearchFunc(first, text, compare)
		if at < limit && r != exact && containsAll(searchable(text), words) {
			first = slices.Insert(first, at, r)
			first = first[:min(len(first), limit)]
		}
	}
	if exact != nil {
		first = slices.Insert(first, 0, exact)
	}
	for _, r := range first[:min(len(first), max(limit, 0))] {
		a, _ := s.account(r)
		found = append(found, a)
	}
	return found
}

// searchable folds a record's text. Most is plain ASCII, which needs only lower case.
func searchable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r > '~' }) {
		return request.Fold(strings.ReplaceAll(text, separator, " "))
	}
	return strings.ToLower(text)
}

// AccountCount counts all accounts.
func (s *Snapshot) AccountCount() int {
	if s.users == nil {
		return 0
	}
	s.users.mu.RLock()
	defer s.users.mu.RUnlock()
	return len(s.users.byID)
}

// ActiveAccounts counts the accounts that take a seat.
func (s *Snapshot) ActiveAccounts() int {
	if s.users == nil {
		return 0
	}
	s.users.mu.RLock()
	defer s.users.mu.RUnlock()
	return s.users.active
}

// UsersAt is when the listing of users began, or the zero time if there is none.
func (s *Snapshot) UsersAt() time.Time {
	if s.users == nil {
		return time.Time{}
	}
	return s.users.at
}

// UsersAPI is "REST" or "SOAP", whichever gave the listing of users, or empty if there is none.
func (s *Snapshot) UsersAPI() string {
	if s.users == nil {
		return ""
	}
	return s.users.api
}
