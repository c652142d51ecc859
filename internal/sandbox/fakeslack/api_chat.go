package fakeslack

import (
	"encoding/json"
	"strings"
)

const (
	postBurst     = 5
	maxPostedText = 40000
	maxEditedText = 4000
	maxBlocksText = 12000
)

// content is what a message says.
type content struct {
	text      string
	literal   bool    // the text is not mrkdwn
	linkNames bool    // a bare @name in the text is a mention
	layout    *layout // nil when no blocks were given
	metadata  json.RawMessage
}

func (c content) hasBlocks() bool { return c.layout != nil && c.layout.count > 0 }

func (s *Server) readContent(c *call) (content, *refusal) {
	body := content{
		text:      c.args["text"],
		literal:   c.args["mrkdwn"] == "false",
		linkNames: c.flag("link_names") || c.args["parse"] == "full",
	}
	if text := s.faults.RefuseText; text != "" && strings.Contains(body.text+c.args["blocks"]+c.args["thread_ts"], text) {
		return body, refuse("access_denied")
	}
	if raw := c.args["attachments"]; raw != "" && raw != "[]" {
		return body, violation("invalid_attachments", "the stand-in has no legacy attachments; use blocks")
	}
	if raw := c.args["blocks"]; raw != "" {
		var r *refusal
		body.layout, r = s.readMessageBlocks(raw)
		if r != nil {
			return body, r
		}
	}
	if raw := c.args["metadata"]; raw != "" {
		var metadata struct {
			Type    string                     `json:"event_type"`
			Payload map[string]json.RawMessage `json:"event_payload"`
		}
		// The type and the payload go together. Having neither counts as no metadata, since slack-go
		// sends that to every response_url.
		err := json.Unmarshal([]byte(raw), &metadata)
		hasType, hasPayload := metadata.Type != "", metadata.Payload != nil
		if err != nil || hasType != hasPayload {
			return body, violation("invalid_metadata_format")
		}
		if metadata.Type != "" {
			body.metadata = json.RawMessage(raw)
		}
	}
	if body.text == "" && !body.hasBlocks() {
		return body, violation("no_text")
	}
	return body, nil
}

// postable finds a conversation by its ID, or a user's DM by theirs, and refuses if the bot may not post there.
func (s *Server) postable(id string) (*conversation, *refusal) {
	if a := s.users[id]; a != nil {
		id = a.dm.ID
	}
	c, r := s.knownToBot(id)
	switch {
	case r != nil:
		return nil, r
	case c.Archived:
		return nil, refuse("is_archived")
	case c.direct:
		return c, s.refusesDM(s.users[c.Members[0]])
	case !c.BotMember && !s.useScope("chat:write.public"):
		return nil, refuse("not_in_channel")
	}
	return c, nil
}

func (s *Server) refusesDM(a *account) *refusal {
	switch {
	case s.quirks.NoMessagesTab:
		return refuse("messages_tab_disabled")
	case a.Kind == Bot:
		return refuse("cannot_dm_bot")
	case a.Deleted, a.Kind == Outsider:
		return refuse("channel_not_found")
	}
	return nil
}

func (s *Server) postMessage(c *call) (reply, *refusal) {
	channel, r := s.postable(c.args["channel"])
	if r != nil {
		return reply{}, r
	}
	body, r := s.readContent(c)
	if r != nil {
		return reply{}, r
	}
	if r := s.rateLimit("post "+channel.ID, 1, postBurst); r != nil {
		return reply{}, r
	}
	if len(body.text) > maxPostedText {
		runes := []rune(body.text)
		body.text = string(runes[:min(len(runes), maxPostedText)])
	}
	m := s.post(channel, Message{ThreadTS: c.args["thread_ts"], Broadcast: c.args["reply_broadcast"] == "true"}, body)
	return reply{Channel: channel.ID, TS: m.TS, Message: m.wire()}, nil
}

func (s *Server) postEphemeral(c *call) (reply, *refusal) {
	channel, r := s.knownToBot(c.args["channel"])
	switch {
	case r != nil:
		return reply{}, r
	case channel.Archived:
		return reply{}, refuse("is_archived")
	case !channel.BotMember:
		return reply{}, refuse("not_in_channel")
	case !channel.members[c.args["user"]]:
		return reply{}, refuse("user_not_in_channel")
	}
	body, r := s.readContent(c)
	if r != nil {
		return reply{}, r
	}
	if length(body.text) > maxPostedText {
		return reply{}, violation("msg_too_long")
	}
	m := s.post(channel, Message{ThreadTS: c.args["thread_ts"], OnlyFor: c.args["user"]}, body)
	return reply{MessageTS: m.TS}, nil
}

// findMessage finds a message that the app can refer to, which an ephemeral one is not.
func (s *Server) findMessage(channelID, ts string) (*conversation, *Message, *refusal) {
	channel, r := s.knownToBot(channelID)
	if r != nil {
		return nil, nil, r
	}
	m := channel.byTS[ts]
	if m == nil || m.OnlyFor != "" {
		return nil, nil, refuse("message_not_found")
	}
	return channel, m, nil
}

func (s *Server) updateMessage(c *call) (reply, *refusal) {
	if s.users[c.args["channel"]] != nil {
		return reply{}, violation("channel_not_found", "a DM is updated by its own ID, not the user's")
	}
	channel, m, r := s.findMessage(c.args["channel"], c.args["ts"])
	if r != nil {
		return reply{}, r
	}
	if channel.Archived {
		return reply{}, refuse("is_inactive")
	}
	body, r := s.readContent(c)
	if r != nil {
		return reply{}, r
	}
	if length(body.text) > maxEditedText {
		return reply{}, violation("msg_too_long", "text is over 4000 characters")
	}
	if body.layout == nil && !s.quirks.UpdateDropsBlocks {
		body.layout = m.layout
	}
	s.edit(channel, m, body)
	return reply{Channel: channel.ID, TS: m.TS, Text: m.Fallback, Message: m.wire()}, nil
}

func (s *Server) getPermalink(c *call) (reply, *refusal) {
	channel, m, r := s.findMessage(c.args["channel"], c.args["message_ts"])
	if r != nil {
		return reply{}, r
	}
	return reply{Channel: channel.ID, Permalink: s.base + "/archives/" + channel.ID + "/p" + strings.ReplaceAll(m.TS, ".", "")}, nil
}
