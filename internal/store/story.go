package store

import (
	"context"
	"fmt"
	"strings"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

// maxStory is the most requests that are shown in the history of one account.
const maxStory = 50

// RequestsAbout finds, newest first, the rows of all requests that are about the same account as an item. Those are the
// rows with its userId, and the rows with its login if either side has no userId.
func (r Reader) RequestsAbout(ctx context.Context, it *request.Item) ([]Match, error) {
	return all(ctx, r, scanMatch, selectMatches+` FROM (
			SELECT request, row_no FROM items WHERE user_id = $1 AND user_id <> ''
			UNION SELECT request, row_no FROM items WHERE login = $2 AND $2 <> '' AND (user_id = '' OR $1 = '')) AS hit
		CROSS JOIN requests r CROSS JOIN items i
		WHERE r.number = hit.request AND i.request = hit.request AND i.row_no = hit.row_no AND i.status <> 'skipped'
		ORDER BY r.number DESC LIMIT $3`, it.UserID, indexable(it.Login), maxStory)
}

// Story lists, in order, the events of one account across requests. The argument rows comes from RequestsAbout.
//
// If login is not "", it adds the events about that login which belong to no request, such as changes made outside
// Registrar. It leaves out request.EventLookedUp, which says only that someone looked at the account.
func (r Reader) Story(ctx context.Context, rows []Match, login string, offset, limit int) ([]audit.Event, error) {
	// In the table events, request is 0 for an event of no request, and row_no is 0 for one about a request as a whole.
	queries := []string{`SELECT number FROM events WHERE request = 0 AND login = $1 AND login <> '' AND type <> '` + string(request.EventLookedUp) + `'`}
	args := []any{login, limit, offset}
	for _, m := range rows {
		queries = append(queries, fmt.Sprintf(`SELECT number FROM events WHERE request = $%d AND row_no IN (0, $%d)`, len(args)+1, len(args)+2))
		args = append(args, m.Request.Number, m.Row)
	}
	return all(ctx, r, scanEvent, `SELECT `+eventColumns+` FROM events WHERE number IN (`+strings.Join(queries, ` UNION ALL `)+`) ORDER BY number LIMIT $2 OFFSET $3`, args...)
}
