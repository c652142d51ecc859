package review

import (
	"cmp"
	"context"
	"slices"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

// reviewersList draws up the list that a subject belongs to. It refuses anyone who is not an approver.
func (r *Review) reviewersList(ctx context.Context, by request.Actor, subject string) (*findings.List, error) {
	if err := by.CheckReviewer(); err != nil {
		return nil, err
	}
	return r.List(ctx, by, findings.ListOf(subject))
}

// findRow finds the row that has a Subject, and refuses if the list has none.
func findRow(l *findings.List, subject string) (*findings.Row, error) {
	for _, row := range l.Rows {
		if row.Subject(l.Name) == subject {
			return row, nil
		}
	}
	return nil, &request.Refusal{Text: "This row is no longer in the review as you saw it, so nothing was done. Open the review again."}
}

// ToDeactivate gives an approver the userIds for a request to deactivate. If subject is a row's Subject, that is the
// row's account. If it is the name of a list, they are those that the list's own ToDeactivate gives.
func (r *Review) ToDeactivate(ctx context.Context, by request.Actor, subject string) (userIDs []string, err error) {
	userIDs, err = r.toDeactivate(ctx, by, subject)
	return userIDs, r.recordRefusal(ctx, by, "deactivate", err)
}

func (r *Review) toDeactivate(ctx context.Context, by request.Actor, subject string) ([]string, error) {
	l, err := r.reviewersList(ctx, by, subject)
	if err != nil {
		return nil, err
	}
	if subject != string(l.Name) {
		row, err := findRow(l, subject)
		if err != nil {
			return nil, err
		}
		return []string{row.UserID}, nil
	}
	userIDs := l.ToDeactivate()
	if len(userIDs) == 0 {
		return nil, &request.Refusal{Text: "This list has no account left to deactivate."}
	}
	return userIDs, nil
}

// SignOff records that an approver has reviewed the lists. The argument seen is the Digest of the report that they were
// shown. If the lists have changed since, it records nothing and reports false. Either way it returns the review as it
// stands.
func (r *Review) SignOff(ctx context.Context, by request.Actor, seen string) (report *findings.Report, signed bool, err error) {
	if err := by.CheckReviewer(); err != nil {
		return nil, false, r.recordRefusal(ctx, by, "sign off", err)
	}
	report, err = r.Report(ctx, by)
	if err != nil || report.Digest != seen {
		return report, false, err
	}
	decision := request.Decision{By: by.Person, At: r.Now()}
	err = r.Store.Update(ctx, func(tx *store.Tx) error { return r.storeSignOff(ctx, tx, report, decision) })
	return report, err == nil, err
}

// storeSignOff records the event, starts the next period of the schedule, and makes report show both.
func (r *Review) storeSignOff(ctx context.Context, tx *store.Tx, report *findings.Report, decision request.Decision) error {
	current, err := store.ValueOrZero[schedule](ctx, tx.Reader, scheduleKey)
	if err != nil {
		return err
	}
	if current.alreadyHas(decision, report.Digest) {
		return nil
	}
	outcome := report.LeftOpen() + r.describeDepartments(current) + "; digest " + report.Digest
	e := request.Event{Type: request.EventSignedOff, At: decision.At, By: decision.By, Outcome: outcome}
	if err := r.Announcer.Announce(tx, nil, e); err != nil {
		return err
	}
	head, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	signOff := &findings.SignOff{Decision: decision, Event: head.Number, LeftOpen: report.LeftOpen(), Digest: report.Digest}
	next := schedule{From: decision.At, Last: signOff, Departments: current.Departments}
	next.SignOffs = append(slices.Clone(current.SignOffs), signOffMark{Event: signOff.Event, At: signOff.At})
	report.SignOff = signOff
	report.Awaited = false
	report.NextAsk = next.due(r.Policy)
	return r.saveSchedule(tx, next)
}

// describeDepartments is the part of a sign-off's outcome that says which departments IT has not waited for.
func (r *Review) describeDepartments(s schedule) string {
	if !r.hasRoutes() {
		return ""
	}
	if !s.Asked || len(s.Departments) == 0 {
		return "; without waiting for the departments, which had not been asked"
	}
	text := ""
	if unsigned := findings.Unsigned(s.Departments); unsigned != "" {
		text += "; without waiting for " + unsigned
	}
	if notAsked := r.namesNotAsked(s); len(notAsked) > 0 {
		text += "; " + request.JoinWithAnd(notAsked) + " had not been asked"
	}
	return cmp.Or(text, "; every department had signed off")
}

// Export draws up the review for an approver or an auditor to take away, and records that in the audit trail.
// The report's Anchor points to the event of this export.
func (r *Review) Export(ctx context.Context, by request.Actor) (*Draft, error) {
	draft, err := r.draftFor(ctx, by)
	if err != nil {
		return nil, err
	}
	return draft, r.Store.Update(ctx, func(tx *store.Tx) error {
		e := request.Event{Type: request.EventExported, At: r.Now(), By: by.Person, Outcome: "as CSV and HTML, for a direct message; digest " + draft.Digest}
		if err := r.Announcer.Announce(tx, nil, e); err != nil {
			return err
		}
		head, err := tx.Head(ctx)
		draft.Anchor = head.Anchor()
		return err
	})
}
