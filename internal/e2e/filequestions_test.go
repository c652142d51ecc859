package e2e

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/settings"
)

// withNamedAccounts gives iSpring a manager and two others, each with a name of their own.
func withNamedAccounts(t *testing.T) *story {
	s := newStory(t)
	for mailbox, name := range map[string][2]string{"kim": {"Kim", "Chief"}, "ada": {"Ada", "Sample"}, "ben": {"Ben", "Example"}} {
		s.madeByHand(mailbox, func(u *fakelms.User) { u.Fields = map[string]string{"first_name": name[0], "last_name": name[1]} })
	}
	return s.start()
}

const leaversForm = "Email,Name,Who is going?,Their address\nkim@example.com,Kim Chief,Ada Sample,ada@example.com\n"

func TestAFormsLeaversAreAskedAboutOnceForEachPerson(t *testing.T) {
	s := withNamedAccounts(t)
	s.previewLeavers(leaversForm, "1 question", `“Email” holds "kim@example.com"`, `“Their address” holds "ada@example.com"`)
	view, _ := s.Manager.Modal()
	assert.Empty(t, view.Submit, "nothing can be requested")
	s.pressIn(s.Manager, "Column D “Their address”", "1 of 1 row ready", "Ada Sample")
	s.ok(s.Manager.DismissModals(s.ctx))

	s.command(s.Colleague, "/removeuser bulk", "File")
	s.ok(s.Colleague.Attach(s.ctx, "File", "leavers.csv", []byte(leaversForm)))
	s.ok(s.Colleague.Submit(s.ctx))
	s.modal(s.Colleague, "1 question")

	s.previewLeavers(leaversForm, "1 of 1 row ready", "earlier answers", "“Their address” is read as Email")
	s.pressIn(s.Manager, "Change answers", "1 question")
	s.pressIn(s.Manager, "Column D “Their address”", "1 of 1 row ready")
	s.fill(s.Manager, "Reason", "From the leavers' form")
	s.press(s.IT, s.submit(1), "Approve")
	s.becomesInactive("ada")
	assert.False(t, s.account("kim").Inactive)
}

func TestALeaverWhoseNameIsNotTheAccountsIsAProblem(t *testing.T) {
	s := withNamedAccounts(t)
	const file = "Name,Email,Status\nCleo Tester,kim@example.com,Terminated\n\"Sample, Ada M.\",ada@example.com,Terminated\nBen Example,ben@example.com,Active\n"
	s.previewLeavers(file, "1 of 3 rows ready", `The file says "Cleo Tester"`, `is for "Kim Chief"`, "in the file “Sample, Ada M.”", "held back")

	out, _ := registrar(t, s.env, 1, "check", "--leavers", write(t, "leavers.csv", file))
	assert.Regexp(t, `problem +Cleo Tester +Kim Chief`, out)
	assert.Contains(t, out, "1 of 3 rows ready. Nothing was deactivated.")
}

func TestThePreviewAsksForTheOrderOfDatesAndOffersADepartment(t *testing.T) {
	s := newStory(t).start()
	year := s.Now().Year() + 1
	s.preview(fmt.Sprintf("Name,Email,End date\nAda Sample,ada@example.com,03/04/%d\n", year), "Does the day or the month come first")
	s.pressIn(s.Manager, "Month first: 4 March", "0 of 1 row ready", "choose a department")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Engineering"))
	s.modal(s.Manager, "1 of 1 row ready", fmt.Sprint("4 Mar ", year))
	s.fill(s.Manager, "Reason", "A placement")
	s.press(s.IT, s.submit(1), "Approve")
	assert.Equal(t, fakelms.EngineeringDepartmentID, s.account("ada@example.com").DepartmentID)
}

func TestCheckPrintsEachQuestionWithTheFlagThatAnswersIt(t *testing.T) {
	t.Parallel()
	args := []string{"check", "--sandbox", "--json", write(t, "people.csv", "Name,Email,Department,Lifecycle\n"+
		"Ada Sample,ada@example.com,Sales,Current\nBen Example,ben@example.com,Sales,Resigned\n")}
	var verdict struct {
		Ready     int
		Questions []struct {
			Column, Text string
			Answers      []struct{ Flag, Value string }
		}
	}
	out, _ := registrar(t, settings.Env{}, 1, args...)
	require.NoError(t, json.Unmarshal([]byte(out), &verdict))
	assert.Zero(t, verdict.Ready)
	require.Len(t, verdict.Questions, 1)
	question := verdict.Questions[0]
	assert.Equal(t, "Lifecycle", question.Column)
	assert.Contains(t, question.Text, `--column "Lifecycle=Status"`)

	for i, want := range []struct{ status, ready int }{{1, 1}, {0, 2}} {
		out, _ = registrar(t, settings.Env{}, want.status, append(args, question.Answers[i].Flag, question.Answers[i].Value)...)
		require.NoError(t, json.Unmarshal([]byte(out), &verdict))
		assert.Empty(t, verdict.Questions)
		assert.Equal(t, want.ready, verdict.Ready)
	}
	_, errs := registrar(t, settings.Env{}, 2, append(args, "--date-order", "sideways")...)
	assert.Contains(t, errs, "Write dmy for day first")
}

func TestAFileCanNameAPreset(t *testing.T) {
	s := newStory(t).startWithPreset()
	const file = "Name,Email,Preset\nAda Sample,ada@example.com,sales starter\nBen Example,ben@example.com,Nope\n"
	s.preview(file, "1 of 2 rows ready", `There is no preset "Nope"`, "Product Basics: 1 row")
	out, _ := registrar(t, s.env, 1, "check", write(t, "people.csv", file))
	assert.Contains(t, out, "1 of 2 rows ready")
}

func TestAPreviewThatNamesAnAccountsHolderIsRecorded(t *testing.T) {
	s := withNamedAccounts(t)
	s.preview("Name,Email,Department\nAlan Sample,ada@example.com,Sales\n", "0 of 1 row ready", `is for "Ada Sample"`)
	assert.Len(t, s.events("account_looked_up"), 1)
}
