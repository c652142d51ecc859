package workflow

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// This file gathers the facts that decide whether a request is approved in advance. The rule is in request/advance.go.

// lookUpGivers returns the present rights of the approvers whose advance approval may cover what a form asks for.
// They come from Slack, so this is done before the transaction. An advance approval that is given in between has no
// entry, and does not count yet.
func (w *Workflow) lookUpGivers(ctx context.Context, f Form) (map[string]request.Actor, error) {
	if f.RightsOf == nil {
		return nil, nil
	}
	presets, err := w.Store.Presets(ctx)
	if err != nil {
		return nil, err
	}
	if f.items != nil {
		presets = presets.Concerning(f.items, f.Preset)
	}
	givers := map[string]request.Actor{}
	for _, p := range presets {
		giver := p.Advance.By
		_, done := givers[giver.ID]
		if p.Advance.Stands(w.Now()) && !done {
			givers[giver.ID] = f.RightsOf(ctx, giver.ID)
		}
	}
	return givers, nil
}

// advanceFacts reads the facts for a request that is about to be stored. They are read in its transaction, so that
// two requests at once cannot both take the last seat, or both be the twentieth of the day.
func (w *Workflow) advanceFacts(ctx context.Context, tx *store.Tx, by request.Actor, f Form, items []request.Item) (request.AdvanceFacts, error) {
	facts := request.AdvanceFacts{Givers: f.givers}
	if f.RightsOf == nil && f.Preset == "" {
		return facts, nil
	}
	presets, err := tx.Presets(ctx)
	if err != nil {
		return facts, err
	}
	facts.ChosenIsDeleted = f.Preset != "" && presets.ByID(f.Preset) == nil
	chosen := f.Preset
	if f.Replaces != "" {
		old, err := tx.Request(ctx, f.Replaces)
		if err != nil {
			return facts, err
		}
		facts.EditsStopped = old.Closed.By.ID != "" && old.Closed.By.ID != by.ID
		chosen = cmp.Or(chosen, presetThatApproved(old, presets))
	}
	facts.Presets = presets.Concerning(items, chosen)
	if len(facts.Presets) == 0 {
		return facts, nil
	}
	facts.AskedToday, err = tx.CountNewAccountRequests(ctx, by.ID, startOfDay(w.Now(), zoneOf(by)))
	if err != nil {
		return facts, err
	}
	err = w.readAccountFacts(ctx, tx.Reader, &items[0], &facts)
	return facts, err
}

// presetThatApproved returns the ID of the preset from which r has an approval, or "" if there is none.
func presetThatApproved(r *request.Request, presets request.Presets) string {
	approval, found := r.AdvanceApproval()
	if !found {
		return ""
	}
	if preset := presets.WithAdvance(approval.AdvanceID); preset != nil {
		return preset.ID
	}
	return ""
}

// readAccountFacts fills in the facts about the new account, which can change while its request waits.
func (w *Workflow) readAccountFacts(ctx context.Context, db store.Reader, it *request.Item, facts *request.AdvanceFacts) (err error) {
	facts.AccountsKnown = !w.Directory.Snapshot().UsersAt().IsZero()
	facts.WasDenied, err = db.WasDenied(ctx, it.Email)
	if err != nil {
		return err
	}
	hasSeat, err := w.hasFreeSeat(ctx, db)
	facts.NoSeat = !hasSeat
	return err
}

func startOfDay(now time.Time, zone *time.Location) time.Time {
	year, month, day := now.In(zone).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, zone)
}

// hasFreeSeat reports whether one more account is known to fit within the plan, beside those that are active and those
// that have been approved. With no limit, it always does.
func (w *Workflow) hasFreeSeat(ctx context.Context, db store.Reader) (bool, error) {
	if w.SeatLimit == 0 {
		return true, nil
	}
	lists := w.Directory.Snapshot()
	// The listing may lack an account that was made just as it began.
	promised, err := db.SeatsPromised(ctx, lists.UsersAt().Add(-listingOverlap))
	if err != nil {
		return false, err
	}
	promised = slices.DeleteFunc(promised, func(userID string) bool {
		account, listed := lists.AccountByID(userID)
		return listed && account.Active
	})
	// This is read last. An account that the directory learns of meanwhile is then counted twice, and never left out.
	seats := w.Seats()
	isKnown := seats.Plan > 0
	return isKnown && seats.Used+len(promised) < seats.Plan, nil
}

// addToAdvanceSummary notes a request that was approved in advance, for the approvers' next summary.
func (w *Workflow) addToAdvanceSummary(ctx context.Context, tx *store.Tx, r *request.Request) error {
	summary, err := tx.AdvanceSummary(ctx)
	if err != nil {
		return err
	}
	summary.Add(r.Number, w.Now())
	return tx.SaveAdvanceSummary(summary)
}

// SummariseAdvanceApprovals is the job that has the daily summary sent, once it is due.
func (w *Workflow) SummariseAdvanceApprovals(ctx context.Context) error {
	return w.Store.Update(ctx, func(tx *store.Tx) error {
		summary, err := tx.AdvanceSummary(ctx)
		if err != nil {
			return err
		}
		now := w.Now()
		isDue := !summary.DueAt.IsZero() && !summary.DueAt.After(now)
		if isDue {
			summary.DueAt = time.Time{}
		}
		if err := tx.SaveAdvanceSummary(summary); err != nil {
			return err
		}
		if !isDue || len(summary.Unreported) == 0 {
			return nil
		}
		outcome := plural.Of(len(summary.Unreported), "request") + " approved in advance since the last summary"
		return w.Announcer.Announce(tx, nil, request.Event{Type: request.EventAdvanceSummary, At: now, Outcome: outcome})
	})
}

// dropLapsedAdvance judges r's advance approval afresh, before another approval is counted. priorApprovers has its
// giver, with the rights that they have now.
func (w *Workflow) dropLapsedAdvance(ctx context.Context, tx *store.Tx, r *request.Request, priorApprovers []request.Actor, now time.Time) error {
	_, found := r.AdvanceApproval()
	if !found || r.State != request.Pending {
		return nil
	}
	items, err := tx.Items(ctx, r, 0, 1)
	if err != nil {
		return err
	}
	r.Summary.Doubts, err = w.findDoubts(ctx, tx.Reader, items)
	if err != nil {
		return err
	}
	facts := request.AdvanceFacts{Givers: map[string]request.Actor{}}
	for _, approver := range priorApprovers {
		facts.Givers[approver.ID] = approver
	}
	facts.Presets, err = tx.Presets(ctx)
	if err != nil {
		return err
	}
	if err := w.readAccountFacts(ctx, tx.Reader, &items[0], &facts); err != nil {
		return err
	}
	r.DropLapsedAdvance(&items[0], facts, w.Policy, now)
	return nil
}

// lapseAdvancesAfterRestore ends every advance approval in a database that has been restored.
func (w *Workflow) lapseAdvancesAfterRestore(ctx context.Context, tx *store.Tx) error {
	presets, err := tx.Presets(ctx)
	if err != nil {
		return err
	}
	for _, event := range presets.LapseAfterRestore(w.Now()) {
		if err := w.Announcer.Announce(tx, nil, event); err != nil {
			return err
		}
	}
	return tx.SavePresets(presets)
}
