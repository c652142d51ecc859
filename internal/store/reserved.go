package store

import (
	"context"
	"database/sql"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// ReservedLogins are the logins and addresses that requests have asked for or lately made.
type ReservedLogins struct {
	Logins, Emails map[string]request.Taken
}

// actionsWhere writes, for an SQL IN, the actions of which something is true.
func actionsWhere(test func(request.Action) bool) string {
	var names []string
	for _, action := range request.Actions() {
		if test(action) {
			names = append(names, "'"+string(action)+"'")
		}
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// newAccounts joins the items i that ask for a new account to their requests r.
var newAccounts = ` FROM items i JOIN requests r ON r.number = i.request WHERE r.action IN ` + actionsWhere(request.Action.MakesAccount)

// A file lets go of its failed rows, and once it has failed, of its unsent ones too, so that its result file can be
// corrected and uploaded again. A request that is being replaced, $2, lets go of all but the accounts that it has made.
var reservedLogins = `SELECT i.login, i.email, i.request, i.user_id <> ''` + newAccounts + ` AND (i.done_at > $1 OR r.id <> $2 AND (
	i.status IN ('sending', 'checking') OR r.state IN ('pending', 'approved', 'failed') AND (
		i.status = 'needs_approver' OR i.status = 'failed' AND r.many = 0 OR i.status = 'waiting' AND (r.many = 0 OR r.state <> 'failed')))) AND `

// ReservedLogins finds who holds the logins and addresses of items, for a request that replaces the one with ID except.
// Accounts made before since are left to the directory. For other than one item, it returns all that are held.
func (r Reader) ReservedLogins(ctx context.Context, items []request.Item, since time.Time, except string) (ReservedLogins, error) {
	h := ReservedLogins{map[string]request.Taken{}, map[string]request.Taken{}}
	scan := func(rows *sql.Rows) error {
		var login, email string
		var holder request.Taken
		err := rows.Scan(&login, &email, &holder.Request, &holder.Exists)
		h.Logins[login] = holder
		if email != "" {
			h.Emails[email] = holder
		}
		return err
	}
	if len(items) == 1 {
		it := &items[0]
		err := r.each(ctx, scan, reservedLogins+`i.login = $3`, millis(since), except, key(it.Login))
		if err == nil && it.Email != "" {
			err = r.each(ctx, scan, reservedLogins+`i.email = $3`, millis(since), except, key(it.Email))
		}
		return h, err
	}
	return h, r.each(ctx, scan, reservedLogins+`i.request IN (
		SELECT number FROM requests WHERE section < 9 UNION SELECT request FROM items WHERE done_at > $1 AND done_at > 0)`, millis(since), except)
}

// Rivals says what other requests have to do with an account that has turned up.
type Rivals struct {
	// Recorded is set if one has recorded it as its own, and InFlight if one has a call out for its login.
	Recorded, InFlight bool
}

// Rivals looks for other requests that could have made the account with this login and userID.
func (r Reader) Rivals(ctx context.Context, req *request.Request, login, userID string) (Rivals, error) {
	others := `SELECT 1` + newAccounts
	return first(ctx, r, func(rows *sql.Rows, found *Rivals) error { return rows.Scan(&found.Recorded, &found.InFlight) },
		`SELECT EXISTS (`+others+` AND i.user_id = $3 AND i.user_id <> ''),
			EXISTS (`+others+` AND i.login = $2 AND i.request <> $1 AND i.status IN ('sending', 'checking'))`, req.Number, login, userID)
}

// OpenRequestAbout finds, for each existing account, the number of a request that keeps people from making another about
// it. With one userID it looks for that alone.
//
// An item counts while its call is out, its outcome is unknown, or it waits to be approved or sent. One that has failed
// does not, nor does one that waits for a Last day. A deactivation at an end date counts only during its call.
func (r Reader) OpenRequestAbout(ctx context.Context, userIDs ...string) (map[string]int64, error) {
	query, args := `SELECT i.user_id, r.number FROM requests r JOIN items i ON i.request = r.number
		WHERE r.section < 9 AND i.user_id <> '' AND (i.status IN ('sending', 'checking', 'unverified')
			OR r.source <> 'end_date' AND (i.status = 'needs_approver' AND r.state IN ('approved', 'failed')
				OR i.status = 'waiting' AND (r.state = 'pending' OR r.state = 'approved' AND i.due_at > 0)))`, []any{}
	if len(userIDs) == 1 {
		query, args = query+` AND i.user_id = $1`, append(args, userIDs[0])
	}
	open := map[string]int64{}
	return open, r.each(ctx, func(rows *sql.Rows) error {
		var userID string
		var number int64
		err := rows.Scan(&userID, &number)
		open[userID] = number
		return err
	}, query, args...)
}
