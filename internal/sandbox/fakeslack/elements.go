package fakeslack

import (
	"cmp"
	"math"
	"net/mail"
	"slices"
	"strings"
	"time"
)

// ID names a field or a button as the app does.
type ID struct {
	BlockID  string `json:"block_id"`
	ActionID string `json:"action_id"`
}

// Button is a button in a view or on a message.
type Button struct {
	ID
	Text    string `json:"text"`
	Value   string `json:"value,omitempty"`
	Style   string `json:"style,omitempty"`
	URL     string `json:"url,omitempty"`
	Confirm Dialog `json:"confirm,omitzero"`

	offset int // how much of the plain text comes before it
}

// Option is a choice in a select, or among checkboxes or radio buttons.
type Option struct {
	Text        Text   `json:"text"`
	Value       string `json:"value"`
	Description Text   `json:"description,omitzero"`
}

// Value is what a field holds.
type Value struct {
	Text    string   `json:"text,omitempty"` // typed text, a user's ID, or a date as 2006-01-02
	Options []Option `json:"options,omitempty"`
	Files   []File   `json:"files,omitempty"`
}

func (v Value) blank() bool { return v.Text == "" && len(v.Options) == 0 && len(v.Files) == 0 }

// Field is an element that holds a value.
type Field struct {
	ID
	Type       string   `json:"type"`  // the element's type, such as "static_select"
	Label      string   `json:"label"` // outside an input block, its placeholder or else its first option
	Hint       string   `json:"hint,omitempty"`
	Required   bool     `json:"required"`
	Dispatches bool     `json:"dispatches"`        // the app hears of each change
	Options    []Option `json:"options,omitempty"` // none for an external select; see [Person.Search]
	Value      Value    `json:"value"`
	Error      string   `json:"error,omitempty"` // shown since the last submission

	input                bool
	multiline            bool
	minLength, maxLength int
	minQuery             int
	maxItems             int
	fileTypes            []string
}

func (f Field) external() bool { return strings.HasSuffix(f.Type, "external_select") }
func (f Field) multiple() bool { return strings.HasPrefix(f.Type, "multi_") || f.Type == "checkboxes" }
func (f Field) hasOptions() bool {
	return f.multiple() || f.external() || f.Type == "static_select" || f.Type == "radio_buttons"
}

func isEmail(text string) bool {
	address, err := mail.ParseAddress(text)
	return err == nil && address.Address == text
}

func isDate(text string) bool {
	_, err := time.Parse(time.DateOnly, text)
	return err == nil
}

// element reads a button or a field, and returns its action_id. f holds what the enclosing block
// says of it, such as its label.
func (r *layoutReader) element(n *node, f Field) string {
	f.ActionID = r.id(n, "action_id")
	allowed := []string{
		"static_select", "external_select", "multi_static_select", "multi_external_select",
		"users_select", "checkboxes", "radio_buttons", "datepicker",
	}
	switch {
	case !f.input:
		allowed = append(allowed, "button")
	case r.surface == "modal":
		allowed = append(allowed, "plain_text_input", "email_text_input", "file_input")
	default:
		allowed = append(allowed, "plain_text_input")
	}
	f.Type = n.oneOf("type", required, allowed...)
	if !slices.Contains(allowed, f.Type) {
		return f.ActionID
	}
	if f.Type == "button" {
		r.button(n, f.ID)
	} else {
		r.field(n, f)
	}
	n.rejectUnknownKeys()
	return f.ActionID
}

func (r *layoutReader) button(n *node, id ID) {
	b := Button{
		ID:      id,
		Text:    n.plainText("text", required, 75).Text,
		Value:   n.str("value", optional, 1, 2000),
		Style:   n.oneOf("style", optional, "primary", "danger"),
		URL:     n.str("url", optional, 1, 3000),
		Confirm: readConfirm(n),
		offset:  r.lines.Len(),
	}
	n.str("accessibility_label", optional, 1, 75)
	r.size += length(b.Text) + length(b.Value)
	r.buttons = append(r.buttons, b)
}

