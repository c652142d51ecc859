package store

import (
	"context"
	"time"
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
