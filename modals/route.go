package modals

import (
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
)

// RouteCard is the card for a route, which is a channel whose members may approve or deny one department's requests.
// Failures are left to the approvers, so this card suggests no next step.
func RouteCard(d request.Detail) slack.Msg {
	return card(forChannel(forRoute(d)), forOnlooker, routeButtons(d))
}

// forRoute hides the request that d replaced, unless that went to the same route. Its values may be another
// department's.
func forRoute(d request.Detail) request.Detail {
	if d.Replaced != nil && d.Replaced.Route.Channel != d.Route.Channel {
		d.Replaced = nil
	}
	return d
}

// routeButtons are those of the approvers' buttons that a route's members can use.
func routeButtons(d request.Detail) []slack.BlockElement {
	return slices.DeleteFunc(approverButtons(d), func(b slack.BlockElement) bool {
		return !slices.Contains([]Action{Approve, Deny, Ask, ShowRows}, ActionOf(actionID(b)))
	})
}

// routeNote says why a request that has or had a route is now with the approvers. It is empty if it is not.
func routeNote(r *request.Request, to reader) blocks {
	switch {
	case r.Route.Fault != "":
		return blocks{aside("With the approvers, since " + r.Route.Fault + ".")}
	case r.Escalated() && r.State == request.Pending:
		return blocks{aside("Escalated: the department has not decided in time, so the approvers are asked too. Either can decide.")}
	case r.Retriable() && to != forApprover:
		return blocks{aside("The approvers have been told, and will see to it.")}
	}
	return nil
}

// cardPlace names where a pending request's card is.
func cardPlace(r *request.Request) string {
	if r.Route.Channel != "" {
		return "its department's channel"
	}
	return "the approvers' channel"
}
