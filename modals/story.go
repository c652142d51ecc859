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

// Story is a page of one account's events across its requests, as a private message and as a modal.
// The requests are newest first, and each holds the account as its only item.
func Story(requests []request.Detail, events []audit.Event, page paging.Page) (slack.Msg, slack.ModalViewRequest) {
	const listed = 8
	newest := requests[0]
	it := &newest.Items[0]
	lead := clip(it.Name(), 100) + " (" + clip(it.Login, 100) + ")"
	var lines []string
	for _, d := range requests[:min(len(requests), listed)] {
		lines = append(lines, fmt.Sprintf("Request #%d, %s: %s", d.Number, askedFor(d), d.State.Summary()))
	}
	if more := len(requests) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("…and %d earlier ones.", more))
	}
	body := append(append(blocks{heading(lead)}, paragraphs(lines...)...), slack.NewDividerBlock())

	text, moment := new(richText), ""
	for i, e := range events {
		if i > 0 && repeats(&events[i-1], &e) && !isOfMany(requests, e.Request) {
			continue
		}
		if at := inUTC(e.At()); at != moment {
			moment = at
			text.line(bold(at))
		}
		line := told(&e)
		if e.Request != 0 {
			line = fmt.Sprintf("#%d · %s", e.Request, line)
		}
		if e.Note != "" {
			line += " “" + request.Clean(e.Note) + "”"
		}
		text.line(words(clip(line, 270)))
	}
	body = append(append(body, text.blocks()...), pager(ShowStory, Target{newest.ID, page.Number, it.Row}, page.More)...)
	return message(inert("The story of "+lead), body), modal("History", "", "", "", body)
}

func isOfMany(requests []request.Detail, number int64) bool {
	return slices.ContainsFunc(requests, func(d request.Detail) bool { return d.Number == number && d.SeveralRows() })
}
