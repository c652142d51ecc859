package workflow

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// managingPresets names a refused attempt in the audit trail.
const managingPresets = "Managing presets"

// Presets returns every preset to an approver, each with the reason why it is not offered, if there is one.
func (w *Workflow) Presets(ctx context.Context, by request.Actor) ([]request.PresetDetail, error) {
	if err := by.CheckManagePresets(); err != nil {
		return nil, w.recordRefusal(ctx, "", by, managingPresets, err)
	}
	return w.PresetDetails(ctx)
}

// PresetDetails is Presets with no check of rights.
func (w *Workflow) PresetDetails(ctx context.Context) ([]request.PresetDetail, error) {
	presets, err := w.Store.Presets(ctx)
	lists := w.Directory.Snapshot()
	details := make([]request.PresetDetail, len(presets))
	for i, p := range presets {
		details[i] = checkPreset(p, lists)
	}
	return details, err
}

// checkPreset gives a preset iSpring's present names, and finds whether anything in it has gone.
func checkPreset(p request.Preset, lists *directory.Snapshot) request.PresetDetail {
	if len(p.Courses) > 0 && !lists.OffersCourses() {
		return request.PresetDetail{Preset: p, Fault: "iSpring lists no courses to Registrar. registrar doctor says why."}
	}
	problems := p.Prepare(lists)
	return request.PresetDetail{Preset: p, Fault: problems.Error()}
}

// OfferedPresets returns the presets that can be chosen: those whose department, groups and courses iSpring still has.
func (w *Workflow) OfferedPresets(ctx context.Context) (request.Presets, error) {
	details, err := w.PresetDetails(ctx)
	var offered request.Presets
	for _, d := range details {
		if d.Fault == "" {
			offered = append(offered, d.Preset)
		}
	}
	return offered, err
}

// SavePreset stores a new or an edited preset. Any advance approval that it had lapses. If approveInAdvance is set,
// by gives it a new one.
func (w *Workflow) SavePreset(ctx context.Context, by request.Actor, p request.Preset, approveInAdvance bool) error {
	advanceID := ""
	if approveInAdvance {
		advanceID = rand.Text()
	}
	return w.changePresets(ctx, by, func(presets *request.Presets, now time.Time) (request.Event, error) {
		if problems := p.Prepare(w.Directory.Snapshot()); len(problems) > 0 {
			return request.Event{}, problems
		}
		return presets.Save(by, p, advanceID, now)
	})
}

// DeletePreset removes a preset. The requests that were made from it stay as they are.
func (w *Workflow) DeletePreset(ctx context.Context, by request.Actor, id string) error {
	return w.changePresets(ctx, by, func(presets *request.Presets, now time.Time) (request.Event, error) {
		return presets.Delete(by, id, now)
	})
}

// changePresets applies an approver's change to the presets, and stores it together with its event.
func (w *Workflow) changePresets(ctx context.Context, by request.Actor, change func(*request.Presets, time.Time) (request.Event, error)) error {
	err := w.Store.Update(ctx, func(tx *store.Tx) error {
		if err := by.CheckManagePresets(); err != nil {
			return err
		}
		presets, err := tx.Presets(ctx)
		if err != nil {
			return err
		}
		event, err := change(&presets, w.Now())
		if err != nil {
			return err
		}
		if err := tx.SavePresets(presets); err != nil {
			return err
		}
		return w.Announcer.Announce(tx, nil, event)
	})
	return w.recordRefusal(ctx, "", by, managingPresets, err)
}
