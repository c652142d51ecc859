package commands

import (
	"context"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/modals"
)

// This file has the buttons of the card that approvers get when the database has been restored from a backup.

// decision is something that an approver does about one request, or about all those of one restore.
type decision func(ctx context.Context, id string, by request.Actor) error

// decideOnHold returns the handler of one request's Resume or Cancel. If it was pressed in the full list, that list is drawn again.
func (h *Handlers) decideOnHold(decide decision) handler {
	return func(in *interaction) error {
		err := decide(in.ctx, in.target.ID, h.approver(in.ctx, in.User))
		if err != nil || in.View.Type != slack.VTModal {
			return err
		}
		return h.drawOnHold(in)
	}
}

// decideAllOnHold returns the handler of Resume all or Cancel all, which can take longer than Slack waits.
func (h *Handlers) decideAllOnHold(decide decision) handler {
	return func(in *interaction) error {
		by := h.approver(in.ctx, in.User)
		in.Ack()
		return decide(in.longCtx, in.target.ID, by)
	}
}

func (h *Handlers) showOnHold(in *interaction) error {
	if err := h.flow.CheckRestoreCard(in.ctx, in.target.ID, h.approver(in.ctx, in.User)); err != nil {
		return err
	}
	return h.drawOnHold(in)
}

func (h *Handlers) drawOnHold(in *interaction) error {
	page := paging.Page{Number: in.target.Page, Size: modals.OnHoldPage}
	d, err := h.flow.RestoreDetail(in.ctx, page, paging.Page{})
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.OnHoldList(d, page))
}

func (h *Handlers) showMissing(in *interaction) error {
	if err := h.flow.CheckRestoreCard(in.ctx, in.target.ID, h.approver(in.ctx, in.User)); err != nil {
		return err
	}
	page := paging.Page{Number: in.target.Page, Size: modals.MissingPage}
	d, err := h.flow.RestoreDetail(in.ctx, paging.Page{}, page)
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.MissingList(d, page))
}

// routeRestore is the part of route for the work that is on hold after a restore.
func (h *Handlers) routeRestore(id modals.Action) handler {
	switch id {
	case modals.Resume:
		return h.decideOnHold(h.flow.Resume)
	case modals.CancelOnHold:
		return h.decideOnHold(h.flow.CancelOnHold)
	case modals.RemoveHeldEndDates:
		return h.decideOnHold(h.flow.RemoveHeldEndDates)
	case modals.ResumeAll:
		return h.decideAllOnHold(h.flow.ResumeAll)
	case modals.CancelAllOnHold:
		return h.decideAllOnHold(h.flow.CancelAllOnHold)
	case modals.ShowOnHold:
		return h.showOnHold
	case modals.ShowMissing:
		return h.showMissing
	}
	return nil
}
