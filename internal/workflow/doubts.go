package workflow

import (
	"context"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// DoubtsAbout returns the doubts that a request for this new account would carry, so that its form can show them.
// The account need not be complete or valid.
func (w *Workflow) DoubtsAbout(ctx context.Context, a request.Account) (request.Doubts, error) {
	a.Email = request.CleanEmail(a.Email)
	return w.findDoubts(ctx, w.Store.Reader, []request.Item{{Row: 1, Account: a}})
}

// findDoubts looks for namesakes and for leavers' addresses among items that would make an account active.
func (w *Workflow) findDoubts(ctx context.Context, db store.Reader, items []request.Item) (request.Doubts, error) {
	var doubts request.Doubts
	var emails []string
	for i := range items {
		if items[i].Email != "" {
			emails = append(emails, items[i].Email)
		}
	}
	hasLeft, err := db.AddressesOfLeavers(ctx, emails)
	if err != nil {
		return doubts, err
	}
	lists := w.Directory.Snapshot()
	for i := range items {
		it := &items[i]
		if it.Status == request.Skipped {
			continue
		}
		if lists.HasNamesake(&it.Account) {
			doubts.Namesakes.Add(it.Row)
		}
		if hasLeft[it.Email] {
			doubts.LeftSlack.Add(it.Row)
		}
	}
	return doubts, nil
}
