package e2e

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func TestARequestIsApprovedAfterARestartAndTheUserIDComesBack(t *testing.T) {
	s := newStory(t).start()
	card := s.ask(1, "ada")
	status := s.status(1, "Waiting for approval")
	assert.Equal(t, []string{"Approve new account", "Deny", "Ask"}, card.ButtonTexts())
	assert.Equal(t, []string{"Edit", "Cancel"}, status.ButtonTexts())
	assert.Empty(t, s.Manager.Notifications(), "nobody is notified of their own request")

	s.restart()
	assert.Zero(t, s.LMS.Calls("AddUser"))
	s.press(s.IT, card, "Approve")
	user := s.account("ada@example.com")
	assert.Equal(t, fakelms.SalesDepartmentID, user.DepartmentID)
	assert.True(t, user.SendLoginEmail)
	assert.Contains(t, user.InvitationMessage, "Welcome")
	assert.Empty(t, user.Password)

	result := s.result(1, user.ID)
	assert.Equal(t, status.TS, result.ThreadTS)
	assert.Equal(t, []string{s.Manager.ID}, result.Notified)
	assert.Equal(t, status.TS, s.status(1, user.ID).TS, "one status message is kept current")
	assert.Empty(t, s.card(1, "Approved by @Sample Approver", user.ID).Buttons)

	for _, step := range []string{"Requested by Sample Manager", "Approved by Sample Approver", "Account created: userId " + user.ID, "Done"} {
		s.audited("Request #1", step)
	}
	for _, m := range s.Slack.Messages(s.Audit) {
		assert.False(t, m.Edited)
		assert.Empty(t, m.Mentions)
	}
	assert.NotContains(t, s.everything(s.Requests)+s.everything(s.Audit), "Joins the team", "the reason is for approvers")
	assert.Contains(t, s.logs.String(), "request=1")
}

func TestDenyAsksForAReasonWhichGoesByDM(t *testing.T) {
	s := newStory(t).start()
	card := s.ask(1, "ada")
	s.press(s.IT, card, "Deny")
	s.modal(s.IT, "Deny the request")
	s.fill(s.IT, "Reason", " \u200b ")
	assert.Contains(t, s.problems(s.IT), "Reason")
	s.fill(s.IT, "Reason", "No budget")
	s.ok(s.IT.Submit(s.ctx))

	s.result(1, "Denied by Sample Approver")
	s.sees(s.Manager, s.Manager.DM, "Reason: No budget")
	assert.Empty(t, s.card(1, "Denied by Sample Approver", "No budget").Buttons)
	s.refused(s.SecondIT, card, "Approve", "already denied by Sample Approver")
	s.audited("Refused attempt by Sample Deputy")
	assert.NotContains(t, s.everything(s.Requests)+s.everything(s.Audit), "No budget")
	assert.Zero(t, s.LMS.Calls("AddUser"))

	s.press(s.Manager, s.sees(s.Manager, s.Manager.DM, "No budget"), "Edit")
	s.modal(s.Manager, "Denied by Sample Approver: No budget")
	s.more()
	s.modal(s.Manager, "No budget")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Montréal"))
	again := s.submit(2).Text()
	assert.Contains(t, again, "Changed since #1: Department: Sales → Operations / Montréal Dépôt")
	assert.Contains(t, again, "#1 was denied by Sample Approver: No budget")
}

