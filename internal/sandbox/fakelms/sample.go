package fakelms

import (
	"fmt"
	"strings"
	"time"
)

// IDs in the sample account.
const (
	RootDepartmentID               = "00000000-0000-4000-8000-d00000000001" // Example Company
	SalesDepartmentID              = "00000000-0000-4000-8000-d00000000002"
	SalesSupportDepartmentID       = "00000000-0000-4000-8000-d00000000003" // Sales / Support
	EngineeringDepartmentID        = "00000000-0000-4000-8000-d00000000004"
	EngineeringSupportDepartmentID = "00000000-0000-4000-8000-d00000000005" // Engineering / Support
	MontrealDepartmentID           = "00000000-0000-4000-8000-d00000000006" // Operations / Montréal Dépôt
	operationsDepartmentID         = "00000000-0000-4000-8000-d00000000007"

	NewStartersGroupID = "00000000-0000-4000-8000-a00000000001"
	SafetyGroupID      = "00000000-0000-4000-8000-a00000000002" // Health and Safety
	SmartGroupID       = "00000000-0000-4000-8000-a00000000003" // Everyone (smart group)

	LearnerRoleID                 = "00000000-0000-4000-8000-b00000000001"
	AccountAdministratorRoleID    = "00000000-0000-4000-8000-b00000000002"
	DepartmentAdministratorRoleID = "00000000-0000-4000-8000-b00000000003"
	PublisherRoleID               = "00000000-0000-4000-8000-b00000000004"
	CustomRoleID                  = "00000000-0000-4000-8000-b00000000005" // Training Coordinator
	OwnerRoleID                   = "00000000-0000-4000-8000-b00000000006"
	SupervisorRoleID              = "00000000-0000-4000-8000-b00000000007"
)

func sampleID(kind rune, n int) string {
	return fmt.Sprintf("00000000-0000-4000-8000-%c%011d", kind, n)
}

// OtherID is what one of the sample IDs is on a server with Options.OtherAccount.
func OtherID(id string) string { return strings.Replace(id, "00000000-", "11111111-", 1) }

// ownID is what one of the sample IDs is on this server.
func (s *Server) ownID(id string) string {
	if s.other {
		return OtherID(id)
	}
	return id
}

func (s *Server) loadSample() error {
	departments, groups, roles, users := sampleDepartments(), sampleGroups(), sampleRoles(), sampleUsers(s.now())
	var ids []*string
	for i := range departments {
		ids = append(ids, &departments[i].ID, &departments[i].ParentID)
	}
	for i := range groups {
		ids = append(ids, &groups[i].ID)
	}
	for i := range roles {
		ids = append(ids, &roles[i].ID)
	}
	for i := range users {
		u := &users[i]
		ids = append(ids, &u.ID, &u.DepartmentID, &u.RoleIDs[0])
		for j := range u.GroupIDs {
			ids = append(ids, &u.GroupIDs[j])
		}
	}
	for _, id := range ids {
		*id = s.ownID(*id)
	}
	s.SetDepartments(departments)
	s.SetGroups(groups)
	s.SetRoles(roles)
	s.SetFields(sampleFields())
	s.SetCourses(s.sampleCourses())
	return s.SetUsers(users)
}

func sampleDepartments() []Department {
	return []Department{
		{RootDepartmentID, "Example Company", "HQ", ""},
		{SalesDepartmentID, "Sales", "SAL", RootDepartmentID},
		{SalesSupportDepartmentID, "Support", "SAL-SUP", SalesDepartmentID},
		{EngineeringDepartmentID, "Engineering", "ENG", RootDepartmentID},
		{EngineeringSupportDepartmentID, "Support", "ENG-SUP", EngineeringDepartmentID},
		{operationsDepartmentID, "Operations", "OPS", RootDepartmentID},
		{MontrealDepartmentID, "Montréal Dépôt", "OPS-MTL", operationsDepartmentID},
		{sampleID('d', 8), "Warehouse", "OPS-WH", operationsDepartmentID},
		{sampleID('d', 9), "Platform", "ENG-PLT", EngineeringDepartmentID},
		{sampleID('d', 10), "Marketing", "MKT", RootDepartmentID},
		{sampleID('d', 11), "Finance", "FIN", RootDepartmentID},
		{sampleID('d', 12), "Human Resources", "HR", RootDepartmentID},
	}
}

