package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// A draft is the rows of a preview. It is stored so that what is submitted is exactly what was shown, on whichever replica.
const (
	draftPrefix = "draft/"
	draftLife   = time.Hour
	// MaxDrafts is how many are kept for one person. A further one takes the place of the oldest.
	MaxDrafts = 2
)

func draftName(person, id string) string { return draftPrefix + person + "/" + id }

// SaveDraft stores a person's preview for an hour.
func (s *Store) SaveDraft(ctx context.Context, person, id string, items []request.Item) error {
	value, err := json.Marshal(items) // megabytes, so not under the write lock
	if err != nil {
		return err
	}
	return s.Update(ctx, func(tx *Tx) error {
		const theirs = `name LIKE $1 ESCAPE '!'`
		if err := tx.exec(`DELETE FROM notes WHERE `+theirs+` AND name NOT IN (SELECT name FROM notes WHERE `+theirs+` ORDER BY expires_at DESC LIMIT $2)`,
			like(draftName(person, "")), MaxDrafts-1); err != nil {
			return err
		}
		return tx.setValue(draftName(person, id), value, s.now().Add(draftLife))
	})
}

// Draft loads a person's preview, or fails with ErrNotFound.
func (r Reader) Draft(ctx context.Context, person, id string) (items []request.Item, err error) {
	err = r.Value(ctx, draftName(person, id), &items)
	return items, err
}

// TakeDraft drops a preview that is being submitted. It fails with ErrNotFound if that is already gone.
func (tx *Tx) TakeDraft(person, id string) error {
	n, err := tx.count(`DELETE FROM notes WHERE name = $1`, draftName(person, id))
	if err == nil && n == 0 {
		return ErrNotFound
	}
	return err
}
