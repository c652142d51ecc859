package notify

import (
	"context"
	"slices"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// A request that is approved in advance is usually done in a moment. It then has no card and no status: the requester
// gets the result alone, and the approvers a summary once a day. It gets a card only with an alert.

// The messages about advance approvals. The values are stored.
const (
	// kindLateStatus is the status, unless the request is done by the time that it is due.
	kindLateStatus     = "late-status"
	kindAdvanceSummary = "advance-summary"
)

// requestedInAdvance plans the messages for a new request that needed only its advance approval.
func (p *planner) requestedInAdvance() {
	p.messages = append(p.messages, store.Message{Queue: requesterQueue(p.request), Kind: kindLateStatus, Wait: p.wait})
}

func (p *planner) planForAdvanceSummary() {
	if p.event.Type == request.EventAdvanceSummary {
		p.send(queueApprovals, kindAdvanceSummary)
	}
}

// sendLateStatus posts the status of a request that is slow, has failed or waits for its start date.
func (s *Sender) sendLateStatus(ctx context.Context, m message) error {
	if m.State == request.Done {
		return nil
	}
	return s.showStatus(ctx, m)
}

// sendAdvanceSummary tells the approvers of every request that no summary has shown yet.
func (s *Sender) sendAdvanceSummary(ctx context.Context) error {
	summary, err := s.Store.AdvanceSummary(ctx)
	reported := summary.Unreported
	if err != nil || len(reported) == 0 {
		return err
	}
	var shown []request.Detail
	for _, number := range reported[:min(len(reported), modals.AdvanceSummaryShown)] {
		r, err := s.Store.RequestNumbered(ctx, number)
		if err != nil {
			return err
		}
		d, err := s.Store.Detail(ctx, r)
		if err != nil {
			return err
		}
		shown = append(shown, d)
	}
	if err := s.tellApprovers(ctx, modals.AdvanceSummary(len(reported), shown)); err != nil {
		return err
	}
	return s.record(ctx, func(tx *store.Tx) error {
		summary, err := tx.AdvanceSummary(ctx)
		if err != nil {
			return err
		}
		wasReported := func(number int64) bool { return slices.Contains(reported, number) }
		summary.Unreported = slices.DeleteFunc(summary.Unreported, wasReported)
		return tx.SaveAdvanceSummary(summary)
	})
}
