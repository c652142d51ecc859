package soap

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/net/html/charset"
)

// These bound the memory and stack that a reply can claim.
const (
	maxDepth    = 32
	maxElements = 2_000_000
)

// node is an XML element, known by its local name alone: the vendor's replies vary in namespace,
// prefix, case and wrapping. Its methods accept nil, so look-ups can be chained.
type node struct {
	name     string
	text     string
	children []node
}

func leaf(name, text string) node { return node{name: name, text: text} }

func branch(name string, children ...node) node { return node{name: name, children: children} }

// list builds an element called name, with a child called item for each value.
func list(name, item string, values []string) node {
	n := node{name: name}
	for _, v := range values {
		n.children = append(n.children, leaf(item, v))
	}
	return n
}

// nonEmpty leaves out the elements that have no content.
func nonEmpty(nodes ...node) []node {
	return slices.DeleteFunc(nodes, func(n node) bool { return n.text == "" && len(n.children) == 0 })
}

func (n *node) is(name string) bool { return n != nil && strings.EqualFold(n.name, name) }

func (n *node) items() []node {
	if n == nil {
		return nil
	}
	return n.children
}

func (n *node) child(name string) *node {
	for i := range n.items() {
		if n.children[i].is(name) {
			return &n.children[i]
		}
	}
	return nil
}

// get returns the text of the named child.
func (n *node) get(name string) string {
	if c := n.child(name); c != nil {
		return c.text
	}
	return ""
}

func (n *node) flag(name string) bool {
	text := n.get(name)
	return text == "1" || strings.EqualFold(text, "true")
}

// containing returns the outermost elements, n included, that have a value for key. The vendor does not
// document every wrapper's name, so records are found by what they contain, not by what they are called.
func (n *node) containing(key string) []*node {
	if n.get(key) != "" {
		return []*node{n}
	}
	var found []*node
	for i := range n.items() {
		found = append(found, n.children[i].containing(key)...)
	}
	return found
}

// find returns the first value of key at any depth.
func (n *node) find(key string) string {
	if found := n.containing(key); len(found) > 0 {
		return found[0].get(key)
	}
	return ""
}

func newDecoder(document []byte) *xml.Decoder {
	d := xml.NewDecoder(bytes.NewReader(document))
	d.CharsetReader = charset.NewReaderLabel
	return d
}

// parse reads the root element, which must be complete. It uses raw tokens because resolving
// namespaces only to ignore them would be wasted work.
func parse(document []byte) (*node, error) {
	type opened struct {
		name       string
		firstChild int
	}
	var (
		decoder  = newDecoder(document)
		open     []opened
		finished []node // children of the open elements, moved to a slice of exact size on closing
		text     []byte
		elements int
	)
	for {
		tok, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return nil, io.ErrUnexpectedEOF
		} else if err != nil {
			return nil, err
		}
		switch tok := tok.(type) {
		case xml.StartElement:
			elements++
			if elements > maxElements || len(open) == maxDepth {
				return nil, fmt.Errorf("more than %d elements or %d levels", maxElements, maxDepth)
			}
			open = append(open, opened{tok.Name.Local, len(finished)})
			text = text[:0]
		case xml.CharData:
			text = append(text, tok...)
		case xml.EndElement:
			if len(open) == 0 || open[len(open)-1].name != tok.Name.Local {
				return nil, fmt.Errorf("unexpected </%s>", tok.Name.Local)
			}
			top := open[len(open)-1]
			n := node{name: top.name}
			if children := finished[top.firstChild:]; len(children) > 0 {
				n.children = slices.Clone(children)
			} else {
				n.text = string(bytes.TrimSpace(text))
			}
			open = open[:len(open)-1]
			finished = append(finished[:top.firstChild], n)
			if len(open) == 0 {
				return &finished[0], nil
			}
		}
	}
}

func (n *node) write(b *bytes.Buffer, depth int) {
	indent := strings.Repeat("  ", depth)
	fmt.Fprintf(b, "%s<%s>", indent, n.name)
	if len(n.children) == 0 {
		xml.Escape(b, []byte(n.text))
	} else {
		b.WriteByte('\n')
		for i := range n.children {
			n.children[i].write(b, depth+1)
		}
		b.WriteString(indent)
	}
	fmt.Fprintf(b, "</%s>\n", n.name)
}
