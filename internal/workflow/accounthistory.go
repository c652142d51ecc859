package workflow

import (
	"context"
	"slices"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// Story returns one page of all that has happened to an account, across the requests about it that the person may see.
// The account is the one in the given row of request id.
//
// It returns those requests too, newest first, each with the account as its only item.
func (w *Workflow) Story(ctx context.Context, id string, by request.Actor, row int, page paging.Page) ([]request.Detail, []audit.Event, paging.Page, error) {
	by, err := w.inRouteOf(ctx, id, by)
	if err != nil {
		return nil, nil, page, err
	}
	d, err := w.allowed(ctx, id, by, "Reading the history", (*request.Request).CheckHistory)
	if err != nil {
		return nil, nil, page, err
	}
	it, err := w.Store.Item(ctx, d.Request, row)
	if err != nil {
		return nil, nil, page, err
	}
	rows, err := w.Store.RequestsAbout(ctx, it)
	if err != nil {
		return nil, nil, page, err
	}
	by = w.withRoutes(ctx, by, routesOf(rows)...)
	rows = slices.DeleteFunc(rows, func(m store.Match) bool { return m.Request.CheckHistory(by) != nil || hiddenFromAuditor(m, by) })
	// Events of no request, such as changes made outside Registrar, are found by the login. Only approvers and auditors
	// see them, so for anyone else the login stays empty.
	login := ""
	if by.MayApprove || by.MayAudit {
		login = it.Login
	}
	events, err := w.Store.Story(ctx, rows, login, page.Offset(), page.Size+1)
	if err != nil {
		return nil, nil, page, err
	}
	events = paging.Cut(&page, events)

	details := make([]request.Detail, len(rows))
	for i, m := range rows {
		it, err := w.Store.Item(ctx, m.Request, m.Row)
		if err != nil {
			return nil, nil, page, err
		}
		details[i] = request.Detail{Request: m.Request, Items: []request.Item{*it}}
		redact(details[i], nil, by)
	}
	for i, e := range events {
		at := slices.IndexFunc(details, func(d request.Detail) bool { return d.Number == e.Request })
		if at >= 0 {
			redact(details[at], events[i:i+1], by)
		} else if !by.MayApprove {
			redactEvent(&events[i])
		}
	}
	return details, events, page, nil
}

// hiddenFromAuditor reports whether a row of a file must be hidden from someone who sees only what the audit channel
// shows. That channel names a file's rows only as each is sent to iSpring.
func hiddenFromAuditor(m store.Match, by request.Actor) bool {
	return m.Request.SeveralRows() && m.Waiting && m.Request.CheckValues(by) != nil
}
