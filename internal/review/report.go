package review

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
)

// Counts is for Home, which nobody else is offered, so a refusal is not recorded.
func (r *Review) Counts(ctx context.Context, by request.Actor) (findings.Counts, error) {
	if err := by.CheckSeeReview(); err != nil {
		return findings.Counts{}, err
	}
	s, err := r.survey(ctx)
	if err != nil {
		return findings.Counts{}, err
	}
	return s.counts(), nil
}

// List draws up one list, for an approver or an auditor.
func (r *Review) List(ctx context.Context, by request.Actor, name findings.ListName) (*findings.List, error) {
	if err := by.CheckSeeReview(); err != nil {
		return nil, r.recordRefusal(ctx, by, "review", err)
	}
	if !slices.Contains(findings.ListNames(), name) {
		return nil, fmt.Errorf("the review has no list %q", name)
	}
	s, err := r.survey(ctx)
	if err != nil {
		return nil, err
	}
	return s.list(ctx, name, by)
}

// Report draws up the whole review, for an approver or an auditor.
func (r *Review) Report(ctx context.Context, by request.Actor) (*findings.Report, error) {
	if err := by.CheckSeeReview(); err != nil {
		return nil, r.recordRefusal(ctx, by, "review", err)
	}
	s, err := r.survey(ctx)
	if err != nil {
		return nil, err
	}
	return s.report(ctx, by)
}

func (s *survey) report(ctx context.Context, reader request.Actor) (*findings.Report, error) {
	report := &findings.Report{Counts: s.counts(), At: s.now, WithEmail: reader.MayApprove}
	// The figures keep the database busy while the lists keep a core busy.
	var parts errgroup.Group
	parts.Go(func() (err error) {
		report.Requests, err = s.requests(ctx)
		return err
	})
	parts.Go(func() error {
		for _, name := range findings.ListNames() {
			l, err := s.list(ctx, name, reader)
			if err != nil {
				return err
			}
			report.Lists = append(report.Lists, l)
		}
		return nil
	})
	if err := parts.Wait(); err != nil {
		return nil, err
	}
	report.Digest = digest(report.Lists)
	head, err := s.db.Head(ctx)
	if head.Number > 0 {
		report.Anchor = head.Anchor()
	}
	return report, err
}

// digest goes into an event that can never be erased, so it covers userIds and no names.
func digest(lists []*findings.List) string {
	hash := sha256.New()
	out := bufio.NewWriter(hash)
	for _, l := range lists {
		fmt.Fprintln(out, l.Name, l.Figure())
		for _, row := range l.Rows {
			for _, part := range [...]string{row.UserID, "\x00", row.Role, "\x00", row.Finding, "\x00", row.KeptText(), "\n"} {
				_, _ = out.WriteString(part) // a hash takes everything
			}
		}
	}
	_ = out.Flush()
	return hex.EncodeToString(hash.Sum(nil))
}

// ReadNow lists iSpring's accounts and draws up the review for the operator, who sees all. It writes nothing, so it
// can run beside the bot, and it adds the outside changes that the bot has yet to record. failures are iSpring's.
func (r *Review) ReadNow(ctx context.Context) (report *findings.Report, failures []error, err error) {
	start, err := r.startListing(ctx)
	if err != nil {
		return nil, nil, err
	}
	failures = r.Directory.Refresh(ctx)
	var changes []outsideChange
	if r.Directory.UsersCurrent() {
		c, err := r.compare(ctx, r.Directory.Snapshot(), start)
		if err != nil {
			return nil, failures, err
		}
		changes = c.changes
	}
	s, err := r.survey(ctx)
	if err != nil {
		return nil, failures, err
	}
	if report, err = s.report(ctx, request.Actor{MayApprove: true}); err != nil {
		return nil, failures, err
	}
	if after, err := r.startListing(ctx); err != nil || after.last.Revision != start.last.Revision {
		return report, failures, err // the bot has just compared a listing itself
	}
	var unrecorded []*findings.Row
	for _, found := range slices.Backward(changes) {
		event, err := found.event(ctx, s.db, s.listing, s.now)
		if err != nil {
			return nil, failures, err
		}
		e := audit.Describe(nil, event)
		unrecorded = append(unrecorded, s.outsideRow(&e, "not yet recorded"))
	}
	outside := report.Lists[slices.Index(findings.ListNames(), findings.Outside)]
	outside.Rows = append(unrecorded, outside.Rows...)
	outside.Count = len(outside.Rows)
	report.Digest = digest(report.Lists)
	return report, failures, nil
}
