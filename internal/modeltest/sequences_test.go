package modeltest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

var long = flag.Duration("long", 0, "play sequences from fresh seeds for this long")

// An ordinary run is seeded. rapid's own flags override these.
func init() {
	defaults := map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(seededSequences), "rapid.steps": "60", "rapid.nofailfile": "true"}
	for name, value := range defaults {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// outcome is what came of trying a step.
type outcome int

const (
	// notPossible did nothing, so another step is taken in its place.
	notPossible outcome = iota
	refused
	tookEffect
)

type step struct {
	name string
	// weight is how often the step is tried. Approving and mending are heavy, so that requests get somewhere.
	weight int
	take   func(*world) outcome
}

var steps = []step{
	{"ask to create", 6, (*world).askToCreate},
	{"save the preset", 8, (*world).savePreset},
	{"ask with the preset", 14, (*world).askWithPreset},
	{"ask to change", 16, (*world).askToChange},
	{"ask for a later date", 6, (*world).askForLaterDate},
	{"ask to deactivate", 3, func(w *world) outcome { return w.askToDeactivate("") }},
	{"ask for a last day", 6, func(w *world) outcome { return w.askToDeactivate(w.someDay()) }},
	{"upload leavers", 2, (*world).uploadLeavers},
	{"sync with HR", 3, (*world).syncWithHR},
	{"ask to reactivate", 16, (*world).askToReactivate},
	{"approve", 50, (*world).approve},
	{"deny", 2, (*world).deny},
	{"cancel", 7, (*world).cancel},
	{"retry", 8, (*world).retry},
	{"deactivate now", 3, (*world).deactivateNow},
	{"change by hand", 10, (*world).changeByHand},
	{"create by hand", 1, (*world).createByHand},
	{"cause a fault", 5, (*world).causeFault},
	{"hide an outcome", 2, (*world).hideOutcome},
	{"start an outage", 1, (*world).startOutage},
	{"end the faults", 12, (*world).endFaults},
	{"leave Slack", 3, (*world).leaveSlack},
	{"return to Slack", 6, (*world).returnToSlack},
	{"join Slack", 1, (*world).joinSlack},
	{"change address", 1, (*world).changeAddress},
	{"change rights", 2, (*world).changeRights},
	{"change routes", 1, (*world).changeRoutes},
	{"forget", 2, (*world).forget},
	{"restart", 1, (*world).restart},
	{"pass an hour", 2, func(w *world) outcome { return w.passTime(time.Hour) }},
	{"pass days", 6, func(w *world) outcome { return w.passTime(time.Duration(1+w.dice.IntN(3)) * day) }},
	{"run one job", 25, (*world).runJobInPause},
}

type stepCount struct{ taken, tookEffect int }

// player plays sequences, and counts them.
type player struct {
	template []byte
	// weighted has each step as often as its weight says.
	weighted         []step
	sequences, steps int
	counts           map[string]*stepCount
}

func newPlayer(t *testing.T) *player {
	path := storetest.SQLite(t)
	db, err := store.Open(t.Context(), store.Options{Database: path})
	require.NoError(t, err)
	require.NoError(t, db.Close())
	p := &player{counts: map[string]*stepCount{}}
	p.template, err = os.ReadFile(path) //nolint:gosec // the test's own file
	require.NoError(t, err)
	for _, s := range steps {
		p.counts[s.name] = &stepCount{}
		for range s.weight {
			p.weighted = append(p.weighted, s)
		}
	}
	return p
}

// play is one sequence. rapid favours small numbers, which would upset the weights, so it draws only a seed for each
// step. The step makes its choices with dice from that seed.
func (p *player) play(t *rapid.T) {
	p.sequences++
	salt := rapid.Uint64().Draw(t, "salt")
	dice := func(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(salt, seed)) } //nolint:gosec // must be repeatable
	w := newWorld(t, p.template, dice(0))
	t.Repeat(map[string]func(*rapid.T){
		"step": func(t *rapid.T) {
			seed := rapid.Uint64().Draw(t, "seed")
			// Small seeds come up again and again, so a second one tells them apart.
			w.dice = dice(seed ^ rapid.Uint64().Draw(t, "second seed")<<32)
			p.takeStep(w)
		},
		"": func(*rapid.T) { w.afterStep() },
	})
}

func (p *player) takeStep(w *world) {
	w.pass(time.Second)
	for {
		s := pick(w, p.weighted)
		result := s.take(w)
		if result == notPossible {
			continue
		}
		p.steps++
		p.counts[s.name].taken++
		if result == tookEffect {
			p.counts[s.name].tookEffect++
		}
		w.perhapsPauseJobs()
		return
	}
}

func (p *player) summary() string {
	text := fmt.Sprintf("played %d sequences with %d steps\n%-22s %8s %12s", p.sequences, p.steps, "step", "taken", "took effect")
	for _, s := range steps {
		text += fmt.Sprintf("\n%-22s %8d %12d", s.name, p.counts[s.name].taken, p.counts[s.name].tookEffect)
	}
	return text
}

func TestModel(t *testing.T) {
	p := newPlayer(t)
	defer func() { t.Log(p.summary()) }()
	if *long == 0 {
		rapid.Check(t, p.play)
		return
	}
	require.NoError(t, flag.Set("rapid.seed", "0")) // rapid then picks a fresh one for each round
	require.NoError(t, flag.Set("rapid.checks", "20"))
	for end := time.Now().Add(*long); time.Now().Before(end); {
		rapid.Check(t, p.play)
	}
}
