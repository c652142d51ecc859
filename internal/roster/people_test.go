package roster

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func TestValuesThatHaveOneMeaning(t *testing.T) {
	for _, c := range [][3]string{
		{"Department", "emea", "in emea as r1"},
		{"Department", "Example Ltd > Sales > Support", "in d-low as r1"},
		{"Department", `sales\support`, "in d-low as r1"},
		{"Department", "Example Ltd / Support", "in d-top as r1"},
		{"Department", "/Support", "in d-top as r1"},
		{"Department", "UI/UX", "in ui as r1"},
		{"Department", "Engineering / Lab (L2)", "in twin2 as r1"},
		{"Department", "Example Ltd", "in root as r1"},
		{"Department code", "007", "in emea as r1"},
		{"Department\tDepartment ID", "Support\tD-LOW", "in d-low as r1"},
		{"Groups", "starters, Health, Safety; CAFE", "in eng as r1 g1 g2 g3"},
		{"Groups", "\"Starters\nCafé\"", "in eng as r1 g1 g3"},
		{"Active\tRole\tDepartment ID\tGroup\tGroup\tAdd to Group", "Yes\t\tS1\tStarters\t\tg2", "in sales as r1 g1 g2"},
		{"Role\tManages\tLearner too", "department_administrator\tSales; EMEA\tYes", "in eng as r2 and learner sales emea"},
		{"Role", "Learner, Account Administrator", "in eng as r3 and learner"},
		{"Role [custom2]\tcustom1", "Chef\t007", "007 Chef in eng as r1"},
		{"E-mail", "SAMPLE@example.com", "in eng as r1"},
		{"Mobile\tPhone\tEmail (manager)", "1\t2\tlead@example.com", "2 in eng as r1"},
		{"Phone\tStaff no\tJob title", "5550100.0\t'100.0\t2.0", "5550100 2.0 100.0 in eng as r1"},
		{"Title", "Dr.", "in eng as r1"},
		{"Title", "Chef", "Chef in eng as r1"},
	} {
		s := readOne(t, c[0], c[1])
		assert.Empty(t, s.Problems, c[1])
		assert.Equal(t, "sample@example.com sample@example.com Sample Person "+c[2], people(s)[0], c[1])
	}
	for _, date := range []string{"23/04/1990", "4/23/1990", "23.4.1990 00:00", "1990/4/23", "19900423", "23-Apr-90", "April 23rd, 1990", "23 avril 1990", "1990-04-23T00:00:00Z", "1990年4月23日"} {
		assert.Equal(t, "1990-04-23", readOne(t, "DOB", date).Accounts[0].Value("birthdate"), date)
	}
}

func TestEachDoubtIsOneProblemInItsCell(t *testing.T) {
	for _, c := range [][3]string{
		{"Department", "Enginering", `(D2): There is no department "Enginering". Did you mean "Engineering"?`},
		{"Department", "Slaes/EMEA", `Did you mean "Sales / EMEA"?`},
		{"Department", "Support", `more than one department: "Sales / Support" or "Example Ltd / Support".`},
		{"Department", "Lab", `"Engineering / Lab (L1)" or "Engineering / Lab (L2)"`},
		{"Department\tDepartment ID", "Sales\teng", `(E2): This says "eng", but another Department column says "Sales"`},
		{"Groups", "Café; Startrs", `Did you mean "Starters"?`},
		{"Role", "Chef", "If the column holds job titles, rename it."},
		{"Role", "Administrator", `Did you mean "Account Administrator" or "Department Administrator"?`},
		{"Role\tRole", "Learner\tAccount Administrator", "(E2): This says"},
		{"Role", "Department Administrator", "Row 2, Manages: Name the departments"},
		{"Manages", "Sales", "A Learner manages no departments"},
		{"Learner too", "perhaps", "neither yes nor no"},
		{"DOB", "03/04/1990", "(D2): 03/04/1990 could be 3 April or 4 March. Write 1990-04-03 or 1990-03-04."},
		{"DOB", "03/04", "(D2): Write the date as year-month-day"},
		{"DOB", "32986", "a date that lost its format"},
		{"DOB", "31/02/1990", "(D2): Write the date as year-month-day"},
		{"DOB", "23/04/05", "(D2): Write the date as year-month-day"},
		{"Phone", "1.2E+10", "(D2): The spreadsheet turned this into 1.2E+10"},
		{"Login", "4,47701E+11", "(D2): The spreadsheet turned"},
		{"Job title", "#REF!", "shows the error #REF!"},
		{"Job title", "CafÃ© lead", `looks like "Café lead"`},
		{"E-mail", "other@example.com", `(D2): This says "other@example.com"`},
		{"Status", "Employment Ended", "accounts are created active"},
		{"Login", "Taken", "(D2): An iSpring account with this login already exists"},
		{"Job title", "Chef\thead", "Row 2 (E2): This row has more values"},
	} {
		s := readOne(t, c[0], c[1])
		if assert.Len(t, s.Problems, 1, c[1]) {
			assert.Contains(t, s.Problems[0].String(), c[2])
			assert.Contains(t, s.Accounts[0].Failure.Text, s.Problems[0].Text)
		}
		assert.Zero(t, s.Ready(), c[1])
	}
}

func TestDuplicatesAndOpenRequestsAreProblems(t *testing.T) {
	const file = "First name,Last name,Email,Login\nA,A,a@example.com\nB,B,A@Example.com\nC,C,c@example.com,a@example.com\nD,D,d@example.com\n"
	s, err := ReadPeople(strings.NewReader(file), sampleDirectory(), Options{
		DepartmentID: "eng", GroupIDs: []string{"g1"},
		TakenBy: func(_, email string) (request.Taken, request.Taken) {
			return request.Taken{}, map[string]request.Taken{"d@example.com": {Request: 7}}[email]
		},
	})
	require.NoError(t, err)
	assert.Equal(t, "a@example.com a@example.com A A in eng as r1 g1", people(s)[0])
	assert.True(t, s.Accounts[0].ByEmail)
	require.Len(t, s.Problems, 3)
	assert.Contains(t, s.Problems[0].String(), "(C3): Row 2 has the same email address")
	assert.Contains(t, s.Problems[1].String(), "(D4): Row 2 has the same login")
	assert.Contains(t, s.Problems[2].String(), "(C5): This address is already asked for in request #7")
}

func TestNamesCannotBeLookedUpWhereISpringListsNothing(t *testing.T) {
	const file = "First name,Last name,Login,Department,Role\nA,A,a,1234\nB,B,b,ID 1234\nC,C,c,Sales\nD,D,d,1234,Administrator"
	s, err := ReadPeople(strings.NewReader(file), directory.NewSnapshot(directory.Lists{}, nil), Options{})
	require.NoError(t, err)
	assert.Equal(t, 2, s.Ready())
	assert.Contains(t, s.Problems[0].Text, "Write the department's ID")
	assert.Contains(t, s.Problems[1].Text, `There is no role "Administrator"`)
}
