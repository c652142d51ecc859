package modals

import (
	"fmt"
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// ResultFor is the message that notifies the requester of what has become of their request, and says what happens next.
// signInURL is where people sign in to iSpring, and may be empty. Set private if the message goes by direct message,
// where it may give a denial's reason and the values in iSpring's error.
func ResultFor(signInURL string, d request.Detail, private bool) slack.Msg {
	if private {
		d = inPrivate(d)
	} else {
		d = forStatus(d)
	}
	state := stateOf(d, forRequester)
	text := new(richText).line(bold(subjectName(d)+":"), words(" "+state.text))
	text.line(words(linesAfterState(d, forRequester)))
	switch {
	case d.State == request.Scheduled && d.SeveralRows():
		text.facts(dateFacts(d))
	case d.State == request.Denied && private:
		text.fact("Reason", d.Denial)
	case d.State == request.Denied:
		text.line(words("The reason is in your direct messages."))
	}
	for _, line := range whatHappensNext(d, signInURL) {
		text.line(line)
	}
	if state.userID != "" {
		text.line(words("For IT: userId "), code(state.userID))
	}
	// The requester is mentioned in the small print, so that their name is not mistaken for part of the account's.
	smallPrint := small(markup("For "+mention(d.Requester.ID)+" · "+number(d.Request)+" ·"), plain(whereAndRole(d), 300))
	body := slices.Concat(text.blocks(), blocks{smallPrint}, buttons(followUpButtons(d)...))
	return message(safeFallback(notificationText(d, forRequester))+" "+mention(d.Requester.ID), body)
}

// whatHappensNext lists what the requester can expect, or can do, apart from the next step after a failure.
func whatHappensNext(d request.Detail, signInURL string) (lines []spans) {
	if !d.PasswordsUntil.IsZero() {
		lines = append(lines, words(showPasswordStep))
	}
	w := wordingOf(d.Action)
	// Once an end date has come, what was true after the request itself is no longer so.
	endHasCome := d.EndDates.Spent()+d.EndDates.Due > 0
	overtakenByEnd := endHasCome && !w.endsAccess
	carriedOut := d.Tally.Applied() > 0 && !overtakenByEnd
	switch {
	case carriedOut && d.State == request.Expired && lacksOnlyCourses(d):
		return append(lines, words("If the missing courses are still needed, ask for them with /changeuser."))
	case carriedOut:
		return append(lines, w.afterwards(d, signInURL)...)
	case d.State == request.Scheduled:
		return append(lines, words(untilTheDate(d)))
	case d.State == request.Denied || d.State == request.Expired:
		return append(lines, words(howToAskAgain(d)))
	}
	return lines
}

// untilTheDate says what holds while an approved request waits for its date.
func untilTheDate(d request.Detail) string {
	switch {
	case !wordingOf(d.Action).endsAccess:
		return "Nobody can sign in before then. You will be told when it is done, and where they sign in."
	case d.SeveralRows():
		return "They can sign in until then. You will be told when it is done."
	}
	return "They can sign in until that day ends (" + d.Items[0].Dates.Zone + "). You will be told when it is done."
}

func howToAskAgain(d request.Detail) string {
	if d.Editable() {
		return "To ask again, press Edit."
	}
	return "If it is still needed, make a new request."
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
	text := fmt.Sprintf("%s, %s: each row's userId or error.", number(d.Request), subjectName(d))
	if d.Source != request.FromHRFile {
		text += " This file can be corrected and uploaded again."
	}
	return safeFallback(text)
}

// NoResultFile is the message that is sent instead of the result file if Slack refuses that.
func NoResultFile(d request.Detail) slack.Msg {
	text := fmt.Sprintf("%s: Slack would not take the result file. Show rows has each row's userId or error.", number(d.Request))
	return message(text, append(blocks{say("%s", text)}, buttons(button("Show rows", ShowRows, Target{ID: d.ID}))...))
}
