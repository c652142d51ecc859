package modals

import (
	"fmt"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// wording is what an action supplies to the screens, in a file of its name. Nothing else in this
// package asks which action a request has.
type wording struct {
	// asked names what is asked for, as in "new account". askedOfMany does so for several, and has a %d for how many.
	asked, askedOfMany string
	// askedOfOne, if it is set and gives any, has more exact words than asked.
	askedOfOne func(*request.Item) string
	// endLabel, if set, names its end date.
	endLabel string
	// endsAccess is set if nobody can sign in afterwards.
	endsAccess bool
	// past is what becomes of an account, as in "3 created".
	past string
	// doing starts "… the account…" while the calls are made.
	doing string
	// when ends "It will be <past> …" for an item that waits for its date. It is nil if none does.
	when func(request.Dates) string
	// done says that an item is as it was approved. The account's userId is put after it.
	done func(*request.Item) string
	// facts are what an approval covers beyond Request.FactsOf, such as the dates.
	facts func(*request.Item) []request.Value
	// settleDoubt tells an approver what to do about an item whose outcome cannot be told.
	settleDoubt string
	// form draws the form about an existing account, and fill, if set, puts a chosen account's values in it.
	form func(*Form, *directory.Snapshot) (title, submit string, body blocks)
	fill func(*Form, *request.Existing)
}

// wordingOf returns what a supplies. An action from a newer version gets words that say so.
func wordingOf(a request.Action) wording {
	switch a {
	case request.Create:
		return createWording()
	case request.Deactivate:
		return deactivateWording()
	case request.Reactivate:
		return reactivateWording()
	case request.Change:
		return changeWording()
	}
	asked := fmt.Sprintf("%q, which this version of Registrar does not know", clip(string(a), 30))
	return wording{
		asked: asked, askedOfMany: "%d of " + strings.ReplaceAll(asked, "%", "%%"), past: "changed", doing: "Changing", settleDoubt: lookThenRetry,
		done:  func(*request.Item) string { return "✅ Done." },
		facts: func(*request.Item) []request.Value { return nil },
	}
}

// lookThenRetry settles the doubt of any action on an account that already exists.
const lookThenRetry = "Look at the account in iSpring, then press Retry, or Cancel to leave it as it is."

// dateFact is a day in the requester's time zone. It is empty, and so not shown, if there is no day.
func dateFact(label, date, zone string) request.Value {
	if date == "" {
		return request.Value{}
	}
	return request.Value{Label: label, Text: day(date) + " (" + zone + ")"}
}
