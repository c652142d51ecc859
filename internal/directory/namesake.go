package directory

import (
	"hash/maphash"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

var nameSeed = maphash.MakeSeed()

// nameKey stands for a name in a department, whatever its case, accents and spacing. It is a hash, because 50,000
// names would take too much memory. Two names that share one would bring a needless warning, and nothing worse.
func nameKey(departmentID, firstName, lastName string) uint64 {
	name := request.Fold(firstName + " " + lastName)
	return maphash.String(nameSeed, strings.ToLower(departmentID)+separator+name)
}

func (r *record) nameKey() uint64 {
	_, _, _, firstName, lastName := r.parts()
	return nameKey(r.rights.departmentID, firstName, lastName)
}

// HasNamesake reports whether an active account in a's department has a's name.
func (s *Snapshot) HasNamesake(a *request.Account) bool {
	firstName := a.Value(request.FieldFirstName)
	lastName := a.Value(request.FieldLastName)
	if s.users == nil || request.Clean(firstName+lastName) == "" {
		return false
	}
	key := nameKey(a.Department.ID, firstName, lastName)
	s.users.mu.RLock()
	defer s.users.mu.RUnlock()
	return s.users.activeByName[key] > 0
}
