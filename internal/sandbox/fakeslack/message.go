package fakeslack

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"
)

// Message is a snapshot of one of the app's messages.
type Message struct {
	Channel   string          `json:"channel"`
	TS        string          `json:"ts"`
	ThreadTS  string          `json:"thread_ts,omitempty"` // set on replies
	Broadcast bool            `json:"broadcast,omitempty"` // a reply that also shows in the channel
	OnlyFor   string          `json:"only_for,omitempty"`  // who sees it, if it is ephemeral
	Fallback  string          `json:"text"`                // the text argument, as sent
	Blocks    json.RawMessage `json:"blocks,omitempty"`
	Buttons   []Button        `json:"buttons,omitempty"`
	Files     []File          `json:"files,omitempty"`
	Metadata  json.RawMessage `json:"metadata,omitempty"`

	// Mentions has the user IDs, group IDs and broadcasts ("channel", "here", "everyone") that are
	// live in its mrkdwn and its fallback text now.
	Mentions []string `json:"mentions,omitempty"`
	// Notified has who was notified when it was posted: the channel's members whom it mentioned,
	// or a DM's reader. Edits and ephemeral messages notify nobody; following a thread is not modelled.
	Notified []string `json:"notified,omitempty"`

	Edited  bool      `json:"edited"`
	Posted  time.Time `json:"posted"`
	Updated time.Time `json:"updated"`
	Change  uint64    `json:"change"` // [Server.Changes] when it was last posted or edited

	plain  string
	layout *layout
}

// Text is what a person reads: a line for each text in its blocks, or else its fallback text.
// Entities are decoded, mentions read @Name and links show their labels; * and _ stay. Buttons are left out.
func (m Message) Text() string { return m.plain }

// ButtonTexts lists its buttons' texts in order.
func (m Message) ButtonTexts() []string { return buttonTexts(m.Buttons) }

func buttonTexts(buttons []Button) []string {
	var texts []string
	for _, b := range buttons {
		texts = append(texts, b.Text)
	}
	return texts
}

type wireMessage struct {
	Type     string          `json:"type"`
	User     string          `json:"user"`
	BotID    string          `json:"bot_id"`
	AppID    string          `json:"app_id"`
	TS       string          `json:"ts"`
	ThreadTS string          `json:"thread_ts,omitempty"`
	Text     string          `json:"text"`
	Blocks   json.RawMessage `json:"blocks,omitempty"`
	Metadata json.RawMessage `json:"metadata,omitempty"`
}

func (m Message) wire() *wireMessage {
	return &wireMessage{
		Type:     "message",
		User:     BotUserID,
		BotID:    botID,
		AppID:    AppID,
		TS:       m.TS,
		ThreadTS: m.ThreadTS,
		Text:     m.Fallback,
		Blocks:   m.Blocks,
		Metadata: m.Metadata,
	}
}

// visibleTo is false if the message is an ephemeral one for someone else.
func (m Message) visibleTo(userID string) bool { return m.OnlyFor == "" || m.OnlyFor == userID }

// revision is an entry in a conversation's log of posts and edits.
type revision struct {
	change  uint64
	message *Message
}

// isCurrent reports whether a revision's message has been neither edited nor deleted since.
func (c *conversation) isCurrent(r revision) bool {
	return r.change == r.message.Change && c.byTS[r.message.TS] != nil
}

func (s *Server) post(c *conversation, m Message, body content) *Message {
	m.Channel = c.ID
	m.TS = s.newTS()
	m.Posted = time.Now()
	// Slack posts to the channel when the thread is unknown, and has no threads within threads.
	if parent := c.byTS[m.ThreadTS]; parent == nil {
		m.ThreadTS = ""
	} else if parent.ThreadTS != "" {
		m.ThreadTS = parent.ThreadTS
	}
	s.write(c, &m, body)
	c.messages = append(c.messages, &m)
	c.byTS[m.TS] = &m
	if m.ThreadTS != "" {
		c.replies[m.ThreadTS] = append(c.replies[m.ThreadTS], &m)
	}
	if m.OnlyFor == "" {
		m.Notified = s.audience(c, m.Mentions)
	}
	for _, id := range m.Notified {
		s.users[id].notified = append(s.users[id].notified, &m)
	}
	return &m
}

func (s *Server) edit(c *conversation, m *Message, body content) {
	m.Edited = true
	s.write(c, m, body)
}

// write gives a new or edited message its content, and logs the revision.
func (s *Server) write(c *conversation, m *Message, body content) {
	m.Fallback = body.text
	m.plain = body.text
	m.layout, m.Blocks, m.Buttons = nil, nil, nil
	var markup []Text
	if !body.literal {
		m.plain = s.render(body.text)
		markup = append(markup, Text{Text: body.text, Verbatim: !body.linkNames})
	}
	if body.hasBlocks() {
		m.layout = body.layout
		m.plain = body.layout.plain
		m.Blocks = body.layout.raw
		m.Buttons = body.layout.buttons
		markup = append(markup, body.layout.markup...)
	}
	if body.metadata != nil {
		m.Metadata = body.metadata
	}
	s.changed(&c.wake)
	m.Mentions = s.mentions(markup)
	m.Updated = time.Now()
	m.Change = s.changes
	c.history = append(c.history, revision{change: m.Change, message: m})
}

