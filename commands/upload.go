package commands

import (
	"bytes"
	"context"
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

// openUpload shows the modal that asks for a file, which is the first of three steps. submitUpload then shows a
// preview of the file's rows, and submitPreview stores the request.
func (h *Handlers) openUpload(in *interaction) error {
	return h.askForFile(in, uploadOf(in))
}

// uploadOf returns the upload that is under way if the button was pressed in a modal, and otherwise a new one.
func uploadOf(in *interaction) *modals.Upload {
	if in.View.Type == slack.VTModal {
		return modals.ReadUpload(in.View.Metadata, in.View.State)
	}
	return &modals.Upload{Origin: modals.Origin{Channel: in.Channel}}
}

func (h *Handlers) askForFile(in *interaction, upload *modals.Upload) error {
	if _, err := h.stepsOf(upload).authorise(in); err != nil {
		return err
	}
	return in.Show(in.longCtx, upload.View(h.flow.Directory.Snapshot(), h.approverNotice()))
}

// sendTemplate sends the person an empty CSV file with the right headers. If Slack refuses the file, the modal
// shows the headers instead.
func (h *Handlers) sendTemplate(in *interaction) error {
	in.Ack()
	dir := h.flow.Directory.Snapshot()
	presets, err := h.flow.OfferedPresets(in.longCtx)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := roster.WriteTemplate(&file, dir, presets); err != nil {
		return err
	}
	notice := "The template is in your direct messages from Registrar."
	comment := "Fill in one row a person, then upload this with /adduser bulk."
	if err := h.config.Slack.Upload(in.longCtx, in.User, "", "new-accounts.csv", comment, file.Bytes()); err != nil {
		h.config.Log.Warn("cannot send the template", "user", in.User, "error", err)
		notice = "Slack would not take the template as a file. These are its headers:\n" + strings.TrimPrefix(file.String(), "\uFEFF")
	}
	return in.Show(in.longCtx, modals.ReadUpload(in.View.Metadata, in.View.State).View(dir, notice))
}

// submitUpload previews the file that was chosen. It also handles the preview's Encoding list, which reads the file again.
func (h *Handlers) submitUpload(in *interaction) error {
	upload := modals.ReadUpload(in.View.Metadata, in.View.State)
	if in.Kind == bot.Action {
		upload.Encoding = in.Text
	}
	if upload.Size > sheet.MaxBytes {
		return request.Problems{{Text: "The file is larger than 10 MB. Split it, or save just the sheet of people as CSV."}}
	}
	return h.preview(in, upload, "")
}

// correctColumn previews the file again once both a column and how to read it are chosen.
func (h *Handlers) correctColumn(in *interaction) error {
	upload := modals.ReadUpload(in.View.Metadata, in.View.State)
	corrected, err := upload.Correct(in.View.State)
	if !corrected {
		return err
	}
	return h.preview(in, upload, "")
}

// answerAboutFile handles the preview's answers and its Department picker, and previews the file again.
func (h *Handlers) answerAboutFile(in *interaction) error {
	upload := modals.ReadUpload(in.View.Metadata, in.View.State)
	switch modals.ActionOf(in.Name) {
	case modals.AskAboutFileAgain:
		upload.AskAgain()
	case modals.PickFileDepartment:
		upload.Department = in.Text
	default:
		if err := upload.Answer(in.Text); err != nil {
			return err
		}
	}
	return h.preview(in, upload, "")
}

// submitPreview stores a request for the rows that the preview showed. If they are out of date, it requests
// nothing and previews the file again.
func (h *Handlers) submitPreview(in *interaction) error {
	upload := modals.ReadUpload(in.View.Metadata, in.View.State)
	file := h.fileActionOf(upload)
	by, err := file.authorise(in)
	if err != nil {
		return err
	}
	_, err = file.submit(in.ctx, by, formOf(in, upload.Origin), upload.Draft)
	if !errors.Is(err, workflow.ErrStaleDraft) {
		return err
	}
	if upload.URL == "" {
		// The rows came from openDeactivation, so there is no file to read again.
		return request.Problems{{Text: "Nothing was requested, because this list is out of date. Close it, and open it again."}}
	}
	return h.preview(in, upload, "⚠️ Nothing was requested, because the preview was out of date. Check this one, and request again.")
}

// preview shows how the file was read, under notice if there is one. Reading can take longer than Slack waits
// for an answer, so a placeholder is shown first and replaced afterwards.
func (h *Handlers) preview(in *interaction, upload *modals.Upload, notice string) error {
	by, err := h.stepsOf(upload).authorise(in)
	if err != nil {
		return err
	}
	placeholder := rand.Text()
	if err := in.Show(in.longCtx, upload.Reading(placeholder)); err != nil {
		return err
	}
	view, err := h.readFile(in, by, upload, notice)
	if err != nil {
		view = h.askForFileAgain(in, upload, err)
	}
	err = in.Replace(in.longCtx, placeholder, view)
	closedTheModal := errors.Is(err, bot.ErrGone)
	if err != nil && !closedTheModal {
		h.config.Log.Warn("cannot show a preview", "user", in.User, "error", err)
	}
	return nil
}

// askForFileAgain draws the first step again, with the reason why the file could not be read.
func (h *Handlers) askForFileAgain(in *interaction, upload *modals.Upload, err error) slack.ModalViewRequest {
	reason := err.Error()
	_, badFile := errors.AsType[request.Problems](err)
	_, badChoice := errors.AsType[roster.ChoiceError](err)
	if !badFile && !badChoice {
		h.config.Log.Error("cannot preview a file", "user", in.User, "error", err)
		reason = "it could not be read, because of a fault on Registrar's side or Slack's. Try again in a moment"
	}
	return upload.View(h.flow.Directory.Snapshot(), fmt.Sprintf("⚠️ %s: %s", upload.Name, reason))
}

// readFile downloads the file, and draws its preview or its questions. It uses and saves the person's answers.
func (h *Handlers) readFile(in *interaction, by request.Actor, upload *modals.Upload, notice string) (view slack.ModalViewRequest, err error) {
	release, err := h.takeFileSlot(in.longCtx)
	if err != nil {
		return view, err
	}
	defer release()

	data, err := h.config.Slack.Download(in.longCtx, upload.URL, sheet.MaxBytes+1)
	if errors.Is(err, bot.ErrNoAccess) {
		return view, request.Problems{{Text: "Slack sent its sign-in page instead of the file. Upload it again; if that does not help, ask IT to reinstall the app with the files:read scope."}}
	}
	if err != nil {
		return view, err
	}
	answers := h.flow.AnswersOf(by)
	options := roster.Options{
		Encoding:     upload.Encoding,
		DepartmentID: upload.Department,
		GroupIDs:     upload.Groups,
		Start:        upload.Start,
		End:          upload.End,
		Columns:      upload.Columns,
		DateOrder:    upload.DateOrder,
	}
	if !upload.AsksAgain {
		options.Recall = func(layout string) roster.Memory { return answers.Recall(in.longCtx, layout) }
	}
	rows, view, err := h.stepsOf(upload).preview(in, by, upload, data, options, notice)
	if err != nil {
		return view, err
	}
	if len(rows.Questions) > 0 {
		view = upload.Questions(rows, notice)
	}
	return view, answers.Save(in.longCtx, rows)
}

// uploadSteps are the steps that differ from one kind of upload to another.
type uploadSteps struct {
	// authorise returns the person with their rights, and an error if they may not send such a file.
	authorise func(*interaction) (request.Actor, error)
	// preview reads the file's content, and draws what would be requested. Its view is not used if the
	// file has questions.
	preview func(in *interaction, by request.Actor, upload *modals.Upload, content []byte, o roster.Options, notice string) (*roster.File, slack.ModalViewRequest, error)
}

func (h *Handlers) stepsOf(upload *modals.Upload) uploadSteps {
	if upload.Sync {
		return h.syncSteps()
	}
	return uploadSteps{authorise: h.fileActionOf(upload).authorise, preview: h.previewRows}
}

// previewRows stores the rows of a file for one action as upload.Draft, and draws their preview.
func (h *Handlers) previewRows(in *interaction, by request.Actor, upload *modals.Upload, content []byte, o roster.Options, notice string) (*roster.File, slack.ModalViewRequest, error) {
	rows, draft, err := h.fileActionOf(upload).preview(in.longCtx, by, bytes.NewReader(content), o, upload.Replaces.ID)
	upload.Draft = draft
	if err != nil || len(rows.Questions) > 0 {
		return rows, slack.ModalViewRequest{}, err
	}
	whereTheRestAre := h.sendProblems(in, rows)
	return rows, upload.Preview(rows, notice, whereTheRestAre), nil
}

// takeFileSlot waits until one more file may be held in memory. The caller calls release when it is done with the file.
func (h *Handlers) takeFileSlot(ctx context.Context) (release func(), err error) {
	select {
	case h.fileSlots <- struct{}{}:
		return func() { <-h.fileSlots }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// sendProblems sends the file's problems by direct message if the preview cannot list them all. It returns the
// sentence that tells the person where to find them, or "" if they all fit.
func (h *Handlers) sendProblems(in *interaction, rows *roster.File) string {
	if len(rows.Problems) <= modals.ProblemsShown {
		return ""
	}
	var file bytes.Buffer
	err := roster.WriteProblems(&file, rows.Problems)
	if err == nil {
		err = h.config.Slack.Upload(in.longCtx, in.User, "", "problems.csv", "Every problem in the file that you uploaded.", file.Bytes())
	}
	if err != nil {
		h.config.Log.Warn("cannot send the list of problems", "user", in.User, "error", err)
		return "Slack would not take the whole list as a file, so correct these and upload it again to see the next."
	}
	return "The whole list is in your direct messages from Registrar."
}

// routeFile is the part of route for uploading and previewing a file.
func (h *Handlers) routeFile(id modals.Action) handler {
	switch id {
	case modals.OpenDeactivations:
		return h.openDeactivationUpload
	case modals.OpenUpload, modals.OtherFile:
		return h.openUpload
	case modals.SendTemplate:
		return h.sendTemplate
	case modals.SubmitUpload, modals.PickEncoding:
		return h.submitUpload
	case modals.PickColumn, modals.PickReadAs:
		return h.correctColumn
	case modals.AnswerAboutFile, modals.AskAboutFileAgain, modals.PickFileDepartment:
		return h.answerAboutFile
	case modals.SubmitBatch:
		return h.submitPreview
	}
	return nil
}
