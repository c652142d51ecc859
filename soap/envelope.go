package soap

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// unclosedUserID matches the flaw in the vendor's sample reply to addUser, where a second opening
// tag stands in place of the closing one, and nothing else.
var unclosedUserID = regexp.MustCompile(`(<(?:[\w.-]+:)?userId>\s*[\w-]+\s*<)((?:[\w.-]+:)?userId>\s*</(?:[\w.-]+:)?AddUserResult>)`)

// envelope builds the XML of a request, whose element is called root and holds the token and params.
func envelope(scheme, root, token string, params []node) []byte {
	var b bytes.Buffer
	b.WriteString(xml.Header)
	fmt.Fprintf(&b, "<SOAP-ENV:Envelope xmlns:SOAP-ENV=\"%[1]s://schemas.xmlsoap.org/soap/envelope/\" xmlns=\"%[1]s://ispringlearn.com/go/services/api/soap\">\n", scheme)
	credentials := branch("credentials", leaf("token", token))
	body := branch("SOAP-ENV:Body", branch(root, slices.Concat([]node{credentials}, params)...))
	body.write(&b, 1)
	b.WriteString("</SOAP-ENV:Envelope>\n")
	return b.Bytes()
}

// openEnvelope returns the fault or result that a reply carries.
func openEnvelope(document []byte) (*node, error) {
	root, err := parse(document)
	if err != nil && unclosedUserID.Match(document) {
		// The mended reply must still be whole, so a truncated ID cannot pass.
		root, err = parse(unclosedUserID.ReplaceAll(document, []byte("$1/$2")))
	}
	if !root.is("Envelope") {
		return nil, notSOAP(document, err)
	}
	body := root.child("Body")
	if len(body.items()) == 0 {
		return nil, errors.New("the reply's envelope is empty")
	}
	if fault := body.child("Fault"); fault != nil {
		return fault, nil
	}
	return &body.children[0], nil
}

// notSOAP explains a reply that is no SOAP envelope.
func notSOAP(document []byte, parseErr error) error {
	start := strings.ToLower(string(document[:min(len(document), 512)]))
	switch {
	case len(bytes.TrimSpace(document)) == 0:
		return errors.New("the reply is empty")
	case strings.Contains(start, "<html"), strings.Contains(start, "<!doctype html"):
		return errors.New("the reply is an HTML page, not SOAP; if this lasts, check the SOAP URL and any proxy on the way")
	case parseErr != nil:
		return fmt.Errorf("the reply is not well-formed XML: %w", parseErr)
	}
	return errors.New("the reply is not a SOAP envelope; check the SOAP URL")
}

// records converts the elements of result that hold key. Callers take an empty list as a fact, so
// a reply that is in some other form is an error, not an empty list.
func records[T any](result *node, method, key string, convert func(*node) T) ([]T, error) {
	found := result.containing(key)
	if len(found) == 0 {
		namedForMethod := strings.HasPrefix(strings.ToLower(result.name), strings.ToLower(method))
		nested := slices.ContainsFunc(result.children, func(n node) bool { return len(n.children) > 0 })
		if !namedForMethod || nested || result.text != "" {
			return nil, fmt.Errorf("the reply's %s is in a form that this client cannot read: it has no %s", result.name, key)
		}
	}
	converted := make([]T, len(found))
	for i, n := range found {
		converted[i] = convert(n)
	}
	return converted, nil
}
