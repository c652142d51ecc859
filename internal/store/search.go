package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// Match is a request that a search found, and the row that matched, or 0 if its number did.
type Match struct {
	Request *request.Request
	Row     int
	// Waiting is set if that row has not been sent.
	Waiting bool
	UserID  string
}

// selectMatches reads a Match from requests r and items i.
const selectMatches = `SELECT r.body, i.row_no, i.status = 'waiting', i.user_id`

func scanMatch(rows *sql.Rows, m *Match) error {
	var body []byte
	if err := rows.Scan(&body, &m.Row, &m.Waiting, &m.UserID); err != nil {
		return err
	}
	return json.Unmarshal(body, &m.Request)
}

// Search finds requests, newest first, by number, or by an account's login, userId, name, or any word of
// its name or the start of one. whose, unless it is "", is a requester or a route's channel, and limits it to theirs.
// byEmail lets an address match too.
func (r Reader) Search(ctx context.Context, text, whose string, byEmail bool, limit int) ([]Match, error) {
	if number, ok := request.ParseNumber(text); ok {
		found, err := first(ctx, r, decode[*request.Request], `SELECT body FROM requests WHERE number = $1 AND $2 IN ('', requester, route)`, number, whose)
		if !errors.Is(err, ErrNotFound) {
			return []Match{{Request: found}}, err
		}
	}
	login, name := request.CleanLogin(text), request.Fold(text)
	words := nameWords(name)
	if len(words) == 0 {
		return nil, nil
	}
	email := "\n" // matches nothing
	if byEmail {
		email = login
	}
	found, err := r.matches(ctx, whose, limit, `(SELECT request, row_no FROM items WHERE login = $2
		UNION SELECT request, row_no FROM items WHERE email = $3
		UNION SELECT request, row_no FROM items WHERE user_id IN ($2, $4) AND user_id <> ''
		UNION SELECT request, row_no FROM items WHERE name = $5) AS hit`, `1 = 1`, login, email, text, name)
	// The index serves the longest word, which is likely the rarest. The rest are checked on what it finds.
	longest := slices.MaxFunc(words, func(a, b string) int { return len(a) - len(b) })
	rest := strings.ReplaceAll(like(name), " ", "%")
	if err == nil && len(found) == 0 {
		found, err = r.matches(ctx, whose, limit, `name_words AS hit`, `hit.word = $2 AND i.name LIKE $3 ESCAPE '!'`, longest, rest)
	}
	if err == nil && len(found) == 0 {
		found, err = r.matches(ctx, whose, limit, `name_words AS hit`, `hit.word > $2 AND hit.word < $4 AND i.name LIKE $3 ESCAPE '!'`, longest, rest, longest+"\U0010FFFF")
	}
	return found, err
}

// matches reads hits, a table of requests and rows, until it has limit requests. Its own argument is $1.
func (r Reader) matches(ctx context.Context, whose string, limit int, hits, condition string, args ...any) ([]Match, error) {
	var found []Match
	// Many rows of one file may match, so each query starts below the request that the last one ended in.
	for before := int64(NoLimit); len(found) < limit; {
		n := len(args) + 1
		page, err := all(ctx, r, scanMatch, fmt.Sprintf(selectMatches+` FROM %s CROSS JOIN requests r CROSS JOIN items i
			WHERE %s AND hit.request < $%d AND r.number = hit.request AND $1 IN ('', r.requester, r.route)
				AND i.request = hit.request AND i.row_no = hit.row_no AND i.status <> 'skipped'
			ORDER BY hit.request DESC, hit.row_no DESC LIMIT $%d`, hits, condition, n+1, n+2),
			slices.Concat([]any{whose}, args, []any{before, limit})...)
		if err != nil {
			return nil, err
		}
		for _, m := range page {
			if m.Request.Number < before && len(found) < limit {
				found, before = append(found, m), m.Request.Number
			}
		}
		if len(page) < limit {
			break
		}
	}
	return found, nil
}

// AccountsAskedBy lists, newest first, the userIds of accounts that a person had created or reactivated,
// and whose name, login or address holds the words of text in order.
func (r Reader) AccountsAskedBy(ctx context.Context, requester, text string, limit int) ([]string, error) {
	return all(ctx, r, scalar[string], `SELECT i.user_id FROM requests r JOIN items i ON i.request = r.number
		WHERE r.requester = $1 AND r.action IN `+actionsWhere(request.Action.TakesSeat)+` AND i.status = 'done'
			AND (i.name LIKE $2 ESCAPE '!' OR i.login LIKE $2 ESCAPE '!' OR i.email LIKE $2 ESCAPE '!')
		ORDER BY r.number DESC, i.row_no LIMIT $3`, requester, strings.ReplaceAll(like(key(request.Fold(text))), " ", "%"), limit)
}
