package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

const (
	insertItems = `INSERT INTO items (request, row_no, status, login, email, name, user_id, done_at, due_at, tries, password, body)`
	// updateItems makes insertItems update an item that exists. It keeps the stored password, unless the new row has
	// dropPassword in that column.
	updateItems = `ON CONFLICT (request, row_no) DO UPDATE SET status = excluded.status, login = excluded.login, email = excluded.email,
		name = excluded.name, user_id = excluded.user_id, done_at = excluded.done_at, due_at = excluded.due_at, tries = excluded.tries,
		body = excluded.body, password = CASE WHEN excluded.password = '` + dropPassword + `' THEN '' ELSE items.password END`
	dropPassword = "-"
	// insertWords adds to the index by which Search finds an item from any word of its name.
	insertWords = `INSERT INTO name_words (word, request, row_no)`
)

// itemRow is an item's values for insertItems.
func itemRow(r *request.Request, it *request.Item, password string) ([]any, error) {
	body, err := json.Marshal(it)
	return []any{
		r.Number, it.Row, string(it.Status), indexable(it.Login), indexable(it.Email), searchName(it), it.UserID,
		millis(it.DoneAt), dueMillis(r.DueAt(it)), it.Attempt.Tries, password, string(body),
	}, err
}

// searchName is the item's name in the form that searches compare: see request.Fold. It is "" once the person is erased.
func searchName(it *request.Item) string {
	if it.Forgotten {
		return ""
	}
	return indexable(request.Fold(it.Name()))
}

// nameWords splits a folded name into the words by which it can be found.
func nameWords(name string) []string {
	const most = 8
	words := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(" -‐,", r) })
	words = words[:min(len(words), most)]
	slices.Sort(words)
	return slices.Compact(words)
}

// wordRows are an item's values for insertWords.
func wordRows(r *request.Request, it *request.Item) (rows [][]any) {
	if it.Status == request.Skipped {
		return nil
	}
	for _, word := range nameWords(searchName(it)) {
		rows = append(rows, []any{word, r.Number, it.Row})
	}
	return rows
}

// addItems stores items that are new.
func (tx *Tx) addItems(r *request.Request, items []request.Item) error {
	var rows, words [][]any
	for i := range items {
		sealed, err := tx.seal(r, &items[i])
		if err != nil {
			return err
		}
		row, err := itemRow(r, &items[i], sealed)
		if err != nil {
			return err
		}
		rows = append(rows, row)
		words = append(words, wordRows(r, &items[i])...)
	}
	if err := tx.insertAll(insertItems, "", rows); err != nil {
		return err
	}
	return tx.insertAll(insertWords, "", words)
}

// SaveItems stores the progress of items that were loaded in this transaction.
func (tx *Tx) SaveItems(r *request.Request, items ...request.Item) error {
	rows := make([][]any, len(items))
	for i := range items {
		it := &items[i]
		// The requester knows a password that they typed, so it is not needed once the account exists.
		typedAndUsed := it.PasswordSource == request.Typed && it.UserID != ""
		password := ""
		if it.Forgotten || typedAndUsed {
			password = dropPassword
		}
		row, err := itemRow(r, it, password)
		if err != nil {
			return err
		}
		rows[i] = row
	}
	return tx.insertAll(insertItems, updateItems, rows)
}

// Item loads one row's item, without its password.
func (r Reader) Item(ctx context.Context, req *request.Request, row int) (*request.Item, error) {
	return first(ctx, r, decode[*request.Item], `SELECT body FROM items WHERE request = $1 AND row_no = $2`, req.Number, row)
}

// ItemsInRows is Item for several rows. It returns them in row order.
func (r Reader) ItemsInRows(ctx context.Context, req *request.Request, rows []int) ([]request.Item, error) {
	items, err := allIn(ctx, r, decode[request.Item], `SELECT body FROM items WHERE request = $1 AND row_no`, rows, req.Number)
	slices.SortFunc(items, func(a, b request.Item) int { return a.Row - b.Row })
	return items, err
}

// LastItemAbout finds the newest item that names an account, or fails with ErrNotFound.
func (r Reader) LastItemAbout(ctx context.Context, userID string) (*request.Item, error) {
	return first(ctx, r, decode[*request.Item], `SELECT body FROM items WHERE user_id = $1 AND user_id <> '' ORDER BY request DESC LIMIT 1`, userID)
}

// NoLimit as a limit means every row.
const NoLimit = math.MaxInt32

// Items loads a request's items in row order, without their passwords. If statuses are given, it loads only the items
// that have one of them.
func (r Reader) Items(ctx context.Context, req *request.Request, offset, limit int, statuses ...request.Status) ([]request.Item, error) {
	return all(ctx, r, decode[request.Item],
		`SELECT body FROM items WHERE request = $1`+statusIn(statuses)+` ORDER BY row_no LIMIT $2 OFFSET $3`, req.Number, limit, offset)
}

