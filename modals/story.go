package modals

import (
	"fmt"
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

// StoryPage is how many events a page of a story holds.
const StoryPage = 25

// Story draws a page of an account's story, which is its events across all its requests. It draws it twice: as a
// private message, and as a modal. requests is newest first and not empty, and each holds the account as its only item.
func Story(requests []request.Detail, events []audit.Event, page paging.Page) (slack.Msg, slack.ModalViewRequest) {
	newest := requests[0]
	it := &newest.Items[0]
	name := clip(it.Name(), 100) + " (" + clip(it.Login, 100) + ")"
	body := slices.Concat(
		blocks{heading(name)},
		paragraphs(storyRequests(requests)...),
		blocks{slack.NewDividerBlock()},
		storyEvents(requests, events).blocks(),
		pager(ShowStory, Target{ID: newest.ID, Page: page.Number, N: it.Row}, page.More),
	)
	return message(safeFallback("The story of "+name), body), modal("History", "", "", "", body)
}

// storyRequests has a line for each of the newest requests.
func storyRequests(requests []request.Detail) (lines []string) {
	const most = 8
	for _, d := range requests[:min(len(requests), most)] {
		lines = append(lines, fmt.Sprintf("Request #%d, %s: %s", d.Number, askedFor(d), d.State.Summary()))
	}
	if more := len(requests) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("…and %d earlier ones.", more))
	}
	return lines
}

// storyEvents has a line for each event, under a heading for each minute in which something happened.
func storyEvents(requests []request.Detail, events []audit.Event) *richText {
	text := new(richText)
	var lastMinute string
	for i := range events {
		e := &events[i]
		if i > 0 && repeats(&events[i-1], e) && !hasSeveralRows(requests, e.Request) {
			continue
		}
		minute := inUTC(e.At())
		if minute != lastMinute {
			text.line(bold(minute))
			lastMinute = minute
		}
		line := eventLine(e)
		if e.Request != 0 {
			line = fmt.Sprintf("#%d · %s", e.Request, line)
		}
		if e.Note != "" {
			line += " “" + request.Clean(e.Note) + "”"
		}
		text.line(words(clip(line, 270)))
	}
	return text
}

func hasSeveralRows(requests []request.Detail, number int64) bool {
	return slices.ContainsFunc(requests, func(d request.Detail) bool { return d.Number == number && d.SeveralRows() })
}
