package notify

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func (g *rig) failNext(method, code string, times int) {
	g.workspace.FailNext(method, slices.Repeat([]string{code}, times)...)
}

func TestAnEditThatSlackRefusesIsPostedAnew(t *testing.T) {
	g := newRig(t)
	d := g.ask("Ada")
	g.failNext("chat.update", "access_denied", 100)
	g.deny(d)
	assert.Contains(t, g.posted(g.ApprovalChannel, 2)[1].Text(), "Denied")
	assert.Zero(t, g.undelivered())
}

func TestAPassingRefusalChangesNothing(t *testing.T) {
	g := newRig(t)
	g.failNext("chat.postMessage", "a_new_error", 2)
	g.ask("Ada")
	g.posted(g.ApprovalChannel, 1)
	g.posted(g.team, 1)
	assert.Empty(t, g.text(g.it.DM)+g.text(g.manager.DM))
}

func TestOneRefusedRequestHoldsUpNoOtherAndItsReadersAreTold(t *testing.T) {
	g := newRig(t)
	g.workspace.SetFaults(fakeslack.Faults{RefuseText: "Ada"})
	g.ask("Ada")
	g.ask("Bo")
	assert.Contains(t, g.posted(g.ApprovalChannel, 1)[0].Text(), "Bo")
	assert.Contains(t, g.posted(g.team, 1)[0].Text(), "Bo")
	assert.Contains(t, g.text(g.AuditChannel), "would not take the text of event 1:")
	assert.Contains(t, g.text(g.AuditChannel), "Bo (bo)")
	g.pass(time.Minute)
	for _, reader := range []*fakeslack.Person{g.it, g.manager} {
		assert.Regexp(t, "request #1 .* Home tab.*access_denied", g.posted(reader.DM, 1)[0].Text())
	}
	require.NoError(t, g.Ready(t.Context()))

	g.workspace.SetFaults(fakeslack.Faults{})
	g.pass(2 * time.Minute)
	assert.Contains(t, g.posted(g.ApprovalChannel, 2)[1].Text(), "Ada")
	assert.Contains(t, g.posted(g.manager.DM, 2)[1].Text(), "Waiting for approval")
}

func TestAMessageThatIsSetAsideIsGivenUpInTheEnd(t *testing.T) {
	g := newRig(t)
	g.workspace.SetFaults(fakeslack.Faults{RefuseText: "Ada"})
	g.ask("Ada")
	for range maxLateTries {
		require.NotZero(t, g.undelivered())
		g.pass(8 * time.Minute)
	}
	assert.Zero(t, g.undelivered())
}

func TestAResultThatTheChannelRefusesComesByDM(t *testing.T) {
	g := newRig(t)
	d := g.ask("Ada")
	g.approve(d)
	g.workspace.SetFaults(fakeslack.Faults{RefuseText: g.posted(g.team, 1)[0].TS})
	g.create(d)
	assert.Contains(t, g.posted(g.manager.DM, 1)[0].Text(), "id-ada")
}

func TestAnOutageSetsNothingAside(t *testing.T) {
	for _, code := range []string{"service_unavailable", "internal_error"} {
		t.Run(code, func(t *testing.T) {
			g := newRig(t)
			g.failNext("chat.postMessage", code, 1000)
			g.ask("Ada")
			assert.Equal(t, 3, g.undelivered())
			g.workspace.FailNext("chat.postMessage")
			g.flush()
			for _, channel := range []string{g.ApprovalChannel, g.team, g.AuditChannel} {
				assert.Contains(t, g.posted(channel, 1)[0].Text(), "Ada")
			}
		})
	}
}

func TestAnAuditChannelThatRefusesEverythingKeepsItsEvents(t *testing.T) {
	g := newRig(t)
	g.workspace.SetFaults(fakeslack.Faults{RefuseText: "event "})
	g.ask("Ada")
	require.ErrorContains(t, g.Ready(t.Context()), "access_denied")
	assert.Contains(t, g.posted(g.it.DM, 1)[0].Text(), "REGISTRAR_AUDIT_CHANNEL")
	g.workspace.SetFaults(fakeslack.Faults{})
	g.flush()
	assert.Contains(t, g.text(g.AuditChannel), "event 1:")
	assert.NoError(t, g.Ready(t.Context()))
}
