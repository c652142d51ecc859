package directory

import (
	"cmp"

	"github.com/registrar/registrar/internal/request"
)

// Existing puts an account in a request's terms, with names for its department and groups.
func (s *Snapshot) Existing(a Account) *request.Existing {
	e := &request.Existing{UserID: a.ID, Inactive: !a.Active, LastLogin: a.LastLogin, MainRoleOnly: a.MainRoleOnly}
	e.Login = request.CleanLogin(a.Login)
	e.Email = request.CleanEmail(a.Email)
	e.Values = []request.Value{
		{Name: request.FieldFirstName, Label: "First name", Text: request.Clean(a.FirstName)},
		{Name: request.FieldLastName, Label: "Last name", Text: request.Clean(a.LastName)},
	}
	e.Department = named(s.Departments, a.DepartmentID)[0]
	e.Groups = named(s.Groups, a.GroupIDs...)
	e.Role.Name = "a role that iSpring does not name"
	for i, held := range a.Roles {
		manages := named(s.Departments, held.ManagedIDs...)
		switch {
		case i == 0:
			e.Role = held.Role
			e.Manages = manages
		case held.Administrative():
			e.OtherRoles = append(e.OtherRoles, request.HeldRole{Role: held.Role, Manages: manages})
		default:
			e.LearnerToo = true
			e.LearnerRoleID = held.ID
		}
	}
	return e
}

// named gives each ID its name from the index. An ID that the index lacks is its own name.
func named(index *Index, ids ...string) (refs []request.Ref) {
	for _, id := range ids {
		ref, _ := index.ByID(id)
		refs = append(refs, request.Ref{ID: id, Name: cmp.Or(ref.Name, id)})
	}
	return refs
}
