package modals

import (
	"fmt"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// warning is something that an approver should notice before approving. lead is shown in bold, and rest follows
// it.
type warning struct{ lead, rest string }

func warningsOf(d request.Detail) (list []warning) {
	if d.SeveralRows() {
		list = fileWarnings(d.Summary)
	} else {
		list = accountWarnings(d)
	}
	list = append(list, holderWarnings(d)...)
	if d.RequesterLeft {
		list = append(list, requesterLeftWarning(d))
	}
	if short := d.SeatsShort(d.Seats); short > 0 {
		list = append(list, warning{"Not enough seats.", fmt.Sprintf(" %d of %d are in use, so this would pass the plan by %d.", d.Seats.Used, d.Seats.Plan, short)})
	}
	return list
}

// accountWarnings are the warnings about what a request for one account asks for.
func accountWarnings(d request.Detail) (list []warning) {
	s := d.Summary
	if s.Administrative > 0 {
		list = append(list, warning{"Administrative role.", effectOnRole(d)})
	}
	if s.Postponed > 0 {
		list = append(list, warning{"Later than its end date.", " This keeps the account active for longer."})
	}
	if s.Own > 0 {
		list = append(list, warning{lead: "The address is the requester's own."})
	}
	if s.Outside > 0 {
		list = append(list, warning{lead: "The address is outside the organisation's domains."})
	}
	return list
}

// effectOnRole says whether the account will have its administrative role afterwards.
func effectOnRole(d request.Detail) string {
	it := &d.Items[0]
	losesRole := it.Before != nil && !it.Role.Administrative()
	if losesRole || wordingOf(d.Action).endsAccess {
		return " This takes it away."
	}
	return " Whoever can sign in to this account holds it."
}

// fileWarnings are the same warnings as accountWarnings, each with the number of rows that it applies to.
func fileWarnings(s request.Summary) (list []warning) {
	warn := func(rows int, lead, link string) {
		if rows > 0 {
			list = append(list, warning{lead, link + plural.Of(rows, "row") + "."})
		}
	}
	warn(s.Administrative, "Administrative role", " in ")
	warn(s.Postponed, "Later than the present end date", " in ")
	warn(s.Own, "The requester's own address", " is in ")
	warn(s.Outside, "An address outside the organisation's domains", " is in ")
	return list
}

// warnings draws a line for each warning. It is empty once Approve or Retry can no longer carry the request out.
func warnings(d request.Detail) *richText {
	text := new(richText)
	if d.State.Open() {
		for _, w := range warningsOf(d) {
			text.line(words("⚠️ "), bold(w.lead), words(w.rest))
		}
	}
	return text
}
