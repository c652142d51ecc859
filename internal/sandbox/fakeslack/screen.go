package fakeslack

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// View is a snapshot of a modal or a Home, with what the person has entered.
type View struct {
	ID              string          `json:"id"`
	Hash            string          `json:"hash"` // changes each time the app redraws it
	Type            string          `json:"type"` // "modal" or "home"
	Title           string          `json:"title,omitempty"`
	Submit          string          `json:"submit,omitempty"`
	Close           string          `json:"close,omitempty"`
	CallbackID      string          `json:"callback_id,omitempty"`
	ExternalID      string          `json:"external_id,omitempty"`
	PrivateMetadata string          `json:"private_metadata,omitempty"`
	PreviousID      string          `json:"previous_id,omitempty"` // the modal beneath it
	Blocks          json.RawMessage `json:"blocks"`
	Fields          []Field         `json:"fields,omitempty"`
	Buttons         []Button        `json:"buttons,omitempty"`

	plain string
}

// Text is what a person reads, as in [Message.Text]: the title, then the blocks' texts, labels and hints.
func (v View) Text() string { return strings.TrimPrefix(v.Title+"\n"+v.plain, "\n") }

// ButtonTexts lists the texts of the buttons among its blocks.
func (v View) ButtonTexts() []string { return buttonTexts(v.Buttons) }

// Field finds the first field with a label.
func (v View) Field(label string) (Field, bool) {
	i := slices.IndexFunc(v.Fields, func(f Field) bool { return f.Label == label })
	if i < 0 {
		return Field{}, false
	}
	return v.Fields[i], true
}

func (v *view) snapshot() (View, bool) {
	if v == nil {
		return View{}, false
	}
	fields := slices.Clone(v.fields)
	for i, f := range fields {
		fields[i].Value = v.values[f.ID]
		fields[i].Error = v.errors[f.BlockID]
	}
	return View{
		ID:              v.id,
		Hash:            v.hash,
		Type:            v.kind,
		Title:           v.title.Text,
		Submit:          v.submit.Text,
		Close:           v.close.Text,
		CallbackID:      v.callbackID,
		ExternalID:      v.externalID,
		PrivateMetadata: v.privateMetadata,
		PreviousID:      v.previousID,
		Blocks:          v.raw,
		Fields:          fields,
		Buttons:         v.buttons,
		plain:           v.plain,
	}, true
}

// Modal gives the person's top modal, if one is open.
func (p *Person) Modal() (View, bool) {
	p.server.mu.Lock()
	defer p.server.mu.Unlock()
	return p.account.top().snapshot()
}

// Home gives the person's Home, if the app has published one.
func (p *Person) Home() (View, bool) {
	p.server.mu.Lock()
	defer p.server.mu.Unlock()
	return p.account.home.snapshot()
}

// WaitModal waits for a top modal whose Text has all of the texts; with none, for any modal.
func (p *Person) WaitModal(ctx context.Context, texts ...string) (View, error) {
	return p.waitView(ctx, "modal", p.Modal, texts)
}

// WaitHome waits for a Home whose Text has all of the texts; with none, for any Home.
func (p *Person) WaitHome(ctx context.Context, texts ...string) (View, error) {
	return p.waitView(ctx, "Home", p.Home, texts)
}

func (p *Person) waitView(ctx context.Context, name string, look func() (View, bool), texts []string) (View, error) {
	var v View
	err := p.server.waitOn(ctx, &p.account.wake, func() (shown bool) {
		v, shown = look()
		return shown && containsAll(v.Text(), texts)
	})
	if err != nil {
		return View{}, fmt.Errorf("waiting for a %s with %q while the person sees %q: %w", name, texts, v.Text(), err)
	}
	return v, nil
}
