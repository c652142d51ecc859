package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func people(n int) string {
	file := "First name,Last name,Email,Department\n"
	for i := range n {
		file += fmt.Sprintf("Sample,P%d,p%[1]d@example.com,Sales\n", i)
	}
	return file
}

func (s *story) chooseFile(file string) {
	s.t.Helper()
	if _, open := s.Manager.Modal(); open {
		s.ok(s.Manager.DismissModals(s.ctx))
	}
	s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser bulk"))
	s.modal(s.Manager, "File")
	s.ok(s.Manager.Attach(s.ctx, "File", "people.csv", []byte(file)))
}

func (s *story) preview(file string, texts ...string) fakeslack.View {
	s.t.Helper()
	s.chooseFile(file)
	s.ok(s.Manager.Submit(s.ctx))
	return s.modal(s.Manager, texts...)
}

func (s *story) askMany(file string) message {
	s.t.Helper()
	s.preview(file, "ready")
	s.fill(s.Manager, "Reason", "The spring intake")
	return s.submit(1)
}

// file waits for the nth file that is shared in a channel.
func (s *story) file(channel string, nth int) (data string) {
	s.t.Helper()
	s.until("a file is shared", func() bool {
		var files []fakeslack.File
		for _, m := range s.Slack.Messages(channel) {
			files = append(files, m.Files...)
		}
		if len(files) >= nth {
			data = string(files[nth-1].Data)
		}
		return data != ""
	})
	return data
}

func TestAFileIsPreviewedApprovedOnceAndItsResultUploadedAgain(t *testing.T) {
	s := newStory(t).start()
	s.Slack.SetQuirks(fakeslack.Quirks{AckViewDelay: 200 * time.Millisecond})
	view := s.preview(sandbox.SampleFile, "5 of 7 rows ready", "“Surname” → Last name", "Did you mean", "1 already created", "1 row with problems will be left out")
	assert.Equal(t, "Request 5 accounts", view.Submit)
	assert.Empty(t, s.approversMessages(), "nothing is requested yet")
	s.fill(s.Manager, "Reason", "The spring intake")
	card := s.submit(1)
	assert.Contains(t, card.Text(), "Operations / Montréal Dépôt (2)")
	assert.Contains(t, card.Text(), "Learner (5)")
	s.press(s.IT, card, "Show rows")
	s.modal(s.IT, "Row 2: Sample One", "Job title: Packer")
	s.press(s.IT, card, "Approve")

	s.result(1, "Created 5 accounts", "Left out: 1 row with problems, 1 already created")
	results := s.file(s.Manager.DM, 1)
	assert.Equal(t, results, s.file(s.Approvals, 1))
	five := s.account("sample.five")
	for _, login := range []string{"one@example.com", "four@example.com", "sample.five"} {
		assert.Contains(t, results, s.account(login).ID)
		s.audited("Account created: userId " + s.account(login).ID)
	}
	assert.NotContains(t, results, five.Password)
	s.press(s.Manager, s.status(1, "Created 5"), "Show password")
	s.modal(s.Manager, "Sign in at: https://learn.example.com", "Login: sample.five", five.Password)
	s.refused(s.Colleague, s.status(1, "Created 5"), "Show rows", "Only the requester and the approvers")

	view = s.preview(strings.Replace(results, "Enginering,", "Engineering,", 1), "1 of 7 rows ready")
	assert.Contains(t, view.Text(), "6 already created")
	assert.NotContains(t, view.Text(), "roblem")
}

