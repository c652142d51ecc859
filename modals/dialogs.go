package modals

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

// dialogIntro says which request a dialog is about.
func dialogIntro(d request.Detail) blocks {
	return append(introduction(d).blocks(), small(markup(askedByMention(d.Request))))
}

// Denial is the dialog that asks an approver why they deny a request.
func Denial(d request.Detail) slack.ModalViewRequest {
	return modal("Deny the request", "Deny", SubmitDenial, d.ID, append(dialogIntro(d), reasonInput("", denialHint(d.Request))))
}

// UserIDs is the dialog in which an approver enters the userIds of d's items, when the bot cannot tell whether
// iSpring created their accounts.
func UserIDs(d request.Detail) slack.ModalViewRequest {
	body := blocks{say("*%s*\nFind the account in iSpring, and make sure that it is this person's new one. Its userId is the last part of its profile page's address.", number(d.Request))}
	for i := range d.Items {
		it := &d.Items[i]
		label := "userId"
		if d.SeveralRows() {
			label = fmt.Sprintf("userId of row %d", it.Row)
		}
		isOptional := len(d.Items) > 1
		body = append(body, input(strconv.Itoa(it.Row), label, personOf(it), isOptional, textBox(it.Attempt.Offered, request.MaxValue)))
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
		id := request.Clean(s.text(name))
		if userIDPattern.MatchString(id) {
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

// PasswordsFor shows a page of the passwords that the bot generated, each with signInURL unless that is empty.
// Submitting the modal erases them, so only the last page has a submit button.
func PasswordsFor(signInURL string, d request.Detail, page paging.Page) slack.ModalViewRequest {
	body := blocks{say("%s. Only you can see this. Pass it on privately.", number(d.Request))}
	for i := range d.Items {
		// Each block has all that one person needs to sign in, so that it can be copied whole.
		it := &d.Items[i]
		text := new(richText).line(bold(it.Name()))
		if signInURL != "" {
			text.line(words("Sign in at: "), code(signInURL))
		}
		text.line(words("Login: "), code(it.Login))
		if it.Password == "" {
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
	body = append(body, stamped(note, d.PasswordsUntil))
	target := Target{ID: d.ID, N: d.Tally.Applied()}
	return modal("Password", submit, SubmitPasswords, target.encode(), body)
}

// CheckingAccounts is the placeholder that is shown while iSpring is read, before the passwords. The caller
// replaces it by its externalID.
func CheckingAccounts(externalID string) slack.ModalViewRequest {
	view := modal("Password", "", "", "", blocks{say("Checking with iSpring…"), aside("If this takes more than a minute, close it and try again.")})
	view.ExternalID = externalID
	return view
}

// RowsPage is how many rows of a file a page holds.
const RowsPage = 20

// Rows shows a page of a file's rows, each with the values that are sent to iSpring and, after approval, its
// outcome.
func Rows(d request.Detail, page paging.Page) slack.ModalViewRequest {
	body := blocks{say("*%s*\nAccounts %d to %d of %d", number(d.Request), page.Offset()+1, page.Offset()+len(d.Items), d.Tally.Total())}
	for i := range d.Items {
		it := &d.Items[i]
		lead := fmt.Sprintf("Row %d: %s", it.Row, it.Name()) + dayAfter(", starts ", it.Dates.Start) + dayAfter(", ends ", it.Dates.End)
		if it.Administrative() {
			lead += " ⚠️ Administrative role"
		}
		if it.Own {
			lead += " ⚠️ The requester's own address"
		}
		if it.Outside {
			lead += " ⚠️ Outside address"
		}
		text := new(richText).line(bold(lead)).facts(withoutObvious(forDisplay(d.FactsOf(it))))
		if d.State != request.Pending {
			text.line(words(outcome(d.Request, it)))
		}
		body = append(body, text.blocks()...)
	}
	return modal("Rows", "", "", "", append(body, pager(ShowRows, Target{ID: d.ID, Page: page.Number}, page.More)...))
}
