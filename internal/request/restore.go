package request

import (
	"fmt"
	"time"
)

// A restored database knows nothing of what happened after its backup was made. Work that it shows as approved may
// have been cancelled since, and any end date may have been postponed. So all of that is put on hold, until an
// approver resumes or cancels it. This file has a request's part in that; workflow/restore.go has the rest.

// The events of a restore.
const (
	EventRestored        EventType = "database_restored"
	EventRestoreCompared EventType = "restore_compared"
	EventRestoreReminded EventType = "restore_reminded"
	EventRestoreHeld     EventType = "held_after_restore"
	EventResumed         EventType = "resumed"
)

// Restore is what the bot keeps about the latest restore of its database.
type Restore struct {
	// ID is random, and goes on the card's buttons. It is empty if there has been no restore.
	ID string `json:"id"`
	// BackupAt is the time of the backup's last event, and LastRequest the number of its last request.
	BackupAt    time.Time `json:"backup_at,omitzero"`
	LastRequest int64     `json:"last_request"`
	// Compared is set once iSpring's accounts have been listed. Missing then holds the userIds that the backup lacks.
	Compared bool     `json:"compared,omitempty"`
	Missing  []string `json:"missing,omitempty"`
	// RemindAt is when the approvers are next reminded of the work that is on hold.
	RemindAt time.Time `json:"remind_at,omitzero"`
}

// RestoreDetail is a Restore with one page of what approvers are shown about it.
type RestoreDetail struct {
	Restore
	// OnHold is the number of requests that are on hold, and Requests are some of them.
	OnHold   int
	Requests []Detail
	// Accounts names some of those in Missing.
	Accounts []string
}

// OnHold reports whether r waits for an approver because the database was restored. What waits is its unfinished
// work, its end dates, or both.
func (r *Request) OnHold() bool { return r.Restored && r.hasWorkAhead() }

// RunOnHold reports whether the runner would be at work on r, but may send nothing until it is resumed. It still reads
// back any call that was out when the backup was made.
func (r *Request) RunOnHold() bool { return r.Restored && r.State.InProgress() }

func (r *Request) hasWorkAhead() bool {
	// A request that is stopping may yet learn of an account that it made, and set that account's end date.
	mayYetSetDates := r.State == Stopping && r.SetsEndDates()
	return r.State.InProgress() || r.State == Failed || r.EndDates.Ahead > 0 || mayYetSetDates
}

// HoldAfterRestore puts r on hold, if the bot has anything left to do for it. The caller holds its end dates on the records.
//
// Any request that could expire gets its full time again, since people may have decided it after the backup.
func (r *Request) HoldAfterRestore(p Policy, now time.Time) {
	if !r.ExpireAt.IsZero() {
		r.ExpireAt = now.Add(p.ExpireAfter)
	}
	if r.Restored || !r.hasWorkAhead() {
		return
	}
	r.Restored = true
	if r.RunOnHold() {
		r.record(Event{Type: EventRestoreHeld, At: now, Outcome: "nothing more is sent to iSpring until an approver resumes it"})
	}
}

// EndHoldIfIdle ends the hold once nothing is left to hold, as after a cancellation. Call it after every change.
func (r *Request) EndHoldIfIdle() {
	if r.Restored && !r.hasWorkAhead() {
		r.Restored = false
		r.leftHold = true
	}
}

// WasOnHold reports whether r was on hold before the change that is being stored, or is so now.
func (r *Request) WasOnHold() bool { return r.Restored || r.leftHold }

// CheckAgain moves a waiting or failed item to Checking, so that the runner looks at it before r is closed. That is
// needed when r is cancelled after a restore, because the item's account may have been made after the backup.
func (r *Request) CheckAgain(it *Item) {
	it.Failure = Failure{}
	it.Attempt = Attempt{}
	r.move(it, Checking)
	r.ItemsAt = AtOnce
	r.Backoff = Backoff{}
}

// CheckOnHold refuses anyone but an approver, and any request that is not on hold.
func (r *Request) CheckOnHold(by Actor) error {
	if err := by.CheckApprover(); err != nil {
		return err
	}
	if !r.OnHold() {
		return refuse(fmt.Sprintf("Request #%d is no longer on hold, so nothing was changed.", r.Number))
	}
	return nil
}

func (r *Request) checkNotOnHold() error {
	if r.OnHold() {
		return refuse(fmt.Sprintf("Request #%d is on hold, because the database was restored. Resume it on the card about the restore first.", r.Number))
	}
	return nil
}

// ResumeAfterRestore ends the hold, on an approver's word that r is still wanted. The caller frees its end dates.
func (r *Request) ResumeAfterRestore(by Actor, now time.Time) error {
	if err := r.CheckOnHold(by); err != nil {
		return err
	}
	r.Restored = false
	r.Backoff = Backoff{}
	if r.State.InProgress() {
		r.ItemsAt = AtOnce
	}
	r.record(Event{Type: EventResumed, At: now, By: by.Person, Outcome: "it is still wanted after the restore"})
	return nil
}

// CheckRemoveHeldEndDates refuses to remove r's end dates alone while r could still give the access that they limit,
// or while the bot has yet to learn whether it has.
func (r *Request) CheckRemoveHeldEndDates(by Actor, holders Holders) error {
	if err := r.CheckOnHold(by); err != nil {
		return err
	}
	if !r.State.Closed() || !r.CheckEndDatesAt.IsZero() {
		return refuse(fmt.Sprintf("The bot has not finished with request #%d, so its end date stays. Try again in a minute.", r.Number))
	}
	return by.checkNotHolder(holders)
}
