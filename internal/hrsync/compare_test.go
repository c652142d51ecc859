package hrsync

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/soap"
)

var now = time.Date(2030, 6, 15, 15, 0, 0, 0, time.UTC)

const header = "First name,Last name,Email,Login,Department,Status,Start date,Last day\n"

func user(first, login, email string, active bool, role account.RoleKind) soap.User {
	return soap.User{
		ID: "ID-" + login, Login: login, Email: email, Active: active, DepartmentID: "2",
		Roles:  []soap.UserRole{{ID: "role-" + string(role), Type: soap.RoleType(role)}},
		Fields: []soap.Field{{Name: "first_name", Value: first}, {Name: "last_name", Value: "Sample"}},
	}
}

// iSpring has everybody in Sales.
func iSpring() *directory.Snapshot {
	users := directory.NewUsers(now)
	users.Put(user("Active", "active", "active@example.com", true, account.Learner))
	users.Put(user("Dormant", "dormant", "dormant@example.com", false, account.Learner))
	users.Put(user("Mailless", "mailless", "", true, account.Learner))
	users.Put(user("Chief", "chief", "chief@example.com", true, account.AccountAdmin))
	users.Put(user("Owner", "owner", "owner@example.com", true, account.Owner))
	users.Put(user("Twin", "twin1", "twins@example.com", true, account.Learner))
	users.Put(user("Twin", "twin2", "twins@example.com", true, account.Learner))
	departments := []directory.Department{{ID: "1", Name: "Company"}, {ID: "2", Name: "Sales", ParentID: "1"}, {ID: "3", Name: "Finance", ParentID: "1"}}
	return directory.NewSnapshot(directory.Lists{Departments: departments, Groups: []request.Ref{}}, users)
}

func compare(t *testing.T, known Known, rows ...string) *Result {
	t.Helper()
	if known.Now.IsZero() {
		known.Now = now
	}
	accounts := iSpring()
	options := roster.Options{Now: known.Now, TakenBy: func(_, _ string) (login, email request.Taken) { return login, email }}
	export, err := roster.ReadExport(strings.NewReader(header+strings.Join(rows, "\n")), accounts, options)
	require.NoError(t, err)
	require.Empty(t, export.Questions)
	known.HasLastDays = export.HasLastDays
	return Match(export.Employees, accounts).Compare(known)
}

// findings has a line for all but the absent accounts.
func findings(r *Result) string {
	var lines []string
	for _, d := range r.Differences {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %s: %s. %s", d.Kind, d.Login, d.Proposal(AsWritten), DescribeState(d.State, d.Request))))
	}
	for _, d := range r.Disagreements {
		lines = append(lines, "disagreement: "+d.Text)
	}
	for _, p := range r.Problems {
		lines = append(lines, "problem: "+p.Text)
	}
	return strings.Join(lines, "\n")
}

// assertOnly requires at most one finding, which begins with want.
func assertOnly(t *testing.T, want string, r *Result) {
	t.Helper()
	got := findings(r)
	if want == "" || !strings.HasPrefix(got, want) || strings.Contains(got, "\n") {
		assert.Equal(t, want, got)
	}
}

