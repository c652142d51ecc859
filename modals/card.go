package modals

import (
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// Card is the message on which approvers decide a request. It shows everything that an approval covers, and is
// drawn again whenever the request changes. Warnings and the current status come last, just above the buttons.
func Card(d request.Detail) slack.Msg { return card(d, forApprover, approverButtons(d)) }

// card draws a card for one kind of reader, with row as its buttons.
func card(d request.Detail, to reader, row []slack.BlockElement) slack.Msg {
	smallPrint := []*slack.TextBlockObject{markup(askedByMention(d.Request)), when(d.CreatedAt)}
	closing := warnings(d)
	preview := clip(title(d), 120) + ". " + askedBy(d.Request)
	switch {
	case d.AwaitsAnswer():
		closing.line(statusSpans(d, to))
	case d.State == request.Pending:
		smallPrint = append(smallPrint, plain(statusText(d, to), maxText))
	default:
		closing.line(statusSpans(d, to)).fact("Reason for the denial", d.Denial)
		preview = notificationText(d, to) + " " + number(d.Request)
	}
	body := slices.Concat(
		fullDetails(d).blocks(),
		blocks{small(smallPrint...)},
		decisions(d),
		notInAdvanceNote(d.Request),
		closing.blocks(),
		holdersNote(d),
		takeOverNote(d),
		routeNote(d.Request, to),
		buttons(row...),
	)
	return message(safeFallback(preview), body)
}

// Mentioning returns a copy of card that notifies these users and user groups. The mentions are added to its first
// line of small print.
func Mentioning(ids []string, card slack.Msg) slack.Msg {
	if len(ids) == 0 {
		return card
	}
	body := slices.Clone(card.Blocks.BlockSet)
	for i, block := range body {
		smallPrint, ok := block.(*slack.ContextBlock)
		if !ok {
			continue
		}
		elements := append(slices.Clone(smallPrint.ContextElements.Elements), markup(mention(ids...)))
		body[i] = slack.NewContextBlock("", elements...)
		return message(card.Text+" "+mention(ids...), body)
	}
	return card
}

// decisions is the small print that says who approved the request, and when it was closed.
func decisions(d request.Detail) (out blocks) {
	for _, yes := range d.Approvals {
		text := "Approved by " + mention(yes.By.ID)
		if yes.Preset != "" {
			text = "Approved in advance by " + mention(yes.By.ID) + ", with the preset " + escape(yes.Preset)
		}
		if yes.Self {
			text += " (self-approval)"
		}
		out = append(out, stampedMarkup(text, yes.At))
	}
	if d.Needed == 0 && d.HasRequester() {
		out = append(out, stamped("Approved by policy: a learner needs no approval", d.CreatedAt))
	}
	if d.Closed.By.ID != "" {
		out = append(out, stampedMarkup("Closed by "+mention(d.Closed.By.ID), d.Closed.At))
	}
	return out
}

// approverButtons are the buttons that an approver has for a request in its present state.
func approverButtons(d request.Detail) (row []slack.BlockElement) {
	t := Target{ID: d.ID}
	switch d.Section() {
	case request.SectionPending:
		row = append(row, approveButton(d), button("Deny", Deny, t))
		if d.Askable() {
			row = append(row, button("Ask", Ask, t))
		}
	case request.SectionFailed:
		row = append(row, button("Retry", Retry, t).WithStyle(slack.StylePrimary))
		if d.Claimable() {
			row = append(row, button("Enter userId", EnterUserID, t))
		}
		row = append(row, cancelButton(d))
	default:
		return append(deactivateNowButtons(d), takeOverButtons(d)...)
	}
	if d.SeveralRows() {
		row = append(row, button("Show rows", ShowRows, t))
	}
	return slices.Concat(row, deactivateNowButtons(d), takeOverButtons(d))
}

// approveButton names what it approves. It is green if that gives access, and red if it takes access away. It asks for
// confirmation if the request involves an administrative role, and repeats the warnings there.
func approveButton(d request.Detail) slack.BlockElement {
	text := wordingOf(d.Action).approve
	if d.SeveralRows() {
		text = "Approve " + subjectName(d)
	}
	b := button(text, Approve, Target{ID: d.ID}).WithStyle(slack.StylePrimary)
	if takesAccessAway(d) {
		b = b.WithStyle(slack.StyleDanger)
	}
	if d.Summary.Administrative == 0 {
		return b
	}
	question := clip(title(d), 70) + "."
	if !d.SeveralRows() {
		it := &d.Items[0]
		_, role := departmentAndRole(it)
		question += " " + clip(it.Login, 50) + ", " + clip(role, 55) + "."
	}
	for _, w := range warningsOf(d) {
		question += " " + w.lead
		if d.SeveralRows() {
			question += w.rest
		}
	}
	return askFirst(b, "Approve for an administrative role?", question, "Approve", "Go back")
}

// takesAccessAway reports whether a request is a deactivation, or a change to one account that removes its
// administrative role or brings its end nearer.
func takesAccessAway(d request.Detail) bool {
	if wordingOf(d.Action).endsAccess {
		return true
	}
	if d.SeveralRows() || d.Action.TakesSeat() {
		return false
	}
	it := &d.Items[0]
	if it.Before == nil || d.GrantOf(it).WiderThan.Known() {
		return false
	}
	losesRole := it.Before.Role.Administrative() && !it.Role.Administrative()
	getsNewEnd := it.Dates.End != "" && it.Dates.End != it.Before.EndDay()
	endsSooner := getsNewEnd && !it.PostponesEnd()
	return losesRole || endsSooner
}

func cancelButton(d request.Detail) slack.BlockElement {
	b := button("Cancel", Cancel, Target{ID: d.ID})
	what := clip(title(d), 120)
	if d.Source == request.FromEndDate {
		return askFirst(b, "Cancel the deactivation?", what+". Registrar will remove the end date, and leave iSpring as it is.", "Cancel it", "Keep it")
	}
	return askFirst(b, "Cancel this request?", what+". What has not been sent to iSpring will not be, and any approval ends.", "Cancel request", "Keep it")
}

// Reminder asks the approvers to decide. It goes in the card's thread.
func Reminder(d request.Detail, approvers []string) slack.Msg {
	const rest = ". This is still waiting for approval."
	return message(safeFallback(clip(title(d), 120)+rest)+" "+mention(approvers...),
		blocks{rich(mentions(approvers...), bold(title(d)), words(rest)), stamped(number(d.Request)+" expires on", d.ExpireAt)})
}

// Alert tells the approvers what to do about a request that has gone wrong. It goes in the thread of the card, which has the details.
func Alert(d request.Detail, approvers []string) slack.Msg {
	trouble := troubleText(d)
	text := new(richText)
	text.line(mentions(approvers...), bold(title(d)), words(strings.TrimSuffix(". This needs your attention. "+trouble, " ")))
	text.line(words(nextStep(d, forApprover)))
	preview := safeFallback(clip(subjectName(d), 80)+": "+trouble) + " " + mention(approvers...)
	return message(preview, append(text.blocks(), aside(number(d.Request))))
}

// troubleText says in one sentence what has gone wrong with a request.
func troubleText(d request.Detail) string {
	cause := failureOf(d).Cause
	switch {
	case d.State == request.Held:
		return capitalised(onHold(d, forApprover))
	case d.Source == request.FromEndDate:
		return "The end date has come, and " + plural.Of(d.Tally.Stuck()+d.Tally.Waiting, "account") + " could not be deactivated."
	case d.Retriable() && cause == "":
		return capitalised(d.Progress()) + "."
	case d.Retriable():
		return explain(cause, wordingOf(d.Action)).what + "."
	case d.Tally.Inactive > 0:
		return "iSpring has no free seats, and made " + plural.Of(d.Tally.Inactive, "account") + " inactive."
	}
	return ""
}
