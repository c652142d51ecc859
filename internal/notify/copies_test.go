package notify

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// askWithTwoCards makes a request whose card is posted twice, and returns the earlier one.
func (g *rig) askWithTwoCards() (request.Detail, fakeslack.Message) {
	g.workspace.LosePostReplies(1)
	d := g.ask("Ada")
	return d, g.posted(g.ApprovalChannel, 2)[0]
}

func (g *rig) notice(m fakeslack.Message) {
	pressed := bot.Message{Channel: m.Channel, TS: m.TS}
	for _, b := range m.Buttons {
		pressed.Buttons = append(pressed.Buttons, bot.Button{ActionID: b.ActionID, Value: b.Value})
	}
	require.NoError(g.t, g.NoticePress(g.t.Context(), pressed))
}

func TestAPressOnTheKnownCardQueuesNothing(t *testing.T) {
	g := newRig(t)
	g.ask("Ada")
	g.notice(g.posted(g.ApprovalChannel, 1)[0])
	g.notice(g.posted(g.team, 1)[0])
	assert.Zero(t, g.undelivered())
}

func TestADeletedCopyIsNotPostedAgain(t *testing.T) {
	g := newRig(t)
	d, earlier := g.askWithTwoCards()
	g.notice(earlier)
	require.NoError(t, g.workspace.DeleteMessage(earlier))
	g.deny(d)
	assert.Contains(t, g.posted(g.ApprovalChannel, 1)[0].Text(), "No budget")
	assert.Zero(t, g.undelivered())
}

func TestACopyInAFormerChannelShowsNothingNew(t *testing.T) {
	g := newRig(t)
	d, earlier := g.askWithTwoCards()
	former := g.ApprovalChannel
	g.ApprovalChannel = g.channel("new-approvals", g.it)
	g.deny(d)
	g.notice(earlier)
	g.flush()
	for _, m := range g.posted(former, 2) {
		assert.Contains(t, m.Text(), "has moved")
		assert.Empty(t, m.Buttons)
	}
}
