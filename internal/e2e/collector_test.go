package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/settings"
)

func TestALogCollectorFetchesOnlyNewEvents(t *testing.T) {
	s := newStory(t).start()
	export := func(flags string) string {
		return s.run(0, strings.Fields("audit export --format jsonl "+flags)...)
	}
	s.audited("Baseline")
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.audited("Done")
	collected := export("--after 0")
	assert.Empty(t, export("--after 5"), "nothing is new")

	s.Skip(3 * day)
	s.ask(2, "bob")
	s.audited("Request #2")
	collected += export("--after 5")
	assert.Equal(t, export(""), collected)

	for flags, want := range map[string][]int64{
		"--after 3":                          {4, 5, 6},
		"--after 3 --request 1":              {4, 5},
		"--after 3 --person ada@example.com": {4, 5},
		"--after 4 --to " + s.date(-2):       {5},
		"--after 2 --from " + s.date(-1):     {6},
		"--after 99":                         nil,
	} {
		var numbers []int64
		for line := range strings.Lines(export(flags)) {
			var event audit.Event
			s.ok(json.Unmarshal([]byte(line), &event))
			numbers = append(numbers, event.Number)
		}
		assert.Equal(t, want, numbers, flags)
	}
	part := write(t, "part.jsonl", export("--after 3"))
	assert.Contains(t, s.run(0, "audit", "verify", part, "--anchor", s.lastAnchor()), "intact: events 4 to 6")
}

func TestExportAfterTakesOnlyAnEventsNumber(t *testing.T) {
	t.Parallel()
	for _, bad := range []string{"", "x", "-1", "1.5", "0x10", "99999999999999999999"} {
		out, errs := registrar(t, settings.Env{}, 2, "audit", "export", "--after", bad)
		assert.Empty(t, out)
		assert.Contains(t, errs, "write an event's number", bad)
	}
}
