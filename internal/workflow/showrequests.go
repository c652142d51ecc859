package workflow

import (
	"context"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Home returns one page of what a person's Home shows. An approver sees everyone's unfinished requests, and then their
// own closed ones. Anyone else sees what waits in their routes (see HomeViewer), and then all their own requests.
func (w *Workflow) Home(ctx context.Context, by request.Actor, page paging.Page) ([]request.Detail, paging.Page, error) {
	if !by.Member {
		return nil, page, nil
	}
	limit := page.Size + 1 // the one more shows whether there is a next page
	first, ownOffset, err := w.topOfHome(ctx, by, page.Offset(), limit)
	if err != nil {
		return nil, page, err
	}
	from := request.SectionPending
	if by.MayApprove {
		from = request.SectionClosed
	}
	own, err := w.Store.RequestsBy(ctx, by.ID, from, request.SectionClosed, ownOffset, limit-len(first))
	if err != nil {
		return nil, page, err
	}
	onPage := paging.Cut(&page, append(first, own...))
	details, err := w.details(ctx, onPage)
	return details, page, err
}

// topOfHome returns a page's part of the requests that come before the person's own. ownOffset is how many of their
// own were on earlier pages.
func (w *Workflow) topOfHome(ctx context.Context, by request.Actor, offset, limit int) (list []*request.Request, ownOffset int, err error) {
	if !by.MayApprove {
		waiting, err := w.waitingFor(ctx, by)
		if err != nil {
			return nil, 0, err
		}
		start := min(offset, len(waiting))
		end := min(offset+limit, len(waiting))
		return waiting[start:end], offset - start, nil
	}
	list, err = w.Store.Unfinished(ctx, offset, limit)
	if err != nil || len(list) > 0 || offset == 0 {
		return list, 0, err
	}
	unfinished, err := w.Store.CountUnfinished(ctx)
	return nil, max(offset-unfinished, 0), err
}

// Open returns the first page of a person's unfinished requests.
func (w *Workflow) Open(ctx context.Context, by request.Actor, page paging.Page) ([]request.Detail, paging.Page, error) {
	if err := by.CheckMember(); err != nil {
		return nil, page, err
	}
	list, err := w.Store.RequestsBy(ctx, by.ID, request.SectionPending, request.SectionEnding, 0, page.Size+1)
	if err != nil {
		return nil, page, err
	}
	details, err := w.details(ctx, paging.Cut(&page, list))
	return details, page, err
}

func (w *Workflow) details(ctx context.Context, list []*request.Request) ([]request.Detail, error) {
	details := make([]request.Detail, len(list))
	for i, r := range list {
		detail, err := w.Store.Detail(ctx, r)
		if err != nil {
			return nil, err
		}
		details[i] = detail
	}
	return details, nil
}

// Search finds up to limit of the requests that a person may see. An approver or an auditor may see all, and anyone
// else their own and their routes'. An auditor cannot search by address, which the audit channel does not show.
//
// rows[i] is the row that matched in found[i], or 0 if the request's number matched.
func (w *Workflow) Search(ctx context.Context, by request.Actor, text string, limit int) (found []request.Detail, rows []int, err error) {
	if err := by.CheckMember(); err != nil {
		return nil, nil, err
	}
	var matches []store.Match
	if by.MayApprove || by.MayAudit {
		matches, err = w.Store.Search(ctx, text, "", by.MayApprove, limit)
	}
	if err == nil && len(matches) == 0 && !by.MayApprove {
		matches, err = w.Store.Search(ctx, text, by.ID, true, limit)
	}
	if err == nil {
		by, matches, err = w.searchRoutes(ctx, by, text, matches, limit)
	}
	if err != nil {
		return nil, nil, err
	}
	var list []*request.Request
	for _, m := range matches {
		if !hiddenFromAuditor(m, by) {
			list = append(list, m.Request)
			rows = append(rows, m.Row)
		}
	}
	found, err = w.details(ctx, list)
	if err != nil {
		return nil, nil, err
	}
	for _, d := range found {
		redact(d, nil, by)
	}
	return found, rows, nil
}

// redact removes from d and events what a person may not see. Approvers and the requester see everything. A route's
// member sees no more than the request's card shows, and an auditor no more than the audit channel does.
func redact(d request.Detail, events []audit.Event, by request.Actor) {
	if by.MayApprove || by.ID == d.Requester.ID {
		return
	}
	d.Obstacle.Text = ""
	for i := range d.Items {
		d.Items[i].Failure.Text = ""
	}
	inRoute := by.InRoute(d.Request)
	if !inRoute {
		d.Reason = ""
		d.Denial = ""
		d.Summary.Departments = nil
	}
	for i := range events {
		eventType := request.EventType(events[i].Type)
		isOnCard := eventType == request.EventRequested || eventType == request.EventDenied
		if !inRoute || !isOnCard {
			redactEvent(&events[i])
		}
	}
}

// redactEvent removes the parts of an event that the audit channel does not show.
func redactEvent(e *audit.Event) {
	e.Email = ""
	e.Details = ""
	e.Note = ""
}

// History returns one page of a request's events. Row 0 asks for all of them; any other row leaves out the events of
// the request's other accounts. For an auditor, the events hold only what the audit channel shows.
func (w *Workflow) History(ctx context.Context, id string, by request.Actor, row int, page paging.Page) (request.Detail, []audit.Event, paging.Page, error) {
	by, err := w.inRouteOf(ctx, id, by)
	if err != nil {
		return request.Detail{}, nil, page, err
	}
	d, err := w.allowed(ctx, id, by, "Reading the history", (*request.Request).CheckHistory)
	if err != nil {
		return d, nil, page, err
	}
	events, err := w.Store.History(ctx, d.Request, row, page.Offset(), page.Size+1)
	redact(d, events, by)
	events = paging.Cut(&page, events)
	return d, events, page, err
}

// Rows returns one page of a request's accounts, with all their values, to those who decide it and to its requester.
func (w *Workflow) Rows(ctx context.Context, id string, by request.Actor, page paging.Page) (request.Detail, paging.Page, error) {
	by, err := w.inRouteOf(ctx, id, by)
	if err != nil {
		return request.Detail{}, page, err
	}
	d, err := w.allowed(ctx, id, by, "Show rows", (*request.Request).CheckValues)
	if err != nil {
		return d, page, err
	}
	accounts, err := w.Store.Items(ctx, d.Request, page.Offset(), page.Size+1,
		request.Waiting, request.Sending, request.Checking, request.NeedsApprover, request.Unverified, request.ItemDone, request.ItemFailed, request.CalledOff)
	d.Items = paging.Cut(&page, accounts)
	redact(d, nil, by)
	return d, page, err
}

// Version changes whenever anything that is shown may have.
func (w *Workflow) Version(ctx context.Context) (int64, error) {
	head, err := w.Store.Head(ctx)
	return head.Number, err
}
