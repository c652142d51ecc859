package notify

import (
	"crypto/rand"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/store"
)

// routeWithHead adds a usable route's channel.
func (g *rig) routeWithHead() string {
	head := g.workspace.AddUser(fakeslack.User{Name: "Sample Head", Email: "head@example.com"})
	return g.workspace.AddChannel(fakeslack.Channel{Name: "sales", Private: true, BotMember: true, Members: []string{head.ID, g.manager.ID}})
}

func (g *rig) askIn(channel, email string) {
	r := &request.Request{ID: rand.Text(), Number: 1, Action: request.Create, Source: request.FromPerson, Channel: g.team, Route: request.Route{Channel: channel}}
	items := []request.Item{{Row: 1, Account: request.Account{Login: email, Email: email, Role: request.Role{Kind: account.Learner}}}}
	g.commit(r, func(tx *store.Tx) error {
		return errors.Join(r.Submit(actor(g.manager, "Sample Manager"), items, policy, g.now), tx.AddRequest(r, r.ID, items))
	})
	for range maxTries {
		_, err := g.Deliver(g.t.Context(), channel, nil)
		require.NoError(g.t, err)
	}
	g.flush()
}

func TestARequestWhoseRouteCannotBeUsedGoesToTheApprovers(t *testing.T) {
	for why, spoil := range map[string]func(*fakeslack.Channel){
		"is public":             func(c *fakeslack.Channel) { c.Private = false },
		"is archived":           func(c *fakeslack.Channel) { c.Archived = true },
		"is shared":             func(c *fakeslack.Channel) { c.ExtShared = true },
		"does not have the bot": func(c *fakeslack.Channel) { c.BotMember = false },
		"too few full members":  func(c *fakeslack.Channel) { c.Members = c.Members[1:] }, // leaves the requester
	} {
		check := func(g *rig) {
			card := g.posted(g.ApprovalChannel, 1)[0]
			assert.Contains(g.t, card.Text(), why)
			assert.Contains(g.t, card.ButtonTexts(), "Approve new account")
			assert.Equal(g.t, []string{g.it.ID}, card.Notified)
			assert.Zero(g.t, g.undelivered())
		}
		t.Run(why+" at first", func(t *testing.T) {
			g := newRig(t)
			channel := g.routeWithHead()
			require.NoError(t, g.workspace.ChangeChannel(channel, spoil))
			g.askIn(channel, "ada@example.com")
			g.posted(channel, 0)
			check(g)
		})
		t.Run(why+" while it waits", func(t *testing.T) {
			g := newRig(t)
			channel := g.routeWithHead()
			g.askIn(channel, "ada@example.com")
			require.NoError(t, g.watchRoutes(t.Context(), 0))
			g.flush()
			g.posted(channel, 1)
			g.posted(g.ApprovalChannel, 0)
			require.NoError(t, g.workspace.ChangeChannel(channel, spoil))
			require.NoError(t, g.watchRoutes(t.Context(), 0))
			g.flush()
			check(g)
		})
	}
}

func TestARouteWhoseOnlyOtherMemberIsTheAccountsOwnerCannotDecide(t *testing.T) {
	g := newRig(t)
	g.askIn(g.routeWithHead(), "head@example.com")
	assert.Contains(t, g.text(g.ApprovalChannel), "too few full members")
}

func TestACardThatARoutesChannelRefusesGoesToTheApprovers(t *testing.T) {
	g := newRig(t)
	channel := g.routeWithHead()
	g.workspace.SetFaults(fakeslack.Faults{RefuseText: "<@" + g.workspace.Users()[len(g.workspace.Users())-1].ID + ">"})
	g.askIn(channel, "ada@example.com")
	g.posted(channel, 0)
	assert.Contains(t, g.text(g.ApprovalChannel), "would not take its card")
}
