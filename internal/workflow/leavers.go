package workflow

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

const (
	// Leavers share a card until none has left for leaversQuiet, or the first has waited for leaversPatience.
	leaversQuiet    = 5 * time.Second
	leaversPatience = 30 * time.Second
	// leaversLookUp is how long iSpring has to show their accounts afresh. After that, the directory's copy serves.
	leaversLookUp = 10 * time.Second
	// maxLeavers is the most accounts on one card.
	maxLeavers = 1000
)

// RaiseLeavers asks, in one request, to deactivate the accounts of those who have left Slack. Any number of
// replicas may call it at once. soon says that there is more to do in a moment.
func (w *Workflow) RaiseLeavers(ctx context.Context) (soon bool, err error) {
	members, err := w.Store.LeaversOwed(ctx)
	if err != nil || len(members) == 0 {
		return false, err
	}
	if knowsAccounts := !w.Directory.Snapshot().UsersAt().IsZero() && w.Directory.OtherAccount() == nil; !knowsAccounts {
		return false, nil // nobody can be said to have no account
	}
	if stillLeaving(members, w.Now()) {
		return true, nil
	}
	leavers, err := w.examineLeavers(ctx, w.Store.Reader)
	if err != nil {
		return false, err
	}
	leavers = slices.DeleteFunc(leavers, func(l leaver) bool { return !l.hasNews() })
	if len(leavers) == 0 {
		return false, nil
	}
	soon, leavers = len(leavers) > maxLeavers, leavers[:min(len(leavers), maxLeavers)]
	looked := w.lookUpLeavers(ctx, leavers)
	examine := func(tx *store.Tx) ([]leaver, error) {
		leavers, err := w.examineLeavers(ctx, tx.Reader)
		return slices.DeleteFunc(leavers, func(l leaver) bool { return !looked[l.ID] || !l.hasNews() }), err
	}
	return soon, errors.Join(w.askAboutLeavers(ctx, examine), w.noteOtherLeavers(ctx, examine))
}

// stillLeaving reports whether more people may be about to join the latest leavers. members are in the order in which they left.
func stillLeaving(members []store.Member, now time.Time) bool {
	fresh := slices.DeleteFunc(slices.Clone(members), func(m store.Member) bool { return m.FollowUp != store.Owed })
	return len(fresh) > 0 && now.Sub(fresh[len(fresh)-1].LeftAt).Abs() < leaversQuiet && now.Sub(fresh[0].LeftAt).Abs() < leaversPatience
}

// leaver is someone who has left Slack, with what is known of their place in iSpring.
type leaver struct {
	store.Member
	// account is nil if they have none.
	account *request.Existing
	// blocker is an open request about their account, or for one with their address. It may be nil.
	blocker *request.Request
	// listedSince is set if iSpring's accounts were listed after they left, so that the copy cannot have missed theirs.
	listedSince bool
}

func (l *leaver) active() bool  { return l.account != nil && !l.account.Inactive }
func (l *leaver) isOwner() bool { return l.active() && l.account.Role.Kind == request.Owner }

// rank puts administrators before everyone else.
func (l *leaver) rank() int {
	if l.account != nil && l.account.Role.Administrative() {
		return 0
	}
	return 1
}

// toAskAbout reports whether the bot can ask now to deactivate their account.
func (l *leaver) toAskAbout() bool { return l.active() && !l.isOwner() && l.blocker == nil }

// newlyBlocked reports whether IT has yet to hear of a blocker that will not end by itself in a moment.
func (l *leaver) newlyBlocked() bool {
	if l.blocker == nil || l.blocker.ID == l.RequestID {
		return false
	}
	return l.blocker.State == request.Pending || l.blocker.State == request.Failed || l.blocker.Scheduled()
}

// finished reports whether nothing more can come of their leaving.
func (l *leaver) finished() bool {
	return l.isOwner() || !l.active() && l.blocker == nil && l.listedSince
}

func (l *leaver) hasNews() bool {
	return l.FollowUp == store.Owed || l.toAskAbout() || l.newlyBlocked() || l.finished()
}

func (w *Workflow) examineLeavers(ctx context.Context, db store.Reader) ([]leaver, error) {
	lists := w.Directory.Snapshot()
	members, err := db.LeaversOwed(ctx)
	if err != nil {
		return nil, err
	}
	open, err := db.OpenRequestAbout(ctx)
	if err != nil {
		return nil, err
	}
	held, err := db.Holdings(ctx, nil, lists.UsersAt().Add(-time.Second), "")
	if err != nil {
		return nil, err
	}
	blockers := map[int64]*request.Request{}
	leavers := make([]leaver, len(members))
	for i, m := range members {
		l := leaver{Member: m, account: accountWithAddress(lists, m.Email), listedSince: lists.UsersAt().After(m.LeftAt)}
		var number int64
		if l.account != nil {
			number = open[l.account.UserID]
		} else {
			number = held.Emails[m.Email].Request
		}
		if number != 0 && blockers[number] == nil {
			if blockers[number], err = db.RequestNumbered(ctx, number); err != nil {
				return nil, err
			}
		}
		l.blocker = blockers[number]
		leavers[i] = l
	}
	return leavers, nil
}

