package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// created makes request 1, for mailbox@example.com, and waits until it is done.
func (s *story) created(mailbox string) fakelms.User {
	s.t.Helper()
	s.press(s.IT, s.ask(1, mailbox), "Approve")
	s.result(1, "userId")
	s.audited("Done")
	return s.account(mailbox + "@example.com")
}

// lookAt has the manager open an account's form and close it, which is recorded with the account's name.
func (s *story) lookAt(login string) {
	s.t.Helper()
	s.command(s.Manager, "/changeuser "+login, "Department")
	s.ok(s.Manager.DismissModals(s.ctx))
	s.audited("Sample Manager", login)
}

// requireErased checks that a word is in neither the trail nor request 1's history, and that the chain still verifies.
func (s *story) requireErased(word string) {
	s.t.Helper()
	require.NotContains(s.t, strings.ToLower(s.trail()), word)
	s.ok(s.IT.Command(s.ctx, s.Requests, "/adduser status 1"))
	require.NotContains(s.t, strings.ToLower(s.sees(s.IT, s.Requests, "(erased)").Text()), word)
	registrar(s.t, s.env, 0, "audit", "verify")
}

func withNewAddress(u *fakelms.User) { u.Login, u.Email = "qponm@example.com", "qponm@example.com" }

func TestForgetReachesWhatWasStoredUnderAnEarlierAddress(t *testing.T) {
	s := newStory(t).startSettled()
	s.byHand(s.created("zyxwv").Login, func(u *fakelms.User) {
		withNewAddress(u)
		u.Fields["last_name"] = "Qponm"
	})
	s.nextReading()
	s.lookAt("qponm@example.com")

	s.forget(0, "qponm@example.com")
	s.requireErased("zyxwv")
	assert.NotContains(t, strings.ToLower(s.trail()), "qponm")
}

func TestForgetAsksISpringAboutAnAddressThatTheBotHasNeverStored(t *testing.T) {
	s := newStory(t).startSettled()
	s.byHand(s.created("zyxwv").Login, withNewAddress)

	s.forget(0, "qponm@example.com")
	s.requireErased("zyxwv")
}

func TestForgetTakesAUserID(t *testing.T) {
	s := newStory(t).startSettled()
	user := s.created("zyxwv")
	s.byHand(user.Login, withNewAddress)
	s.nextReading()
	s.lookAt("qponm@example.com")

	s.forget(0, user.ID)
	s.requireErased("zyxwv")
	assert.NotContains(t, strings.ToLower(s.trail()), "qponm")
}

func TestTheReadingAfterAnErasureNamesADeletedAccountOnlyByUserID(t *testing.T) {
	s := newStory(t)
	user := s.madeByHand("zyxwv", nil)
	s.startSettled().lookAt("zyxwv")
	s.ok(s.LMS.DeleteUser("zyxwv"))
	s.forget(0, "zyxwv@example.com")
	require.NotContains(t, s.trail(), "zyxwv")
	shownBefore := s.timesShown(s.Audit, "zyxwv")

	s.SkipToRefresh()
	s.audited(user.ID, "removed outside Registrar")
	assert.NotContains(t, s.trail(), "zyxwv")
	assert.Equal(t, shownBefore, s.timesShown(s.Audit, "zyxwv"), "times that the audit channel shows the name")
}
