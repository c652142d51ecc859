package e2e

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/store"
)

// inSlack adds a member with an iSpring account that the bot knows nothing of. Call it before start.
func (s *story) inSlack(mailbox string) person {
	s.madeByHand(mailbox, nil)
	return s.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: mailbox, Email: mailbox + "@example.com"})
}

// knowsTheMembers waits until Slack's first list is stored.
func (s *story) knowsTheMembers() { s.knowsMember(s.Manager) }

// knowsMember waits until the bot has stored a member of Slack.
func (s *story) knowsMember(p person) {
	db, err := store.Open(s.ctx, store.Options{Database: s.env.Database, Mode: store.Inspect})
	s.ok(err)
	defer func() { s.ok(db.Close()) }()
	s.until("the members are stored", func() bool {
		found, err := db.Members(s.ctx, []string{p.ID})
		return err == nil && len(found) == 1
	})
}

func TestThoseWhoLeftSlackWhileTheBotWasDownMakeOneCardEvenWithTheOldManifest(t *testing.T) {
	t.Parallel()
	s := storyWith(t, sandbox.OldManifest(fakeslack.Options{NoRateLimits: true}))
	first, second, earlier := s.inSlack("first"), s.inSlack("second"), s.inSlack("earlier")
	s.ok(s.Slack.Deactivate(earlier.ID))
	s.start().knowsTheMembers()
	s.stop()
	s.ok(s.Slack.Deactivate(first.ID))
	s.ok(s.Slack.Deactivate(second.ID))
	s.Slack.SetQuirks(fakeslack.Quirks{HideDeactivatedEmail: true})
	s.start()

	card := s.card(1, "2 deactivations", "Sample first", "Sample second", "raised by Registrar")
	assert.NotContains(t, card.Text(), "()")
	assert.NotEmpty(t, card.Notified)
	s.ok(s.IT.OpenHome(s.ctx))
	s.home(s.IT, "Sample second", "raised by Registrar")
	assert.Zero(t, s.LMS.Writes("first"))
	s.ok(s.IT.PressHome(s.ctx, "Approve"))
	s.card(1, "Deactivated 2 accounts")
	s.audited("Done")
	assert.Equal(t, []bool{true, true, false}, []bool{s.account("first").Inactive, s.account("second").Inactive, s.account("earlier").Inactive})
	assert.NotContains(t, s.everything(s.Audit), "undeliverable")
}

func TestITTakesOverFromARequesterWhoHasLeft(t *testing.T) {
	s := newStory(t)
	s.madeByHand("manager", nil)
	s.start()
	s.open("ada")
	s.more()
	s.fill(s.Manager, "End date", s.date(9))
	s.ok(s.Manager.Choose(s.ctx, "Invite by"))
	s.submit(1)
	s.ok(s.Slack.Deactivate(s.Manager.ID))
	s.press(s.IT, s.card(1, "The requester has left"), "Approve")

	s.press(s.IT, s.sees(s.IT, s.Approvals, "a password has yet to be passed on"), "Show password")
	s.modal(s.IT, s.account("ada@example.com").Password)
	s.ok(s.IT.Submit(s.ctx))
	s.audited("Taken over by Sample Approver")
	s.until("the card offers only a later date", func() bool {
		return slices.Equal(s.card(1, "Taken over by @Sample Approver").ButtonTexts(), []string{"Ask for a later date"})
	})
	s.press(s.IT, s.card(2, "Deactivation: Sample manager", "raised by Registrar"), "Approve")
	s.card(2, "Deactivated.")

	s.Skip(7 * day)
	s.press(s.IT, s.sees(s.IT, s.Approvals, "will be deactivated after", "who asked, has left"), "Ask for a later date")
	s.modal(s.IT, "It now ends after")
	s.fill(s.IT, "End date", s.date(30), "Reason", "Stays on")
	s.ok(s.IT.Submit(s.ctx))
	s.card(3, "Later end date", "asked by @Sample Approver")
	assert.Empty(t, s.Slack.Messages(s.Manager.DM))
}
