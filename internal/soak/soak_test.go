//go:build unix

package soak

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/store/storetest"
)

var (
	full     = flag.Bool("full", false, "soak with 2,000 requests and 200 kills, and kill on PostgreSQL too, where each takes a minute to mend")
	requests = flag.Int("requests", 0, "another number of requests for the soak test")
	kills    = flag.Int("kills", 0, "another number of times that the soak test sends kill -9")
	seed     = flag.Uint64("seed", 1, "seed of the soak test's requests and faults")
	keepLogs = flag.String("logs", "", "a folder in which to keep the soak test's logs and export")
)

func TestMain(m *testing.M) {
	// These tests mostly wait, so they need not take turns at the cores. The command line still has the last word.
	err := flag.Set("test.parallel", "16")
	if err == nil {
		buildDir, err = os.MkdirTemp("", "registrar-soak-")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	code := m.Run()
	_ = os.RemoveAll(buildDir)
	os.Exit(code)
}

const (
	// killGap is the usual time between two kills.
	killGap = 1200 * time.Millisecond
	// longestLead is the most time between making a request and deciding it. It is longer than a killed
	// replica's job can block the approvals channel.
	longestLead = 90 * time.Second
	// patience is how long the test waits for anything: the rescue of a killed replica's job, and then
	// the bot's longest pause between two calls to iSpring.
	patience = 3 * time.Minute
)

// plan says how large a run is, and what happens in it.
type plan struct {
	// binary is a build of clockserve.
	binary, database string
	outlines         []outline
	requests         int
	// kills and terminations are spread over window, as the requests are. hours is how many
	// different hours have end dates.
	kills, terminations, hours int
	window                     time.Duration
	// mostAtOnce holds new requests back, and the kills with them, so that on a slow machine too the faults last
	// for as long as the work does.
	mostAtOnce int
	// burst is how many kills follow one another without waiting for the work.
	burst int
	seed  uint64
}

func (p plan) random(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(p.seed, stream)) }

func requestsIn(outlines []outline) (n int) {
	for _, o := range outlines {
		n += 1 + count(o.then != nil)
	}
	return n
}

func planFor(t *testing.T, database string) plan {
	p := plan{binary: clockserveBinary(t), database: database, outlines: everyOutline(), kills: 4, terminations: 1, hours: 2, mostAtOnce: 250, burst: 1, seed: *seed}
	p.requests = requestsIn(p.outlines)
	if *full {
		p.outlines = append(p.outlines, slowOutlines()...)
		p.requests = 2000
		p.kills = 200
		p.terminations = 20
		p.hours = 8
	}
	p.requests = cmp.Or(*requests, p.requests)
	p.kills = cmp.Or(*kills, p.kills)
	p.window = max(time.Duration(p.requests)*killGap/15, time.Duration(p.kills)*killGap)
	switch {
	case isShared(database) && *full:
		p.window *= replicas // so that each process lives long enough to be elected, and to rescue the others' jobs
		// A kill can stop a channel's messages for over a minute, so 200 that each waited for the work would take an hour.
		p.mostAtOnce, p.burst = 600, 44
	case isShared(database):
		p.kills = *kills
	}
	return p
}

// run is a plan under way.
type run struct {
	plan
	ctx    context.Context
	site   *site
	people *workspace
}

func start(t *testing.T, p plan) *run {
	site := newSite(t, p.database, p.seed)
	site.useClock(p.binary)
	site.env.Routes = routesSetting()
	ctx, cancel := context.WithTimeout(t.Context(), 10*p.window+patience)
	t.Cleanup(cancel)
	r := &run{plan: p, ctx: ctx, site: site}
	r.site.env.Refresh = max(p.window/20, 3*time.Second).String()
	r.people = newWorkspace(r.site, p)
	if *keepLogs != "" {
		t.Cleanup(func() {
			name := filepath.Join(*keepLogs, strings.ReplaceAll(t.Name(), "/", "-"))
			require.NoError(t, os.WriteFile(name+".log", []byte(r.site.logs()), 0o600))
			require.NoError(t, os.WriteFile(name+".jsonl", r.site.audit("export", "--format", "jsonl"), 0o600))
		})
	}
	if r.site.shared() {
		r.site.startTogether(ctx, replicas)
	} else {
		r.site.startTogether(ctx, 1)
	}
	r.people.makePreset(ctx)
	return r
}

