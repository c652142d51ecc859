package modals

import (
	"fmt"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// wording is all that the screens need to know about one request.Action: its words and its forms. Each action
// builds its own in a file of its name, such as deactivate.go. The rest of the package looks it up with wordingOf,
// and never compares actions. A field is required unless its comment says that it is optional.
type wording struct {
	// asked names what is asked for, as in "deactivation".
	asked string
	// askedOfSeveral is the same for several accounts. It has a %d for their number.
	askedOfSeveral string
	// askedOfOne is optional. It gives more exact words than asked for one item, or "" if it has none.
	askedOfOne func(*request.Item) string
	// icon starts a request's title, so that one action's cards can be told from another's at a glance.
	icon string
	// approve is the text of the button that approves one account. Its first word is "Approve".
	approve string
	// endLabel is optional. It replaces "End date" as the name of an item's end date.
	endLabel string
	// endsAccess is set if nobody can sign in to the account afterwards.
	endsAccess bool
	// past says what becomes of an account, as in "3 created".
	past string
	// doing is the first word of "Creating the account…".
	doing string
	// when completes "The account will be created …" for an item that waits for its date.
	// It is optional if the action never waits.
	when func(request.Dates) string
	// done is the sentence which says that an item has been carried out. The account's userId is shown after it.
	done func(*request.Item) string
	// afterwards are the lines of a result which say what happens now that the request has been carried out.
	afterwards func(d request.Detail, signInURL string) []spans
	// facts lists what an approval covers beyond Request.FactsOf, such as the dates.
	facts func(*request.Item) []request.Value
	// unknownOutcomeStep tells an approver what to do when the bot cannot tell whether iSpring carried an item out.
	unknownOutcomeStep string

	// form draws the action's form.
	form func(*Form, *directory.Snapshot) (title, submit string, body blocks)
	// fill is optional. It copies the values of the account that was chosen into the form.
	fill func(*Form, *request.Existing)
	// file is nil if the action cannot be asked for with a file.
	file *fileWording
}

// fileWording is what the upload modal and its preview need to know about an action.
type fileWording struct {
	title string
	// inputs draws the step that asks for the file.
	inputs func(*Upload, *directory.Snapshot) blocks
	// submit is the first word of the preview's button, as in "Request 3 accounts".
	submit string
	// unneeded is the cause with which a row is skipped because its account is already as asked.
	unneeded request.Cause
	// unneededNote is the preview's note about those rows, in mrkdwn. It has a %d for their number.
	unneededNote string
	// endDate completes "3 rows with …" for the rows that have an end date.
	endDate string
}

// wordings has a row for each of request.Actions.
var wordings = map[request.Action]wording{
	request.Create:     createWording(),
	request.Deactivate: deactivateWording(),
	request.Reactivate: reactivateWording(),
	request.Change:     changeWording(),
}

// wordingOf returns an action's wording. An action that a newer version stored gets words which say that it is
// unknown, and a form that cannot be submitted.
func wordingOf(a request.Action) wording {
	if w, known := wordings[a]; known {
		return w
	}
	asked := fmt.Sprintf("%q, which this version of Registrar does not know", clip(string(a), 30))
	return wording{
		asked:              asked,
		askedOfSeveral:     "%d of " + strings.ReplaceAll(asked, "%", "%%"),
		icon:               "❔",
		approve:            "Approve",
		afterwards:         func(request.Detail, string) []spans { return nil },
		past:               "changed",
		doing:              "Changing",
		done:               func(*request.Item) string { return "✅ Done." },
		facts:              func(*request.Item) []request.Value { return nil },
		unknownOutcomeStep: lookThenRetry,
		form: func(*Form, *directory.Snapshot) (title, submit string, body blocks) {
			return "Registrar", "", blocks{quote("This form asks for " + asked + ". Close it, and open it again.")}
		},
	}
}

// lookThenRetry is the unknownOutcomeStep of any action on an account that already exists.
const lookThenRetry = "Look at the account in iSpring, then press Retry, or Cancel to leave it as it is."

// dateFact is a day, with the time zone in which it counts. It is empty, and so not shown, if there is no day.
func dateFact(label, date, zone string) request.Value {
	if date == "" {
		return request.Value{}
	}
	return request.Value{Label: label, Text: day(date) + " (" + zone + ")"}
}
