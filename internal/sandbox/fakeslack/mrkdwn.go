package fakeslack

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

var (
	bracketed   = regexp.MustCompile(`<[^<>\s][^<>]*>`)
	bareMention = regexp.MustCompile(`(?:^|[\s(*_~])@([\pL\pN](?:[\pL\pN._-]*[\pL\pN])?)`)
	word        = regexp.MustCompile(`\S+`)
	escaper     = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
	unescaper   = strings.NewReplacer("&amp;", "&", "&lt;", "<", "&gt;", ">")
)

// render turns mrkdwn into what a person reads, leaving the styling characters in place.
func (s *Server) render(markup string) string {
	return unescaper.Replace(bracketed.ReplaceAllStringFunc(markup, s.renderBracketed))
}

// renderBracketed renders one mention or link, such as <@U123> or <https://example.com|label>.
func (s *Server) renderBracketed(token string) string {
	target, label, _ := strings.Cut(token[1:len(token)-1], "|")
	switch {
	case strings.HasPrefix(target, "@"):
		if a := s.users[target[1:]]; a != nil {
			return "@" + escaper.Replace(a.Name)
		}
	case strings.HasPrefix(target, "#"):
		if c := s.channels[target[1:]]; c != nil {
			return "#" + escaper.Replace(c.Name)
		}
	case strings.HasPrefix(target, "!"):
		return cmp.Or(label, "@"+strings.TrimPrefix(target[1:], "subteam^"))
	}
	return cmp.Or(label, target)
}

func isBroadcast(name string) bool { return name == "channel" || name == "here" || name == "everyone" }

// mentions lists the user IDs, group IDs and broadcasts that are live in the texts.
func (s *Server) mentions(texts []Text) []string {
	var found []string
	for _, t := range texts {
		for _, token := range bracketed.FindAllString(t.Text, -1) {
			target, _, _ := strings.Cut(token[1:len(token)-1], "|")
			if id, ok := strings.CutPrefix(target, "@"); ok {
				found = append(found, id)
			} else if id, ok := strings.CutPrefix(target, "!subteam^"); ok {
				found = append(found, id)
			} else if name, ok := strings.CutPrefix(target, "!"); ok && isBroadcast(name) {
				found = append(found, name)
			}
		}
		if t.Verbatim {
			continue
		}
		for _, match := range bareMention.FindAllStringSubmatch(t.Text, -1) {
			if isBroadcast(match[1]) {
				found = append(found, match[1])
			} else if a := s.byHandle[match[1]]; a != nil {
				found = append(found, a.ID)
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// audience lists who is notified of a new message. A mention notifies only active members of the conversation.
func (s *Server) audience(c *conversation, mentions []string) []string {
	var ids []string
	if c.direct {
		ids = append(ids, c.Members...)
	}
	for _, mention := range mentions {
		if isBroadcast(mention) {
			ids = append(ids, c.Members...)
		}
		// A mention may be of a user or of a group. Whatever is not a member's ID is dropped below.
		ids = append(ids, mention)
		ids = append(ids, s.groups[mention]...)
	}
	ids = slices.DeleteFunc(ids, func(id string) bool { return !c.members[id] || s.users[id] == nil || s.users[id].Deleted })
	slices.Sort(ids)
	return slices.Compact(ids)
}

// escapeCommand does to a command's text what Slack does when the manifest sets should_escape.
func (s *Server) escapeCommand(typed string) string {
	return word.ReplaceAllStringFunc(typed, func(w string) string {
		escaped := escaper.Replace(w)
		switch {
		case w[0] == '@':
			if a := cmp.Or(s.byHandle[w[1:]], s.users[w[1:]]); a != nil {
				return "<@" + a.ID + "|" + escaper.Replace(a.Handle) + ">"
			}
		case w[0] == '#':
			for _, c := range s.channels {
				if !c.direct && c.Name == w[1:] {
					return "<#" + c.ID + "|" + escaped[1:] + ">"
				}
			}
		case strings.HasPrefix(w, "https://"), strings.HasPrefix(w, "http://"):
			return "<" + escaped + ">"
		case isEmail(w):
			return "<mailto:" + escaped + "|" + escaped + ">"
		}
		return escaped
	})
}
