package soap

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"regexp"
	"slices"
	"strings"
)

// maxTrace is the most bytes of one body in a trace.
const maxTrace = 8 << 10

// plainValue is the shape of an ID, a flag or a code. An address or a sentence does not fit.
var plainValue = regexp.MustCompile(`^[\w.:-]{1,64}$`)

func describeRequest(req request) string {
	line := fmt.Sprintf("%s %s://%s%s\n", req.verb, req.url.Scheme, req.url.Host, req.url.EscapedPath())
	if req.method == tokenMethod {
		return line + "\nclient_id=" + masked + "&client_secret=" + masked + "&grant_type=client_credentials"
	}
	for _, name := range slices.Sorted(maps.Keys(req.header)) {
		line += name + ": " + req.secrets.scrub(req.header[name][0]) + "\n"
	}
	return line + "\n" + describeBody(req.body, req.secrets)
}

func describeReply(r reply, err *Error, s secrets) string {
	if r.status == 0 {
		// The error's own text can quote whatever a broken server sent.
		return fmt.Sprintf("no reply (%v)", err.kind)
	}
	line := "HTTP " + statusLine(r.status) + "\n"
	if mediaType, _, err := mime.ParseMediaType(r.header.Get("Content-Type")); err == nil {
		line += "Content-Type: " + cut(s.scrub(mediaType), 100) + "\n"
	}
	return line + "\n" + describeBody(r.body, s)
}

// describeBody shows a body's structure. Values are masked unless they are known to be harmless,
// so one that iSpring adds later stays hidden.
func describeBody(body []byte, s secrets) string {
	if len(body) == 0 {
		return ""
	}
	text, ok := describeJSON(body, s)
	if !ok {
		text, ok = describeXML(body, s)
	}
	if !ok {
		return fmt.Sprintf("[%d bytes, neither SOAP nor JSON, not shown]", len(body))
	}
	return cut(text, maxTrace)
}

func describeJSON(body []byte, s secrets) (string, bool) {
	start := bytes.TrimSpace(body)
	isObjectOrArray := bytes.HasPrefix(start, []byte("{")) || bytes.HasPrefix(start, []byte("["))
	if !isObjectOrArray || !json.Valid(body) {
		return "", false
	}
	return describeValue("", "", body, s, 0), true
}

// describeValue shows the member called name, and of a long array only the start.
func describeValue(parent, name string, value json.RawMessage, s secrets, depth int) string {
	const shownItems = 3
	var (
		object map[string]json.RawMessage
		array  []json.RawMessage
		parts  []string
	)
	switch {
	case depth == maxDepth:
	case json.Unmarshal(value, &object) == nil && object != nil:
		for _, key := range slices.Sorted(maps.Keys(object)) {
			shown := describeValue(name, key, object[key], s, depth+1)
			if !plainValue.MatchString(key) || s.scrub(key) != key {
				key = masked
			}
			parts = append(parts, fmt.Sprintf("%q: %s", key, shown))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case json.Unmarshal(value, &array) == nil && array != nil:
		for _, item := range array[:min(len(array), shownItems)] {
			parts = append(parts, describeValue(parent, name, item, s, depth+1))
		}
		if len(array) > shownItems {
			parts = append(parts, "…")
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case showValue(parent, name, strings.Trim(string(value), `"`), s) != masked:
		return string(value)
	}
	return `"` + masked + `"`
}

// describeXML keeps prefixes and namespaces, and goes as far as it can into a malformed document,
// since those are what a report about the wire format needs.
func describeXML(body []byte, s secrets) (string, bool) {
	var (
		b       strings.Builder
		decoder = newDecoder(body)
		path    = []string{"", ""} // padded, so that the last two always exist
		text    []byte
		isLeaf  bool
	)
	newLine := func() { b.WriteString("\n" + strings.Repeat("  ", len(path)-2)) }
	flush := func() {
		if value := string(bytes.TrimSpace(text)); value != "" && b.Len() > 0 {
			b.WriteString(escape(showValue(path[len(path)-2], path[len(path)-1], value, s)))
		}
		text = text[:0]
	}
	for b.Len() <= maxTrace+1 {
		tok, err := decoder.RawToken()
		if err != nil {
			if b.Len() > 0 && (!errors.Is(err, io.EOF) || len(path) > 2) {
				b.WriteString("\n[malformed or cut short]")
			}
			break
		}
		switch tok := tok.(type) {
		case xml.StartElement:
			if root := strings.ToLower(tok.Name.Local); b.Len() == 0 && root != "envelope" && root != "response" {
				return "", false
			}
			flush()
			newLine()
			b.WriteString("<" + qualified(tok.Name))
			for _, a := range tok.Attr {
				value := masked
				if a.Name.Space == "xmlns" || a.Name.Local == "xmlns" {
					value = escape(s.scrub(a.Value))
				}
				fmt.Fprintf(&b, ` %s="%s"`, qualified(a.Name), value)
			}
			b.WriteString(">")
			path = append(path, tok.Name.Local)
			isLeaf = true
		case xml.CharData:
			text = append(text, tok...)
		case xml.EndElement:
			if b.Len() == 0 {
				return "", false
			}
			flush()
			path = path[:max(2, len(path)-1)]
			if !isLeaf {
				newLine()
			}
			b.WriteString("</" + qualified(tok.Name) + ">")
			isLeaf = false
		}
	}
	return strings.TrimPrefix(b.String(), "\n"), b.Len() > 0
}

func qualified(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

// showValue returns value if its element is known to hold nothing secret or personal, and otherwise a mask.
func showValue(parent, name, value string, s secrets) string {
	var harmless bool
	switch name {
	case "faultstring":
		// Show the wording in vendorFaults, since the server's own may quote a personal value.
		if known, ok := recognise(value, false); ok {
			return strings.ReplaceAll(known.text, "*", masked)
		}
	case "userId", "departmentId", "parentDepartmentId", "groupId", "roleId", "userFieldInfoId",
		"role", "roleType", "type", "status", "addedDate", "success", "pageSize", "faultcode",
		"sendLoginEmail", "sendLoginSMS", "isSmart", "isUnique", "isVisible", "isRequired", "orderPriority",
		"token_type", "expires_in":
		harmless = !strings.EqualFold(parent, "fields") && !strings.EqualFold(parent, "detail")
	case "id":
		harmless = parent == "groups" || parent == "manageableDepartmentIds"
	case "name", "Id":
		harmless = parent == "field" || parent == "userFieldInfo"
	}
	if harmless && plainValue.MatchString(value) && s.scrub(value) == value {
		return value
	}
	return masked
}
