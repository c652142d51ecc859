package modals

import (
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// AdvanceSummaryShown is how many requests the daily summary names. It counts the rest.
const AdvanceSummaryShown = 30

// AdvanceSummary tells the approvers of the requests that were approved in advance since their last summary. total is
// their number, and shown are the first of them.
func AdvanceSummary(total int, shown []request.Detail) slack.Msg {
	lead := "Approved in advance since the last summary: " + plural.Of(total, "request") + "."
	text := new(richText).line(bold(lead))
	for _, d := range shown {
		text.line(
			words(fmt.Sprintf("#%d ", d.Number)),
			bold(clip(d.Items[0].Name(), 60)),
			words(" · "+d.Approvals[0].Preset+" · asked by "+clip(d.Requester.Name, 60)+" · "+summaryState(d)),
		)
	}
	if rest := total - len(shown); rest > 0 {
		text.line(words(fmt.Sprintf("And %d more, which the audit channel shows.", rest)))
	}
	return message(lead, append(text.blocks(), aside("Nothing here needs a decision. To end an advance approval, type /adduser presets and edit the preset.")))
}

// summaryState says in a few words where a request stands. A missing course must not hide that the account exists.
func summaryState(d request.Detail) string {
	if lacksOnlyCourses(d) {
		return "created, but courses are missing"
	}
	return string(d.State.Summary())
}

// notInAdvanceNote says why a pending request has a card although its preset is approved in advance.
func notInAdvanceNote(r *request.Request) blocks {
	if r.NotInAdvance == "" || r.State != request.Pending {
		return nil
	}
	return blocks{aside("Not approved in advance, since " + r.NotInAdvance + ".")}
}
