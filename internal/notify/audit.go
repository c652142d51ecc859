package notify

import (
	"context"
	"slices"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// maxAuditEvents is the most events that are loaded for one audit message. Fewer may fit in it.
const maxAuditEvents = 48

// isRoutine reports whether an event neither decides nor changes anything. Such an event is posted in the thread of
// its request's first audit message, to keep the channel readable.
func isRoutine(t request.EventType) bool {
	return slices.Contains([]request.EventType{
		request.EventReminded, request.EventDelayed, request.EventEndWarned, request.EventPasswordGone,
	}, t)
}

// sendAudit posts one message in the audit channel, with as many of the pending events as fit, oldest first.
// It returns the part of pending that was sent.
func (s *Sender) sendAudit(ctx context.Context, pending []store.Message) (sent []store.Message, err error) {
	if err := s.checkChannel(ctx, s.AuditChannel, recently); err != nil {
		return nil, err
	}
	tries := pending[0].Tries
	if tries > 0 {
		// After a failure the first event is sent alone, to learn whether it is the one that Slack objects to.
		pending = pending[:1]
	}
	group, err := s.loadAuditGroup(ctx, pending)
	if err != nil {
		return nil, err
	}
	content, shown := modals.AuditOf(group.requests, group.events)
	// The last try sends a fixed text, so that one event which Slack will not take cannot hold up the channel.
	if tries >= maxTries-1 {
		content = modals.Text("Slack would not take the text of event " + group.events[0].Anchor() + ". registrar audit export has it.")
	}
	content.ThreadTimestamp = group.thread
	at, err := s.post(ctx, s.AuditChannel, content)
	if err != nil {
		return nil, err
	}
	sent = pending[:shown]
	return sent, s.recordThreads(ctx, sent, group.events, at)
}

// auditGroup is a run of events that can share a message, because they all go to the same place.
type auditGroup struct {
	events []audit.Event
	// requests holds the events' requests, by number.
	requests map[int64]request.Detail
	// thread is the thread that they go in, or "" for the channel itself.
	thread string
}

// loadAuditGroup loads the events of pending, and stops before the first that goes to a different place.
func (s *Sender) loadAuditGroup(ctx context.Context, pending []store.Message) (auditGroup, error) {
	group := auditGroup{requests: map[int64]request.Detail{}}
	for i, m := range pending {
		event, err := s.Store.Event(ctx, m.Event)
		if err != nil {
			return auditGroup{}, err
		}
		thread, err := s.auditThread(ctx, m, request.EventType(event.Type))
		if err != nil {
			return auditGroup{}, err
		}
		if i > 0 && thread != group.thread {
			break
		}
		_, loaded := group.requests[event.Request]
		if m.Request != "" && !loaded {
			group.requests[event.Request], err = s.detail(ctx, m.Request)
			if err != nil {
				return auditGroup{}, err
			}
		}
		group.events = append(group.events, event)
		group.thread = thread
	}
	return group, nil
}

// auditThread returns the thread that an event goes in, or "" for the channel itself.
func (s *Sender) auditThread(ctx context.Context, m store.Message, t request.EventType) (string, error) {
	if !isRoutine(t) {
		return "", nil
	}
	at, err := s.place(ctx, m.Request, kindAudit)
	if err != nil {
		return "", err
	}
	if at.Channel != s.AuditChannel {
		return "", nil // the request has no audit message yet, or has it in a former audit channel
	}
	return at.TS, nil
}

// recordThreads finds the requests whose first event is in the audit message just posted at a place, and stores that
// message as the thread for their routine events. events[i] is the event of sent[i].
func (s *Sender) recordThreads(ctx context.Context, sent []store.Message, events []audit.Event, at store.Place) error {
	var newRequests []string
	for i, m := range sent {
		if m.Request != "" && events[i].Type == string(request.EventRequested) {
			newRequests = append(newRequests, m.Request)
		}
	}
	if len(newRequests) == 0 {
		return nil
	}
	return s.record(ctx, func(tx *store.Tx) error {
		for _, id := range newRequests {
			if err := tx.SetPlace(id, kindAudit, at); err != nil {
				return err
			}
		}
		return nil
	})
}
