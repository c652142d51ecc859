//go:build unix

package soak

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

// leave has no form: the story's requester is deactivated in Slack, and the bot asks about their own account.
var leave = deactivation(action{name: "leave Slack", effect: makeInactive})

// People leave Slack during one spell of kills and outages, and their cards are approved during another.
func TestSlackLeavers(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		p := plan{binary: clockserveBinary(t), database: database, outlines: each(leave, approved), requests: 12, kills: 2, hours: 1, burst: 1, seed: *seed}
		if *full {
			p.requests, p.kills, p.terminations = 300, 30, 2
		} else if isShared(database) {
			p.kills = 0
		}
		p.window, p.mostAtOnce = time.Duration(max(p.kills, 2))*2*killGap, 2*p.requests
		r := start(t, p)
		r.awaitMembersListed(t)
		r.leaveChangesPending(t)
		duringFaults := func(work func()) {
			var working sync.WaitGroup
			working.Go(work)
			faults := newChaos(r.people)
			faults.run(r.ctx, p)
			working.Wait()
			assert.Equal(t, p.kills, faults.killed, "kills")
		}

		duringFaults(func() {
			for _, s := range r.people.stories {
				assert.NoError(t, r.site.Slack.ChangeUser(s.requester.ID, func(u *fakeslack.User) { u.Deleted = true }))
				sleep(r.ctx, p.window/time.Duration(p.requests))
			}
		})
		// Until here the ledger takes any call as unapproved.
		approver := r.people.stories[0].approvers[0]
		for _, s := range r.people.stories {
			s.noteConsent(approver)
		}
		approving, stop := context.WithCancel(r.ctx)
		var pressing sync.WaitGroup
		defer pressing.Wait()
		defer stop()
		duringFaults(func() { pressing.Go(func() { r.approveLeaversCards(approving, approver) }) })

		var v *verdict
		await(r.ctx, patience, func() bool {
			v = judgeLeavers(r.people)
			return final(v)
		})
		assert.Empty(t, v.problems)
		t.Logf("%d leavers on %d cards, %d kills", p.requests, raisedByBot(v.events), 2*p.kills)
	})
}

// awaitMembersListed waits for the first list of members, since those who left before it are not asked about.
func (r *run) awaitMembersListed(t *testing.T) {
	db, err := store.Open(r.ctx, store.Options{Database: r.database, Mode: store.Inspect})
	require.NoError(t, err)
	defer db.Close() //nolint:errcheck // only read
	require.True(t, await(r.ctx, patience, func() bool {
		listed, _ := store.ValueOrZero[bool](r.ctx, db.Reader, store.MembersListedKey)
		return listed
	}))
}

// leaveChangesPending asks for a change to every tenth leaver's account. Nobody decides those requests,
// and they must not hold up the leavers' cards.
func (r *run) leaveChangesPending(t *testing.T) {
	for i := 0; i < len(r.people.stories); i += 10 {
		leaver := r.people.stories[i]
		pending := &story{
			action: move, fate: ignored, department: leaver.department, tag: leaver.tag, logins: leaver.logins,
			channel: r.site.Requests, requester: &member{Person: r.site.Manager},
		}
		require.NoError(t, r.people.ask(r.ctx, pending))
	}
}

// approveLeaversCards presses Approve on each card that the bot has raised, again and again for as long as it waits.
func (r *run) approveLeaversCards(ctx context.Context, by *member) {
	for sleep(ctx, time.Second) {
		for _, card := range r.site.Slack.Messages(r.site.Approvals) {
			if waiting(card) && says(card, []string{"raised by Registrar"}) {
				_ = by.PressOn(ctx, card, "Approve") // a click that is lost is made again
			}
		}
	}
}

// raisedByBot counts the requests that no person made.
func raisedByBot(events []event) (n int) {
	for _, e := range only(events, "requested") {
		n += count(e.Actor == "")
	}
	return n
}

func judgeLeavers(people *workspace) *verdict {
	v := &verdict{problems: map[string][]string{}, events: people.export()}
	for _, s := range people.stories {
		v.checkAccounts(people.ledger, s, "done", v.events)
	}
	asked, done := raisedByBot(v.events), len(only(v.events, "done"))
	v.expect(asked == done, unfinished, "%d requests were raised, and %d are done", asked, done)
	v.checkBystanders(people.ledger)
	v.checkAuditChannel(people.site)
	return v
}
