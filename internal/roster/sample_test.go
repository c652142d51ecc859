package roster

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func sampleLists() directory.Lists {
	return directory.Lists{
		Departments: []directory.Department{
			{ID: "root", Name: "Example Ltd"},
			{ID: "sales", Name: "Sales", Code: "S1", ParentID: "root"},
			{ID: "emea", Name: "EMEA", Code: "007", ParentID: "sales"},
			{ID: "d-top", Name: "Support", ParentID: "root"},
			{ID: "d-low", Name: "Support", ParentID: "sales"},
			{ID: "eng", Name: "Engineering", ParentID: "root"},
			{ID: "ui", Name: "UI/UX", ParentID: "eng"},
			{ID: "twin1", Name: "Lab", Code: "L1", ParentID: "eng"},
			{ID: "twin2", Name: "Lab", Code: "L2", ParentID: "eng"},
		},
		Groups: []request.Ref{{ID: "g1", Name: "Starters"}, {ID: "g2", Name: "Health, Safety"}, {ID: "g3", Name: "Café"}},
		Roles: []request.Role{
			{ID: "r1", Name: "Learner", Kind: account.Learner},
			{ID: "r2", Name: "Department Administrator", Kind: account.DepartmentAdmin},
			{ID: "r3", Name: "Account Administrator", Kind: account.AccountAdmin},
		},
		Fields: []request.Field{
			{Name: "phone", Label: "Phone", Type: request.FieldPhone},
			{Name: "job_title", Label: "Job title", Type: "string"},
			{Name: "birthdate", Label: "Date of birth", Type: request.FieldBirthdate},
			{Name: "country", Label: "Country", Type: request.FieldCountry},
			{Name: "custom1", Label: "Staff no.", Type: "string"},
			{Name: "custom2", Label: "Role", Type: "string"},
		},
	}
}

func sampleDirectory() *directory.Snapshot {
	users := directory.NewUsers(time.Unix(1, 0))
	users.Add("taken", "taken@example.com", directory.Placement{})
	return directory.NewSnapshot(sampleLists(), users)
}

// sampleNow is late on 9 June in UTC, and already 10 June where the requester is.
var sampleNow = time.Date(2030, 6, 10, 1, 0, 0, 0, time.FixedZone("sample", 2*60*60))

const sampleCSV = `First name,Last name,Email,Login,Phone,Date of birth,Department,Groups
Zoë,Müller,zoe@example.com,,+44 7700 900123,1990-04-23,Sales / EMEA,Starters
José,O'Neil,,10042,5550100,1985-12-01,Engineering,Café
`

func samplePeople() []string {
	return []string{
		"zoe@example.com zoe@example.com Zoë Müller +447700900123 1990-04-23 in emea as r1 g1",
		"10042  José O'Neil 5550100 1985-12-01 in eng as r1 g3",
	}
}

func sampleRows() [][]any {
	return [][]any{
		{"First name", "Last name", "Email", "Login", "Phone", "Date of birth", "Department", "Groups"},
		{"Zoë", "Müller", "zoe@example.com", nil, "+44 7700 900123", time.Date(1990, 4, 23, 0, 0, 0, 0, time.UTC), "Sales / EMEA", "Starters"},
		{"José", "O'Neil", nil, 10042, 5550100, time.Date(1985, 12, 1, 0, 0, 0, 0, time.UTC), "Engineering", "Café"},
	}
}

// people describes each account in a line.
func people(s *File) []string {
	var lines []string
	for _, a := range s.Accounts {
		words := []string{a.Login, a.Email}
		for _, v := range a.Values {
			words = append(words, v.Text)
		}
		words = append(words, "in", a.Department.ID, "as", a.Role.ID)
		if a.LearnerToo {
			words = append(words, "and learner")
		}
		for _, ref := range append(a.Manages, a.Groups...) {
			words = append(words, ref.ID)
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return lines
}

func read(t *testing.T, file string) *File {
	t.Helper()
	s, err := ReadPeople(strings.NewReader(file), sampleDirectory(), Options{Now: sampleNow})
	require.NoError(t, err)
	return s
}

// readOne reads one person with further columns, in Engineering unless those say otherwise.
func readOne(t *testing.T, headers, values string) *File {
	t.Helper()
	file := "First name\tLast name\tEmail\t" + headers + "\nSample\tPerson\tsample@example.com\t" + values
	s, err := ReadPeople(strings.NewReader(file), sampleDirectory(), Options{DepartmentID: "eng", Now: sampleNow})
	require.NoError(t, err)
	require.Len(t, s.Accounts, 1)
	return s
}

// readWith reads a file whose rows need name no department.
func readWith(t *testing.T, file string, o Options) *File {
	t.Helper()
	o.DepartmentID, o.Now = "eng", sampleNow
	s, err := ReadPeople(strings.NewReader(file), sampleDirectory(), o)
	require.NoError(t, err)
	return s
}

func notes(s *File) string { return strings.Join(s.Notes, "\n") }
