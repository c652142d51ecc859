package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/registrar/registrar/internal/request"
)

const lastSyncName = "last_sync"

// LastSync is what is kept of the latest sync with HR's export. It holds no personal values.
type LastSync struct {
	// At is zero if there has been none.
	At time.Time `json:"at"`
	// Absent are the accounts that were active and not in the file, by their userIds as account.Key writes them.
	Absent []string `json:"absent,omitempty"`
}

// LastSync loads the latest sync. A file that was only compared does not count as one.
func (r Reader) LastSync(ctx context.Context) (LastSync, error) {
	return ValueOrZero[LastSync](ctx, r, lastSyncName)
}

// SetLastSync stores the latest sync in place of the one before.
func (tx *Tx) SetLastSync(last LastSync) error { return tx.SetValue(lastSyncName, last, time.Time{}) }

const selectAsked = `SELECT r.number, r.action, i.body FROM requests r JOIN items i ON i.request = r.number WHERE `

func scanAsked(rows *sql.Rows, asked *request.Asked) error {
	var body []byte
	if err := rows.Scan(&asked.Request, (*string)(&asked.Action), &body); err != nil {
		return err
	}
	return json.Unmarshal(body, &asked.Item)
}

// LastRequestNumber is the number of the newest request, or 0 if there is none.
func (r Reader) LastRequestNumber(ctx context.Context) (int64, error) {
	return first(ctx, r, scalar[int64], `SELECT coalesce(max(number), 0) FROM requests`)
}

// OpenItems loads the items that may yet be carried out: those in flight, and those that wait for an approval, a date or a Retry.
func (r Reader) OpenItems(ctx context.Context) ([]request.Asked, error) {
	const (
		inFlight = `i.status IN ('sending', 'checking', 'unverified')`
		waits    = `i.status IN ('waiting', 'failed', 'needs_approver') AND r.state IN ('pending', 'approved', 'failed')`
	)
	return all(ctx, r, scanAsked, selectAsked+`r.`+notClosed+` AND (`+inFlight+` OR (`+waits+`)) ORDER BY r.number, i.row_no`)
}

// DeniedSyncItems loads the items of syncs that were denied, unless a later sync has asked about the same account or
// login. One that was cancelled or has expired decided nothing, and does not count.
func (r Reader) DeniedSyncItems(ctx context.Context) ([]request.Asked, error) {
	const (
		fromHRFile = `'` + string(request.FromHRFile) + `'`
		laterItems = `SELECT 1 FROM items later JOIN requests lr ON lr.number = later.request
			WHERE later.request > i.request AND lr.source = ` + fromHRFile + ` AND lr.state NOT IN ('cancelled', 'expired')`
	)
	return all(ctx, r, scanAsked, selectAsked+`r.state = 'denied' AND r.source = `+fromHRFile+`
		AND (i.user_id = '' OR NOT EXISTS (`+laterItems+` AND later.user_id = i.user_id AND later.user_id <> ''))
		AND (i.user_id <> '' OR (i.login <> '' AND NOT EXISTS (`+laterItems+` AND later.login = i.login)))`)
}

// ItemsAskedAfter loads the items of the requests that are newer than the one with this number, whatever has become of them.
func (r Reader) ItemsAskedAfter(ctx context.Context, number int64) ([]request.Asked, error) {
	return all(ctx, r, scanAsked, selectAsked+`r.number > $1 AND i.status <> 'skipped'`, number)
}

// SyncDraft decodes a person's preview of a sync into draft, which must be a pointer. It fails with ErrNotFound if there is none.
func (r Reader) SyncDraft(ctx context.Context, person, id string, draft any) error {
	return r.Value(ctx, draftName(person, id), draft)
}

// HasServingKey reports whether this process has the key with which the database was last served. Only then could the
// bot read a password that this process stores.
func (tx *Tx) HasServingKey(ctx context.Context) (bool, error) {
	differs, err := tx.store.keyDiffers(ctx, tx.Reader)
	return tx.store.fingerprint != "" && !differs, err
}

// ExistingUserIDs lists the accounts that iSpring had when they were last read.
func (r Reader) ExistingUserIDs(ctx context.Context) ([]string, error) {
	return all(ctx, r, scalar[string], `SELECT user_id FROM account_records WHERE status IN ('active', 'inactive')`)
}
