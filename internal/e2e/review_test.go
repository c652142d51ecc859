package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/settings"
)

// pressIn presses a button of the open modal, and waits for what that brings.
func (s *story) pressIn(p person, button string, texts ...string) {
	s.t.Helper()
	s.ok(p.Press(s.ctx, button))
	s.modal(p, texts...)
}

func TestAnAdministratorMadeByHandIsCaughtAndReviewed(t *testing.T) {
	s := newStory(t)
	s.env.ReviewEvery, s.env.Seats = "720h", "6"
	s.madeByHand("unused", func(u *fakelms.User) { u.Added = s.Now().AddDate(-1, 0, 0) })
	s.madeByHand("forgotten", func(u *fakelms.User) { u.Added = s.Now().AddDate(-1, 0, 0) })
	s.start().audited("Baseline")
	s.stop()
	s.madeByHand("rogue", func(u *fakelms.User) {
		u.RoleIDs, u.Fields["first_name"] = []string{fakelms.AccountAdministratorRoleID}, "<!channel> *Sample*"
	})
	s.start().audited("<!channel> *Sample* rogue", "outside Registrar")
	call := s.sees(s.SecondIT, s.Approvals, "rogue", "outside Registrar")
	assert.Len(t, s.SecondIT.Notifications(), 1)
	assert.Empty(t, s.Auditor.Notifications())

	s.press(s.IT, call, "Show outside changes")
	s.modal(s.IT, "Outside changes: 1", "rogue")
	s.pressIn(s.IT, "Keep", "Kept by Sample Approver")
	s.audited("Sample Approver", "kept among the outside changes")
	s.pressIn(s.IT, "Deactivate", "Last day", "Account Administrator")
	s.ok(s.IT.DismissModals(s.ctx))

	s.Skip(31 * day)
	s.press(s.IT, s.sees(s.SecondIT, s.Approvals, "An access review is due"), "Open the review")
	s.modal(s.IT, "Administrators: 2", "Leavers: 0", "Idle accounts: 3", "5 of 6", "████░", "A review is due")
	s.pressIn(s.IT, "Show idle accounts", "Sample unused", "never used; not in Slack")
	s.pressIn(s.IT, "Deactivate 2 not in Slack", "2 of 2")
	s.fill(s.IT, "Reason", "Never used")
	s.ok(s.IT.Submit(s.ctx))
	s.press(s.SecondIT, s.card(1), "Approve")
	s.until("both are deactivated", func() bool { return s.account("unused").Inactive && s.account("forgotten").Inactive })
	assert.False(t, s.account("colleague@example.com").Inactive, "idle, but still in Slack")
	s.audited("2 deactivated")

	s.Skip(day)
	s.sees(s.SecondIT, s.Approvals, "still waiting to be signed off")
	s.command(s.IT, "/adduser Review", "Idle accounts: 1", "1 done", "median")
	s.pressIn(s.IT, "Sign off", "Signed off", "Last signed off by Sample Approver")
	s.audited("Sample Approver", "left open: administrators 2 of 2, leavers 0 of 0, idle accounts 1 of 1, outside changes 1 of 1; digest ")
}

func TestAnAuditorReadsAndExportsTheReviewAndNobodyElseDoes(t *testing.T) {
	s := newStory(t)
	s.env.Seats = "2"
	s.start().audited("Baseline")
	assert.Contains(t, s.ask(1, "ada").Text(), "Not enough seats. 2 of 2 are in use")
	s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser review"))
	s.sees(s.Manager, s.Requests, "Only approvers and members of the audit channel")
	s.ok(s.Manager.OpenHome(s.ctx))
	assert.NotContains(t, s.home(s.Manager, "ada").Text(), "review")

	s.ok(s.Auditor.OpenHome(s.ctx))
	assert.NotContains(t, s.home(s.Auditor, "Access review", "2 of 2").Text(), "You have not asked")
	s.ok(s.Auditor.PressHome(s.ctx, "Administrators: 1"))
	assert.Equal(t, []string{"Back to the review"}, s.modal(s.Auditor, "Sample Owner", "before Registrar").ButtonTexts())
	s.pressIn(s.Auditor, "Back to the review", "1 pending")
	s.pressIn(s.Auditor, "Export", "on its way")
	for n := 1; n <= 2; n++ {
		file := s.file(s.Auditor.DM, n)
		assert.Contains(t, file, "Sample Owner")
		assert.NotContains(t, file, "owner@example.com")
	}
	s.audited("Review exported by Sample Auditor")

	// A change that the bot has yet to see is in the terminal's review too.
	s.madeByHand("newcomer", nil)
	out, _ := registrar(t, s.env, 0, "review", "--format", "json")
	var got struct {
		Administrators, Outside []struct{ Login string }
		Seats                   int `json:"seats_used"`
	}
	require.NoError(t, json.Unmarshal([]byte(out), &got))
	require.Len(t, got.Outside, 1)
	assert.Equal(t, []any{"owner", "newcomer", 3}, []any{got.Administrators[0].Login, got.Outside[0].Login, got.Seats})

	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"GetUsers", "ListUsers"} })
	out, complaint := registrar(t, s.env, 1, "review")
	assert.Regexp(t, `Administrators: unknown.*last good reading was on 20`, out)
	assert.Contains(t, complaint, "did not list its accounts")
}

func TestALongListKeepsTheReviewersPlace(t *testing.T) {
	s := newStory(t)
	idle := fakelms.ManyUsers(21)
	for i := range idle {
		idle[i].LastLogin = s.Now().AddDate(-1, 0, i)
	}
	idle[20].Email = "it@example.com"
	s.ok(s.LMS.SetUsers(idle))
	s.start().audited("Baseline")
	s.command(s.SecondIT, "/adduser review", "Idle accounts: 21")
	s.command(s.IT, "/adduser review", "Idle accounts: 21")
	for _, p := range []person{s.IT, s.SecondIT} {
		s.pressIn(p, "Show idle accounts", "1 to 20 of 21")
		s.pressIn(p, "Next page", "user21")
	}
	s.pressIn(s.IT, "Keep", "You cannot keep your own account", "user21")
	s.pressIn(s.SecondIT, "Keep", "Kept by Sample Deputy", "user21")
	s.pressIn(s.IT, "Previous page", "1 to 20 of 21")

	s.pressIn(s.IT, "Back to the review", "1 kept")
	s.Slack.FailNext("files.getUploadURLExternal", "file_uploads_disabled")
	s.ok(s.IT.Press(s.ctx, "Export"))
	s.sees(s.IT, s.IT.DM, "Slack would not take the review as a file")
}

func TestTheSandboxsReviewNeedsNoSettings(t *testing.T) {
	t.Parallel()
	out, _ := registrar(t, settings.Env{}, 0, "review", "--sandbox", "--format", "CSV")
	for _, row := range []string{"administrators,Sample Handmade", "leavers,Sample Colleague", "idle,Sample Colleague", "outside,Sample Handmade"} {
		assert.Equal(t, 1, strings.Count(out, "\n"+row), row)
	}
	_, complaint := registrar(t, settings.Env{}, 2, "review", "--sandbox", "--format", "pdf")
	assert.Contains(t, complaint, "write text, json, csv or html")
}