func TestWhatARowCallsFor(t *testing.T) {
	for name, test := range map[string]struct{ row, want string }{
		"as it is":                        {"Active,Sample,active@example.com,,Sales,Active,2020-01-01,", ""},
		"no department moves nobody":      {"Active,Sample,active@example.com,,,Active,,", ""},
		"a joiner":                        {"New,Sample,new@example.com,,Sales,Active,2020-01-01,", "joiners new@example.com: create in Sales."},
		"a joiner with dates":             {"New,Sample,new@example.com,,Sales,,2030-07-01,2030-08-01", "joiners new@example.com: create in Sales on 2030-07-01, until 2030-08-01."},
		"a joiner is validated":           {"New,,new@example.com,,Sales,Active,,", "problem: Last name is required"},
		"left, with no account":           {"New,Sample,new@example.com,,Gone,Terminated,,2029-01-01", ""},
		"left, and inactive":              {"Dormant,Sample,dormant@example.com,,Finance,Terminated,,", ""},
		"a returner":                      {"Dormant,Sample,dormant@example.com,,Finance,Active,2030-07-01,", "returners dormant: reactivate in Finance on 2030-07-01."},
		"a returner keeps a department":   {"Dormant,Sample,dormant@example.com,,,Active,,", "returners dormant: reactivate in Sales."},
		"a returner's start is unclear":   {"Dormant,Sample,dormant@example.com,,,Active,soon,", "problem: Write the date"},
		"a mover":                         {"Active,Sample,ACTIVE@example.com,,Finance,Active,,", "movers active: move from Sales to Finance."},
		"a mover, by login":               {"Mailless,Sample,mailless@example.com,mailless,Finance,,,", "movers mailless: move from Sales to Finance."},
		"the address goes before a login": {"Active,Sample,active@example.com,e1001,Finance,,,", "movers active:"},
		"an unknown department":           {"Active,Sample,active@example.com,,Nowhere,Active,,", "problem: "},
		"a leaver":                        {"Active,Sample,active@example.com,,Nowhere,Terminated,,", "leavers active: deactivate."},
		"a last day that has passed":      {"Active,Sample,active@example.com,,Sales,,,2028-01-01", "leavers active: deactivate."},
		"a last day today":                {"Active,Sample,active@example.com,,Sales,Active,,2030-06-15", "leavers active: deactivate after 2030-06-15."},
		"a last day goes before a move":   {"Active,Sample,active@example.com,,Finance,Active,,2030-07-01", "leavers active: deactivate after 2030-07-01."},
		"left, from a day to come":        {"Active,Sample,active@example.com,,Sales,Terminated,,2030-07-01", "leavers active: deactivate after 2030-07-01."},
		"active after the last day":       {"Active,Sample,active@example.com,,Sales,Active,,2030-06-01", "problem: The status says that the person works here"},
		"rehired after the last day":      {"Active,Sample,active@example.com,,Sales,,2030-03-01,2029-01-01", "problem: The start date, 2030-03-01, is after"},
		"inactive before the start":       {"Active,Sample,active@example.com,,Sales,Inactive,2030-07-01,", "problem: The status says that the person has left"},
		"the Account Owner leaves":        {"Owner,Sample,owner@example.com,,Sales,Terminated,,", "disagreement: The file says that the Account Owner"},
		"the Account Owner moves":         {"Owner,Sample,owner@example.com,,Finance,Active,,", "disagreement: The file puts the Account Owner"},
		"a shared address":                {"Twin,Sample,twins@example.com,,Sales,Terminated,,", "problem: This row's address and login fit both"},
		"two accounts":                    {"Active,Sample,active@example.com,mailless,Sales,Terminated,,", "problem: This row's address and login fit both"},
		"a login with another address":    {"Active,Sample,other@example.com,active,Sales,Terminated,,", "problem: The account active has this login"},
		"another name":                    {"Somebody,Else,active@example.com,,Sales,Terminated,,", "problem: This row is about Somebody Else"},
		"an absent namesake":              {"Active,Sample,changed@example.com,,Sales,Active,,", "problem: No account has this address or login, but active"},
		"a common name":                   {"Twin,Sample,third@example.com,,Sales,Active,,", "joiners third@example.com"},
	} {
		t.Run(name, func(t *testing.T) { assertOnly(t, test.want, compare(t, Known{}, test.row)) })
	}
}

func TestTwoRowsForOnePersonAreBothProblems(t *testing.T) {
	for name, rows := range map[string][]string{
		"by address and by login": {"Active,Sample,active@example.com,,Finance,Active,,", "Active,Sample,,active,Sales,Terminated,,"},
		"with no account":         {"New,Sample,new@example.com,,Sales,Active,,", "New,Sample,new@example.com,,Sales,Terminated,,"},
	} {
		result := compare(t, Known{}, rows...)
		assert.Empty(t, result.Differences, name)
		require.Len(t, result.Problems, 2, name)
		assert.Contains(t, result.Problems[0].Text, "Row 3 is about the same person", name)
		assert.Contains(t, result.Problems[1].Text, "Row 2 is about the same person", name)
	}
}

func TestAnAccountThatARowMayMeanIsNotAbsent(t *testing.T) {
	known := Known{Records: map[string]*account.Record{"id-chief": {Forgotten: true}}}
	result := compare(t, known, "Twin,Sample,twins@example.com,,Sales,Active,,", "Active,Sample,active@example.com,,Sales,Active,,someday")
	var absent []string
	for _, a := range result.Absent {
		absent = append(absent, a.Login)
	}
	assert.Equal(t, []string{"ID-chief", "mailless", "owner"}, absent, "someone who was erased is called by their userId")
}

