package modals

import (
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

// what names an event's type for people.
func what(e *audit.Event) string {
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

// told says who did what. It holds no reason and no profile value.
func told(e *audit.Event) string {
	text := what(e)
	if e.ActorName != "" {
		text += " by " + clip(e.ActorName, 80)
	}
	if e.Type == string(request.EventLookedUp) && e.Login != "" {
		return text // its outcome is only the userId of the account, which is named beside it
	}
	return text + ": " + clip(e.Outcome, 1000)
}

// repeats reports whether e only closes a request for one account, whose outcome the event before has given.
func repeats(before, e *audit.Event) bool {
	closes := e.Type == string(request.EventDone) || e.Type == string(request.EventFailed)
	return closes && before.Request == e.Request && before.Row != 0 && before.ActorID == ""
}

// anchorOf has the actor's Slack ID too, since anyone can change their name.
func anchorOf(e *audit.Event) string {
	if e.ActorID == "" {
		return "event " + e.Anchor()
	}
	return "event " + e.Anchor() + " by " + e.ActorID
}

func eventStamp(e *audit.Event) slack.Block { return small(when(e.At()), plain(anchorOf(e), maxText)) }

// HistoryPage is how many events a page of history holds.
const HistoryPage = 15

// History is a page of a request's events, as a private message and as a modal.
func History(d request.Detail, events []audit.Event, row int, page paging.Page) (slack.Msg, slack.ModalViewRequest) {
	body := append(introduction(d).line(words(clip(statusText(discreet(d), forOnlooker), 800))).blocks(), aside(askedBy(d.Request)), slack.NewDividerBlock())
	var notes blocks
	for i := range events {
		e := &events[i]
		text := told(e)
		if d.SeveralRows() && e.Login != "" { // a single account is named once, above
			text += "\n" + clip(person(e.Name, e.Login, e.Department, e.Role), 600)
		}
		if e.Note != "" {
			text += "\n“" + e.Note + "”"
		}
		// A message holds less than a modal, so only there is a long reason cut.
		body = append(body, quote(clip(text, 500)), eventStamp(e))
		notes = append(notes, quote(text), eventStamp(e))
	}
	paging := pager(ShowHistory, Target{d.ID, page.Number, row}, page.More)
	return message(inert(title(d)), slices.Concat(body, paging)), modal("History", "", "", "", slices.Concat(body[:3], notes, paging))
}
