package workflow

import (
	"context"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// "Ask for a later date" is a short way to an ordinary change, for the requester whose request set the end date.

const askingForLaterDate = "Asking for a later date"

// MayAskForLaterDate returns a request, with one row as its only item, if the person may ask to move that row's end
// date.
func (w *Workflow) MayAskForLaterDate(ctx context.Context, id string, row int, by request.Actor) (request.Detail, error) {
	var it *request.Item
	d, err := w.allowed(ctx, id, by.ForExistingAccount(), askingForLaterDate, func(r *request.Request, by request.Actor) (err error) {
		it, err = w.itemToPostpone(ctx, w.Store.Reader, r, row, by)
		return err
	})
	if err != nil {
		return d, err
	}
	record, err := w.Store.Account(ctx, it.UserID)
	if err != nil {
		return d, err
	}
	if shown := record.ShownEndDates(); len(shown) > 0 {
		it.Dates.End = shown[0].Day // another request may have set an earlier one
	}
	d.Items = []request.Item{*it}
	return d, nil
}

// itemToPostpone loads the item in a row, and refuses unless the person may ask for a later date for it now.
func (w *Workflow) itemToPostpone(ctx context.Context, db store.Reader, r *request.Request, row int, by request.Actor) (*request.Item, error) {
	// A button from an early release names no row, which is read as 0. It stands for row 1.
	it, err := db.Item(ctx, r, max(row, 1))
	if err != nil {
		return nil, err
	}
	if err := r.CheckAskForLaterDate(by, it, w.Now()); err != nil {
		return nil, err
	}
	return it, checkNoneOpen(ctx, db, it.UserID)
}

// AskForLaterDate stores a change that moves the end date of the account in one row of request id.
func (w *Workflow) AskForLaterDate(ctx context.Context, id string, row int, by request.Actor, f Form, end string) (*request.Request, error) {
	by = by.ForExistingAccount()
	dates, problems := datesFor(by, "", end, w.Now())
	change, err := w.open(ctx, by, f, problems, func(tx *store.Tx, change *request.Request) ([]request.Item, error) {
		r, err := tx.Request(ctx, id)
		if err != nil {
			return nil, err
		}
		setBy, err := w.itemToPostpone(ctx, tx.Reader, r, row, by)
		if err != nil || len(problems) > 0 {
			return nil, err
		}
		existing, err := w.existing(ctx, tx.Reader, setBy.UserID)
		if err != nil {
			return nil, err
		}
		if err := w.takeOver(ctx, tx, r, by); err != nil {
			return nil, err
		}
		change.Action = request.Change
		if setBy.Forgotten {
			existing = existing.Anonymous()
		}
		it, problems := request.NewLaterDate(existing, dates)
		return []request.Item{it}, problems
	})
	return change, w.recordRefusal(ctx, id, by, askingForLaterDate, err)
}
