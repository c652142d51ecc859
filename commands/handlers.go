// Package commands says what each slash command, form submission and button does. Package bot delivers an event to
// Handlers.Handle, which picks a handler for it. The handler reads the input with package modals, looks up the
// person's rights in Slack, calls the workflow, and answers with a view or a message from modals.
//
// A handler that returns an error has not answered: Handle turns the error into words for the person. The messages
// that follow a change, such as the approvers' card, are sent by the workflow's jobs and not from here. What
// differs from one action to another is in the table in action.go. The package knows nothing of SQL or XML.
package commands

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"golang.org/x/time/rate"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/modals"
)

// answerTime is the part of Slack's three seconds that is reserved for telling the person that a handler ran out
// of time.
const answerTime = 500 * time.Millisecond

// Config is what New needs to build the handlers.
type Config struct {
	Workflow *workflow.Workflow
	Review   *review.Review
	Slack    *bot.Client
	// Approvers and Requesters are user and user-group IDs. With no Requesters, every full member may ask.
	Approvers, Requesters []string
	// SignInURL is where people sign in to iSpring, if that is known.
	SignInURL string
	// AuditChannel is the ID of the channel whose members may read every request's history and the access review.
	AuditChannel string
	Log          *slog.Logger
}

// Handlers answers what people do in Slack. A process has one: pass its Handle method to bot.Client.Listen, and
// call Run beside that to keep its caches current. It is safe for concurrent use. It holds only caches and
// limits, so any replica can answer any event.
type Handlers struct {
	config  Config
	flow    *workflow.Workflow
	actions map[request.Action]action

	limits                rateLimits
	homeTabs              homeTabs
	approvers, requesters *peopleSetting
	// fileSlots is a semaphore that limits how many uploads and exports are held in memory at once.
	fileSlots chan struct{}
}

// New returns the handlers for a bot. The caller must also call Run.
func New(config Config) *Handlers {
	h := &Handlers{
		config:     config,
		flow:       config.Workflow,
		homeTabs:   homeTabs{pace: rate.NewLimiter(1, 10)},
		approvers:  approversOf(config),
		requesters: requestersOf(config),
		fileSlots:  make(chan struct{}, 2),
	}
	h.actions = h.actionTable()
	return h
}

// interaction is one event that is being answered: a slash command, a press, a submission or a keystroke.
// Slack must get its acknowledgement within three seconds, so an interaction has two contexts.
type interaction struct {
	*bot.Event
	// ctx is for the work that comes before the acknowledgement. It ends shortly before Slack stops waiting.
	ctx context.Context
	// longCtx is not bound by the three seconds. It is for sending the answer, and for any work after that.
	longCtx context.Context
	// target is the request, row or page that the button or the dialog is about.
	target modals.Target
}

// handler answers one kind of interaction. If it returns an error, Handle tells the person.
type handler func(*interaction) error

// Handle answers one event. Whatever goes wrong, the person is told, and a form keeps what they typed.
func (h *Handlers) Handle(ctx context.Context, e *bot.Event) {
	if e.Kind == bot.MemberChanged {
		// Slack sends this by itself, so there is nobody to answer and no rate limit to apply.
		h.memberChanged(ctx, e.User)
		return
	}
	beforeAck, cancel := context.WithDeadline(ctx, e.Deadline.Add(-answerTime))
	defer cancel()
	in := &interaction{Event: e, ctx: beforeAck, longCtx: ctx, target: modals.ReadTarget(e.Text)}
	if e.Kind == bot.Submission {
		in.target = modals.ReadTarget(e.View.Metadata)
	}
	err := h.limits.admit(e.User, e.Kind == bot.Suggestion, time.Now())
	if err == nil {
		defer h.redrawHomeAfterPress(in)
		err = h.dispatch(in)
	}
	if err == nil {
		return
	}
	if err := h.explain(in, err); err != nil {
		h.config.Log.Warn("cannot answer", "kind", e.Kind, "name", e.Name, "user", e.User, "error", err)
	}
}

// dispatch runs the interaction's handler. A panic becomes an error, so that one event cannot stop the bot.
func (h *Handlers) dispatch(in *interaction) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v\n%s", p, debug.Stack())
		}
	}()
	switch in.Kind {
	case bot.Command:
		return h.command(in)
	case bot.Suggestion:
		return h.suggest(in)
	case bot.HomeOpened:
		return h.openHome(in)
	}
	if handle := h.route(modals.ActionOf(in.Name)); handle != nil {
		return handle(in)
	}
	return nil
}

// route returns the handler of a button, picker, shortcut or modal. It returns nil for one that needs no answer.
// Each group of screens lists its own handlers, in its own file.
func (h *Handlers) route(id modals.Action) handler {
	groups := []func(modals.Action) handler{
		h.routeForm,
		h.routeDecision,
		h.routeFile,
		h.routeSync,
		h.routeStatus,
		h.routePresets,
		h.routeReview,
		h.routeRestore,
	}
	for _, routeGroup := range groups {
		if handle := routeGroup(id); handle != nil {
			return handle
		}
	}
	return nil
}

// explain tells the person, in private, why what they asked for has not happened. Where it says so depends on what
// they did: in a reply, beside a form's inputs, or in a modal of its own.
func (h *Handlers) explain(in *interaction, err error) error {
	if sent, ok := errors.AsType[*workflow.AlreadySent](err); ok {
		return in.Show(in.longCtx, modals.Notice(fmt.Sprintf("This form has already been sent, as request #%d. Nothing was asked for twice. To change it, press Edit on its message.", sent.Number)))
	}
	problems := h.problemsOf(in, err)
	text := problems.Error()
	switch {
	case in.Kind == bot.Suggestion:
		return in.AckOptions(nil)
	case in.Kind == bot.HomeOpened:
		return nil
	case in.CanReply():
		replyErr := in.Reply(in.longCtx, modals.Text(text))
		return h.fallBackToDM(in, text, replyErr)
	}
	byBlock, _ := modals.Errors(in.View.State, problems)
	if in.Kind == bot.Submission && len(byBlock) > 0 {
		return in.AckErrors(byBlock)
	}
	showErr := in.Interject(in.longCtx, modals.Notice(text))
	return h.fallBackToDM(in, text, showErr)
}

// problemsOf puts an error in words for the person. An error that is neither a refusal nor bad input is the bot's
// own fault, so it is also logged.
func (h *Handlers) problemsOf(in *interaction, err error) request.Problems {
	if refusal, ok := errors.AsType[*request.Refusal](err); ok {
		return request.Problems{{Text: refusal.Text}}
	}
	if problems, ok := errors.AsType[request.Problems](err); ok {
		return problems
	}
	h.config.Log.Error("an interaction failed", "kind", in.Kind, "name", in.Name, "user", in.User, "error", err)
	return request.Problems{{Text: faultText(err)}}
}
