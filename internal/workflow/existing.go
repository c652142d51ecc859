package workflow

import (
	"context"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// openAbout is Workflow.open for a request about one existing account. newItem makes and validates the item.
// knownProblems are those that the caller has found already.
func (w *Workflow) openAbout(ctx context.Context, by request.Actor, f Form, action request.Action, userID string, knownProblems request.Problems,
	newItem func(*request.Existing) (request.Item, request.Problems),
) (*request.Request, error) {
	r, err := w.open(ctx, by, f, knownProblems, func(tx *store.Tx, r *request.Request) ([]request.Item, error) {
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
			w.Directory.Recheck(existing.Login) // the directory's copy may be stale, so refresh it for the next try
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

// checkNoneOpen refuses a new request about an account while another is under way. An item that has failed, or that
// waits for a Last day, blocks nothing: see store.Reader.OpenRequestAbout.
func checkNoneOpen(ctx context.Context, db store.Reader, userID string) error {
	open, err := db.OpenRequestAbout(ctx, userID)
	if err == nil && len(open) > 0 {
		return request.AlreadyOpen(open[userID])
	}
	return err
}
