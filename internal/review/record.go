package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

const (
	// Writers take turns, so a comparison is stored in small transactions that do not keep people's forms waiting.
	updatesPerTransaction = 2000
	changesPerTransaction = 250
	// maxAnnouncedSingly is the most changes from one listing that get a line each in Slack.
	maxAnnouncedSingly = 5
)

var errOtherReplicaCompared = errors.New("another replica has compared a listing meanwhile")

// recorder stores one comparison. It may be cut off after any transaction: a change is stored together with
// its event, so the next comparison finds exactly those that are left.
type recorder struct {
	*Review
	*comparison
	// revision is the Revision that the stored comparisonState has if no other replica has written.
	revision int64
}

// record stores a comparison. Each transaction loads its records afresh, since their end dates may have changed meanwhile.
func (r *Review) record(ctx context.Context, c *comparison) error {
	w := recorder{Review: r, comparison: c, revision: c.start.last.Revision}
	changed := make([]string, len(c.changes))
	for i, change := range c.changes {
		changed[i] = change.record.UserID
	}
	split := len(changed) - c.announcedSingly()
	summedUp, announced := changed[:split], changed[split:]

	parts := slices.Collect(slices.Chunk(c.updates, updatesPerTransaction))
	parts = slices.AppendSeq(parts, slices.Chunk(summedUp, changesPerTransaction))
	for _, part := range parts {
		err := w.write(ctx, func(tx *store.Tx, state *comparisonState) error { return w.storeRecords(ctx, tx, state, part, false) })
		if err != nil {
			return err
		}
	}
	return w.write(ctx, func(tx *store.Tx, state *comparisonState) error { return w.finish(ctx, tx, state, announced) })
}

// announcedSingly returns how many changes, at the end of c.changes, get a line of their own in Slack. If there are
// few, all do. Otherwise the alarming ones do, if those are few. One message sums up the rest.
func (c *comparison) announcedSingly() int {
	if len(c.changes) <= maxAnnouncedSingly {
		return len(c.changes)
	}
	firstAlarming := slices.IndexFunc(c.changes, outsideChange.Alarming)
	if firstAlarming < 0 {
		return 0
	}
	alarming := len(c.changes) - firstAlarming
	if alarming > maxAnnouncedSingly {
		return 0
	}
	return alarming
}

// write runs fn in a transaction, and saves the state that fn leaves. It fails with errOtherReplicaCompared if another
// replica has written since this listing began.
func (w *recorder) write(ctx context.Context, fn func(*store.Tx, *comparisonState) error) error {
	err := w.Store.Update(ctx, func(tx *store.Tx) error {
		state, err := store.ValueOrZero[comparisonState](ctx, tx.Reader, comparisonStateKey)
		if err != nil {
			return err
		}
		if state.Revision != w.revision {
			return errOtherReplicaCompared
		}
		if err := fn(tx, &state); err != nil {
			return err
		}
		state.Revision++
		return tx.SetValue(comparisonStateKey, state, time.Time{})
	})
	w.revision++
	return err
}

// storeRecords brings records into line with the listing, and records each outside change as an event. If announce is set,
// each also gets a line of its own in Slack.
func (w *recorder) storeRecords(ctx context.Context, tx *store.Tx, state *comparisonState, keys []string, announce bool) error {
	if len(keys) == 0 {
		return nil
	}
	results, err := w.readRecords(ctx, tx.Reader, keys)
	if err != nil {
		return err
	}
	records := make([]*account.Record, len(results))
	for i, result := range results {
		records[i] = result.record
		if result.IsZero() {
			continue
		}
		if result.Reactivated {
			// If its holder has left Slack, IT is asked again, whatever it decided about the account before.
			// The 0 says that no request made this change.
			if err := tx.ClearCardsOf(result.record.UserID, 0); err != nil {
				return err
			}
		}
		inSummary := !announce || state.Unannounced != (changeCounts{})
		if inSummary {
			state.Unannounced.add(result.Change)
		}
		e, err := result.event(ctx, tx.Reader, w.comparison.listing, w.Now())
		if err != nil {
			return err
		}
		if err := w.storeEvent(tx, e, announce, inSummary); err != nil {
			return err
		}
	}
	return tx.SaveAccounts(records...)
}

// storeEvent adds an outside change to the audit trail, with a line in Slack if announce is set. An alarming change
// also mentions the approvers, unless a summary will follow and do that.
func (w *recorder) storeEvent(tx *store.Tx, e request.Event, announce, inSummary bool) error {
	switch {
	case !announce:
		event := audit.Describe(nil, e)
		return tx.Append(&event, e.At)
	case e.Type == request.EventOutsideAdministrator && !inSummary:
		return w.Announcer.CallApprovers(tx, e)
	}
	return w.Announcer.Announce(tx, nil, e)
}

// finish is the last transaction. It stores the changes that get a line each, sums up any others, and notes the listing.
func (w *recorder) finish(ctx context.Context, tx *store.Tx, state *comparisonState, announced []string) error {
	now := w.Now()
	if err := w.storeRecords(ctx, tx, state, announced, true); err != nil {
		return err
	}
	if err := w.announceSummary(tx, state.Unannounced, now); err != nil {
		return err
	}
	state.Unannounced = changeCounts{}
	if w.baseline {
		if err := w.storeBaseline(ctx, tx, state, now); err != nil {
			return err
		}
	}
	if !w.comparison.cutShort {
		state.noteListing(w.comparison.listing, now)
	}
	return nil
}

func (w *recorder) announceSummary(tx *store.Tx, counts changeCounts, now time.Time) error {
	if counts == (changeCounts{}) {
		return nil
	}
	summary := request.Event{Type: request.EventOutsideSummary, At: now, Outcome: counts.describe()}
	if counts.Alarming > 0 {
		return w.Announcer.CallApprovers(tx, summary)
	}
	return w.Announcer.Announce(tx, nil, summary)
}

func (w *recorder) storeBaseline(ctx context.Context, tx *store.Tx, state *comparisonState, now time.Time) error {
	isFirst := state.BaselineAt.IsZero() // a later one follows a move to another iSpring account
	state.BaselineAt = now
	state.Seats = nil
	outcome := fmt.Sprintf("the first reading of iSpring has %s, %d of them active; later readings are compared with it",
		plural.Of(w.listed, "account"), w.comparison.listing.ActiveAccounts())
	err := w.Announcer.Announce(tx, nil, request.Event{Type: request.EventBaseline, At: now, Outcome: outcome})
	if err != nil || !isFirst {
		return err
	}
	return planFirstCounts(ctx, tx, now)
}

// noteListing remembers a listing as the last good one, and its active accounts as this month's seats.
func (last *comparisonState) noteListing(listing *directory.Snapshot, now time.Time) {
	last.At = listing.UsersAt()
	last.API = listing.UsersAPI()
	last.Account = cmp.Or(listing.Identity(), last.Account)
	if last.Seats == nil {
		last.Seats = map[string]int{}
	}
	last.Seats[now.UTC().Format(findings.MonthLayout)] = listing.ActiveAccounts()
}