// accountWithAddress finds the account that has an address as its own or as its login, an active one for choice.
func accountWithAddress(lists *directory.Snapshot, email string) *request.Existing {
	account, found := lists.AccountByEmail(email)
	if byLogin, alsoFound := lists.AccountByLogin(email); alsoFound && !account.Active {
		account, found = byLogin, true
	}
	if !found {
		return nil
	}
	return lists.Existing(account)
}

// lookUpLeavers brings their accounts up to date in the directory, so that a card shows each as it is. It returns their IDs.
func (w *Workflow) lookUpLeavers(ctx context.Context, leavers []leaver) map[string]bool {
	ids := map[string]bool{}
	var addresses []string
	for _, l := range leavers {
		if ids[l.ID] = true; l.Email != "" {
			addresses = append(addresses, l.Email)
		}
	}
	ctx, cancel := context.WithTimeout(ctx, leaversLookUp)
	defer cancel()
	w.Directory.RecheckNow(ctx, addresses)
	return ids
}

var errNobody = errors.New("there is no leaver to ask about")

// askAboutLeavers raises the request, in the transaction that marks its people as asked about.
func (w *Workflow) askAboutLeavers(ctx context.Context, examine func(*store.Tx) ([]leaver, error)) error {
	form := Form{Origin: "leavers/" + rand.Text(), Reason: "Deactivated in Slack."}
	_, err := w.open(ctx, request.Bot(), form, nil, func(tx *store.Tx, r *request.Request) (items []request.Item, err error) {
		leavers, err := examine(tx)
		if err != nil {
			return nil, err
		}
		// The card names only the first few.
		slices.SortStableFunc(leavers, func(a, b leaver) int { return cmp.Compare(a.rank(), b.rank()) })
		var raised []store.Member
		rows := map[string]int{} // two Slack accounts can lead to one in iSpring
		for _, l := range leavers {
			if !l.toAskAbout() {
				continue
			}
			if rows[l.account.UserID] == 0 {
				if l.account.End, err = tx.EndOf(ctx, l.account.UserID); err != nil {
					return nil, err
				}
				it := request.NewDeactivation(l.account, request.Dates{})
				it.Row = len(items) + 1
				items, rows[it.UserID] = append(items, it), it.Row
			}
			l.FollowUp, l.RequestID, l.Row = store.Raised, r.ID, rows[l.account.UserID]
			raised = append(raised, l.Member)
		}
		if len(items) == 0 {
			return nil, errNobody
		}
		if r.Action = request.Deactivate; len(items) > 1 {
			r.Summary.ActiveAccounts = w.Directory.Snapshot().ActiveAccounts()
		}
		return items, tx.SaveMembers(raised...)
	})
	if errors.Is(err, errNobody) {
		return nil
	}
	return err
}

// noteOtherLeavers stores how those stand who cannot be asked about, and tells IT once of any who keep an account.
func (w *Workflow) noteOtherLeavers(ctx context.Context, examine func(*store.Tx) ([]leaver, error)) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		leavers, err := examine(tx)
		if err != nil {
			return err
		}
		var changed []store.Member
		blocked := map[string][]leaver{}
		for _, l := range leavers {
			switch l.FollowUp = store.Deferred; {
			case l.isOwner():
				err = w.Announcer.Announce(tx, nil, request.Event{
					Type: request.EventLeaverUntouched, At: w.Now(), Item: &request.Item{Account: l.account.Account},
					Outcome: "the Account Owner was deactivated in Slack; Registrar never touches that account, so hand it to someone else in iSpring",
				})
				fallthrough
			case l.finished():
				l.FollowUp, l.RequestID = "", ""
			case l.newlyBlocked():
				l.RequestID = l.blocker.ID
				blocked[l.RequestID] = append(blocked[l.RequestID], l)
			}
			if err != nil {
				return err
			}
			changed = append(changed, l.Member)
		}
		for _, id := range slices.Sorted(maps.Keys(blocked)) {
			if err := w.noteBlocker(ctx, tx, id, blocked[id]); err != nil {
				return err
			}
		}
		return tx.SaveMembers(changed...)
	})
}

// noteBlocker records, in the request with this ID, which of its items are about leavers.
func (w *Workflow) noteBlocker(ctx context.Context, tx *store.Tx, id string, leavers []leaver) error {
	theirs := map[string]bool{}
	for _, l := range leavers {
		if theirs[l.Email] = true; l.account != nil {
			theirs[l.account.UserID] = true
		}
	}
	_, err := w.changeIn(ctx, tx, id, func(tx *store.Tx, r *request.Request, now time.Time) error {
		items, err := tx.Items(ctx, r, 0, store.NoLimit)
		r.HoldsUpLeavers(slices.DeleteFunc(items, func(it request.Item) bool {
			return it.Status == request.Skipped || !theirs[it.UserID] && !theirs[it.Email]
		}), now)
		return err
	})
	return err
}
