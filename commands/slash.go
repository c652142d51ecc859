package commands

import (
	"regexp"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// verb says what the text after a slash command asks for.
type verb int

const (
	unknown      verb = iota // text that is none of the following
	blankForm                // no text at all
	help                     // "help"
	fromFile                 // "bulk"
	status                   // "status", perhaps with something to search for
	accessReview             // "review"
	syncWithHR               // "sync"
	presets                  // "presets"
	forUser                  // a mention, which Slack sends as a user ID
	forHandle                // "@handle", where Slack did not make it a mention
	forEmail                 // an email address
	forName                  // a person's name, perhaps with an address
)

var (
	// userPattern matches a mention, such as <@U012|handle>, and captures the user ID.
	userPattern = regexp.MustCompile(`^<@([UW][A-Z0-9]+)(?:\|[^>]*)?>$`)
	// linkPattern matches <target> or <target|label>, in which Slack wraps whatever looks like an address.
	// It captures the target, without "mailto:" or "tel:", and the label.
	linkPattern = regexp.MustCompile(`<(?:mailto:|tel:)?([^@#!<>|][^<>|]*)(?:\|([^<>]*))?>`)
	// htmlEscapes undoes the three escapes that Slack applies to what people type.
	htmlEscapes = strings.NewReplacer("&lt;", "<", "&gt;", ">", "&amp;", "&")
)

// unwrap removes the styling marks and quotation marks that pasting leaves around a text.
// An underscore can be part of an address, so underscores are removed only if both ends have one.
func unwrap(text string) string {
	const marks = "*`~\"'“”‘’ "
	text = strings.Trim(text, marks)
	if strings.HasPrefix(text, "_") && strings.HasSuffix(text, "_") {
		return strings.Trim(text, marks+"_")
	}
	return text
}

// typedTextOf returns what the person typed to produce a match of linkPattern.
func typedTextOf(link string) string {
	match := linkPattern.FindStringSubmatch(link)
	target, label := match[1], match[2]
	switch {
	case strings.HasPrefix(link, "<mailto:"):
		return target
	case label != "":
		return label
	case strings.Contains(target, "@"):
		// The person typed these brackets, as in "Name <address>".
		return link
	}
	return target
}

// parse reads the text after a slash command, however Slack has wrapped it and whatever was pasted around it.
// The argument is the user ID, handle, address, name or search text that goes with the verb.
func parse(text string) (_ verb, argument string) {
	text = unwrap(request.Clean(text))
	if mention := userPattern.FindStringSubmatch(text); mention != nil {
		return forUser, mention[1]
	}
	text = linkPattern.ReplaceAllStringFunc(text, typedTextOf)
	text = htmlEscapes.Replace(text)

	word, rest, _ := strings.Cut(text, " ")
	word = strings.ToLower(strings.TrimLeft(unwrap(word), "-–—")) // People also type --help.
	_, isName := readPerson(text)
	switch {
	case text == "":
		return blankForm, ""
	case word == "status":
		return status, unwrap(rest)
	case word == "help" || word == "?" || word == "h":
		return help, ""
	case word == "bulk" && rest == "":
		return fromFile, ""
	case word == "review" && rest == "":
		return accessReview, ""
	case word == "sync" && rest == "":
		return syncWithHR, ""
	case (word == "presets" || word == "preset") && rest == "":
		return presets, ""
	case word != "bulk" && isName:
		return forName, text
	case request.ValidEmail(request.CleanEmail(text)):
		return forEmail, request.CleanEmail(text)
	case len(text) > 1 && text[0] == '@' && rest == "":
		return forHandle, text[1:]
	}
	return unknown, text
}
