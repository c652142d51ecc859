//go:build unix

package soak

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"
	"time"
)

// tally counts things by name. The zero value is ready, and safe for concurrent use.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
}

func (t *tally) add(name string) { t.addMany(name, 1) }

func (t *tally) addMany(name string, n int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.counts == nil {
		t.counts = map[string]int{}
	}
	t.counts[name] += max(n, 0)
}

// interrupted is the note on an account whose call was cut short by a kill.
const interrupted = "the bot stopped during the call"

func (c *chaos) timeOf(e event) time.Time {
	at, _ := time.Parse(time.RFC3339, e.Time)
	return c.clock.realTime(at)
}

// resumptions measures, for each aimed kill that hit, the time until its account had been looked up.
// That includes any other fault or kill that came between.
func resumptions(c *chaos, events []event) (waits []time.Duration) {
	for _, s := range c.midCallKills {
		i := slices.IndexFunc(events, func(e event) bool { return e.Login == s.login && e.Actor == "" && c.timeOf(e).After(s.killed) })
		if i < 0 || events[i].Note != interrupted {
			continue
		}
		from := s.restarted
		if c.shared() {
			from = s.killed
		}
		waits = append(waits, c.timeOf(events[i]).Sub(from).Round(10*time.Millisecond))
	}
	slices.Sort(waits)
	return waits
}

func figures(people *workspace, c *chaos, v *verdict, took time.Duration) string {
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	section := func(title string, t *tally) {
		fmt.Fprintf(table, "%s\t\n", title)
		for _, name := range slices.Sorted(maps.Keys(t.counts)) {
			fmt.Fprintf(table, "  %s\t%d\n", name, t.counts[name])
		}
	}
	var actions, fates, accounts tally
	for _, s := range people.stories {
		actions.add(s.action.name)
		fates.add(string(s.fate))
		actions.addMany("of all those, in a route", count(s.route() != ""))
	}
	for _, e := range v.events {
		switch e.Type {
		case "account_created", "account_deactivated", "account_reactivated", "account_changed":
			accounts.add(e.Type)
			if c.timeOf(e).Before(c.ended) {
				accounts.add("of all those, while the faults lasted")
			}
		case "account_failed", "deactivation_failed":
			accounts.add("failed: " + e.Outcome)
		case "account_enrolled":
			accounts.add("enrolled in their courses")
		case "approved":
			accounts.addMany("approved in advance", count(e.isAdvanceApproval()))
		case "end_moved":
			accounts.add("given a later date, which is among the changes")
		case "held":
			accounts.add("held at another iSpring account")
		case "outcome_unknown":
			accounts.add("unknown outcome")
			accounts.addMany("unknown outcome, cut short by a kill", count(e.Note == interrupted))
		}
	}
	section(fmt.Sprintf("%d requests", len(people.stories)), &actions)
	section("Their fates", &fates)
	section("Accounts", &accounts)
	section("Episodes, beside iSpring's random faults", &c.episodes)
	section("People trying again", &people.retries)
	section("Repeats", &v.repeats)
	fmt.Fprintf(table, "Processes at once\t%d\nkill -9\t%d, of which %d in mid-call\nStarts at another iSpring account, between two SIGTERMs\t%d\n", len(c.replicas), c.killed, len(c.midCallKills), c.terminated)
	fmt.Fprintf(table, "Audit events\t%d\nAnswers later than Slack's 3 s\t%d\n", len(v.events), v.late)
	if waits := resumptions(c, v.events); len(waits) > 0 {
		from := "restart"
		if c.shared() {
			from = "kill"
		}
		fmt.Fprintf(table, "Work resumed after the %s\tmedian %s, 90%% %s, longest %s, of %d\n", from, waits[len(waits)/2], waits[len(waits)*9/10], waits[len(waits)-1], len(waits))
	}
	fmt.Fprintf(table, "Duration\t%s, of which %s after the faults\n", took.Round(time.Second), time.Since(c.ended).Round(time.Second))
	_ = table.Flush() // a Builder takes everything
	return out.String()
}
