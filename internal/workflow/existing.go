package workflow

import (
	"context"
	"slices"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// openAbout is open for a request about one existing account. newItem validates what is asked for.
func (w *Workflow) openAbout(ctx context.Context, by request.Actor, f Form, action request.Action, userID string, found request.Problems,
	newItem func(*request.Existing) (request.Item, request.Problems),
) (*request.Request, error) {
	r, err := w.open(ctx, by, f, found, func(tx *store.Tx, r *request.Request) ([]request.Item, error) {
		r.Action = action
		account, err := w.account(ctx, tx.Reader, userID)
		if err != nil {
			return nil, err
		}
		if err := checkNoneOpen(ctx, tx.Reader, account.UserID); err != nil {
			return nil, err
		}
		it, problems := newItem(account)
		if len(problems) > 0 {
			w.Directory.Recheck(account.Login) // the copy may be what is wrong
		}
		return []request.Item{it}, problems
	})
	return r, w.recordRefusal(ctx, f.Replaces, by, "Asking to "+string(action)+" an account", err)
}

// account is an account as the directory has it, with its end date.
func (w *Workflow) account(ctx context.Context, db store.Reader, userID string) (_ *request.Existing, err error) {
	lists := w.Directory.Snapshot()
	if err := checkAccountsRead(lists); err != nil {
		return nil, err
	}
	listed, found := lists.AccountByID(userID)
	if !found {
		w.Directory.RecheckID(userID) // another replica, which had seen it, may have shown the form
		return nil, request.Problems{{Input: request.InputAccount, Text: "Registrar cannot find that account in iSpring. If it is new, try again in a few seconds."}}
	}
	account := lists.Existing(listed)
	account.End, err = db.EndOf(ctx, account.UserID)
	return account, err
}

func checkNoneOpen(ctx context.Context, db store.Reader, userID string) error {
	open, err := db.OpenRequestAbout(ctx, userID)
	if err == nil && len(open) > 0 {
		return request.AlreadyOpen(open[userID])
	}
	return err
}

// unreadable stops an item whose account is missing or cannot be read. It gives the zero value for one that was found.
func unreadable(it *request.Item, seen observation) finding {
	switch {
	case seen.found:
		return finding{}
	case !seen.isBlind():
		return failed(request.NoAccount, "iSpring has no user with this userId")
	case it.Status == request.Waiting:
		return failed(request.CannotRead, failureOf(seen.blind).Text)
	}
	return failed(request.CannotTell, "iSpring would not show the account after the call")
}

// surprises lists the ways in which an account is neither as approvers saw it nor as they approved it.
// It may be some of each, since a change can take several calls.
func surprises(it *request.Item, now *request.Existing) []request.Difference {
	toDo := now.Differences(&it.Account)
	found := slices.DeleteFunc(now.Differences(&it.Before.Account), func(d request.Difference) bool {
		asApproved := !slices.ContainsFunc(toDo, func(other request.Difference) bool { return other.Input == d.Input })
		return asApproved || d.Input == request.InputGroups && betweenGroups(it, now.Groups)
	})
	if now.Login != it.Before.Login {
		found = append(found, request.Difference{Label: "Login", From: it.Before.Login, To: now.Login})
	}
	if now.Email != it.Before.Email {
		found = append(found, request.Difference{Label: "Email", From: it.Before.Email, To: now.Email})
	}
	return found
}

// betweenGroups reports whether groups could be a stage on the way from those shown to those approved.
func betweenGroups(it *request.Item, groups []request.Ref) bool {
	kept := request.Without(it.Groups, request.Without(it.Groups, it.Before.Groups))
	return len(request.Without(kept, groups)) == 0 && len(request.Without(groups, slices.Concat(it.Groups, it.Before.Groups))) == 0
}
