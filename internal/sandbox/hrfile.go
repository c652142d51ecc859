package sandbox

import "github.com/registrar/registrar/internal/sandbox/fakelms"

// SampleHRFile is HR's export for the sample account. After AddReturnerAndMover and AddAbsentee, a sync with it finds
// every kind of difference.
const SampleHRFile = `First name,Last name,Work email,Department,Job title,Status,Hire date,Termination date
Sample,Owner,owner@example.com,,Director,Active,2015-03-02,
Sample,Colleague,colleague@example.com,Sales,Account manager,Terminated,2021-09-06,2025-11-28
Sample,Leaver,leaver@example.com,Engineering,Developer,Terminated,2019-01-14,2024-05-31
Sample,Mover,mover@example.com,Finance,Analyst,Active,2020-06-01,
Sample,Returner,returner@example.com,Engineering,Developer,Active,2025-12-01,
Sample,Seven,seven@example.com,Marketing,Copywriter,Active,2025-12-01,
Sample,Eight,eight@example.com,Warehouse,Packer,Active,2025-12-01,
`

// AddAbsentee gives iSpring an active account that SampleHRFile does not have.
func (w *World) AddAbsentee() error {
	_, err := w.LMS.SeedUser(fakelms.User{
		Login: "absentee@example.com", Email: "absentee@example.com", Added: w.Now().AddDate(-1, 0, 0), LastLogin: w.Now().AddDate(0, 0, -7),
		DepartmentID: fakelms.SalesDepartmentID, RoleIDs: []string{fakelms.LearnerRoleID},
		Fields: map[string]string{"first_name": "Sample", "last_name": "Absentee"},
	})
	return err
}
