package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func TestEditMakesANewRequestAndKillsTheOldOne(t *testing.T) {
	s := newStory(t).start()
	old, status := s.ask(1, "ada"), s.status(1)
	s.refused(s.IT, status, "Edit", "Only the requester")
	s.press(s.Manager, status, "Edit")
	s.modal(s.Manager, "in place of #1")
	assert.Equal(t, []string{"ada@example.com", "Sales"}, []string{s.value(s.Manager, "Email"), s.value(s.Manager, "Department")})
	s.ok(s.Manager.Choose(s.ctx, "Department", "Montréal"))
	card := s.submit(2)
	assert.Contains(t, card.Text(), "in place of request #1")
	assert.Empty(t, s.card(1, "Replaced by request #2").Buttons)
	s.refused(s.IT, old, "Approve", "replaced by request #2")
	s.press(s.IT, card, "Approve")
	assert.Equal(t, fakelms.MontrealDepartmentID, s.account("ada@example.com").DepartmentID)
}

func TestAnEditThatComesTooLateKeepsTheFormOpen(t *testing.T) {
	s := newStory(t).start()
	card := s.ask(1, "ada")
	s.press(s.Manager, s.status(1), "Edit")
	s.modal(s.Manager, "in place of #1")
	s.press(s.IT, card, "Approve")
	s.fill(s.Manager, "Email", "other@example.com")
	assert.Contains(t, s.problems(s.Manager)["Reason"], "already approved")
}

func TestCancelIsForTheRequesterAndApprovers(t *testing.T) {
	s := newStory(t).start()
	card, status := s.ask(1, "ada"), s.status(1)
	s.refused(s.Colleague, status, "Cancel", "Only the requester or an approver")
	question, err := s.Manager.DeclineOn(status, "Cancel")
	s.ok(err)
	assert.Contains(t, question.Text, "Sample Ada")
	s.press(s.Manager, status, "Cancel")
	s.card(1, "Cancelled by Sample Manager")
	s.refused(s.IT, card, "Approve", "already cancelled")

	s.press(s.Manager, s.status(1, "Cancelled"), "Edit")
	s.modal(s.Manager, "in place of #1")
	assert.Contains(t, s.submit(2).Text(), "ada@example.com")
	s.press(s.IT, s.status(2), "Cancel")
	s.result(2, "Cancelled by Sample Approver", "No account was created")
	assert.Len(t, s.Manager.Notifications(), 1, "only of what someone else did")
}

func TestRemindersGrowApartAndThenTheRequestExpires(t *testing.T) {
	s := newStory(t).start()
	card := s.ask(1, "ada")
	for i, wait := range []time.Duration{day, 2 * day} {
		s.Skip(wait)
		s.until("the approvers are reminded", func() bool { return len(s.IT.Thread(s.Approvals, card.TS)) == i+1 })
	}
	assert.Equal(t, []string{sandbox.ApproversGroup}, s.IT.Thread(s.Approvals, card.TS)[0].Mentions)
	s.stop()
	s.Skip(30 * day)
	s.start()
	s.result(1, "Expired")
	assert.Len(t, s.IT.Thread(s.Approvals, card.TS), 2)
	s.refused(s.IT, card, "Approve", "already expired")
	assert.Equal(t, []string{"Edit"}, s.status(1, "Expired").ButtonTexts())
}

func TestHomeShowsEachPersonWhatIsTheirs(t *testing.T) {
	s := newStory(t).start()
	for _, p := range []person{s.Manager, s.IT, s.Guest, s.Colleague} {
		s.ok(p.OpenHome(s.ctx))
	}
	s.home(s.Manager, "You have not asked for an account yet")
	s.home(s.IT, "Nothing is waiting for you")
	assert.Empty(t, s.home(s.Guest, "Only full members").Buttons)

	s.open("later")
	s.more()
	s.fill(s.Manager, "Start date", s.date(9))
	s.press(s.IT, s.submit(1), "Approve")
	s.lms(func(b *fakelms.Behaviour) { b.NoFreeSeats = true })
	s.press(s.IT, s.ask(2, "seatless"), "Approve")
	s.result(2, "no free seats")
	s.lms(func(b *fakelms.Behaviour) { b.NoFreeSeats = false })
	s.ask(3, "older")
	s.ask(4, "newer")

	text := s.home(s.IT, "Request #4", "Reason: Joins the team").Text()
	assert.IsIncreasing(t, []int{strings.Index(text, "older@"), strings.Index(text, "newer@"), strings.Index(text, "seatless@"), strings.Index(text, "later@")})
	s.ok(s.IT.PressHomeAfter(s.ctx, "Request #2", "Retry"))
	s.ok(s.IT.PressHomeAfter(s.ctx, "Request #3", "Approve"))
	s.home(s.Manager, s.account("older@example.com").ID, s.account("seatless@example.com").ID)
	s.until("IT's Home is redrawn", func() bool { return !strings.Contains(s.home(s.IT).Text(), "Request #3") })
	assert.NotContains(t, s.home(s.Manager).ButtonTexts(), "Approve new account")
	assert.NotContains(t, s.home(s.Colleague).Text(), "Request #")

	s.ok(s.Manager.PressHome(s.ctx, "Add a user"))
	s.modal(s.Manager, "First name")
}

func TestHomePagesPastTheBlockLimit(t *testing.T) {
	s := newStory(t).start()
	for n := 1; n <= 17; n++ {
		s.ask(n, fmt.Sprint("p", n))
	}
	s.ok(s.IT.OpenHome(s.ctx))
	assert.NotContains(t, s.home(s.IT, "Request #15:").Text(), "Request #16:")
	s.ok(s.IT.PressHome(s.ctx, "Next page"))
	s.home(s.IT, "Request #16:", "Request #17:")
	s.ok(s.IT.PressHomeAfter(s.ctx, "Request #16", "Approve"))
	s.until("the page is redrawn", func() bool { return !strings.Contains(s.home(s.IT, "Request #17:").Text(), "Request #16:") })
	s.ok(s.IT.PressHome(s.ctx, "Previous page"))
	s.home(s.IT, "Request #1:")
}

