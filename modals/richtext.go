package modals

import (
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
)

// spans is a stretch of rich text. Nothing in it needs escaping, so it may hold anyone's words.
type spans []slack.RichTextSectionElement

// styled turns s into spans of one style. It splits a text that is too long for one element. For an empty text it
// returns none, because Slack refuses an empty element.
func styled(s string, style *slack.RichTextSectionTextStyle) (out spans) {
	for s != "" {
		part := head(s, maxText)
		out = append(out, slack.NewRichTextSectionTextElement(part, style))
		s = s[len(part):]
	}
	return out
}

// words is text with no style.
func words(s string) spans { return styled(s, nil) }

func bold(s string) spans { return styled(s, &slack.RichTextSectionTextStyle{Bold: true}) }

// code is for what people copy: a userId, a login, a password.
func code(s string) spans { return styled(s, &slack.RichTextSectionTextStyle{Code: true}) }

// link shows a web address that can be clicked. It is only for an address from the settings.
func link(url string) spans { return spans{slack.NewRichTextSectionLinkElement(url, "", nil)} }

// mentions notifies users and user groups. Each is followed by a space.
func mentions(ids ...string) (out spans) {
	for _, id := range ids {
		if isGroup(id) {
			out = append(out, slack.NewRichTextSectionUserGroupElement(id))
		} else {
			out = append(out, slack.NewRichTextSectionUserElement(id, nil))
		}
		out = append(out, words(" ")...)
	}
	return out
}

func isGroup(id string) bool { return strings.HasPrefix(id, "S") }

// join puts stretches of text one after the other.
func join(parts ...spans) (out spans) {
	for _, part := range parts {
		out = append(out, part...)
	}
	return out
}

// richText builds one rich_text block, line by line. Its methods skip whatever is empty and return the receiver,
// so calls can be chained without checks. The zero value is ready to use.
type richText struct{ parts []slack.RichTextElement }

// line adds a line, unless it is empty.
func (r *richText) line(parts ...spans) *richText {
	text := join(parts...)
	if len(text) == 0 {
		return r
	}
	if n := len(r.parts); n > 0 {
		if last, ok := r.parts[n-1].(*slack.RichTextSection); ok {
			last.Elements = join(last.Elements, words("\n"), text)
			return r
		}
	}
	r.parts = append(r.parts, slack.NewRichTextSection(text...))
	return r
}

// fact adds a label and its value, unless that is empty. A value of several lines is set off as a
// quotation, so that none of them can pass for another fact.
func (r *richText) fact(label, value string) *richText {
	switch {
	case value == "":
		return r
	case !strings.Contains(value, "\n"):
		return r.line(bold(label+":"), words(" "+value))
	}
	return r.line(bold(label + ":")).quotation(value)
}

// quotation adds someone's text, set off from the bot's own words, unless it is empty.
func (r *richText) quotation(text string) *richText {
	if text != "" {
		r.parts = append(r.parts, &slack.RichTextQuote{Type: slack.RTEQuote, Elements: words(text)})
	}
	return r
}

// facts adds short facts side by side, and long ones on lines of their own.
func (r *richText) facts(list []request.Value) *richText {
	const width = 70
	var line spans
	used := 0
	for _, f := range list {
		size := request.Length(f.Label + f.Text)
		switch {
		case f.Text == "":
			continue
		case strings.Contains(f.Text, "\n"):
			r.line(line).fact(f.Label, f.Text)
			line, used = nil, 0
			continue
		case used+size > width:
			r.line(line)
			line, used = nil, 0
		case used > 0:
			line = join(line, words(" · "))
		}
		line = join(line, bold(f.Label+":"), words(" "+f.Text))
		used += size
	}
	return r.line(line)
}

// blocks is the block, or nothing if it has no lines.
func (r *richText) blocks() blocks {
	if len(r.parts) == 0 {
		return nil
	}
	return blocks{slack.NewRichTextBlock("", r.parts...)}
}

// rich is a paragraph of rich text, which must not be empty.
func rich(parts ...spans) slack.Block {
	return slack.NewRichTextBlock("", slack.NewRichTextSection(join(parts...)...))
}
