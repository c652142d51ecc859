package fakeslack

import (
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"
)

type presence bool

const (
	required presence = true
	optional presence = false
)

// node reads one JSON object strictly. It notes each key that it is asked for, so that
// rejectUnknownKeys can refuse the rest. Problems are collected, not returned, since Slack reports
// them all at once. In its methods, least and most bound a length, a count or a number.
type node struct {
	fields   map[string]any
	path     string
	asked    []string
	problems *[]string // shared by all the nodes of one document
}

// length counts UTF-16 units, the strictest reading of Slack's "characters".
func length(text string) int {
	n := 0
	for _, r := range text {
		n += utf16.RuneLen(r)
	}
	return n
}

func rootNode(fields map[string]any, path string) *node {
	return &node{fields: fields, path: path, problems: new([]string)}
}

func (n *node) fail(key, format string, args ...any) {
	*n.problems = append(*n.problems, fmt.Sprintf("[ERROR] %s [json-pointer:%s/%s]", fmt.Sprintf(format, args...), n.path, key))
}

func (n *node) has(key string) bool {
	_, ok := n.fields[key]
	return ok
}

// lookUp reads a key of type T, and reports whether there is one. what describes T in a problem.
func lookUp[T any](n *node, key string, need presence, what string) (T, bool) {
	n.asked = append(n.asked, key)
	raw, present := n.fields[key]
	value, ok := raw.(T)
	if present && !ok {
		n.fail(key, "must be %s", what)
	} else if !present && need == required {
		n.fail(key, "missing required field: %s", key)
	}
	return value, ok
}

func (n *node) str(key string, need presence, least, most int) string {
	text, ok := lookUp[string](n, key, need, "a string")
	if size := length(text); ok && (size < least || size > most) {
		n.fail(key, "must have %d to %d characters, not %d", least, most, size)
	}
	return text
}

func (n *node) oneOf(key string, need presence, allowed ...string) string {
	text, ok := lookUp[string](n, key, need, "a string")
	if ok && !slices.Contains(allowed, text) {
		n.fail(key, "must be one of %v, not %q", allowed, text)
	}
	return text
}

func (n *node) flag(key string) bool {
	on, _ := lookUp[bool](n, key, optional, "true or false")
	return on
}

func (n *node) number(key string, fallback, least, most int) int {
	value, ok := lookUp[float64](n, key, optional, "a number")
	if !ok {
		return fallback
	}
	if value != float64(int(value)) || int(value) < least || int(value) > most {
		n.fail(key, "must be a whole number from %d to %d", least, most)
	}
	return int(value)
}

// object gives nil when the key is absent or wrong.
func (n *node) object(key string, need presence) *node {
	fields, ok := lookUp[map[string]any](n, key, need, "an object")
	if !ok {
		return nil
	}
	return &node{fields: fields, path: n.path + "/" + key, problems: n.problems}
}

func (n *node) list(key string, need presence, least, most int) []any {
	items, ok := lookUp[[]any](n, key, need, "an array")
	if ok && (len(items) < least || len(items) > most) {
		n.fail(key, "must have %d to %d items, not %d", least, most, len(items))
	}
	return items
}

func (n *node) objects(key string, need presence, least, most int) []*node {
	var nodes []*node
	for i, item := range n.list(key, need, least, most) {
		at := key + "/" + strconv.Itoa(i)
		if fields, ok := item.(map[string]any); ok {
			nodes = append(nodes, &node{fields: fields, path: n.path + "/" + at, problems: n.problems})
		} else {
			n.fail(at, "must be an object")
		}
	}
	return nodes
}

func (n *node) strs(key string, most int) []string {
	var texts []string
	for i, item := range n.list(key, optional, 1, most) {
		text, _ := item.(string)
		if text == "" {
			n.fail(key+"/"+strconv.Itoa(i), "must be a string that is not empty")
		}
		texts = append(texts, text)
	}
	return texts
}

func (n *node) rejectUnknownKeys() {
	for key := range n.fields {
		if !slices.Contains(n.asked, key) {
			n.fail(key, "invalid additional property: %s", key)
		}
	}
}