func (s *Server) remove(c *conversation, m *Message) {
	same := func(other *Message) bool { return other == m }
	c.messages = slices.DeleteFunc(c.messages, same)
	c.replies[m.ThreadTS] = slices.DeleteFunc(c.replies[m.ThreadTS], same)
	delete(c.byTS, m.TS)
	s.changed(&c.wake)
}

// DeleteMessage takes one of the app's messages away, as a workspace's admin can. The app is not told.
func (s *Server) DeleteMessage(m Message) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.channels[m.Channel]
	if c == nil || c.byTS[m.TS] == nil {
		return fmt.Errorf("message %s: %w", m.TS, ErrNotFound)
	}
	s.remove(c, c.byTS[m.TS])
	return nil
}

// since lists the messages that were posted or edited after a change, in the order of their last changes.
func (c *conversation) since(change uint64) []*Message {
	var messages []*Message
	first := sort.Search(len(c.history), func(i int) bool { return c.history[i].change > change })
	for _, r := range c.history[first:] {
		if c.isCurrent(r) {
			messages = append(messages, r.message)
		}
	}
	return messages
}

// snapshots copies what pick selects from a conversation, as far as the reader may see it. A nil reader sees all.
func (s *Server) snapshots(reader *account, channel string, pick func(*conversation) []*Message) []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.channels[channel]
	if c == nil {
		return nil
	}
	if reader != nil && !c.readableBy(reader) {
		return nil
	}
	var messages []Message
	for _, m := range pick(c) {
		if reader == nil || m.visibleTo(reader.ID) {
			messages = append(messages, *m)
		}
	}
	return messages
}

// Messages lists all that a channel or DM holds, oldest first, with replies and everyone's ephemeral messages.
func (s *Server) Messages(channel string) []Message {
	return s.snapshots(nil, channel, func(c *conversation) []*Message { return c.messages })
}

// MessagesSince lists only those posted or edited after a value of [Server.Changes] or
// [Message.Change], in the order of their last changes. Its cost is that of what it returns.
func (s *Server) MessagesSince(channel string, change uint64) []Message {
	return s.snapshots(nil, channel, func(c *conversation) []*Message { return c.since(change) })
}

// Messages lists what the person sees in a channel or in [Person.DM], oldest first, with replies
// and their own ephemeral messages. It is empty where they may not read.
func (p *Person) Messages(channel string) []Message {
	return p.server.snapshots(p.account, channel, func(c *conversation) []*Message { return c.messages })
}

// Thread lists the replies to a message that the person sees, oldest first.
func (p *Person) Thread(channel, ts string) []Message {
	return p.server.snapshots(p.account, channel, func(c *conversation) []*Message { return c.replies[ts] })
}

// Message gives one message as it is now, if the person can see it.
func (p *Person) Message(channel, ts string) (Message, bool) {
	found := p.server.snapshots(p.account, channel, func(c *conversation) []*Message {
		if m := c.byTS[ts]; m != nil {
			return []*Message{m}
		}
		return nil
	})
	if len(found) == 0 {
		return Message{}, false
	}
	return found[0], true
}

// Notifications lists the messages that notified the person, oldest first, as they are now.
func (p *Person) Notifications() []Message {
	p.server.mu.Lock()
	defer p.server.mu.Unlock()
	var messages []Message
	for _, m := range p.account.notified {
		messages = append(messages, *m)
	}
	return messages
}

// WaitMessage waits until the person sees a message in the channel whose Text has all of the texts.
// Of several, it gives the last to have changed.
func (p *Person) WaitMessage(ctx context.Context, channel string, texts ...string) (Message, error) {
	p.server.mu.Lock()
	c := p.server.channels[channel]
	p.server.mu.Unlock()
	if c == nil {
		return Message{}, fmt.Errorf("channel %q: %w", channel, ErrNotFound)
	}
	var (
		found Message
		seen  uint64 // revisions up to this change have been looked at
		last  string // the latest message that did not match, for the error
	)
	err := p.server.waitOn(ctx, &c.wake, func() bool {
		p.server.mu.Lock()
		defer p.server.mu.Unlock()
		if !c.readableBy(p.account) {
			return false
		}
		newest := true
		for _, r := range slices.Backward(c.history) {
			m := r.message
			if r.change <= seen {
				break
			}
			if !c.isCurrent(r) || !m.visibleTo(p.ID) {
				continue
			}
			if containsAll(m.plain, texts) {
				found = *m
				return true
			}
			if newest {
				last = m.plain
				newest = false
			}
		}
		seen = p.server.changes
		return false
	})
	if err != nil {
		return Message{}, fmt.Errorf("waiting for a message with %q in %s, where the latest says %q: %w", texts, channel, last, err)
	}
	return found, nil
}

func containsAll(text string, parts []string) bool {
	for _, part := range parts {
		if !strings.Contains(text, part) {
			return false
		}
	}
	return true
}
