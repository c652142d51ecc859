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
		return "Registrar cannot do that until IT mends its set-up, so trying again will not help. " + forIT(err)
	case errors.Is(err, bot.ErrLate):
		return "Slack allows three seconds for a form to open, and this time it took longer. Nothing was done. Please try again."
	}
	return "Registrar could not do that just now, because of a fault on its side. Try again in a moment, and tell IT if it keeps happening."
}

func forIT(fault error) string { return "Tell IT: " + fault.Error() + "." }

// orByDM sends text as a direct message if showing it in place has failed, as it does after a late
// click on Home or the shortcut, which have nowhere else to answer.
func (h *Handlers) orByDM(v *interaction, text string, failure error) error {
	closedTheModal := errors.Is(failure, bot.ErrGone)
	if failure == nil || closedTheModal || h.flood.admit(v.User, false, time.Now()) != nil {
		return failure
	}
	if _, _, err := h.config.Slack.Post(v.later, v.User, modals.Text(text)); err != nil {
		return errors.Join(failure, err)
	}
	return nil
}
