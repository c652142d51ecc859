package page

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

const (
	shownMessages = 100
	// A poll is answered after longestPoll even if nothing changed, which keeps the page's clock moving.
	longestPoll = 20 * time.Second
)

// setup is what stays the same while the page runs.
type setup struct {
	People   []Person  `json:"people"`
	Samples  []Sample  `json:"samples,omitempty"`
	Shortcut bool      `json:"shortcut"`
	Skip     bool      `json:"skip"`
	Leaver   string    `json:"leaver"`
	Examples []Example `json:"examples,omitempty"`
}

// state is all that one person's page shows.
type state struct {
	Revision  uint64            `json:"revision"`
	Now       time.Time         `json:"now"`
	Names     map[string]string `json:"names"`
	BotID     string            `json:"botID"`
	Members   []string          `json:"members"` // for a user picker
	Requests  conversation      `json:"requests"`
	Approvals conversation      `json:"approvals"`
	Audit     conversation      `json:"audit"`
	Direct    conversation      `json:"direct"`
	Home      *fakeslack.View   `json:"home"`
	Modal     *fakeslack.View   `json:"modal"`
	LMS       lmsState          `json:"lms"`
}

type conversation struct {
	ID       string              `json:"id"`
	Messages []fakeslack.Message `json:"messages"`
}

func (s *Server) getSetup(w http.ResponseWriter, _ *http.Request) {
	sendJSON(w, setup{
		People:   s.opts.People,
		Samples:  s.opts.Samples,
		Shortcut: s.opts.ShortcutID != "",
		Skip:     s.opts.Skip != nil,
		Leaver:   s.opts.Leaver,
		Examples: s.opts.Examples,
	})
}

// getState is a long poll. If the browser has already seen the current revision, it waits for the next.
func (s *Server) getState(w http.ResponseWriter, r *http.Request) {
	person, ok := s.player(w, r)
	if !ok {
		return
	}
	seen, _ := strconv.ParseUint(r.FormValue("seen"), 10, 64) // no number means that nothing has been seen
	ctx, cancel := context.WithTimeout(r.Context(), longestPoll)
	defer cancel()
	// The number is taken before the rest, so that a change in between is sent again and never missed.
	revision := s.revision.after(ctx, seen)

	st := state{
		Revision:  revision,
		Now:       s.opts.Now(),
		BotID:     fakeslack.BotUserID,
		Requests:  s.conversation(person, s.opts.Channels.Requests),
		Approvals: s.conversation(person, s.opts.Channels.Approvals),
		Audit:     s.conversation(person, s.opts.Channels.Audit),
		Direct:    s.conversation(person, person.DM),
		Home:      ifAny(person.Home()),
		Modal:     ifAny(person.Modal()),
		LMS:       s.lmsState(r.FormValue("lookups") == "true"),
	}
	st.Names, st.Members = s.directory()
	sendJSON(w, st)
}

func ifAny(view fakeslack.View, exists bool) *fakeslack.View {
	if !exists {
		return nil
	}
	return &view
}

// conversation shows a channel even to someone outside it, as the page tells the whole story at once.
func (s *Server) conversation(reader *fakeslack.Person, id string) conversation {
	messages := slices.DeleteFunc(s.opts.Slack.Messages(id), func(m fakeslack.Message) bool {
		return m.OnlyFor != "" && m.OnlyFor != reader.ID
	})
	newest := messages[max(0, len(messages)-shownMessages):]
	// The browser needs [], not null, for an empty channel.
	return conversation{ID: id, Messages: append([]fakeslack.Message{}, newest...)}
}

// directory returns the name for each ID that a message may mention, and the people whom a picker offers.
func (s *Server) directory() (names map[string]string, members []string) {
	names = map[string]string{}
	maps.Copy(names, s.opts.GroupNames)
	for _, c := range s.opts.Slack.Channels() {
		names[c.ID] = c.Name
	}
	for _, u := range s.opts.Slack.Users() {
		names[u.ID] = u.Name
		if u.Kind != fakeslack.Bot && !u.Deleted {
			members = append(members, u.ID)
		}
	}
	return names, members
}