func (r *layoutReader) field(n *node, f Field) {
	if !f.input {
		// Outside an input block, every change is sent to the app.
		f.Dispatches = true
	}
	switch f.Type {
	case "file_input":
		f.maxItems = n.number("max_files", 10, 1, 10)
		f.fileTypes = n.strs("filetypes", math.MaxInt)
		if f.Dispatches {
			n.fail("type", "a file_input cannot dispatch actions")
		}
		r.fields = append(r.fields, f)
		return
	case "plain_text_input", "email_text_input":
		readTextInput(n, &f)
	case "users_select":
		readConfirm(n)
		f.Value.Text = n.str("initial_user", optional, 1, 255)
	case "datepicker":
		readConfirm(n)
		f.Value.Text = n.str("initial_date", optional, 1, 255)
		if f.Value.Text != "" && !isDate(f.Value.Text) {
			n.fail("initial_date", "must be a date as YYYY-MM-DD")
		}
	default:
		readConfirm(n)
		readChoices(n, &f)
	}
	if f.Type != "checkboxes" && f.Type != "radio_buttons" {
		f.Label = cmp.Or(f.Label, n.plainText("placeholder", optional, 150).Text)
	} else if f.Label == "" && len(f.Options) > 0 {
		f.Label = f.Options[0].Text.Text
	}
	if n.flag("focus_on_load") {
		if r.focused {
			n.fail("focus_on_load", "only one element may have the focus")
		}
		r.focused = true
	}
	r.fields = append(r.fields, f)
}

func readTextInput(n *node, f *Field) {
	f.Value.Text = n.str("initial_value", optional, 1, 3000)
	f.maxLength = 3000
	if config := n.object("dispatch_action_config", optional); config != nil {
		for _, when := range config.strs("trigger_actions_on", 2) {
			if when != "on_enter_pressed" && when != "on_character_entered" {
				config.fail("trigger_actions_on", "unknown trigger %q", when)
			}
		}
		config.rejectUnknownKeys()
	}
	if f.Type == "email_text_input" {
		if f.Value.Text != "" && !isEmail(f.Value.Text) {
			n.fail("initial_value", "must be an email address")
		}
		return
	}
	f.multiline = n.flag("multiline")
	f.minLength = n.number("min_length", 0, 0, 3000)
	f.maxLength = n.number("max_length", 3000, 1, 3000)
	if f.minLength > f.maxLength {
		n.fail("min_length", "must not be above max_length")
	}
	if f.maxLength < 3000 && length(f.Value.Text) > f.maxLength {
		n.fail("initial_value", "must not be longer than max_length")
	}
}

func readChoices(n *node, f *Field) {
	types := []string{"plain_text"}
	switch {
	case f.external():
		f.minQuery = n.number("min_query_length", 3, 0, math.MaxInt32)
	case f.Type == "checkboxes" || f.Type == "radio_buttons":
		types = append(types, "mrkdwn")
		f.Options = readOptions(n.objects("options", required, 1, 10), map[string]bool{}, types)
	default:
		f.Options = readMenu(n, 1)
	}
	key := "initial_option"
	var initial []*node
	if f.multiple() {
		key = "initial_options"
		f.maxItems = math.MaxInt32
		if f.Type != "checkboxes" {
			f.maxItems = n.number("max_selected_items", math.MaxInt32, 1, math.MaxInt32)
		}
		initial = n.objects(key, optional, 1, f.maxItems)
	} else {
		f.maxItems = 1
		if one := n.object(key, optional); one != nil {
			initial = []*node{one}
		}
	}
	f.Value.Options = readOptions(initial, map[string]bool{}, types)
	for _, option := range f.Value.Options {
		if !f.external() && !slices.Contains(f.Options, option) {
			n.fail(key, "%q must equal one of the options exactly", option.Value)
		}
	}
}

// readMenu reads a select's options or option_groups, from the element or from a suggestion's ack.
func readMenu(n *node, least int) []Option {
	seen := map[string]bool{}
	types := []string{"plain_text"}
	if !n.has("option_groups") {
		return readOptions(n.objects("options", required, least, 100), seen, types)
	}
	var options []Option
	for _, group := range n.objects("option_groups", required, least, 100) {
		group.plainText("label", required, 75)
		options = append(options, readOptions(group.objects("options", required, 1, 100), seen, types)...)
		group.rejectUnknownKeys()
	}
	return options
}

func readOptions(nodes []*node, seen map[string]bool, types []string) []Option {
	var options []Option
	for _, n := range nodes {
		option := Option{
			Text:        readText(n.object("text", required), 75, types...),
			Value:       n.str("value", required, 1, 150),
			Description: readText(n.object("description", optional), 75, types...),
		}
		if seen[option.Value] {
			n.fail("value", "value %q is used twice", option.Value)
		}
		seen[option.Value] = true
		n.rejectUnknownKeys()
		options = append(options, option)
	}
	return options
}
