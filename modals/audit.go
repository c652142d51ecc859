package modals

import (
	"fmt"
	"strings"
	"time"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

// AuditOf draws one message for the audit channel. It shows as many of events as fit, starting with the first,
// and returns how many that is. events must not be empty. requests holds the events' requests by number, so that
// each entry can say what was asked for whom.
func AuditOf(requests map[int64]request.Detail, events []audit.Event) (m slack.Msg, shown int) {
	const maxEntries, blocksPerEntry, maxSize = 24, 2, 9000
	var body blocks
	var first auditEntry
	size := 0
	for shown < len(events) && len(body) < maxEntries*blocksPerEntry {
		entry := nextEntry(requests, events[shown:])
		size += entry.size()
		if shown == 0 {
			first = entry // The first entry is shown whatever its size.
		} else if size > maxSize {
			break
		}
		body = append(body, entry.blocks()...)
		shown += len(entry.events)
	}
	preview := joinWithDots(first.subject(), first.requestLine(), first.lines()[0])
	return message(safeFallback(preview)+" (up to "+events[shown-1].Anchor()+")", body), shown
}

// auditEntry is a run of events that the audit channel shows under one heading, because they happened within a minute,
// in one request, and to one person.
//
// An event's Request is 0 if it belongs to no request, and its Row is 0 if it is about no one row.
type auditEntry struct {
	events []audit.Event
	// detail is the events' request. Its Request is nil if they have none.
	detail request.Detail
}

// nextEntry groups the first of events with those after it that belong in the same entry.
func nextEntry(requests map[int64]request.Detail, events []audit.Event) auditEntry {
	const maxEvents = 5
	first := &events[0]
	detail := requests[first.Request]
	n := 1
	for n < min(len(events), maxEvents) && belongTogether(first, &events[n], detail) {
		n++
	}
	return auditEntry{events: events[:n], detail: detail}
}

// belongTogether reports whether e can share an entry with first, whose request is d.
func belongTogether(first, e *audit.Event, d request.Detail) bool {
	sameRequest := e.Request != 0 && e.Request == first.Request
	hasOneAccount := d.Request != nil && !d.SeveralRows()
	samePerson := e.Row == first.Row || hasOneAccount
	return sameRequest && samePerson && e.At().Sub(first.At()) <= time.Minute
}

// subject says whom the events are about, and with which role.
func (entry auditEntry) subject() string {
	e, d := &entry.events[0], entry.detail
	text := person(e.Name, e.Login, e.Department, e.Role)
	switch {
	case d.Request == nil:
		// The event's own fields are all that is known.
	case !d.SeveralRows():
		it := &d.Items[0]
		department, role := departmentAndRole(it)
		text = person(it.Name(), it.Login, department, role)
	case e.Row == 0:
		text = subjectName(d) + " · " + counts(d.Summary.Roles)
	}
	return clip(text, 600)
}

// requestLine names the events' request and what it asks for. For an event about a whole file it gives only the
// number, because subject has said the rest.
func (entry auditEntry) requestLine() string {
	e, d := &entry.events[0], entry.detail
	if e.Request == 0 {
		return ""
	}
	aboutWholeFile := d.Request != nil && d.SeveralRows() && e.Row == 0
	if d.Request == nil || aboutWholeFile {
		return fmt.Sprintf("Request #%d", e.Request)
	}
	return fmt.Sprintf("Request #%d, %s", e.Request, askedFor(d))
}

// repeats reports whether event i only repeats the one before it. Such an event appears only in the small print.
func (entry auditEntry) repeats(i int) bool {
	return i > 0 && repeats(&entry.events[i-1], &entry.events[i])
}

func (entry auditEntry) lines() (lines []string) {
	for i := range entry.events {
		if !entry.repeats(i) {
			lines = append(lines, eventLine(&entry.events[i]))
		}
	}
	return lines
}

// anchors is the entry's small print. It gives each event's anchor, by which it can be found in the audit export.
func (entry auditEntry) anchors() string {
	parts := make([]string, len(entry.events))
	for i := range entry.events {
		e := &entry.events[i]
		parts[i] = anchorOf(e)
		if entry.repeats(i) {
			parts[i] += " (" + eventName(e) + ")"
		}
	}
	return strings.Join(parts, " · ")
}

// size estimates how many characters the entry adds to a message.
func (entry auditEntry) size() int {
	const timestamp = 80
	text := entry.subject() + entry.requestLine() + strings.Join(entry.lines(), "\n") + entry.anchors()
	return request.Length(text) + timestamp
}

func (entry auditEntry) blocks() blocks {
	text := new(richText).line(bold(entry.subject())).line(words(entry.requestLine()))
	for _, line := range entry.lines() {
		text.line(words(line))
	}
	return append(text.blocks(), small(when(entry.events[0].At()), markup(entry.anchors())))
}
