package store

import (
	"context"
	"database/sql"
)

// Place is where a message was posted in Slack: its channel, and the timestamp that Slack uses as its ID. It is stored
// for the messages of a request that are later edited or replied to.
type Place struct{ Channel, TS string }

func scanPlace(rows *sql.Rows, p *Place) error { return rows.Scan(&p.Channel, &p.TS) }

// Place finds a request's message of one kind. It fails with ErrNotFound until that has been posted.
func (r Reader) Place(ctx context.Context, requestID, kind string) (Place, error) {
	return first(ctx, r, scanPlace, `SELECT channel, ts FROM places WHERE request = $1 AND kind = $2`, requestID, kind)
}

// SetPlace records where a request's message of one kind was posted.
func (tx *Tx) SetPlace(requestID, kind string, p Place) error {
	return tx.exec(`INSERT INTO places (request, kind, channel, ts) VALUES ($1, $2, $3, $4)
		ON CONFLICT (request, kind) DO UPDATE SET channel = excluded.channel, ts = excluded.ts`, requestID, kind, p.Channel, p.TS)
}

// A copy is a second message of one kind. It comes about when Slack takes a post but its reply is lost, so that the bot
// posts again. Package notify learns of the copy when someone presses a button on it, and from then on keeps it up to
// date like the other.
//
// A copy is stored among the places, under a kind that is made from its own kind, its channel and its timestamp.

func copyKind(kind string, p Place) string { return kind + "/" + p.Channel + "/" + p.TS }

// AddCopy records where a copy of a request's message of one kind is.
func (tx *Tx) AddCopy(requestID, kind string, p Place) error {
	return tx.SetPlace(requestID, copyKind(kind, p), p)
}

// DropCopy forgets a copy.
func (tx *Tx) DropCopy(requestID, kind string, p Place) error {
	return tx.exec(`DELETE FROM places WHERE request = $1 AND kind = $2`, requestID, copyKind(kind, p))
}

// Copies lists the known copies of a request's message of one kind.
func (r Reader) Copies(ctx context.Context, requestID, kind string) ([]Place, error) {
	return all(ctx, r, scanPlace, `SELECT channel, ts FROM places WHERE request = $1 AND kind LIKE $2`, requestID, kind+"/%")
}

// IsKnownPlace reports whether p is stored as one of a request's messages, or as a copy of one.
func (r Reader) IsKnownPlace(ctx context.Context, requestID string, p Place) (bool, error) {
	n, err := first(ctx, r, scalar[int], `SELECT count(*) FROM places WHERE request = $1 AND channel = $2 AND ts = $3`, requestID, p.Channel, p.TS)
	return n > 0, err
}
