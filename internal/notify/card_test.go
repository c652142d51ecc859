package notify

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestADeletedCardIsPostedAgain(t *testing.T) {
	g := newRig(t)
	d := g.ask("Ada")
	require.NoError(t, g.workspace.DeleteMessage(g.posted(g.ApprovalChannel, 1)[0]))
	g.remind(d)
	messages := g.posted(g.ApprovalChannel, 2)
	assert.Contains(t, messages[0].ButtonTexts(), "Approve new account")
	assert.Empty(t, messages[0].Notified, "the reminder notifies")
	assert.Equal(t, messages[0].TS, messages[1].ThreadTS)

	require.NoError(t, g.workspace.DeleteMessage(messages[0]))
	g.deny(d)
	assert.Contains(t, g.text(g.ApprovalChannel), "No budget")
}

func TestACardLeavesAFormerChannelWithItsNextMessage(t *testing.T) {
	g := newRig(t)
	denied, reminded, former := g.ask("Ada"), g.ask("Bo"), g.ApprovalChannel
	g.ApprovalChannel = g.channel("new-approvals", g.it)
	g.deny(denied)
	g.remind(reminded)
	messages := g.posted(g.ApprovalChannel, 3)
	assert.Contains(t, messages[0].Text(), "No budget")
	assert.Equal(t, messages[1].TS, messages[2].ThreadTS)
	for _, m := range g.posted(former, 2) {
		assert.Contains(t, m.Text(), "has moved")
		assert.Empty(t, m.Buttons)
	}
}

func TestOpenCardsFollowTheSettingAtTheStart(t *testing.T) {
	g := newRig(t)
	g.deny(g.ask("Ada"))
	g.ask("Bo")
	g.ApprovalChannel = g.channel("new-approvals", g.it)
	for range 2 {
		require.NoError(t, g.moveCards(t.Context()))
		g.flush()
	}
	card := g.posted(g.ApprovalChannel, 1)[0]
	assert.Contains(t, card.Text(), "Bo")
	assert.Equal(t, []string{g.it.ID}, card.Notified)
}
