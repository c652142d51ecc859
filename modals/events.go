package modals

import (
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
	return text + ": " + clip(e.Outcome, 1000)
}

// repeats reports whether e adds nothing to the event before it. That is so when the bot has just recorded a row's
// outcome, and e only says that the request is therefore done or failed. It is meant for a request with one account. An
// event has Row 0 if it is about no one row, and no ActorID if the bot itself acted.
func repeats(before, e *audit.Event) bool {
	closes := e.Type == string(request.EventDone) || e.Type == string(request.EventFailed)
	return closes && before.Request == e.Request && before.Row != 0 && before.ActorID == ""
}

// anchorOf identifies an event in the audit export. It adds the actor's Slack ID, since anyone can change their
// name.
func anchorOf(e *audit.Event) string {
	if e.ActorID == "" {
		return "event " + e.Anchor()
	}
	return "event " + e.Anchor() + " by " + e.ActorID
}

func eventStamp(e *audit.Event) slack.Block { return small(when(e.At()), plain(anchorOf(e), maxText)) }

// HistoryPage is how many events a page of history holds.
const HistoryPage = 15

// History draws a page of a request's events twice: as a private message, and as a modal. row is the row whose
// events these are, or 0 for all. The paging buttons carry it.
func History(d request.Detail, events []audit.Event, row int, page paging.Page) (slack.Msg, slack.ModalViewRequest) {
	status := clip(statusText(forChannel(d), forOnlooker), 800)
	top := append(introduction(d).line(words(status)).blocks(), aside(askedBy(d.Request)), slack.NewDividerBlock())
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
