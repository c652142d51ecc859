package fakeslack

import (
	"encoding/json"
	"fmt"
	"strings"
)

// Text is a Block Kit text object.
type Text struct {
	Type     string `json:"type"` // "plain_text" or "mrkdwn"
	Text     string `json:"text"`
	Emoji    bool   `json:"emoji,omitempty"`
	Verbatim bool   `json:"verbatim,omitempty"`
}

// layout is a list of blocks that passed every check. It never changes.
type layout struct {
	raw     json.RawMessage // with the IDs that Slack fills in
	count   int
	plain   string // what a person reads
	markup  []Text // the mrkdwn texts, which may mention people
	buttons []Button
	fields  []Field
}

// layoutReader checks a list of blocks against Block Kit's rules, and builds its layout on the way.
// Problems are collected by the nodes that it reads.
type layoutReader struct {
	layout
	server  *Server
	surface string          // "modal", "home" or "message"
	lines   strings.Builder // becomes layout.plain
	size    int             // the characters so far, which a message's limit counts
	focused bool            // an element has asked for focus_on_load
}

func readText(n *node, most int, types ...string) Text {
	if n == nil {
		return Text{}
	}
	t := Text{Type: n.oneOf("type", required, types...), Text: n.str("text", required, 1, most)}
	if t.Type == "mrkdwn" {
		t.Verbatim = n.flag("verbatim")
	} else {
		t.Emoji = n.flag("emoji")
	}
	n.rejectUnknownKeys()
	return t
}

func (n *node) plainText(key string, need presence, most int) Text {
	return readText(n.object(key, need), most, "plain_text")
}

func anyText(n *node, most int) Text { return readText(n, most, "plain_text", "mrkdwn") }

func (s *Server) readMessageBlocks(raw string) (*layout, *refusal) {
	var blocks []any
	if json.Unmarshal([]byte(raw), &blocks) != nil || blocks == nil {
		return nil, violation("invalid_blocks_format", "[ERROR] must be an array [json-pointer:/blocks]")
	}
	root := rootNode(map[string]any{"blocks": blocks}, "")
	r := &layoutReader{server: s, surface: "message"}
	l := r.read(root, 50)
	if len(*root.problems) > 0 {
		return nil, violation("invalid_blocks", *root.problems...)
	}
	if r.size > maxBlocksText && !s.quirks.LongMessages {
		return nil, violation("msg_blocks_too_long", fmt.Sprintf("%d characters in all; keep to %d", r.size, maxBlocksText))
	}
	return l, nil
}

func (r *layoutReader) read(parent *node, most int) *layout {
	seen := map[string]bool{}
	for _, n := range parent.objects("blocks", required, 0, most) {
		id := r.id(n, "block_id")
		if seen[id] {
			n.fail("block_id", "block_id %q is used twice", id)
		}
		seen[id] = true
		r.count++
		r.block(n, id)
	}
	raw, err := json.Marshal(parent.fields["blocks"])
	if err != nil {
		parent.fail("blocks", "%v", err)
	}
	l := r.layout
	l.raw = raw
	l.plain = strings.TrimSuffix(r.lines.String(), "\n")
	return &l
}

// id reads a block's or an element's ID, and makes one up if there is none.
func (r *layoutReader) id(n *node, key string) string {
	id := n.str(key, optional, 0, 255)
	if id == "" {
		id = r.server.newID("auto")
		n.fields[key] = id
	}
	return id
}

// addLine adds a text to what a person reads.
func (r *layoutReader) addLine(t Text) {
	if t.Text == "" {
		return
	}
	r.size += length(t.Text)
	if t.Type == "mrkdwn" {
		r.markup = append(r.markup, t)
		t.Text = r.server.render(t.Text)
	} else {
		// Slack does not promise that every client keeps plain_text's line breaks.
		t.Text = strings.ReplaceAll(t.Text, "\n", " ")
	}
	r.lines.WriteString(t.Text)
	r.lines.WriteByte('\n')
}

func (r *layoutReader) block(n *node, id string) {
	switch n.oneOf("type", required, "section", "rich_text", "header", "context", "divider", "actions", "input") {
	case "section":
		r.section(n, id)
	case "rich_text":
		r.richText(n)
	case "header":
		r.addLine(n.plainText("text", required, 150))
	case "context":
		for _, element := range n.objects("elements", required, 1, 10) {
			r.addLine(anyText(element, 3000))
		}
	case "divider":
	case "actions":
		seen := map[string]bool{}
		for _, element := range n.objects("elements", required, 1, 25) {
			action := r.element(element, Field{ID: ID{BlockID: id}})
			if seen[action] {
				element.fail("action_id", "action_id %q is used twice in this block", action)
			}
			seen[action] = true
		}
	case "input":
		r.input(n, id)
	default:
		return
	}
	n.rejectUnknownKeys()
}

func (r *layoutReader) section(n *node, id string) {
	if !n.has("text") && !n.has("fields") {
		n.fail("text", "a section needs text or fields")
	}
	n.flag("expand")
	text := anyText(n.object("text", optional), 3000)
	r.addLine(text)
	for _, field := range n.objects("fields", optional, 1, 10) {
		r.addLine(anyText(field, 2000))
	}
	if accessory := n.object("accessory", optional); accessory != nil {
		r.element(accessory, Field{ID: ID{BlockID: id}})
	}
}

func (r *layoutReader) input(n *node, id string) {
	label := n.plainText("label", required, 2000)
	hint := n.plainText("hint", optional, 2000)
	r.addLine(label)
	r.addLine(hint)
	f := Field{ID: ID{BlockID: id}, Label: label.Text, Hint: hint.Text, input: true}
	f.Required = !n.flag("optional")
	f.Dispatches = n.flag("dispatch_action")
	if element := n.object("element", required); element != nil {
		r.element(element, f)
	}
}