func TestWhatTheRecordSays(t *testing.T) {
	endsInJuly := account.Record{EndDates: []account.EndDate{{Day: "2030-07-01", Request: 4}}}
	byRequest := account.Origin{Kind: account.ByRequest, Request: 4, At: now.AddDate(0, -1, 0)}
	deactivated := account.Record{Access: account.Access{Status: account.Inactive}, StatusOrigin: byRequest}
	createdInactive := deactivated
	createdInactive.RolesOrigin = byRequest
	for name, test := range map[string]struct {
		record    account.Record
		row, want string
	}{
		"the same last day":    {endsInJuly, "Active,Sample,active@example.com,,Sales,Active,,2030-07-01", ""},
		"then the move":        {endsInJuly, "Active,Sample,active@example.com,,Finance,Active,,2030-07-01", "movers active"},
		"an earlier one":       {endsInJuly, "Active,Sample,active@example.com,,Sales,Active,,2030-06-20", "leavers active: deactivate after 2030-06-20."},
		"left already":         {endsInJuly, "Active,Sample,active@example.com,,Sales,Terminated,,", "leavers active: deactivate."},
		"postponed":            {endsInJuly, "Active,Sample,active@example.com,,Sales,Active,,2030-09-01", "disagreement: The file gives the last day 2030-09-01"},
		"removed":              {endsInJuly, "Active,Sample,active@example.com,,Sales,Active,,", "disagreement: The file gives no last day"},
		"deactivated by a bot": {deactivated, "Dormant,Sample,dormant@example.com,,Sales,Active,2020-01-01,", "disagreement: The file says that they work here, but request #4"},
		"with a later start":   {deactivated, "Dormant,Sample,dormant@example.com,,Sales,Active,2030-06-01,", "returners dormant"},
		"for want of a seat":   {createdInactive, "Dormant,Sample,dormant@example.com,,Sales,Active,,", "returners dormant"},
	} {
		t.Run(name, func(t *testing.T) {
			known := Known{Records: map[string]*account.Record{"id-active": &test.record, "id-dormant": &test.record}}
			assertOnly(t, test.want, compare(t, known, test.row))
		})
	}
}

// askedFor is what a sync of one row would store, as request #7.
func askedFor(t *testing.T, row string) []request.Asked {
	result := compare(t, Known{}, row)
	require.Len(t, result.Differences, 1)
	d := result.Differences[0]
	return []request.Asked{{Request: 7, Action: d.Kind.Action(), Item: d.Item}}
}

func TestNothingIsAskedForTwice(t *testing.T) {
	const (
		joiner  = "New,Sample,new@example.com,,Sales,Active,2030-06-20,"
		mover   = "Active,Sample,active@example.com,,Finance,Active,,"
		leaver  = "Active,Sample,active@example.com,,Sales,Terminated,,"
		lastDay = "Active,Sample,active@example.com,,Sales,,,2030-06-20"
	)
	for name, test := range map[string]struct {
		before, row      string
		daysLater        int
		ifOpen, ifDenied State
	}{
		"the same joiner":                  {joiner, joiner, 0, Waiting, Denied},
		"a joiner whose start has passed":  {joiner, joiner, 10, Waiting, Denied},
		"a joiner with another name":       {joiner, strings.Replace(joiner, "Sample", "Example", 1), 0, Waiting, New},
		"a joiner with another start":      {joiner, strings.Replace(joiner, "06-20", "06-21", 1), 0, Waiting, New},
		"the same mover":                   {mover, mover, 0, Waiting, Denied},
		"a mover to elsewhere":             {mover, strings.Replace(mover, "Finance", "Company", 1), 0, Waiting, New},
		"nothing holds up a leaver":        {mover, leaver, 0, New, New},
		"the same leaver":                  {leaver, leaver, 0, Waiting, Denied},
		"a last day that has since passed": {lastDay, lastDay, 10, Waiting, Denied},
		"a later last day":                 {lastDay, strings.Replace(lastDay, "06-20", "06-25", 1), 0, Waiting, New},
		"an earlier last day":              {lastDay, strings.Replace(lastDay, "06-20", "06-18", 1), 0, New, New},
		"left before the last day":         {lastDay, leaver, 0, New, New},
	} {
		t.Run(name, func(t *testing.T) {
			stateWith := func(history History) State {
				result := compare(t, Known{History: history, Now: now.AddDate(0, 0, test.daysLater)}, test.row)
				require.Len(t, result.Differences, 1, findings(result))
				return result.Differences[0].State
			}
			assert.Equal(t, test.ifOpen, stateWith(History{Open: askedFor(t, test.before)}))
			assert.Equal(t, test.ifDenied, stateWith(History{Denied: askedFor(t, test.before)}))
		})
	}
}

