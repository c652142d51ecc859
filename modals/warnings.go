package modals

import (
	"fmt"
	"strconv"

	"github.com/slack-go/slack"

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
	list = append(list, doubtWarnings(d.Summary.Doubts, d.SeveralRows())...)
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
			w.addTo(text)
		}
	}
	return text
}

// doubtWarnings warns of namesakes, and of addresses of people who have left Slack. For a file it names the rows.
func doubtWarnings(doubts request.Doubts, severalRows bool) (list []warning) {
	warn := func(rows request.Rows, lead, advice string) {
		switch {
		case rows.Count == 0:
		case severalRows:
			list = append(list, warning{lead, " See " + rowNumbers(rows) + "."})
		default:
			list = append(list, warning{lead, advice})
		}
	}
	warn(doubts.Namesakes, "An active account in the same department has this name.", " Make sure that this is another person.")
	warn(doubts.LeftSlack, "The holder of this address has left Slack.", " Make sure that they still work here.")
	return list
}

// rowNumbers names rows, as in "rows 2, 5 and 9".
func rowNumbers(rows request.Rows) string {
	var names []string
	for _, row := range rows.First {
		names = append(names, strconv.Itoa(row))
	}
	if rows.Count == 1 {
		return "row " + names[0]
	}
	if more := rows.Count - len(rows.First); more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	return "rows " + request.JoinWithAnd(names)
}

// addTo draws a warning as a line of text.
func (w warning) addTo(text *richText) { text.line(words("⚠️ "), bold(w.lead), words(w.rest)) }

// doubtLines draws the doubts about one account.
func doubtLines(doubts request.Doubts) *richText {
	text := new(richText)
	for _, w := range doubtWarnings(doubts, false) {
		w.addTo(text)
	}
	return text
}

// DoubtsAfterSending tells a requester, in private, of doubts that their form had no chance to show.
func DoubtsAfterSending(r *request.Request) slack.Msg {
	lead := fmt.Sprintf("Request #%d has been sent, and IT is shown this warning too. If it is a mistake, press Edit or Cancel on the request.", r.Number)
	return message(lead, append(doubtLines(r.Summary.Doubts).blocks(), quote(lead)))
}
