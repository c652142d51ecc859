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
func (w *Workflow) PreviewDeactivations(ctx context.Context, by request.Actor, content io.Reader, o roster.Options) (*roster.File, string, error) {
	dates, problems := w.lastDay(by, o.End)
	if len(problems) > 0 {
		return nil, "", problems
	}
	o.Now = w.Now().In(zoneOf(by))
	o.End = dates.End
	file, err := roster.ReadIdentifiers(content, w.Directory.Snapshot(), o)
	if err != nil {
		return nil, "", fileProblem(err)
	}
	if len(file.Questions) > 0 {
		return file, "", nil
	}
	draft, err := w.draftDeactivations(ctx, by, file)
	return file, draft, err
}

// PreviewAccounts is PreviewDeactivations for accounts that an approver has picked from a list.
func (w *Workflow) PreviewAccounts(ctx context.Context, by request.Actor, userIDs []string) (*roster.File, string, error) {
	return w.previewPicked(ctx, by, userIDs, request.Item{})
}

// PreviewIdleAccounts is PreviewAccounts for the review's idle accounts. Any that is used before the request is
// carried out is skipped.
func (w *Workflow) PreviewIdleAccounts(ctx context.Context, by request.Actor, userIDs []string) (*roster.File, string, error) {
	return w.previewPicked(ctx, by, userIDs, request.Item{OnlyIfIdle: true})
}

// previewPicked makes a copy of row for each account, and previews their deactivation.
func (w *Workflow) previewPicked(ctx context.Context, by request.Actor, userIDs []string, row request.Item) (*roster.File, string, error) {
	if len(userIDs) > roster.MaxRows {
		return nil, "", request.Problems{{Text: "One request takes at most 10,000 accounts. Export the list, split it, and use /removeuser bulk."}}
	}
	file := &roster.File{}
	lists := w.Directory.Snapshot()
	for i, id := range userIDs {
		account, _ := lists.AccountByID(id)
		row.Row = i + 1
		row.Login = account.Login
		file.Accounts = append(file.Accounts, row)
	}
	draft, err := w.draftDeactivations(ctx, by, file)
	return file, draft, err
}

// CheckLeavers reads a file of leavers and finds their accounts, for the command line. Like Check, it needs no Store.
// With one, an open request about an account is a problem too.
func (w *Workflow) CheckLeavers(ctx context.Context, content io.Reader, o roster.Options) (*roster.File, error) {
	o.Now = w.Now()
	lists := w.Directory.Snapshot()
	file, err := roster.ReadIdentifiers(content, lists, o)
	if err != nil {
		return nil, fileProblem(err)
	}
	var open map[string]int64
	if w.Store != nil {
		open, err = w.Store.OpenRequestAbout(ctx)
		if err != nil {
			return nil, err
		}
	}
	findDeactivations(lists, file, open)
	return file, nil
}

// draftDeactivations finds the rows' accounts, records that the person has looked them up, and saves the rows as a
// draft. draft is empty if no row is ready.
func (w *Workflow) draftDeactivations(ctx context.Context, by request.Actor, file *roster.File) (draft string, err error) {
	open, err := w.Store.OpenRequestAbout(ctx)
	if err != nil {
		return "", err
	}
	toRecheck, withOpenRequest := findDeactivations(w.Directory.Snapshot(), file, open)
	w.Directory.Recheck(toRecheck...)
	if err := w.previewLastDays(ctx, by, file); err != nil {
		return "", err
	}

	lookUps := []request.Event{{Outcome: "a list of " + plural.Of(len(file.Accounts), "account") + ", in a preview for deactivation"}}
	for _, row := range withOpenRequest {
		// An open request about someone is private. The preview gives that away, so it is recorded as a look-up.
		lookUps = append(lookUps, request.Event{Item: &request.Item{Account: row.Account}, UserID: row.UserID, Outcome: "userId " + row.UserID})
	}
	for i := range lookUps {
		lookUps[i].Type = request.EventLookedUp
		lookUps[i].By = by.Person
	}
	if err := w.record(ctx, lookUps...); err != nil || file.Ready() == 0 {
		return "", err
	}
	draft = rand.Text()
	return draft, w.Store.SaveDraft(ctx, by.ID, draft, file.Accounts)
}

