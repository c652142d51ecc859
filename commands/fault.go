package commands

import (
	"errors"
	"time"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/modals"
)

// faultText tells a person of a failure that was not theirs, and whether trying again can help.
func faultText(err error) string {
	switch {
	case errors.Is(err, bot.ErrSetup):
		return "Registrar cannot do that until IT mends its set-up, so trying again will not help. " + tellIT(err)
	case errors.Is(err, bot.ErrLate):
		return "Slack allows three seconds for a form to open, and this time it took longer. Nothing was done. Please try again."
	}
	return "Registrar could not do that just now, because of a fault on its side. Try again in a moment, and tell IT if it keeps happening."
}

// tellIT is the sentence that asks a person to pass a fault on to IT.
func tellIT(fault error) string { return "Tell IT: " + fault.Error() + "." }

// fallBackToDM sends text as a direct message if the attempt to show it in place failed with showErr. That happens
// when a press on Home or the shortcut is answered too late to open a modal, since neither has a channel to reply in.
func (h *Handlers) fallBackToDM(in *interaction, text string, showErr error) error {
	closedTheModal := errors.Is(showErr, bot.ErrGone)
	if showErr == nil || closedTheModal {
		return showErr
	}
	// The message counts as an action, so that someone who is over the limit does not get one for every press.
	if overLimit := h.limits.admit(in.User, false, time.Now()); overLimit != nil {
		return showErr
	}
	if _, _, err := h.config.Slack.Post(in.longCtx, in.User, modals.Text(text)); err != nil {
		return errors.Join(showErr, err)
	}
	return nil
}
