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

// Counts returns the review's figures for the Home tab. Nobody presses a button to get them, so a refusal is not an
// attempt, and is not recorded.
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

// Report draws up the complete review, for an approver or an auditor.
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
	// The figures of requests mostly wait for the database, and the lists mostly need the processor, so both run at once.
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

// digest is a hash of the lists, by which a sign-off says exactly what was reviewed. It goes into an audit event that
// can never be erased, so it covers userIds and no names.
func digest(lists []*findings.List) string {
	hash := sha256.New()
	out := bufio.NewWriter(hash)
	for _, l := range lists {
		fmt.Fprintln(out, l.Name, l.Figure())
		for _, row := range l.Rows {
			for _, part := range [...]string{row.UserID, "\x00", row.Role, "\x00", row.Finding, "\x00", row.KeptText(), "\n"} {
				_, _ = out.WriteString(part) // writing to a hash cannot fail
			}
		}
	}
	_ = out.Flush()
	return hex.EncodeToString(hash.Sum(nil))
}

// ReadNow lists iSpring's accounts and draws up the review for the operator's command line, with nothing hidden.
// It writes nothing, so it can run beside the bot, and it includes the outside changes that the bot has yet to record.
// failures are the calls to iSpring that failed. The report then marks the lists that it cannot draw up as unknown.
func (r *Review) ReadNow(ctx context.Context) (report *findings.Report, failures []error, err error) {
	start, err := r.startListing(ctx)
	if err != nil {
		return nil, nil, err
	}
	failures = r.Directory.Refresh(ctx)
	report, err = r.reportWithUnrecorded(ctx, start)
	return report, failures, err
}

func (r *Review) reportWithUnrecorded(ctx context.Context, start listingStart) (*findings.Report, error) {
	var changes []outsideChange
	if r.Directory.UsersCurrent() {
		c, err := r.compare(ctx, r.Directory.Snapshot(), start)
		if err != nil {
			return nil, err
		}
		changes = c.changes
	}
	s, err := r.survey(ctx)
	if err != nil {
		return nil, err
	}
	report, err := s.report(ctx, request.Actor{MayApprove: true})
	if err != nil {
		return nil, err
	}
	after, err := r.startListing(ctx)
	if err != nil {
		return report, err
	}
	if after.last.Revision != start.last.Revision {
		return report, nil // the bot has just compared a listing itself, so the changes would be shown twice
	}
	if err := s.addUnrecorded(ctx, report, changes); err != nil {
		return nil, err
	}
	return report, nil
}

// addUnrecorded puts changes that have no audit event yet at the top of the report's list of outside changes.
func (s *survey) addUnrecorded(ctx context.Context, report *findings.Report, changes []outsideChange) error {
	var unrecorded []*findings.Row
	for _, change := range slices.Backward(changes) {
		event, err := change.event(ctx, s.db, s.listing, s.now)
		if err != nil {
			return err
		}
		e := audit.Describe(nil, event)
		unrecorded = append(unrecorded, s.outsideRow(&e, "not yet recorded"))
	}
	outside := report.Lists[slices.Index(findings.ListNames(), findings.Outside)]
	outside.Rows = append(unrecorded, outside.Rows...)
	outside.Count = len(outside.Rows)
	report.Digest = digest(report.Lists)
	return nil
}
