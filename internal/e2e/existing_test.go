package e2e

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// madeByHand gives iSpring an account for mailbox@example.com that the bot knows nothing of. Call it before start.
func (s *story) madeByHand(mailbox string, change func(*fakelms.User)) fakelms.User {
	u := fakelms.User{
		Login: mailbox, Email: mailbox + "@example.com", DepartmentID: fakelms.SalesDepartmentID, GroupIDs: []string{fakelms.NewStartersGroupID},
		RoleIDs: []string{fakelms.LearnerRoleID}, Fields: map[string]string{"first_name": "Sample", "last_name": mailbox},
	}
	if change != nil {
		change(&u)
	}
	u, err := s.LMS.SeedUser(u)
	s.ok(err)
	return u
}

func inactive(u *fakelms.User) { u.Inactive = true }

func (s *story) command(p person, line string, texts ...string) fakeslack.View {
	s.t.Helper()
	s.ok(p.Command(s.ctx, s.Requests, line))
	return s.modal(p, texts...)
}

func TestALeaverIsDeactivatedAfterTheLastDay(t *testing.T) {
	s := newStory(t)
	leaver := s.madeByHand("parting", func(u *fakelms.User) { u.LastLogin = time.Date(2026, 5, 4, 0, 0, 0, 0, time.UTC) })
	s.start()
	s.command(s.Manager, "/removeuser Parting@example.com", "Last day", "Sales · Learner")
	s.audited("Sample Manager", "Sample parting")
	s.fill(s.Manager, "Last day", s.date(3), "Reason", "Leaves on Friday")
	card := s.submit(1)
	for _, shown := range []string{"Sales", "Learner", "Last sign-in", "Mon 4 May 2026", "Last day"} {
		assert.Contains(t, card.Text(), shown)
	}
	s.press(s.IT, card, "Approve")
	s.status(1, "will be deactivated after")

	s.command(s.Manager, "/changeuser parting", "Department")
	s.fill(s.Manager, "End date", s.date(9), "Reason", "Stays on")
	s.submit(2) // a waiting Last day holds up no request
	s.command(s.Manager, "/removeuser parting", "Last day")
	s.fill(s.Manager, "Reason", "Leaves today")
	assert.Contains(t, s.problems(s.Manager)["Reason"], "Request #2 about this account is still open")
	assert.Zero(t, s.LMS.Writes("parting"))

	s.Skip(5 * day)
	s.result(1, "Deactivated", leaver.ID)
	assert.True(t, s.account("parting").Inactive)
}

func TestAnApproverDeactivatesOneAccountAloneFromHomeWithTheOldManifest(t *testing.T) {
	t.Parallel()
	s := storyWith(t, sandbox.OldManifest(fakeslack.Options{NoRateLimits: true}))
	s.madeByHand("urgent", nil)
	s.start()
	s.ok(s.IT.OpenHome(s.ctx))
	s.home(s.IT)
	s.ok(s.IT.PressHome(s.ctx, "Deactivate an account"))
	s.modal(s.IT, "Last day")
	s.ok(s.IT.Choose(s.ctx, "Account", "urg"))
	s.modal(s.IT, "Sales · Learner")
	s.fill(s.IT, "Reason", "Lost laptop")
	s.ok(s.IT.Submit(s.ctx))
	s.audited("by the approver who asked")
	s.until("the account is inactive", func() bool { return s.account("urgent").Inactive })

	// A manager cannot browse.
	s.ok(s.Manager.OpenHome(s.ctx))
	s.home(s.Manager)
	s.ok(s.Manager.PressHome(s.ctx, "Change an account"))
	s.modal(s.Manager, "Account")
	found, err := s.Manager.Search(s.ctx, "Account", "sample")
	s.ok(err)
	assert.Empty(t, found)
}

func TestAFileOfLeavers(t *testing.T) {
	s := newStory(t)
	s.madeByHand("one", nil)
	s.madeByHand("two", nil)
	s.madeByHand("gone", inactive)
	s.madeByHand("stays", nil)
	s.start()
	s.command(s.Manager, "/removeuser bulk", "File", "Last day")
	s.ok(s.Manager.Attach(s.ctx, "File", "leavers.csv", []byte("one\nTWO@example.com\ngone\nnobody\none@example.com\n")))
	s.ok(s.Manager.Submit(s.ctx))
	s.modal(s.Manager, "2 of 5 rows ready", "1 already inactive", "Row 4: No iSpring account", "Row 4: nobody (has a problem)", "Row 5: Row 1 names the same account")
	s.fill(s.Manager, "Reason", "End of the season")
	card := s.submit(1)
	assert.Contains(t, card.Text(), "1 already inactive")
	assert.Regexp(t, `2 of the \d+ active accounts \(\d+%\)`, card.Text())
	s.press(s.IT, card, "Approve")
	results := s.file(s.Manager.DM, 1)
	assert.Regexp(t, `(?s)one@example.com.*,deactivated,.*two@example.com.*,deactivated,.*already inactive`, results)
	assert.Equal(t, []bool{true, true, false}, []bool{s.account("one").Inactive, s.account("two").Inactive, s.account("stays").Inactive})
}

