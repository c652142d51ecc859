package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func TestARouteCannotGiveALaterDateToSomeoneWhoHasBecomeAnAdministrator(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.start().open("ada")
	s.more()
	s.fill(s.Manager, "End date", s.date(5))
	s.ok(s.Manager.Submit(s.ctx))
	s.press(sales.head, s.routeCard(sales, 1), "Approve")
	s.result(1, "userId")

	s.Skip(4 * day)
	s.press(s.Manager, s.sees(s.Manager, s.Manager.DM, "will be deactivated after"), "Ask for a later date")
	s.modal(s.Manager, "Later end date")
	s.fill(s.Manager, "End date", s.date(30), "Reason", "The project runs on")
	s.ok(s.Manager.Submit(s.ctx))
	card := s.routeCard(sales, 2)
	s.byHand("ada@example.com", administrator)
	s.press(sales.head, card, "Approve")

	require.Equal(t, "failed", s.recorded("failed", "end_moved").Type)
	s.card(2, "no longer as the approvers saw it")
	s.Skip(3 * day)
	s.becomesInactive("ada@example.com")
}

func TestAPasswordIsWithheldOnceItsAccountIsMadeAnAdministratorByHand(t *testing.T) {
	s := newStory(t).startSettled()
	s.open("ada")
	s.more()
	s.fill(s.Manager, "Email", "", "Login", "ada")
	s.press(s.IT, s.submit(1), "Approve")
	result := s.result(1, "Show password")
	s.byHand("ada", administrator)

	s.press(s.Manager, result, "Show password")
	assert.NotContains(t, s.modal(s.Manager, "not shown").Text(), s.account("ada").Password)
}

func TestABadRowDoesNotLetAnApproverDenyTheirOwnDeactivation(t *testing.T) {
	s := newStory(t)
	s.madeByHand("it", nil)
	card := s.start().askAboutLeavers("it@example.com\nnobody@example.com\n", "1 of 2 rows ready")

	s.press(s.IT, card, "Deny")
	askedForReason := false
	s.until("the bot answers", func() bool {
		_, askedForReason = s.IT.Modal()
		return askedForReason || strings.Contains(s.everything(s.Approvals), "your own account")
	})
	require.False(t, askedForReason, "the form for a denial has opened")
	s.press(s.SecondIT, card, "Approve")
	s.becomesInactive("it")
}

func TestASelfApprovalLapsesWhenSelfApprovalIsTurnedOff(t *testing.T) {
	s := newStory(t)
	s.env.SelfApproval, s.env.LearnerApprovals = "true", "2"
	s.start().ok(sandbox.FillIn(s.soon(), s.IT, s.Requests, "ada"))
	s.ok(s.IT.Submit(s.ctx))
	s.press(s.IT, s.card(1), "Approve")
	card := s.card(1, "1 of 2", "self-approval")

	s.env.SelfApproval = "false"
	s.restart()
	s.press(s.SecondIT, card, "Approve")
	require.Equal(t, "approval_lapsed", s.recorded("approval_lapsed", "approved").Type)
	card = s.card(1, "1 of 2", "Approved by @Sample Deputy")
	assert.NotContains(t, card.Text(), "Approved by @Sample Approver")
	assert.Zero(t, s.LMS.Calls("AddUser"))
}

func TestADepartmentThatIsKeptForITStaysWithITWhenItIsRenamed(t *testing.T) {
	s := newStory(t)
	others := s.LMS.Departments()
	namePayroll := func(name string) {
		payroll := fakelms.Department{ID: "payroll-1", Name: name, ParentID: fakelms.SalesDepartmentID}
		s.LMS.SetDepartments(append(slices.Clone(others), payroll))
	}
	namePayroll("Payroll")
	sales := s.route("Sales", "sales")
	s.env.Routes += "Sales/Payroll:" + s.Approvals
	s.startSettled()
	namePayroll("Wages")
	s.nextReading()

	s.open("ada")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Wages"))
	s.ok(s.Manager.Submit(s.ctx))
	s.until("the card is posted", func() bool { return s.timesShown(sales.channel, "Wages")+s.timesShown(s.Approvals, "Wages") > 0 })
	require.Empty(t, s.everything(sales.channel))
	s.press(s.IT, s.card(1, "Wages", "REGISTRAR_ROUTES"), "Approve")
	s.result(1, "userId")
	assert.Empty(t, s.everything(sales.channel))
}

func TestARouteDoesNotReadTheDeniedRequestThatAnEditReplaces(t *testing.T) {
	const oldReason, denial = "Under investigation elsewhere", "Failed the background check"
	s := newStory(t)
	engineering := s.route("Engineering", "eng")
	s.start().open("ada")
	s.fill(s.Manager, "Reason", oldReason)
	s.deny(s.submit(1), denial)

	s.press(s.Manager, s.status(1, "Denied"), "Edit")
	s.modal(s.Manager, "in place of #1")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Platform"))
	s.fill(s.Manager, "Reason", "Joins the platform team")
	s.ok(s.Manager.Submit(s.ctx))
	s.routeCard(engineering, 2, "Joins the platform team")
	s.ok(engineering.head.OpenHome(s.ctx))
	home := s.home(engineering.head, "Request #2")
	s.ok(engineering.head.Command(s.ctx, engineering.channel, "/adduser status 2"))
	s.sees(engineering.head, engineering.channel, "Requested by")

	seen := s.everything(engineering.channel) + home.Text()
	assert.NotContains(t, seen, oldReason)
	assert.NotContains(t, seen, denial)
}

func TestAPreviewThatRevealsAnOpenRequestIsRecordedAgainstThatAccount(t *testing.T) {
	s := newStory(t)
	s.madeByHand("parting", nil)
	s.madeByHand("stays", nil)
	s.start().askToDeactivate(s.Colleague, "parting", "")
	s.card(1)

	s.previewLeavers("parting@example.com\nstays@example.com\n", "1 of 2 rows ready", "still open")
	var lookedAt []string
	for _, e := range s.events("account_looked_up") {
		if e.ActorID == s.Manager.ID {
			lookedAt = append(lookedAt, e.Login)
		}
	}
	assert.Contains(t, lookedAt, "parting")
}
