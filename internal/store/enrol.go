package store

import (
	"context"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// DueEnrolments loads up to limit items that are done, and whose courses the runner should work on now.
// Those with the fewest tries come first.
func (r Reader) DueEnrolments(ctx context.Context, req *request.Request, limit int, now time.Time) ([]request.Item, error) {
	return r.dueItemsWhere(ctx, req, `status = 'done'`, limit, now)
}

// itemsNotEnrolled loads the items that are done, and whose courses wait for an approver.
func (r Reader) itemsNotEnrolled(ctx context.Context, req *request.Request) ([]request.Item, error) {
	if req.Tally.NotEnrolled == 0 {
		return nil, nil
	}
	done, err := r.Items(ctx, req, 0, NoLimit, request.ItemDone)
	return slices.DeleteFunc(done, func(it request.Item) bool { return it.Enrolment.Status != request.NotEnrolled }), err
}

// DoneElsewhere loads the items of every request but req that are done, and are about one of these accounts.
func (r Reader) DoneElsewhere(ctx context.Context, req *request.Request, userIDs []string) ([]request.Item, error) {
	return allIn(ctx, r, decode[request.Item],
		`SELECT body FROM items WHERE request <> $1 AND status = 'done' AND user_id <> '' AND user_id`, userIDs, req.Number)
}
