package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unicode"

	"github.com/registrar/registrar/internal/request"
)

// Match is a request that a search found. Row is the row that matched, or 0 if the request's number did.
type Match struct {
	Request *request.Request
	Row     int
	// Waiting is set if that row has yet to be sent to iSpring.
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

// Search finds up to limit requests, newest first. It tries these in turn, and stops at the first that finds any:
// text as a request's number; as an account's whole login, userId or name; as words of a name; as the start of such words.
//
// The argument whose is a requester's ID or a route's channel, and limits the search to their requests. "" means all.
// byEmail lets a whole email address match too.
func (r Reader) Search(ctx context.Context, text, whose string, byEmail bool, limit int) ([]Match, error) {
	if number, ok := request.ParseNumber(text); ok {
		found, err := first(ctx, r, decode[*request.Request], `SELECT body FROM requests WHERE number = $1 AND $2 IN ('', requester, route)`, number, whose)
		if !errors.Is(err, ErrNotFound) {
			return []Match{{Request: found}}, err
		}
	}
	login := request.CleanLogin(text)
	name := request.Fold(text)
	words := nameWords(name)
	if len(words) == 0 {
		return nil, nil
	}

	email := "\n" // no address is equal to this
	if byEmail {
		email = login
	}
	const exactHits = `(SELECT request, row_no FROM items WHERE login = $2
		UNION SELECT request, row_no FROM items WHERE email = $3
		UNION SELECT request, row_no FROM items WHERE user_id IN ($2, $4) AND user_id <> ''
		UNION SELECT request, row_no FROM items WHERE name = $5) AS hit`
	found, err := r.matches(ctx, whose, limit, exactHits, `1 = 1`, login, email, text, name)
	if err != nil || len(found) > 0 {
		return found, err
	}

	// The index is searched for the longest word, which is probably the rarest. LIKE checks the other words on what it finds.
	longest := slices.MaxFunc(words, func(a, b string) int { return len(a) - len(b) })
	allWords := likeWords(name)
	found, err = r.matches(ctx, whose, limit, `name_words AS hit`, `hit.word = $2 AND i.name LIKE $3 ESCAPE '!'`, longest, allWords)
	if err != nil || len(found) > 0 {
		return found, err
	}

	// Every word that starts with longest sorts before this.
	endOfPrefix := longest + string(unicode.MaxRune)
	return r.matches(ctx, whose, limit, `name_words AS hit`, `hit.word > $2 AND hit.word < $4 AND i.name LIKE $3 ESCAPE '!'`, longest, allWords, endOfPrefix)
}

// matches runs one step of Search, and returns one Match for each of up to limit requests.
//
// hits is a table or subquery named hit, with the columns request and row_no. condition narrows it down, and may refer
// to the item as i. The placeholders in both start at $2 and take their values from args, since $1 is whose.
func (r Reader) matches(ctx context.Context, whose string, limit int, hits, condition string, args ...any) ([]Match, error) {
	beforeArg, limitArg := len(args)+2, len(args)+3
	query := fmt.Sprintf(selectMatches+` FROM %s CROSS JOIN requests r CROSS JOIN items i
		WHERE %s AND hit.request < $%d AND r.number = hit.request AND $1 IN ('', r.requester, r.route)
			AND i.request = hit.request AND i.row_no = hit.row_no AND i.status <> 'skipped'
		ORDER BY hit.request DESC, hit.row_no DESC LIMIT $%d`, hits, condition, beforeArg, limitArg)

	// Many rows of one file may match and fill a page, so each page starts below the last request that was found.
	var found []Match
	before := int64(NoLimit)
	for len(found) < limit {
		page, err := all(ctx, r, scanMatch, query, slices.Concat([]any{whose}, args, []any{before, limit})...)
		if err != nil {
			return nil, err
		}
		for _, m := range page {
			if m.Request.Number < before && len(found) < limit {
				found = append(found, m)
				before = m.Request.Number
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
		ORDER BY r.number DESC, i.row_no LIMIT $3`, requester, likeWords(indexable(request.Fold(text))), limit)
}
