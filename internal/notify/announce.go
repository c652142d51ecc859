// Package notify decides who is told about each event, and delivers those messages to Slack.
//
// It works in two steps. Inside the transaction that makes a change, Announcer stores the event and adds the
// messages that it calls for to the outbox; plan.go has the rules. Later a job calls Sender.Deliver, which sends them.
// A message in the outbox holds no text, only its kind, its event and its request. The text is built from the
// database when the message is sent, so a message that was delayed still shows the present state.
//
// A request has up to three messages that are posted once and then edited: the card, on which the approvers decide;
// the route card, which is the same for a department's own channel (its route); and the requester's status.
//
// The package knows nothing of SOAP or SQL.
package notify

import (
	"log/slog"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Announcer implements workflow.Announcer. It only writes to the caller's transaction and never calls Slack, so a
// change, its audit event and its messages are committed together or not at all.
type Announcer struct{ Log *slog.Logger }

// Announce appends e to the audit chain and queues the messages that follow from it. r is nil for an event that
// belongs to no request.
func (a Announcer) Announce(tx *store.Tx, r *request.Request, e request.Event) error {
	_, err := a.announce(tx, r, e)
	return err
}

// announce is Announce that also returns the event's number, for callers that queue further messages about it.
func (a Announcer) announce(tx *store.Tx, r *request.Request, e request.Event) (number int64, err error) {
	event := audit.Describe(r, e)
	if err := tx.Append(&event, e.At); err != nil {
		return 0, err
	}
	tx.OnCommit(func() {
		a.Log.Info(event.Type, "request", event.Request, "event", event.Number, "by", event.ActorID, "outcome", event.Outcome)
	})
	if e.FoundNoAccount {
		return event.Number, countFailedLookUp(tx, e)
	}
	for _, m := range plan(r, e) {
		m.Event = event.Number
		if r != nil {
			m.Request = r.ID
		}
		if err := tx.Post(m); err != nil {
			return 0, err
		}
	}
	return event.Number, nil
}

// announceTo is Announce that also queues a copy of direct, about the same event, for each of people.
func (a Announcer) announceTo(tx *store.Tx, r *request.Request, e request.Event, direct store.Message, people []string) error {
	number, err := a.announce(tx, r, e)
	if err != nil {
		return err
	}
	direct.Event = number
	for _, person := range people {
		direct.Queue = person
		if err := tx.Post(direct); err != nil {
			return err
		}
	}
	return nil
}
