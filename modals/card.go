package modals

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// Card is the approvers' message. It shows all that an approval covers, and ends with what bears on the next click.
func Card(d request.Detail) slack.Msg { return card(d, forApprover, approverButtons(d)) }

func card(d request.Detail, to reader, row []slack.BlockElement) slack.Msg {
	smallPrint := []*slack.TextBlockObject{plain(askedByWithID(d.Request), maxText), when(d.CreatedAt)}
	last, preview := warnings(d), clip(title(d), 120)+". "+askedBy(d.Request)
	if d.State == request.Pending {
		smallPrint = append(smallPrint, plain(statusText(d, to), maxText))
	} else {
		last.line(statusSpans(d, to)).fact("Reason for the denial", d.Denial)
		preview = news(d, to) + " " + number(d.Request)
	}
	return message(inert(preview), slices.Concat(
		particulars(d).blocks(), blocks{small(smallPrint...)}, decisions(d), last.blocks(), takeOverNote(d), routeNote(d.Request, to), buttons(row...)))
}

// Mentioning makes a card notify users and user groups, from its small print.
func Mentioning(ids []string, card slack.Msg) slack.Msg {
	body := slices.Clone(card.Blocks.BlockSet)
	for i, block := range body {
		if smallPrint, ok := block.(*slack.ContextBlock); ok && len(ids) > 0 {
			body[i] = slack.NewContextBlock("", append(slices.Clone(smallPrint.ContextElements.Elements), markup(mention(ids...)))...)
			return message(card.Text+" "+mention(ids...), body)
		}
	}
	return card
}

// warning is something that deserves a second look. lead is set in bold.
type warning struct{ lead, rest string }

func warningsOf(d request.Detail) (list []warning) {
	warn := func(n int, one, many warning) {
		if many.rest = fmt.Sprintf(many.rest, plural.Of(n, "row")); n > 0 && d.SeveralRows() {
			list = append(list, many)
		} else if n > 0 {
			list = append(list, one)
		}
	}
	s := d.Summary
	effect := " Whoever can sign in to this account holds it."
	if !d.SeveralRows() && (wordingOf(d.Action).endsAccess || d.Items[0].Before != nil && !d.Items[0].Role.Administrative()) {
		effect = " This takes it away."
	}
	warn(s.Administrative, warning{"Administrative role.", effect}, warning{"Administrative role", " in %s."})
	warn(s.Postponed, warning{"Later than its end date.", " This keeps the account active for longer."}, warning{"Later than the present end date", " in %s."})
	warn(s.Own, warning{lead: "The address is the requester's own."}, warning{"The requester's own address", " is in %s."})
	warn(s.Outside, warning{lead: "The address is outside the organisation's domains."}, warning{"An address outside the organisation's domains", " is in %s."})
	list = append(list, holderWarnings(d)...)
	if d.RequesterLeft {
		list = append(list, requesterLeftWarning(d))
	}
	if short := d.SeatsShort(d.Seats); short > 0 {
		list = append(list, warning{"Not enough seats.", fmt.Sprintf(" %d of %d are in use, so this would pass the plan by %d.", d.Seats.Used, d.Seats.Plan, short)})
	}
	return list
}

// warnings has a line for each, while a click can still carry the request out.
func warnings(d request.Detail) *richText {
	text := new(richText)
	if d.State.Open() {
		for _, w := range warningsOf(d) {
			text.line(words("⚠️ "), bold(w.lead), words(w.rest))
		}
	}
	return text
}

func decisions(d request.Detail) (out blocks) {
	for _, yes := range d.Approvals {
		text := "Approved by " + yes.By.Name
		if yes.Self {
			text += " (self-approval)"
		}
		out = append(out, stamped(text, yes.At))
	}
	if d.Needed == 0 && d.HasRequester() {
		out = append(out, stamped("Approved by policy: a learner needs no approval", d.CreatedAt))
	}
	if d.Closed.By.Name != "" {
		out = append(out, stamped("Closed", d.Closed.At))
	}
	return out
}

func approverButtons(d request.Detail) (row []slack.BlockElement) {
	t := Target{ID: d.ID}
	switch d.Section() {
	case request.SectionPending:
		row = append(row, approveButton(d), button("Deny", Deny, t).WithStyle(slack.StyleDanger))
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

// approveButton asks first where an administrative role is concerned.
func approveButton(d request.Detail) slack.BlockElement {
	b := button("Approve", Approve, Target{ID: d.ID}).WithStyle(slack.StylePrimary)
	if d.Summary.Administrative == 0 {
		return b
	}
	question := clip(title(d), 70) + "."
	if !d.SeveralRows() {
		it := &d.Items[0]
		_, role := placeOf(it)
		question += " " + clip(it.Login, 50) + ", " + clip(role, 55) + "."
	}
	for _, w := range warningsOf(d) {
		if question += " " + w.lead; d.SeveralRows() {
			question += w.rest
		}
	}
	return askFirst(b, "Approve for an administrative role?", question, "Approve", "Go back")
}

func cancelButton(d request.Detail) slack.BlockElement {
	b, what := button("Cancel", Cancel, Target{ID: d.ID}), clip(title(d), 120)
	if d.Source == request.FromEndDate {
		return askFirst(b, "Cancel the deactivation?", what+". Registrar will remove the end date, and leave iSpring as it is.", "Cancel it", "Keep it")
	}
	return askFirst(b, "Cancel this request?", what+". What has not been sent to iSpring will not be, and any approval ends.", "Cancel request", "Keep it")
}

// Reminder asks the approvers to decide. It goes in the card's thread.
func Reminder(d request.Detail, approvers []string) slack.Msg {
	const rest = ". This is still waiting for approval."
	return message(inert(clip(title(d), 120)+rest)+" "+mention(approvers...),
		blocks{rich(mentions(approvers...), bold(title(d)), words(rest)), stamped(number(d.Request)+" expires on", d.ExpireAt)})
}

// Alert tells the approvers what to do about a request that has gone wrong. It goes in the thread of the card, which has the details.
func Alert(d request.Detail, approvers []string) slack.Msg {
	var what string
	switch f := failureOf(d); {
	case d.State == request.Held:
		what = capitalised(onHold(d, forApprover))
	case d.Source == request.FromEndDate:
		what = "The end date has come, and " + plural.Of(d.Tally.Stuck()+d.Tally.Waiting, "account") + " could not be deactivated."
	case d.Retriable() && f.Cause == "":
		what = capitalised(d.Progress()) + "."
	case d.Retriable():
		what = explain(f.Cause, wordingOf(d.Action)).what + "."
	case d.Tally.Inactive > 0:
		what = "iSpring has no free seats, and made " + plural.Of(d.Tally.Inactive, "account") + " inactive."
	}
	const rest = ". This needs your attention. "
	text := new(richText).line(mentions(approvers...), bold(title(d)), words(strings.TrimSuffix(rest+what, " "))).line(words(nextStep(d, forApprover)))
	return message(inert(clip(who(d), 80)+": "+what)+" "+mention(approvers...), append(text.blocks(), aside(number(d.Request))))
}