// play takes every story as far as its people do, and the clock past their last days, while faults runs.
func (r *run) play(faults func()) {
	// Requests are made some time before they are decided, and the first before the faults begin.
	// Approvers then have cards to press, and iSpring calls to lose, while new cards are held up.
	lead := min(r.window/2, longestLead)
	begin := time.Now().Add(lead / 3)
	var playing sync.WaitGroup
	decided := make([]sync.WaitGroup, r.hours)
	for i, first := range r.people.stories {
		if first.earlier != nil {
			continue
		}
		group := &playing
		if first.action.ends != never {
			group = &decided[first.midnight-1]
		}
		decideAfter := r.window * time.Duration(i) / time.Duration(r.requests)
		askAfter := decideAfter - lead
		if askAfter < 0 {
			askAfter /= 3
		}
		group.Go(func() {
			sleep(r.ctx, time.Until(begin.Add(askAfter)))
			r.people.awaitPlayed(r.ctx, i-r.mostAtOnce)
			r.people.playSequence(r.ctx, first, begin.Add(decideAfter))
		})
	}
	playing.Go(func() { r.site.clock.passHours(r.ctx, decided, min(r.window/20, time.Second)) })
	sleep(r.ctx, time.Until(begin))
	faults()
	playing.Wait()
}

// judgeUntil returns the first verdict that is enough, or the last that there is time for.
func (r *run) judgeUntil(enough func(*verdict) bool) *verdict {
	ctx, cancel := context.WithTimeout(r.ctx, patience+r.window/2)
	defer cancel()
	v := judge(r.people)
	for !enough(v) && sleep(ctx, max(r.window/50, 300*time.Millisecond)) {
		v = judge(r.people)
	}
	return v
}

// final reports whether waiting cannot change a verdict.
func final(v *verdict) bool {
	return len(v.problems) == 0 || len(v.problems[wrongEnd])+len(v.problems[unapproved])+len(v.problems[wrongAccount]) > 0
}

func TestSoak(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := start(t, planFor(t, database))
		began := time.Now()
		faults := newChaos(r.people)
		var skipping sync.WaitGroup
		settling, settled := context.WithCancel(r.ctx)
		defer settled()
		r.play(func() {
			faults.run(r.ctx, r.plan)
			if !*full {
				skipping.Go(func() { r.site.clock.skipMinutes(settling) })
			}
		})
		v := r.judgeUntil(final)
		settled()
		skipping.Wait()
		if len(v.problems) == 0 {
			// The end dates that were moved now come too, and nothing else may happen.
			r.site.clock.set(afterTomorrow)
			v = r.judgeUntil(final)
		}
		for i := range r.site.replicas {
			r.site.terminate(i)
		}
		v.checkAnchors(r.site)
		v.checkSecrets(r.site, r.people)
		v.checkViolations(r.site)

		t.Logf("seed %d\n%s", r.seed, figures(r.people, faults, v, time.Since(began)))
		for kind, list := range v.problems {
			t.Errorf("%s (%d):\n  %s", kind, len(list), strings.Join(list[:min(len(list), 10)], "\n  "))
		}
		assert.Equal(t, r.kills, faults.killed, "kills")
	})
}

// sleep reports whether all of d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// await reports whether done came true within limit.
func await(ctx context.Context, limit time.Duration, done func() bool) bool {
	deadline := time.Now().Add(limit)
	pause := 5 * time.Millisecond
	for !done() {
		if time.Now().After(deadline) || !sleep(ctx, pause) {
			return false
		}
		pause = min(2*pause, 200*time.Millisecond)
	}
	return true
}
