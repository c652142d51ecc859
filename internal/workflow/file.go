package workflow

import (
	"context"
	"crypto/rand"
	"errors"
	"io"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
)

// ErrStaleDraft means that a preview no longer shows what would be asked for. Read the file again.
var ErrStaleDraft = errors.New("the preview is out of date")

// Check reads a sheet and validates its rows, leaving out the request with ID replaces. A file that cannot be used
// at all gives request.Problems, and a wrong o.Columns a roster.ChoiceError.
// It needs only Directory and Now; with a Store, open requests count too.
func (w *Workflow) Check(ctx context.Context, file io.Reader, o roster.Options, replaces string) (sheet *roster.File, err error) {
	snapshot := w.Directory.Snapshot()
	if o.Now.IsZero() {
		o.Now = w.Now()
	}
	if w.Store != nil {
		if o.TakenBy, err = w.takenBy(ctx, w.Store.Reader, snapshot, nil, replaces); err != nil {
			return nil, err
		}
	}
	if sheet, err = roster.ReadPeople(file, snapshot, o); err != nil {
		return nil, fileProblem(err)
	}
	return sheet, nil
}

// fileProblem makes an error from reading a file the sender's to see. A roster.ChoiceError stays as it is.
func fileProblem(err error) error {
	if errors.As(err, new(roster.ChoiceError)) {
		return err
	}
	return request.Problems{{Text: err.Error()}}
}

// Preview is Check for an upload, whose rows it keeps for an hour under the returned ID. Nothing is requested.
func (w *Workflow) Preview(ctx context.Context, by request.Actor, file io.Reader, o roster.Options, replaces string) (*roster.File, string, error) {
	if _, problems := datesFor(by, o.Start, o.End, w.Now()); len(problems) > 0 {
		return nil, "", problems
	}
	o.Now = w.Now().In(zoneOf(by))
	sheet, err := w.Check(ctx, file, o, replaces)
	if err != nil {
		return nil, "", err
	}
	id := rand.Text()
	if sheet.Ready() > 0 {
		err = w.Store.SaveDraft(ctx, by.ID, id, sheet.Accounts)
	}
	return sheet, id, err
}

// SubmitFile stores a request for the ready rows of a preview.
func (w *Workflow) SubmitFile(ctx context.Context, by request.Actor, f Form, draft string) (*request.Request, error) {
	return w.openDraft(ctx, by, f, draft, func(tx *store.Tx, r *request.Request, items []request.Item) error {
		r.Action = request.Create
		holders, err := w.takenBy(ctx, tx.Reader, w.Directory.Snapshot(), items, f.Replaces)
		if err != nil {
			return err
		}
		for i := range items {
			it := &items[i]
			if it.Status != request.Skipped && (it.Dates.Ended(w.Now()) || len(it.Conflicts(holders(it.Login, it.Email))) > 0) {
				return ErrStaleDraft
			}
		}
		return nil
	})
}

// openDraft is open for the rows of a preview. check sets the request's action, and fails if a row is no longer as it was shown.
func (w *Workflow) openDraft(ctx context.Context, by request.Actor, f Form, draft string, check func(*store.Tx, *request.Request, []request.Item) error) (*request.Request, error) {
	items, err := w.Store.Draft(ctx, by.ID, draft)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	generatePasswords(items)
	r, err := w.open(ctx, by, f, nil, func(tx *store.Tx, r *request.Request) ([]request.Item, error) {
		if err := tx.TakeDraft(by.ID, draft); errors.Is(err, store.ErrNotFound) {
			return nil, ErrStaleDraft
		} else if err != nil {
			return nil, err
		}
		return items, check(tx, r, items)
	})
	return r, w.recordRefusal(ctx, f.Replaces, by, asking, err)
}
