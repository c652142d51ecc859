package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// startWithPreset starts the bot, and has IT make the sample preset, which is approved in advance.
func (s *story) startWithPreset() *story {
	s.t.Helper()
	s.start().audited("Baseline")
	s.ok(s.MakePreset(s.soon(), s.IT))
	return s
}

// withPreset leaves the manager in a form for mailbox@example.com that the sample preset has filled in.
func (s *story) withPreset(mailbox string) {
	s.t.Helper()
	s.ok(s.FillInWithPreset(s.soon(), s.Manager, fmt.Sprintf("Sample %s %s@example.com", mailbox, mailbox)))
}

func (s *story) madeInAdvance(number int, mailbox string) {
	s.t.Helper()
	s.withPreset(mailbox)
	s.ok(s.Manager.Submit(s.ctx))
	s.result(number, "userId")
}

func (s *story) getsACard(number int, mailbox, why string) {
	s.t.Helper()
	s.withPreset(mailbox)
	s.ok(s.Manager.Submit(s.ctx))
	s.card(number, "Waiting for approval", "Not approved in advance", why)
}

func TestOneChoiceGivesAnAccountWithItsCourses(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, s *story) {
		s.startWithPreset().audited(sandbox.SamplePreset, "approved in advance until")
		s.ok(s.FillInWithPreset(s.soon(), s.Manager, "@sample.starter"))
		assert.Equal(t, []string{"First name", "Last name", "Email", "Preset"}, labels(s.modal(s.Manager))[:4])
		s.ok(s.Manager.Submit(s.ctx))

		user := s.account("starter@example.com")
		s.result(1, user.ID, "Sample Starter")
		assert.Equal(t, fakelms.SalesDepartmentID, user.DepartmentID)
		assert.Equal(t, []string{fakelms.NewStartersGroupID}, user.GroupIDs)
		assert.ElementsMatch(t, []string{fakelms.WelcomeCourseID, fakelms.ProductCourseID}, s.LMS.CoursesOf(user.Login))
		s.audited("Approver", "given in advance for the preset “Sales starter”")

		s.madeInAdvance(2, "Second")
		s.Skip(25 * time.Hour)
		s.sees(s.IT, s.Approvals, "Approved in advance since the last summary: 2 requests", "Sample Starter", "Sample Second")
		assert.Len(t, s.Slack.Messages(s.Requests), 2, "a result for each, and no status")
		assert.NotContains(t, s.everything(s.Approvals), "Request #")
		assert.Zero(t, s.Slack.Calls()["chat.update"])
	})
}

func TestASlowRequestThatIsApprovedInAdvanceGetsAStatusAndAFailedOneACard(t *testing.T) {
	s := newStory(t).startWithPreset()
	s.ok(s.LMS.SetOutage(fakelms.Unavailable))
	s.withPreset("Slow")
	s.ok(s.Manager.Submit(s.ctx))
	s.status(1, "Waiting for iSpring")
	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"AddUser"} })
	s.ok(s.LMS.SetOutage(fakelms.Up))
	assert.Contains(t, s.cardWith(1, "Retry").Text(), "Approved in advance by")
}

func TestWhatAnAdvanceApprovalDoesNotCoverGetsACardThatSaysWhy(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, s *story) {
		s.startWithPreset()
		s.withPreset("Denied")
		s.fill(s.Manager, "Due in", "31")
		card := s.submit(1)
		assert.Contains(t, card.Text(), "differ from those of the preset “Sales starter”")
		s.deny(card, "Not one of ours")
		s.result(1, "Denied")

		s.withPreset("Denied")
		s.fill(s.Manager, "Email", "denied+again@example.com")
		assert.Contains(t, s.submit(2).Text(), "has been denied before")
		s.madeInAdvance(3, "Deniedson")

		s.ok(s.FillInWithPreset(s.soon(), s.IT, "Sample Own own@example.com"))
		s.ok(s.IT.Submit(s.ctx))
		s.card(4, "cannot approve their own request")
	})
}

