package commands

import (
	"errors"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

// openSync answers /adduser sync. The file is asked for and read as any upload is, up to its preview.
func (h *Handlers) openSync(in *interaction) error {
	return h.askForFile(in, &modals.Upload{Sync: true})
}

func (h *Handlers) syncSteps() uploadSteps {
	return uploadSteps{authorise: h.authoriseSync, preview: h.previewSync}
}

// authoriseSync returns the person with their rights, and an error if they may not sync.
func (h *Handlers) authoriseSync(in *interaction) (request.Actor, error) {
	by := h.approver(in.ctx, in.User)
	return by, h.flow.MaySync(in.ctx, by)
}

// previewSync compares the file with iSpring, stores the differences as upload.Draft, and draws them.
func (h *Handlers) previewSync(in *interaction, by request.Actor, upload *modals.Upload, content []byte, o roster.Options, notice string) (*roster.File, slack.ModalViewRequest, error) {
	sync, draft, err := h.flow.PreviewSync(in.longCtx, by, workflow.HRFile{Name: upload.Name, Content: content, Options: o})
	if err != nil {
		return nil, slack.ModalViewRequest{}, err
	}
	upload.Draft = draft
	preview := modals.SyncPreview{File: sync.File, Result: &sync.Result, Pickable: sync.Pickable}
	if preview.IsCutShort() {
		preview.WhereTheRestAre = h.sendSyncLists(in, sync)
	}
	return sync.File, upload.SyncView(preview, notice), nil
}

// sendSyncLists sends all that a sync has found by direct message, and returns the sentence that says so.
func (h *Handlers) sendSyncLists(in *interaction, sync *workflow.Sync) string {
	err := h.sendFile(in, "sync-differences.csv", "Every difference between the HR file that you uploaded and iSpring.", sync.WriteCSV)
	if err != nil {
		h.config.Log.Warn("cannot send a sync's differences", "user", in.User, "error", err)
		return "Slack would not take the whole list as a file. registrar sync prints it."
	}
	return "The whole list is in your direct messages from Registrar."
}

// submitSync stores the requests that are chosen in the preview. If its draft is gone, it previews the file again.
func (h *Handlers) submitSync(in *interaction) error {
	upload := modals.ReadUpload(in.View.Metadata, in.View.State)
	by := h.approver(in.ctx, in.User)
	synced, err := h.flow.SubmitSync(in.ctx, by, in.View.ID, upload.Draft, modals.ReadSyncChoice(in.View.State))
	if many, ok := errors.AsType[*workflow.ManyDeactivations](err); ok {
		return modals.ConfirmMany(many.Deactivations, many.ActiveAccounts)
	}
	if errors.Is(err, workflow.ErrStaleDraft) {
		return h.preview(in, upload, "⚠️ Nothing was requested, because the preview was out of date. Check this one, and request again.")
	}
	if err != nil {
		return err
	}
	return in.Show(in.longCtx, modals.Synced(synced))
}

// routeSync is the part of route for a sync with HR's export.
func (h *Handlers) routeSync(id modals.Action) handler {
	if id == modals.SubmitSync {
		return h.submitSync
	}
	return nil
}
