package workflow

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// A leaver is a member whose Slack account was deactivated. A holder of an iSpring account is a member whose address
// has matched the account's. A card, in this file, is the bot's request to deactivate leavers' accounts.
//
// The rule is this: an active account with a holder who has left is on a card for IT, unless IT has declined.
// account.Holder says which card. Nothing else that is open about the account delays that card.

const (
	// People who leave together share a card. The bot makes it once nobody more has left for leaversGap, or once the
	// first of them has waited for leaversMaxWait.
	leaversGap     = 5 * time.Second
	leaversMaxWait = 30 * time.Second
	// leaversLookUpTimeout is how long iSpring has to show their accounts afresh. After that, the directory's copy serves.
	leaversLookUpTimeout = 10 * time.Second
	// maxLeavers is the most accounts on one card.
	maxLeavers = 1000
)

// RaiseLeavers asks, in one request, to deactivate the accounts of those who have left Slack. Any number of replicas
// may call it at once. The result soon is true if there is more to do in a moment.
func (w *Workflow) RaiseLeavers(ctx context.Context) (soon bool, err error) {
	if w.Directory.Snapshot().UsersAt().IsZero() || w.atOtherAccount() {
		return false, nil // no account can be shown on a card
	}
	newLeavers, err := w.Store.NewLeavers(ctx)
	if err != nil {
		return false, err
	}
	if stillLeaving(newLeavers, w.Now()) {
		return true, nil
	}
	held, err := w.Store.LeaversWithoutCard(ctx)
	if err != nil {
		return false, err
	}
	soon = len(newLeavers) > maxLeavers
	newLeavers = newLeavers[:min(len(newLeavers), maxLeavers)]
	toLookUp := w.leaversToLookUp(newLeavers, held)
	if len(toLookUp) == 0 && len(newLeavers) == 0 {
		return false, nil
	}
	w.lookUpLeavers(ctx, toLookUp)
	if err := w.matchLeavers(ctx, newLeavers); err != nil {
		return false, err
	}
	more, err := w.askAboutLeavers(ctx)
	return soon || more, err
}

// stillLeaving reports whether more people may be about to join the latest leavers, who are in the order in which they left.
func stillLeaving(leavers []store.Member, now time.Time) bool {
	if len(leavers) == 0 {
		return false
	}
	sinceFirst := now.Sub(leavers[0].LeftAt).Abs()
	sinceLast := now.Sub(leavers[len(leavers)-1].LeftAt).Abs()
	return sinceLast < leaversGap && sinceFirst < leaversMaxWait
}

// leaversToLookUp lists the new leavers' addresses, and the logins of the accounts that may be about to get a card.
func (w *Workflow) leaversToLookUp(newLeavers []store.Member, held []store.HeldAccount) []string {
	var keys []string
	for _, m := range newLeavers {
		if m.Email != "" {
			keys = append(keys, m.Email)
		}
	}
	lists := w.Directory.Snapshot()
	for _, h := range held {
		listed, found := lists.AccountByID(h.UserID)
		mayBeActive := listed.Active || h.Member.Matching == store.MatchNow
		// The limit leaves room for one card's new leavers, and as many accounts again.
		if found && mayBeActive && len(keys) < 2*maxLeavers {
			keys = append(keys, request.CleanLogin(listed.Login))
		}
	}
	return keys
}

// lookUpLeavers brings accounts up to date in the directory, so that a card shows each as it is.
func (w *Workflow) lookUpLeavers(ctx context.Context, loginsOrAddresses []string) {
	ctx, cancel := context.WithTimeout(ctx, leaversLookUpTimeout)
	defer cancel()
	w.Directory.RecheckNow(ctx, loginsOrAddresses)
}

// matchLeavers links new leavers to the accounts that the look-up has shown, and tells IT if the Account Owner has left.
func (w *Workflow) matchLeavers(ctx context.Context, lookedUp []store.Member) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		leavers, err := tx.NewLeavers(ctx)
		if err != nil {
			return err
		}
		wasLookedUp := map[string]bool{}
		for _, m := range lookedUp {
			wasLookedUp[m.ID] = true
		}
		leavers = slices.DeleteFunc(leavers, func(m store.Member) bool { return !wasLookedUp[m.ID] })
		if err := tx.LinkHolders(store.MatchAddresses(leavers, w.Directory.Snapshot().UserIDsWithAddress)); err != nil {
			return err
		}
		for i := range leavers {
			leavers[i].Matching = store.MatchAtListing
		}
		if err := tx.SaveMembers(leavers...); err != nil {
			return err
		}
		return w.noteOwnerLeft(ctx, tx)
	})
}

// leaverAccount is an active account that needs a card, with those of its holders who have left.
type leaverAccount struct {
	directory.Account
	holders []account.Holder
}

