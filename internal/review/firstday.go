package review

import (
	"context"
	"time"

	"github.com/registrar/registrar/internal/store"
)

// After a new database's first whole reading of iSpring, the approvers get one message with the review's counts.

const (
	firstCountsKey = "review/first_counts"
	workspaceKey   = "review/workspace"
	// newFor is how long after its first event a database counts as new. An older one that has no baseline was
	// upgraded from a release that had no review.
	newFor = 30 * 24 * time.Hour
	// membersPatience is how long the message waits for Slack to list its members, without which leavers are unknown.
	membersPatience = 10 * time.Minute
)

// firstCounts is stored from the baseline until its message is queued. The zero value means that none is to be sent.
type firstCounts struct {
	// Event is the number of the baseline's event, and At is its time.
	Event int64     `json:"event"`
	At    time.Time `json:"at"`
}

// planFirstCounts notes that the message is to be sent, if the database is new. Call it just after storing the event
// of the database's first baseline.
func planFirstCounts(ctx context.Context, tx *store.Tx, now time.Time) error {
	oldest, err := tx.Event(ctx, 1)
	if err != nil || now.Sub(oldest.At()) > newFor {
		return err
	}
	baseline, err := tx.Head(ctx)
	if err != nil {
		return err
	}
	return tx.SetValue(firstCountsKey, firstCounts{Event: baseline.Number, At: now}, time.Time{})
}

// sendFirstCounts queues the message if it is planned, and both iSpring and Slack have been listed.
func (r *Review) sendFirstCounts(ctx context.Context) error {
	planned, err := store.ValueOrZero[firstCounts](ctx, r.Store.Reader, firstCountsKey)
	if err != nil || planned.Event == 0 || !r.Directory.UsersCurrent() {
		return err
	}
	slackListed, err := store.ValueOrZero[bool](ctx, r.Store.Reader, store.MembersListedKey)
	if err != nil {
		return err
	}
	if !slackListed && r.Now().Sub(planned.At) < membersPatience {
		return nil
	}
	return r.Store.Update(ctx, func(tx *store.Tx) error {
		// Someone else may have queued it meanwhile.
		planned, err := store.ValueOrZero[firstCounts](ctx, tx.Reader, firstCountsKey)
		if err != nil || planned.Event == 0 {
			return err
		}
		if err := tx.SetValue(firstCountsKey, firstCounts{}, time.Time{}); err != nil {
			return err
		}
		return r.Announcer.SendFirstCounts(tx, planned.Event)
	})
}

// OnMembersListed is to be called each time that all of the workspace's members have been stored.
func (r *Review) OnMembersListed(ctx context.Context) error { return r.sendFirstCounts(ctx) }

// SetWorkspace stores the Slack workspace's name, so that the command line can show it without asking Slack.
func (r *Review) SetWorkspace(ctx context.Context, name string) error {
	stored, err := store.ValueOrZero[string](ctx, r.Store.Reader, workspaceKey)
	if err != nil || stored == name {
		return err
	}
	return r.Store.Update(ctx, func(tx *store.Tx) error { return tx.SetValue(workspaceKey, name, time.Time{}) })
}