func TestAJoinerWhoNeverCameIsADisagreement(t *testing.T) {
	known := Known{History: History{Open: askedFor(t, "New,Sample,new@example.com,,Sales,Active,2030-06-20,")}}
	assertOnly(t, "disagreement: The file says that they have left, but request #7", compare(t, known, "New,Sample,new@example.com,,Sales,Terminated,,"))
}

func TestAWaitingDeactivationThatHRHasTakenBackIsADisagreement(t *testing.T) {
	const (
		left    = "Active,Sample,active@example.com,,Sales,Terminated,,"
		lastDay = "Active,Sample,active@example.com,,Sales,Active,,2030-06-20"
		later   = "Active,Sample,active@example.com,,Sales,Active,,2030-09-30"
		stays   = "Active,Sample,active@example.com,,Sales,Active,,"
	)
	for _, rows := range [][2]string{{left, stays}, {left, later}, {lastDay, stays}, {lastDay, later}} {
		result := compare(t, Known{History: History{Open: askedFor(t, rows[0])}}, rows[1])
		require.Len(t, result.Disagreements, 1, rows)
		assert.Contains(t, result.Disagreements[0].Text, "request #7", rows)
	}
	for _, rows := range [][2]string{{left, left}, {lastDay, lastDay}, {later, lastDay}, {lastDay, left}} {
		assert.Empty(t, compare(t, Known{History: History{Open: askedFor(t, rows[0])}}, rows[1]).Disagreements, rows)
	}
}

func TestChoose(t *testing.T) {
	const deniedRow = "Mailless,Sample,,mailless,Finance,Active,,"
	const joinerRow = "New,Sample,new@example.com,,Sales,Active,,"
	result := compare(t, Known{History: History{Denied: askedFor(t, deniedRow)}},
		deniedRow, joinerRow, "Chief,Sample,chief@example.com,,Sales,Terminated,,", "Active,Sample,active@example.com,,Sales,Terminated,,")
	requests := func(choice Choice, askedSince []request.Asked) (names []string) {
		for _, group := range Choose(result.Differences, choice, askedSince).Groups {
			names = append(names, strings.TrimPrefix(Requested{Group: group}.String(), "Request #0: "))
		}
		return names
	}
	assert.Equal(t, []string{"1 joiner", "1 leaver", "1 leaver with an administrative role"}, requests(Choice{Kinds: ProposedKinds()}, nil))
	assert.Equal(t, []string{"1 mover"}, requests(Choice{Picked: []string{result.Differences[0].ID()}}, nil))
	assert.Equal(t, []string{"1 mover"}, requests(Choice{AllDenied: true}, nil))
	assert.Empty(t, requests(Choice{Kinds: []Kind{Joiners}}, askedFor(t, joinerRow)))
}

func TestManyIsOverATenthAndOverFive(t *testing.T) {
	assert.False(t, IsMany(5, 6))
	assert.True(t, IsMany(6, 59))
	assert.False(t, IsMany(6, 60))
}

func TestAWaitingRequestFromAnOlderRowIsADisagreement(t *testing.T) {
	const (
		joiner   = "New,Sample,new@example.com,,Sales,Active,2030-06-20,"
		returner = "Dormant,Sample,dormant@example.com,,Sales,Active,2030-06-20,"
		mover    = "Active,Sample,active@example.com,,Finance,Active,,"
	)
	for before, changed := range map[string]string{
		joiner:   strings.Replace(joiner, "06-20", "08-01", 1),
		returner: strings.Replace(returner, "06-20", "06-17", 1),
		mover:    strings.Replace(mover, "Finance", "Sales", 1),
	} {
		known := Known{History: History{Open: askedFor(t, before)}}
		assert.Len(t, compare(t, known, changed).Disagreements, 1, changed)
		assert.Empty(t, compare(t, known, before).Disagreements, before)
		known.Now = now.AddDate(0, 0, 10)
		assert.Empty(t, compare(t, known, before).Disagreements, "%s, once its start has passed", before)
	}
}
