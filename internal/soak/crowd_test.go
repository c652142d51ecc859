//go:build unix

package soak

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// crowd is everyone in the workspace, and what they are going to ask for.
type crowd struct {
	*site
	board  *board
	ledger *ledger
	guest  *member
	// stories has every request, in the order of play. Those that follow another are played by it.
	stories []*story
	// played counts the stories that people have finished with.
	played  atomic.Int64
	retries tally

	mu        sync.Mutex
	approvers []string
}

func newCrowd(site *site, p plan) *crowd {
	const approverCount, teamCount = 24, 8
	c, random := &crowd{site: site, board: newBoard(site.Slack, site.Approvals), guest: &member{Person: site.Guest}}, p.random(1)
	hire := func(job string, n int, zone string) *member {
		return &member{Person: c.Slack.AddUser(fakeslack.User{
			FirstName: "Sample", LastName: fmt.Sprint(job, n), Email: fmt.Sprintf("%s%d@example.com", job, n), TimeZone: zone,
		})}
	}
	appoint := func(m *member) *member {
		c.approvers = append(c.approvers, m.ID)
		return m
	}
	var approvers []*member
	for i := range approverCount {
		approvers = append(approvers, appoint(hire("approver", i, "")))
	}
	teams := make([]fakeslack.Channel, teamCount)
	for i := range teams {
		// The bot cannot post in the first team's channel, so those results go by direct message.
		teams[i] = fakeslack.Channel{ID: fmt.Sprint("C0TEAM", i), Name: fmt.Sprint("team-", i), Private: i == 0, BotMember: i > 0}
	}

	outlines := p.deal(random)
	for i, o := range outlines {
		team, pair, midnight := &teams[random.IntN(teamCount)], random.Perm(approverCount), 1+i*p.hours/len(outlines)
		requester := hire("manager", i, zoneEndingAt(midnight))
		team.Members = append(team.Members, requester.ID)
		if o.fate == selfApproved || o.action == deactivateAlone {
			appoint(requester)
		}
		var earlier *story
		for o := &o; o != nil; o = o.then {
			s := &story{
				action: o.action, fate: o.fate, earlier: earlier, tag: fmt.Sprintf("soak%05d", len(c.stories)), channel: team.ID,
				requester: requester, approvers: [2]*member{approvers[pair[0]], approvers[pair[1]]}, midnight: midnight,
				namesake: o.fate == wrongUserID || random.IntN(2) == 0, hesitation: time.Duration(random.IntN(4)*random.IntN(20)) * time.Millisecond,
				consent: map[string]bool{},
			}
			if s.logins = loginsOf(s); earlier != nil {
				earlier.later = s
			}
			if s.fate == lapsed {
				s.approvers[0] = appoint(hire("former", i, ""))
			}
			if s.action == leave {
				require.NoError(c.t, c.Slack.ChangeUser(requester.ID, func(u *fakeslack.User) { u.Email = s.logins[0] }))
			}
			if s.action == createTyped {
				s.password = fmt.Sprintf("Sample%dPassword", random.Uint32())
			}
			c.stories, earlier = append(c.stories, s), s
		}
	}
	for _, team := range teams {
		c.Slack.AddChannel(team)
	}
	c.Slack.SetGroup(sandbox.ApproversGroup, c.approvers...)
	c.Slack.AddChannel(fakeslack.Channel{ID: c.Approvals, Name: "it-approvals", Private: true, BotMember: true, Members: append(slices.Clone(c.approvers), c.Guest.ID)})
	c.ledger = newLedger(site, c.stories)
	return c
}

// deal goes round the plan's outlines until there are enough requests, and shuffles them.
func (p plan) deal(random *rand.Rand) (dealt []outline) {
	for i, left := 0, p.requests; left > 0; i++ {
		o := p.outlines[i%len(p.outlines)]
		if left--; left == 0 {
			o.then = nil
		} else if o.then != nil {
			left--
		}
		dealt = append(dealt, o)
	}
	random.Shuffle(len(dealt), func(i, j int) { dealt[i], dealt[j] = dealt[j], dealt[i] })
	return dealt
}

func loginsOf(s *story) (logins []string) {
	switch {
	case s.earlier != nil && !s.action.creates():
		return s.earlier.logins
	case s.action == createGenerated:
		return []string{s.tag}
	case s.action.rows == 0:
		return []string{s.tag + "@example.com"}
	}
	for row := range s.action.rows {
		logins = append(logins, fmt.Sprintf("%s-%d@example.com", s.tag, row))
	}
	return logins
}

// dismiss takes someone out of the approvers' group.
func (c *crowd) dismiss(m *member) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.approvers = slices.DeleteFunc(c.approvers, func(id string) bool { return id == m.ID })
	c.Slack.SetGroup(sandbox.ApproversGroup, slices.Clone(c.approvers)...)
}

func (c *crowd) awaitPlayed(ctx context.Context, n int) {
	for c.played.Load() < int64(n) && sleep(ctx, 250*time.Millisecond) {
	}
}
