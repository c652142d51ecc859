package review

import (
	"context"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

// Keep records an approver's word that the row with this Subject is as it should be. It holds until the review after
// the next sign-off is asked for. Keep returns the row's list as it then stands, also with an approver's refusal.
func (r *Review) Keep(ctx context.Context, by request.Actor, subject string) (*findings.List, error) {
	l, err := r.keep(ctx, by, subject)
	return l, r.recordRefusal(ctx, by, "keep", err)
}

func (r *Review) keep(ctx context.Context, by request.Actor, subject string) (*findings.List, error) {
	l, row, err := r.find(ctx, by, subject)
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
	outcome := "userId " + row.UserID + " was kept among the " + strings.ToLower(l.Name.Title())
	e := request.Event{Type: request.EventKept, At: r.Now(), By: by.Person, UserID: row.UserID, Outcome: outcome}
	if row.Login != "" {
		e.Item = &request.Item{Account: request.Account{
			Login: request.CleanLogin(row.Login), Email: request.CleanEmail(row.Email), Values: []request.Value{{Name: request.FieldFirstName, Text: row.Name}},
			Department: request.Ref{Name: row.Department}, Role: request.Role{Name: row.Role},
		}}
	}
	return l, r.Store.Update(ctx, func(tx *store.Tx) error {
		head, err := tx.Head(ctx)
		if err != nil {
			return err
		}
		if added, err := tx.AddKeep(subject, head.Number+1); err != nil || !added {
			return err
		}
		row.Kept = &request.Decision{By: by.Person, At: e.At}
		return r.Announcer.Announce(tx, nil, e)
	})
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

// find looks, for an approver, for the row with a Subject. Where there is none, it gives the list and a refusal.
func (r *Review) find(ctx context.Context, by request.Actor, subject string) (*findings.List, *findings.Row, error) {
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

// ToDeactivate gives an approver the userIds for a request to deactivate: of the row with a Subject or, for a list's
// name, of all its rows that are not kept.
func (r *Review) ToDeactivate(ctx context.Context, by request.Actor, subject string) (userIDs []string, err error) {
	l, row, err := r.find(ctx, by, subject)
	switch {
	case row != nil:
		return []string{row.UserID}, nil
	case l == nil || subject != string(l.Name):
	case len(l.ToDeactivate()) == 0:
		err = &request.Refusal{Text: "This list has no account left to deactivate."}
	default:
		return l.ToDeactivate(), nil
	}
	return nil, r.recordRefusal(ctx, by, "deactivate", err)
}

// SignOff records that an approver has reviewed the lists with this Digest. If they have changed since, it records
// nothing and reports false. Either way it returns the review as it stands.
func (r *Review) SignOff(ctx context.Context, by request.Actor, seen string) (report *findings.Report, signed bool, err error) {
	if err := by.CheckReviewer(); err != nil {
		return nil, false, r.recordRefusal(ctx, by, "sign off", err)
	}
	if report, err = r.Report(ctx, by); err != nil || report.Digest != seen {
		return report, false, err
	}
	e := request.Event{Type: request.EventSignedOff, At: r.Now(), By: by.Person, Outcome: report.LeftOpen() + "; digest " + seen}
	err = r.Store.Update(ctx, func(tx *store.Tx) error {
		s, err := store.ValueOrZero[schedule](ctx, tx.Reader, scheduleKey)
		pressedTwice := s.Last != nil && s.Last.By.ID == by.ID && s.Last.Digest == seen && !s.Asked && findings.Day(s.Last.At) == findings.Day(e.At)
		if err != nil || pressedTwice {
			return err
		}
		if err := r.Announcer.Announce(tx, nil, e); err != nil {
			return err
		}
		head, err := tx.Head(ctx)
		if err != nil {
			return err
		}
		s = schedule{From: e.At, Last: &findings.SignOff{
			Decision: request.Decision{By: by.Person, At: e.At}, Event: head.Number, LeftOpen: report.LeftOpen(), Digest: seen,
		}}
		report.SignOff, report.Awaited, report.NextAsk = s.Last, false, s.due(r.Policy)
		return r.saveSchedule(tx, s)
	})
	return report, err == nil, err
}

// Export draws up the review for an approver or an auditor to take away, and records that. Its anchor is that event's.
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
