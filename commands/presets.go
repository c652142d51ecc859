package commands

import (
	"context"
	"crypto/rand"
	"slices"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/modals"
)

// routePresets is the part of route for managing presets.
func (h *Handlers) routePresets(id modals.Action) handler {
	switch id {
	case modals.ShowPresets:
		return h.showPresets
	case modals.EditPreset:
		return h.editPreset
	case modals.SubmitPreset:
		return h.submitPreset
	case modals.DeletePreset:
		return h.deletePreset
	}
	return nil
}

// showPresets opens the list of presets, or draws it again.
func (h *Handlers) showPresets(in *interaction) error {
	presets, err := h.flow.Presets(in.ctx, h.approver(in.ctx, in.User))
	if err != nil {
		return err
	}
	h.markFormerApprovers(in.ctx, presets)
	return in.Show(in.longCtx, modals.PresetList(presets, in.target.Page, h.flow.Now()))
}

// markFormerApprovers marks the presets whose advance approval was given by someone who is no longer an approver.
func (h *Handlers) markFormerApprovers(ctx context.Context, presets []request.PresetDetail) {
	isApprover := h.approverChecker(ctx)
	for i := range presets {
		p := &presets[i]
		if !p.Advance.Stands(h.flow.Now()) {
			continue
		}
		is, known := isApprover(p.Advance.By.ID)
		p.GiverIsNoApprover = known && !is
	}
}

// approverChecker returns a function that says whether a user is an approver, and looks each user up only once.
// known is false if Slack would not say.
func (h *Handlers) approverChecker(ctx context.Context) func(user string) (is, known bool) {
	actors := map[string]request.Actor{}
	return func(user string) (is, known bool) {
		actor, lookedUp := actors[user]
		if !lookedUp {
			actor = h.approver(ctx, user)
			actors[user] = actor
		}
		return actor.MayApprove, actor.MayApprove || !actor.Unconfirmed
	}
}

// editPreset opens the form for the preset that the button names, or for a new one if it names none.
func (h *Handlers) editPreset(in *interaction) error {
	presets, err := h.flow.Presets(in.ctx, h.approver(in.ctx, in.User))
	if err != nil {
		return err
	}
	// A new preset gets its ID now, so that submitting its form twice cannot make two.
	preset := request.PresetDetail{Preset: request.Preset{ID: rand.Text()}}
	if in.target.ID != "" {
		at := slices.IndexFunc(presets, func(p request.PresetDetail) bool { return p.ID == in.target.ID })
		if at < 0 {
			return request.ErrPresetGone
		}
		preset = presets[at]
	}
	return in.Show(in.longCtx, modals.PresetForm(preset, h.flow.Directory.Snapshot(), h.flow.Now()))
}

func (h *Handlers) submitPreset(in *interaction) error {
	preset, approveInAdvance := modals.ReadPreset(in.target, in.View.State)
	if err := h.flow.SavePreset(in.ctx, h.approver(in.ctx, in.User), preset, approveInAdvance); err != nil {
		return err
	}
	if err := h.showPresets(in); err != nil {
		// The preset is saved, so the form closes all the same. A long list can be too large for an acknowledgement.
		h.config.Log.Warn("cannot show the presets after a save", "user", in.User, "error", err)
	}
	return nil
}

func (h *Handlers) deletePreset(in *interaction) error {
	if err := h.flow.DeletePreset(in.ctx, h.approver(in.ctx, in.User), in.target.ID); err != nil {
		return err
	}
	return h.showPresets(in)
}

// pickPreset fills in the form for a new account from the preset that has just been chosen.
func (h *Handlers) pickPreset(in *interaction) error {
	form := modals.ReadForm(in.View.Metadata, in.View.State, h.flow.Directory.Snapshot())
	if form.Preset == "" {
		return nil // The choice was cleared, and what it filled in stays.
	}
	offered, err := h.flow.OfferedPresets(in.ctx)
	if err != nil {
		return err
	}
	form.ApplyPreset(offered)
	return h.showForm(in, form)
}
