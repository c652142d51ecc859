package modals

import (
	"fmt"
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// Result is the message that notifies the requester of what has become of their request. Set private if it goes by
// direct message, where it may give a denial's reason and the values in iSpring's error.
func Result(d request.Detail, private bool) slack.Msg {
	shown := forChannel(d)
	if private {
		shown = inPrivate(d)
	}
	text := new(richText).line(bold(subjectName(d)+":"), words(" "), statusSpans(shown, forRequester))
	if d.State == request.Scheduled && d.SeveralRows() {
		text.facts(dateFacts(d))
	}
	// An end date is spent once it has come and the account has been seen inactive.
	allActive := d.Tally.Inactive == 0 && d.EndDates.Spent() == 0
	switch {
	case d.State == request.Denied && private:
		text.fact("Reason", d.Denial)
	case d.State == request.Denied:
		text.line(words("The reason is in your direct messages."))
	case !d.PasswordsUntil.IsZero():
		text.line(words("Press Show password, and pass it on. It is erased when you confirm that you have it, or in a week."))
	case d.State == request.Done && d.Summary.Invited > 0 && allActive:
		text.line(words("iSpring sends the invitation."))
	}
	// The requester is mentioned in the small print, so that their name is not mistaken for part of the account's.
	smallPrint := small(markup("For "+mention(d.Requester.ID)+" · "+number(d.Request)+" ·"), plain(whereAndRole(d), 300))
	body := slices.Concat(text.blocks(), blocks{smallPrint}, buttons(followUpButtons(d)...))
	return message(safeFallback(notificationText(shown, forRequester))+" "+mention(d.Requester.ID), body)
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
		body = append(body, text.blocks()...)
		body = append(body, buttons(laterDateButton(d.Request, it))...)
	}
	if more := len(d.Items) - most; more > 0 {
		body = append(body, say("And %d more. Show rows has every date, and `/changeuser` moves one.", more))
		body = append(body, buttons(button("Show rows", ShowRows, Target{ID: d.ID}))...)
	}
	return message(safeFallback(preview), append(body, aside(number(d.Request))))
}

// ResultFileComment is the text that accompanies the result file, which gives the outcome of each row of a
// request.
func ResultFileComment(d request.Detail) string {
	return safeFallback(fmt.Sprintf("%s, %s: each row's userId or error. This file can be corrected and uploaded again.", number(d.Request), subjectName(d)))
}

// NoResultFile is the message that is sent instead of the result file if Slack refuses that.
func NoResultFile(d request.Detail) slack.Msg {
	text := fmt.Sprintf("%s: Slack would not take the result file. Show rows has each row's userId or error.", number(d.Request))
	return message(text, append(blocks{say("%s", text)}, buttons(button("Show rows", ShowRows, Target{ID: d.ID}))...))
}
