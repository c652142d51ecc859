package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func TestSomeoneWhoLeavesSlackBeforeTheirLastDayGetsTheUsualCard(t *testing.T) {
	s := newStory(t)
	parting := s.inSlack("parting")
	s.startSettled().approvedLastDay("parting", 60)

	s.ok(s.Slack.Deactivate(parting.ID))
	card := s.leaversCard("Sample parting")
	require.False(t, s.account("parting").Inactive)
	s.press(s.IT, card, "Approve")
	s.becomesInactive("parting")
}

func TestAWaitingLastDayDoesNotHoldUpAnApproversOwnRequest(t *testing.T) {
	s := newStory(t)
	s.madeByHand("parting", nil)
	s.start().approvedLastDay("parting", 60)

	s.askToDeactivate(s.IT, "parting", "")
	s.becomesInactive("parting")
}

func TestDeactivateNowAsksFirstAndDoesNotWaitForTheLastDay(t *testing.T) {
	s := newStory(t)
	s.madeByHand("parting", nil)
	status := s.start().approvedLastDay("parting", 60)
	assert.NotContains(t, status.ButtonTexts(), "Deactivate now", "it is for approvers")

	card := s.cardWith(1, "Deactivate now")
	_, err := s.IT.DeclineOn(card, "Deactivate now")
	require.NoError(t, err, "the button asks first")
	require.False(t, s.account("parting").Inactive)
	s.press(s.IT, card, "Deactivate now")
	s.becomesInactive("parting")
}

func TestAnEndDateOutlivesAFailedReactivationThatITFinishesByHand(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.NoFreeSeats, b.InactiveWhenFull = true, true })
	end := s.date(9)
	s.open("ada")
	s.more()
	s.fill(s.Manager, "End date", end)
	s.press(s.IT, s.submit(1), "Approve")
	s.result(1, "inactive")

	s.command(s.Manager, "/adduser ada@example.com", "inactive account")
	s.fill(s.Manager, "End date", end, "Reason", "A seat should be free")
	s.press(s.IT, s.submit(2), "Approve")
	failed := s.cardWith(2, "Retry")
	s.byHand("ada@example.com", func(u *fakelms.User) { u.Inactive = false })
	s.press(s.IT, failed, "Cancel")
	s.card(2, "Cancelled by")
	require.False(t, s.account("ada@example.com").Inactive)

	s.Skip(11 * day)
	s.becomesInactive("ada@example.com")
}

func TestATemporaryAdministratorEndsThoughTheCardFailedAndWasCancelled(t *testing.T) {
	s := newStory(t)
	withJobTitle := func(u *fakelms.User) { u.Fields["job_title"] = "Trainer" }
	s.madeByHand("cover", withJobTitle)
	blankJobTitle := func(fakelms.Change) {
		assert.NoError(t, s.LMS.ChangeUser("cover", func(u *fakelms.User) { u.Fields["job_title"] = "" }))
	}
	s.lms(func(b *fakelms.Behaviour) { b.AfterChange = blankJobTitle })
	s.start().command(s.Manager, "/changeuser cover", "Department")
	s.ok(s.Manager.Choose(s.ctx, "Role", "Account Administrator"))
	s.modal(s.Manager, "Learner too")
	s.fill(s.Manager, "End date", s.date(9), "Reason", "Holiday cover")
	s.press(s.IT, s.submit(1), "Approve")

	failed := s.cardWith(1, "Retry")
	require.Contains(t, failed.Text(), "Job title")
	s.lms(func(b *fakelms.Behaviour) { b.AfterChange = nil })
	s.byHand("cover", withJobTitle)
	s.press(s.IT, failed, "Cancel")
	s.card(1, "Cancelled by")
	require.Contains(t, s.account("cover").RoleIDs, fakelms.AccountAdministratorRoleID)
	require.False(t, s.account("cover").Inactive)

	s.Skip(11 * day)
	s.becomesInactive("cover")
}

func TestALastDayHoldsAfterAMoveByHand(t *testing.T) {
	s := newStory(t)
	s.madeByHand("parting", nil)
	s.start().approvedLastDay("parting", 9)
	s.byHand("parting", inEngineering)

	s.Skip(11 * day)
	assert.Equal(t, "account_deactivated", s.recorded("account_deactivated", "deactivation_failed").Type)
	assert.True(t, s.account("parting").Inactive)
}

func TestNobodyCancelsTheirOwnApprovedLastDay(t *testing.T) {
	s := newStory(t)
	s.madeByHand("manager", administrator)
	status := s.start().approvedLastDay("manager", 9)

	s.press(s.Manager, status, "Cancel")
	require.Equal(t, "refused", s.recorded("refused", "cancelled").Type)
	assert.Equal(t, s.Manager.ID, s.sees(s.Manager, s.Manager.DM, "your own account").OnlyFor)
	s.Skip(11 * day)
	s.becomesInactive("manager")
}

func TestAFailedRowCanBeAskedAboutAgainWhileAnotherRowWaits(t *testing.T) {
	s := newStory(t)
	s.madeByHand("moved", nil)
	s.madeByHand("later", nil)
	card := s.startSettled().askAboutLeavers("Login,Last day\nmoved,\nlater,"+s.date(90)+"\n", "2 rows ready")
	s.byHand("moved", inEngineering)
	s.press(s.IT, card, "Approve")
	s.cardWith(1, "Retry")
	s.nextReading()

	s.askToDeactivate(s.Manager, "moved", "")
	s.press(s.IT, s.card(2), "Approve")
	s.becomesInactive("moved")
	require.False(t, s.account("later").Inactive)
	s.Skip(92 * day)
	s.becomesInactive("later")
}
