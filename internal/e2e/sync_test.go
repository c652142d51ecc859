package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/sandbox/program"
	"github.com/registrar/registrar/internal/store/storetest"
)

// hrFile is an export with the accounts that every story starts with, and then rows. A row is a mailbox, a department,
// a status and perhaps a last day, as in "ada,Sales,Active".
func hrFile(rows ...string) string {
	file := "First name,Last name,Email,Department,Status,Last day\n"
	for _, row := range append([]string{"owner,,Active", "colleague,Sales,Active"}, rows...) {
		mailbox, rest, _ := strings.Cut(row, ",")
		file += fmt.Sprintf("Sample,%s,%[1]s@example.com,%s\n", mailbox, rest)
	}
	return file
}

type syncedEntry struct {
	Login, State string
	Request      int
}

type syncOutput struct {
	Error                                       string
	Joiners, Returners, Movers, Leavers, Absent []syncedEntry
	Questions                                   []struct{ Column, Text string }
	Disagreements, Problems                     []struct{ Text string }
	Requests                                    []struct{ Number, Accounts int }
}

// sync runs registrar sync --json with no settings for Slack, which it does not need.
func (s *story) sync(status int, file string, flags ...string) (out syncOutput) {
	s.t.Helper()
	env := s.env
	env.BotToken, env.AppToken = "", ""
	stdout, _ := registrar(s.t, env, status, append([]string{"sync", write(s.t, "staff.csv", file), "--json"}, flags...)...)
	s.ok(json.Unmarshal([]byte(stdout), &out))
	return out
}

// previewSync leaves IT in the preview of a sync.
func (s *story) previewSync(file string, texts ...string) fakeslack.View {
	s.t.Helper()
	if _, open := s.IT.Modal(); open {
		s.ok(s.IT.DismissModals(s.ctx))
	}
	s.command(s.IT, "/adduser sync", "File")
	s.ok(s.IT.Attach(s.ctx, "File", "staff.csv", []byte(file)))
	s.ok(s.IT.Submit(s.ctx))
	return s.modal(s.IT, texts...)
}

func TestANightlySyncAsksForEachDifferenceOnce(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := storyWith(t, fakeslack.Options{NoRateLimits: true})
		s.env.Database, s.env.SecretKey, s.env.LearnerApprovals = database, newSecretKey(), "0"
		for _, mailbox := range []string{"moving", "moving2", "parting", "ending", "unlisted"} {
			s.madeByHand(mailbox, nil)
		}
		s.madeByHand("back", inactive)
		s.madeByHand("back2", inactive)
		s.madeByHand("chief", administrator)
		s.start().audited("Baseline")
		file := hrFile("fresh,Sales,Active", "back,Finance,Active", "back2,,Active", "moving,Finance,Active", "moving2,Marketing,Active",
			"parting,Sales,Terminated", "ending,Sales,Active,"+s.date(20), "chief,Sales,Terminated")

		before := s.trail()
		found := s.sync(0, file)
		assert.Equal(t, []syncedEntry{{"fresh@example.com", "new", 0}}, found.Joiners)
		assert.Equal(t, []syncedEntry{{"unlisted", "new", 0}}, found.Absent)
		assert.Equal(t, before, s.trail(), "without --request nothing is written")

		assert.Equal(t, 5, s.requestsOfSyncsAtOnce(file, 3))
		assert.Equal(t, []syncedEntry{{"parting", "waiting", 4}, {"ending", "waiting", 4}, {"chief", "waiting", 5}}, s.sync(0, file).Leavers)
		assert.Regexp(t, fmt.Sprintf("%x.*staff.csv", sha256.Sum256([]byte(file))), s.trail())

		s.card(1, "Waiting for approval", "staff.csv") // although a learner needs none
		s.card(3, "Sales → Finance")
		for number := 1; number <= 4; number++ {
			s.press(s.IT, s.card(number), "Approve")
		}
		s.deny(s.card(5), "Hands over first")
		s.card(1, "Created")
		s.card(2, "Reactivated 2")
		s.card(3, "Changed 2")
		s.becomesInactive("parting")
		s.card(4, "1 deactivated")
		assert.Equal(t, []string{fakelms.LearnerRoleID}, s.account("fresh@example.com").RoleIDs)

		again := s.sync(0, file, "--request")
		assert.Empty(t, again.Requests)
		assert.Empty(t, append(append(again.Joiners, again.Returners...), again.Movers...))
		assert.Equal(t, []syncedEntry{{"chief", "denied", 5}}, again.Leavers)

		changed := s.sync(0, hrFile("parting,Sales,Active", "ending,Sales,Active", "chief,Sales,Active,"+s.date(9)), "--request")
		assert.Equal(t, []syncedEntry{{"chief", "requested", 6}}, changed.Leavers)
		assert.Empty(t, changed.Returners)
		require.Len(t, changed.Disagreements, 2)
		assert.Contains(t, changed.Disagreements[0].Text, "request #4 deactivated")
		assert.Contains(t, changed.Disagreements[1].Text, "gives no last day")
	})
}

