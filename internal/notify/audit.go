package notify

import (
	"context"
	"slices"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// maxAuditEvents is how many events are offered to one message.
const maxAuditEvents = 48

// isRoutine reports whether an event decides and changes nothing, so that it goes in its request's thread.
func isRoutine(t request.EventType) bool {
	return slices.Contains([]request.EventType{
		request.EventReminded, request.EventDelayed, request.EventEndWarned, request.EventPasswordGone,
	}, t)
}

// sendAudit posts as many of the queue's events as go in one message, and returns that part of it.
func (c *Sender) sendAudit(ctx context.Context, pending []store.Message) (served []store.Message, err error) {
	if err := c.checkChannel(ctx, c.AuditChannel, recently); err != nil {
		return nil, err
	}
	if pending[0].Tries > 0 {
		pending = pending[:1] // to find the event that Slack objects to
	}
	requests := map[int64]request.Detail{}
	events, thread, err := c.auditEvents(ctx, pending, requests)
	if err != nil {
		return nil, err
	}
	message, shown := modals.AuditOf(requests, events)
	if pending[0].Tries >= maxTries-1 {
		message = modals.Text("Slack would not take the text of event " + events[0].Anchor() + ". registrar audit export has it.")
	}
	message.ThreadTimestamp = thread
	at, err := c.post(ctx, c.AuditChannel, message)
	if err != nil {
		return nil, err
	}
	return pending[:shown], c.noteThreads(ctx, pending[:shown], events, at)
}

// auditEvents loads the events of the first messages that go to one place: the channel itself, or one thread.
// It adds their requests to requests.
func (c *Sender) auditEvents(ctx context.Context, pending []store.Message, requests map[int64]request.Detail) (events []audit.Event, thread string, err error) {
	for i, m := range pending {
		e, err := c.Store.Event(ctx, m.Event)
		if err != nil {
			return nil, "", err
		}
		own, err := c.auditThread(ctx, m, request.EventType(e.Type))
		if err != nil || i > 0 && own != thread {
			return events, thread, err
		}
		if _, loaded := requests[e.Request]; !loaded && m.Request != "" {
			if requests[e.Request], err = c.detail(ctx, m.Request); err != nil {
				return nil, "", err
			}
		}
		events, thread = append(events, e), own
	}
	return events, thread, nil
}

// auditThread is the thread for an event, or "" for the channel itself.
func (c *Sender) auditThread(ctx context.Context, m store.Message, t request.EventType) (string, error) {
	if !isRoutine(t) {
		return "", nil
	}
	at, err := c.place(ctx, m.Request, kindAudit)
	if at.Channel != c.AuditChannel {
		return "", err
	}
	return at.TS, err
}

// noteThreads records a message as the thread of each request whose opening it tells of.
func (c *Sender) noteThreads(ctx context.Context, served []store.Message, events []audit.Event, at store.Place) error {
	var opened []string
	for i, m := range served {
		if m.Request != "" && events[i].Type == string(request.EventRequested) {
			opened = append(opened, m.Request)
		}
	}
	if len(opened) == 0 {
		return nil
	}
	return c.record(ctx, func(tx *store.Tx) (err error) {
		for i := 0; i < len(opened) && err == nil; i++ {
			err = tx.SetPlace(opened[i], kindAudit, at)
		}
		return err
	})
}
