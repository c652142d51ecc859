package e2e

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// department is a route: a private channel, and its head.
type department struct {
	channel string
	head    person
}

// route gives a department a channel that holds its head, the manager and a guest. Call it before start.
func (s *story) route(name, mailbox string) department {
	head := s.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: "Head of " + name, Email: mailbox + "@example.com"})
	channel := s.Slack.AddChannel(fakeslack.Channel{Name: mailbox + "-approvals", Private: true, BotMember: true, Members: []string{head.ID, s.Manager.ID, s.Guest.ID}})
	s.env.Routes += name + ":" + channel + ","
	return department{channel, head}
}

func (s *story) routeCard(d department, number int, texts ...string) message {
	s.t.Helper()
	return s.sees(d.head, d.channel, append(texts, fmt.Sprintf("Request #%d:", number))...)
}

func (s *story) askIn(d department, number int, mailbox string) message {
	s.t.Helper()
	s.open(mailbox)
	s.ok(s.Manager.Submit(s.ctx))
	return s.routeCard(d, number)
}

func TestADepartmentDecidesItsOwnLearnersAndSeesNoOthers(t *testing.T) {
	s := newStory(t)
	sales, engineering := s.route("Sales", "sales"), s.route("ENG", "eng")
	s.start()
	card := s.askIn(sales, 1, "ada")
	assert.Equal(t, []string{sales.head.ID, s.Manager.ID}, card.Notified, "the one who can approve, and the requester, who is in the channel")
	s.refused(s.Manager, card, "Approve", "your own request")
	s.refused(s.Guest, card, "Approve", "Only full members")

	s.ok(engineering.head.OpenHome(s.ctx))
	assert.NotContains(t, s.home(engineering.head, "Add a user").Text(), "Ada")
	for _, query := range []string{"1", "ada"} {
		s.ok(engineering.head.Command(s.ctx, engineering.channel, "/adduser status "+query))
		s.sees(engineering.head, engineering.channel, "No request that you can see matches “"+query)
	}
	s.ok(sales.head.Command(s.ctx, sales.channel, "/adduser status ada"))
	assert.Equal(t, sales.head.ID, s.sees(sales.head, sales.channel, "goes to the route", "Joins the team").OnlyFor)

	s.ok(sales.head.OpenHome(s.ctx))
	s.home(sales.head, "Waiting for approval", "ada@example.com")
	s.ok(sales.head.PressHome(s.ctx, "Approve"))
	s.account("ada@example.com")
	s.routeCard(sales, 1, "Approved by @Sample Head of Sales", "✅")
	s.audited("as a member of the route " + sales.channel)

	s.press(sales.head, s.askIn(sales, 2, "bo"), "Deny")
	s.modal(sales.head, "Reason")
	s.fill(sales.head, "Reason", "Not one of ours")
	s.ok(sales.head.Submit(s.ctx))
	s.result(2, "Denied")

	s.askIn(sales, 3, "cy")
	s.ok(s.IT.OpenHome(s.ctx))
	s.home(s.IT, "cy@example.com")
	s.ok(s.IT.PressHome(s.ctx, "Approve"))
	s.routeCard(sales, 3, "Approved by @Sample Approver", "✅")
	assert.Empty(t, s.approversMessages())

	s.preview(people(2)+"Sample,Dee,dee@example.com,Engineering\n", "3 rows ready")
	s.fill(s.Manager, "Reason", "A mixed intake")
	mixed := s.submit(4)
	s.join(s.Approvals, sales.head)
	s.refused(sales.head, mixed, "Approve", "Only approvers can do this")
	assert.NotContains(t, s.everything(sales.channel)+s.everything(engineering.channel), "#4")
}

