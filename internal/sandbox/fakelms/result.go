package fakelms

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"net/http"
)

// The vendor's error texts.
const (
	authorisationFailed = "Authorization failed"
	permissionDenied    = "Permission denied"
	wrongParameters     = "Wrong parameters"
	emailTaken          = "User with the same email is already registered."
	loginTaken          = "User with the same login is already registered."
	noFreeSeats         = "Number of user accounts is exceeded"
	unknownUser         = "Unknown user"
)

// fault is a refusal. The caller gets only the vendor's terse text; why goes to the log of exchanges.
type fault struct{ text, why string }

// notUnique is the fault for a value of a unique field that another user has.
func notUnique(field, value string) *fault {
	return &fault{text: "Invalid value " + value + ". Field " + field + " must be unique."}
}

// wrong is the fault "Wrong parameters", with a reason for the log of exchanges.
func wrong(format string, args ...any) *fault {
	return &fault{wrongParameters, fmt.Sprintf(format, args...)}
}

// writer builds the inside of a reply's Body.
type writer struct {
	bytes.Buffer
	prefix string
}

func (w *writer) nest(name string, inside func()) {
	w.WriteString("<" + w.prefix + name + ">")
	inside()
	w.WriteString("</" + w.prefix + name + ">")
}

func (w *writer) leaf(name, text string) {
	w.nest(name, func() { _ = xml.EscapeText(w, []byte(text)) }) // a Buffer's writes cannot fail
}

func (w *writer) leafIfSet(name, text string) {
	if text != "" {
		w.leaf(name, text)
	}
}

func (w *writer) ids(name string, ids []string) {
	w.nest(name, func() {
		for _, id := range ids {
			w.leaf("id", id)
		}
	})
}

func (b Behaviour) envelope(status int, outcome string, inside func(*writer)) reply {
	envelopeSpace, bodySpace := b.namespaces()
	w := &writer{}
	w.WriteString(xml.Header + `<SOAP-ENV:Envelope xmlns:SOAP-ENV="` + envelopeSpace + `"`)
	if !b.DefaultNamespace {
		w.WriteString(` xmlns:ns1="` + bodySpace + `"`)
	}
	w.WriteString("><SOAP-ENV:Body>")
	inside(w)
	w.WriteString("</SOAP-ENV:Body></SOAP-ENV:Envelope>")
	return reply{
		status: status, contentType: "text/xml; charset=utf-8", body: w.Bytes(), shown: showXML(w.Bytes()),
		outcome: outcome, failed: status != http.StatusOK,
	}
}

func (b Behaviour) result(root, outcome string, inside func(*writer)) reply {
	return b.envelope(http.StatusOK, outcome, func(w *writer) {
		if !b.DefaultNamespace {
			w.prefix = "ns1:"
			w.nest(root, func() { inside(w) })
			return
		}
		_, bodySpace := b.namespaces()
		w.WriteString("<" + root + ` xmlns="` + bodySpace + `">`)
		inside(w)
		w.WriteString("</" + root + ">")
	})
}

func (b Behaviour) refuse(f fault) reply { return b.faultReply("client", f) }

func (b Behaviour) faultReply(code string, f fault) reply {
	outcome := f.text
	if f.why != "" {
		outcome += ": " + f.why
	}
	return b.envelope(http.StatusInternalServerError, outcome, func(w *writer) {
		w.nest("SOAP-ENV:Fault", func() {
			w.leaf("faultcode", code)
			w.leaf("faultstring", f.text)
		})
	})
}
