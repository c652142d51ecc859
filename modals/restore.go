package modals

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// How many of the requests on hold, and of the accounts that the backup lacks, fit on the card and on a page of a modal.
const (
	OnHoldOnCard  = 15
	OnHoldPage    = 40
	MissingOnCard = 50
	MissingPage   = 200
)

// RestoreCard tells the approvers that the database was restored from a backup. It lists the work that is on hold, with
// buttons to resume or cancel it, and the accounts that the backup lacks.
func RestoreCard(d request.RestoreDetail) slack.Msg {
	const headline = "Registrar's database was restored from a backup"
	since := "The backup is empty."
	if !d.BackupAt.IsZero() {
		since = "The backup's last event was on " + inUTC(d.BackupAt) + "."
	}
	body := blocks{rich(words("⏸️ "), bold(headline)), aside(since), quote(onHoldSummary(d))}
	for _, held := range d.Requests {
		body = append(body, onHoldRow(held, 0)...)
	}
	body = slices.Concat(body, buttons(allOnHoldButtons(d)...), missingAccounts(d))
	if len(d.Missing) > len(d.Accounts) {
		body = append(body, buttons(button("Show accounts", ShowMissing, Target{ID: d.ID}))...)
	}
	return message(headline+". "+onHoldCount(d), body)
}

func onHoldCount(d request.RestoreDetail) string {
	if d.OnHold == 0 {
		return "Nothing is on hold."
	}
	return "On hold: " + plural.Of(d.OnHold, "request") + "."
}

func onHoldSummary(d request.RestoreDetail) string {
	if d.OnHold == 0 {
		return onHoldCount(d)
	}
	return onHoldCount(d) + " Any of this work may have been cancelled, done or postponed after the backup, so look at the " +
		"audit channel before you resume it. No end date below takes effect until you do. New requests run as usual."
}

// onHoldRow shows one request with its two buttons. page is the page of the list that it is on.
func onHoldRow(d request.Detail, page int) blocks {
	t := Target{ID: d.ID, Page: page}
	what := clip(title(d), 120)
	cancel := askFirst(button("Cancel", CancelOnHold, t),
		"Cancel this request?", what+". What has not been sent to iSpring will not be.", "Cancel request", "Keep it")
	if !d.State.Open() {
		cancel = askFirst(button("Cancel end date", RemoveHeldEndDates, t),
			"Remove the end date?", what+". Registrar will not deactivate anyone on this request's dates.", "Remove", "Keep it")
	}
	text := rich(bold(number(d.Request)+" · "+what), words("\n"+whatIsOnHold(d)))
	return append(blocks{text}, buttons(button("Resume", Resume, t), cancel)...)
}

func whatIsOnHold(d request.Detail) string {
	if d.SeveralRows() {
		text := "Rows: " + d.Progress() + "."
		if d.EndDates.Ahead > 0 {
			text += " " + plural.Of(d.EndDates.Ahead, "end date") + " to come."
		}
		return text
	}
	it := &d.Items[0]
	var sentences []string
	if it.Login != "" {
		sentences = append(sentences, "Login "+clip(it.Login, 100)+".")
	}
	if d.RunOnHold() {
		sentences = append(sentences, "Approved, and not finished.")
	}
	if d.State == request.Failed {
		sentences = append(sentences, "It had failed. Once it is resumed, Retry works on its card.")
	}
	if d.RunOnHold() && it.Dates.Start != "" {
		sentences = append(sentences, "Starts on "+day(it.Dates.Start)+".")
	}
	if it.Dates.End != "" {
		sentences = append(sentences, "Ends after "+day(it.Dates.End)+".")
	}
	return strings.Join(sentences, " ")
}

func allOnHoldButtons(d request.RestoreDetail) (row []slack.BlockElement) {
	if d.OnHold < 2 {
		return nil
	}
	t := Target{ID: d.ID}
	all := fmt.Sprintf("All %d requests", d.OnHold)
	resume := button("Resume all", ResumeAll, t).WithStyle(slack.StylePrimary)
	cancel := button("Cancel all", CancelAllOnHold, t).WithStyle(slack.StyleDanger)
	row = append(row,
		askFirst(resume, "Resume everything?", all+" go ahead. An end date that has passed takes effect at once.", "Resume all", "Go back"),
		askFirst(cancel, "Cancel everything?", "The unfinished requests are cancelled. The finished ones lose their end dates, so those accounts stay active.", "Cancel all", "Go back"),
	)
	if d.OnHold > len(d.Requests) {
		row = append(row, button(fmt.Sprintf("Show all %d", d.OnHold), ShowOnHold, t))
	}
	return row
}

func missingAccounts(d request.RestoreDetail) blocks {
	switch {
	case !d.Compared:
		return blocks{aside("The accounts that the backup lacks will be listed here, once iSpring has listed its users.")}
	case len(d.Missing) == 0:
		return blocks{aside("iSpring has no account that the backup lacks.")}
	}
	lead := "The backup lacks " + plural.Of(len(d.Missing), "account") + "."
	advice := " Any end date that they had is lost, unless an unfinished request in the backup made them. " +
		"Look each one up in the audit channel, and set its date again with /changeuser."
	return append(blocks{rich(words("⚠️ "), bold(lead), words(advice))}, paragraphs(d.Accounts...)...)
}

// RestoreReminder asks the approvers to decide what is still on hold. It goes in the thread of the RestoreCard.
func RestoreReminder(d request.RestoreDetail, approvers []string) slack.Msg {
	text := "Still on hold since the restore: " + plural.Of(d.OnHold, "request") + ". Please resume or cancel that work."
	return message(text+" "+mention(approvers...), blocks{rich(mentions(approvers...), words(text))})
}

// OnHoldList is a page of the requests that are on hold, for when the card cannot show them all.
func OnHoldList(d request.RestoreDetail, page paging.Page) slack.ModalViewRequest {
	body := blocks{quote(onHoldCount(d))}
	for _, held := range d.Requests {
		body = append(body, onHoldRow(held, page.Number)...)
	}
	more := page.Offset()+len(d.Requests) < d.OnHold
	body = append(body, pager(ShowOnHold, Target{ID: d.ID, Page: page.Number}, more)...)
	return modal("On hold", "", "", "", body)
}

// MissingList is a page of the accounts that the backup lacks, for when the card cannot show them all.
func MissingList(d request.RestoreDetail, page paging.Page) slack.ModalViewRequest {
	more := page.Offset()+len(d.Accounts) < len(d.Missing)
	body := append(missingAccounts(d), pager(ShowMissing, Target{ID: d.ID, Page: page.Number}, more)...)
	return modal("Not in the backup", "", "", "", body)
}
