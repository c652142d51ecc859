package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func (s *story) unusedForAYear(u *fakelms.User) { u.Added = s.Now().AddDate(-1, 0, 0) }

// approversMessages is the approval channel without the first day's counts, which come at a moment of their own.
func (s *story) approversMessages() []message {
	isFirstCounts := func(m message) bool { return strings.Contains(m.Text(), "accounts for the first time") }
	return slices.DeleteFunc(s.Slack.Messages(s.Approvals), isFirstCounts)
}

func TestTheFirstDayTellsTheApproversOnce(t *testing.T) {
	s := newStory(t)
	s.madeByHand("former", nil)
	s.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: "Former", Email: "former@example.com", Deleted: true})
	s.start()
	counts := s.sees(s.IT, s.Approvals, "for the first time", "Leavers: 1", "Administrators: 1")
	assert.NotEmpty(t, counts.Notified)
	s.press(s.IT, counts, "Open the review")
	s.modal(s.IT, "Leavers: 1", "Active accounts: 3")

	s.restart()
	s.nextReading()
	s.ask(1, "ada")
	assert.Equal(t, 1, s.timesShown(s.Approvals, "for the first time"))
}

func TestEveryExportSaysWhoHasAccess(t *testing.T) {
	s := newStory(t)
	s.ok(s.LMS.SetUsers(fakelms.ManyUsers(501)))
	s.startSettled()
	s.askUntil(1, "temp", 30)
	s.result(1, "userId")

	s.command(s.IT, "/adduser review", "Active accounts: 502", "Slack: ", "iSpring: ")
	s.pressIn(s.IT, "Export", "on its way")
	text, _ := registrar(t, s.env, 0, "review")
	for _, export := range []string{s.file(s.IT.DM, 1), s.file(s.IT.DM, 2), text} {
		assert.Equal(t, 501, strings.Count(export, "before Registrar"))
		for _, part := range []string{"Slack workspace", "iSpring account", "request #1 by Sample Manager, approved by", s.date(30)} {
			assert.True(t, strings.Contains(export, part), part)
		}
	}

	out, _ := registrar(t, s.env, 0, "review", "--format", "json")
	var got struct {
		Workspace, Digest string
		Accounts          []struct {
			Login   string
			Request int
			EndDate string `json:"end_date"`
		}
	}
	require.NoError(t, json.Unmarshal([]byte(out), &got))
	assert.NotEmpty(t, got.Workspace)
	s.audited("Review exported", got.Digest)
	require.Len(t, got.Accounts, 502)
	var requested []string
	for _, a := range got.Accounts {
		if a.Request != 0 {
			requested = append(requested, fmt.Sprint(a.Login, " ", a.Request, " ", a.EndDate))
		}
	}
	assert.Equal(t, []string{"temp@example.com 1 " + s.date(30)}, requested)
}

func TestADepartmentVouchesForItsOwnLearners(t *testing.T) {
	s := newStory(t)
	sales, engineering := s.route("Sales", "sales"), s.route("ENG", "eng")
	s.env.ReviewEvery = "720h"
	s.env.Requesters = s.Manager.ID
	s.madeByHand("sales", nil)
	s.madeByHand("ada", func(u *fakelms.User) { u.LastLogin = time.Date(2026, 5, 4, 0, 0, 0, 0, time.UTC) })
	s.madeByHand("boss", administrator)
	s.madeByHand("coder", inEngineering)
	s.madeByHand("tester", inEngineering)
	s.startSettled()
	s.askToDeactivate(s.Manager, "ada", s.date(60))
	lastDay := s.date(60)
	s.press(sales.head, s.routeCard(sales, 1), "Approve")
	s.status(1, "will be deactivated after")

	s.Skip(31 * day)
	call := s.sees(sales.head, sales.channel, "An access review is due for Sales", "Sample ada · last sign-in 2026-05-04")
	assert.Contains(t, call.Notified, sales.head.ID)
	s.refused(s.Guest, call, "Open the review", "Only full members")
	s.press(sales.head, call, "Open the review")
	list := s.modal(sales.head, "Sales: 3 learners", "your own account")
	for _, private := range []string{"boss", "coder", "@example.com", lastDay} {
		assert.NotContains(t, call.Text()+list.Text(), private)
	}
	s.pressIn(sales.head, "Keep this page", "2 kept")
	s.audited("Sample Head of Sales", "kept among the department's learners")
	s.pressIn(sales.head, "Sign off", "Signed off by Sample Head of Sales")
	s.audited("for Sales", "learners 1 of 3", "the signer's own account")

	// The head of Engineering is not among the requesters, and may still ask about the department's own people.
	call = s.sees(engineering.head, engineering.channel, "Sample coder")
	s.press(engineering.head, call, "Open the review")
	s.modal(engineering.head, "ENG: 2 learners")
	s.pressIn(engineering.head, "Deactivate", "Reason")
	s.fill(engineering.head, "Reason", "Left in spring")
	s.ok(engineering.head.Submit(s.ctx))
	s.modal(engineering.head, "request #2")
	s.pressIn(engineering.head, "Back to the list", "ENG: 2 learners")
	list, _ = engineering.head.Modal()
	s.ok(engineering.head.PressByID(s.ctx, lastButton(list, "Deactivate")))
	s.modal(engineering.head, "Sample tester", "Reason")
	s.fill(engineering.head, "Reason", "Left in summer")
	s.ok(engineering.head.Submit(s.ctx))
	s.modal(engineering.head, "request #3")
	s.press(s.Manager, s.routeCard(engineering, 2), "Approve")
	s.becomesInactive("coder")

	s.Skip(day)
	s.sees(engineering.head, engineering.channel, "still waiting to be signed off")
	s.command(s.IT, "/adduser review", "Departments: 1 of 2", "Sales: signed off by Sample Head of Sales", "ENG: not signed off")
	s.pressIn(s.IT, "Sign off", "Signed off.")
	s.audited("without waiting for ENG")
	s.refused(engineering.head, call, "Open the review", "This review is over")
	assert.Zero(t, s.timesShown(sales.channel, "still waiting to be signed off"))
}

