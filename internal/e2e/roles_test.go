package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// withRoles gives an account these roles, in the order in which iSpring will list them.
func withRoles(ids ...string) func(*fakelms.User) {
	return func(u *fakelms.User) { u.RoleIDs = ids }
}

func TestAllThreeRolesAreShownWithTheStrongestFirst(t *testing.T) {
	const roles = "Account Administrator, Publisher and Learner"
	s := newStory(t)
	chief := s.madeByHand("chief", withRoles(fakelms.LearnerRoleID, fakelms.AccountAdministratorRoleID, fakelms.PublisherRoleID))
	s.start().audited("Baseline")

	assert.Equal(t, roles, s.row(s.review().Administrators, chief.ID).Role)
	s.askToDeactivate(s.Manager, "chief", "")
	assert.Contains(t, s.card(1).Text(), roles)
}

func TestTheOwnerIsNotDeactivatedThoughTheyAreASupervisorToo(t *testing.T) {
	s := newStory(t)
	s.byHand("owner", withRoles(fakelms.OwnerRoleID, fakelms.SupervisorRoleID))
	s.madeByHand("parting", nil)
	form := s.start().command(s.Manager, "/removeuser owner", "Example Company")
	assert.Contains(t, form.Text(), "never touches")
	s.ok(s.Manager.DismissModals(s.ctx))

	s.press(s.IT, s.askAboutLeavers("owner\nparting\n", "ready"), "Approve")
	s.recorded("done", "failed")
	assert.True(t, s.account("parting").Inactive)
	assert.Equal(t, 1, s.LMS.Calls("ChangeUserStatus"), "the calls to deactivate, of which none may be for the Owner")
}

func TestAChangeThatWouldDropAThirdRoleIsRefusedInTheForm(t *testing.T) {
	s := newStory(t)
	before := s.madeByHand("author", func(u *fakelms.User) {
		u.RoleIDs = []string{fakelms.LearnerRoleID, fakelms.PublisherRoleID, fakelms.DepartmentAdministratorRoleID}
		u.Manages = []string{fakelms.SalesDepartmentID}
	})
	s.start().command(s.Manager, "/changeuser author", "Manages")
	s.ok(s.Manager.Choose(s.ctx, "Manages", "Montréal"))
	s.fill(s.Manager, "Reason", "Takes over the depot")

	require.NotEmpty(t, s.problems(s.Manager))
	assert.Empty(t, s.events("requested"))
	assert.Equal(t, before, s.account("author"))
}

func TestASupervisorIsMovedAndStaysASupervisor(t *testing.T) {
	s := newStory(t)
	before := s.madeByHand("lead", withRoles(fakelms.LearnerRoleID, fakelms.SupervisorRoleID))
	form := s.start().command(s.Manager, "/changeuser lead", "Department")
	assert.NotContains(t, labels(form), "Manages")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Montréal"))
	s.fill(s.Manager, "Reason", "Moves to the depot")
	s.press(s.IT, s.submit(1), "Approve")

	s.result(1, "Changed")
	after := s.account("lead")
	assert.Equal(t, fakelms.MontrealDepartmentID, after.DepartmentID)
	assert.ElementsMatch(t, before.RoleIDs, after.RoleIDs)
}

func TestTheReviewMarksThoseWhoAreOnlySupervisors(t *testing.T) {
	const mark = "only a Supervisor"
	s := newStory(t)
	alone := s.madeByHand("alone", withRoles(fakelms.SupervisorRoleID))
	learner := s.madeByHand("learner", withRoles(fakelms.LearnerRoleID, fakelms.SupervisorRoleID))
	chief := s.madeByHand("chief", withRoles(fakelms.AccountAdministratorRoleID, fakelms.SupervisorRoleID))
	s.start().audited("Baseline")

	administrators := s.review().Administrators
	assert.Contains(t, s.row(administrators, alone.ID).Finding, mark)
	assert.Contains(t, s.row(administrators, learner.ID).Finding, mark)
	assert.NotContains(t, s.row(administrators, chief.ID).Finding, mark)
}
