package review

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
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
	s, err := r.survey(ctx)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(s.listNames(), name) {
		return nil, fmt.Errorf("the review has no list %q", name)
	}
	l, err := s.list(ctx, name, by)
	if err != nil || name != findings.Idle {
		return l, err
	}
	return l, s.markWhoIsInSlack(ctx, l)
}

// Report draws up the review as its first screen shows it, for an approver or an auditor.
func (r *Review) Report(ctx context.Context, by request.Actor) (*findings.Report, error) {
	draft, err := r.draftFor(ctx, by)
	if err != nil {
		return nil, err
	}
	return draft.Report, nil
}

// Draft is a report that has its counts, findings and digest, which are quick to work out. Complete adds the rest.
type Draft struct {
	*findings.Report
	survey *survey
	reader request.Actor
	// access is the survey's accessDigest.
	access []byte
}

// Complete adds what only the exports show: every active account, and which of the idle ones are still in Slack.
// With many accounts that can take longer than Slack waits for an answer. Call it once.
func (d *Draft) Complete(ctx context.Context) (err error) {
	if err := d.survey.markWhoIsInSlack(ctx, d.List(findings.Idle)); err != nil {
		return err
	}
	d.Accounts.Stream, err = d.survey.streamAccounts(ctx, d.reader)
	return err
}

// draftFor is draft for an approver or an auditor.
func (r *Review) draftFor(ctx context.Context, by request.Actor) (*Draft, error) {
	if err := by.CheckSeeReview(); err != nil {
		return nil, r.recordRefusal(ctx, by, "review", err)
	}
	return r.draft(ctx, by)
}

func (r *Review) draft(ctx context.Context, reader request.Actor) (*Draft, error) {
	s, err := r.survey(ctx)
	if err != nil {
		return nil, err
	}
	s.endDays, err = s.db.EndDays(ctx)
	if err != nil {
		return nil, err
	}
	report := &findings.Report{
		Counts:         s.counts(),
		At:             s.now,
		ISpringAccount: r.ispringAccount(s.listing),
		Accounts:       &findings.List{Heading: s.heading(findings.Accounts)},
		Departments:    s.schedule.Departments,
		WithEmail:      reader.MayApprove,
	}
	if s.current {
		report.NotAsked = r.namesNotAsked(s.schedule)
	}
	report.Workspace, err = store.ValueOrZero[string](ctx, s.db, workspaceKey)
	if err != nil {
		return nil, err
	}
	report.Presets, err = s.presetsApprovedInAdvance(ctx)
	if err != nil {
		return nil, err
	}
	d := &Draft{Report: report, survey: s, reader: reader}

	// These parts need nothing from each other, and someone is waiting.
	var parts errgroup.Group
	parts.Go(func() (err error) {
		report.Requests, err = s.requests(ctx)
		return err
	})
	parts.Go(func() error {
		d.access = s.accessDigest()
		return nil
	})
	parts.Go(func() error {
		for _, name := range s.listNames() {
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
	d.updateDigest()
	head, err := s.db.Head(ctx)
	if head.Number > 0 {
		report.Anchor = head.Anchor()
	}
	return d, err
}

// ispringAccount names the iSpring account by its top department, which is the organisation, and by its address.
func (r *Review) ispringAccount(listing *directory.Snapshot) string {
	top, found := listing.Department(listing.Identity())
	if !found || r.ISpringHost == "" {
		return cmp.Or(top.Name, r.ISpringHost)
	}
	return top.Name + " at " + r.ISpringHost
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
	d, err := r.draft(ctx, request.Actor{MayApprove: true})
	if err != nil {
		return nil, err
	}
	after, err := r.startListing(ctx)
	if err != nil {
		return nil, err
	}
	// If the bot has just compared a listing itself, the changes would be shown twice.
	if after.last.Revision == start.last.Revision {
		if err := d.addUnrecorded(ctx, changes); err != nil {
			return nil, err
		}
	}
	return d.Report, d.Complete(ctx)
}

// addUnrecorded puts changes that have no audit event yet at the top of the list of outside changes.
func (d *Draft) addUnrecorded(ctx context.Context, changes []outsideChange) error {
	s := d.survey
	var unrecorded []*findings.Row
	for _, change := range slices.Backward(changes) {
		event, err := change.event(ctx, s.db, s.listing, s.now)
		if err != nil {
			return err
		}
		e := audit.Describe(nil, event)
		unrecorded = append(unrecorded, s.outsideRow(&e, "not yet recorded"))
	}
	outside := d.List(findings.Outside)
	outside.Rows = append(unrecorded, outside.Rows...)
	outside.Count = len(outside.Rows)
	d.updateDigest()
	return nil
}
