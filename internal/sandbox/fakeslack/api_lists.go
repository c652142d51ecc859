package fakeslack

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
)

type wireGroup struct {
	ID     string   `json:"id"`
	TeamID string   `json:"team_id"`
	Name   string   `json:"name"`
	Handle string   `json:"handle"`
	Users  []string `json:"users,omitzero"`
	Count  *int     `json:"user_count,omitempty"`
}

// NameGroup gives a user group its name, and the handle that follows @. Both are its ID until then.
func (s *Server) NameGroup(id, name, handle string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.groupNames[id] = wireGroup{Name: name, Handle: handle}
}

// usergroupsList has no pages, as Slack's has none.
func (s *Server) usergroupsList(c *call) (reply, *refusal) {
	groups := []wireGroup{}
	for _, id := range slices.Sorted(maps.Keys(s.groups)) {
		named := s.groupNames[id]
		group := wireGroup{ID: id, TeamID: TeamID, Name: cmp.Or(named.Name, id), Handle: cmp.Or(named.Handle, strings.ToLower(id))}
		if c.flag("include_users") {
			group.Users = append([]string{}, s.groups[id]...)
		}
		if c.flag("include_count") {
			group.Count = new(len(s.groups[id]))
		}
		if limit := s.quirks.ListedGroupUsers; limit > 0 {
			group.Users = group.Users[:min(limit, len(group.Users))]
		}
		groups = append(groups, group)
	}
	return reply{Groups: groups}, nil
}

// conversationsList filters each page after cutting it, as Slack does, so a page can be empty and not the last.
func (s *Server) conversationsList(c *call) (reply, *refusal) {
	scopes := map[string]string{"public_channel": "channels:read", "private_channel": "groups:read", "im": "im:read", "mpim": "mpim:read"}
	types := strings.Split(cmp.Or(c.args["types"], "public_channel"), ",")
	for _, name := range types {
		if scopes[name] == "" {
			return reply{}, violation("invalid_types", name)
		}
		if r := s.requireScope(scopes[name]); r != nil {
			return reply{}, r
		}
	}
	if limit, err := strconv.Atoi(cmp.Or(c.args["limit"], "100")); err != nil || limit < 0 || limit > 999 {
		return reply{}, violation("invalid_limit")
	}
	var visible []*conversation
	for _, id := range slices.Sorted(maps.Keys(s.channels)) {
		if channel, r := s.knownToBot(id); r == nil && slices.Contains(types, channel.listType()) {
			visible = append(visible, channel)
		}
	}
	visible, next, r := page(c, visible)
	channels := []wireChannel{}
	for _, channel := range visible {
		if !channel.Archived || !c.flag("exclude_archived") {
			channels = append(channels, channel.wire())
		}
	}
	return reply{Channels: channels, Metadata: next}, r
}

func (c *conversation) listType() string {
	switch {
	case c.direct:
		return "im"
	case c.Private:
		return "private_channel"
	}
	return "public_channel"
}

func (c *call) flag(name string) bool { return c.args[name] == "true" || c.args[name] == "1" }
