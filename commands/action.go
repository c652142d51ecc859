package commands

import (
	"context"
	"io"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

// action says how people ask for one request.Action in Slack. Each action builds its own in a file of its name,
// such as deactivate.go. The handlers that all actions share look it up in Handlers.actions.
type action struct {
	// submitForm stores the request that the action's form asks for. Every action has one.
	submitForm func(*interaction, *modals.Form) error

	// command is the slash command that opens the form, and answerCommand handles it.
	// Both are unset if the form is reached some other way.
	command       string
	answerCommand func(*interaction, request.Action) error

	// file is nil if the action cannot be asked for with a file of many accounts.
	file *fileAction
}

// fileAction says how people ask for an action with a file. Its functions are in the order in which they run.
type fileAction struct {
	// open shows the modal that asks for the file.
	open func(*interaction) error
	// authorise returns the person with their rights, and an error if they may not ask for the action.
	authorise func(*interaction) (request.Actor, error)
	// preview reads the file and stores its rows as a draft. replaces is the ID of the request being edited, if any.
	preview func(ctx context.Context, by request.Actor, file io.Reader, o roster.Options, replaces string) (rows *roster.File, draft string, err error)
	// submit turns the draft into a request.
	submit func(ctx context.Context, by request.Actor, f workflow.Form, draft string) (*request.Request, error)
}

// actionTable has a row for each of request.Actions.
func (h *Handlers) actionTable() map[request.Action]action {
	return map[request.Action]action{
		request.Create:     h.createAction(),
		request.Deactivate: h.deactivateAction(),
		request.Reactivate: h.reactivateAction(),
		request.Change:     h.changeAction(),
	}
}

// errUnknownAction refuses a form that a newer version drew, which can happen during an upgrade.
var errUnknownAction = &request.Refusal{Text: "This version of Registrar does not know what this form asks for, so nothing was requested. Close it, and open it again."}

// submitForm hands a submitted form to the action that it asks for.
func (h *Handlers) submitForm(in *interaction) error {
	form := modals.ReadForm(in.View.Metadata, in.View.State, h.flow.Directory.Snapshot())
	asked, known := h.actions[form.AsksFor()]
	if !known {
		return errUnknownAction
	}
	return asked.submitForm(in, form)
}

// fileActionOf returns the functions that handle an upload's file.
func (h *Handlers) fileActionOf(upload *modals.Upload) *fileAction {
	return h.actions[upload.AsksFor()].file
}

// command hands a slash command to its action.
func (h *Handlers) command(in *interaction) error {
	name, found := h.actionOfCommand(in.Name)
	if !found {
		// A workspace may give /adduser any name. A test checks that every command in the manifest is in the table.
		name = request.Create
	}
	return h.actions[name].answerCommand(in, name)
}

// actionOfCommand finds the action that a slash command opens. It compares only the start of the command,
// because a workspace may add a suffix, as in /removeuser-test.
func (h *Handlers) actionOfCommand(command string) (_ request.Action, found bool) {
	for name, a := range h.actions {
		if a.command != "" && strings.HasPrefix(command, a.command) {
			return name, true
		}
	}
	return "", false
}
