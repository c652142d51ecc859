package directory

import (
	"cmp"
	"context"
)

// This file serves a sync with HR's export, which must not work from a copy that is old or lacks anything.

// DepartmentsCurrent reports whether the latest attempt to list the departments gave them.
func (d *Directory) DepartmentsCurrent() bool {
	return d.departmentsCurrent.Load() && d.OtherAccount() == nil
}

// ListAccounts lists the accounts now, and fails unless it got them all. The other lists must have been read before.
// It is for a process that does not call Run. One that does uses AwaitListing.
func (d *Directory) ListAccounts(ctx context.Context) error {
	const listsAnswered = true
	if err := d.refreshUsers(ctx, listsAnswered); err != nil {
		return cmp.Or(d.OtherAccount(), err)
	}
	return nil
}

// Lacks returns those of keys, which are userIds as account.Key writes them, that the listing does not have.
func (s *Snapshot) Lacks(keys []string) []string {
	var missing []string
	for _, key := range keys {
		if s.users.find(byID, key) == nil {
			missing = append(missing, key)
		}
	}
	return missing
}
