package modals

import (
	"fmt"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// endingsText says what has become of the deactivations at the end dates.
func endingsText(d request.Detail, to reader) string {
	e := d.Endings
	ahead := e.Waiting+e.InFlight() > 0
	switch {
	case e.Stuck() > 0 && d.Many():
		return "❌ " + plural.Of(e.Stuck(), "account") + " could not be deactivated after the end date. " + failureText(d.Ending.Failure, deactivateWording())
	case e.Stuck() > 0:
		return "❌ It could not be deactivated after its end date. " + failureText(d.Ending.Failure, deactivateWording())
	case ahead && d.Held != "" && d.State != request.Approved:
		return "⏸️ Deactivation is " + onHold(d, to)
	case ahead && d.Delayed && d.State != request.Approved:
		return "⏳ Waiting for iSpring, to deactivate."
	case d.Many() && e.Done > 0:
		return "📅 Deactivated " + plural.Of(e.Done, "account") + " after the end date."
	case d.Many() || d.Ending == nil:
		return ""
	case ahead:
		return "Ends after " + day(d.Ending.Dates.End) + "."
	case e.Done > 0 && d.State != request.Done:
		return outcome(d.Request, d.Ending)
	case d.Ending.SupersededBy != 0:
		return fmt.Sprintf("Request #%d has taken the place of its end date.", d.Ending.SupersededBy)
	case e.Skipped > 0:
		return "IT cancelled its deactivation."
	}
	return ""
}

// earlierEndText names the end date that a request for one account has put back by not being carried out.
func earlierEndText(d request.Detail) string {
	if d.Many() || !d.MayGiveBackEndings() || d.State == request.Approved || d.Draining || d.Tally.Applied() > 0 {
		return ""
	}
	if it := &d.Items[0]; it.Before != nil && it.Before.End != "" && d.Supersedes(it) {
		return "The earlier end date, " + day(it.Before.End) + ", was put back."
	}
	return ""
}
