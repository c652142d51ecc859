package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/registrar/registrar/internal/request"
)

// EndOf is the day after which an account is to be deactivated, or empty if it has no end date. The day is past
// if the deactivation is under way or has failed.
func (r Reader) EndOf(ctx context.Context, userID string) (string, error) {
	ending, err := first(ctx, r, decode[request.Item],
		`SELECT body FROM items WHERE user_id = $1 AND user_id <> '' AND ending = 1 AND status NOT IN ('done', 'skipped') ORDER BY request DESC LIMIT 1`, userID)
	if errors.Is(err, ErrNotFound) {
		err = nil
	}
	return ending.Dates.End, err
}

// Ends is EndOf for every account whose end date is still to come, by userId.
func (r Reader) Ends(ctx context.Context) (map[string]string, error) {
	ends := map[string]string{}
	return ends, r.each(ctx, func(rows *sql.Rows) error {
		var ending request.Item
		err := decode(rows, &ending)
		ends[ending.UserID] = ending.Dates.End
		return err
	}, `SELECT body FROM items WHERE due_at > 0 AND ending = 1 AND status = 'waiting' ORDER BY request`)
}

// OtherEndings finds the endings with one of the statuses that other requests hold for the accounts of req's items that are not done.
func (r Reader) OtherEndings(ctx context.Context, req *request.Request, statuses ...request.Status) ([]Mention, error) {
	return all(ctx, r, scanMention, `SELECT (SELECT id FROM requests WHERE number = request), body FROM items
		WHERE ending = 1 AND request <> $1 AND user_id <> ''`+statusIn(statuses)+`
			AND user_id IN (SELECT user_id FROM items WHERE request = $1 AND ending = 0 AND status NOT IN ('skipped', 'done'))
		ORDER BY request, row_no`, req.Number)
}
