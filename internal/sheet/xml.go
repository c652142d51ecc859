package sheet

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strconv"

	"golang.org/x/text/encoding/htmlindex"
)

// xmlToken is a start tag, an end tag, or text. Names are without their namespace.
type xmlToken struct {
	// start is the name of a start tag, which has attrs.
	start string
	attrs []xml.Attr
	// end is the name of an end tag.
	end string
	// textOf is the name of the start tag that text directly follows. text is valid only during the visit.
	textOf string
	text   []byte
}

func (t xmlToken) attr(name string) string {
	for _, attr := range t.attrs {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

func (t xmlToken) boolAttr(name string) bool { return isXMLTrue(t.attr(name)) }

func isXMLTrue(text string) bool { return text == "1" || text == "true" }

// intAttr is 0 for an attribute that is missing, negative, or far larger than any row number.
func (t xmlToken) intAttr(name string) int {
	n, err := strconv.ParseUint(t.attr(name), 10, 24)
	if err != nil {
		return 0
	}
	return int(n)
}

// scan calls visit with each token of a part, within the workbook's limits on size.
func (w *workbook) scan(part string, visit func(xmlToken) error) error {
	if !w.has(part) {
		return errDamaged
	}
	file, err := w.parts[partKey(part)].Open()
	if err != nil {
		return errDamaged
	}
	defer file.Close()

	unpacked := &budgetReader{source: file, budget: &w.unpackBudget}
	filtered := newBlankRowFilter(decodeUTF16(unpacked))
	return scanXML(&budgetReader{source: filtered, budget: &w.parseBudget, maxTokenBytes: maxTokenBytes}, visit)
}

// scanXML calls visit with each token, until visit fails. It leaves out phonetic guides, which
// Japanese Excel stores within a string and which would otherwise be read as part of it.
func scanXML(input *budgetReader, visit func(xmlToken) error) error {
	const phoneticGuide = "rPh"
	decoder := xml.NewDecoder(input)
	decoder.CharsetReader = decodeDeclaredCharset
	var (
		depth           int
		lastStart       string
		inPhoneticGuide bool
	)
	for {
		// RawToken keeps no stack of open elements, so deep nesting costs nothing.
		raw, err := decoder.RawToken()
		if err != nil {
			return endOfXML(err, depth)
		}
		input.tokenBytes = 0

		var token xmlToken
		switch raw := raw.(type) {
		case xml.StartElement:
			token = xmlToken{start: raw.Name.Local, attrs: raw.Attr}
			lastStart = token.start
			depth++
			if token.start == phoneticGuide {
				inPhoneticGuide = true
			}
		case xml.EndElement:
			token = xmlToken{end: raw.Name.Local}
			lastStart = ""
			depth--
			if token.end == phoneticGuide {
				inPhoneticGuide = false
			}
		case xml.CharData:
			token = xmlToken{textOf: lastStart, text: raw}
		}
		if inPhoneticGuide {
			continue
		}
		if err := visit(token); err != nil {
			return err
		}
	}
}

// endOfXML turns the error that stopped the decoder into a Refusal, or nil if the XML was complete.
func endOfXML(err error, openElements int) error {
	switch {
	case errors.Is(err, io.EOF) && openElements == 0:
		return nil
	case errors.Is(err, errTooMuchContent):
		return errTooMuchContent
	}
	return errDamaged
}

// budgetReader takes the bytes that it reads from a budget, and fails once that is spent. It can also
// fail on an XML token that is too long.
type budgetReader struct {
	source io.Reader
	budget *int
	// maxTokenBytes is 0 for no limit. The caller sets tokenBytes to 0 after each token.
	maxTokenBytes, tokenBytes int
}

func (r *budgetReader) Read(p []byte) (int, error) {
	if *r.budget < 0 {
		return 0, errTooMuchContent
	}
	if r.maxTokenBytes > 0 && r.tokenBytes > r.maxTokenBytes {
		return 0, errDamaged
	}
	n, err := r.source.Read(p)
	*r.budget -= n
	r.tokenBytes += n
	return n, err
}

// decodeUTF16 decodes a part that is in UTF-16, with or without a byte-order mark, or in UTF-32.
// It passes any other on as it is.
func decodeUTF16(part io.Reader) io.Reader {
	buffered := bufio.NewReader(part)
	start, _ := buffered.Peek(32) // an error comes again with the next read
	detected, _ := detectUnicode(start)
	if detected == nil || detected.name == "utf-8" {
		return buffered
	}
	return detected.codec.NewDecoder().Reader(buffered)
}

// decodeDeclaredCharset decodes a part whose XML declaration names a code page. One that names UTF-16
// has been through decodeUTF16 by now, or is wrong about itself.
func decodeDeclaredCharset(name string, r io.Reader) (io.Reader, error) {
	declared, err := findCharset(name)
	if err == nil && (declared == nil || declared.isUnicode()) {
		return r, nil
	}
	codec, err := htmlindex.Get(name)
	if err != nil {
		return nil, err
	}
	return codec.NewDecoder().Reader(r), nil
}
