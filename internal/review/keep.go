package review

import (
	"context"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

// A Selection says which rows of a list a reviewer has pressed a button for.
type Selection struct {
	// Subject is that of a findings.Row or, if WholePage is set, of the findings.Page with the number Page.
	Subject   string
	Page      int
	WholePage bool
}

// rowsOf finds the selected rows. It refuses if the list no longer has them as they were shown.
func (s Selection) rowsOf(l *findings.List) ([]*findings.Row, error) {
	if !s.WholePage {
		row, err := findRow(l, s.Subject)
		return []*findings.Row{row}, err
	}
	page := l.Page(s.Page)
	if page.Subject() != s.Subject {
		return nil, &request.Refusal{Text: "This page has changed since you opened it, so nothing was kept. This is how it is now."}
	}
	return page.Rows, nil
}

// Keep records an approver's decision that rows of the review are as they should be. The decision lapses when the next
// review is due. Nobody keeps their own account: as one row it is refused, and in a page it is left open.
//
// Keep returns the rows' list as it then stands. If it refuses an approver, it returns the list beside the refusal.
func (r *Review) Keep(ctx context.Context, by request.Actor, selected Selection) (*findings.List, error) {
	l, err := r.reviewersList(ctx, by, selected.Subject)
	if err == nil {
		err = r.keep(ctx, by, l, selected)
	}
	return l, r.recordRefusal(ctx, by, "keep", err)
}

// keep is Keep for a list that the person has been allowed to review.
func (r *Review) keep(ctx context.Context, by request.Actor, l *findings.List, selected Selection) error {
	rows, err := selected.rowsOf(l)
	if err != nil {
		return err
	}
	if err := r.markOwn(ctx, by, rows); err != nil {
		return err
	}
	if !selected.WholePage && rows[0].Own {
		return &request.Refusal{Text: "You cannot keep your own account. Another reviewer has to."}
	}
	isLeftAlone := func(row *findings.Row) bool { return row.Own || row.Kept != nil }
	toKeep := slices.DeleteFunc(slices.Clone(rows), isLeftAlone)
	decision := request.Decision{By: by.Person, At: r.Now()}
	return r.Store.Update(ctx, func(tx *store.Tx) error {
		for _, row := range toKeep {
			if err := r.storeKeep(ctx, tx, l.Name, row, decision); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *Review) storeKeep(ctx context.Context, tx *store.Tx, list findings.ListName, row *findings.Row, decision request.Decision) error {
	head, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	eventNumber := head.Number + 1 // the number that the event is about to get
	added, err := tx.AddKeep(row.Subject(list), eventNumber)
	if err != nil {
		return err
	}
	if !added {
		return nil // someone has just kept it
	}
	row.Kept = &decision
	return r.Announcer.Announce(tx, nil, keptEvent(list, row, decision.By, decision.At))
}

func keptEvent(list findings.ListName, row *findings.Row, by request.Person, now time.Time) request.Event {
	outcome := "userId " + row.UserID + " was kept among " + among(list)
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

// among names a list in the event of a keep.
func among(list findings.ListName) string {
	switch list {
	case findings.Accounts:
		return "the department's learners"
	case findings.Absent:
		return "the accounts " + list.InSentence()
	}
	return "the " + list.InSentence()
}

// markOwn sets Own in those of the rows that are about the person's own accounts.
func (r *Review) markOwn(ctx context.Context, by request.Actor, rows []*findings.Row) error {
	links, err := r.Store.AccountsOfMember(ctx, by.ID)
	if err != nil {
		return err
	}
	linked := map[string]bool{}
	for _, link := range links {
		linked[link.UserID] = true
	}
	listing := r.Directory.Snapshot()
	for _, row := range rows {
		// An outside change may name the account as it was, or not at all.
		listed, _ := listing.AccountByID(row.UserID)
		holders := request.Holders{Addresses: []string{listed.Login, listed.Email, row.Login, row.Email}}
		row.Own = linked[account.Key(row.UserID)] || holders.Include(by.ID, by.Email)
	}
	return nil
}
