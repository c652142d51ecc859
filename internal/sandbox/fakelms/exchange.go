package fakelms

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"time"
)

const (
	mask          = "********"
	keptExchanges = 100 // of changes, and as many again of look-ups
	keptBytes     = 8 << 10
)

// Exchange is one call and its reply. Tokens, secrets and passwords are masked, and long bodies cut.
type Exchange struct {
	Number   int // counts from 1
	Time     time.Time
	Method   string // "AddUser", "GetGroups" and so on, over either API; "Token" for the token endpoint
	Mutating bool   // creates, changes or enrols a user, as opposed to a look-up
	Status   int    // HTTP; 0 if the connection was dropped
	Failed   bool
	Outcome  string // a line for people; it gives the cause behind "Wrong parameters"
	Request  string
	Response string
}

// exchangeLog keeps changes apart from look-ups, so that a directory refresh cannot push an AddUser out.
type exchangeLog struct {
	count            int
	changes, lookups []Exchange
}

func (s *Server) record(c call, re reply) {
	e := Exchange{
		Time: s.now(), Method: c.method, Mutating: mutates(c.method),
		Status: re.status, Failed: re.failed, Outcome: re.outcome, Request: c.shown, Response: re.shown,
	}
	s.update(func() {
		s.log.count++
		e.Number = s.log.count
		kept := &s.log.lookups
		if e.Mutating {
			kept = &s.log.changes
		}
		*kept = append(*kept, e)
		if len(*kept) > keptExchanges {
			*kept = (*kept)[1:]
		}
	})
}

func mutates(method string) bool {
	return slices.Contains([]string{"AddUser", "ChangeUserStatus", "UpdateUserProfile", "RemoveUserFromGroups", "MoveUser", enrolMethod}, method)
}

// Exchanges returns the latest 100 changes and the latest 100 look-ups, oldest first.
func (s *Server) Exchanges() []Exchange {
	s.mu.Lock()
	all := slices.Concat(s.log.changes, s.log.lookups)
	s.mu.Unlock()
	slices.SortFunc(all, func(a, b Exchange) int { return cmp.Compare(a.Number, b.Number) })
	return all
}

// Calls counts the requests that arrived for a method, such as "AddUser" or "Token", whatever became of them.
func (s *Server) Calls(method string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.calls[method]
}

// RESTCalls counts the requests that arrived for any REST path.
func (s *Server) RESTCalls() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.restCalls
}

// showXML indents a well-formed document for reading, masks its secrets and cuts it at keptBytes.
func showXML(document []byte) string {
	var out strings.Builder
	decoder := xml.NewDecoder(bytes.NewReader(document))
	text := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
	depth, secretDepth, afterChild := 0, 0, false
	for out.Len() < keptBytes {
		token, err := decoder.RawToken()
		if err != nil {
			return strings.TrimSpace(out.String())
		}
		switch t := token.(type) {
		case xml.StartElement:
			out.WriteString("\n" + strings.Repeat("  ", depth) + "<" + prefixed(t.Name))
			for _, a := range t.Attr {
				if a.Name.Space != "xmlns" && a.Name.Local != "xmlns" {
					a.Value = mask
				}
				fmt.Fprintf(&out, " %s=%q", prefixed(a.Name), a.Value)
			}
			out.WriteString(">")
			depth++
			afterChild = false
			if secretDepth == 0 && isSecret(t.Name.Local) {
				secretDepth = depth
			}
		case xml.EndElement:
			if depth == secretDepth {
				secretDepth = 0
			}
			depth--
			if afterChild {
				out.WriteString("\n" + strings.Repeat("  ", depth))
			}
			out.WriteString("</" + prefixed(t.Name) + ">")
			afterChild = true
		case xml.CharData:
			switch {
			case len(bytes.TrimSpace(t)) == 0:
			case secretDepth > 0:
				out.WriteString(mask)
			default:
				out.WriteString(text.Replace(string(t)))
			}
		}
	}
	return strings.TrimSpace(strings.ToValidUTF8(out.String()[:keptBytes], "")) + "\n… (cut here)"
}

func isSecret(name string) bool {
	return slices.Contains([]string{"credentials", "token", "password"}, strings.ToLower(name))
}

func prefixed(n xml.Name) string {
	if n.Space == "" {
		return n.Local
	}
	return n.Space + ":" + n.Local
}
