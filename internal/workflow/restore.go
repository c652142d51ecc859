package workflow

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// This file notices that the database was restored from a backup, and puts the approved work on hold.
// resume.go has what approvers then do. request/restore.go says why it is needed.

// requestsAtOnce is how many requests are put on hold in one transaction.
const requestsAtOnce = 200

// HoldIfRestored puts all approved work on hold, and calls the approvers, if the database was restored from a backup.
// declared is an operator's word that it was. Call it before any job runs.
//
// The database stays marked until the last step, so a start that is cut short does it all again.
func (w *Workflow) HoldIfRestored(ctx context.Context, declared bool) error {
	if err := w.Store.MarkIfRestored(ctx, declared); err != nil {
		return err
	}
	marked, err := w.Store.IsMarkedRestored(ctx)
	if err != nil || !marked {
		return err
	}
	backupAt, err := w.Store.LastEventOfBackup(ctx)
	if err != nil {
		return err
	}
	numbers, err := w.requestsWithWorkAhead(ctx)
	if err != nil {
		return err
	}
	for some := range slices.Chunk(numbers, requestsAtOnce) {
		err := w.whileMarkedRestored(ctx, func(tx *store.Tx) error { return w.holdRequests(ctx, tx, some) })
		if err != nil {
			return err
		}
	}
	return w.whileMarkedRestored(ctx, func(tx *store.Tx) error { return w.announceRestore(ctx, tx, backupAt) })
}

// whileMarkedRestored runs change in a transaction, unless another replica has finished the same work and begun to serve.
func (w *Workflow) whileMarkedRestored(ctx context.Context, change func(*store.Tx) error) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		marked, err := tx.IsMarkedRestored(ctx)
		if err != nil || !marked {
			return err
		}
		return change(tx)
	})
}

// requestsWithWorkAhead returns the numbers of the requests that are unfinished, or that have set an end date which is still to be acted on.
func (w *Workflow) requestsWithWorkAhead(ctx context.Context) ([]int64, error) {
	unfinished, err := w.Store.Unfinished(ctx, 0, store.NoLimit)
	if err != nil {
		return nil, err
	}
	records, err := w.Store.AccountsWithEndDates(ctx)
	if err != nil {
		return nil, err
	}
	var numbers []int64
	for _, r := range unfinished {
		numbers = append(numbers, r.Number)
	}
	for _, record := range records {
		for _, date := range record.EndDates {
			numbers = append(numbers, date.Request)
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers), nil
}

func (w *Workflow) holdRequests(ctx context.Context, tx *store.Tx, numbers []int64) error {
	hold := func(tx *store.Tx, r *request.Request, now time.Time) error {
		r.HoldAfterRestore(w.Policy, now)
		return copyHoldToEndDates(ctx, tx, r)
	}
	for _, number := range numbers {
		if err := w.changeAndWake(ctx, tx, number, hold); err != nil {
			return err
		}
	}
	return nil
}

// copyHoldToEndDates holds the end dates that r has set if r is on hold, and frees them if it is not.
func copyHoldToEndDates(ctx context.Context, tx *store.Tx, r *request.Request) error {
	items, err := itemsWithEndDateAhead(ctx, tx.Reader, r)
	if err != nil {
		return err
	}
	records, err := tx.Accounts(ctx, userIDsOf(items))
	if err != nil {
		return err
	}
	for _, record := range records {
		record.HoldEndDate(r.Number, r.OnHold())
	}
	return tx.SaveAccounts(records...)
}

// announceRestore records the restore, which brings the approvers' card, and clears the mark.
func (w *Workflow) announceRestore(ctx context.Context, tx *store.Tx, backupAt time.Time) error {
	if err := w.lapseAdvancesAfterRestore(ctx, tx); err != nil {
		return err
	}
	next, err := tx.NextNumber()
	if err != nil {
		return err
	}
	onHold, err := tx.CountOnHold(ctx)
	if err != nil {
		return err
	}
	earlier, err := tx.Restore(ctx)
	if err != nil {
		return err
	}
	now := w.Now()
	restore := request.Restore{ID: rand.Text(), BackupAt: backupAt, LastRequest: next - 1, RemindAt: now.Add(w.Policy.RemindAfter)}
	if !earlier.RemindAt.IsZero() {
		// The approvers have not finished with the last restore, whose accounts have records by now.
		restore.Missing = earlier.Missing
	}
	if err := tx.SaveRestore(restore); err != nil {
		return err
	}
	if err := tx.ClearRestoredMark(); err != nil {
		return err
	}
	outcome := "the database is a backup, and lacks any later events; the work of " + plural.Of(onHold, "request") + " is on hold"
	return w.Announcer.Announce(tx, nil, request.Event{Type: request.EventRestored, At: now, Outcome: outcome})
}

// CompareWithBackup finds the accounts that iSpring has and a restored database lacks. Call it with each listing,
// before the review gives those accounts records. It acts only on the first listing after a restore.
func (w *Workflow) CompareWithBackup(ctx context.Context, listing *directory.Snapshot) error {
	restore, err := w.Store.Restore(ctx)
	if err != nil || restore.ID == "" || restore.Compared {
		return err
	}
	missing, err := w.missingFromBackup(ctx, listing)
	if err != nil {
		return err
	}
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		restore, err := tx.Restore(ctx)
		if err != nil || restore.Compared {
			return err
		}
		restore.Compared = true
		restore.Missing = append(restore.Missing, missing...)
		slices.Sort(restore.Missing)
		restore.Missing = slices.Compact(restore.Missing)
		if err := tx.SaveRestore(restore); err != nil {
			return err
		}
		outcome := "iSpring has " + plural.Of(len(restore.Missing), "account") + " that the backup lacks"
		return w.Announcer.Announce(tx, nil, request.Event{Type: request.EventRestoreCompared, At: w.Now(), Outcome: outcome})
	})
}

// missingFromBackup returns the userIds of the listed accounts that have no record.
func (w *Workflow) missingFromBackup(ctx context.Context, listing *directory.Snapshot) ([]string, error) {
	recorded := map[string]bool{}
	err := w.Store.EachAccess(ctx, func(userID string, access account.Access) {
		recorded[userID] = access.Status != account.Unread
	})
	missing := slices.DeleteFunc(listing.AccountKeys(), func(userID string) bool { return recorded[userID] })
	return missing, err
}

// RemindOfRestore is the job that reminds the approvers, for as long as any work is on hold.
func (w *Workflow) RemindOfRestore(ctx context.Context) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		restore, err := tx.Restore(ctx)
		if err != nil {
			return err
		}
		onHold, err := tx.CountOnHold(ctx)
		if err != nil {
			return err
		}
		now := w.Now()
		switch {
		case onHold == 0:
			restore.RemindAt = time.Time{}
		case !restore.RemindAt.After(now):
			restore.RemindAt = now.Add(w.Policy.RemindAfter)
			outcome := fmt.Sprintf("the work of %s is still on hold", plural.Of(onHold, "request"))
			if err := w.Announcer.Announce(tx, nil, request.Event{Type: request.EventRestoreReminded, At: now, Outcome: outcome}); err != nil {
				return err
			}
		}
		return tx.SaveRestore(restore)
	})
}
