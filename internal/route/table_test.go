package route

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

var departments = directory.NewSnapshot(directory.Lists{Departments: []directory.Department{
	{ID: "root", Name: "Example Company"},
	{ID: "Sales", Name: "Sales", Code: "SAL", ParentID: "root"},
	{ID: "help", Name: "Support", Code: "SAL-SUP", ParentID: "Sales"},
	{ID: "night", Name: "Night shift", ParentID: "help"},
	{ID: "eng", Name: "Engineering", ParentID: "root"},
	{ID: "eng-help", Name: "Support", ParentID: "eng"},
	{ID: "mtl", Name: "Montréal Dépôt", ParentID: "root"},
}}, nil).Departments

func table(pairs ...string) *Table {
	t := &Table{ApprovalChannel: "CIT"}
	for i := 0; i < len(pairs); i += 2 {
		t.Routes = append(t.Routes, request.Ref{Name: pairs[i], ID: pairs[i+1]})
	}
	return t
}

func learner(department string) request.Item {
	return request.Item{Account: request.Account{Department: request.Ref{ID: department}, Role: request.Role{Kind: account.Learner}}}
}

func move(from, to string) request.Item {
	it := learner(to)
	it.Before = &request.Existing{Account: learner(from).Account}
	return it
}

func TestTheDeepestRouteWinsAndAllElseGoesToTheApprovers(t *testing.T) {
	promotion, demotion, unnamedRole, leftOut := move("sales", "sales"), move("sales", "sales"), move("sales", "sales"), learner("eng")
	promotion.Role.Kind, demotion.Before.Role.Kind, unnamedRole.Before.Role.Kind, leftOut.Status = account.Publisher, account.CustomRole, "", request.Skipped
	routes := table("Sales > Support", "CHELP", "sal", "CSALES", "montreal depot", "CSALES")
	for name, c := range map[string]struct {
		items []request.Item
		want  string
	}{
		"in the department":               {[]request.Item{learner("SALES")}, "CSALES"},
		"below the deeper one":            {[]request.Item{learner("night")}, "CHELP"},
		"in no route":                     {[]request.Item{learner("eng-help")}, ""},
		"in an unlisted department":       {[]request.Item{learner("new")}, ""},
		"a move within a route":           {[]request.Item{move("help", "night")}, "CHELP"},
		"a move between two":              {[]request.Item{move("sales", "night")}, ""},
		"a move into one":                 {[]request.Item{move("eng", "sales")}, ""},
		"a move out of one":               {[]request.Item{move("sales", "eng")}, ""},
		"a mixed file":                    {[]request.Item{learner("eng"), learner("sales")}, ""},
		"two departments of one channel":  {[]request.Item{learner("mtl"), learner("sales")}, "CSALES"},
		"a row that is left out":          {[]request.Item{learner("sales"), leftOut}, "CSALES"},
		"a role that is given":            {[]request.Item{learner("sales"), promotion}, ""},
		"a role that is taken away":       {[]request.Item{demotion}, ""},
		"a role that iSpring keeps quiet": {[]request.Item{unnamedRole}, ""},
	} {
		assert.Equal(t, request.Route{Channel: c.want}, routes.For(departments, c.items), name)
	}
}

func TestARouteInDoubtIsNotUsedAndDoesNotFallToTheOneAbove(t *testing.T) {
	night := []request.Item{learner("night")}
	for _, routes := range []*Table{
		table("Example Company", "CALL", "Support", "CHELP"),
		table("Example Company", "CALL", "Sales/Support", "CHELP", "SAL-SUP", "COTHER"),
	} {
		assert.Contains(t, routes.For(departments, night).Fault, "is ambiguous")
		assert.Equal(t, "CALL", routes.For(departments, []request.Item{learner("sales")}).Channel)
	}
	assert.Zero(t, table("Sales", "CSALES", "help", "CIT").For(departments, night), "the approval channel takes a department out")
}

func TestAnEntryThatMatchesNothingSendsWhatItCouldHaveMeantToTheApprovers(t *testing.T) {
	const inDoubt = "in doubt"
	for name, c := range map[string]struct {
		routes *Table
		stale  string
		want   map[string]string // a channel or inDoubt, by department
	}{
		"renamed below its parent": {
			table("Example Company", "CALL", "Sales", "CSALES", "Sales/Payroll", "CIT"), "Sales/Payroll",
			map[string]string{"sales": "CSALES", "help": inDoubt, "night": inDoubt, "eng": "CALL", "eng-help": "CALL"},
		},
		"beside a department with its own entry": {
			table("Sales > Payroll", "CPAY", "SAL-SUP", "CHELP"), "Sales > Payroll",
			map[string]string{"sales": "", "help": "CHELP", "night": inDoubt},
		},
		"moved to another parent": {
			table("Example Company", "CALL", "Montréal Dépôt/support", "CIT"), "Montréal Dépôt/support",
			map[string]string{"mtl": "CALL", "sales": "CALL", "help": inDoubt, "night": inDoubt, "eng-help": inDoubt},
		},
		"a bare name or code": {
			table("Payroll", "CIT", "Sales", "CSALES"), "Payroll",
			map[string]string{"sales": "CSALES", "help": inDoubt, "eng": inDoubt, "root": inDoubt},
		},
		"a path whose parent is gone too": {
			table("Sales", "CSALES", "Finance/Payroll", "CIT"), "Finance/Payroll",
			map[string]string{"sales": "CSALES", "night": inDoubt, "mtl": inDoubt},
		},
	} {
		for department, want := range c.want {
			got := c.routes.For(departments, []request.Item{learner(department)})
			if want != inDoubt {
				assert.Equal(t, request.Route{Channel: want}, got, "%s: %s", name, department)
				continue
			}
			assert.Empty(t, got.Channel, "%s: %s", name, department)
			assert.Contains(t, got.Fault, c.stale, "%s: %s", name, department)
			assert.Contains(t, got.Fault, "registrar doctor", "%s: %s", name, department)
		}
	}
}

func TestARequestThatMixesRoutesKeepsAFault(t *testing.T) {
	routes := table("Sales", "CSALES", "Sales/Payroll", "CIT")
	for _, items := range [][]request.Item{
		{learner("help"), learner("sales")},
		{learner("sales"), learner("help"), learner("eng")},
		{move("help", "sales")},
	} {
		got := routes.For(departments, items)
		assert.Empty(t, got.Channel)
		assert.Contains(t, got.Fault, "Sales/Payroll")
	}
}
