package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func TestARoleThatIsWidenedByHandBeforeTheNextReadingIsAnOutsideChange(t *testing.T) {
	s := newStory(t).startSettled()
	s.open("ada")
	s.ok(s.Manager.Choose(s.ctx, "Role", "Department Administrator"))
	s.modal(s.Manager, "Manages")
	s.ok(s.Manager.Choose(s.ctx, "Manages", "Sales"))
	s.press(s.IT, s.submit(1), "Approve")
	s.result(1, "userId")
	ada := s.account("ada@example.com")
	require.Equal(t, []string{fakelms.SalesDepartmentID}, ada.Manages)

	s.byHand(ada.Login, func(u *fakelms.User) { u.Manages = append(u.Manages, fakelms.EngineeringDepartmentID) })
	s.nextReading()
	row := s.row(s.review().Administrators, ada.ID)
	assert.Contains(t, row.Finding, "outside Registrar")
	assert.Zero(t, row.Request)
	changes := s.outsideChanges()
	require.Len(t, changes, 1)
	assert.Equal(t, "outside_administrator", changes[0].Type)
	assert.Equal(t, ada.Login, changes[0].Login)
}

func TestAnAdministratorLeftByACancelledRequestIsFromOutsideRegistrar(t *testing.T) {
	s := newStory(t).startSettled()
	s.open("ada")
	s.ok(s.Manager.Choose(s.ctx, "Role", "Account Administrator"))
	s.modal(s.Manager, "Learner too")
	card := s.submit(1)
	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods, b.LoseReplies = []string{"ListUsers", "GetUsers"}, 1 })
	s.press(s.IT, card, "Approve")
	s.press(s.IT, s.cardWith(1, "Enter userId"), "Cancel")
	s.card(1, "Cancelled by")

	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = nil })
	s.nextReading()
	row := s.row(s.review().Administrators, s.account("ada@example.com").ID)
	assert.Contains(t, row.Finding, "outside Registrar")
	assert.Zero(t, row.Request)
}

func TestALeaversKeepLapsesWhenTheyAreMadeAnAdministrator(t *testing.T) {
	s := newStory(t)
	s.ok(s.Slack.Deactivate(s.inSlack("parting").ID))
	userID := s.account("parting").ID
	s.startSettled().command(s.IT, "/adduser review", "Leavers: 1")
	s.pressIn(s.IT, "Show leavers", "Sample parting")
	s.pressIn(s.IT, "Keep", "Kept by Sample Approver")
	s.nextReading()
	require.NotNil(t, s.row(s.review().Leavers, userID).Kept, "a keep outlasts a reading that finds nothing new")

	s.byHand("parting", administrator)
	s.nextReading()
	assert.Nil(t, s.row(s.review().Leavers, userID).Kept)
}

func TestSomeoneWhoLeavesWhileISpringListsNobodyIsAskedAboutAfterAWholeListing(t *testing.T) {
	s := newStory(t)
	s.env.Refresh = "1s"
	// Only a listing can find this account: SOAP has no search by address, and there are too many to read one by one.
	s.lms(func(b *fakelms.Behaviour) { b.NoREST = true })
	s.ok(s.LMS.SetUsers(fakelms.ManyUsers(60)))
	parting := s.inSlack("parting")
	s.byHand("parting", func(u *fakelms.User) { u.ID = "ffffffff-0000-4000-8000-e00000000000" }) // last, so that no sample has it
	s.startSettled()

	s.lms(func(b *fakelms.Behaviour) { b.ListsNobody = true })
	s.ok(s.Slack.Deactivate(parting.ID))
	// The bot looks for leavers every five seconds, so at least one look falls among these listings.
	const emptyListings = 8
	enough := s.LMS.Calls("ListUsers") + emptyListings
	s.until("iSpring has listed nobody for a while", func() bool { return s.LMS.Calls("ListUsers") >= enough })

	s.lms(func(b *fakelms.Behaviour) { b.ListsNobody = false })
	s.press(s.IT, s.leaversCard("Sample parting"), "Approve")
	s.becomesInactive("parting")
}

func TestAnEmptyFirstListingIsUnknownAndRaisesNoAlarm(t *testing.T) {
	s := newStory(t)
	s.lms(func(b *fakelms.Behaviour) { b.ListsNobody = true })
	s.start().until("iSpring has listed nobody", func() bool { return s.LMS.Calls("ListUsers") > 0 })
	review := s.command(s.IT, "/adduser review", "Administrators: ")
	assert.Contains(t, review.Text(), "Administrators: unknown")

	s.lms(func(b *fakelms.Behaviour) { b.ListsNobody = false })
	s.audited("Baseline") // the bot tries again by itself
	s.nextReading()
	assert.Empty(t, s.outsideChanges())
	assert.Empty(t, s.approversMessages())
	assert.Contains(t, s.row(s.review().Administrators, s.account("owner").ID).Finding, "before Registrar")
}

func TestAReactivatedAccountsIdleTimeStartsAfresh(t *testing.T) {
	s := newStory(t)
	back := s.madeByHand("back", func(u *fakelms.User) {
		u.Inactive = true
		u.Added = s.Now().AddDate(-2, 0, 0)
		u.LastLogin = s.Now().AddDate(-1, 0, 0)
	})
	s.startSettled().command(s.Manager, "/adduser back", "inactive account")
	s.fill(s.Manager, "Reason", "Returns")
	s.press(s.IT, s.submit(1), "Approve")
	s.result(1, "Reactivated")
	s.nextReading()
	assert.NotContains(t, userIDs(s.review().Idle), back.ID)

	s.Skip(91 * day)
	s.command(s.IT, "/adduser review", "Idle accounts")
	s.pressIn(s.IT, "Show idle accounts", "Sample back")
}

func TestAFileOfLeaversWhoAreAllInactiveAlreadySaysSo(t *testing.T) {
	s := newStory(t)
	s.madeByHand("one", nil)
	s.madeByHand("two", nil)
	card := s.start().askAboutLeavers("one\ntwo\n", "2 rows ready")
	s.byHand("one", inactive)
	s.byHand("two", inactive)
	s.press(s.IT, card, "Approve")

	for _, told := range []message{s.card(1, "✅"), s.result(1, "✅")} {
		assert.Contains(t, told.Text(), "inactive already")
		assert.NotContains(t, told.Text(), "Deactivated 2")
	}
	assert.Zero(t, s.LMS.Calls("ChangeUserStatus"))
}
