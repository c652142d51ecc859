package modals

import (
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// Result notifies the requester of what has become of their request. Only a private one gives a denial's reason.
func Result(d request.Detail, private bool) slack.Msg {
	shown := discreet(d)
	if private {
		shown = inPrivate(d)
	}
	text := new(richText).line(bold(who(d)+":"), words(" "), statusSpans(shown, forRequester))
	if d.State == request.Scheduled && d.SeveralRows() {
		text.facts(dateFacts(d))
	}
	switch {
	case d.State == request.Denied && private:
		text.fact("Reason", d.Denial)
	case d.State == request.Denied:
		text.line(words("The reason is in your direct messages."))
	case !d.PasswordsUntil.IsZero():
		text.line(words("Press Show password, and pass it on. It is erased when you confirm that you have it, or in a week."))
	case d.State == request.Done && d.Summary.Invited > 0 && d.Tally.Inactive == 0 && d.EndDates.Spent() == 0:
		text.line(words("iSpring sends the invitation."))
	}
	// The mention stands apart, so that the two people's names do not run together.
	smallPrint := small(markup("For "+mention(d.Requester.ID)+" · "+number(d.Request)+" ·"), plain(whereAndRole(d), 300))
	body := append(append(text.blocks(), smallPrint), buttons(followUpButtons(d)...)...)
	return message(inert(news(shown, forRequester))+" "+mention(d.Requester.ID), body)
}

// EndWarning tells the requester, in private, that accounts are about to be deactivated. d.Items are the rows that set their end dates.
func EndWarning(d request.Detail) slack.Msg {
	const most = 20
	var body blocks
	preview := plural.Of(len(d.Items), "account") + " will be deactivated soon."
	for i := range min(len(d.Items), most) {
		it := &d.Items[i]
		name, rest := clip(it.Name(), 80), " will be deactivated after "+day(it.Dates.End)+"."
		if len(d.Items) == 1 {
			preview = name + rest
		}
		text := new(richText).line(words("📅 "), bold(name), words(rest)).line(words(clip(it.Login+" · "+it.Department.Name+" · "+it.RoleName(), 300)))
		body = append(append(body, text.blocks()...), buttons(laterDateButton(d.Request, it))...)
	}
	if more := len(d.Items) - most; more > 0 {
		body = append(append(body, say("And %d more. Show rows has every date, and `/changeuser` moves one.", more)), buttons(button("Show rows", ShowRows, Target{ID: d.ID}))...)
	}
	return message(inert(preview), append(body, aside(number(d.Request))))
}

// ResultFileComment goes with a file's results.
func ResultFileComment(d request.Detail) string {
	return inert(fmt.Sprintf("%s, %s: each row's userId or error. This file can be corrected and uploaded again.", number(d.Request), who(d)))
}

// NoResultFile stands in for a file's results where Slack will not take them.
func NoResultFile(d request.Detail) slack.Msg {
	text := fmt.Sprintf("%s: Slack would not take the result file. Show rows has each row's userId or error.", number(d.Request))
	return message(text, append(blocks{say("%s", text)}, buttons(button("Show rows", ShowRows, Target{ID: d.ID}))...))
}
