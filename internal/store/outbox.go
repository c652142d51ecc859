package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Message is an entry in the outbox, the table of messages that have yet to be sent to Slack. It is queued in the
// transaction that causes it, and removed once Slack has accepted it. It holds no text: package notify builds that
// from the stored state when it sends the message. Queue, Event and Kind together identify it.
type Message struct {
	// Queue is usually the ID of a channel or a person. The messages of a queue are sent one at a time, in the order of
	// their events. Its column is named lane.
	Queue string
	// Event is the number of the audit event that the message is about.
	Event int64
	Kind  string
	// Request is a request's ID, if the message concerns one.
	Request  string
	QueuedAt time.Time
	// Wait tells Post to hold the message back for so long, while the rest of its queue goes ahead. It is zero in a
	// message that has been loaded.
	Wait time.Duration
	// Tries counts how often Slack has refused it.
	Tries int
}

// Post adds a message to the outbox, and makes sure that its queue has a job. If the message is there already, it only
// gets m's Wait and Tries.
func (tx *Tx) Post(m Message) error {
	now := tx.store.now()
	var due time.Time // zero means at once
	if m.Wait > 0 {
		due = now.Add(m.Wait)
	}

	_, err := tx.NextMessage(tx.ctx, m.Queue, now)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	hasMessageDue := err == nil
	w := wakeUp{job: jobArgs{Messages, m.Queue}, at: request.AtOnce}
	if hasMessageDue {
		// The queue's job is either running or pausing after a failure. A new message must not cut that pause short.
		w.onlyIfMissing = true
	} else if m.Wait > 0 {
		w.at = due
	}
	tx.wake(w)

	return tx.exec(`INSERT INTO outbox (lane, event, kind, request, queued_at, due_at, refusals) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (lane, event, kind) DO UPDATE SET due_at = excluded.due_at, refusals = excluded.refusals`,
		m.Queue, m.Event, m.Kind, m.Request, millis(now), millis(due), m.Tries)
}

// endWaits makes every message due at once. Otherwise, setting the clock back by an hour would add an hour to each wait.
func (tx *Tx) endWaits() error { return tx.exec(`UPDATE outbox SET due_at = 0 WHERE due_at > 0`) }

const selectMessages = `SELECT lane, event, kind, request, queued_at, refusals FROM outbox WHERE lane = $1 `

func scanMessage(rows *sql.Rows, m *Message) error {
	var at int64
	err := rows.Scan(&m.Queue, &m.Event, &m.Kind, &m.Request, &at, &m.Tries)
	m.QueuedAt = fromMillis(at)
	return err
}

// NextMessage finds the oldest message of a queue that is due, or fails with ErrNotFound.
func (r Reader) NextMessage(ctx context.Context, queue string, now time.Time) (Message, error) {
	return first(ctx, r, scanMessage, selectMessages+`AND due_at <= $2 ORDER BY event, kind LIMIT 1`, queue, millis(now))
}

// Outbox lists the oldest messages of a queue, due or not.
func (r Reader) Outbox(ctx context.Context, queue string, limit int) ([]Message, error) {
	return all(ctx, r, scanMessage, selectMessages+`ORDER BY event, kind LIMIT $2`, queue, limit)
}

// Repeats lists m and the other messages of its queue, due or not, that have its kind and its request.
func (r Reader) Repeats(ctx context.Context, m Message) ([]Message, error) {
	return all(ctx, r, scanMessage, selectMessages+`AND kind = $2 AND request = $3`, m.Queue, m.Kind, m.Request)
}

// Delivered removes messages from a queue.
func (tx *Tx) Delivered(queue string, messages []Message) error {
	for _, m := range messages {
		if err := tx.exec(`DELETE FROM outbox WHERE lane = $1 AND event = $2 AND kind = $3`, queue, m.Event, m.Kind); err != nil {
			return err
		}
	}
	return nil
}
