package sandbox

import (
	"errors"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// The addresses of the accounts that AddReturnerAndMover makes.
const (
	Returner = "returner@example.com"
	Mover    = "mover@example.com"
)

// AddReturnerAndMover gives iSpring an inactive account to reactivate, and an active one to change.
func (w *World) AddReturnerAndMover() error {
	add := func(address, lastName string, inactive bool) error {
		_, err := w.LMS.SeedUser(fakelms.User{
			Login: address, Email: address, Inactive: inactive, Added: w.Now().AddDate(-1, 0, 0),
			DepartmentID: fakelms.EngineeringDepartmentID, RoleIDs: []string{fakelms.LearnerRoleID}, GroupIDs: []string{fakelms.SafetyGroupID},
			Fields: map[string]string{"first_name": "Sample", "last_name": lastName},
		})
		return err
	}
	return errors.Join(add(Returner, "Returner", true), add(Mover, "Mover", false))
}

// SampleLeavers is a sheet of accounts to deactivate, after AddReturnerAndMover. The third account is
// inactive already, and the last does not exist.
const SampleLeavers = "Email\ncolleague@example.com\n" + Mover + "\n" + Returner + "\nnobody@example.com\n"
