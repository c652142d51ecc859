package fakeslack

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Choose selects exactly these options, by their texts, in the top modal's select, checkboxes or
// radio buttons with this label; none clears it. A text may be part of an option's, if only one
// has it. An external select is searched for each text that an earlier search did not offer.
func (p *Person) Choose(ctx context.Context, label string, texts ...string) error {
	f, err := p.fieldByLabel(label)
	if err != nil {
		return err
	}
	var entry Entry
	for _, text := range texts {
		options := f.Options
		if f.external() && !slices.ContainsFunc(options, func(o Option) bool { return o.Text.Text == text }) {
			found, err := p.SearchByID(ctx, f.ID, text)
			if err != nil {
				return err
			}
			if len(found) > 0 {
				options = found
			}
		}
		option, err := findOption(options, text)
		if err != nil {
			return fmt.Errorf("%s: %w", label, err)
		}
		entry.Options = append(entry.Options, option.Value)
	}
	return p.SetByID(ctx, f.ID, entry)
}

// findOption finds the option with this text, or else the only one whose text contains it.
func findOption(options []Option, text string) (Option, error) {
	var (
		partial []Option
		texts   []string
	)
	for _, o := range options {
		if o.Text.Text == text {
			return o, nil
		}
		if strings.Contains(o.Text.Text, text) {
			partial = append(partial, o)
		}
		texts = append(texts, o.Text.Text)
	}
	if len(partial) != 1 {
		return Option{}, fmt.Errorf("one option %q among %q: %w", text, texts, ErrNotFound)
	}
	return partial[0], nil
}

// choices lists what can be selected in a field: what it lists or has offered, and what it holds.
func (v *view) choices(f Field) []Option {
	return distinct(slices.Concat(f.Options, v.offered[f.ID], v.values[f.ID].Options))
}

func distinct(options []Option) []Option {
	seen := make(map[string]bool, len(options))
	return slices.DeleteFunc(options, func(o Option) bool {
		repeated := seen[o.Value]
		seen[o.Value] = true
		return repeated
	})
}

func pick(choices []Option, values []string) (Value, error) {
	var picked []Option
	for _, value := range values {
		i := slices.IndexFunc(choices, func(o Option) bool { return o.Value == value })
		if i < 0 {
			return Value{}, fmt.Errorf("%w: %q was not on offer", ErrNotAllowed, value)
		}
		picked = append(picked, choices[i])
	}
	return Value{Options: distinct(picked)}, nil
}

// Search types into the top modal's select with this label, and gives the options on show. An
// external select asks the app once, and only if the query reaches its min_query_length.
func (p *Person) Search(ctx context.Context, label, query string) ([]Option, error) {
	f, err := p.fieldByLabel(label)
	if err != nil {
		return nil, err
	}
	return p.SearchByID(ctx, f.ID, query)
}

// SearchByID is [Person.Search] for a field named by its IDs.
func (p *Person) SearchByID(ctx context.Context, id ID, query string) ([]Option, error) {
	var found []Option
	err := p.act(ctx, func() (*envelope, error) {
		v, f, err := p.field(id)
		switch {
		case err != nil:
			return nil, err
		case !f.hasOptions():
			return nil, fmt.Errorf("%w: %s has no options to search", ErrNotAllowed, f.Label)
		case !f.external():
			found = filterOptions(f.Options, query)
			return nil, nil
		case length(query) < f.minQuery:
			return nil, nil
		}
		e := newEnvelope("block_suggestion", p.account)
		e.accept = func(payload json.RawMessage) (r *refusal) {
			found, r = readSuggestions(payload)
			if r == nil {
				v.offered[id] = distinct(slices.Concat(found, v.offered[id]))
			}
			return r
		}
		payload := e.interaction()
		payload.BlockID = id.BlockID
		payload.ActionID = id.ActionID
		payload.Value = &query
		payload.Container = wireContainer{Type: "view", ViewID: v.id}
		payload.View = p.server.wireView(v)
		return p.server.dispatch(e, payload)
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}

// filterOptions searches a static select, as Slack's client does without asking the app.
func filterOptions(options []Option, query string) []Option {
	return slices.DeleteFunc(slices.Clone(options), func(o Option) bool {
		return !strings.Contains(strings.ToLower(o.Text.Text), strings.ToLower(query))
	})
}

func readSuggestions(payload json.RawMessage) ([]Option, *refusal) {
	var fields map[string]any
	if json.Unmarshal(payload, &fields) != nil {
		return nil, violation("invalid_options", `no match is {"options":[]}`)
	}
	n := rootNode(fields, "")
	options := readMenu(n, 0)
	n.rejectUnknownKeys()
	if len(*n.problems) > 0 {
		return nil, violation("invalid_options", *n.problems...)
	}
	return options, nil
}
