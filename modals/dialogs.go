package modals

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

func about(d request.Detail) blocks {
	return append(introduction(d).blocks(), aside(askedBy(d.Request)))
}

// Denial asks an approver for a reason.
func Denial(d request.Detail) slack.ModalViewRequest {
	return modal("Deny the request", "Deny", SubmitDenial, d.ID, append(about(d), reasonInput("", denialHint(d.Request))))
}

// UserIDs asks an approver for the userIds of accounts whose outcome is unknown.
func UserIDs(d request.Detail) slack.ModalViewRequest {
	body := blocks{say("*%s*\nFind the account in iSpring, and make sure that it is this person's new one. Its userId is the last part of its profile page's address.", number(d.Request))}
	for i := range d.Items {
		a, label := &d.Items[i], "userId"
		if d.SeveralRows() {
			label = fmt.Sprintf("userId of row %d", a.Row)
		}
		body = append(body, input(strconv.Itoa(a.Row), label, personOf(a), len(d.Items) > 1, textBox("", request.MaxValue)))
	}
	return modal("Enter userId", "Save", SubmitUserIDs, d.ID, body)
}

var userIDPattern = regexp.MustCompile(`^[0-9A-Za-z_-]{1,64}$`)

// ReadUserIDs returns the userIds that were entered, by row.
func ReadUserIDs(values slack.ViewState) (map[int]string, request.Problems) {
	s, userIDs := readState(values), map[int]string{}
	var problems request.Problems
	for name := range s {
		row, _ := strconv.Atoi(name)
		if id := request.Clean(s.text(name)); userIDPattern.MatchString(id) {
			userIDs[row] = id
		} else if id != "" {
			problems = append(problems, request.Problem{Input: name, Text: "This is not a userId. Paste the ID alone: letters, digits and hyphens."})
		}
	}
	if len(userIDs)+len(problems) == 0 {
		problems = request.Problems{{Text: "Enter at least one userId."}}
	}
	return userIDs, problems
}

// PasswordsPage is how many passwords a page holds.
const PasswordsPage = 20

// PasswordsFor is Passwords with the address at which people sign in, unless that is empty.
func PasswordsFor(signInURL string, d request.Detail, page paging.Page) slack.ModalViewRequest {
	body := blocks{say("%s. Only you can see this. Pass it on privately.", number(d.Request))}
	for i := range d.Items {
		// Each has all that its person needs, so that it can be copied whole.
		it := &d.Items[i]
		text := new(richText).line(bold(it.Name()))
		if signInURL != "" {
			text.line(words("Sign in at: "), code(signInURL))
		}
		if text.line(words("Login: "), code(it.Login)); it.Password == "" {
			text.line(words("The password is not shown, since this account now has an administrative role. IT can set a new one in iSpring."))
		} else {
			text.line(words("Password: "), code(it.Password))
		}
		body = append(body, text.blocks()...)
	}
	body = append(body, pager(ShowPassword, Target{ID: d.ID, Page: page.Number}, page.More)...)
	submit := "I have it"
	if d.SeveralRows() {
		submit = "I have them all"
	}
	note := "Pressing “" + submit + "” erases Registrar's copy. Otherwise it is erased on"
	if page.More {
		submit, note = "", "Registrar's copy is erased when you confirm on the last page, or on"
	}
	return modal("Password", submit, SubmitPasswords, Target{ID: d.ID, N: d.Tally.Applied()}.encode(), append(body, stamped(note, d.PasswordsUntil)))
}

// CheckingAccounts stands in for the passwords while iSpring is read.
func CheckingAccounts(externalID string) slack.ModalViewRequest {
	view := modal("Password", "", "", "", blocks{say("Checking with iSpring…"), aside("If this takes more than a minute, close it and try again.")})
	view.ExternalID = externalID
	return view
}

// RowsPage is how many rows of a batch a page holds.
const RowsPage = 20

// Rows is a page of a batch's accounts, with everything that will be sent for each.
func Rows(d request.Detail, page paging.Page) slack.ModalViewRequest {
	body := blocks{say("*%s*\nAccounts %d to %d of %d", number(d.Request), page.Offset()+1, page.Offset()+len(d.Items), d.Tally.Total())}
	for i := range d.Items {
		a := &d.Items[i]
		lead := fmt.Sprintf("Row %d: %s", a.Row, a.Name()) + dayAfter(", starts ", a.Dates.Start) + dayAfter(", ends ", a.Dates.End)
		if a.Administrative() {
			lead += " ⚠️ Administrative role"
		}
		if a.Own {
			lead += " ⚠️ The requester's own address"
		}
		if a.Outside {
			lead += " ⚠️ Outside address"
		}
		text := new(richText).line(bold(lead)).facts(abridged(named(d.FactsOf(a))))
		if d.State != request.Pending {
			text.line(words(outcome(d.Request, a)))
		}
		body = append(body, text.blocks()...)
	}
	return modal("Rows", "", "", "", append(body, pager(ShowRows, Target{ID: d.ID, Page: page.Number}, page.More)...))
}