func TestAColumnIsCorrectedInThePreviewAndEachRowKeepsItsDates(t *testing.T) {
	s := newStory(t)
	_, err := s.LMS.SeedUser(fakelms.User{Login: "back@example.com", Email: "back@example.com", Inactive: true})
	s.ok(err)
	s.start()
	s.chooseFile(fmt.Sprintf("Name,Reach,Department,Hire date,Until%s\nSample Now,now@example.com,Sales,%s,\nSample Later,later@example.com,Sales,%s,%s\nSample Back,back@example.com,Sales",
		strings.Repeat(",Other", 100), s.date(-30), s.date(5), s.date(9)))
	s.fill(s.Manager, "End date", s.date(20))
	s.ok(s.Manager.Submit(s.ctx))
	s.modal(s.Manager, "1 question", "“Reach” → Email")
	s.ok(s.Manager.Choose(s.ctx, "Column", "Until"))
	s.ok(s.Manager.Choose(s.ctx, "Read as", "Ignore"))
	s.modal(s.Manager, "2 of 3 rows ready", "1 returner", "use /adduser with back@example.com")
	s.fill(s.Manager, "Reason", "Temporary staff")
	s.ok(s.Manager.Choose(s.ctx, "Read as", "End date"))
	s.ok(s.Manager.Choose(s.ctx, "Column", "Until"))
	day := func(days int) string { return s.Now().UTC().AddDate(0, 0, days).Format("Mon 2 Jan 2006") }
	s.modal(s.Manager, "“Reach” → Email", "“Until” → End date", "starts "+day(5)+", ends "+day(9))

	card := s.submit(1)
	for _, want := range []string{day(5) + " (1)", day(9) + " (1)", day(20) + " (1)", "1 returner"} {
		assert.Contains(t, card.Text(), want)
	}
	s.press(s.IT, card, "Show rows")
	s.modal(s.IT, "Sample Later, starts "+day(5)+", ends "+day(9))
	s.press(s.IT, card, "Approve")
	s.account("now@example.com")
	assert.Zero(t, s.LMS.Creations("later@example.com"))
	s.Skip(6 * 24 * time.Hour)
	s.account("later@example.com")
	results := s.file(s.Manager.DM, 1)
	assert.Contains(t, results, "returner: ")
	assert.Equal(t, 4, strings.Count(results, "\n"), results)
	assert.Equal(t, 2, s.LMS.Calls("AddUser"))
}

func TestEditOfAPartlyFailedFileKnowsWhatWasCreated(t *testing.T) {
	s := newStory(t).start()
	card := s.askMany(people(4))
	seats := len(slices.DeleteFunc(s.LMS.Users(), func(u fakelms.User) bool { return u.Inactive })) + 3
	s.lms(func(b *fakelms.Behaviour) { b.Seats = seats })
	s.press(s.IT, card, "Approve")
	s.result(1, "no free seats")

	s.press(s.Manager, s.status(1, "no free seats"), "Edit")
	s.modal(s.Manager, "in place of #1")
	s.ok(s.Manager.Attach(s.ctx, "File", "people.csv", []byte(people(4))))
	s.ok(s.Manager.Submit(s.ctx))
	view := s.modal(s.Manager, "1 of 4 rows ready", "3 already created")
	assert.NotContains(t, view.Text(), "roblem")
	s.fill(s.Manager, "Reason", "The rest")
	s.lms(func(b *fakelms.Behaviour) { b.Seats = 0 })
	s.press(s.IT, s.submit(2), "Approve")
	s.result(2, "Created")
	for i := range 4 {
		assert.Equal(t, 1, s.LMS.Creations(fmt.Sprintf("p%d@example.com", i)))
	}
}

func TestDefaultsEncodingsAndPasswordColumns(t *testing.T) {
	s := newStory(t).start()
	file, err := charmap.Windows1250.NewEncoder().String("Given name;Surname;E-mail;Password;Role\nSample;Dvořák;a@example.com;Hunter2-secret;Account Administrator\n")
	s.ok(err)
	s.chooseFile(file)
	s.ok(s.Manager.Choose(s.ctx, "Department", "Montréal"))
	s.ok(s.Manager.Choose(s.ctx, "Groups", "New Starters"))
	s.ok(s.Manager.Submit(s.ctx))
	assert.NotContains(t, s.modal(s.Manager, "not Unicode", "Columns ignored", "“Password”").Text(), "Hunter2")
	s.fill(s.Manager, "Reason", "New")
	s.ok(s.Manager.Choose(s.ctx, "Encoding", "1252"))
	s.modal(s.Manager, "Dvoøák")
	s.ok(s.Manager.Choose(s.ctx, "Encoding", "1250"))
	s.modal(s.Manager, "Dvořák")
	card := s.submit(1)
	assert.Contains(t, card.Text(), "Administrative role")
	s.press(s.IT, card, "Approve")
	user := s.account("a@example.com")
	assert.Equal(t, []any{"Dvořák", fakelms.MontrealDepartmentID, []string{fakelms.NewStartersGroupID}, ""}, []any{user.Fields["last_name"], user.DepartmentID, user.GroupIDs, user.Password})
	s.nowhere("Hunter2")
}

