package modals

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

// eventName names an event's type for people. A type with no case here is shown as it is stored, with spaces for
// underscores.
func eventName(e *audit.Event) string {
	switch request.EventType(e.Type) {
	case request.EventApproval:
		return "Approval given"
	case request.EventRefused:
		return "Refused attempt"
	case request.EventEndWarned:
		return "End date near"
	case request.EventLeaverWaits, request.EventLeaverUntouched:
		return "Left Slack"
	case request.EventLeaverBack:
		return "Left out"
	case request.EventEndMoved:
		return "End date moved"
	case request.EventPasswordShown:
		return "Password viewed"
	case request.EventReminded:
		return "Still pending"
	case request.EventAsked:
		return "Question asked"
	case request.EventAnswered:
		return "Answered"
	case request.EventFailed:
		return "Not finished"
	case request.EventClaimed:
		return "userId entered"
	case request.EventItemFailed:
		return "Failed"
	case request.EventHeld:
		return "On hold"
	case request.EventOutsideChange:
		return "Outside change"
	case request.EventOutsideAdministrator:
		return "⚠️ Outside change"
	case request.EventOutsideSummary:
		return "Outside changes"
	case request.EventReviewAsked:
		return "Access review due"
	case request.EventReviewReminded:
		return "Access review still due"
	case request.EventDepartmentSignedOff:
		return "Department signed off"
	case request.EventFailedLookUps:
		return "Failed look-ups"
	case request.EventSignedInSince:
		return "Skipped"
	case request.EventKept:
		return "Reviewed"
	case request.EventPaused:
		return "Done so far"
	case request.EventEndSuperseded:
		return "End date replaced"
	case request.EventEndRestored:
		return "End date restored"
	}
	return capitalised(strings.ReplaceAll(e.Type, "_", " "))
}

// eventLine says what happened, who did it, and the outcome. It leaves out the event's note, which may hold a
// private reason.
func eventLine(e *audit.Event) string {
	text := eventName(e)
	if e.ActorName != "" {
		text += " by " + clip(e.ActorName, 80)
	}
	if e.Type == string(request.EventLookedUp) && e.Login != "" {
		return text // The outcome is only the account's userId, and the account is already named beside this line.
	}
	return text + ": " + clip(idAfterName.ReplaceAllString(e.Outcome, ""), 1000)
}

// idAfterName matches the Slack ID that follows a person's name in some outcomes. It is there for the audit export.
var idAfterName = regexp.MustCompile(` \([UW][0-9A-Z]{6,}\)`)

// repeats reports whether e adds nothing to the event before it. That is so when the bot has just recorded a row's
// outcome, and e only says that the request is therefore done or failed. It is meant for a request with one account. An
// event has Row 0 if it is about no one row, and no ActorID if the bot itself acted.
func repeats(before, e *audit.Event) bool {
	closes := e.Type == string(request.EventDone) || e.Type == string(request.EventFailed)
	return closes && before.Request == e.Request && before.Row != 0 && before.ActorID == ""
}

// anchorOf identifies an event in the audit export, in mrkdwn. It links to the actor's profile, since anyone can change
// their name. A mention would notify them of each thing that they do.
func anchorOf(e *audit.Event) string {
	if e.ActorID == "" {
		return "event " + e.Anchor()
	}
	name := strings.ReplaceAll(safeFallback(clip(cmp.Or(e.ActorName, "someone"), 40)), "|", " ")
	return "event " + e.Anchor() + " by <https://app.slack.com/team/" + url.PathEscape(e.ActorID) + "|" + name + ">"
}

// eventStamp is an event's small print in a history. That notifies nobody, so the actor is mentioned.
func eventStamp(e *audit.Event) slack.Block {
	text := "event " + e.Anchor()
	if e.ActorID != "" {
		text += " by " + mention(e.ActorID)
	}
	return small(when(e.At()), markup(text))
}

// HistoryPage is how many events a page of history holds.
const HistoryPage = 15

// History draws a page of a request's events twice: as a private message, and as a modal. row is the row whose
// events these are, or 0 for all. The paging buttons carry it.
func History(d request.Detail, events []audit.Event, row int, page paging.Page) (slack.Msg, slack.ModalViewRequest) {
	status := clip(statusText(forChannel(d), forOnlooker), 800)
	top := append(introduction(d).line(words(status)).blocks(), small(markup(askedByMention(d.Request))), slack.NewDividerBlock())
	var inMessage, inModal blocks
	for i := range events {
		e := &events[i]
		text := eventLine(e)
		if d.SeveralRows() && e.Login != "" { // A single account is named once, at the top.
			text += "\n" + clip(person(e.Name, e.Login, e.Department, e.Role), 600)
		}
		if e.Note != "" {
			text += "\n“" + e.Note + "”"
		}
		// A message holds less than a modal, so a long reason is cut only there.
		inMessage = append(inMessage, quote(clip(text, 500)), eventStamp(e))
		inModal = append(inModal, quote(text), eventStamp(e))
	}
	turn := pager(ShowHistory, Target{ID: d.ID, Page: page.Number, N: row}, page.More)
	return message(safeFallback(title(d)), slices.Concat(top, inMessage, turn)),
		modal("History", "", "", "", slices.Concat(top, inModal, turn))
}
