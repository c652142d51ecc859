package modals

import (
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// endDatesText says what has become of the end dates that a request set. It is empty where the state's own text says it all.
func endDatesText(d request.Detail) string {
	if d.SeveralRows() {
		return manyEndDatesText(d)
	}
	it := &d.Items[0]
	switch end := it.End; {
	case end.State == request.EndDue:
		return fmt.Sprintf("📅 Its end date has come, and request #%d is to deactivate it.", end.Request)
	case d.WaitsForLastDay(it):
		return ""
	case end.State.Ahead():
		return endAheadText(d, it)
	case end.State.Spent() && d.State != request.Done:
		return endSpentText(it)
	case end.State == request.EndReplaced:
		return fmt.Sprintf("Request #%d has taken the place of its end date.", end.Request)
	case end.State == request.EndDropped && it.Status == request.ItemDone:
		return "IT cancelled its deactivation."
	case end.State == request.EndDropped:
		return "The end date that it asked for no longer applies."
	}
	return ""
}

func endAheadText(d request.Detail, it *request.Item) string {
	switch {
	case d.State == request.Scheduled, d.State == request.Done && it.OnlyMovesEndDate():
		return ""
	case d.State.Closed() && it.Status != request.ItemDone:
		return "The account still ends after " + day(it.Dates.End) + ", since it may have some of the access that was asked for."
	}
	return "Ends after " + day(it.Dates.End) + "."
}

func endSpentText(it *request.Item) string {
	if it.End.State == request.EndUnneeded {
		return "📅 Inactive already at its end date, so nothing was changed."
	}
	return "📅 Deactivated after its end date."
}

func manyEndDatesText(d request.Detail) string {
	var lines []string
	// For a file of Last days, the count of its rows has said so already.
	if n := d.EndDates.Reached; n > 0 && !wordingOf(d.Action).endsAccess {
		lines = append(lines, "📅 Deactivated "+plural.Of(n, "account")+" after the end date.")
	}
	if n := d.EndDates.Due; n > 0 {
		lines = append(lines, "📅 The end date has come for "+plural.Of(n, "account")+" that Registrar has yet to deactivate.")
	}
	return joinLines(lines...)
}

// calledOffText says why a deactivation will not happen, once all its dates have left their accounts' records.
func calledOffText(d request.Detail) string {
	switch {
	case d.SeveralRows() || d.Source == request.FromEndDate:
		return "↩️ Closed, since the end date no longer applies. No account was deactivated."
	case d.Items[0].End.State == request.EndReplaced:
		return fmt.Sprintf("↩️ Request #%d has taken the place of this last day.", d.Items[0].End.Request)
	}
	return "🚫 IT cancelled the deactivation, so the account is left as it is."
}

// Extension asks the requester for a later end date for d's first item. Its metadata is a Target whose N is the row.
func Extension(d request.Detail) slack.ModalViewRequest {
	it := &d.Items[0]
	return modal("Later end date", "Request", SubmitExtension, Target{ID: d.ID, N: it.Row}.encode(), blocks{
		quote(personOf(it)),
		input(request.InputEnd, "End date", "It now ends after "+day(it.Dates.End)+". The new date must be approved before then.", required, calendar("")),
		reasonInput("", reasonHint),
	})
}

// ReadEnd returns what an Extension's End date holds.
func ReadEnd(s slack.ViewState) string { return readState(s).text(request.InputEnd) }

func laterDateButton(r *request.Request, it *request.Item) *slack.ButtonBlockElement {
	return button("Ask for a later date", Extend, Target{ID: r.ID, N: it.Row})
}

// laterDateButtons offers a later date for the account of a finished request, if it has one account and its end date is ahead.
func laterDateButtons(d request.Detail) []slack.BlockElement {
	if d.SeveralRows() || wordingOf(d.Action).endsAccess || d.State.InProgress() || !d.Items[0].End.State.Ahead() {
		return nil
	}
	return []slack.BlockElement{laterDateButton(d.Request, &d.Items[0])}
}

// deactivateNowButtons offers approvers not to wait for a Last day. For several accounts it opens a preview, so it asks nothing first.
func deactivateNowButtons(d request.Detail) []slack.BlockElement {
	b := button("Deactivate now", DeactivateNow, Target{ID: d.ID}).WithStyle(slack.StyleDanger)
	switch d.LastDaysAhead() {
	case 0:
		return nil
	case 1:
		b = askFirst(b, "Deactivate now?", clip(title(d), 120)+". The account will be deactivated now, before its last day.", "Deactivate now", "Go back")
	}
	return []slack.BlockElement{b}
}
