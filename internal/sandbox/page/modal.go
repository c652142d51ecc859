package page

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// modalUse carries what the browser's fields hold, and then a press, a submission or neither.
type modalUse struct {
	View    string
	Entries []entry
	Press   *fakeslack.ID
	Submit  bool
}

// entry is what one of the browser's fields holds.
type entry struct {
	fakeslack.ID
	fakeslack.Entry
}

// problems are texts to show beside fields, by block_id.
type problems map[string]string

func topModal(p *fakeslack.Person, id string) (fakeslack.View, error) {
	view, open := p.Modal()
	if !open || view.ID != id {
		return view, errors.New("that form is no longer open")
	}
	return view, nil
}

// useModal copies the browser's fields into the person's modal, and then presses or submits if that was asked for.
func useModal(ctx context.Context, p *fakeslack.Person, use modalUse) (problems, error) {
	view, err := topModal(p, use.View)
	if err != nil {
		return nil, err
	}
	found, err := enter(ctx, p, view, use.Entries)
	switch {
	case err != nil || len(found) > 0:
		return found, err
	case use.Press != nil:
		return found, p.PressByID(ctx, *use.Press)
	case !use.Submit:
		return found, nil
	}

	err = p.Submit(ctx)
	if _, refused := errors.AsType[fakeslack.FieldErrors](err); !refused {
		return found, err
	}
	// FieldErrors is keyed by label, which two fields can share. The view has the same texts by block.
	view, _ = p.Modal()
	for _, field := range view.Fields {
		if field.Error != "" {
			found[field.BlockID] = field.Error
		}
	}
	return found, nil
}

// enter sets the fields that changed. Those that send the bot an event when they change go last,
// so that the event carries the new values of all the others.
func enter(ctx context.Context, p *fakeslack.Person, view fakeslack.View, entries []entry) (problems, error) {
	found := problems{}
	for _, dispatching := range []bool{false, true} {
		for _, field := range view.Fields {
			if field.Dispatches != dispatching {
				continue
			}
			i := slices.IndexFunc(entries, func(e entry) bool { return e.ID == field.ID })
			if i < 0 || holds(field.Value, entries[i].Entry) {
				continue
			}
			err := p.SetByID(ctx, field.ID, entries[i].Entry)
			switch {
			case errors.Is(err, fakeslack.ErrNotAllowed), errors.Is(err, fakeslack.ErrNotFound):
				found[field.BlockID] = err.Error()
			case err != nil:
				return nil, err
			}
		}
	}
	return found, nil
}

// holds reports whether a field's value is already what was entered.
func holds(v fakeslack.Value, e fakeslack.Entry) bool {
	sameOption := func(o fakeslack.Option, value string) bool { return o.Value == value }
	sameFile := func(f fakeslack.File, u fakeslack.Upload) bool {
		return f.Name == u.Name && bytes.Equal(f.Data, u.Data)
	}
	return v.Text == e.Text && slices.EqualFunc(v.Options, e.Options, sameOption) && slices.EqualFunc(v.Files, e.Files, sameFile)
}

// query is what has been typed into a picker.
type query struct {
	fakeslack.ID
	Text string
}

func search(ctx context.Context, p *fakeslack.Person, q query) ([]fakeslack.Option, error) {
	options, err := p.SearchByID(ctx, q.ID, q.Text)
	// The browser needs [], not null, when nothing matches.
	return append([]fakeslack.Option{}, options...), err
}

// closing names the modal whose close button was pressed.
type closing struct{ View string }

func closeModal(ctx context.Context, p *fakeslack.Person, c closing) (nothing, error) {
	// A second press, before the first has shown, must not close the modal beneath.
	if view, open := p.Modal(); !open || view.ID != c.View {
		return nothing{}, nil
	}
	return nothing{}, p.CloseModal(ctx)
}
