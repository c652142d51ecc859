package modals

import (
	"fmt"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// endDatesText says what has become of the end dates that a request set. It is the line after stateText, and is empty
// if that has already said everything. A date is spent once it has come and the account has been seen inactive.
func endDatesText(d request.Detail) string {
	if d.SeveralRows() {
		return fileEndDatesText(d)
	}
	it := &d.Items[0]
	end := it.End
	switch {
	case end.State == request.EndDue:
		return fmt.Sprintf("📅 Its end date has come, and request #%d is to deactivate it.", end.Request)
	case d.WaitsForLastDay(it):
		return ""
	case end.State.Ahead():
		return endAheadText(d, it)
	case end.State.Spent() && it.Status != request.ItemDone:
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

// endAheadText describes an end date that has not come yet.
func endAheadText(d request.Detail, it *request.Item) string {
	movedTheDate := d.State == request.Done && it.OnlyMovesEndDate()
	oldDateHolds := d.Retriable() && it.Before != nil && !it.Before.Inactive && it.PostponesEnd()
	switch {
	case oldDateHolds:
		return "Until this is done, the account still ends after " + day(it.Before.EndDay()) + "."
	case d.State == request.Scheduled || movedTheDate:
		return "" // stateText has given the date.
	case d.State.Closed() && it.Status != request.ItemDone:
		return "The account still ends after " + day(it.Dates.End) + ", since it may have some of the access that was asked for."
	}
	return "Ends after " + day(it.Dates.End) + "."
}

// endSpentText describes an end date that is spent: it has come, and the account has been seen inactive.
func endSpentText(it *request.Item) string {
	if it.End.State == request.EndUnneeded {
		return "📅 Inactive already at its end date, so nothing was changed."
	}
	return "📅 Deactivated after its end date."
}

// fileEndDatesText is endDatesText for a request with several rows.
func fileEndDatesText(d request.Detail) string {
	var lines []string
	// For a file of deactivations, stateText has already counted the accounts that were deactivated.
	if n := d.EndDates.Reached; n > 0 && !wordingOf(d.Action).endsAccess {
		lines = append(lines, "📅 Deactivated "+plural.Of(n, "account")+" after the end date.")
	}
	if n := d.EndDates.Due; n > 0 {
		lines = append(lines, "📅 The end date has come for "+plural.Of(n, "account")+" that Registrar has yet to deactivate.")
	}
	return joinLines(lines...)
}

// calledOffText says why a scheduled deactivation will not happen, after all its dates were removed or replaced.
func calledOffText(d request.Detail) string {
	switch {
	case d.Tally.SignedIn > 0:
		return "↩️ Skipped: they have signed in since this was asked for, so no account was deactivated."
	case d.SeveralRows() || d.Source == request.FromEndDate:
		return "↩️ Closed, since the end date no longer applies. No account was deactivated."
	case d.Items[0].End.State == request.EndReplaced:
		return fmt.Sprintf("↩️ Request #%d has taken the place of this last day.", d.Items[0].End.Request)
	}
	return "🚫 IT cancelled the deactivation, so the account is left as it is."
}

// Extension is the dialog behind the button "Ask for a later date". It asks for a later end date for d's first item.
// Its metadata is a Target whose N is that item's row.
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

// laterDateButtons offers a later date if the request is for one account, is not being carried out, and set an end
// date that is still ahead. A deactivation's Last day does not get the button.
func laterDateButtons(d request.Detail) []slack.BlockElement {
	if d.SeveralRows() || wordingOf(d.Action).endsAccess {
		return nil
	}
	it := &d.Items[0]
	if d.State.InProgress() || !it.End.State.Ahead() {
		return nil
	}
	return []slack.BlockElement{laterDateButton(d.Request, it)}
}

// deactivateNowButtons lets an approver deactivate before the Last day. For one account the button acts at once,
// so it asks for confirmation. For several it only opens a preview.
func deactivateNowButtons(d request.Detail) []slack.BlockElement {
	b := button("Deactivate now", DeactivateNow, Target{ID: d.ID}).WithStyle(slack.StyleDanger)
	if d.LastDaysAhead() == 0 {
		return nil
	}
	if !d.SeveralRows() {
		b = askFirst(b, "Deactivate now?", clip(title(d), 120)+". The account will be deactivated now, before its last day.", "Deactivate now", "Go back")
	}
	return []slack.BlockElement{b}
}
