package workflow

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"slices"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/store"
)

// PreviewDeactivations reads a file of logins or addresses, finds their accounts, and keeps the rows under the
// returned ID, as Preview does. The look is recorded.
func (w *Workflow) PreviewDeactivations(ctx context.Context, by request.Actor, file io.Reader, o roster.Options) (*roster.Sheet, string, error) {
	dates, problems := w.lastDay(by, o.End)
	if len(problems) > 0 {
		return nil, "", problems
	}
	o.Now, o.End = w.Now().In(zoneOf(by)), dates.End
	sheet, err := roster.ReadIdentifiers(file, w.Directory.Snapshot(), o)
	if err != nil {
		return nil, "", fileProblem(err)
	}
	draft, err := w.draftDeactivations(ctx, by, sheet)
	return sheet, draft, err
}

// PreviewAccounts is PreviewDeactivations for accounts that an approver has picked from a list.
func (w *Workflow) PreviewAccounts(ctx context.Context, by request.Actor, userIDs []string) (*roster.Sheet, string, error) {
	if len(userIDs) > roster.MaxRows {
		return nil, "", request.Problems{{Text: "One request takes at most 10,000 accounts. Export the list, split it, and use /removeuser bulk."}}
	}
	sheet, lists := &roster.Sheet{}, w.Directory.Snapshot()
	for i, id := range userIDs {
		account, _ := lists.AccountByID(id)
		sheet.Accounts = append(sheet.Accounts, request.Item{Row: i + 1, Account: request.Account{Login: account.Login}})
	}
	draft, err := w.draftDeactivations(ctx, by, sheet)
	return sheet, draft, err
}

// draftDeactivations puts each row's account in its place, or skips the row and says why.
func (w *Workflow) draftDeactivations(ctx context.Context, by request.Actor, sheet *roster.Sheet) (draft string, err error) {
	open, err := w.Store.OpenRequestAbout(ctx)
	if err != nil {
		return "", err
	}
	lists, rowOf := w.Directory.Snapshot(), map[string]int{}
	var doubtful []string
	for i := range sheet.Accounts {
		row := &sheet.Accounts[i]
		if row.Status == request.Skipped {
			continue
		}
		account, obstacle := accountOfRow(lists, row)
		if account != nil {
			it := request.NewDeactivation(account, row.Dates)
			it.Row, obstacle = row.Row, account.CheckDeactivate()
			*row = it
		}
		switch {
		case obstacle.Cause != "":
			doubtful = append(doubtful, row.Login, row.Email)
		case rowOf[row.UserID] != 0:
			obstacle = request.Failure{Cause: request.BadValues, Text: fmt.Sprintf("Row %d names the same account.", rowOf[row.UserID])}
		case open[row.UserID] != 0:
			obstacle = request.Failure{Cause: request.BadValues, Text: request.AlreadyOpen(open[row.UserID]).Error()}
		default:
			rowOf[row.UserID] = row.Row
			continue
		}
		if row.Status, row.Failure = request.Skipped, obstacle; obstacle.Cause != request.AlreadyInactive {
			sheet.Problems = append(sheet.Problems, roster.Problem{Row: row.Row, Text: obstacle.Text})
		}
	}
	slices.SortStableFunc(sheet.Problems, func(a, b roster.Problem) int { return a.Row - b.Row })
	w.Directory.Recheck(doubtful...)

	outcome := "a list of " + plural.Of(len(sheet.Accounts), "account") + ", in a preview for deactivation"
	if err := w.record(ctx, request.Event{Type: request.EventLookedUp, By: by.Person, Outcome: outcome}); err != nil || sheet.Ready() == 0 {
		return "", err
	}
	draft = rand.Text()
	return draft, w.Store.SaveDraft(ctx, by.ID, draft, sheet.Accounts)
}

func accountOfRow(lists *directory.Snapshot, row *request.Item) (*request.Existing, request.Failure) {
	byLogin, hasLogin := lists.AccountByLogin(row.Login)
	byEmail, hasEmail := lists.AccountByEmail(row.Email)
	switch {
	case hasLogin && hasEmail && byLogin.ID != byEmail.ID:
		return nil, request.Failure{Cause: request.BadValues, Text: "One account has this login and another this address. Give only what names the right one."}
	case hasLogin && !hasEmail && row.Email != "" && row.Email != row.Login && byLogin.Email != "":
		// An export's usernames may be another system's, in which they name other people.
		return nil, request.Failure{Cause: request.BadValues, Text: "The account with this login has another address. Give only the login if it is the right one."}
	case hasLogin:
		return lists.Existing(byLogin), request.Failure{}
	case hasEmail:
		return lists.Existing(byEmail), request.Failure{}
	}
	return nil, request.Failure{Cause: request.NoAccount, Text: "No iSpring account has this login or address."}
}

// SubmitDeactivations stores a request for the ready rows of a preview.
func (w *Workflow) SubmitDeactivations(ctx context.Context, by request.Actor, f Form, draft string) (*request.Request, error) {
	return w.openDraft(ctx, by, f, draft, func(tx *store.Tx, r *request.Request, items []request.Item) error {
		r.Action, r.Summary.ActiveAccounts = request.Deactivate, w.Directory.Snapshot().ActiveAccounts()
		open, err := tx.OpenRequestAbout(ctx)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(items, func(it request.Item) bool { return it.Status != request.Skipped && open[it.UserID] != 0 }) {
			return ErrStaleDraft
		}
		return addEndDates(ctx, tx.Reader, items)
	})
}

// addEndDates tells the rows which end dates their last days would replace.
func addEndDates(ctx context.Context, db store.Reader, items []request.Item) error {
	if !slices.ContainsFunc(items, func(it request.Item) bool { return it.Dates.End != "" }) {
		return nil
	}
	ends, err := db.Ends(ctx)
	for i := range items {
		if before := items[i].Before; before != nil {
			before.End = ends[before.UserID]
		}
	}
	return err
}