func TestOnlyAnApproverWhoIsNotConcernedDecides(t *testing.T) {
	s := newStory(t)
	outsider := s.Slack.AddUser(fakeslack.User{Name: "Sample Outsider", Kind: fakeslack.Outsider})
	s.Slack.SetGroup(sandbox.ApproversGroup, s.IT.ID, s.SecondIT.ID, s.Manager.ID, s.Guest.ID, outsider.ID)
	s.join(s.Approvals, s.Manager, s.Guest, s.Colleague, outsider)
	s.start()

	card := s.ask(1, "it+lms")
	s.refused(s.Colleague, card, "Approve", "Only approvers")
	s.refused(s.Guest, card, "Deny", "Only full members")
	s.refused(outsider, card, "Approve", "Only full members")
	s.refused(s.Manager, card, "Approve", "your own request")
	s.refused(s.IT, card, "Approve", "your own email address")
	for _, who := range []string{"Colleague", "Guest", "Outsider", "Manager", "Approver"} {
		s.audited("Request #1", "Refused attempt by Sample "+who)
	}
	assert.Zero(t, s.LMS.Calls("AddUser"))
	s.press(s.SecondIT, card, "Approve")
	s.account("it+lms@example.com")
}

func TestOnlyListedRequestersAsk(t *testing.T) {
	s := newStory(t)
	s.env.Requesters = s.Manager.ID + "," + s.Guest.ID
	s.start()
	for p, why := range map[person]string{s.Guest: "Only full members", s.Colleague: "not among the people who may ask"} {
		s.ok(p.Command(s.ctx, s.Requests, "/adduser"))
		assert.Equal(t, p.ID, s.sees(p, s.Requests, why).OnlyFor)
		_, opened := p.Modal()
		assert.False(t, opened)
	}
	s.ask(1, "ada")
}

func TestAnAdministratorNeedsDistinctApproversWhileALearnerNeedsNone(t *testing.T) {
	s := newStory(t)
	s.env.LearnerApprovals, s.env.AdminApprovals = "0", "2"
	s.start()
	s.ask(1, "ada")
	s.card(1, "Approved by policy", s.account("ada@example.com").ID)

	s.open("bob")
	s.ok(s.Manager.Choose(s.ctx, "Role", "Account Administrator"))
	s.modal(s.Manager, "Learner too")
	s.fill(s.Manager, "Email", "bob@example.org")
	card := s.submit(2)
	assert.Contains(t, card.Text(), "Administrative role")
	assert.Contains(t, card.Text(), "outside the organisation's domains")
	question, err := s.IT.DeclineOn(card, "Approve")
	s.ok(err)
	assert.Regexp(t, "Sample Bob.*bob@example.org, Account Administrator.*outside", question.Text)
	s.press(s.IT, card, "Approve")
	s.card(2, "1 of 2 given")
	s.refused(s.IT, card, "Approve", "a different approver")
	assert.Zero(t, s.LMS.Creations("bob@example.org"))
	s.press(s.SecondIT, card, "Approve")
	assert.Equal(t, []string{fakelms.AccountAdministratorRoleID}, s.account("bob@example.org").RoleIDs)
}

func TestSelfApprovalIsRecordedWhereItIsAllowed(t *testing.T) {
	s := newStory(t)
	s.env.SelfApproval = "true"
	s.start()
	s.ok(sandbox.FillIn(s.soon(), s.IT, s.Requests, "it"))
	s.ok(s.IT.Submit(s.ctx))
	s.press(s.IT, s.card(1, "The address is the requester's own"), "Approve")
	s.audited("(self-approval)")
	s.account("it@example.com")
}

func TestTwoClicksAtOnceMakeOneAccount(t *testing.T) {
	s := newStory(t).start()
	card := s.ask(1, "ada")
	var clicks sync.WaitGroup
	for _, p := range []person{s.IT, s.SecondIT, s.IT, s.SecondIT} {
		clicks.Go(func() { assert.NoError(t, p.PressOn(s.ctx, card, "Approve")) })
	}
	clicks.Wait()
	s.result(1, s.account("ada@example.com").ID)
	s.until("the three late clicks are recorded", func() bool { return s.timesShown(s.Audit, "is already approved") == 3 })
	assert.Equal(t, 1, s.LMS.Calls("AddUser"))
}

func TestACardFromAnotherDatabaseMatchesNothing(t *testing.T) {
	s := newStory(t).start()
	old := s.ask(1, "ada")
	s.env.Database += ".other"
	s.restart()
	s.open("bob")
	s.ok(s.Manager.Submit(s.ctx))
	s.refused(s.IT, old, "Approve", "not in Registrar's database")
	assert.Zero(t, s.LMS.Calls("AddUser"))
}

