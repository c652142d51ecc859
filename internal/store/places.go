package store

import (
	"context"
	"database/sql"
)

// Place is where a message was posted in Slack: its channel, and the timestamp that Slack uses as its ID. It is stored
// for the messages of a request that are later edited or replied to.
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
