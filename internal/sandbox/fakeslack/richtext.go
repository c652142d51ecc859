package fakeslack

import (
	"cmp"
	"math"
	"strings"
)

// Slack states no limit for one run of rich text, so the stand-in takes that of a text object.
const maxRichRun = 3000

// richText reads a rich_text block. Each of its parts, and each item of a list, starts a line.
func (r *layoutReader) richText(block *node) {
	for _, part := range block.objects("elements", required, 1, math.MaxInt32) {
		switch part.oneOf("type", required, "rich_text_section", "rich_text_quote", "rich_text_preformatted", "rich_text_list") {
		case "rich_text_section":
			r.richRuns(part)
		case "rich_text_quote", "rich_text_preformatted":
			part.number("border", 0, 0, 1)
			r.richRuns(part)
		case "rich_text_list":
			r.richList(part)
		default:
			continue
		}
		part.rejectUnknownKeys()
	}
}

func (r *layoutReader) richList(list *node) {
	list.oneOf("style", required, "bullet", "ordered")
	list.number("indent", 0, 0, 8)
	list.number("offset", 0, 0, math.MaxInt32)
	list.number("border", 0, 0, 1)
	for _, item := range list.objects("elements", required, 1, math.MaxInt32) {
		item.oneOf("type", required, "rich_text_section")
		r.richRuns(item)
		item.rejectUnknownKeys()
	}
}

func (r *layoutReader) richRuns(part *node) {
	var read strings.Builder
	for _, run := range part.objects("elements", required, 1, math.MaxInt32) {
		read.WriteString(r.richRun(run))
	}
	r.size += length(read.String())
	r.lines.WriteString(strings.TrimSuffix(read.String(), "\n") + "\n")
}

// richRun gives what a person reads. Text is literal: only the elements made for it mention anyone.
func (r *layoutReader) richRun(run *node) (read string) {
	switch run.oneOf("type", required, "text", "link", "emoji", "date", "user", "usergroup", "channel", "broadcast") {
	case "text":
		read = run.str("text", required, 1, maxRichRun)
	case "link":
		read = cmp.Or(run.str("text", optional, 1, maxRichRun), run.str("url", required, 1, 3000))
	case "emoji":
		read = ":" + run.str("name", required, 1, 100) + ":"
	case "date":
		lookUp[float64](run, "timestamp", required, "a number")
		read = cmp.Or(run.str("fallback", optional, 1, maxRichRun), run.str("format", required, 1, maxRichRun))
	case "user":
		read = r.richMention("<@" + run.str("user_id", required, 1, 255) + ">")
	case "usergroup":
		read = r.richMention("<!subteam^" + run.str("usergroup_id", required, 1, 255) + ">")
	case "channel":
		read = r.richMention("<#" + run.str("channel_id", required, 1, 255) + ">")
	case "broadcast":
		read = r.richMention("<!" + run.oneOf("range", required, "here", "channel", "everyone") + ">")
	default:
		return ""
	}
	if style := run.object("style", optional); style != nil {
		for _, name := range []string{"bold", "italic", "strike", "code"} {
			style.flag(name)
		}
		style.rejectUnknownKeys()
	}
	run.rejectUnknownKeys()
	return read
}

// richMention counts a mention as its mrkdwn form would count.
func (r *layoutReader) richMention(markup string) string {
	r.markup = append(r.markup, Text{Type: "mrkdwn", Text: markup, Verbatim: true})
	return r.server.render(markup)
}
