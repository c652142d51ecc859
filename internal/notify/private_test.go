package notify

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// deactivationInChannel makes a pending deactivation whose status is in the team's channel, as earlier releases did.
func (g *rig) deactivationInChannel() request.Detail {
	d := g.ask("Ada")
	require.Contains(g.t, g.posted(g.team, 1)[0].Text(), "Ada")
	d.Action = request.Deactivate
	g.save(d)
	return d
}

func TestAStatusThatAnEarlierReleasePostedInAChannelIsWithdrawn(t *testing.T) {
	g := newRig(t)
	g.deny(g.deactivationInChannel())
	g.pass(time.Minute)

	withdrawn := g.posted(g.team, 1)[0]
	assert.NotContains(t, withdrawn.Fallback+withdrawn.Text(), "Ada")
	assert.Empty(t, withdrawn.Buttons)
	g.posted(g.manager.DM, 2)
	assert.Contains(t, g.text(g.manager.DM), "Deactivation: Ada")
	assert.Contains(t, g.text(g.manager.DM), "No budget")
	assert.Zero(t, g.undelivered())
}

func TestWhatAnEarlierReleaseQueuedForAChannelGoesByDirectMessage(t *testing.T) {
	for _, kind := range []string{kindStatus, kindResult, kindDenial} {
		t.Run(kind, func(t *testing.T) {
			g := newRig(t)
			d := g.deactivationInChannel()
			require.NoError(t, d.Deny(actor(g.it, "Sample Approver"), "No budget", g.now))
			d.TakeEvents()
			g.commit(d.Request, func(tx *store.Tx) error {
				require.NoError(t, tx.SaveRequest(d.Request))
				return tx.Post(store.Message{Queue: g.team, Event: 1, Kind: kind, Request: d.ID})
			})
			assert.NotContains(t, g.posted(g.team, 1)[0].Text(), "Denied")
			assert.Contains(t, g.posted(g.manager.DM, 1)[0].Text(), "Denied")
		})
	}
}
