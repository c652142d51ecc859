package workflow

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// repeatLookUpWindow is how long repeated looks by one person at one account count as one.
const repeatLookUpWindow = time.Minute

// ErrTwoAccounts is FindAccount's error for an address that is one account's own and another's login.
var ErrTwoAccounts = errors.New("one account has that address, and another has it as its login")

// MayManage refuses anyone who may not ask about an existing account, and everyone while iSpring's accounts are not known.
func (w *Workflow) MayManage(ctx context.Context, by request.Actor) error {
	if err := w.MayAsk(ctx, by); err != nil {
		return err
	}
	return checkAccountsRead(w.Directory.Snapshot())
}

// checkAccountsRead fails until iSpring's accounts have been listed once.
func checkAccountsRead(lists *directory.Snapshot) error {
	if !lists.UsersAt().IsZero() {
		return nil
	}
	return request.Problems{{Text: "Registrar has not been able to read iSpring's accounts, so it cannot show or change one. " +
		"If it has only just started, try again in a minute. Otherwise ask IT to run registrar doctor."}}
}

// FindAccount returns the account with exactly this address or login, or else with this name, or nil. It records the
// look. A name finds only what SearchAccounts would offer the person.
func (w *Workflow) FindAccount(ctx context.Context, by request.Actor, text string) (*request.Existing, error) {
	w.Directory.Recheck(text)
	found := exactMatches(w.Directory.Snapshot(), text)
	if len(found) > 1 {
		return nil, ErrTwoAccounts
	}
	if len(found) == 1 {
		return w.ShowAccount(ctx, by, found[0].ID)
	}
	userID, err := w.findByName(ctx, by, text)
	if err != nil {
		return nil, err
	}
	if userID == "" {
		return nil, w.record(ctx, request.Event{
			Type: request.EventLookedUp, By: by.Person, Outcome: "no account has that address or login", Note: request.CleanLogin(text),
			FoundNoAccount: true,
		})
	}
	return w.ShowAccount(ctx, by, userID)
}

// exactMatches returns the account that has this text as its login, and the one that has it as its address.
func exactMatches(lists *directory.Snapshot, loginOrEmail string) (found []directory.Account) {
	byLogin, hasLogin := lists.AccountByLogin(loginOrEmail)
	if hasLogin {
		found = append(found, byLogin)
	}
	if byEmail, hasEmail := lists.AccountByEmail(loginOrEmail); hasEmail && byEmail.ID != byLogin.ID {
		found = append(found, byEmail)
	}
	return found
}

// Account returns an account for a form that already shows it.
func (w *Workflow) Account(ctx context.Context, userID string) (*request.Existing, error) {
	return w.existing(ctx, w.Store.Reader, userID)
}

// ShowAccount returns an account that a person has chosen, and records the look, so that nobody browses iSpring unseen.
func (w *Workflow) ShowAccount(ctx context.Context, by request.Actor, userID string) (*request.Existing, error) {
	account, err := w.Account(ctx, userID)
	if err != nil {
		return nil, err
	}
	w.Directory.Recheck(account.Login) // so that the card shows it as it is
	return account, w.Store.Update(ctx, func(tx *store.Tx) error { return w.recordLookUp(ctx, tx, by, userID, account) })
}

// recordLookUp adds a look-up to the audit trail, unless the same person has only just looked the account up.
func (w *Workflow) recordLookUp(ctx context.Context, tx *store.Tx, by request.Actor, userID string, account *request.Existing) error {
	key := "look/" + by.ID + "/" + userID
	now := w.Now()
	last, err := store.ValueOrZero[time.Time](ctx, tx.Reader, key)
	if err != nil {
		return err
	}
	if now.Sub(last).Abs() < repeatLookUpWindow {
		return nil
	}
	if err := tx.SetValue(key, now, now.Add(repeatLookUpWindow)); err != nil {
		return err
	}
	return w.Announcer.Announce(tx, nil, request.Event{
		Type: request.EventLookedUp, At: now, By: by.Person, Outcome: "userId " + userID,
		Item: &request.Item{Account: account.Account}, UserID: account.UserID,
	})
}

// SearchAccounts answers a keystroke in the Account picker. An approver searches every account. Anyone else
// finds those that they asked for, and one whose whole address or login they give, which is recorded.
func (w *Workflow) SearchAccounts(ctx context.Context, by request.Actor, query string, limit int) ([]directory.Account, error) {
	if err := by.CheckRequester(); err != nil {
		return nil, err
	}
	lists := w.Directory.Snapshot()
	exact := exactMatches(lists, query)
	if len(exact) == 0 && request.ValidEmail(request.CleanEmail(query)) {
		w.Directory.Recheck(query)
	}
	switch {
	case by.MayApprove:
		return lists.SearchAccounts(query, limit), nil
	case len(exact) > 0:
		for _, account := range exact {
			if _, err := w.ShowAccount(ctx, by, account.ID); err != nil {
				return nil, err
			}
		}
		return exact, nil
	}
	userIDs, err := w.Store.AccountsAskedBy(ctx, by.ID, query, limit)
	if err != nil {
		return nil, err
	}
	var own []directory.Account
	for _, id := range userIDs {
		account, found := lists.AccountByID(id)
		isRepeat := slices.ContainsFunc(own, func(a directory.Account) bool { return a.ID == id })
		if found && !isRepeat {
			own = append(own, account)
		}
	}
	return own, nil
}
