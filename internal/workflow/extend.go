package workflow

import (
	"context"
	"errors"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

const extending = "Asking for a later date"

// MayExtend returns a request with one row's ending to its requester, if that can still be moved.
func (w *Workflow) MayExtend(ctx context.Context, id string, row int, by request.Actor) (request.Detail, error) {
	by = by.ForExistingAccount()
	var ending *request.Item
	d, err := w.allowed(ctx, id, by, extending, func(r *request.Request, by request.Actor) (err error) {
		ending, err = w.endingToMove(ctx, w.Store.Reader, r, row, by)
		return err
	})
	d.Ending = ending
	return d, err
}

func (w *Workflow) endingToMove(ctx context.Context, db store.Reader, r *request.Request, row int, by request.Actor) (*request.Item, error) {
	ending, err := db.Item(ctx, r, max(row, 1), true)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	if err := r.CheckExtend(by, ending, w.Now()); err != nil {
		return nil, err
	}
	return ending, checkNoneOpen(ctx, db, ending.UserID)
}

// Extend asks for a later end date for the account in one row of request id.
func (w *Workflow) Extend(ctx context.Context, id string, row int, by request.Actor, f Form, end string) (*request.Request, error) {
	by = by.ForExistingAccount()
	dates, problems := datesFor(by, "", end, w.Now())
	ext, err := w.open(ctx, by, f, problems, func(tx *store.Tx, ext *request.Request) ([]request.Item, error) {
		r, err := tx.Request(ctx, id)
		if err != nil {
			return nil, err
		}
		ending, err := w.endingToMove(ctx, tx.Reader, r, row, by)
		if err != nil || len(problems) > 0 {
			return nil, err
		}
		if err := w.takeOver(ctx, tx, r, by); err != nil {
			return nil, err
		}
		it, err := r.AskExtension(by, ending, ext, dates, w.Now())
		// The policy and the route follow the role and the department that the account has now.
		lists := w.Directory.Snapshot()
		if account, found := lists.AccountByID(it.UserID); found {
			now := lists.Existing(account)
			if it.Department = now.Department; len(account.Roles) > 0 {
				it.Role, it.LearnerToo, it.Manages = now.Role, now.LearnerToo, now.Manages
			}
		}
		return []request.Item{it}, err
	})
	return ext, w.recordRefusal(ctx, id, by, extending, err)
}

func (w *Workflow) judgeExtend(ctx context.Context, ext *request.Request, it *request.Item, _ observation) (finding, error) {
	r, err := w.Store.Request(ctx, ext.Extends.ID)
	if err != nil {
		return finding{}, err
	}
	ending, err := w.Store.Item(ctx, r, it.Row, true)
	if errors.Is(err, store.ErrNotFound) {
		return failed(request.Outdated, "the account has no end date"), nil
	}
	if err != nil || ending.Dates.End == it.Dates.End {
		return finding{done: err == nil}, err
	}
	// The learners' policy does not cover an account that has become an administrator's since it was asked.
	account, _ := w.Directory.Snapshot().AccountByID(it.UserID)
	if len(account.Roles) > 0 && account.Roles[0].Administrative() && !it.Administrative() {
		return failed(request.NotAsShown, request.Describe([]request.Difference{{Label: "Role", From: it.Role.Name, To: account.Roles[0].Name}})), nil
	}
	return finding{}, nil
}

func (w *Workflow) applyExtend(ctx context.Context, ext *request.Request, it *request.Item, _ observation) (string, error) {
	_, err := w.change(ctx, ext.Extends.ID, func(tx *store.Tx, r *request.Request, now time.Time) error {
		ending, err := tx.Item(ctx, r, it.Row, true)
		if err != nil {
			return err
		}
		if err := r.MoveEnding(ending, ext.Link(), it.Dates, now); err != nil {
			return err
		}
		tx.Wake(r)
		return tx.SaveItems(r, *ending)
	})
	return it.UserID, err
}
