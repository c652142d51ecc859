package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// Message is something that Slack is owed. It holds no text: that is drawn from stored state when it is sent.
type Message struct {
	// Queue is a channel or a person. A lane's messages go out one at a time, in the order of their events.
	Queue string
	Event int64
	Kind  string
	// Request is a request's ID, if the message concerns one.
	Request  string
	QueuedAt time.Time
	// Wait keeps it back for so long after Post, while the rest of its lane goes on. It is not read back.
	Wait time.Duration
	// Tries counts Slack's refusals.
	Tries int
}

// Post queues a message, or gives one that is queued a new Wait and Tries.
func (tx *Tx) Post(m Message) error {
	now := tx.store.now()
	var due time.Time
	wake := wakeUp{job: jobArgs{Messages, m.Queue}, at: request.AtOnce}
	switch _, err := tx.NextMessage(tx.ctx, m.Queue, now); {
	case err == nil:
		wake.patient = true // the lane's job is at work, or is waiting for Slack and keeps its pause
	case !errors.Is(err, ErrNotFound):
		return err
	case m.Wait > 0:
		wake.at = now.Add(m.Wait)
	}
	if m.Wait > 0 {
		due = now.Add(m.Wait)
	}
	tx.wake(wake)
	return tx.exec(`INSERT INTO outbox (lane, event, kind, request, queued_at, due_at, refusals) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (lane, event, kind) DO UPDATE SET due_at = excluded.due_at, refusals = excluded.refusals`,
		m.Queue, m.Event, m.Kind, m.Request, millis(now), millis(due), m.Tries)
}

// endWaits makes every message due, so that no wait outlasts its own length when the clock is set.
func (tx *Tx) endWaits() error { return tx.exec(`UPDATE outbox SET due_at = 0 WHERE due_at > 0`) }

const selectMessages = `SELECT lane, event, kind, request, queued_at, refusals FROM outbox WHERE lane = $1 `

func scanMessage(rows *sql.Rows, m *Message) error {
	var at int64
	err := rows.Scan(&m.Queue, &m.Event, &m.Kind, &m.Request, &at, &m.Tries)
	m.QueuedAt = instant(at)
	return err
}

// NextMessage finds the oldest message of a lane that is due, or fails with ErrNotFound.
func (r Reader) NextMessage(ctx context.Context, lane string, now time.Time) (Message, error) {
	return first(ctx, r, scanMessage, selectMessages+`AND due_at <= $2 ORDER BY event, kind LIMIT 1`, lane, millis(now))
}

// Outbox lists the oldest messages of a lane, due or not.
func (r Reader) Outbox(ctx context.Context, lane string, limit int) ([]Message, error) {
	return all(ctx, r, scanMessage, selectMessages+`ORDER BY event, kind LIMIT $2`, lane, limit)
}

// Repeats lists m and the other messages of its lane, due or not, that have its kind and its request.
func (r Reader) Repeats(ctx context.Context, m Message) ([]Message, error) {
	return all(ctx, r, scanMessage, selectMessages+`AND kind = $2 AND request = $3`, m.Queue, m.Kind, m.Request)
}

// Delivered removes messages from a lane.
func (tx *Tx) Delivered(lane string, messages []Message) error {
	for _, m := range messages {
		if err := tx.exec(`DELETE FROM outbox WHERE lane = $1 AND event = $2 AND kind = $3`, lane, m.Event, m.Kind); err != nil {
			return err
		}
	}
	return nil
}

// Place is where a message stands in Slack.
type Place struct{ Channel, TS string }

// Place finds a request's message of one kind. It fails with ErrNotFound until that has been posted.
func (r Reader) Place(ctx context.Context, requestID, kind string) (Place, error) {
	return first(ctx, r, func(rows *sql.Rows, p *Place) error { return rows.Scan(&p.Channel, &p.TS) },
		`SELECT channel, ts FROM places WHERE request = $1 AND kind = $2`, requestID, kind)
}

// SetPlace records where a request's message of one kind was posted.
func (tx *Tx) SetPlace(requestID, kind string, p Place) error {
	return tx.exec(`INSERT INTO places (request, kind, channel, ts) VALUES ($1, $2, $3, $4)
		ON CONFLICT (request, kind) DO UPDATE SET channel = excluded.channel, ts = excluded.ts`, requestID, kind, p.Channel, p.TS)
}