// requestsOfSyncsAtOnce runs several processes together, and counts the requests that they made.
func (s *story) requestsOfSyncsAtOnce(file string, processes int) (requests int) {
	path, err := binary()
	s.ok(err)
	outputs := make([][]byte, processes)
	var running sync.WaitGroup
	for i := range outputs {
		cmd := program.Command(s.soon(), path, s.env, "sync", write(s.t, "staff.csv", file), "--request", "--json")
		running.Go(func() {
			var err error
			outputs[i], err = cmd.Output()
			assert.NoError(s.t, err, string(outputs[i]))
		})
	}
	running.Wait()
	for _, stdout := range outputs {
		var out syncOutput
		s.ok(json.Unmarshal(stdout, &out))
		requests += len(out.Requests)
	}
	return requests
}

func TestAnApproverSyncsInSlack(t *testing.T) {
	s := newStory(t)
	s.madeByHand("parting", nil)
	s.madeByHand("moving", nil)
	s.start().audited("Baseline")
	s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser sync"))
	s.sees(s.Manager, s.Requests, "Only approvers")

	s.madeByHand("unlisted", nil) // after the bot's last listing
	file := hrFile("fresh,Sales,Active", "moving,Finance,Active", "parting,Sales,Terminated", "lost,Nowhere,Active")
	s.previewSync(file, "move from Sales to Finance", "Sample unlisted", "Nowhere")
	s.ok(s.IT.Choose(s.ctx, "Request", "Joiners", "Leavers"))
	s.ok(s.IT.Choose(s.ctx, "Deactivate absent accounts", "unlisted"))
	s.ok(s.IT.Submit(s.ctx))
	s.modal(s.IT, "Request #1: 1 joiner", "Request #2: 1 leaver", "Request #3: 1 absent account")
	s.ok(s.IT.DismissModals(s.ctx))

	// An approver who asks to deactivate one account needs nobody else, but one who supplies a file does.
	s.refused(s.IT, s.card(2, "Waiting for approval"), "Approve", "your own request")
	s.press(s.SecondIT, s.card(3), "Approve")
	s.becomesInactive("unlisted")
	s.deny(s.card(2), "Not yet")
	s.card(2, "Not yet")

	s.previewSync(file, "waits for request #1", "denied in request #2")
	s.ok(s.IT.Choose(s.ctx, "Ask again", "parting"))
	// The nightly job gets in between the preview and its submission.
	assert.Len(t, s.sync(1, file, "--request").Requests, 1, "the mover, although another row has a problem")
	s.ok(s.IT.Submit(s.ctx))
	done := s.modal(s.IT, "Request #5: 1 leaver", "another request was made about them meanwhile: 1 row")
	assert.NotContains(t, done.Text(), "mover")
}

func TestDeactivatingManyNeedsSomeonesWord(t *testing.T) {
	s := newStory(t)
	var rows []string
	for i := range 32 {
		s.madeByHand(fmt.Sprint("parting", i), nil)
		rows = append(rows, fmt.Sprintf("parting%d,Sales,Terminated", i))
	}
	s.start().audited("Baseline")
	first, second := hrFile(append(rows[:6:6], "fresh,Sales,Active")...), hrFile(rows...)
	refused := s.sync(1, first, "--request")
	assert.Contains(t, refused.Error, "--allow-many")
	assert.Len(t, refused.Leavers, 6)
	assert.Empty(t, s.events("requested", "hr_file_synced"))
	assert.Len(t, s.sync(0, first, "--request", "--allow-many").Requests, 2)

	s.previewSync(first, "and 11 more") // the absent are too many for checkboxes
	s.previewSync(second, "would deactivate 26 of the 34 active accounts")
	assert.Contains(t, s.file(s.IT.DM, 2), "leavers,35,Sample parting31,parting31,deactivate")
	assert.Contains(t, fmt.Sprint(s.problems(s.IT)), "Tick this to confirm")
	s.ok(s.IT.Choose(s.ctx, "Confirm", "Yes"))
	s.ok(s.IT.Submit(s.ctx))
	s.card(3, "26 of the 34 active accounts")
}

