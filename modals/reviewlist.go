package modals

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
)

// KeepReviewPage is the button that keeps all the rows on a page of one of the review's lists.
const KeepReviewPage Action = "review_keep_page"

// ReviewList draws a page of one of the access review's lists, or its last page if number is beyond the end. Only an
// approver gets the Keep and Deactivate buttons. notice, unless empty, goes at the top.
func ReviewList(reader request.Actor, l *findings.List, number int, notice string) slack.ModalViewRequest {
	page := l.Page(number)
	top := []slack.BlockElement{reviewButton("Back to the review")}
	if reader.MayApprove {
		top = append(top, deactivateManyButton(l)...)
	}
	body := slices.Concat(paragraphs(notice), blocks{say("*%s: %s*\n%s", l.Name.Title(), l.Figure(), escape(l.About))}, buttons(top...), blocks{slack.NewDividerBlock()})
	for _, row := range page.Rows {
		body = append(body, reviewRow(reader, row, Target{ID: row.Subject(l.Name), Page: page.Number})...)
	}
	// Administrators, leavers and outside changes each deserve a decision of their own.
	mayKeepPage := l.Name == findings.Idle || l.Name == findings.Absent
	if reader.MayApprove && mayKeepPage {
		body = append(body, keepPageButton(page, KeepReviewPage, page.Subject())...)
	}
	if len(page.Rows) < len(l.Rows) {
		body = append(body, aside(pageRange(page)+" Export has them all."))
	}
	body = append(body, pager(ShowReviewList, Target{ID: string(l.Name), Page: page.Number}, page.HasNext())...)
	return modal("Access review", "", "", "", body)
}

// deactivateManyButton says which of the list's accounts it would take. There is none where a row's own button will do.
func deactivateManyButton(l *findings.List) []slack.BlockElement {
	n := len(l.ToDeactivate())
	var text string
	switch {
	case l.Name == findings.Idle && n > 0:
		text = fmt.Sprintf("Deactivate %d not in Slack", n)
	case n > 1:
		text = fmt.Sprintf("Deactivate all %d not kept", n)
	default:
		return nil
	}
	return []slack.BlockElement{button(text, DeactivateInReview, Target{ID: string(l.Name)})}
}

// keepPageButton goes under the page's rows, so that they are read first. id is the ID of its Target.
func keepPageButton(page findings.Page, action Action, id string) blocks {
	if page.Keepable() < 2 {
		return nil
	}
	return append(blocks{slack.NewDividerBlock()}, buttons(button("Keep this page", action, Target{ID: id, Page: page.Number}))...)
}

func pageRange(page findings.Page) string {
	return fmt.Sprintf("%d to %d of %s.", page.First+1, page.First+len(page.Rows), plural.Of(len(page.List.Rows), "row"))
}

// ownAccountNote takes the place of Keep in a row that is about the reader.
const ownAccountNote = "This is your own account, so someone else has to keep it."

// reviewRow draws one account and what the review found about it. The name is in bold, and the rest follows it.
func reviewRow(reader request.Actor, row *findings.Row, t Target) blocks {
	rest := strings.TrimPrefix(person(row.Name, row.Login, row.Department, row.Role), row.Name)
	if row.Login == "" {
		rest = " · userId " + row.UserID
	}
	text := new(richText).line(bold(clip(row.Name, 100)), words(clip(rest, 300))).line(words(clip(row.Finding, 400)))
	var choices []slack.BlockElement
	switch {
	case row.Kept != nil:
		text.line(words("✓ " + clip(row.KeptText(), 120)))
	case row.Own:
		text.line(words(ownAccountNote))
	case reader.MayApprove:
		choices = append(choices, button("Keep", KeepInReview, t))
	}
	if reader.MayApprove && row.CanDeactivate {
		choices = append(choices, button("Deactivate", DeactivateInReview, t))
	}
	return append(text.blocks(), buttons(choices...)...)
}