func TestTheTemplateAndALongListOfProblemsComeByDM(t *testing.T) {
	s := newStory(t).start()
	s.chooseFile(people(1))
	s.ok(s.Manager.Press(s.ctx, "Get a template"))
	assert.Contains(t, s.file(s.Manager.DM, 1), "Job title")
	s.modal(s.Manager, "in your direct messages")
	view := s.preview(strings.ReplaceAll(people(40), "@", " at "), "0 of 40 rows ready", "and 25 more")
	assert.Empty(t, view.Submit)
	assert.Equal(t, 41, strings.Count(s.file(s.Manager.DM, 2), "\n"))
	s.ok(s.Manager.Press(s.ctx, "Choose another file"))
	s.modal(s.Manager, "CSV or XLSX")
}

func TestAFileThatCannotBeReadSaysWhy(t *testing.T) {
	s := newStory(t).start()
	s.preview("%PDF-1.7\n", "people.csv", "PDF")
	s.Slack.SetFaults(fakeslack.Faults{DownloadSignIn: true})
	s.preview(people(1), "sign-in page")
}

func TestAPreviewThatIsOutOfDateRequestsNothing(t *testing.T) {
	s := newStory(t).start()
	s.preview(people(3), "3 of 3 rows ready")
	s.ok(sandbox.FillIn(s.soon(), s.Colleague, s.Requests, "p1"))
	s.ok(s.Colleague.Submit(s.ctx))
	s.fill(s.Manager, "Reason", "New")
	s.ok(s.Manager.Submit(s.ctx))
	s.modal(s.Manager, "out of date", "2 of 3 rows ready", "request #1")
	assert.Contains(t, s.submit(2).Text(), "2 new iSpring accounts")
}

func TestABatchStopsWhenSeatsRunOutAndRetryRunsWhatIsLeft(t *testing.T) {
	s := newStory(t)
	s.env.ISpringRate = "100"
	s.start()
	card := s.askMany(people(90))
	s.press(s.IT, card, "Show rows")
	s.modal(s.IT, "Accounts 1 to 20 of 90")
	s.ok(s.IT.Press(s.ctx, "Next page"))
	s.modal(s.IT, "Accounts 21 to 40 of 90")
	_, err := s.LMS.SeedUser(fakelms.User{Login: "p0@example.com"})
	s.ok(err)
	seats := len(s.LMS.Users()) + 10
	s.lms(func(b *fakelms.Behaviour) { b.Seats = seats })
	s.Slack.SetFaults(fakeslack.Faults{UploadsDisabled: true})
	s.press(s.IT, card, "Approve")
	s.result(1, "The batch stopped", "no free seats", "not sent")
	assert.Equal(t, []string{"Show rows"}, s.sees(s.Manager, s.Manager.DM, "would not take the result file").ButtonTexts())

	s.lms(func(b *fakelms.Behaviour) { b.Seats = 0 })
	s.press(s.IT, s.card(1, "The batch stopped"), "Retry")
	s.result(1, "89 created, 1 failed")
	s.card(1, "Row 2, Sample P0", "login taken")
	for i := 1; i < 90; i++ {
		require.Equal(t, 1, s.LMS.Creations(fmt.Sprintf("p%d@example.com", i)))
	}
}

func TestASingleRequestPassesABatchWhichCancelThenStops(t *testing.T) {
	s := newStory(t)
	s.env.ISpringRate = "15"
	s.start()
	s.press(s.IT, s.askMany(people(600)), "Approve")
	s.status(1, "░", "of 600")
	s.press(s.IT, s.ask(2, "ada"), "Approve")
	s.result(2, "userId")
	s.press(s.Manager, s.status(1, "░"), "Cancel")
	s.status(1, "Cancelled by Sample Manager", "not sent")
	made := strings.Count(s.file(s.Manager.DM, 1), ",created")
	assert.Equal(t, s.LMS.Calls("AddUser")-1, made)
	assert.Less(t, made, 600)
}