func TestASyncRefusesAnIncompleteReading(t *testing.T) {
	s := newStory(t)
	s.start().audited("Baseline")
	file := hrFile("fresh,Sales,Active")
	for name, fault := range map[string]fakelms.Behaviour{
		"an empty listing": {ListsNobody: true},
		"no listing":       {RefusedMethods: []string{"ListUsers", "GetUsers"}},
		"no departments":   {RefusedMethods: []string{"GetDepartments"}},
	} {
		s.lms(func(b *fakelms.Behaviour) { *b = fault })
		out := s.sync(1, file, "--request", "--department", "Sales")
		assert.Contains(t, out.Error, "could not be read in full", name)
		assert.Empty(t, out.Joiners, name)
	}
	s.lms(func(b *fakelms.Behaviour) { *b = fakelms.Behaviour{ListsNobody: true} })
	s.previewSync(file, "could not be read in full")
}

func TestTheApproversGetThePasswordsOfANightlySync(t *testing.T) {
	s := newStory(t)
	s.start().audited("Baseline")
	const file = "First name,Last name,Login,Department\nSample,Packer,packer,Warehouse\n"
	key, err := os.ReadFile(s.env.Database + ".key")
	s.ok(err)
	s.ok(os.Remove(s.env.Database + ".key"))
	assert.Contains(t, s.sync(1, file, "--request").Error, "REGISTRAR_SECRET_KEY")
	s.env.SecretKey = strings.TrimSpace(string(key))
	s.sync(0, file, "--request")

	s.press(s.IT, s.card(1), "Approve")
	s.press(s.IT, s.cardWith(1, "Show password"), "Show password")
	s.modal(s.IT, s.account("packer").Password)
}

func TestADeniedJoinerCanBeErased(t *testing.T) {
	s := newStory(t)
	s.start().audited("Baseline")
	file := hrFile("fresh,Sales,Active")
	s.sync(0, file, "--request")
	s.deny(s.card(1), "Needs no training")
	s.card(1, "Needs no training")
	s.previewSync(file, "denied in request #1")

	registrar(t, s.env, 0, "audit", "forget", "fresh@example.com")
	s.stop()
	database, err := os.ReadFile(s.env.Database)
	s.ok(err)
	assert.NotContains(t, string(database), "fresh@example.com")
}

func TestASyncAsksTheQuestionsOfAnyFile(t *testing.T) {
	s := newStory(t)
	s.start().audited("Baseline")
	file := hrFile(fmt.Sprintf("fresh,Sales,Active,03/04/%d", s.Now().Year()+2))
	out := s.sync(1, file, "--request")
	require.Len(t, out.Questions, 1)
	assert.Contains(t, out.Questions[0].Text, "--date-order")
	assert.Empty(t, out.Joiners)
	assert.Empty(t, s.previewSync(file, "1 question").Submit)

	assert.Len(t, s.sync(0, file, "--request", "--date-order", "dmy").Requests, 1)
	s.card(1, "3 Apr")
}

func TestADepartmentChosenInASyncMovesNobody(t *testing.T) {
	s := newStory(t)
	s.madeByHand("staying", inEngineering)
	s.start().audited("Baseline")
	file := hrFile("staying,,Active", "fresh,,Active")
	assert.Contains(t, s.previewSync(file, "Problems: 1").Text(), "for rows that name none")
	out := s.sync(0, file, "--department", "Finance")
	assert.Len(t, out.Joiners, 1)
	assert.Empty(t, out.Movers)
}

func TestTheDemosHRFileHasEveryKind(t *testing.T) {
	s := newStory(t)
	s.ok(s.AddReturnerAndMover())
	s.ok(s.AddAbsentee())
	stdout, stderr := registrar(t, s.env, 0, "sync", write(t, "staff.csv", sandbox.SampleHRFile))
	assert.Contains(t, stdout, "2 joiners, 1 returner, 1 mover, 1 leaver, 1 absent, 0 disagreements, 0 problems")
	assert.Contains(t, stderr, "without the bot's requests")
	assert.NoFileExists(t, s.env.Database)
	registrar(t, s.env, 1, "sync", write(t, "staff.csv", sandbox.SampleHRFile), "--request")
	registrar(t, s.env, 2, "sync", write(t, "staff.csv", sandbox.SampleHRFile), "--request", "--sandbox")
}
