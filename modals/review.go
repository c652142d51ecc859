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
	body := append(paragraphs(notice), reviewSubject(r)...)
	for _, l := range r.Lists {
		text := fmt.Sprintf("*%s: %s*\n%s", l.Name.Title(), l.Figure(), escape(l.About))
		if kept := len(l.Rows) - l.Open(); kept > 0 {
			text += fmt.Sprintf(" %d kept.", kept)
		}
		body = append(body, slack.NewSectionBlock(markup(text), nil, slack.NewAccessory(listButton("Show "+l.Name.InSentence(), l.Name))))
	}
	everyone := say("*%s: %s*\nExport lists each with its department, roles, last sign-in and end date, and on whose word.",
		r.Accounts.Name.Title(), r.Accounts.Figure())
	figures := new(richText).line(seatsBar(r.Counts)).
		fact("Requests since "+findings.Day(r.Requests.Since), r.Requests.OutcomesText()).fact("Time to a decision", r.Requests.DecisionText())
	row := []slack.BlockElement{button("Export", ExportReview, Target{})}
	if reader.MayApprove {
		row = append(row, signOffButton(r))
	}
	body = slices.Concat(body, blocks{everyone}, presetsApproved(r.Presets), departmentStates(r.Departments, r.NotAsked))
	return modal("Access review", "", "", "", slices.Concat(body, blocks{slack.NewDividerBlock()}, figures.blocks(), reviewDates(r.Counts), buttons(row...)))
}

// reviewSubject names the Slack workspace and the iSpring account, as far as they are known.
func reviewSubject(r *findings.Report) blocks {
	var names []string
	if r.Workspace != "" {
		names = append(names, "Slack: "+r.Workspace)
	}
	if r.ISpringAccount != "" {
		names = append(names, "iSpring: "+r.ISpringAccount)
	}
	if len(names) == 0 {
		return nil
	}
	return blocks{aside(strings.Join(names, " · "))}
}

// presetsApproved lists the presets that are approved in advance.
func presetsApproved(presets []findings.Preset) blocks {
	lines := make([]string, len(presets))
	for i, p := range presets {
		lines[i] = clip(p.Text(), 400)
	}
	return labelledList(fmt.Sprintf("Presets approved in advance: %d", len(presets)), lines)
}

// departmentStates says which departments have vouched for their own learners, and which could not be asked to.
func departmentStates(departments []findings.Department, notAsked []string) blocks {
	signed := 0
	lines := make([]string, len(departments))
	for i, d := range departments {
		mark := "⏳ "
		if d.SignOff != nil {
			mark = "✅ "
			signed++
		}
		lines[i] = mark + clip(d.Name, 100) + ": " + clip(d.StateText(), 140)
	}
	for _, name := range notAsked {
		lines = append(lines, "⚠️ "+clip(name, 100)+": not asked, since Registrar found no learners for it. If it has some, run registrar doctor.")
	}
	return labelledList(fmt.Sprintf("Departments: %d of %d signed off", signed, len(departments)), lines)
}

func signOffButton(r *findings.Report) *slack.ButtonBlockElement {
	question := "The audit trail will record that you reviewed these lists, and what is " + r.LeftOpen() + "."
	if unsigned := findings.Unsigned(r.Departments); r.Awaited && unsigned != "" {
		question = "You are not waiting for " + clip(unsigned, 60) + ". The audit trail will record that, and what is " + r.LeftOpen() + "."
	}
	signOff := button("Sign off", SignOffReview, Target{ID: r.Digest}).WithStyle(slack.StylePrimary)
	return askFirst(signOff, "Sign off this review?", question, "Sign off", "Go back")
}

// FirstCounts is the message that tells the approvers what the first reading of iSpring has found. It mentions them only
// if they must act, because people who have left still have access.
func FirstCounts(c findings.Counts, approvers []string) slack.Msg {
	const lead = "Registrar has read iSpring's accounts for the first time."
	var toMention []string
	var counts []string
	for _, h := range c.Headings {
		if h.Name == findings.Leavers && h.Count > 0 {
			toMention = approvers
		}
		counts = append(counts, h.Name.Title()+": "+h.Figure())
	}
	text := new(richText).line(mentions(toMention...), bold(lead)).line(seatsBar(c))
	for _, h := range c.Headings {
		text.line(bold(h.Name.Title()+": "+h.Figure()), words(" · "+h.About))
	}
	text.line(words("Nothing has been changed. Open the review to keep or deactivate what it lists."))
	fallback := strings.TrimSpace(safeFallback(lead+" "+strings.Join(counts, ", ")) + " " + mention(toMention...))
	return message(fallback, append(text.blocks(), buttons(reviewButton("Open the review"))...))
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