func TestAReturnerIsReactivatedWithTheOldRole(t *testing.T) {
	s := newStory(t)
	old := s.madeByHand("back", func(u *fakelms.User) {
		u.Inactive, u.DepartmentID, u.RoleIDs = true, fakelms.EngineeringDepartmentID, []string{fakelms.AccountAdministratorRoleID}
	})
	s.start()
	for _, typed := range []string{"back", "back@example.com"} {
		assert.Equal(t, "Reactivate", s.command(s.Manager, "/adduser "+typed, "inactive account").Submit)
		s.ok(s.Manager.DismissModals(s.ctx))
	}
	s.open("back")
	s.ok(s.Manager.Submit(s.ctx))
	s.modal(s.Manager, "inactive account", "Account Administrator")
	assert.Equal(t, "Sales", s.value(s.Manager, "Department"))
	s.ok(s.Manager.Choose(s.ctx, "Groups", "Health"))
	card := s.submit(1)
	for _, shown := range []string{"Administrative role", "Account Administrator", "Engineering → Sales"} {
		assert.Contains(t, card.Text(), shown)
	}
	s.lms(func(b *fakelms.Behaviour) { b.NoFreeSeats = true })
	s.press(s.IT, card, "Approve")
	card = s.card(1, "no free seat")
	s.lms(func(b *fakelms.Behaviour) { b.NoFreeSeats = false })
	s.press(s.IT, card, "Retry")
	s.result(1, "Reactivated", old.ID)
	back := s.account("back")
	assert.Equal(t, []any{false, fakelms.SalesDepartmentID, old.RoleIDs}, []any{back.Inactive, back.DepartmentID, back.RoleIDs})
	assert.Contains(t, back.GroupIDs, fakelms.SafetyGroupID)
	assert.Zero(t, s.LMS.Calls("AddUser"))
}

func TestAMoverIsShownBeforeAndAfter(t *testing.T) {
	s := newStory(t)
	s.madeByHand("starter", nil)
	s.start()
	s.command(s.Manager, "/changeuser @sample.starter", "Department")
	assert.Equal(t, []string{"Sales", "Learner", "New Starters"}, []string{s.value(s.Manager, "Department"), s.value(s.Manager, "Role"), s.value(s.Manager, "Groups")})
	s.fill(s.Manager, "Reason", "Promoted")
	assert.Contains(t, s.problems(s.Manager)["Reason"], "Nothing is different")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Montréal"))
	s.ok(s.Manager.Choose(s.ctx, "Role", "Department Administrator"))
	s.modal(s.Manager, "Manages")
	s.ok(s.Manager.Choose(s.ctx, "Manages", "Montréal"))
	card := s.submit(1)
	assert.Contains(t, card.Text(), "Learner → Department Administrator")

	s.lms(func(b *fakelms.Behaviour) { b.UpdateReplaces, b.UpdateSpoils = true, true })
	s.press(s.IT, card, "Approve")
	s.card(1, fakelms.SpoiltJobTitle)
	s.result(1, "IT has been told")
	assert.NotContains(t, s.everything(s.Requests), fakelms.SpoiltJobTitle)
	require.Equal(t, []string{fakelms.DepartmentAdministratorRoleID}, s.account("starter").RoleIDs)
}

func TestStatusTellsAnAccountsWholeStoryToThoseWhoMaySeeIt(t *testing.T) {
	s := newStory(t).start()
	s.open("ada")
	s.fill(s.Manager, "Last name", "van der Quux-Sample")
	s.press(s.IT, s.submit(1), "Approve")
	s.result(1, "Created")
	s.command(s.IT, "/removeuser ada@example.com", "Last day", "Sales")
	s.fill(s.IT, "Reason", "Left at once")
	s.ok(s.IT.Submit(s.ctx))
	s.card(2, "Deactivated")

	s.ok(s.IT.Command(s.ctx, s.Approvals, "/adduser status quux"))
	s.sees(s.IT, s.Approvals, "#1 · Account created", "#2 · Account deactivated", "Left at once")
	s.ok(s.Auditor.Command(s.ctx, s.Requests, "/adduser status der"))
	assert.NotContains(t, s.sees(s.Auditor, s.Requests, "#1 · Account created", "#2 · Account deactivated").Text(), "Left at once")
	s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser status ada@example.com"))
	assert.NotContains(t, s.sees(s.Manager, s.Requests, "Account created").Text(), "#2")
}

func TestAFormThatOutlivesARestartDoesNotSayThatItsAccountIsGone(t *testing.T) {
	s := newStory(t)
	s.madeByHand("mover", nil)
	s.start()
	s.command(s.Manager, "/changeuser mover", "Department")
	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"ListUsers"} })
	s.restart()
	s.ok(s.Manager.Choose(s.ctx, "Role", "Account Administrator"))
	s.modal(s.Manager, "has not been able to read iSpring's accounts")
}

func TestAFormSaysAtOnceThatItsAccountIsInactive(t *testing.T) {
	s := newStory(t)
	s.madeByHand("gone", func(u *fakelms.User) { u.Inactive = true })
	s.start()
	s.command(s.Manager, "/removeuser gone", "This account is already inactive")
	s.ok(s.Manager.DismissModals(s.ctx))
	s.command(s.Manager, "/changeuser gone", "To bring it back, use /adduser")
}

func TestStatusFindsAnAccountByMention(t *testing.T) {
	s := newStory(t)
	s.inSlack("parting")
	s.start()
	s.command(s.Manager, "/removeuser parting", "Last day")
	s.fill(s.Manager, "Reason", "Has left")
	s.submit(1)
	s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser status @sample.parting"))
	s.sees(s.Manager, s.Requests, "Requested")
}