func TestAFailedRequestKeepsItsApprovalForRetry(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.NoFreeSeats = true })
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.result(1, `no free seats ("Number of user accounts is exceeded")`, "IT has been told")
	alert := s.sees(s.IT, s.Approvals, "needs your attention")
	assert.Equal(t, []string{sandbox.ApproversGroup}, alert.Mentions)

	card := s.card(1, "no free seats", "press Retry", "The approval still holds")
	require.Equal(t, []string{"Retry", "Cancel"}, card.ButtonTexts())
	s.join(s.Approvals, s.Manager)
	s.refused(s.Manager, card, "Retry", "Only approvers")
	s.lms(func(b *fakelms.Behaviour) { b.NoFreeSeats = false })
	s.press(s.SecondIT, card, "Retry")
	s.result(1, s.account("ada@example.com").ID)
}

func TestAnAccountCreatedInactiveIsReportedAsSuch(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.NoFreeSeats, b.InactiveWhenFull = true, true })
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.result(1, s.account("ada@example.com").ID, "inactive", "no free seat")
	s.audited("Account inactive")
}

func TestTheRequesterGetsDMsWhereTheChannelWillNotDo(t *testing.T) {
	for name, channel := range map[string]fakeslack.Channel{
		"private": {Name: "private", Private: true},
		"shared":  {Name: "shared", ExtShared: true, BotMember: true},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStory(t).start()
			channel.Members = []string{s.Manager.ID}
			s.Requests = s.Slack.AddChannel(channel)
			s.press(s.IT, s.ask(1, "ada"), "Approve")
			id := s.account("ada@example.com").ID
			s.sees(s.Manager, s.Manager.DM, "Request #1:", id)
			s.sees(s.Manager, s.Manager.DM, "@Sample Manager", id)
			assert.Empty(t, s.Slack.Messages(s.Requests))
		})
	}
}

func TestPeoplesTextStaysText(t *testing.T) {
	const hostile = `<!channel> <@U0APPROVER> <https://example.org|x> *&amp;' </value>`
	s := newStory(t)
	s.ok(s.Slack.ChangeUser(s.Manager.ID, func(u *fakeslack.User) { u.Name = "<!here> @everyone" }))
	s.start()
	s.open("ada")
	s.fill(s.Manager, "First name", hostile, "Reason", hostile)
	s.press(s.IT, s.submit(1), "Approve")
	assert.Equal(t, hostile, s.account("ada@example.com").Fields["first_name"])
	s.audited("Done")
	assert.Contains(t, s.status(1, "userId").Text(), hostile)
	mayMention := map[string][]string{s.Requests: {s.Manager.ID}, s.Approvals: {s.Manager.ID, s.IT.ID}, s.Audit: nil}
	for channel, people := range mayMention {
		for _, m := range s.Slack.Messages(channel) {
			assert.Subset(t, people, m.Mentions, m.Text())
		}
	}
}

func TestISpringsWordsBringNoProfileValueIntoTheChannel(t *testing.T) {
	s := newStory(t)
	s.LMS.SetFields(append(s.LMS.Fields(), fakelms.Field{Name: "badge", Label: "Badge", Type: "string", Required: true, Unique: true}))
	_, err := s.LMS.SeedUser(fakelms.User{Login: "other", Fields: map[string]string{"badge": "QQ123456C"}})
	s.ok(err)
	s.start().open("ada")
	s.fill(s.Manager, "Badge", "QQ123456C")
	s.press(s.IT, s.submit(1), "Approve")
	s.card(1, "Invalid value QQ123456C")
	s.result(1, "did not accept the values", "Invalid value [hidden]")
	s.status(1, "did not accept the values")
	assert.NotContains(t, s.everything(s.Requests)+s.everything(s.Audit), "QQ123456C")
}
