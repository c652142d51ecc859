package review

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

// Keep records an approver's decision that one row of the review is as it should be. subject is the row's Subject.
// The decision lasts through the next sign-off, and is dropped when the review after that is asked for.
//
// Keep returns the row's list as it then stands. If it refuses an approver, it returns the list beside the refusal.
func (r *Review) Keep(ctx context.Context, by request.Actor, subject string) (*findings.List, error) {
	l, err := r.keep(ctx, by, subject)
	return l, r.recordRefusal(ctx, by, "keep", err)
}

func (r *Review) keep(ctx context.Context, by request.Actor, subject string) (*findings.List, error) {
	l, row, err := r.findRow(ctx, by, subject)
	if err != nil {
		return l, err
	}
	holders, err := r.holdersOf(ctx, row)
	if err != nil {
		return nil, err
	}
	if err := by.CheckKeep(holders); err != nil {
		return l, err
	}
	e := keptEvent(l.Name, row, by.Person, r.Now())
	return l, r.Store.Update(ctx, func(tx *store.Tx) error {
		head, err := tx.Head(ctx)
		if err != nil {
			return err
		}
		eventNumber := head.Number + 1 // the number that e is about to get
		added, err := tx.AddKeep(subject, eventNumber)
		if err != nil {
			return err
		}
		if !added {
			return nil // someone has kept it already
		}
		row.Kept = &request.Decision{By: by.Person, At: e.At}
		return r.Announcer.Announce(tx, nil, e)
	})
}

func keptEvent(list findings.ListName, row *findings.Row, by request.Person, now time.Time) request.Event {
	outcome := "userId " + row.UserID + " was kept among the " + strings.ToLower(list.Title())
	e := request.Event{Type: request.EventKept, At: now, By: by, UserID: row.UserID, Outcome: outcome}
	if row.Login != "" {
		e.Item = &request.Item{Account: request.Account{
			Login:      request.CleanLogin(row.Login),
			Email:      request.CleanEmail(row.Email),
			Values:     []request.Value{{Name: request.FieldFirstName, Text: row.Name}},
			Department: request.Ref{Name: row.Department},
			Role:       request.Role{Name: row.Role},
		}}
	}
	return e
}

// holdersOf says whose a row's account is.
func (r *Review) holdersOf(ctx context.Context, row *findings.Row) (request.Holders, error) {
	// An outside change may name the account as it was, or not at all.
	listed, _ := r.Directory.Snapshot().AccountByID(row.UserID)
	holders := request.Holders{Addresses: []string{listed.Login, listed.Email, row.Login, row.Email}}
	links, err := r.Store.HoldersOf(ctx, row.UserID)
	for _, link := range links {
		holders.Members = append(holders.Members, link.MemberID)
	}
	return holders, err
}

// findRow finds the row that has a Subject, and its list. It refuses anyone who is not an approver. If the list has
// no such row, it returns the list and a refusal.
func (r *Review) findRow(ctx context.Context, by request.Actor, subject string) (*findings.List, *findings.Row, error) {
	if err := by.CheckReviewer(); err != nil {
		return nil, nil, err
	}
	l, err := r.List(ctx, by, findings.ListOf(subject))
	if err != nil {
		return nil, nil, err
	}
	at := slices.IndexFunc(l.Rows, func(row *findings.Row) bool { return row.Subject(l.Name) == subject })
	if at < 0 {
		return l, nil, &request.Refusal{Text: "This row is no longer in the review as you saw it, so nothing was done. Open the review again."}
	}
	return l, l.Rows[at], nil
}

// ToDeactivate gives an approver the userIds for a request to deactivate. If subject is a row's Subject, that is the
// row's account. If it is the name of a list, they are all that list's accounts that nobody has kept.
func (r *Review) ToDeactivate(ctx context.Context, by request.Actor, subject string) (userIDs []string, err error) {
	userIDs, err = r.toDeactivate(ctx, by, subject)
	return userIDs, r.recordRefusal(ctx, by, "deactivate", err)
}

func (r *Review) toDeactivate(ctx context.Context, by request.Actor, subject string) ([]string, error) {
	l, row, err := r.findRow(ctx, by, subject)
	if row != nil {
		return []string{row.UserID}, nil
	}
	namesWholeList := l != nil && subject == string(l.Name)
	if !namesWholeList {
		return nil, err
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
	e := request.Event{Type: request.EventSignedOff, At: decision.At, By: decision.By, Outcome: report.LeftOpen() + "; digest " + report.Digest}
	if err := r.Announcer.Announce(tx, nil, e); err != nil {
		return err
	}
	head, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	signOff := &findings.SignOff{Decision: decision, Event: head.Number, LeftOpen: report.LeftOpen(), Digest: report.Digest}
	next := schedule{From: decision.At, Last: signOff}
	report.SignOff = signOff
	report.Awaited = false
	report.NextAsk = next.due(r.Policy)
	return r.saveSchedule(tx, next)
}

// Export draws up the review for an approver or an auditor to take away, and records that in the audit trail.
// The report's Anchor points to the event of this export.
func (r *Review) Export(ctx context.Context, by request.Actor) (*findings.Report, error) {
	report, err := r.Report(ctx, by)
	if err != nil {
		return nil, err
	}
	return report, r.Store.Update(ctx, func(tx *store.Tx) error {
		e := request.Event{Type: request.EventExported, At: r.Now(), By: by.Person, Outcome: "as CSV and HTML, for a direct message; digest " + report.Digest}
		if err := r.Announcer.Announce(tx, nil, e); err != nil {
			return err
		}
		head, err := tx.Head(ctx)
		report.Anchor = head.Anchor()
		return err
	})
}
