//go:build unix

package soak

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// heldCall is a call to iSpring that is kept waiting until release is closed, so that its process can be killed in mid-call.
type heldCall struct {
	login   string
	release chan struct{}
}

// midCallKill is a kill that came while a call about this login was held.
type midCallKill struct {
	login             string
	killed, restarted time.Time
}

// chaos kills processes and makes both services fail.
type chaos struct {
	*site
	people *workspace
	// While killOne listens on one of these, the next call is held before or after it takes effect.
	before, after chan heldCall

	killed, terminated int
	midCallKills       []midCallKill
	episodes           tally
	ended              time.Time
}

func newChaos(people *workspace) *chaos {
	s := people.site
	c := &chaos{site: s, people: people, before: make(chan heldCall), after: make(chan heldCall)}
	offer := func(to chan heldCall, login string) {
		held := heldCall{login, make(chan struct{})}
		select {
		case to <- held:
			select {
			case <-held.release:
			case <-s.t.Context().Done():
			}
		default:
		}
	}
	s.LMS.Configure(func(b *fakelms.Behaviour) {
		b.AfterAddUser = func(u fakelms.User) { offer(c.after, u.Login) }
		b.BeforeAddUser = func(login string) { offer(c.before, login) }
		b.BeforeEnrol = func(userIDs []string) { offer(c.before, people.ledger.enrolling(userIDs)) }
		b.AfterChange = func(change fakelms.Change) {
			people.ledger.changed(change)
			offer(c.after, change.After.Login)
		}
	})
	return c
}

// run lasts for the window, or until the last kill, and leaves everything healthy.
func (c *chaos) run(ctx context.Context, p plan) {
	c.LMS.Configure(func(b *fakelms.Behaviour) {
		b.LoseReplies, b.LoseWriteReplies = 3, 3 // these outlast the window, so that even the shortest run loses some
		b.LoseEnrolReplies, b.DropEnrolments = 2, 1
		b.Random = fakelms.Rates{
			Unavailable: 0.01, BadGateway: 0.01, Throttle: 0.005, ExpireTokens: 0.01,
			Slow: 0.03, SlowBy: 1500 * time.Millisecond, LoseReply: 0.1, DropAddUser: 0.05, LoseWriteReply: 0.1, DropWrite: 0.05,
		}
	})
	faulty, stopFaults := context.WithCancel(ctx)
	var players sync.WaitGroup
	defer func() {
		stopFaults()
		players.Wait()
		c.LMS.Configure(func(b *fakelms.Behaviour) { b.Random = fakelms.Rates{} })
		c.ended = time.Now()
	}()
	players.Go(func() { c.playEpisodes(faulty, p.random(2), c.slackEpisodes()) })
	players.Go(func() { c.playEpisodes(faulty, p.random(3), c.lmsEpisodes()) })

	began, random := time.Now(), p.random(4)
	stops := p.kills + p.terminations
	for n := 0; n < stops && ctx.Err() == nil; n++ {
		due := time.Duration((float64(n) + random.Float64()) / float64(stops) * float64(p.window))
		// Each burst waits for its share of the requests, so that the kills cannot run ahead of the work.
		burstStart := n - n%p.burst
		c.people.awaitPlayed(ctx, (burstStart+1)*p.requests/stops-p.mostAtOnce/2)
		sleep(ctx, max(time.Until(began.Add(due)), time.Duration(random.Int64N(int64(killGap/2)))))
		victim := n % len(c.replicas)
		// The clean stops are spread evenly among the kills.
		terminationIsDue := (2*c.terminated+1)*stops <= 2*n*p.terminations
		if terminationIsDue || c.killed == p.kills {
			c.startAtWrongAccount(ctx, victim)
			continue
		}
		// Of four kills, two come after a call has taken effect, one before, and one at any moment.
		aims := []chan heldCall{c.after, nil, c.after, c.before}
		c.killOne(ctx, victim, aims[c.killed%len(aims)])
	}
	sleep(ctx, time.Until(began.Add(p.window)))
}

