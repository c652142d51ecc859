package audit

import (
	"errors"
	"log/slog"

	"github.com/registrar/registrar/internal/request"
)

// RecordRefusal calls save if err is a *request.Refusal, and returns the error to answer the person with.
// If save fails, that is only logged, because the person must still learn why they were refused.
func RecordRefusal(err error, by request.Actor, action string, log *slog.Logger, save func(*request.Refusal) error) error {
	refusal, ok := errors.AsType[*request.Refusal](err)
	if !ok {
		return err
	}
	if err := save(refusal); err != nil {
		log.Error("cannot record a refused attempt", "action", action, "user", by.ID, "error", err)
	}
	return refusal
}
