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
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/store"
)

const (
	// Small transactions let people's forms in between.
	updatesAtOnce, changesAtOnce = 2000, 250
	// maxTold changes get a line each in Slack. More are summed up, except for as many alarming ones.
	maxTold = 5
)

var errOvertaken = errors.New("another replica has compared a listing meanwhile")

// recorder stores one comparison. It may be cut off after any transaction: a change is stored together with
// its event, so the next comparison finds exactly those that are left.
type recorder struct {
	*Review
	*comparison
	revision int64
}

// record stores a comparison. Each transaction loads its records afresh, since their end dates may have changed meanwhile.
func (r *Review) record(ctx context.Context, c *comparison) error {
	w := recorder{r, c, c.start.last.Revision}
	changed := make([]string, len(c.changes))
	for i, change := range c.changes {
		changed[i] = change.record.UserID
	}
	summed := changed[:len(changed)-c.told()]
	told := changed[len(summed):]

	parts := slices.Collect(slices.Chunk(c.updates, updatesAtOnce))
	parts = slices.AppendSeq(parts, slices.Chunk(summed, changesAtOnce))
	for _, part := range parts {
		err := w.write(ctx, func(tx *store.Tx, state *reading) error { return w.storeRecords(ctx, tx, state, part, false) })
		if err != nil {
			return err
		}
	}
	return w.write(ctx, func(tx *store.Tx, state *reading) error { return w.finish(ctx, tx, state, told) })
}

// told is how many of the changes, from the end, get a line of their own.
func (c *comparison) told() int {
	if len(c.changes) <= maxTold {
		return len(c.changes)
	}
	if first := slices.IndexFunc(c.changes, outsideChange.Alarming); first >= 0 && len(c.changes)-first <= maxTold {
		return len(c.changes) - first
	}
	return 0
}

// write runs one transaction, unless another replica has written since this one last did or began its listing.
func (w *recorder) write(ctx context.Context, fn func(*store.Tx, *reading) error) error {
	err := w.Store.Update(ctx, func(tx *store.Tx) error {
		state, err := store.ValueOrZero[reading](ctx, tx.Reader, readingKey)
		if err != nil {
			return err
		}
		if state.Revision != w.revision {
			return errOvertaken
		}
		if err := fn(tx, &state); err != nil {
			return err
		}
		state.Revision++
		return tx.SetValue(readingKey, state, time.Time{})
	})
	w.revision++
	return err
}

// storeRecords brings records into line with the listing, and records each outside change as an event. If tell is set,
// each also gets a line of its own in Slack.
func (w *recorder) storeRecords(ctx context.Context, tx *store.Tx, state *reading, keys []string, tell bool) error {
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
			if err := tx.ClearCardsOf(result.record.UserID, 0); err != nil {
				return err
			}
		}
		inSummary := !tell || state.Untold != (tally{})
		if inSummary {
			state.Untold.add(result.Change)
		}
		e, err := result.event(ctx, tx.Reader, w.comparison.listing, w.Now())
		if err != nil {
			return err
		}
		if err := w.append(tx, e, tell, inSummary); err != nil {
			return err
		}
	}
	return tx.SaveAccounts(records...)
}

// append leaves it to the summary to call the approvers, if there is one.
func (w *recorder) append(tx *store.Tx, e request.Event, tell, inSummary bool) error {
	switch {
	case !tell:
		event := audit.Describe(nil, e)
		return tx.Append(&event, e.At)
	case e.Type == request.EventOutsideAdministrator && !inSummary:
		return w.Announcer.CallApprovers(tx, e)
	}
	return w.Announcer.Announce(tx, nil, e)
}

// finish stores the changes that are told one by one, sums up any others, and notes the reading.
func (w *recorder) finish(ctx context.Context, tx *store.Tx, state *reading, told []string) error {
	listing, now := w.comparison.listing, w.Now()
	if err := w.storeRecords(ctx, tx, state, told, true); err != nil {
		return err
	}
	summary := request.Event{Type: request.EventOutsideSummary, At: now, Outcome: state.Untold.describe()}
	var err error
	if state.Untold.Alarming > 0 {
		err = w.Announcer.CallApprovers(tx, summary)
	} else if state.Untold != (tally{}) {
		err = w.Announcer.Announce(tx, nil, summary)
	}
	if w.baseline && err == nil {
		state.BaselineAt, state.Seats = now, nil
		err = w.Announcer.Announce(tx, nil, request.Event{Type: request.EventBaseline, At: now, Outcome: fmt.Sprintf(
			"the first reading of iSpring has %s, %d of them active; later readings are compared with it", plural.Of(w.listed, "account"), listing.ActiveAccounts())})
	}
	if state.Untold = (tally{}); w.comparison.cutShort {
		return err
	}
	state.At, state.API, state.Account = listing.UsersAt(), listing.UsersAPI(), cmp.Or(listing.Identity(), state.Account)
	if state.Seats == nil {
		state.Seats = map[string]int{}
	}
	state.Seats[now.UTC().Format(findings.MonthLayout)] = listing.ActiveAccounts()
	return err
}
