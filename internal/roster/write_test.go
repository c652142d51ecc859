package roster

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func results(t *testing.T, accounts []request.Item) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, WriteResults(&out, &request.Request{Action: request.Create}, accounts))
	return out.String()
}

func TestEveryColumnOfTheTemplateIsRead(t *testing.T) {
	var out strings.Builder
	require.NoError(t, WriteTemplate(&out, sampleDirectory(), nil))
	assert.Equal(t, "\ufeffFirst name,Last name,Email,Login,Phone,Job title,Date of birth,Country,Staff no.,Role [custom2],Department,Role,Manages,Learner too,Groups,Start date,End date\r\n", out.String())
	for _, c := range read(t, out.String()+"Sample").Columns {
		assert.Equal(t, strings.TrimSuffix(c.Header, " [custom2]"), c.ReadAs)
	}
}

func TestResultsCanBeCorrectedAndUploadedAgain(t *testing.T) {
	first := read(t, `First name,Last name,Email,Phone,Staff no.,Role [custom2],Department,Role,Manages,Learner too,Groups
=1+1,'t Hooft,a@example.com,+447700900123,007,Chef,/Support,Department Administrator,/Support;L1,yes,"Health, Safety;Café"
B,B,b@example,,,,Enginering,Account Admin,,yes,Startrs;Café
`)
	require.Equal(t, 1, first.Ready())
	first.Accounts[0].Status, first.Accounts[0].UserID = request.ItemDone, "u1"
	file := results(t, first.Accounts)
	assert.Contains(t, file, "\r\n'=1+1,'t Hooft,a@example.com,,'+447700900123,'007,Chef,Support,")
	assert.Contains(t, file, "\r\nB,B,b@example,,,,,Enginering,Account Admin,,yes,\"Startrs; Café\",,,,3,,")

	again := read(t, file)
	assert.Equal(t, people(first), people(again))
	assert.Equal(t, first.Accounts[1].Failure, again.Accounts[1].Failure)

	users := directory.NewUsers(time.Unix(1, 0))
	users.Add("a@example.com", "a@example.com", directory.Placement{})
	file = strings.NewReplacer("b@example,", "b@example.com,", "Enginering", "Engineering", "Admin,", "Administrator,", "Startrs", "Starters").Replace(file)
	corrected, err := ReadPeople(strings.NewReader(file), directory.NewSnapshot(sampleLists(), users), Options{})
	require.NoError(t, err)
	assert.Empty(t, corrected.Problems)
	assert.Equal(t, request.AlreadyExists, corrected.Accounts[0].Failure.Cause)
	assert.Equal(t, "b@example.com b@example.com B B in eng as r3 and learner g1 g3", people(corrected)[1])
}

func TestEachOutcomeHasItsWords(t *testing.T) {
	for want, a := range map[string]request.Item{
		"u1,created":                {Status: request.ItemDone, UserID: "u1"},
		"u1,created inactive":       {Status: request.ItemDone, UserID: "u1", Inactive: true},
		",not sent":                 {Status: request.Waiting},
		",outcome unknown":          {Status: request.Checking},
		",no free seats: Exceeded.": {Status: request.ItemFailed, Failure: request.Failure{Cause: request.NoSeats, Text: "Exceeded."}},
	} {
		assert.Contains(t, results(t, []request.Item{a}), ",0,"+want+",\r\n")
	}
}

func TestOnlyAnAccountThatWasDeactivatedIsSaidToBe(t *testing.T) {
	r := &request.Request{Action: request.Deactivate, Source: request.FromPerson}
	lastDay := request.Dates{End: "2027-03-31"}
	for want, item := range map[string]request.Item{
		"deactivated":            {Status: request.ItemDone, Dates: lastDay},
		"inactive already":       {Status: request.ItemDone, Unneeded: true},
		"given a later last day": {Status: request.ItemDone, Dates: lastDay, ReplacesEndDates: true},
		"scheduled":              {Status: request.Waiting, Dates: lastDay, End: request.EndHistory{State: request.EndAhead}},
		"called off":             {Status: request.CalledOff, Dates: lastDay, End: request.EndHistory{State: request.EndReplaced}},
		"not sent":               {Status: request.Waiting, Dates: lastDay, End: request.EndHistory{State: request.EndDropped}},
	} {
		var out strings.Builder
		require.NoError(t, WriteResults(&out, r, []request.Item{item}))
		assert.Contains(t, out.String(), ",0,,"+want+",\r\n")
	}
}

func TestPasswordsAreNeitherReadNorWritten(t *testing.T) {
	// In the second row an unquoted comma moves the password under Department.
	s := read(t, "First name,Last name,Login,Temporary password,Department\nA,A,a,Secret-1,Sales\nB,B,Jr,b,Secret-2,Sales\n")
	assert.Empty(t, s.Columns[3].ReadAs)
	assert.Contains(t, s.Columns[3].Note, "never read")
	assert.Equal(t, request.Generated, s.Accounts[0].PasswordSource)
	assert.NotContains(t, fmt.Sprintf("%+v", *s), "Secret")
	s.Accounts[0].Password = "Secret-3"
	assert.NotContains(t, results(t, s.Accounts), "Secret")
}

func TestProblemsAsAFile(t *testing.T) {
	var out strings.Builder
	require.NoError(t, WriteProblems(&out, []Problem{{7, "=Email", "C7", "Wrong, sadly."}}))
	assert.Equal(t, "\ufeffRow,Column,Cell,Problem\r\n7,'=Email,C7,\"Wrong, sadly.\"\r\n", out.String())
}
