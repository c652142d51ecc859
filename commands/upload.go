package commands

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sheet"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

func (h *Handlers) openUpload(v *interaction) error {
	return h.askForFile(v, uploadOf(v))
}

func (h *Handlers) openDeactivationUpload(v *interaction) error {
	upload := uploadOf(v)
	upload.Deactivate = true
	return h.askForFile(v, upload)
}

// uploadOf carries over what the modal that was pressed in, if any, knows.
func uploadOf(v *interaction) *modals.Upload {
	if v.View.Type == slack.VTModal {
		return modals.ReadUpload(v.View.Metadata, v.View.State)
	}
	return &modals.Upload{Origin: modals.Origin{Channel: v.Channel}}
}

func (h *Handlers) askForFile(v *interaction, upload *modals.Upload) error {
	if _, err := h.uploader(v, upload); err != nil {
		return err
	}
	return v.Show(v.later, upload.View(h.flow.Directory.Snapshot(), h.approverNotice()))
}

// uploader is the person, if they may ask for what the upload is for.
func (h *Handlers) uploader(v *interaction, upload *modals.Upload) (request.Actor, error) {
	if upload.Deactivate {
		by := h.manager(v.ctx, v.User)
		return by, h.flow.MayManage(v.ctx, by)
	}
	by := h.requester(v.ctx, v.User)
	return by, h.flow.MayAsk(v.ctx, by)
}

func (h *Handlers) sendTemplate(v *interaction) error {
	v.Ack()
	dir := h.flow.Directory.Snapshot()
	var file bytes.Buffer
	if err := roster.WriteTemplate(&file, dir); err != nil {
		return err
	}
	notice := "The template is in your direct messages from Registrar."
	comment := "Fill in one row a person, then upload this with /adduser bulk."
	if err := h.config.Slack.Upload(v.later, v.User, "", "new-accounts.csv", comment, file.Bytes()); err != nil {
		h.config.Log.Warn("cannot send the template", "user", v.User, "error", err)
		notice = "Slack would not take the template as a file. These are its headers:\n" + strings.TrimPrefix(file.String(), "\uFEFF")
	}
	return v.Show(v.later, modals.ReadUpload(v.View.Metadata, v.View.State).View(dir, notice))
}

func (h *Handlers) submitUpload(v *interaction) error {
	upload := modals.ReadUpload(v.View.Metadata, v.View.State)
	if v.Kind == bot.Action {
		upload.Encoding = v.Text
	}
	if upload.Size > sheet.MaxBytes {
		return request.Problems{{Text: "The file is larger than 10 MB. Split it, or save just the sheet of people as CSV."}}
	}
	return h.preview(v, upload, "")
}

// correctColumn previews the file again once both a column and how to read it are chosen.
func (h *Handlers) correctColumn(v *interaction) error {
	upload := modals.ReadUpload(v.View.Metadata, v.View.State)
	if corrected, err := upload.Correct(v.View.State); !corrected {
		return err
	}
	return h.preview(v, upload, "")
}

// submitBatch asks for the rows that the preview showed, or previews the file again if they have changed.
func (h *Handlers) submitBatch(v *interaction) error {
	upload := modals.ReadUpload(v.View.Metadata, v.View.State)
	by, err := h.uploader(v, upload)
	if err != nil {
		return err
	}
	submit := h.flow.SubmitFile
	if upload.Deactivate {
		submit = h.flow.SubmitDeactivations
	}
	if _, err = submit(v.ctx, by, formOf(v, upload.Origin), upload.Draft); errors.Is(err, workflow.ErrStaleDraft) {
		if upload.URL == "" {
			return request.Problems{{Text: "Nothing was requested, because this list is out of date. Close it, and open it again."}}
		}
		return h.preview(v, upload, "⚠️ Nothing was requested, because the preview was out of date. Check this one, and request again.")
	}
	return err
}

// preview reads the file after the ack, since that can take longer than Slack waits.
func (h *Handlers) preview(v *interaction, upload *modals.Upload, notice string) error {
	by, err := h.uploader(v, upload)
	if err != nil {
		return err
	}
	placeholder := rand.Text()
	if err := v.Show(v.later, upload.Reading(placeholder)); err != nil {
		return err
	}
	view, err := h.read(v, by, upload, notice)
	if err != nil {
		if _, ok := errors.AsType[request.Problems](err); !ok && !errors.As(err, new(roster.ChoiceError)) {
			h.config.Log.Error("cannot preview a file", "user", v.User, "error", err)
			err = errors.New("it could not be read, because of a fault on Registrar's side or Slack's. Try again in a moment")
		}
		view = upload.View(h.flow.Directory.Snapshot(), fmt.Sprintf("⚠️ %s: %s", upload.Name, err))
	}
	if err := v.Replace(v.later, placeholder, view); err != nil && !errors.Is(err, bot.ErrGone) {
		h.config.Log.Warn("cannot show a preview", "user", v.User, "error", err)
	}
	return nil
}

func (h *Handlers) read(v *interaction, by request.Actor, upload *modals.Upload, notice string) (view slack.ModalViewRequest, err error) {
	select {
	case h.reading <- struct{}{}:
		defer func() { <-h.reading }()
	case <-v.later.Done():
		return view, v.later.Err()
	}
	data, err := h.config.Slack.Download(v.later, upload.URL, sheet.MaxBytes+1)
	if errors.Is(err, bot.ErrNoAccess) {
		return view, request.Problems{{Text: "Slack sent its sign-in page instead of the file. Upload it again; if that does not help, ask IT to reinstall the app with the files:read scope."}}
	} else if err != nil {
		return view, err
	}
	options := roster.Options{Encoding: upload.Encoding, DepartmentID: upload.Department, GroupIDs: upload.Groups, Start: upload.Start, End: upload.End, Columns: upload.Columns}
	var rows *roster.File
	if upload.Deactivate {
		rows, upload.Draft, err = h.flow.PreviewDeactivations(v.later, by, bytes.NewReader(data), options)
	} else {
		rows, upload.Draft, err = h.flow.Preview(v.later, by, bytes.NewReader(data), options, upload.Replaces.ID)
	}
	if err != nil {
		return view, err
	}
	return upload.Preview(rows, notice, h.sendProblems(v, rows)), nil
}

// sendProblems sends a list that is too long for the preview, and says where it went.
func (h *Handlers) sendProblems(v *interaction, sheet *roster.File) string {
	if len(sheet.Problems) <= modals.ProblemsShown {
		return ""
	}
	var file bytes.Buffer
	err := roster.WriteProblems(&file, sheet.Problems)
	if err == nil {
		err = h.config.Slack.Upload(v.later, v.User, "", "problems.csv", "Every problem in the file that you uploaded.", file.Bytes())
	}
	if err != nil {
		h.config.Log.Warn("cannot send the list of problems", "user", v.User, "error", err)
		return "Slack would not take the whole list as a file, so correct these and upload it again to see the next."
	}
	return "The whole list is in your direct messages from Registrar."
}
