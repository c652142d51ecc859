package e2e

import (
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// These stories are about the access review together with some other feature.

// startWithReviewDue starts the bot, and lets the first periodic review fall due.
func (s *story) startWithReviewDue() {
	s.t.Helper()
	s.env.ReviewEvery = "720h"
	s.startSettled()
	s.Skip(31 * day)
}

// askInReviewToDeactivate leaves the head in the dialog about the department's first learner, with a reason filled in.
func (s *story) askInReviewToDeactivate(d department) {
	s.t.Helper()
	s.press(d.head, s.sees(d.head, d.channel, "An access review is due"), "Open the review")
	s.modal(d.head, "learner")
	s.pressIn(d.head, "Deactivate", "Reason")
	s.fill(d.head, "Reason", "Left in spring")
}

func TestTheReviewSaysWhenAPresetsGiverIsNoLongerAnApprover(t *testing.T) {
	s := newStory(t).startWithPreset()
	assert.NotContains(t, s.command(s.Auditor, "/adduser review", "Sales starter").Text(), "an approver")
	s.dismissIT()
	s.command(s.SecondIT, "/adduser review", "Sales starter", "does not count, since Sample Approver is no longer an approver")
	s.pressIn(s.SecondIT, "Export", "on its way")
	assert.Contains(t, s.file(s.SecondIT.DM, 1), "is no longer an approver")

	text, _ := registrar(t, s.env, 0, "review")
	assert.Contains(t, text, "counts only while Sample Approver is an approver")
	digest := regexp.MustCompile(`[0-9a-f]{64}`).FindString(text)
	s.audited("Review exported", "digest "+digest)
}

func TestThePreviewOfASyncIsNotAFailedLookUp(t *testing.T) {
	s := newStory(t)
	s.start().audited("Baseline")
	s.previewSync(hrFile("fresh,Sales,Active"), "fresh")
	s.audited("in a preview of a sync")
}

func TestASignOffNamesARouteThatMatchesNoDepartment(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.route("Research", "research")
	s.startWithReviewDue()
	s.press(sales.head, s.sees(sales.head, sales.channel, "An access review is due"), "Open the review")
	s.modal(sales.head, "learner")
	s.pressIn(sales.head, "Sign off", "Signed off by")

	s.command(s.IT, "/adduser review", "Departments: 1 of 1", "Research: not asked")
	s.pressIn(s.IT, "Sign off", "Signed off.")
	s.audited("Research had not been asked")
	assert.Zero(t, s.timesShown(s.Audit, "every department had signed off"))
}

func TestADepartmentIsToldWhyItCannotAskTwice(t *testing.T) {
	s := newStory(t)
	engineering := s.route("ENG", "eng")
	s.env.Requesters = s.Manager.ID
	s.madeByHand("coder", inEngineering)
	s.startWithReviewDue()
	s.askInReviewToDeactivate(engineering)
	s.ok(engineering.head.Submit(s.ctx))
	s.modal(engineering.head, "request #1")
	s.ok(engineering.head.DismissModals(s.ctx))

	// The head is not among the requesters, and can still answer a question about their own request.
	s.press(s.Manager, s.routeCard(engineering, 1), "Ask")
	s.modal(s.Manager, "Question")
	s.fill(s.Manager, "Question", "Are you sure?")
	s.ok(s.Manager.Submit(s.ctx))
	s.press(engineering.head, s.sees(engineering.head, engineering.head.DM, "Are you sure?"), "Answer")
	s.modal(engineering.head, "Answer the question")
	s.fill(engineering.head, "Answer", "Quite sure")
	s.ok(engineering.head.Submit(s.ctx))
	s.sees(s.Manager, engineering.channel, "Quite sure")

	s.askInReviewToDeactivate(engineering)
	assert.Contains(t, fmt.Sprint(s.problems(engineering.head)), "#1")
}

func TestTheFirstCountsWaitForTheReadingAfterARestart(t *testing.T) {
	s := newStory(t)
	setBot := func(isMember bool) {
		s.ok(s.Slack.ChangeChannel(s.Approvals, func(c *fakeslack.Channel) { c.BotMember = isMember }))
	}
	setBot(false)
	s.startSettled()
	s.stop()
	setBot(true)
	s.lms(func(b *fakelms.Behaviour) { b.Latency = 200 * time.Millisecond })
	s.start()
	assert.NotContains(t, s.sees(s.IT, s.Approvals, "for the first time").Text(), "unknown")
}

func TestFailedLookUpsAreSummedUpAfterARestart(t *testing.T) {
	s := newStory(t)
	s.start().audited("Baseline")
	s.command(s.Manager, "/removeuser nobody@example.com", "Last day")
	s.restart()
	s.Skip(time.Hour)
	s.audited("1 look-up found no account")
}

func TestTheReviewKeepsNamesAsTextAndErasedNamesHidden(t *testing.T) {
	s := newStory(t)
	engineering := s.route("ENG", "eng")
	s.madeByHand("marked", func(u *fakelms.User) {
		inEngineering(u)
		u.Fields = map[string]string{"first_name": "=1+1", "last_name": "<!channel><b>"}
	})
	s.madeByHand("zyxwv", inEngineering)
	s.startWithReviewDue()
	call := s.sees(engineering.head, engineering.channel, "An access review is due", "<!channel><b>")
	assert.ElementsMatch(t, []string{engineering.head.ID, s.Manager.ID}, call.Notified)
	s.press(engineering.head, call, "Open the review")
	s.modal(engineering.head, "2 learners")
	s.pressIn(engineering.head, "Keep this page", "2 kept")

	s.forget(0, "zyxwv@example.com")
	s.ok(engineering.head.DismissModals(s.ctx))
	s.press(engineering.head, call, "Open the review")
	assert.NotContains(t, s.modal(engineering.head, "2 kept", "(erased)").Text(), "zyxwv")
	csv, _ := registrar(t, s.env, 0, "review", "--format", "csv")
	assert.Contains(t, csv, "'=1+1")
	html, _ := registrar(t, s.env, 0, "review", "--format", "html")
	assert.Contains(t, html, "&lt;!channel&gt;&lt;b&gt;")
	assert.NotContains(t, csv+html+s.trail(), "zyxwv")
}
