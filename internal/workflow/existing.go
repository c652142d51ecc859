package workflow

import (
	"context"
	"slices"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// openAbout is Workflow.open for a request about one existing account. newItem makes and validates the item. The
// argument found has the problems that the caller knows of already.
func (w *Workflow) openAbout(ctx context.Context, by request.Actor, f Form, action request.Action, userID string, found request.Problems,
	newItem func(*request.Existing) (request.Item, request.Problems),
) (*request.Request, error) {
	r, err := w.open(ctx, by, f, found, func(tx *store.Tx, r *request.Request) ([]request.Item, error) {
		r.Action = action
		existing, err := w.existing(ctx, tx.Reader, userID)
		if err != nil {
			return nil, err
		}
		if err := checkNoneOpen(ctx, tx.Reader, existing.UserID); err != nil {
			return nil, err
		}
		it, problems := newItem(existing)
		if len(problems) > 0 {
			w.Directory.Recheck(existing.Login) // the copy may be what is wrong
		}
		return []request.Item{it}, problems
	})
	return r, w.recordRefusal(ctx, f.Replaces, by, "Asking to "+string(action)+" an account", err)
}

// existing is an account as the directory has it, with the end dates on its record.
func (w *Workflow) existing(ctx context.Context, db store.Reader, userID string) (*request.Existing, error) {
	lists := w.Directory.Snapshot()
	if err := checkAccountsRead(lists); err != nil {
		return nil, err
	}
	listed, found := lists.AccountByID(userID)
	if !found {
		w.Directory.RecheckID(userID) // another replica, which had seen it, may have shown the form
		return nil, request.Problems{{Input: request.InputAccount, Text: "Registrar cannot find that account in iSpring. If it is new, try again in a few seconds."}}
	}
	record, err := db.Account(ctx, userID)
	if err != nil {
		return nil, err
	}
	existing := lists.Existing(listed)
	existing.EndDates = record.ShownEndDates()
	return existing, nil
}

// checkNoneOpen refuses a new request about an account while another is under way.
func checkNoneOpen(ctx context.Context, db store.Reader, userID string) error {
	open, err := db.OpenRequestAbout(ctx, userID)
	if err == nil && len(open) > 0 {
		return request.AlreadyOpen(open[userID])
	}
	return err
}

// notFound stops an item whose account is missing or cannot be read. It gives the zero value for one that was found.
func notFound(it *request.Item, seen observation) finding {
	switch {
	case seen.found:
		return finding{}
	case !seen.isUnreadable():
		return failed(request.NoAccount, "iSpring has no user with this userId")
	case it.Status == request.Waiting:
		return failed(request.CannotRead, failureOf(seen.unreadable).Text)
	}
	return failed(request.CannotTell, "iSpring would not show the account after the call")
}

// checkAsShown stops an item whose account is not as its card showed it, for a card that shows no groups. It gives the
// zero value if all is as shown.
func (w *Workflow) checkAsShown(it *request.Item, seen observation) finding {
	if !seen.found {
		return notFound(it, seen)
	}
	isGroups := func(d request.Difference) bool { return d.Input == request.InputGroups }
	found := slices.DeleteFunc(unexpectedDifferences(it, w.existingOf(seen.user)), isGroups)
	if len(found) > 0 {
		return failed(request.NotAsShown, request.Describe(found))
	}
	return finding{}
}

// unexpectedDifferences lists the ways in which an account is neither as approvers saw it nor as they approved it.
// A mixture of those two states is expected, since a change can take several calls.
func unexpectedDifferences(it *request.Item, now *request.Existing) []request.Difference {
	notAsApproved := map[string]bool{}
	for _, d := range now.DifferencesFromSent(&it.Account) {
		notAsApproved[d.Input] = true
	}
	var found []request.Difference
	for _, d := range now.Differences(&it.Before.Account) {
		onTheWay := d.Input == request.InputGroups && isPartWayBetweenGroups(it, now.Groups)
		if notAsApproved[d.Input] && !onTheWay {
			found = append(found, d)
		}
	}
	if it.Before.Forgotten {
		return found // its card showed neither login nor address
	}
	if now.Login != it.Before.Login {
		found = append(found, request.Difference{Label: "Login", From: it.Before.Login, To: now.Login})
	}
	if now.Email != it.Before.Email {
		found = append(found, request.Difference{Label: "Email", From: it.Before.Email, To: now.Email})
	}
	return found
}

// isPartWayBetweenGroups reports whether groups could be a stage on the way from those shown to those approved.
func isPartWayBetweenGroups(it *request.Item, groups []request.Ref) bool {
	toJoin := request.Without(it.Groups, it.Before.Groups)
	toKeep := request.Without(it.Groups, toJoin)
	missing := request.Without(toKeep, groups)
	extra := request.Without(groups, slices.Concat(it.Groups, it.Before.Groups))
	return len(missing) == 0 && len(extra) == 0
}
