package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"
)

// Value reads the named value into v, or fails with ErrNotFound.
func (r Reader) Value(ctx context.Context, name string, v any) error {
	_, err := first(ctx, r, func(rows *sql.Rows, _ *struct{}) error { return decode(rows, &v) }, `SELECT value FROM notes WHERE name = $1`, name)
	return err
}

// ValueOrZero is Value that gives the zero value for a note that has yet to be stored.
func ValueOrZero[T any](ctx context.Context, r Reader, name string) (value T, err error) {
	if err = r.Value(ctx, name, &value); errors.Is(err, ErrNotFound) {
		err = nil
	}
	return value, err
}

// SetValue stores v as JSON under a name, until expires if that is not zero.
func (tx *Tx) SetValue(name string, v any, expires time.Time) error {
	value, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return tx.setValue(name, value, expires)
}

func (tx *Tx) setValue(name string, value []byte, expires time.Time) error {
	return tx.exec(`INSERT INTO notes (name, value, expires_at) VALUES ($1, $2, $3)
		ON CONFLICT (name) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at`, name, string(value), millis(expires))
}

// dropExpiredValues also drops a draft that would outlast its life, as after the clock was set back.
func (tx *Tx) dropExpiredValues() error {
	now := tx.store.now()
	return tx.exec(`DELETE FROM notes WHERE expires_at BETWEEN 1 AND $1 OR name LIKE '`+draftPrefix+`%' AND expires_at > $2`,
		millis(now), millis(now.Add(draftLife+time.Minute)))
}