// startAtWrongAccount stops a process cleanly, starts it at another iSpring account by mistake, and then puts that right.
func (c *chaos) startAtWrongAccount(ctx context.Context, victim int) {
	c.terminate(victim)
	c.replicas[victim] = c.launchAt(c.otherLMS)
	c.awaitSignIn(victim)
	sleep(ctx, killGap/3)
	c.terminate(victim)
	c.restart(victim)
	c.terminated++
}

// killOne kills and restarts a process: during a call from aim, if one comes soon.
func (c *chaos) killOne(ctx context.Context, victim int, aim chan heldCall) {
	var held heldCall
	if aim != nil {
		select {
		case held = <-aim:
		case <-time.After(killGap):
		case <-ctx.Done():
		}
	}
	victims := []int{victim}
	// The stand-in cannot tell which replica is calling. To be sure of hitting one call, the first such kill ends them all.
	if held.login != "" && len(c.midCallKills) == 0 {
		victims = []int{0, 1, 2}[:len(c.replicas)]
	}
	killed := time.Now()
	for _, i := range victims {
		c.kill(i)
	}
	c.killed++
	if held.login != "" {
		close(held.release)
		c.midCallKills = append(c.midCallKills, midCallKill{held.login, killed, time.Now()})
	}
	for _, i := range victims {
		c.restart(i)
	}
}

// episode is a fault that set turns on and, a moment later, off.
type episode struct {
	name string
	set  func(on bool)
}

// ifOn returns a fault's setting while its episode is on, and otherwise the zero value, which is healthy.
func ifOn[T any](on bool, setting T) T {
	if on {
		return setting
	}
	var healthy T
	return healthy
}

// once is an episode that happens in an instant, and needs no turning off.
func once(name string, do func()) episode {
	return episode{name, func(on bool) {
		if on {
			do()
		}
	}}
}

// playEpisodes plays all the episodes in a shuffled order, round after round.
func (c *chaos) playEpisodes(ctx context.Context, random *rand.Rand, episodes []episode) {
	moment := func() time.Duration { return time.Duration(200+random.IntN(1000)) * time.Millisecond }
	for ctx.Err() == nil {
		for _, i := range random.Perm(len(episodes)) {
			if !sleep(ctx, moment()) {
				return
			}
			c.episodes.add(episodes[i].name)
			episodes[i].set(true)
			sleep(ctx, moment())
			episodes[i].set(false)
		}
	}
}

func (c *chaos) slackEpisodes() []episode {
	lasting := func(name string, f fakeslack.Faults) episode {
		return episode{name, func(on bool) { c.Slack.SetFaults(ifOn(on, f)) }}
	}
	archive := func(name, id string) episode {
		return episode{name, func(on bool) {
			assert.NoError(c.t, c.Slack.ChangeChannel(id, func(channel *fakeslack.Channel) { channel.Archived = on }))
		}}
	}
	return []episode{
		lasting("Slack down", fakeslack.Faults{APIDown: true}),
		lasting("Slack slow", fakeslack.Faults{Latency: 40 * time.Millisecond}),
		archive("audit channel archived", c.Audit),
		archive("approvals channel archived", c.Approvals),
		once("Slack 429", func() { c.Slack.ThrottleNext(3, time.Second) }),
		once("post replies lost", func() { c.Slack.LosePostReplies(3) }),
		once("socket refreshed", func() { c.Slack.RefreshSocket(300 * time.Millisecond) }),
		once("sockets dropped", c.Slack.DropSockets),
	}
}

func (c *chaos) lmsEpisodes() []episode {
	outage := func(name string, o fakelms.Outage) episode {
		return episode{name, func(on bool) { assert.NoError(c.t, c.LMS.SetOutage(ifOn(on, o))) }}
	}
	return []episode{
		outage("iSpring 503", fakelms.Unavailable),
		outage("iSpring dropping connections", fakelms.ConnectionDropped),
		{"iSpring slow", func(on bool) {
			c.LMS.Configure(func(b *fakelms.Behaviour) { b.Latency = ifOn(on, time.Second) })
		}},
		once("iSpring 429", func() { c.LMS.Configure(func(b *fakelms.Behaviour) { b.Throttle = 2 }) }),
		once("iSpring replies lost", func() { c.LMS.Configure(func(b *fakelms.Behaviour) { b.LoseReplies += 2 }) }),
		once("tokens expired", c.LMS.ExpireTokens),
	}
}
