package modals

import (
	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

// The bot does not call the functions in this file. They remain because their names have been released.

// Home draws a person's Home tab without the access review.
//
// Deprecated: Use [HomeWithReview], with nil counts for the same result.
func Home(viewer request.Actor, list []request.Detail, page paging.Page) slack.HomeTabViewRequest {
	return HomeWithReview(viewer, list, page, nil)
}

// Passwords shows generated passwords without the address at which people sign in.
//
// Deprecated: Use [PasswordsFor], with an empty address for the same result.
func Passwords(d request.Detail, page paging.Page) slack.ModalViewRequest {
	return PasswordsFor("", d, page)
}

// Audit draws a message for the audit channel without saying what each event's request asked for.
//
// Deprecated: Use [AuditOf], with nil requests for the same result.
func Audit(events []audit.Event) (m slack.Msg, shown int) {
	return AuditOf(nil, events)
}

// Result draws a request's result without the address at which people sign in.
//
// Deprecated: Use [ResultFor], with an empty address for the same result.
func Result(d request.Detail, private bool) slack.Msg {
	return ResultFor("", d, private)
}
