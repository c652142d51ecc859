package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func TestALeaverIsFoundAfterTheirSlackAddressHasChanged(t *testing.T) {
	s := newStory(t)
	parting := s.inSlack("parting")
	s.startSettled()
	s.ok(s.Slack.ChangeUser(parting.ID, func(u *fakeslack.User) { u.Email = "renamed@example.com" }))
	s.ok(s.Slack.Deactivate(parting.ID))

	card := s.leaversCard("Sample parting")
	assert.Contains(t, userIDs(s.review().Leavers), s.account("parting").ID)
	s.press(s.IT, card, "Approve")
	s.becomesInactive("parting")
}

func TestALeaversCardStaysWhenASuccessorGetsTheirAddress(t *testing.T) {
	s := newStory(t)
	parting := s.inSlack("parting")
	s.startSettled()
	s.ok(s.Slack.Deactivate(parting.ID))
	card := s.leaversCard("Sample parting")

	successor := s.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: "Successor", Email: "parting@example.com"})
	s.restart() // in place of the wait for Slack's next list
	s.knowsMember(successor)
	require.Empty(t, s.events("leaver_back", "cancelled"))
	s.press(s.IT, card, "Approve")
	s.becomesInactive("parting")
}

func TestTheCardForADuplicateSlackAccountSaysWhoIsStillHere(t *testing.T) {
	s := newStory(t)
	s.madeByHand("twice", func(u *fakelms.User) { u.Login = "duplicate@example.com" })
	present := s.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: "Present", Email: "twice@example.com"})
	duplicate := s.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: "Duplicate", Email: "duplicate@example.com"})
	s.startSettled()
	s.ok(s.Slack.Deactivate(duplicate.ID))

	card := s.leaversCard("Sample twice")
	text := card.Text()
	assert.Contains(t, text, "Still in Slack")
	assert.Contains(t, text, "Sample Present")
	assert.Contains(t, card.Mentions, present.ID)
	assert.NotContains(t, text, present.ID)
}

func TestOnGridTheCardSaysWhenALeaverIsStillInTheOrganisation(t *testing.T) {
	t.Parallel()
	for name, inSisterWorkspace := range map[string]bool{"moved to another workspace": true, "left them all": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := storyWith(t, fakeslack.Options{NoRateLimits: true, Grid: true})
			parting := s.inSlack("parting")
			s.startSettled()
			s.ok(s.Slack.ChangeUser(parting.ID, func(u *fakeslack.User) { u.Deleted, u.InSisterWorkspace = true, inSisterWorkspace }))

			text := s.leaversCard("Sample parting").Text()
			if inSisterWorkspace {
				assert.Contains(t, text, "still in the organisation")
			} else {
				assert.NotContains(t, text, "still in the organisation")
			}
		})
	}
}

func TestAForgottenLeaverStaysInTheReviewByUserID(t *testing.T) {
	s := newStory(t)
	parting := s.inSlack("zyxwv")
	s.startSettled()
	s.ok(s.Slack.Deactivate(parting.ID))
	s.deny(s.leaversCard("Sample zyxwv"), "Has a course to finish")
	s.card(1, "Denied")
	userID := s.account("zyxwv").ID
	require.Contains(t, userIDs(s.review().Leavers), userID)

	s.forget(0, "zyxwv@example.com")
	row := s.row(s.review().Leavers, userID)
	assert.Empty(t, row.Login)
	assert.Empty(t, row.Email)
	assert.NotContains(t, row.Name, "zyxwv")
}

func TestAForgottenLeaverIsAskedAboutAgainWhenTheirCardExpires(t *testing.T) {
	s := newStory(t)
	parting := s.inSlack("zyxwv")
	s.startSettled()
	s.ok(s.Slack.Deactivate(parting.ID))
	s.leaversCard("Sample zyxwv")
	s.forget(1, "zyxwv@example.com") // the open request has to keep its values

	s.Skip(8 * day)
	s.card(1, "Expired")
	s.press(s.IT, s.leaversCard("Request #2:"), "Approve")
	s.becomesInactive("zyxwv")
}

func TestALeaverWithTwoActiveAccountsIsAskedAboutForBoth(t *testing.T) {
	s := newStory(t)
	parting := s.inSlack("parting")
	s.madeByHand("spare", func(u *fakelms.User) { u.Login = "parting@example.com" })
	s.startSettled()
	s.ok(s.Slack.Deactivate(parting.ID))

	card := s.leaversCard()
	require.Contains(t, card.Text(), "Sample parting")
	require.Contains(t, card.Text(), "Sample spare")
	s.press(s.IT, card, "Approve")
	s.becomesInactive("parting")
	s.becomesInactive("parting@example.com")
}
