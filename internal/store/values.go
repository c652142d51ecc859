package store

import (
	"context"
	"encoding/json"
	"errors"
	"time"
)

// A named value is a small piece of state that has no table of its own. It is stored as JSON in the table notes, and
// may have a time at which it expires.

// Value decodes the named value into v, which must be a pointer. It fails with ErrNotFound if there is none.
func (r Reader) Value(ctx context.Context, name string, v any) error {
	value, err := first(ctx, r, scalar[[]byte], `SELECT value FROM notes WHERE name = $1`, name)
	if err != nil {
		return err
	}
	return json.Unmarshal(value, v)
}

// ValueOrZero loads the named value, or returns the zero value if there is none.
func ValueOrZero[T any](ctx context.Context, r Reader, name string) (T, error) {
	var value T
	err := r.Value(ctx, name, &value)
	if errors.Is(err, ErrNotFound) {
		return value, nil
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

// dropExpiredValues deletes the values whose time has passed. It also deletes any draft that expires more than
// draftLife from now, which happens when the clock has been set back.
func (tx *Tx) dropExpiredValues() error {
	now := tx.store.now()
	return tx.exec(`DELETE FROM notes WHERE expires_at BETWEEN 1 AND $1 OR (name LIKE '`+draftPrefix+`%' AND expires_at > $2)`,
		millis(now), millis(now.Add(draftLife+time.Minute)))
}
