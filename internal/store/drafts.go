package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// A draft holds the rows of an uploaded file while its owner looks at the preview. It is stored so that what they
// submit is exactly what they were shown, whichever replica gets the submission. Drafts are named values: see values.go.
const (
	draftPrefix = "draft/"
	draftLife   = time.Hour
	// MaxDrafts is how many are kept for one person. A further one takes the place of the oldest.
	MaxDrafts = 2
)

func draftName(person, id string) string { return draftPrefix + person + "/" + id }

// SaveDraft stores a person's preview for an hour. rows is what would be requested, and is stored as JSON.
func (s *Store) SaveDraft(ctx context.Context, person, id string, rows any) error {
	// This can be megabytes, so it is done before the write lock is taken.
	value, err := json.Marshal(rows)
	if err != nil {
		return err
	}
	return s.Update(ctx, func(tx *Tx) error {
		const theirs = `name LIKE $1 ESCAPE '!'`
		const theirNewest = `SELECT name FROM notes WHERE ` + theirs + ` ORDER BY expires_at DESC LIMIT $2`
		err := tx.exec(`DELETE FROM notes WHERE `+theirs+` AND name NOT IN (`+theirNewest+`)`, like(draftName(person, "")), MaxDrafts-1)
		if err != nil {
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
