package workflow

import (
	"context"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Home returns one page of what a person's Home shows: for an approver, everyone's unfinished
// requests and then their own closed ones; for anyone else, what waits in their routes (see HomeViewer) and then their own.
func (w *Workflow) Home(ctx context.Context, by request.Actor, page paging.Page) ([]request.Detail, paging.Page, error) {
	if !by.Member {
		return nil, page, nil
	}
	var list []*request.Request
	offset, from := page.Offset(), request.SectionPending
	if by.MayApprove {
		var err error
		if list, err = w.Store.Unfinished(ctx, offset, page.Size+1); err != nil {
			return nil, page, err
		}
		from = request.SectionClosed
		if len(list) > 0 {
			offset = 0
		} else if offset > 0 {
			queued, err := w.Store.CountUnfinished(ctx)
			if err != nil {
				return nil, page, err
			}
			offset = max(offset-queued, 0)
		}
	} else {
		waiting, err := w.waitingFor(ctx, by)
		if err != nil {
			return nil, page, err
		}
		list = waiting[min(offset, len(waiting)):min(offset+page.Size+1, len(waiting))]
		offset = max(offset-len(waiting), 0)
	}
	own, err := w.Store.RequestsBy(ctx, by.ID, from, request.SectionClosed, offset, page.Size+1-len(list))
	if err != nil {
		return nil, page, err
	}
	details, err := w.details(ctx, paging.Cut(&page, append(list, own...)))
	return details, page, err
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

func (w *Workflow) details(ctx context.Context, list []*request.Request) (details []request.Detail, err error) {
	details = make([]request.Detail, len(list))
	for i := 0; i < len(list) && err == nil; i++ {
		details[i], err = w.Store.Detail(ctx, list[i])
	}
	return details, err
}

// Search finds up to limit of the requests that a person may see: all of them for an approver or an
// auditor, and otherwise their own and their routes'. An auditor cannot search by address, which the audit channel does not show.
// rows holds the account that matched in each, or 0.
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
		if !unannounced(m, by) {
			list, rows = append(list, m.Request), append(rows, m.Row)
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

// redact leaves a route's member no more than its card shows, and an auditor no more than the audit channel does.
func redact(d request.Detail, events []audit.Event, by request.Actor) {
	if by.MayApprove || by.ID == d.Requester.ID {
		return
	}
	d.Obstacle.Text = ""
	for i := range d.Items {
		d.Items[i].Failure.Text = ""
	}
	member := by.InRoute(d.Request)
	if !member {
		d.Reason, d.Denial, d.Summary.Departments = "", "", nil
	}
	for i := range events {
		e := &events[i]
		if t := request.EventType(e.Type); !member || t != request.EventRequested && t != request.EventDenied {
			e.Email, e.Details, e.Note = "", "", ""
		}
	}
}

// History returns one page of a request's events. A row other than 0 leaves out its other accounts.
// For an auditor, the events hold only what the audit channel shows.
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
