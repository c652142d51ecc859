package modals

import (
	"fmt"
	"strings"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

// AuditOf is Audit with the events' requests, by number, from which each entry says what was asked for whom.
func AuditOf(requests map[int64]request.Detail, events []audit.Event) (m slack.Msg, shown int) {
	const maxEntries, maxSize = 24, 9000
	var body blocks
	var first auditEntry
	for size := 0; shown < len(events) && len(body) < 2*maxEntries; {
		entry := nextEntry(requests, events[shown:])
		if size += entry.size(); shown == 0 {
			first = entry
		} else if size > maxSize {
			break
		}
		body, shown = append(body, entry.blocks()...), shown+len(entry.events)
	}
	preview := dotted(first.subject(), first.cited(), first.lines()[0])
	return message(inert(preview)+" (up to "+events[shown-1].Anchor()+")", body), shown
}

// auditEntry is events that came together, of one request and about one person.
type auditEntry struct {
	events []audit.Event
	// of is their request. Its Request is nil if they have none.
	of request.Detail
}

func nextEntry(requests map[int64]request.Detail, events []audit.Event) auditEntry {
	const maxEvents = 5
	first, n := &events[0], 1
	of := requests[first.Request]
	for ; n < min(len(events), maxEvents); n++ {
		e := &events[n]
		samePerson := e.Request != 0 && e.Request == first.Request && (e.Row == first.Row || of.Request != nil && !of.SeveralRows())
		if !samePerson || e.At().Sub(first.At()) > time.Minute {
			break
		}
	}
	return auditEntry{events[:n], of}
}

// subject says whom the events are about, and with which role.
func (entry auditEntry) subject() string {
	e, d := &entry.events[0], entry.of
	text := person(e.Name, e.Login, e.Department, e.Role)
	switch {
	case d.Request == nil:
	case !d.SeveralRows():
		it := &d.Items[0]
		department, role := placeOf(it)
		text = person(it.Name(), it.Login, department, role)
	case e.Row == 0:
		text = who(d) + " · " + counts(d.Summary.Roles)
	}
	return clip(text, 600)
}

// cited names the request and what it asks for, unless the subject has said that.
func (entry auditEntry) cited() string {
	e, d := &entry.events[0], entry.of
	switch {
	case e.Request == 0:
		return ""
	case d.Request == nil || d.SeveralRows() && e.Row == 0:
		return fmt.Sprintf("Request #%d", e.Request)
	}
	return fmt.Sprintf("Request #%d, %s", e.Request, askedFor(d))
}

func (entry auditEntry) repeats(i int) bool {
	return i > 0 && repeats(&entry.events[i-1], &entry.events[i])
}

func (entry auditEntry) lines() (lines []string) {
	for i := range entry.events {
		if !entry.repeats(i) {
			lines = append(lines, told(&entry.events[i]))
		}
	}
	return lines
}

// anchors is the small print.
func (entry auditEntry) anchors() string {
	parts := make([]string, len(entry.events))
	for i := range entry.events {
		e := &entry.events[i]
		if parts[i] = anchorOf(e); entry.repeats(i) {
			parts[i] += " (" + what(e) + ")"
		}
	}
	return strings.Join(parts, " · ")
}

func (entry auditEntry) size() int {
	const stamp = 80
	return request.Length(entry.subject()+entry.cited()+strings.Join(entry.lines(), "\n")+entry.anchors()) + stamp
}

func (entry auditEntry) blocks() blocks {
	text := new(richText).line(bold(entry.subject())).line(words(entry.cited()))
	for _, line := range entry.lines() {
		text.line(words(line))
	}
	return append(text.blocks(), small(when(entry.events[0].At()), plain(entry.anchors(), maxText)))
}
