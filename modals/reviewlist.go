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

// reviewPage is how many rows a page of one of the review's lists holds, at two blocks each.
const reviewPage = 20

// ReviewList draws a page of one of the access review's lists, or its last page if page is beyond the end. Only an
// approver gets the Keep and Deactivate buttons. notice, unless empty, goes at the top.
func ReviewList(reader request.Actor, l *findings.List, page int, notice string) slack.ModalViewRequest {
	lastPage := max(len(l.Rows)-1, 0) / reviewPage
	page = min(page, lastPage)
	first := page * reviewPage
	rows := l.Rows[first:min(first+reviewPage, len(l.Rows))]

	top := []slack.BlockElement{reviewButton("Back to the review")}
	if n := len(l.ToDeactivate()); reader.MayApprove && n > 1 {
		top = append(top, button(fmt.Sprintf("Deactivate all %d not kept", n), DeactivateInReview, Target{ID: string(l.Name)}))
	}
	body := slices.Concat(paragraphs(notice), blocks{say("*%s: %s*\n%s", l.Name.Title(), l.Figure(), escape(l.About))}, buttons(top...), blocks{slack.NewDividerBlock()})
	for _, row := range rows {
		body = append(body, reviewRow(reader, row, Target{ID: row.Subject(l.Name), Page: page})...)
	}
	if len(rows) < len(l.Rows) {
		body = append(body, aside(fmt.Sprintf("%d to %d of %s. Export has them all.", first+1, first+len(rows), plural.Of(len(l.Rows), "row"))))
	}
	body = append(body, pager(ShowReviewList, Target{ID: string(l.Name), Page: page}, first+len(rows) < len(l.Rows))...)
	return modal("Access review", "", "", "", body)
}

// reviewRow draws one account and what the review found about it. The name is in bold, and the rest follows it.
func reviewRow(reader request.Actor, row *findings.Row, t Target) blocks {
	rest := strings.TrimPrefix(person(row.Name, row.Login, row.Department, row.Role), row.Name)
	if row.Login == "" {
		rest = " · userId " + row.UserID
	}
	text := new(richText).line(bold(clip(row.Name, 100)), words(clip(rest, 300))).line(words(clip(row.Finding, 400)))
	var choices []slack.BlockElement
	if row.Kept != nil {
		text.line(words("✓ " + clip(row.KeptText(), 120)))
	} else if reader.MayApprove {
		choices = append(choices, button("Keep", KeepInReview, t))
	}
	if reader.MayApprove && row.CanDeactivate {
		choices = append(choices, button("Deactivate", DeactivateInReview, t))
	}
	return append(text.blocks(), buttons(choices...)...)
}