func TestAPublicChannelIsNotGivenItsDepartmentsNames(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.env.ReviewEvery = "720h"
	s.ok(s.Slack.ChangeChannel(sales.channel, func(c *fakeslack.Channel) { c.Private = false }))
	s.start().audited("Baseline")
	s.Skip(31 * day)
	s.audited("review-department", "is public")
	assert.Empty(t, s.Slack.Messages(sales.channel))
}

func TestAnIdleAccountThatIsUsedBeforeTheApprovalIsSkipped(t *testing.T) {
	s := newStory(t)
	s.madeByHand("back", s.unusedForAYear)
	s.madeByHand("gone", s.unusedForAYear)
	s.madeByHand("manager", s.unusedForAYear)
	s.startSettled()
	s.command(s.IT, "/adduser review", "Idle accounts")
	s.pressIn(s.IT, "Show idle accounts", "never used; still in Slack", "in Slack, and 2 not")
	s.pressIn(s.IT, "Deactivate 2 not in Slack", "2 of 2", "is skipped")
	s.fill(s.IT, "Reason", "Never used")
	s.ok(s.IT.Submit(s.ctx))
	card := s.card(1)
	s.byHand("back", func(u *fakelms.User) { u.LastLogin = s.Now() })
	s.press(s.SecondIT, card, "Approve")

	s.sees(s.IT, s.IT.DM, "1 deactivated, 1 skipped because they have since signed in")
	assert.Contains(t, s.file(s.IT.DM, 1), "skipped: signed in")
	s.audited("Sample back", "no longer idle")
	assert.True(t, s.account("gone").Inactive)
	assert.False(t, s.account("back").Inactive)
}

func TestFailedLookUpsAreEventsAndOneLineAnHour(t *testing.T) {
	s := newStory(t)
	s.start().audited("Baseline")
	for _, typed := range []string{"one", "two", "three"} {
		s.command(s.Manager, "/removeuser "+typed+"@example.com", "Last day")
		s.ok(s.Manager.DismissModals(s.ctx))
	}
	s.Skip(time.Hour)
	s.audited("3 look-ups found no account: 3 by Sample Manager")
	assert.Equal(t, 1, s.timesShown(s.Audit, "no account"))
	export, _ := registrar(t, s.env, 0, "audit", "export", "--format", "jsonl")
	assert.Equal(t, 3, strings.Count(export, `"account_looked_up"`))
}

func TestTheReviewNamesWhatWasApprovedInAdvance(t *testing.T) {
	s := newStory(t).startWithPreset()
	s.madeInAdvance(1, "Ada")
	s.command(s.Auditor, "/adduser review", "Presets approved in advance: 1", "Sales starter, by Sample Approver")
	out, _ := registrar(t, s.env, 0, "review")
	assert.Contains(t, out, "approved in advance by Sample Approver with the preset “Sales starter”")
	assert.Regexp(t, `Preset approved in advance +Sales starter`, out)
}

// lastButton finds the last of a view's buttons that has this text.
func lastButton(v fakeslack.View, text string) (id fakeslack.ID) {
	for _, b := range v.Buttons {
		if b.Text == text {
			id = b.ID
		}
	}
	return id
}
