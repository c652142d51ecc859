package modals

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
)

// Review is the access review's first screen. notice, unless empty, says what came of the last press.
func Review(reader request.Actor, r *findings.Report, notice string) slack.ModalViewRequest {
	body := paragraphs(notice)
	for _, l := range r.Lists {
		text := fmt.Sprintf("*%s: %s*\n%s", l.Name.Title(), l.Figure(), escape(l.About))
		if kept := len(l.Rows) - l.Open(); kept > 0 {
			text += fmt.Sprintf(" %d kept.", kept)
		}
		body = append(body, slack.NewSectionBlock(markup(text), nil, slack.NewAccessory(listButton("Show "+strings.ToLower(l.Name.Title()), l.Name))))
	}
	figures := new(richText).line(seatsBar(r.Counts)).
		fact("Requests since "+findings.Day(r.Requests.Since), r.Requests.OutcomesText()).fact("Time to a decision", r.Requests.DecisionText())
	row := []slack.BlockElement{button("Export", ExportReview, Target{})}
	if reader.MayApprove {
		question := "The audit trail will record that you reviewed these lists, and what is " + r.LeftOpen() + "."
		row = append(row, askFirst(button("Sign off", SignOffReview, Target{ID: r.Digest}).WithStyle(slack.StylePrimary), "Sign off this review?", question, "Sign off", "Go back"))
	}
	return modal("Access review", "", "", "", slices.Concat(body, blocks{slack.NewDividerBlock()}, figures.blocks(), reviewDates(r.Counts), buttons(row...)))
}

// reviewOnHome is the access review's section of the Home tab.
func reviewOnHome(c findings.Counts) blocks {
	var lists []slack.BlockElement
	for _, h := range c.Headings {
		lists = append(lists, listButton(h.Name.Title()+": "+h.Figure(), h.Name))
	}
	return slices.Concat(blocks{heading("Access review")}, buttons(lists...), blocks{rich(seatsBar(c))}, reviewDates(c),
		buttons(reviewButton("Open the review"), button("Export", ExportReview, Target{})))
}

func reviewButton(text string) *slack.ButtonBlockElement { return button(text, OpenReview, Target{}) }

func listButton(text string, name findings.ListName) *slack.ButtonBlockElement {
	return button(text, ShowReviewList+variant+Action(name), Target{ID: string(name)})
}

// seatsBar says how many seats are in use, with a bar if the plan's size is known.
func seatsBar(c findings.Counts) spans {
	text := join(bold("Seats in use:"), words(" "+c.SeatsText()))
	if c.SeatsUnknown || c.Seats.Plan == 0 {
		return text
	}
	return join(text, words("  "), words(bar(c.Seats.Used, c.Seats.Plan)))
}

// reviewDates says when iSpring was last read, when the review was last signed off, and when the next is due.
func reviewDates(c findings.Counts) blocks {
	line := []*slack.TextBlockObject{plain("There has been no good reading of iSpring yet.", maxText)}
	if !c.ReadAt.IsZero() {
		line = []*slack.TextBlockObject{plain("Last good reading of iSpring:", maxText), when(c.ReadAt)}
	}
	signed := "No review has been signed off yet."
	if s := c.SignOff; s != nil {
		signed = "Last signed off by " + clip(s.By.Name, 80) + " on " + day(findings.Day(s.At)) + "."
	}
	if c.Awaited {
		signed = "⚠️ A review is due. " + signed
	} else if !c.NextAsk.IsZero() {
		signed += " The next is due on " + day(findings.Day(c.NextAsk)) + "."
	}
	return blocks{small(append(line, plain(signed, maxText))...)}
}

// ReviewCall is the message that calls the approvers to the access review. The event says why: a review is due, or
// an administrative role was given outside the bot.
func ReviewCall(e *audit.Event, approvers []string) slack.Msg {
	lead, rest := "An administrative role has no approval behind it.", capitalised(e.Outcome)+"."
	open := listButton("Show outside changes", findings.Outside)
	switch request.EventType(e.Type) {
	case request.EventReviewAsked:
		lead, open = "An access review is due.", reviewButton("Open the review")
		rest += " Keep or deactivate what it lists, and then sign off."
	case request.EventReviewReminded:
		lead, rest, open = "The access review is still waiting to be signed off.", "", reviewButton("Open the review")
	case request.EventOutsideSummary:
		lead = "Administrative roles have no approval behind them."
	default:
		rest = "The account was " + e.OutsideChange + "."
	}
	text := new(richText).line(mentions(approvers...), bold(lead))
	if e.Login != "" {
		text.line(words(clip(person(e.Name, e.Login, e.Department, e.Role), 600)))
	} else if e.UserID != "" {
		text.line(words("userId "), code(e.UserID))
	}
	return message(safeFallback(strings.TrimSpace(lead+" "+rest))+" "+mention(approvers...), append(text.line(words(rest)).blocks(), buttons(open)...))
}
