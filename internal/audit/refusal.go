package audit

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// refusalSaveTime limits the wait for the database, since the person has yet to be answered.
const refusalSaveTime = 2 * time.Second

// RecordRefusal calls save if err is a *request.Refusal, and returns the error to answer the person with.
// If save fails, that is only logged, because the person must still learn why they were refused.
func RecordRefusal(ctx context.Context, err error, by request.Actor, action string, log *slog.Logger, save func(context.Context, *request.Refusal) error) error {
	refusal, ok := errors.AsType[*request.Refusal](err)
	if !ok {
		return err
	}
	// A slow Slack may have used up the caller's time before the rules said no. The attempt belongs in the trail all the same.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), refusalSaveTime)
	defer cancel()
	if err := save(ctx, refusal); err != nil {
		log.Error("cannot record a refused attempt", "action", action, "user", by.ID, "error", err)
	}
	return refusal
}
