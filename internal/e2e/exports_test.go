package e2e

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
)

// event is a line of the audit export, as far as the stories read it.
type event struct {
	Type    string `json:"type"`
	Request int    `json:"request"`
	ActorID string `json:"actor_id"`
	Outcome string `json:"outcome"`
	Name    string `json:"name"`
	Login   string `json:"login"`
}

// trail is the whole audit export, as JSON lines.
func (s *story) trail() string {
	s.t.Helper()
	out, _ := registrar(s.t, s.env, 0, "audit", "export", "--format", "jsonl")
	return out
}

// events lists the events so far that have one of these types.
func (s *story) events(types ...string) (found []event) {
	s.t.Helper()
	for line := range strings.Lines(s.trail()) {
		var e event
		s.ok(json.Unmarshal([]byte(line), &e))
		if slices.Contains(types, e.Type) {
			found = append(found, e)
		}
	}
	return found
}

// recorded waits for an event that has one of these types, and returns the first.
// Each event is posted in Slack, so the trail is read again only when something has changed there.
func (s *story) recorded(types ...string) event {
	s.t.Helper()
	var found []event
	err := s.Slack.Wait(s.soon(), func() bool {
		found = s.events(types...)
		return len(found) > 0
	})
	require.NoError(s.t, err, "waiting for one of the events %q; the audit channel has:\n%s", types, s.everything(s.Audit))
	return found[0]
}

// outsideChanges lists the events of changes made outside the bot, without those that nextReading made.
func (s *story) outsideChanges() []event {
	s.t.Helper()
	all := s.events("outside_change", "outside_administrator", "outside_summary")
	return slices.DeleteFunc(all, func(e event) bool { return strings.HasPrefix(e.Login, markerPrefix) })
}

// accessReview is what review --format json prints, as far as the stories read it.
type accessReview struct {
	Administrators []reviewRow `json:"administrators"`
	Leavers        []reviewRow `json:"leavers"`
	Idle           []reviewRow `json:"idle"`
}

type reviewRow struct {
	UserID  string    `json:"user_id"`
	Login   string    `json:"login"`
	Name    string    `json:"name"`
	Email   string    `json:"email"`
	Role    string    `json:"role"`
	Finding string    `json:"finding"`
	Request int       `json:"request"`
	Kept    *struct{} `json:"kept"`
}

// review runs the subcommand beside the bot. It goes by the machine's clock, whatever the story has skipped.
func (s *story) review() (review accessReview) {
	s.t.Helper()
	out, _ := registrar(s.t, s.env, 0, "review", "--format", "json")
	s.ok(json.Unmarshal([]byte(out), &review))
	return review
}

// row requires that one of the review's lists has an account, and returns its row.
func (s *story) row(list []reviewRow, userID string) reviewRow {
	s.t.Helper()
	require.Contains(s.t, userIDs(list), userID, "the review's list lacks the account")
	return list[slices.Index(userIDs(list), userID)]
}

func userIDs(list []reviewRow) (ids []string) {
	for _, row := range list {
		ids = append(ids, row.UserID)
	}
	return ids
}

// forget runs audit forget with all the bot's settings, the API key among them.
func (s *story) forget(status int, who string) {
	s.t.Helper()
	registrar(s.t, s.env, status, "audit", "forget", who)
}
