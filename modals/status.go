package modals

import (
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
)

// Status is the message that shows the requester where their request stands. It is drawn again whenever the
// request changes. A whole channel may see it, so it holds only name, login, department, role, dates and outcome.
func Status(d request.Detail) slack.Msg {
	d = forStatus(d)
	body := append(summary(d, forRequester).blocks(), stamped(askedBy(d.Request), d.CreatedAt))
	return message(safeFallback(notificationText(d, forRequester)+" "+number(d.Request)), append(body, buttons(requesterButtons(d)...)...))
}

// Receipt tells the requester, where they asked, that the news of a private request goes to their direct messages. It
// names nobody, since others may see their screen.
func Receipt(d request.Detail) slack.Msg {
	return Text(fmt.Sprintf("🔒 Your request, #%d, is private, so this channel is told nothing. Follow it in your direct messages from Registrar.", d.Number))
}

// WithdrawnStatus takes the place of the status of a private request that an earlier release posted in a channel.
func WithdrawnStatus(d request.Detail) slack.Msg {
	return Text(number(d.Request) + " has moved to its requester's direct messages.")
}

// summary says whom a request is for, when, and where it stands.
func summary(d request.Detail, to reader) *richText {
	text := introduction(d)
	waitsForSeveralDates := d.State == request.Scheduled && d.SeveralRows()
	if d.State == request.Pending || waitsForSeveralDates {
		text.facts(dateFacts(d))
	}
	return text.line(statusSpans(d, to)).line(words(progress(d.Request)))
}

func requesterButtons(d request.Detail) (row []slack.BlockElement) {
	if open := d.OpenQuestions(); len(open) > 0 {
		row = append(row, answerButton(d.Request, open[0]))
	}
	row = append(row, followUpButtons(d)...)
	if d.State.Open() {
		row = append(row, cancelButton(d))
	}
	if d.SeveralRows() && d.State != request.Pending {
		row = append(row, button("Show rows", ShowRows, Target{ID: d.ID}))
	}
	return row
}

// followUpButtons are the buttons that the requester may need after an outcome: Show password and Edit.
func followUpButtons(d request.Detail) (row []slack.BlockElement) {
	t := Target{ID: d.ID}
	if !d.PasswordsUntil.IsZero() {
		row = append(row, button("Show password", ShowPassword, t).WithStyle(slack.StylePrimary))
	}
	if d.Editable() {
		row = append(row, button("Edit", Edit, t))
	}
	return row
}

// OpenRequests answers /adduser status with the person's open requests. Set more if the list is not all of them.
func OpenRequests(list []request.Detail, more bool) slack.Msg {
	if len(list) == 0 {
		return Text("You have no open requests. Type /adduser to make one, or /adduser status followed by a number or a name to look one up.")
	}
	body := requestList("Your open requests", list, nil)
	if more {
		body = append(body, aside("There are more on Registrar's Home tab."))
	}
	return message("Your open requests", body)
}

// Matches lists the requests that a search found. rows, unless nil, has the row that matched in each, to which its
// History button then leads.
func Matches(list []request.Detail, rows []int, more bool) slack.Msg {
	body := requestList("Several requests match", list, rows)
	if more {
		body = append(body, aside("There are more. Search for a login or a number to narrow them down."))
	}
	return message("Several requests match", body)
}

// requestList draws a few lines about each request, with a History button, under the heading lead.
func requestList(lead string, list []request.Detail, rows []int) blocks {
	body := blocks{say("*%s*", lead)}
	for i, d := range list {
		t := Target{ID: d.ID}
		if rows != nil {
			t.N = rows[i]
		}
		text := new(richText)
		text.line(words(wordingOf(d.Action).icon+" "), bold(clip(title(d), 120)))
		text.line(words(clip(whereAndRole(d), 300)))
		text.line(words(clip(statusText(forChannel(d), forOnlooker), 400)))
		history := slack.NewAccessory(button("History", ShowHistory, t))
		body = append(body, text.blocks()...)
		body = append(body, slack.NewSectionBlock(markup(askedByMention(d.Request)), nil, history))
	}
	return body
}

const helpText = "*Ask for iSpring Learn accounts*\n" +
	"`%[1]s` opens the form\n" +
	"`%[1]s @person` fills it in from a Slack profile\n" +
	"`%[1]s FIRST LAST [EMAIL]` fills in the name and address\n" +
	"`%[1]s EMAIL` fills in the address, or reactivates the inactive account that has it\n" +
	"`%[1]s bulk` takes a CSV or XLSX file of many people\n" +
	"`%[1]s status` lists your open requests; add a number, name, login or userId for one's history\n" +
	"`%[1]s review` shows approvers and auditors who has access\n" +
	"`%[1]s presets` lets approvers manage presets\n" +
	"`%[1]s sync` lets approvers compare HR's export with iSpring\n" +
	"`/changeuser [@person | NAME | EMAIL | LOGIN]` changes a department, role, groups or end date, or adds courses\n" +
	"`/removeuser [@person | NAME | EMAIL | LOGIN | bulk]` deactivates an account, now or after a last day\n" +
	"`%[1]s help` shows this"

// Help lists the slash commands. The first argument is the name that /adduser has in this workspace. The second, unless
// empty, is text that followed the command and was not understood.
func Help(command, unknown string) slack.Msg {
	var lead blocks
	if unknown != "" {
		lead = blocks{quote("Registrar did not understand “" + clip(unknown, 100) + "”.")}
	}
	return message("Registrar's commands", append(lead, say(helpText, escape(command)),
		aside("IT approves each request, and you are told when it is done: in the channel for a new account, and by direct message for a change or a deactivation. Registrar's Home tab has all of yours, and a button for any command that Slack does not know.")))
}