func TestAnUndecidedCardIsEscalatedAndAFailureIsTheApprovers(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.start()
	card := s.askIn(sales, 1, "ada")
	s.Skip(day + day/24)
	assert.Contains(t, s.card(1, "Escalated").ButtonTexts(), "Approve new account")
	assert.Contains(t, s.sees(s.IT, s.Approvals, "still waiting").Notified, s.IT.ID)
	assert.Equal(t, card.TS, s.sees(sales.head, sales.channel, "still waiting").ThreadTS)
	s.press(sales.head, card, "Approve")
	s.card(1, "Approved by @Sample Head of Sales", "✅")

	s.lms(func(b *fakelms.Behaviour) { b.Seats = 1 })
	s.preview(people(2), "2 rows ready")
	s.fill(s.Manager, "Reason", "The spring intake")
	s.ok(s.Manager.Submit(s.ctx))
	s.press(sales.head, s.routeCard(sales, 2), "Show rows")
	s.modal(sales.head, "p1@example.com")
	s.ok(sales.head.DismissModals(s.ctx))
	s.press(sales.head, s.routeCard(sales, 2), "Approve")
	failed := s.card(2, "❌")
	assert.Contains(t, s.sees(s.IT, s.Approvals, "needs your attention").Notified, s.IT.ID)
	assert.Equal(t, []string{"Show rows"}, s.routeCard(sales, 2, "The approvers have been told").ButtonTexts())
	s.join(s.Approvals, sales.head)
	s.refused(sales.head, failed, "Retry", "Only approvers can do this")
	s.refused(sales.head, failed, "Cancel", "Only the requester or an approver")
	s.lms(func(b *fakelms.Behaviour) { b.Seats = 0 })
	s.press(s.IT, failed, "Retry")
	s.routeCard(sales, 2, "✅")
	assert.Contains(t, s.file(s.Approvals, 2), "p1@example.com")
}

func TestARoutesRightsEndWithMembershipAndWithTheSetting(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.join(sales.channel, s.Colleague, s.Starter)
	s.env.LearnerApprovals = "2"
	s.start()
	first, second := s.askIn(sales, 1, "ada"), s.askIn(sales, 2, "bo")
	s.refused(s.Starter, s.askIn(sales, 3, "starter"), "Approve", "your own email address")
	s.press(s.Colleague, first, "Approve")
	s.press(sales.head, second, "Approve")
	s.routeCard(sales, 1, "1 of 2")

	s.ok(s.Slack.ChangeChannel(sales.channel, func(c *fakeslack.Channel) {
		c.Members = slices.DeleteFunc(c.Members, func(id string) bool { return id == s.Colleague.ID })
	}))
	s.restart() // in place of the minute for which members are remembered
	s.press(sales.head, first, "Approve")
	s.audited("Sample Colleague", "does not count")
	s.routeCard(sales, 1, "1 of 2", "Approved by @Sample Head of Sales")

	s.env.Routes = ""
	moved := s.route("SAL", "new-sales")
	s.join(moved.channel, s.Colleague, s.Starter)
	s.restart()
	s.sees(sales.head, sales.channel, "Request #2 has moved")
	s.press(moved.head, s.routeCard(moved, 2), "Approve")
	s.audited("Sample Head of Sales", "does not count")

	s.env.Routes = ""
	s.restart()
	card := s.card(2, "REGISTRAR_ROUTES no longer")
	s.sees(moved.head, moved.channel, "Request #2 has moved")
	s.join(s.Approvals, s.Starter)
	s.refused(s.Starter, card, "Approve", "Only approvers can do this")
	assert.Zero(t, s.LMS.Calls("AddUser"))
}

func TestARoutesMemberIsRefusedWhenSlackWillNotSayWhoIsInIt(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.start()
	card := s.askIn(sales, 1, "ada")
	s.stop()
	s.Slack.FailNext("conversations.members", slices.Repeat([]string{"internal_error"}, 20)...)
	s.start()
	s.refused(sales.head, card, "Approve", "Slack did not answer")
	s.Slack.FailNext("conversations.members")
	s.press(sales.head, card, "Approve")
	s.account("ada@example.com")
}

func TestARequestKeepsItsRouteThroughAStartAtAnotherISpringAccount(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.start()
	card := s.askIn(sales, 1, "ada")
	other, err := fakelms.Start(fakelms.Options{OtherAccount: true})
	s.ok(err)
	defer other.Close()

	s.stop()
	s.env.ISpringURL = other.URL()
	s.start()
	s.refused(sales.head, card, "Approve", "another iSpring account")

	s.stop()
	s.env.ISpringURL = s.LMS.URL()
	s.start()
	s.press(sales.head, card, "Approve")
	s.routeCard(sales, 1, "Approved by @Sample Head of Sales", "✅")
	assert.Empty(t, s.approversMessages())
}

