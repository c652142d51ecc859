// Package modals is Block Kit in both directions: it builds forms, cards and Home, and reads what was
// submitted. Its functions are pure, and do no I/O.
//
// Whatever a person or iSpring wrote is shown as rich_text or, on one line, as plain_text, where
// nothing can become a mention, a link or an emoji. mrkdwn is kept for the bot's own words. People are named, not mentioned, except
// in a message that is meant to notify them.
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

// head returns as much of s as fits in limit.
func head(s string, limit int) string {
	for i, r := range s {
		if limit -= utf16.RuneLen(r); limit < 0 {
			return s[:i]
		}
	}
	return s
}

func clip(s string, limit int) string {
	if len(s) <= limit || request.Length(s) <= limit {
		return s
	}
	return head(s, limit-1) + "…"
}

func plain(s string, limit int) *slack.TextBlockObject {
	if strings.TrimSpace(s) == "" {
		s = "-"
	}
	return slack.NewTextBlockObject(slack.PlainTextType, clip(s, limit), false, false)
}

func markup(s string) *slack.TextBlockObject {
	return &slack.TextBlockObject{Type: slack.MarkdownType, Text: s, Verbatim: true}
}

func escape(s string) string { return slackutilsx.EscapeMessage(s) }

// inert makes text safe as a message's fallback, which Slack always parses: no mention, and no link from a bare address.
func inert(s string) string {
	return strings.NewReplacer("://", ":\u2060//", "@", "@\u2060").Replace(escape(clip(s, 300)))
}

// say is a paragraph in the bot's own words.
func say(format string, args ...any) slack.Block {
	return slack.NewSectionBlock(markup(fmt.Sprintf(format, args...)), nil, nil)
}

// quote is a paragraph that may hold anyone's text, and keeps its line breaks.
func quote(s string) slack.Block { return rich(words(plain(s, maxText).Text)) }

// paragraphs is quote for lines of any length: it packs them into as few blocks as hold them all.
func paragraphs(lines ...string) blocks {
	var out blocks
	for text := strings.Join(lines, "\n"); text != ""; {
		part := head(text, maxText)
		if cut := strings.LastIndexByte(part, '\n'); len(part) < len(text) && cut > 0 {
			part = part[:cut]
		}
		out, text = append(out, quote(part)), strings.TrimPrefix(text[len(part):], "\n")
	}
	return out
}

func small(texts ...*slack.TextBlockObject) slack.Block {
	elements := make([]slack.MixedElement, len(texts))
	for i, t := range texts {
		elements[i] = t
	}
	return slack.NewContextBlock("", elements...)
}

func aside(s string) slack.Block { return small(plain(s, maxText)) }

func heading(s string) slack.Block { return slack.NewHeaderBlock(plain(s, 150)) }

const momentFormat = "{date_short} at {time}"

func inUTC(t time.Time) string { return t.UTC().Format("2 Jan 2006 at 15:04 UTC") }

// when shows a moment in each reader's own time zone.
func when(t time.Time) *slack.TextBlockObject {
	return markup(fmt.Sprintf("<!date^%d^%s|%s>", t.Unix(), momentFormat, inUTC(t)))
}

func stamped(text string, t time.Time) slack.Block { return small(plain(text, maxText), when(t)) }

// day writes a yyyy-mm-dd date for people.
func day(date string) string {
	t, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return date
	}
	return t.Format("Mon 2 Jan 2006")
}

// mention notifies users and user groups.
func mention(ids ...string) string {
	parts := make([]string, len(ids))
	for i, id := range ids {
		if parts[i] = "<@" + id + ">"; isGroup(id) {
			parts[i] = "<!subteam^" + id + ">"
		}
	}
	return strings.Join(parts, " ")
}

// message takes a fallback text that is already safe.
func message(fallback string, body blocks) slack.Msg {
	return slack.Msg{Text: fallback, Blocks: slack.Blocks{BlockSet: body}}
}

// modal has no submit button if submit is empty.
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
func Text(text string) slack.Msg { return message(inert(text), blocks{quote(text)}) }

// bar draws a part of a whole. Nothing less than the whole fills it.
func bar(part, whole int) string {
	const width = 20
	filled := min(part*width/whole, width)
	return strings.Repeat("█", filled) + strings.Repeat("░", width-filled)
}
