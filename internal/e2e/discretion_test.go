package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheChannelIsToldNothingOfADeactivationOrAChange(t *testing.T) {
	s := newStory(t)
	for _, login := range []string{"parting", "mover", "one", "two"} {
		s.madeByHand(login, nil)
	}
	s.start()
	s.press(s.IT, s.askAboutLeavers("one\ntwo\n", "2 rows ready"), "Approve")
	assert.Equal(t, s.Manager.DM, s.result(1, "Deactivated 2 accounts", "no longer sign in").Channel)

	s.askToDeactivate(s.Manager, "parting", s.date(3))
	s.deny(s.card(2), "Speak to HR first")
	assert.Equal(t, s.Manager.DM, s.result(2, "Speak to HR first").Channel)

	s.command(s.Manager, "/changeuser mover", "Department")
	s.ok(s.Manager.Choose(s.ctx, "Department", "Montréal"))
	s.fill(s.Manager, "Reason", "Moves to the depot")
	s.press(s.IT, s.submit(3), "Approve")
	assert.Equal(t, s.Manager.DM, s.result(3, "Changed").Channel)

	s.sees(s.Manager, s.Requests, "#3, is private")
	inChannel := s.Slack.Messages(s.Requests)
	require.Len(t, inChannel, 3)
	for _, m := range inChannel {
		assert.Equal(t, s.Manager.ID, m.OnlyFor)
		assert.NotContains(t, m.Text(), "Sample")
	}
	assert.Equal(t, 1, s.timesShown(s.Manager.DM, "Speak to HR first"))
}

func TestTheChannelHearsOfANewAccountButNotOfItsEnd(t *testing.T) {
	s := newStory(t).start()
	s.askUntil(1, "ada", 5)
	result := s.result(1, "They sign in at https://learn.example.com with the login ada@example.com", "invitation by email")
	assert.Equal(t, s.Requests, result.Channel)
	assert.Regexp(t, `^Sample Ada: ✅ Created.\n`, result.Text())
	assert.Contains(t, result.Text(), "userId "+s.account("ada@example.com").ID)
	s.status(1, "Ends after")

	s.askToDeactivate(s.IT, "ada@example.com", "")
	s.becomesInactive("ada@example.com")
	s.Skip(7 * day)
	s.sees(s.Manager, s.Manager.DM, "Inactive already at its end date")
	s.until("the status is edited", func() bool { return s.timesShown(s.Requests, "Ends after") == 1 })
	assert.NotContains(t, s.status(1, "Created").Text(), "nactive")
}

func TestAReactivationIsToldLikeANewAccount(t *testing.T) {
	s := newStory(t)
	s.madeByHand("back", inactive)
	s.start().command(s.Manager, "/adduser back", "inactive account")
	s.fill(s.Manager, "Reason", "Back for the summer")
	s.press(s.IT, s.submit(1), "Approve")
	result := s.result(1, "Reactivated", "https://learn.example.com with the login back and their old password")
	assert.Equal(t, s.Requests, result.Channel)
}
