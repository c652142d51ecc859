package workflow

import (
	"context"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// MayAskRequester returns a request to someone who decides it, and is about to type a question for its requester.
func (w *Workflow) MayAskRequester(ctx context.Context, id string, by request.Actor) (request.Detail, error) {
	by, err := w.inRouteOf(ctx, id, by)
	if err != nil {
		return request.Detail{}, err
	}
	return w.allowed(ctx, id, by, "Ask", (*request.Request).CheckAsk)
}

// AskRequester records the question of an approver, or of a member of the request's route.
func (w *Workflow) AskRequester(ctx context.Context, id string, by request.Actor, question string) error {
	by, err := w.inRouteOf(ctx, id, by)
	if err != nil {
		return err
	}
	return w.act(ctx, id, by, "Ask", func(_ *store.Tx, r *request.Request, now time.Time) error {
		return r.Ask(by, question, w.Policy, now)
	})
}

// MayAnswer returns a request to its requester, if the question with this number is open.
func (w *Workflow) MayAnswer(ctx context.Context, id string, number int, by request.Actor) (request.Detail, error) {
	return w.allowed(ctx, id, by, "Answer", func(r *request.Request, by request.Actor) error {
		return r.CheckAnswer(by, number)
	})
}

// Answer records the requester's answer to the question with this number.
func (w *Workflow) Answer(ctx context.Context, id string, number int, by request.Actor, answer string) error {
	return w.act(ctx, id, by, "Answer", func(_ *store.Tx, r *request.Request, now time.Time) error {
		return r.Answer(by, number, answer, w.Policy, now)
	})
}