func TestAnAdvanceApprovalTakesNoSeatThatThePlanLacks(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, s *story) {
		active := slices.DeleteFunc(s.LMS.Users(), func(u fakelms.User) bool { return u.Inactive })
		s.env.Seats = fmt.Sprint(len(active) + 2)
		s.startWithPreset().madeInAdvance(1, "First")

		// This one takes its seat only on its start date, but the seat is promised.
		s.withPreset("Later")
		s.fill(s.Manager, "Start date", s.date(5))
		s.ok(s.Manager.Submit(s.ctx))
		s.status(2, "on the morning of")
		s.getsACard(3, "Third", "plan's seats")
	})
}

func TestAnAdvanceApprovalCoversTwentyADay(t *testing.T) {
	s := newStory(t)
	// Noon is far from either end of the manager's day.
	s.Skip(s.Now().UTC().Truncate(day).Add(day + 12*time.Hour).Sub(s.Now()))
	s.startWithPreset()
	for i := range 20 {
		s.madeInAdvance(i+1, "Learner"+string(rune('a'+i)))
		if i%5 == 4 {
			s.restart() // A new process has forgotten how fast the manager has been typing.
			s.nextReading()
		}
	}
	s.getsACard(21, "Over", "already made 20 requests")
	s.Skip(day)
	s.madeInAdvance(22, "Tomorrow")
}

func TestAnEditEndsTheAdvanceApprovalAndLeavesEarlierRequestsAlone(t *testing.T) {
	s := newStory(t).startWithPreset()
	s.withPreset("Later")
	s.fill(s.Manager, "Start date", s.date(3))
	s.ok(s.Manager.Submit(s.ctx))
	s.status(1, "on the morning of")

	s.ok(s.SecondIT.OpenHome(s.ctx))
	s.home(s.SecondIT, "Waiting for approval")
	s.ok(s.SecondIT.PressHome(s.ctx, "Presets"))
	s.modal(s.SecondIT, sandbox.SamplePreset)
	s.pressIn(s.SecondIT, "Edit", "Saving ends the advance approval of Sample Approver")
	s.ok(s.SecondIT.Choose(s.ctx, "Department", "Engineering"))
	s.ok(s.SecondIT.Submit(s.ctx))
	s.modal(s.SecondIT, "lapsed when the preset was edited")
	s.audited("Department: Engineering", "it was", "Department: Sales", "has lapsed")
	s.getsACard(2, "After", "when the preset was edited")

	s.Skip(4 * day)
	assert.Equal(t, fakelms.SalesDepartmentID, s.account("later@example.com").DepartmentID)

	s.pressIn(s.SecondIT, "Delete", "There are none yet")
	s.audited("Preset deleted")
	assert.NotContains(t, labels(s.command(s.Manager, "/adduser", "First name")), "Preset")
}

func TestARestoreEndsEveryAdvanceApproval(t *testing.T) {
	s := newStory(t).startWithPreset()
	s.restore(s.backUp(), 0)
	s.audited("lapsed when the database was restored")
	s.getsACard(1, "After", "when the database was restored")
}

func TestAPresetWhoseCourseHasGoneIsNotOffered(t *testing.T) {
	s := newStory(t).startWithPreset()
	s.LMS.RemoveCourse(fakelms.ProductCourseID)
	s.nextReading()
	s.command(s.IT, "/adduser presets", "Not offered", "Product Basics is no longer in iSpring")
	assert.NotContains(t, labels(s.command(s.Manager, "/adduser", "First name")), "Preset")
}

func TestAPresetKeepsATypedReasonAndOnlyApproversManagePresets(t *testing.T) {
	s := newStory(t).startWithPreset()
	m := s.Manager
	s.command(m, "/adduser", "Preset")
	s.fill(m, "Reason", "Covers for leave")
	s.ok(m.Choose(s.ctx, "Preset", sandbox.SamplePreset))
	s.until("the preset is filled in", func() bool { return strings.Contains(s.value(m, "Courses"), "Product Basics") })
	assert.Equal(t, "Covers for leave", s.value(m, "Reason"))
	assert.Equal(t, "30", s.value(m, "Due in"))
	s.ok(m.DismissModals(s.ctx))

	s.ok(m.Command(s.ctx, s.Requests, "/adduser presets"))
	assert.Equal(t, m.ID, s.sees(m, s.Requests, "Only approvers can manage presets").OnlyFor)
}
