package fakeslack

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

const maxAttachment = 10 << 20

// Entry is what a person puts in a field. The zero value clears it.
type Entry struct {
	Text    string   `json:"text,omitempty"`    // typed text, a user's ID, or a date as 2006-01-02
	Options []string `json:"options,omitempty"` // the values of all the options to be selected
	Files   []Upload `json:"files,omitempty"`
}

// Upload is a file on the person's computer.
type Upload struct {
	Name string `json:"name"`
	Data []byte `json:"data"` // base64 in JSON
}

// Fill sets the top modal's text field, user picker (to a user's ID) or date picker (to 2006-01-02)
// that has this label. An empty text clears it.
func (p *Person) Fill(ctx context.Context, label, text string) error {
	return p.setByLabel(ctx, label, Entry{Text: text})
}

// Attach puts a file in the top modal's file input with this label, in place of any other.
func (p *Person) Attach(ctx context.Context, label, name string, data []byte) error {
	return p.setByLabel(ctx, label, Entry{Files: []Upload{{name, data}}})
}

func (p *Person) setByLabel(ctx context.Context, label string, entry Entry) error {
	f, err := p.fieldByLabel(label)
	if err != nil {
		return err
	}
	return p.SetByID(ctx, f.ID, entry)
}

// fieldByLabel finds a field in the top modal, with every option that can be selected in it now.
func (p *Person) fieldByLabel(label string) (Field, error) {
	p.server.mu.Lock()
	defer p.server.mu.Unlock()
	v, err := p.modal()
	if err != nil {
		return Field{}, err
	}
	var labels []string
	for _, f := range v.fields {
		if f.Label == label {
			f.Options = v.choices(f)
			return f, nil
		}
		labels = append(labels, f.Label)
	}
	return Field{}, fmt.Errorf("the field %q among %q: %w", label, labels, ErrNotFound)
}

func (p *Person) field(id ID) (*view, Field, error) {
	v, err := p.modal()
	if err != nil {
		return nil, Field{}, err
	}
	i := slices.IndexFunc(v.fields, func(f Field) bool { return f.ID == id })
	if i < 0 {
		return nil, Field{}, fmt.Errorf("the field %s/%s: %w", id.BlockID, id.ActionID, ErrNotFound)
	}
	return v, v.fields[i], nil
}

// SetByID sets any field of the top modal. An external select takes only what it holds already or a
// search has offered. Like Fill, Choose and Attach, it tells the app if the field dispatches
// actions, and then returns at the ack, which may be before the app has redrawn the modal.
func (p *Person) SetByID(ctx context.Context, id ID, entry Entry) error {
	return p.act(ctx, func() (*envelope, error) {
		v, f, err := p.field(id)
		if err != nil {
			return nil, err
		}
		value, err := p.enter(v, f, entry)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Label, err)
		}
		v.values[id] = value
		delete(v.errors, id.BlockID)
		p.server.changed(&p.account.wake)
		if !f.Dispatches {
			return nil, nil
		}
		return p.viewAction(v, id, p.server.wireValue(f, value))
	})
}

// takesKindOf reports whether an entry has only what suits the field: files, options or text.
func (f Field) takesKindOf(entry Entry) bool {
	hasFiles, hasOptions, hasText := len(entry.Files) > 0, len(entry.Options) > 0, entry.Text != ""
	switch {
	case f.Type == "file_input":
		return !hasOptions && !hasText
	case f.hasOptions():
		return !hasFiles && !hasText
	default:
		return !hasFiles && !hasOptions
	}
}

// enter turns what a person puts in a field into its value, or refuses it as Slack's client would.
func (p *Person) enter(v *view, f Field, entry Entry) (Value, error) {
	switch {
	case !f.takesKindOf(entry):
		return Value{}, fmt.Errorf("%w: a %s does not take that kind of value", ErrNotAllowed, f.Type)
	case len(entry.Files)+len(entry.Options) > f.maxItems:
		return Value{}, fmt.Errorf("%w: choose at most %d", ErrNotAllowed, f.maxItems)
	case f.Type == "file_input":
		return p.upload(f, entry.Files)
	case f.hasOptions():
		return pick(v.choices(f), entry.Options)
	case entry.Text == "":
		return Value{}, nil
	case f.Type == "users_select" && p.server.users[entry.Text] == nil:
		return Value{}, fmt.Errorf("user %q: %w", entry.Text, ErrNotFound)
	case f.Type == "datepicker" && !isDate(entry.Text):
		return Value{}, fmt.Errorf("%w: give a date as YYYY-MM-DD", ErrNotAllowed)
	case !f.multiline:
		// A one-line field turns pasted line breaks into spaces.
		return Value{Text: strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ").Replace(entry.Text)}, nil
	}
	return Value{Text: entry.Text}, nil
}

func (p *Person) upload(f Field, uploads []Upload) (Value, error) {
	var value Value
	for _, u := range uploads {
		file := File{ID: p.server.newID("F"), Name: u.Name, Title: u.Name, Data: append([]byte{}, u.Data...)}
		switch {
		case p.server.faults.UploadsDisabled:
			return Value{}, fmt.Errorf("%w: file uploads are turned off in this workspace", ErrNotAllowed)
		case u.Name == "":
			return Value{}, fmt.Errorf("%w: a file needs a name", ErrNotAllowed)
		case len(u.Data) > maxAttachment:
			return Value{}, fmt.Errorf("%w: %s is over 10 MB", ErrNotAllowed, u.Name)
		case f.fileTypes != nil && !slices.Contains(f.fileTypes, file.extension()):
			return Value{}, fmt.Errorf("%w: choose a file of type %s", ErrNotAllowed, strings.Join(f.fileTypes, ", "))
		}
		value.Files = append(value.Files, file)
	}
	for _, file := range value.Files {
		p.server.files[file.ID] = &storedFile{File: file, owner: p.ID, complete: true}
	}
	return value, nil
}
