package workflow

import (
	"context"
	"crypto/rand"
	"errors"
	"io"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
)

// ErrStaleDraft means that a preview no longer shows what would be asked for. Read the file again.
var ErrStaleDraft = errors.New("the preview is out of date")

// Check reads a file of new accounts and validates its rows. replaces is the ID of a request that is being edited, whose
// logins do not count as taken. A file that cannot be used at all gives request.Problems, and a wrong o.Columns a
// roster.ChoiceError.
//
// Check needs only Directory and Now, so the command line can call it with no Store. With one, the logins in open
// requests count as taken too, and rows can name presets.
func (w *Workflow) Check(ctx context.Context, content io.Reader, o roster.Options, replaces string) (file *roster.File, err error) {
	snapshot := w.Directory.Snapshot()
	if o.Now.IsZero() {
		o.Now = w.Now()
	}
	if w.Store != nil {
		o.TakenBy, err = w.takenBy(ctx, w.Store.Reader, snapshot, nil, replaces)
		if err != nil {
			return nil, err
		}
		o.Presets, err = w.PresetDetails(ctx)
		if err != nil {
			return nil, err
		}
	}
	file, err = roster.ReadPeople(content, snapshot, o)
	if err != nil {
		return nil, fileProblem(err)
	}
	return file, nil
}

// fileProblem turns an error from reading a file into a problem that its sender is shown. A roster.ChoiceError stays as it is.
func fileProblem(err error) error {
	if errors.As(err, new(roster.ChoiceError)) {
		return err
	}
	return request.Problems{{Text: err.Error()}}
}

// Preview is Check for a file that someone has sent in Slack. It saves the rows for an hour as a draft, and returns the
// draft's ID for SubmitFile. Nothing is requested yet. If it gives away who holds an account, that is recorded.
func (w *Workflow) Preview(ctx context.Context, by request.Actor, content io.Reader, o roster.Options, replaces string) (*roster.File, string, error) {
	if _, problems := datesFor(by, o.Start, o.End, w.Now()); len(problems) > 0 {
		return nil, "", problems
	}
	o.Now = w.Now().In(zoneOf(by))
	file, err := w.Check(ctx, content, o, replaces)
	if err != nil {
		return nil, "", err
	}
	if file.NamesShown > 0 && len(file.Questions) == 0 {
		outcome := "the names on " + plural.Of(file.NamesShown, "account") + ", in a preview of new accounts"
		if err := w.record(ctx, request.Event{Type: request.EventLookedUp, By: by.Person, Outcome: outcome}); err != nil {
			return nil, "", err
		}
	}
	id := rand.Text()
	if file.Ready() > 0 {
		err = w.Store.SaveDraft(ctx, by.ID, id, file.Accounts)
	}
	return file, id, err
}

// SubmitFile stores a request for the ready rows of a preview.
func (w *Workflow) SubmitFile(ctx context.Context, by request.Actor, f Form, draft string) (*request.Request, error) {
	return w.openDraft(ctx, by, f, draft, func(tx *store.Tx, r *request.Request, items []request.Item) error {
		r.Action = request.Create
		whoHas, err := w.takenBy(ctx, tx.Reader, w.Directory.Snapshot(), items, f.Replaces)
		if err != nil {
			return err
		}
		for i := range items {
			it := &items[i]
			if it.Status == request.Skipped {
				continue
			}
			conflicts := it.Conflicts(whoHas(it.Login, it.Email))
			if it.Dates.Ended(w.Now()) || len(conflicts) > 0 {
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
		err := tx.TakeDraft(by.ID, draft)
		if errors.Is(err, store.ErrNotFound) {
			return nil, ErrStaleDraft
		}
		if err != nil {
			return nil, err
		}
		return items, check(tx, r, items)
	})
	return r, w.recordRefusal(ctx, f.Replaces, by, asking, err)
}
