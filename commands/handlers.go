// Package commands says what each slash command, submission and button does: parse, act, answer.
// It knows nothing of SQL or XML.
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

// answerTime is kept back from Slack's three seconds, to say that something took too long.
const answerTime = 500 * time.Millisecond

// Config is New's argument.
type Config struct {
	Workflow *workflow.Workflow
	Review   *review.Review
	Slack    *bot.Client
	// Approvers and Requesters are user and user-group IDs. With no Requesters, every full member may ask.
	Approvers, Requesters []string
	// SignInURL is where people sign in to iSpring, if that is known.
	SignInURL    string
	AuditChannel string
	Log          *slog.Logger
}

// Handlers answers what people do in Slack.
type Handlers struct {
	config                Config
	flow                  *workflow.Workflow
	flood                 floodGate
	homes                 homes
	approvers, requesters *people
	// reading bounds the uploads and exports that are held in memory at once.
	reading chan struct{}
}

// New returns handlers for bot.Client.Listen. Run them too.
func New(config Config) *Handlers {
	h := &Handlers{config: config, flow: config.Workflow, homes: homes{pace: rate.NewLimiter(1, 10)}, reading: make(chan struct{}, 2)}
	h.approvers, h.requesters = peopleOf(config)
	return h
}

// interaction is one Event being answered.
type interaction struct {
	*bot.Event
	// ctx ends in time to acknowledge; later is for whatever follows the ack.
	ctx, later context.Context
	target     modals.Target
}

// Handle answers one event. Whatever goes wrong, the person is told, and a form keeps what they typed.
func (h *Handlers) Handle(ctx context.Context, e *bot.Event) {
	if e.Kind == bot.MemberChanged {
		// Nobody did this, so nobody is answered and the flood gate does not count it.
		h.memberChanged(ctx, e.User)
		return
	}
	inTime, cancel := context.WithDeadline(ctx, e.Deadline.Add(-answerTime))
	defer cancel()
	v := &interaction{Event: e, ctx: inTime, later: ctx, target: modals.ReadTarget(e.Text)}
	if e.Kind == bot.Submission {
		v.target = modals.ReadTarget(e.View.Metadata)
	}
	err := h.flood.admit(e.User, e.Kind == bot.Suggestion, time.Now())
	if err == nil {
		defer h.afterAction(v)
		err = h.guarded(v)
	}
	if err == nil {
		return
	}
	if err := h.explain(v, err); err != nil {
		h.config.Log.Warn("cannot answer", "kind", e.Kind, "name", e.Name, "user", e.User, "error", err)
	}
}

func (h *Handlers) guarded(v *interaction) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v\n%s", p, debug.Stack())
		}
	}()
	switch v.Kind {
	case bot.Command:
		return h.command(v)
	case bot.Suggestion:
		return h.suggest(v)
	case bot.HomeOpened:
		return h.openHome(v)
	}
	if handle := h.route(modals.ActionOf(v.Name)); handle != nil {
		return handle(v)
	}
	return nil
}

func (h *Handlers) route(action modals.Action) func(*interaction) error {
	switch action {
	case modals.OpenForm:
		return func(v *interaction) error { return h.openForm(v, modals.NewForm("")) }
	case modals.MoreOptions, modals.PickRole, modals.PickSameAs, modals.NotTheReturner:
		return h.changeForm
	case modals.OpenDeactivation:
		return h.openAccountForm(request.Deactivate)
	case modals.OpenChange:
		return h.openAccountForm(request.Change)
	case modals.OpenDeactivations:
		return h.openDeactivationUpload
	case modals.PickAccount, modals.PickPerson:
		return h.pickAccount
	case modals.SubmitAccount:
		return h.submitAccount
	case modals.Edit:
		return h.edit
	case modals.Approve:
		return h.approve
	case modals.Retry:
		return h.click(h.flow.Retry)
	case modals.Cancel:
		return h.click(h.flow.Cancel)
	case modals.DeactivateNow:
		return h.deactivateNow
	case modals.Deny:
		return h.dialog(h.flow.MayDeny, modals.Denial)
	case modals.SubmitDenial:
		return h.submitDenial
	case modals.EnterUserID:
		return h.dialog(h.flow.MayClaim, modals.UserIDs)
	case modals.SubmitUserIDs:
		return h.submitUserIDs
	case modals.Extend:
		return h.openExtension
	case modals.SubmitExtension:
		return h.submitExtension
	case modals.ShowPassword:
		return h.showPasswords
	case modals.SubmitPasswords:
		return h.submitPasswords
	case modals.ShowRows:
		return h.paged(h.flow.Rows, modals.Rows, modals.RowsPage)
	case modals.ShowHistory:
		return h.showHistory
	case modals.ShowStory:
		return h.showStory
	case modals.TurnHome:
		return h.openHome
	case modals.OpenUpload, modals.OtherFile:
		return h.openUpload
	case modals.SendTemplate:
		return h.sendTemplate
	case modals.SubmitUpload, modals.PickEncoding:
		return h.submitUpload
	case modals.PickColumn, modals.PickReadAs:
		return h.correctColumn
	case modals.SubmitBatch:
		return h.submitBatch
	case modals.OpenReview:
		return h.openReview
	case modals.ShowReviewList:
		return h.showReviewList
	case modals.KeepInReview:
		return h.keepInReview
	case modals.DeactivateInReview:
		return h.deactivateInReview
	case modals.SignOffReview:
		return h.signOffReview
	case modals.ExportReview:
		return h.exportReview
	}
	return nil
}

// explain tells the person, in private, why what they did has not happened.
func (h *Handlers) explain(v *interaction, err error) error {
	if sent, ok := errors.AsType[*workflow.AlreadySent](err); ok {
		return v.Show(v.later, modals.Notice(fmt.Sprintf("This form has already been sent, as request #%d. Nothing was asked for twice. To change it, press Edit on its message.", sent.Number)))
	}
	problems := h.problemsOf(v, err)
	switch {
	case v.Kind == bot.Suggestion:
		return v.AckOptions(nil)
	case v.Kind == bot.HomeOpened:
		return nil
	case v.CanReply():
		return h.orByDM(v, problems.Error(), v.Reply(v.later, modals.Text(problems.Error())))
	}
	if byBlock, _ := modals.Errors(v.View.State, problems); v.Kind == bot.Submission && len(byBlock) > 0 {
		return v.AckErrors(byBlock)
	}
	return h.orByDM(v, problems.Error(), v.Interject(v.later, modals.Notice(problems.Error())))
}

// problemsOf puts an error in words for the person. One that is no fault of theirs is logged.
func (h *Handlers) problemsOf(v *interaction, err error) request.Problems {
	if refusal, ok := errors.AsType[*request.Refusal](err); ok {
		return request.Problems{{Text: refusal.Text}}
	}
	if problems, ok := errors.AsType[request.Problems](err); ok {
		return problems
	}
	h.config.Log.Error("an interaction failed", "kind", v.Kind, "name", v.Name, "user", v.User, "error", err)
	return request.Problems{{Text: faultText(err)}}
}
