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

// HomeWithReview is Home with the access review's counts, unless they are nil, below the requests that need someone.
func HomeWithReview(viewer request.Actor, list []request.Detail, page paging.Page, counts *findings.Counts) slack.HomeTabViewRequest {
	var review blocks
	if counts != nil && page.Number == 0 {
		review = reviewOnHome(*counts)
	}
	var body blocks
	if err := viewer.CheckRequester(); err != nil && viewer.MayApprove {
		body = buttons(button("Change an account", OpenChange, Target{}), button("Deactivate an account", OpenDeactivation, Target{}))
	} else if err != nil && counts == nil {
		body = append(body, quote(err.Error()))
	} else if err == nil {
		body = buttons(button("Add a user", OpenForm, Target{}).WithStyle(slack.StylePrimary), button("Upload a file", OpenUpload, Target{}),
			button("Change an account", OpenChange, Target{}), button("Deactivate an account", OpenDeactivation, Target{}))
	}
	nothingPending := len(list) == 0 || list[0].State != request.Pending
	switch {
	case page.Number > 0 || !viewer.Member:
	case viewer.MayApprove && nothingPending:
		body = append(body, heading(sectionName(request.SectionPending)), say("Nothing is waiting for you. New requests appear here and in the approvers' channel."))
	case len(list) == 0 && viewer.MayRequest && counts == nil:
		body = append(body, heading("Your requests"), say("You have not asked for an account yet. Press *Add a user*, or type `/adduser` in any channel. IT approves, and you are told when it is ready."))
	}
	for i, d := range list {
		if d.Section() > request.SectionFailed {
			body, review = append(body, review...), nil
		}
		if i == 0 || list[i-1].Section() != d.Section() {
			body = append(body, heading(sectionName(d.Section())))
		} else {
			body = append(body, slack.NewDividerBlock())
		}
		body = append(body, homeEntry(viewer, d)...)
	}
	body = slices.Concat(body, pager(TurnHome, Target{Page: page.Number}, page.More), review)
	return slack.HomeTabViewRequest{Type: slack.VTHomeTab, Blocks: slack.Blocks{BlockSet: body}, PrivateMetadata: Target{Page: page.Number}.encode()}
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

// homeEntry gives those who can decide from here all that the card shows.
func homeEntry(viewer request.Actor, d request.Detail) blocks {
	own := viewer.ID == d.Requester.ID
	var row []slack.BlockElement
	text := summary(inPrivate(d), forRequester)
	if viewer.MayApprove {
		row, text = approverButtons(d), summary(d, forApprover)
	} else if viewer.InRoute(d.Request) {
		row = routeButtons(d)
		d = forRoute(d)
	}
	if viewer.Decides(d.Request) && d.State == request.Pending {
		if text = particulars(d).line(statusSpans(d, forApprover)); !fitsHome(d) {
			// Nobody approves what they have not been shown.
			text = introduction(d).line(words("This request is too long for Home. Read it, and decide, on its card in " + cardPlace(d.Request) + "."))
			row = slices.DeleteFunc(row, func(b slack.BlockElement) bool { return actionID(b) == string(Approve) })
		}
	}
	var more []slack.BlockElement
	if own {
		more = append(requesterButtons(d), laterDateButtons(d)...)
	} else if d.State.InProgress() {
		more = append(more, cancelButton(d))
	}
	for _, b := range append(more, button("History", ShowHistory, Target{ID: d.ID})) {
		if !slices.ContainsFunc(row, func(have slack.BlockElement) bool { return actionID(have) == actionID(b) }) {
			row = append(row, b)
		}
	}
	body := append(text.blocks(), stamped(askedBy(d.Request), d.CreatedAt))
	if viewer.Decides(d.Request) {
		body = append(body, warnings(d).blocks()...)
	}
	return append(body, buttons(row...)...)
}

// fitsHome reports whether a page of such requests stays within the size of a view.
func fitsHome(d request.Detail) bool {
	const perFact = 50
	size := 0
	for _, f := range approvalFacts(d) {
		size += request.Length(f.Label+f.Text) + perFact
	}
	return size <= maxText
}

func actionID(b slack.BlockElement) string { return b.(*slack.ButtonBlockElement).ActionID }