func sampleGroups() []Group {
	return []Group{
		{ID: NewStartersGroupID, Name: "New Starters"},
		{ID: SafetyGroupID, Name: "Health and Safety"},
		{ID: sampleID('a', 4), Name: "Team Leads"},
		{ID: sampleID('a', 5), Name: "Contractors"},
		{ID: SmartGroupID, Name: "Everyone (smart group)", Smart: true},
	}
}

func sampleRoles() []Role {
	return []Role{
		{LearnerRoleID, "Learner", Learner},
		{AccountAdministratorRoleID, "Account Administrator", AccountAdministrator},
		{DepartmentAdministratorRoleID, "Department Administrator", DepartmentAdministrator},
		{PublisherRoleID, "Publisher", Publisher},
		{CustomRoleID, "Training Coordinator", Custom},
		{OwnerRoleID, "Account Owner", Owner},
		{SupervisorRoleID, "Supervisor", Supervisor},
	}
}

func sampleFields() []Field {
	return []Field{
		{Name: "login", Label: "Login", Type: "login", Required: true, Unique: true},
		{Name: "email", Label: "Email", Type: "email", Unique: true},
		{Name: "first_name", Label: "First name", Type: "first_name", Required: true},
		{Name: "last_name", Label: "Last name", Type: "last_name", Required: true},
		{Name: "job_title", Label: "Job title", Type: "job_title"},
		{Name: "phone", Label: "Phone", Type: "phone"},
		{Name: "country", Label: "Country", Type: "country", Required: true},
		{Name: "birthdate", Label: "Date of birth", Type: "birthdate"},
		{Name: "USER_DEFINED_FIELD1", Label: "Employee number", Type: "string"},
	}
}

func sampleUsers(now time.Time) []User {
	user := func(n int, login, email, lastName, department, role string) User {
		return User{
			ID: sampleID('c', n), Login: login, Email: email, DepartmentID: department, RoleIDs: []string{role},
			Fields: map[string]string{"first_name": "Sample", "last_name": lastName}, Added: now.AddDate(-1, 0, n),
		}
	}
	owner := user(1, "owner", "owner@example.com", "Owner", RootDepartmentID, OwnerRoleID)
	owner.LastLogin = now.AddDate(0, 0, -1)
	colleague := user(2, "colleague@example.com", "colleague@example.com", "Colleague", SalesDepartmentID, LearnerRoleID)
	colleague.GroupIDs = []string{NewStartersGroupID, SafetyGroupID}
	leaver := user(3, "leaver", "leaver@example.com", "Leaver", EngineeringDepartmentID, LearnerRoleID)
	leaver.Inactive = true
	return []User{owner, colleague, leaver}
}

// HandMadeAdministrator is an account for SeedUser, which no request has asked for.
func HandMadeAdministrator() User {
	return User{
		Login: "handmade", Email: "handmade@example.com", DepartmentID: SalesDepartmentID, RoleIDs: []string{AccountAdministratorRoleID},
		Fields: map[string]string{"first_name": "Sample", "last_name": "Handmade"},
	}
}

// ManyDepartments makes a tree of n departments, ten to a parent, for SetDepartments.
// They are "Department 1" (the root, with RootDepartmentID) to "Department n", with codes D1 to Dn.
func ManyDepartments(n int) []Department {
	departments := make([]Department, n)
	for i := range departments {
		departments[i] = Department{ID: sampleID('d', i+1), Name: fmt.Sprintf("Department %d", i+1), Code: fmt.Sprintf("D%d", i+1)}
		if i > 0 {
			departments[i].ParentID = departments[(i-1)/10].ID
		}
	}
	return departments
}

// ManyUsers makes n learners for SetUsers: the logins user1 to usern, with addresses at example.com.
func ManyUsers(n int) []User {
	users := make([]User, n)
	for i := range users {
		login := fmt.Sprintf("user%d", i+1)
		users[i] = User{
			ID: sampleID('e', i+1), Login: login, Email: login + "@example.com",
			Fields: map[string]string{"first_name": "Sample", "last_name": fmt.Sprintf("User %d", i+1)},
		}
	}
	return users
}
