package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

const (
	namesakeWarning  = "An active account in the same department has this name."
	leftSlackWarning = "The holder of this address has left Slack."
)

func TestANamesakeInTheSameDepartmentBringsAWarning(t *testing.T) {
	s := newStory(t).start()
	m := s.Manager
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.result(1, "userId")

	s.command(m, "/adduser", "First name")
	s.fill(m, "First name", " SAMPLE", "Last name", "Áda", "Email", "ada2@example.com", "Reason", "Joins")
	s.ok(m.Choose(s.ctx, "Department", "Sales"))
	s.modal(m, namesakeWarning)
	s.ok(m.Choose(s.ctx, "Department", "Engineering"))
	s.until("the warning goes", func() bool { return !strings.Contains(s.modal(m).Text(), namesakeWarning) })
	assert.NotContains(t, s.submit(2).Text(), namesakeWarning)

	// Here the name comes last, so the form has no chance to warn.
	s.open("bob")
	s.fill(m, "Last name", "Ada")
	assert.Contains(t, s.submit(3).Text(), namesakeWarning)
	s.sees(m, m.DM, namesakeWarning, "Request #3 has been sent")
	assert.NotContains(t, s.everything(s.Requests), namesakeWarning)
}

func TestTheAddressOfSomeoneWhoHasLeftSlackBringsAWarning(t *testing.T) {
	s := newStory(t)
	s.Slack.AddUser(fakeslack.User{Name: "Sample Gone", Email: "gone@example.com", Deleted: true})
	s.startSettled()
	s.open("gone")
	s.modal(s.Manager, leftSlackWarning)
	assert.Contains(t, s.submit(1).Text(), leftSlackWarning)
	assert.NotContains(t, s.ask(2, "here").Text(), leftSlackWarning)
}
