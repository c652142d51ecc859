package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// ReservedLogins are the logins and email addresses that a new account may not have, because another request has
// asked for them, or has made an account with them too recently for the directory to know it.
type ReservedLogins struct {
	Logins, Emails map[string]request.Taken
}

// actionsWhere lists, for an SQL IN, the actions that pass a test. Queries use it instead of naming actions, so that
// a new action needs only its entry in package request.
func actionsWhere(test func(request.Action) bool) string {
	var actions []request.Action
	for _, action := range request.Actions() {
		if test(action) {
			actions = append(actions, action)
		}
	}
	return literalList(actions)
}

// fromNewAccounts selects the items i that ask for a new account, joined to their requests r.
var fromNewAccounts = ` FROM items i JOIN requests r ON r.number = i.request WHERE r.action IN ` + actionsWhere(request.Action.MakesAccount)

// These are the conditions under which an item i of a request r reserves its login and address. r.many is 1 for a
// request with several rows.
const (
	// $1 is the time before which the directory can be trusted to have an account.
	madeLately = `i.done_at > $1`
	beingMade  = `i.status IN ('sending', 'checking')`
	// A file releases its failed rows, and once the whole request has failed, its unsent rows too. That lets people
	// correct the result file and upload it again.
	mayYetBeMade = `r.state IN ('pending', 'approved', 'failed') AND (
		i.status = 'needs_approver'
		OR (i.status = 'failed' AND r.many = 0)
		OR (i.status = 'waiting' AND (r.many = 0 OR r.state <> 'failed')))`
	// $2 is the ID of a request that is being replaced. It reserves only the accounts that it has made.
	reserves = madeLately + ` OR (r.id <> $2 AND (` + beingMade + ` OR (` + mayYetBeMade + `)))`
)

var selectReserved = `SELECT i.login, i.email, i.request, i.user_id <> ''` + fromNewAccounts + ` AND (` + reserves + `) `

// ReservedLogins finds which requests have reserved the logins and addresses of items. For a single item it looks up
// just that item's; otherwise it returns every reservation.
//
// It leaves out the accounts that were made before the time since, because the directory has them. The argument except
// is the ID of the request that the new one replaces, if any.
func (r Reader) ReservedLogins(ctx context.Context, items []request.Item, since time.Time, except string) (ReservedLogins, error) {
	reserved := ReservedLogins{Logins: map[string]request.Taken{}, Emails: map[string]request.Taken{}}
	scan := func(rows *sql.Rows) error {
		var login, email string
		var taken request.Taken
		if err := rows.Scan(&login, &email, &taken.Request, &taken.Exists); err != nil {
			return err
		}
		reserved.Logins[login] = taken
		if email != "" {
			reserved.Emails[email] = taken
		}
		return nil
	}
	if len(items) != 1 {
		// The subquery lets indexes find the few requests that can matter.
		err := r.each(ctx, scan, selectReserved+`AND i.request IN (SELECT number FROM requests WHERE `+notClosed+`
			UNION SELECT request FROM items WHERE done_at > $1 AND done_at > 0)`, millis(since), except)
		return reserved, err
	}
	it := &items[0]
	err := r.each(ctx, scan, selectReserved+`AND i.login = $3`, millis(since), except, indexable(it.Login))
	if err != nil || it.Email == "" {
		return reserved, err
	}
	err = r.each(ctx, scan, selectReserved+`AND i.email = $3`, millis(since), except, indexable(it.Email))
	return reserved, err
}

// OtherCreators says whether an account may be the work of another request. The runner asks when a call to create an account
// had no clear answer, and an account with that login has since been found.
type OtherCreators struct {
	// Recorded is set if a request has recorded the account's userId as one that it made.
	Recorded bool
	// InFlight is set if another request has an unsettled call to create the same login.
	InFlight bool
}

// OtherCreators looks for other requests that could have made the account with this login and userID.
func (r Reader) OtherCreators(ctx context.Context, req *request.Request, login, userID string) (OtherCreators, error) {
	others := `SELECT 1` + fromNewAccounts
	scan := func(rows *sql.Rows, found *OtherCreators) error { return rows.Scan(&found.Recorded, &found.InFlight) }
	return first(ctx, r, scan,
		`SELECT EXISTS (`+others+` AND i.user_id = $3 AND i.user_id <> ''),
			EXISTS (`+others+` AND i.login = $2 AND i.request <> $1 AND i.status IN ('sending', 'checking'))`, req.Number, login, userID)
}

// OpenRequestAbout finds the existing accounts about which people may not make a new request, because one is under way.
// It maps each userId to that request's number. With exactly one userID it looks only for that account; otherwise it
// returns them all.
func (r Reader) OpenRequestAbout(ctx context.Context, userIDs ...string) (map[string]int64, error) {
	// An item that has failed blocks nothing. Nor does one that waits for a Last day, which has no due time.
	const (
		inFlight       = `i.status IN ('sending', 'checking', 'unverified')`
		outcomeUnknown = `i.status = 'needs_approver' AND r.state IN ('approved', 'failed')`
		yetToStart     = `i.status = 'waiting' AND (r.state = 'pending' OR (r.state = 'approved' AND i.due_at > 0))`
		// A deactivation at an end date blocks other requests only while it is in flight.
		blocks = inFlight + ` OR (r.source <> '` + string(request.FromEndDate) + `' AND ((` + outcomeUnknown + `) OR (` + yetToStart + `)))`
	)
	query := `SELECT i.user_id, r.number FROM requests r JOIN items i ON i.request = r.number
		WHERE r.` + notClosed + ` AND i.user_id <> '' AND (` + blocks + `)`
	var args []any
	if len(userIDs) == 1 {
		query += ` AND i.user_id = $1`
		args = append(args, userIDs[0])
	}
	open := map[string]int64{}
	err := r.each(ctx, func(rows *sql.Rows) error {
		var userID string
		var number int64
		err := rows.Scan(&userID, &number)
		open[userID] = number
		return err
	}, query, args...)
	return open, err
}

// HasCallInFlight reports whether any request but req has sent a call about an account, and has yet to finish with it.
func (r Reader) HasCallInFlight(ctx context.Context, userID string, req *request.Request) (bool, error) {
	n, err := first(ctx, r, scalar[int], `SELECT count(*) FROM items
		WHERE user_id = $1 AND user_id <> '' AND request <> $2 AND status IN ('sending', 'checking', 'unverified')`, userID, req.Number)
	return n > 0, err
}