// findDeactivations turns each row into the deactivation of its account, or skips the row and says why. open has the
// number of the open request about each account. It returns the logins and addresses for which the directory may be
// out of date, and the rows that an open request is in the way of.
func findDeactivations(lists *directory.Snapshot, file *roster.File, open map[string]int64) (toRecheck []string, withOpenRequest []*request.Item) {
	rowOf := map[string]int{}
	for i := range file.Accounts {
		row := &file.Accounts[i]
		if row.Status == request.Skipped {
			continue
		}
		obstacle := findAccountOfRow(lists, row, file.Names[row.Row])
		switch {
		case obstacle.Cause != "":
			toRecheck = append(toRecheck, row.Login, row.Email)
		case rowOf[row.UserID] != 0:
			obstacle = request.Failure{Cause: request.BadValues, Text: fmt.Sprintf("Row %d names the same account.", rowOf[row.UserID])}
		case open[row.UserID] != 0:
			obstacle = request.Failure{Cause: request.BadValues, Text: request.AlreadyOpen(open[row.UserID]).Error()}
			withOpenRequest = append(withOpenRequest, row)
		default:
			rowOf[row.UserID] = row.Row
			continue
		}
		row.Status = request.Skipped
		row.Failure = obstacle
		if obstacle.Cause != request.AlreadyInactive {
			file.Problems = append(file.Problems, roster.Problem{Row: row.Row, Text: obstacle.Text})
		}
	}
	slices.SortStableFunc(file.Problems, func(a, b roster.Problem) int { return a.Row - b.Row })
	return toRecheck, withOpenRequest
}

// findAccountOfRow makes a row that holds a login or an address into the deactivation of that account.
// name is the one that the file gives, if any. It returns what stands in the way, or the zero value.
func findAccountOfRow(lists *directory.Snapshot, row *request.Item, name string) request.Failure {
	existing, obstacle := accountOfRow(lists, row)
	if existing == nil {
		return obstacle
	}
	deactivation := request.NewDeactivation(existing, row.Dates)
	deactivation.Row = row.Row
	deactivation.OnlyIfIdle = row.OnlyIfIdle
	*row = deactivation
	if roster.NamesDiffer(name, row.Value(request.FieldFirstName), row.Value(request.FieldLastName)) {
		text := fmt.Sprintf("The file says %q, but in iSpring the account %s is for %q. Correct the address or the name.", name, row.Login, row.Name())
		return request.Failure{Cause: request.BadValues, Text: text}
	}
	return existing.CheckDeactivate()
}

// accountOfRow finds the one account that a row names. If there is none, it returns nil and the reason.
func accountOfRow(lists *directory.Snapshot, row *request.Item) (*request.Existing, request.Failure) {
	byLogin, hasLogin := lists.AccountByLogin(row.Login)
	byEmail, hasEmail := lists.AccountByEmail(row.Email)
	givesUnknownAddress := !hasEmail && row.Email != "" && row.Email != row.Login
	switch {
	case hasLogin && hasEmail && byLogin.ID != byEmail.ID:
		return nil, request.Failure{Cause: request.BadValues, Text: "One account has this login and another this address. Give only what names the right one."}
	case hasLogin && givesUnknownAddress && byLogin.Email != "":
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
		r.Action = request.Deactivate
		r.Summary.ActiveAccounts = w.Directory.Snapshot().ActiveAccounts()
		open, err := tx.OpenRequestAbout(ctx)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(items, func(it request.Item) bool { return it.Status != request.Skipped && open[it.UserID] != 0 }) {
			return ErrStaleDraft
		}
		return showEndDates(ctx, tx.Reader, items)
	})
}

// showEndDates gives the rows with a Last day the end dates that their accounts have now, for the card to show.
func showEndDates(ctx context.Context, db store.Reader, items []request.Item) error {
	var dated []*request.Item
	var userIDs []string
	for i := range items {
		if it := &items[i]; it.Status != request.Skipped && it.Dates.End != "" {
			dated = append(dated, it)
			userIDs = append(userIDs, it.UserID)
		}
	}
	records, err := db.Accounts(ctx, userIDs)
	if err != nil {
		return err
	}
	for i, it := range dated {
		it.Before.EndDates = records[i].ShownEndDates()
		it.ReplacesEndDates = request.NewDeactivation(it.Before, it.Dates).ReplacesEndDates
	}
	return nil
}