// saveCard notes the request, or account.NoCard, that stands for the account's leavers.
func (a leaverAccount) saveCard(tx *store.Tx, card int64) error {
	for i := range a.holders {
		a.holders[i].Card = card
	}
	return tx.SaveHolders(a.holders...)
}

// accountsWithoutCard lists the active accounts of leavers that the bot has yet to ask about.
// An account that the directory lacks waits for a listing that has it.
func (w *Workflow) accountsWithoutCard(ctx context.Context, db store.Reader) ([]leaverAccount, error) {
	held, err := db.LeaversWithoutCard(ctx)
	if err != nil {
		return nil, err
	}
	lists := w.Directory.Snapshot()
	var accounts []leaverAccount
	position := map[string]int{}
	for _, h := range held {
		listed, _ := lists.AccountByID(h.UserID)
		if !listed.Active || h.Member.Matching == store.MatchNow {
			continue
		}
		at, seen := position[h.UserID]
		if !seen {
			at = len(accounts)
			position[h.UserID] = at
			accounts = append(accounts, leaverAccount{Account: listed})
		}
		accounts[at].holders = append(accounts[at].holders, h.Holder)
	}
	return accounts, nil
}

// noteOwnerLeft tells IT, once, if the Account Owner is a leaver. The bot never deactivates that account, so it gets no
// card.
func (w *Workflow) noteOwnerLeft(ctx context.Context, tx *store.Tx) error {
	accounts, err := w.accountsWithoutCard(ctx, tx.Reader)
	if err != nil {
		return err
	}
	for _, a := range accounts {
		if !a.IsOwner() {
			continue
		}
		existing, err := w.leaversAccount(ctx, tx.Reader, a.ID)
		if err != nil {
			return err
		}
		e := request.Event{
			Type: request.EventLeaverUntouched, At: w.Now(), UserID: a.ID, Item: &request.Item{Account: existing.Account},
			Outcome: "the Account Owner was deactivated in Slack; Registrar never touches that account, so hand it to someone else in iSpring",
		}
		if err := w.Announcer.Announce(tx, nil, e); err != nil {
			return err
		}
		if err := a.saveCard(tx, account.NoCard); err != nil {
			return err
		}
	}
	return nil
}

// leaversAccount returns an account as Workflow.existing does, but without its name if the person has been erased.
// The bot must not bring an erased name back into the database by itself.
func (w *Workflow) leaversAccount(ctx context.Context, db store.Reader, userID string) (*request.Existing, error) {
	existing, err := w.existing(ctx, db, userID)
	if err != nil {
		return nil, err
	}
	record, err := db.Account(ctx, userID)
	if err == nil && record.Forgotten {
		existing = existing.Anonymous()
	}
	return existing, err
}

var errNoLeavers = errors.New("there is no leaver to ask about")

// askAboutLeavers raises the request, in the transaction that notes it as its accounts' card. The result more is true
// if some accounts did not fit.
func (w *Workflow) askAboutLeavers(ctx context.Context) (more bool, err error) {
	form := Form{Origin: "leavers/" + rand.Text(), Reason: "Deactivated in Slack."}
	_, err = w.open(ctx, request.Bot(), form, nil, func(tx *store.Tx, r *request.Request) ([]request.Item, error) {
		accounts, err := w.accountsWithoutCard(ctx, tx.Reader)
		if err != nil {
			return nil, err
		}
		accounts = slices.DeleteFunc(accounts, leaverAccount.IsOwner)
		if len(accounts) == 0 {
			return nil, errNoLeavers
		}
		// The card names only the first few.
		slices.SortStableFunc(accounts, administratorsFirst)
		more = len(accounts) > maxLeavers
		accounts = accounts[:min(len(accounts), maxLeavers)]

		r.Action = request.Deactivate
		r.Source = request.FromLeaver
		if len(accounts) > 1 {
			r.Summary.ActiveAccounts = w.Directory.Snapshot().ActiveAccounts()
		}
		return w.leaverItems(ctx, tx, accounts)
	})
	if errors.Is(err, errNoLeavers) {
		return false, nil
	}
	return more, err
}

func administratorsFirst(a, b leaverAccount) int {
	switch {
	case a.Administrative() == b.Administrative():
		return 0
	case a.Administrative():
		return -1
	}
	return 1
}

// leaverItems makes the items for the request that is about to be stored, and notes that request as their accounts' card.
func (w *Workflow) leaverItems(ctx context.Context, tx *store.Tx, accounts []leaverAccount) ([]request.Item, error) {
	number, err := tx.NextNumber()
	if err != nil {
		return nil, err
	}
	items := make([]request.Item, len(accounts))
	for i, a := range accounts {
		existing, err := w.leaversAccount(ctx, tx.Reader, a.ID)
		if err != nil {
			return nil, err
		}
		items[i] = request.NewDeactivation(existing, request.Dates{})
		items[i].Row = i + 1
		if err := a.saveCard(tx, number); err != nil {
			return nil, err
		}
	}
	return items, nil
}