func TestStatusShowsAHistoryToThoseWhoMaySeeIt(t *testing.T) {
	s := newStory(t).start()
	s.open("ada")
	s.more()
	s.fill(s.Manager, "Login", "ada.login", "Last name", "Ëxample")
	s.press(s.IT, s.submit(1), "Approve")
	id := s.account("ada.login").ID
	s.result(1, id)
	s.ask(2, "bob")
	answer := func(p person, query string) message {
		s.ok(p.Command(s.ctx, s.Requests, "/adduser status "+query))
		all := p.Messages(s.Requests)
		for i := len(all) - 1; ; i-- {
			if all[i].OnlyFor == p.ID {
				return all[i]
			}
		}
	}

	open := answer(s.Manager, "").Text()
	assert.Contains(t, open, "Request #2")
	assert.NotContains(t, open, "Request #1")
	for _, query := range []string{"1", "#1", "ADA.login", "sample example", "exam", id} {
		for _, p := range []person{s.Manager, s.SecondIT, s.Auditor} {
			text := answer(p, query).Text()
			assert.Contains(t, text, "Requested by Sample Manager", query)
			assert.Contains(t, text, "Approved by Sample Approver", query)
			assert.Equal(t, p != s.Auditor, strings.Contains(text, "Joins the team"), "the reason")
		}
		assert.Contains(t, answer(s.Colleague, query).Text(), "No request that you can see")
	}
	assert.Contains(t, answer(s.IT, "ada@example.com").Text(), "Request #1")
	assert.Contains(t, answer(s.Auditor, "ada@example.com").Text(), "No request that you can see")
	assert.Contains(t, answer(s.IT, "%").Text(), "No request that you can see")
	assert.Contains(t, answer(s.Guest, "1").Text(), "Only full members")

	s.press(s.IT, answer(s.IT, "sample"), "History")
	s.modal(s.IT, "History", "Request #2")
}

func (s *story) contractor(number int, mailbox string, start, end int) {
	s.open(mailbox)
	s.more()
	if start > 0 {
		s.fill(s.Manager, "Start date", s.date(start))
	}
	s.fill(s.Manager, "End date", s.date(end))
	s.press(s.IT, s.submit(number), "Approve")
}

func TestAContractorsAccountStartsIsExtendedAndEnds(t *testing.T) {
	s := newStory(t).start()
	s.contractor(1, "ada", 5, 20)
	s.status(1, "will be created on the morning")
	assert.Zero(t, s.LMS.Calls("AddUser"))
	s.stop()
	s.Skip(6 * day)
	s.start()
	s.result(1, s.account("ada@example.com").ID)

	s.Skip(12 * day)
	warning := s.sees(s.Manager, s.Manager.DM, "will be deactivated after")
	s.press(s.Manager, warning, "Ask for a later date")
	s.modal(s.Manager, "Later end date")
	s.fill(s.Manager, "End date", s.date(1), "Reason", "The project runs on")
	assert.Contains(t, s.problems(s.Manager)["End date"], "after the present end date")
	s.fill(s.Manager, "End date", s.date(30))
	card := s.submit(2)
	s.refused(s.Manager, warning, "Ask for a later date", "still open")
	s.press(s.IT, card, "Approve")
	s.result(2, "end date has been moved")

	s.Skip(28 * day)
	s.until("the second warning", func() bool { return s.timesShown(s.Manager.DM, "📅") == 2 })
	require.False(t, s.account("ada@example.com").Inactive)
	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"ChangeUserStatus"} })
	s.Skip(3 * day)
	s.sees(s.IT, s.Approvals, "needs your attention", "could not be deactivated")
	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods = nil })
	s.press(s.IT, s.card(3, "could not be deactivated"), "Retry")
	s.audited("Account deactivated")
	assert.NotContains(t, s.sees(s.Manager, s.Manager.DM, "Deactivated after its end date").Text(), "invitation")
	assert.True(t, s.account("ada@example.com").Inactive)
	assert.Equal(t, 1, s.LMS.Calls("AddUser"))
}

func TestAScheduledRequestIsAnnouncedAndCanBeEdited(t *testing.T) {
	s := newStory(t).start()
	s.contractor(1, "ada", 3, 20)
	s.result(1, "will be created on the morning of", "and deactivated after")
	s.press(s.Manager, s.status(1, "will be created"), "Edit")
	s.modal(s.Manager, "in place of #1")
	s.fill(s.Manager, "Start date", s.date(6))
	card := s.submit(2)
	assert.Contains(t, card.Text(), "Changed since #1: Start date")
	s.Skip(4 * day)
	s.press(s.IT, card, "Approve")
	s.result(2, "will be created")
	assert.Zero(t, s.LMS.Calls("AddUser"), "the first date has passed")
	s.Skip(3 * day)
	s.result(2, s.account("ada@example.com").ID)
}

func TestTheValuesAreCheckedAgainOnTheStartDate(t *testing.T) {
	s := newStory(t).start()
	s.contractor(1, "ada", 3, 9)
	s.status(1, "will be created")
	s.LMS.RemoveDepartment(fakelms.SalesDepartmentID)
	s.Skip(4 * day)
	s.result(1, "no longer valid", "no longer has the department Sales")
	s.Skip(30 * day)
	s.result(1, "Expired")
	assert.Zero(t, s.LMS.Calls("AddUser")+s.LMS.Calls("ChangeUserStatus"))
}
