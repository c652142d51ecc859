package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// These stories are about an advance approval together with some other feature.

// dismissIT takes the giver of the sample preset out of the approvers, and restarts the bot so that it asks Slack afresh.
func (s *story) dismissIT() {
	s.t.Helper()
	s.Slack.SetGroup(sandbox.ApproversGroup, s.SecondIT.ID)
	s.restart()
	s.nextReading()
}

func TestAnAdvanceApprovalEndsWithItsGiversRightsThoughTheyAreInTheRoute(t *testing.T) {
	s := newStory(t)
	s.env.LearnerApprovals = "2"
	sales := s.route("Sales", "sales")
	s.join(sales.channel, s.IT)
	s.startWithPreset().withPreset("Ada")
	s.ok(s.Manager.Submit(s.ctx))
	card := s.routeCard(sales, 1, "Approved in advance by")

	s.dismissIT()
	s.press(sales.head, card, "Approve")
	card = s.routeCard(sales, 1, "Approved by @Sample Head of Sales")
	assert.Contains(t, card.Text(), "1 of 2 given")
	assert.Contains(t, card.Text(), "is no longer an approver")
}

func TestAnAdvanceApprovalIsJudgedAgainWhenTheLastApprovalIsGiven(t *testing.T) {
	s := newStory(t)
	s.env.LearnerApprovals = "2"
	active := slices.DeleteFunc(s.LMS.Users(), func(u fakelms.User) bool { return u.Inactive })
	s.env.Seats = fmt.Sprint(len(active) + 2)
	s.startWithPreset()
	var cards []message
	for i, mailbox := range []string{"Twin", "Twin", "Second", "Third"} {
		s.withPreset(mailbox)
		s.fill(s.Manager, "Email", fmt.Sprintf("starter%d@example.com", i+1))
		cards = append(cards, s.submit(i+1))
	}
	approve := func(number int) string {
		s.press(s.SecondIT, cards[number-1], "Approve")
		return s.card(number, "Approved by @").Text()
	}

	approve(1)
	s.result(1, "Created")
	namesake := approve(2)
	assert.Contains(t, namesake, "1 of 2 given")
	assert.Contains(t, namesake, "An active account in the same department has this name")
	approve(3)
	s.result(3, "Created")
	assert.Contains(t, approve(4), "may not fit within the plan's seats")
}

func TestARouteNeedsMembersOnlyForTheApprovalsThatAnAdvanceApprovalLeaves(t *testing.T) {
	s := newStory(t)
	s.env.LearnerApprovals = "2"
	sales := s.route("Sales", "sales")
	s.startWithPreset().withPreset("Ada")
	s.ok(s.Manager.Submit(s.ctx))
	s.press(sales.head, s.routeCard(sales, 1, "1 of 2 given"), "Approve")
	s.result(1, "Created")
}

func TestThePresetsSayWhenAGiverIsNoLongerAnApprover(t *testing.T) {
	s := newStory(t).startWithPreset()
	s.dismissIT()
	list := s.command(s.SecondIT, "/adduser presets", sandbox.SamplePreset).Text()
	assert.NotContains(t, list, "✅")
	assert.Contains(t, list, "no longer an approver")
	s.getsACard(1, "Ada", "no longer an approver")
}

func TestAReturnersCardSaysWhyThePresetDidNotApproveIt(t *testing.T) {
	s := newStory(t)
	s.madeByHand("back", inactive)
	s.startWithPreset().withPreset("Ada")
	s.fill(s.Manager, "Email", "back@example.com", "Due in", "14")
	s.ok(s.Manager.Submit(s.ctx))
	s.modal(s.Manager, "inactive account")
	assert.Contains(t, s.submit(1).Text(), "the preset “Sales starter” covers only new accounts")
}

func TestACardSaysThatItsPresetWasDeletedWhileTheFormWasOpen(t *testing.T) {
	s := newStory(t).startWithPreset()
	s.withPreset("Ada")
	s.command(s.IT, "/adduser presets", sandbox.SamplePreset)
	s.pressIn(s.IT, "Delete", "There are none yet")
	assert.Contains(t, s.submit(1).Text(), "the preset that was chosen has been deleted")
}

func TestEditDoesNotUndoAnApproversCancel(t *testing.T) {
	s := newStory(t).startWithPreset()
	edit := func(on message, pairs ...string) {
		s.press(s.Manager, on, "Edit")
		s.modal(s.Manager, "Last name")
		s.fill(s.Manager, pairs...)
		s.ok(s.Manager.Submit(s.ctx))
	}
	s.withPreset("Later")
	s.fill(s.Manager, "Start date", s.date(3))
	s.ok(s.Manager.Submit(s.ctx))
	edit(s.status(1, "on the morning of"), "Start date", s.date(4))
	s.status(2, "on the morning of")

	s.ok(s.IT.OpenHome(s.ctx))
	s.home(s.IT, "later@example.com")
	s.ok(s.IT.PressHome(s.ctx, "Cancel"))
	edit(s.result(2, "Cancelled"))
	s.card(3, "Waiting for approval", "request #2, which an approver stopped")

	s.withPreset("Other")
	s.fill(s.Manager, "Start date", s.date(3))
	s.ok(s.Manager.Submit(s.ctx))
	edit(s.status(4, "on the morning of"), "Due in", "14")
	s.card(5, "differ from those of the preset")
}

func TestAMissingCourseHidesNoAccountFromTheSummary(t *testing.T) {
	s := newStory(t).startWithPreset()
	s.lms(func(b *fakelms.Behaviour) { b.RefusedCourses = []string{fakelms.ProductCourseID} })
	s.withPreset("Ada")
	s.more()
	s.fill(s.Manager, "End date", s.date(1))
	s.ok(s.Manager.Submit(s.ctx))
	s.result(1, "Courses are missing")

	s.Skip(3 * day)
	assert.Contains(t, s.sees(s.IT, s.Approvals, "since the last summary").Text(), "created, but courses are missing")
	ended := s.sees(s.Manager, s.Manager.DM, "Deactivated after its end date").Text()
	assert.Equal(t, 1, strings.Count(ended, "Deactivated"))
}
