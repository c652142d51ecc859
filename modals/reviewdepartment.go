package modals

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/review/findings"
)

// The buttons and the dialog of a department's part of the review. Read their Target with ReadDepartmentTarget.
const (
	ShowDepartment               Action = "department_review"
	KeepInDepartment             Action = "department_keep"
	KeepDepartmentPage           Action = "department_keep_page"
	DeactivateInDepartment       Action = "department_deactivate"
	SubmitDepartmentDeactivation Action = "submit_department_deactivation"
	SignOffDepartment            Action = "department_sign_off"
)

// departmentID is the ID of a Target in a department's review. subject names a row, a page or the digest.
func departmentID(channel, subject string) string { return channel + "/" + subject }

// ReadDepartmentTarget returns the route's channel, and the row, page or digest that a button or a dialog is about.
func ReadDepartmentTarget(t Target) (channel, subject string) {
	channel, subject, _ = strings.Cut(t.ID, "/")
	return channel, subject
}

func showDepartmentButton(text, channel string, page int) *slack.ButtonBlockElement {
	return button(text, ShowDepartment, Target{ID: channel, Page: page})
}

// DepartmentCall is the message that asks a route's members to vouch for its learners. It names the first of those.
func DepartmentCall(r *findings.DepartmentReview, members []string) slack.Msg {
	const maxNamed = 40
	lead := "An access review is due for " + clip(r.Name, 200) + "."
	const task = "Do these people still need their iSpring accounts? Keep or ask to deactivate each, and then sign off."
	body := new(richText).line(mentions(members...), bold(lead)).line(words(task)).blocks()

	rows := r.Learners.Rows
	var lines []string
	for _, row := range rows[:min(len(rows), maxNamed)] {
		lines = append(lines, clip(row.Name, 80)+" · "+row.SignInText())
	}
	if more := len(rows) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("…and %d more.", more))
	}
	open := showDepartmentButton("Open the review", r.Channel, 0).WithStyle(slack.StylePrimary)
	return message(safeFallback(lead)+" "+mention(members...), slices.Concat(body, paragraphs(lines...), buttons(open)))
}

// DepartmentReminder tells a route's members that none of them has signed off.
func DepartmentReminder(r *findings.DepartmentReview, members []string) slack.Msg {
	lead := "The access review for " + clip(r.Name, 200) + " is still waiting to be signed off."
	body := new(richText).line(mentions(members...), bold(lead)).blocks()
	open := showDepartmentButton("Open the review", r.Channel, 0)
	return message(safeFallback(lead)+" "+mention(members...), append(body, buttons(open)...))
}

// DepartmentList draws a page of a department's learners for one of its members. notice, unless empty, goes at the top.
func DepartmentList(r *findings.DepartmentReview, number int, notice string) slack.ModalViewRequest {
	learners := r.Learners
	page := learners.Page(number)
	top := new(richText).line(bold(clip(r.Name, 200) + ": " + plural.Of(learners.Count, "learner")))
	top.line(words(fmt.Sprintf("%d kept. Keep those who still need their account, and ask to deactivate the others.", learners.Count-learners.Open())))
	if r.SignOff != nil {
		top.line(words("✅ " + capitalised(clip(r.StateText(), 140)) + "."))
	}
	body := slices.Concat(paragraphs(notice), top.blocks(), blocks{slack.NewDividerBlock()})
	for _, row := range page.Rows {
		id := departmentID(r.Channel, row.Subject(learners.Name))
		body = append(body, learnerRow(row, Target{ID: id, Page: page.Number})...)
	}
	body = append(body, keepPageButton(page, KeepDepartmentPage, departmentID(r.Channel, page.Subject()))...)
	if len(page.Rows) < learners.Count {
		body = append(body, aside(pageRange(page)))
	}
	body = append(body, pager(ShowDepartment, Target{ID: r.Channel, Page: page.Number}, page.HasNext())...)
	if r.SignOff == nil {
		body = append(body, buttons(departmentSignOffButton(r))...)
	}
	return modal("Access review", "", "", "", body)
}

func learnerLine(row *findings.Row) *richText {
	return new(richText).line(bold(clip(row.Name, 100)), words(" · "+row.SignInText()))
}

func learnerRow(row *findings.Row, t Target) blocks {
	text := learnerLine(row)
	var choices []slack.BlockElement
	switch {
	case row.Kept != nil:
		text.line(words("✓ " + clip(row.KeptText(), 120)))
	case row.Own:
		text.line(words(ownAccountNote))
	default:
		choices = append(choices, button("Keep", KeepInDepartment, t))
	}
	choices = append(choices, button("Deactivate", DeactivateInDepartment, t))
	return append(text.blocks(), buttons(choices...)...)
}

func departmentSignOffButton(r *findings.DepartmentReview) *slack.ButtonBlockElement {
	question := fmt.Sprintf("The audit trail will record that you reviewed this list, and that %d of %d were not kept. Signing off deactivates nobody.",
		r.Learners.Open(), r.Learners.Count)
	signOff := button("Sign off", SignOffDepartment, Target{ID: departmentID(r.Channel, r.Digest)}).WithStyle(slack.StylePrimary)
	return askFirst(signOff, "Sign off for your department?", question, "Sign off", "Go back")
}

// DepartmentDeactivation is the dialog in which a route's member asks to deactivate one of its learners. Unlike the
// form of /removeuser, it shows no more of the account than the list did. t is the target of the row's button.
func DepartmentDeactivation(row *findings.Row, t Target) slack.ModalViewRequest {
	channel, _ := ReadDepartmentTarget(t)
	body := append(learnerLine(row).blocks(),
		reasonInput("", "Whoever decides the request sees it: your department's channel, or IT."),
		say("This makes a request. Nothing is deleted, and the account can be reactivated."),
	)
	body = append(body, buttons(showDepartmentButton("Back to the list", channel, t.Page))...)
	return modal("Deactivate an account", "Deactivate", SubmitDepartmentDeactivation, t.encode(), body)
}

// DepartmentDeactivationSent follows that dialog, and leads back to the page that the member was on.
func DepartmentDeactivationSent(row *findings.Row, number int64, t Target) slack.ModalViewRequest {
	channel, _ := ReadDepartmentTarget(t)
	text := fmt.Sprintf("You have asked to deactivate the account of %s, in request #%d. Registrar will tell you the outcome by direct message.", clip(row.Name, 100), number)
	return modal("Access review", "", "", "", append(blocks{quote(text)}, buttons(showDepartmentButton("Back to the list", channel, t.Page))...))
}