func TestDoctorChecksEachRoute(t *testing.T) {
	s := newStory(t)
	s.route("OPS-MTL", "depot")
	out, _ := registrar(t, s.env, 0, "doctor")
	assert.Contains(t, out, "#depot-approvals is private, and has 2 full members")
	assert.Contains(t, out, "covers Operations / Montréal Dépôt")

	public, empty := s.route("Support", "support"), s.route("Enginering", "eng")
	s.ok(s.Slack.ChangeChannel(public.channel, func(c *fakeslack.Channel) { c.Private = false }))
	s.ok(s.Slack.ChangeChannel(empty.channel, func(c *fakeslack.Channel) { c.Members = []string{s.Guest.ID} }))
	s.env.Routes += "Finance:C0NOWHERE"
	out, _ = registrar(t, s.env, 1, "doctor")
	for _, want := range []string{"is public", "has 0 full members", "C0NOWHERE does not have the bot", "more than one department", `Did you mean "Engineering"`, "5 failures"} {
		assert.Contains(t, out, want)
	}
}

func TestARouteDecidesItsLeaversAndMoversButNotAMoveOutOrARole(t *testing.T) {
	s := newStory(t)
	sales, _ := s.route("Sales", "sales"), s.route("Engineering", "eng")
	for _, mailbox := range []string{"parting", "within", "across"} {
		s.madeByHand(mailbox, nil)
	}
	s.madeByHand("chief", func(u *fakelms.User) { u.RoleIDs = []string{fakelms.AccountAdministratorRoleID} })
	s.start()

	// Only an approver's own word is enough to deactivate.
	s.ok(sales.head.Command(s.ctx, sales.channel, "/removeuser parting"))
	s.modal(sales.head, "Sales · Learner")
	s.fill(sales.head, "Reason", "Has left")
	s.ok(sales.head.Submit(s.ctx))
	card := s.routeCard(sales, 1, "Waiting for approval")
	s.refused(sales.head, card, "Approve", "your own request")
	s.press(s.Manager, card, "Approve")
	s.routeCard(sales, 1, "Deactivated")

	move := func(login, to string) {
		s.command(s.Manager, "/changeuser "+login, "Department")
		s.ok(s.Manager.Choose(s.ctx, "Department", to))
		s.fill(s.Manager, "Reason", "Moves")
		s.ok(s.Manager.Submit(s.ctx))
	}
	move("within", "Sales / Support")
	s.press(sales.head, s.routeCard(sales, 2), "Approve")
	s.routeCard(sales, 2, "✅")
	move("across", "Engineering / Support")
	s.card(3)
	s.command(s.Manager, "/removeuser chief", "Account Administrator")
	s.fill(s.Manager, "Reason", "Has left")
	s.submit(4)
	assert.NotRegexp(t, "#[34]", s.everything(sales.channel))
}

func TestARouteDecidesOnSomeoneWhoHasLeftSlackAndHearsThatTheyWereARequester(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.madeByHand("manager", nil)
	s.start()
	s.askIn(sales, 1, "ada")
	s.ok(s.Slack.Deactivate(s.Manager.ID))
	s.routeCard(sales, 1, "The requester has left")
	s.Skip(time.Minute)
	s.press(sales.head, s.routeCard(sales, 2, "raised by Registrar"), "Approve")
	s.routeCard(sales, 2, "Deactivated. userId")
	assert.True(t, s.account("manager").Inactive)
}

func TestNobodyReadsOfTheirOwnDeactivationInARoutesChannel(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.join(sales.channel, s.Colleague)
	s.madeByHand("sales", nil)
	s.madeByHand("guest", nil)
	s.join(sales.channel, s.inSlack("mover"))
	s.start()
	for i, login := range []string{"sales", "guest"} {
		s.command(s.Manager, "/removeuser "+login, "Last day")
		s.fill(s.Manager, "Reason", "Is being dismissed")
		assert.Contains(t, s.submit(i+1).Text(), "includes someone whose account this would deactivate")
	}
	s.command(s.Manager, "/changeuser mover", "Department")
	s.fill(s.Manager, "End date", s.date(9), "Reason", "Is being dismissed")
	assert.Contains(t, s.submit(3).Text(), "includes someone whose account this would deactivate")
	assert.Empty(t, s.Slack.Messages(sales.channel))
}

func TestARoutesCardClosesWhenItsLeaverComesBackToTheChannel(t *testing.T) {
	s := newStory(t)
	sales, parting := s.route("Sales", "sales"), s.inSlack("parting")
	s.join(sales.channel, parting)
	s.start().knowsTheMembers()
	s.ok(s.Slack.Deactivate(parting.ID))
	s.routeCard(sales, 1, "raised by Registrar")
	s.ok(s.Slack.Restore(parting.ID))
	s.routeCard(sales, 1, "Back in Slack")
}