// StuckItems loads the items of a request that have failed, need an approver or lack courses.
func (r Reader) StuckItems(ctx context.Context, req *request.Request) ([]request.Item, error) {
	notEnrolled, err := r.itemsNotEnrolled(ctx, req)
	if err != nil {
		return nil, err
	}
	stuck, err := all(ctx, r, decode[request.Item],
		`SELECT body FROM items WHERE request = $1 AND status IN ('failed', 'needs_approver') ORDER BY row_no`, req.Number)
	return append(stuck, notEnrolled...), err
}

// statusIn returns a condition, starting with AND, for an item that has one of statuses, or "" if there are none.
// They are constants, so it is safe to write them into the query's text.
func statusIn(statuses []request.Status) string {
	if len(statuses) == 0 {
		return ""
	}
	return " AND status IN " + literalList(statuses)
}

// fromUnfinishedItems selects the items of request $1 that the runner still has to work on; the others have a due_at of
// 0. $2 is 1 if the request is authorised. If it is not, items that have yet to be started are left out.
const fromUnfinishedItems = ` FROM items WHERE request = $1 AND due_at > 0 AND (status <> 'waiting' OR $2 = 1) `

// DueItems loads the items that the runner should work on now: up to limit that are in flight, and then up to limit
// that have yet to be started. In each group, those with the fewest tries come first.
func (r Reader) DueItems(ctx context.Context, req *request.Request, limit int, now time.Time) ([]request.Item, error) {
	var groups []string
	if req.Tally.InFlight() > req.Tally.Enrolling {
		groups = append(groups, `status NOT IN ('waiting', 'done')`)
	}
	if req.Tally.Waiting > 0 {
		groups = append(groups, `status = 'waiting'`)
	}
	var due []request.Item
	for _, group := range groups {
		items, err := r.dueItemsWhere(ctx, req, group, limit, now)
		if err != nil {
			return nil, err
		}
		due = append(due, items...)
	}
	return due, nil
}

// dueItemsWhere loads up to limit items that are due and meet a condition, those with the fewest tries first.
func (r Reader) dueItemsWhere(ctx context.Context, req *request.Request, condition string, limit int, now time.Time) ([]request.Item, error) {
	// No retry is ever put off for this long. If one is, the clock has been set back, and the retry counts as due.
	tooFarAhead := now.Add(2 * request.MaxPause)
	const isDue = `(due_at <= $3 OR (tries > 0 AND due_at > $4))`
	return all(ctx, r, decode[request.Item],
		`SELECT body`+fromUnfinishedItems+`AND `+isDue+` AND `+condition+` ORDER BY tries, row_no LIMIT $5`,
		req.Number, flag(req.Authorised()), millis(now), millis(tooFarAhead), limit)
}

// DueTimes finds when a request's items next need the runner.
func (r Reader) DueTimes(ctx context.Context, req *request.Request) (request.DueTimes, error) {
	scan := func(rows *sql.Rows, due *request.DueTimes) error {
		var untried, tried, enrolments int64
		err := rows.Scan(&untried, &tried, &enrolments)
		*due = request.DueTimes{Untried: fromMillis(untried), Tried: fromMillis(tried), Enrolments: fromMillis(enrolments)}
		return err
	}
	return first(ctx, r, scan, `SELECT coalesce(min(due_at) FILTER (WHERE status = 'waiting' AND tries = 0), 0),
		coalesce(min(due_at) FILTER (WHERE status <> 'done' AND (status <> 'waiting' OR tries > 0)), 0),
		coalesce(min(due_at) FILTER (WHERE status = 'done'), 0)`+fromUnfinishedItems, req.Number, flag(req.Authorised()))
}

// Unsettled names the accounts that the bot's own calls may be changing at this moment, or may have made. A difference
// in one of them must not be reported as a change from outside.
type Unsettled struct {
	// UserIDs are in the form that account.Key gives. Logins are those of new accounts whose userIds are not yet known.
	UserIDs, Logins map[string]bool
}

// Unsettled finds the items that are in flight, and the new accounts whose outcome an approver has yet to settle.
func (r Reader) Unsettled(ctx context.Context) (Unsettled, error) {
	found := Unsettled{UserIDs: map[string]bool{}, Logins: map[string]bool{}}
	err := r.each(ctx, func(rows *sql.Rows) error {
		var userID, login string
		err := rows.Scan(&userID, &login)
		if userID != "" {
			found.UserIDs[account.Key(userID)] = true
		} else {
			found.Logins[login] = true
		}
		return err
	}, `SELECT user_id, login FROM items WHERE due_at > 0 AND status IN ('sending', 'checking', 'unverified')
		UNION ALL SELECT i.user_id, i.login FROM requests r CROSS JOIN items i
		WHERE r.`+notClosed+` AND r.state IN ('approved', 'failed') AND i.request = r.number AND i.status = 'needs_approver' AND i.user_id = ''`)
	return found, err
}
