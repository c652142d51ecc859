// Package modals draws everything that the bot shows in Slack, and reads what people submit. Despite its name it
// covers messages and the Home tab as well as modals. Its functions are pure: they take stored state, usually a
// request.Detail, and return Block Kit. Packages commands and notify send the result.
//
// The main screens are Form and Upload, in which people ask; Card, on which approvers decide; Status and Result,
// which keep the requester informed; and HomeWithReview. What differs from one action to another is in the table
// in wording.go.
//
// Text that a person or iSpring wrote is shown as rich_text or, on one line, as plain_text, in which nothing can
// become a mention, a link or an emoji. Only the bot's own words are sent as mrkdwn. Nobody is shown as a raw ID.
// Cards and modals mention people, since anyone can change their name. A status, a result and the audit channel name
// them instead, because a mention there would notify people of what they have just done themselves.
package modals

import (
	"fmt"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/slack-go/slack"
	"github.com/slack-go/slack/slackutilsx"

	"github.com/registrar/registrar/internal/request"
)

// Slack's limits, in UTF-16 units.
const (
	maxText   = 3000
	maxField  = 2000
	maxOption = 75
)

type blocks = []slack.Block

// head returns the longest start of s that has at most limit UTF-16 units.
func head(s string, limit int) string {
	length := 0
	for i, r := range s {
		length += utf16.RuneLen(r)
		if length > limit {
			return s[:i]
		}
	}
	return s
}

// clip shortens s to limit UTF-16 units, and ends it with an ellipsis if anything was cut.
func clip(s string, limit int) string {
	if len(s) <= limit || request.Length(s) <= limit {
		return s
	}
	return head(s, limit-1) + "…"
}

// plain is a plain_text object, which may hold anyone's text. Slack refuses an empty one, so that becomes a dash.
func plain(s string, limit int) *slack.TextBlockObject {
	if strings.TrimSpace(s) == "" {
		s = "-"
	}
	return slack.NewTextBlockObject(slack.PlainTextType, clip(s, limit), false, false)
}

// markup is a mrkdwn object. Any part of s that the bot did not write must have been through escape.
func markup(s string) *slack.TextBlockObject {
	return &slack.TextBlockObject{Type: slack.MarkdownType, Text: s, Verbatim: true}
}

func escape(s string) string { return slackutilsx.EscapeMessage(s) }

// safeFallback prepares a message's fallback text, which is what a notification shows. Slack always parses that
// text, so an invisible word joiner is inserted wherever it could find a mention or a link.
func safeFallback(s string) string {
	return strings.NewReplacer("://", ":\u2060//", "@", "@\u2060").Replace(escape(clip(s, 300)))
}

// say is a paragraph of mrkdwn. It is only for the bot's own words.
func say(format string, args ...any) slack.Block {
	return slack.NewSectionBlock(markup(fmt.Sprintf(format, args...)), nil, nil)
}

// quote is a paragraph that may hold anyone's text, and keeps its line breaks.
func quote(s string) slack.Block { return rich(words(plain(s, maxText).Text)) }

// paragraphs is like quote, for lines that may be too long for one block. It uses as few blocks as it can,
// and breaks between lines where possible.
func paragraphs(lines ...string) blocks {
	var out blocks
	text := strings.Join(lines, "\n")
	for text != "" {
		part := head(text, maxText)
		lastBreak := strings.LastIndexByte(part, '\n')
		if len(part) < len(text) && lastBreak > 0 {
			part = part[:lastBreak]
		}
		out = append(out, quote(part))
		text = strings.TrimPrefix(text[len(part):], "\n")
	}
	return out
}

// small is a line of small print, which Slack calls a context block.
func small(texts ...*slack.TextBlockObject) slack.Block {
	elements := make([]slack.MixedElement, len(texts))
	for i, t := range texts {
		elements[i] = t
	}
	return slack.NewContextBlock("", elements...)
}

// aside is a line of small print that may hold anyone's text.
func aside(s string) slack.Block { return small(plain(s, maxText)) }

func heading(s string) slack.Block { return slack.NewHeaderBlock(plain(s, 150)) }

const momentFormat = "{date_short} at {time}"

func inUTC(t time.Time) string { return t.UTC().Format("2 Jan 2006 at 15:04 UTC") }

// when shows a moment in each reader's own time zone.
func when(t time.Time) *slack.TextBlockObject {
	return markup(fmt.Sprintf("<!date^%d^%s|%s>", t.Unix(), momentFormat, inUTC(t)))
}

// stamped is a line of small print that ends with a date and time.
func stamped(text string, t time.Time) slack.Block { return small(plain(text, maxText), when(t)) }

// stampedMarkup is stamped for mrkdwn, such as a text with a mention.
func stampedMarkup(text string, t time.Time) slack.Block { return small(markup(text), when(t)) }

// day writes a yyyy-mm-dd date for people.
func day(date string) string {
	t, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return date
	}
	return t.Format("Mon 2 Jan 2006")
}

// mention is the mrkdwn that notifies these users and user groups.
func mention(ids ...string) string {
	parts := make([]string, len(ids))
	for i, id := range ids {
		if isGroup(id) {
			parts[i] = "<!subteam^" + id + ">"
		} else {
			parts[i] = "<@" + id + ">"
		}
	}
	return strings.Join(parts, " ")
}

// message assembles a message. Any part of fallback that the bot did not write must have been through
// safeFallback.
func message(fallback string, body blocks) slack.Msg {
	return slack.Msg{Text: fallback, Blocks: slack.Blocks{BlockSet: body}}
}

// modal assembles a modal. submit labels its submit button; if that is empty, it has none.
func modal(title, submit string, callback Action, metadata string, body blocks) slack.ModalViewRequest {
	view := slack.ModalViewRequest{
		Type: slack.VTModal, Title: plain(title, 24), Close: plain("Close", 24),
		CallbackID: string(callback), PrivateMetadata: metadata, Blocks: slack.Blocks{BlockSet: body},
	}
	if submit != "" {
		view.Submit = plain(submit, 24)
	}
	return view
}

// Notice is a modal that only says something.
func Notice(text string) slack.ModalViewRequest {
	return modal("Registrar", "", "", "", blocks{quote(text)})
}

// Text is a message that only says something.
func Text(text string) slack.Msg { return message(safeFallback(text), blocks{quote(text)}) }

// bar draws a progress bar. It rounds down, so it is full only when part has reached whole.
func bar(part, whole int) string {
	const width = 20
	filled := min(part*width/whole, width)
	return strings.Repeat("█", filled) + strings.Repeat("░", width-filled)
}
