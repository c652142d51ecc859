package modals

import (
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
)

// HomePage is how many requests a page of Home holds, at five blocks each.
const HomePage = 15

// HomeWithReview draws a person's Home tab: the buttons that start a request, and then list, which must be in the
// order of its sections. Unless counts is nil, the first page also has the access review, placed after the pending
// and failed requests.
func HomeWithReview(viewer request.Actor, list []request.Detail, page paging.Page, counts *findings.Counts) slack.HomeTabViewRequest {
	seesReview := counts != nil
	body := homeButtons(viewer, seesReview)
	var review blocks
	if page.Number == 0 {
		body = append(body, emptyHomeNote(viewer, list, seesReview)...)
		if seesReview {
			review = reviewOnHome(*counts)
		}
	}
	for i, d := range list {
		if d.Section() > request.SectionFailed {
			body = append(body, review...)
			review = nil
		}
		if i == 0 || list[i-1].Section() != d.Section() {
			body = append(body, heading(sectionName(d.Section())))
		} else {
			body = append(body, slack.NewDividerBlock())
		}
		body = append(body, homeEntry(viewer, d)...)
	}
	thisPage := Target{Page: page.Number}
	body = append(body, pager(TurnHome, thisPage, page.More)...)
	body = append(body, review...) // It is still here if no later section came.
	return slack.HomeTabViewRequest{Type: slack.VTHomeTab, Blocks: slack.Blocks{BlockSet: body}, PrivateMetadata: thisPage.encode()}
}

// homeButtons offers the requests that the viewer may make. Someone who has no use for Home at all is told why.
func homeButtons(viewer request.Actor, seesReview bool) blocks {
	change := button("Change an account", OpenChange, Target{})
	deactivate := button("Deactivate an account", OpenDeactivation, Target{})
	var forApprovers blocks
	if viewer.MayApprove {
		forApprovers = buttons(presetButtons()...)
	}
	refusal := viewer.CheckRequester()
	switch {
	case refusal == nil:
		add := button("Add a user", OpenForm, Target{}).WithStyle(slack.StylePrimary)
		return append(buttons(add, button("Upload a file", OpenUpload, Target{}), change, deactivate), forApprovers...)
	case viewer.MayApprove:
		return append(buttons(change, deactivate), forApprovers...)
	case seesReview:
		return nil
	}
	return blocks{quote(refusal.Error())}
}

// emptyHomeNote tells an approver that nothing is pending, or a requester with no requests how to make one.
func emptyHomeNote(viewer request.Actor, list []request.Detail, seesReview bool) blocks {
	if !viewer.Member {
		return nil
	}
	nothingPending := len(list) == 0 || list[0].State != request.Pending
	switch {
	case viewer.MayApprove && nothingPending:
		return blocks{heading(sectionName(request.SectionPending)), say("Nothing is waiting for you. New requests appear here and in the approvers' channel.")}
	case len(list) == 0 && viewer.MayRequest && !seesReview:
		return blocks{heading("Your requests"), say("You have not asked for an account yet. Press *Add a user*, or type `/adduser` in any channel. IT approves, and you are told when it is ready.")}
	}
	return nil
}

func sectionName(s request.Section) string {
	switch s {
	case request.SectionPending:
		return "Waiting for approval"
	case request.SectionFailed:
		return "Failed"
	case request.SectionApproved:
		return "Scheduled or running"
	case request.SectionEnding:
		return "With an end date"
	}
	return "Your finished requests"
}

// homeEntry draws one request on Home. A viewer who can approve it from here sees all that its card shows.
func homeEntry(viewer request.Actor, d request.Detail) blocks {
	var row []slack.BlockElement
	text := summary(inPrivate(d), forRequester)
	switch {
	case viewer.MayApprove:
		row = approverButtons(d)
		text = summary(d, forApprover)
	case viewer.InRoute(d.Request):
		row = routeButtons(d)
		d = forRoute(d)
	}
	decides := viewer.Decides(d.Request)
	if decides && d.State == request.Pending {
		if fitsHome(d) {
			text = fullDetails(d).line(statusSpans(d, forApprover))
		} else {
			// Nobody may approve what they have not been shown.
			text = introduction(d).line(words("This request is too long for Home. Read it, and decide, on its card in " + cardPlace(d.Request) + "."))
			row = slices.DeleteFunc(row, func(b slack.BlockElement) bool { return actionID(b) == string(Approve) })
		}
	}
	if viewer.ID == d.Requester.ID {
		row = addButtons(row, requesterButtons(d)...)
		row = addButtons(row, laterDateButtons(d)...)
	} else if d.State.InProgress() {
		row = addButtons(row, cancelButton(d))
	}
	row = addButtons(row, button("History", ShowHistory, Target{ID: d.ID}))

	body := append(text.blocks(), stampedMarkup(askedByMention(d.Request), d.CreatedAt))
	if decides {
		body = append(body, warnings(d).blocks()...)
	}
	return append(body, buttons(row...)...)
}

// addButtons adds the buttons that row does not have yet. An approver may also be the requester, and both have Cancel.
func addButtons(row []slack.BlockElement, more ...slack.BlockElement) []slack.BlockElement {
	for _, b := range more {
		isSame := func(have slack.BlockElement) bool { return actionID(have) == actionID(b) }
		if !slices.ContainsFunc(row, isSame) {
			row = append(row, b)
		}
	}
	return row
}

// fitsHome reports whether d's facts are short enough that a full page of such requests would fit in one view.
func fitsHome(d request.Detail) bool {
	const perFact = 50
	size := 0
	for _, f := range approvalFacts(d) {
		size += request.Length(f.Label+f.Text) + perFact
	}
	return size <= maxText
}

func actionID(b slack.BlockElement) string { return b.(*slack.ButtonBlockElement).ActionID }
