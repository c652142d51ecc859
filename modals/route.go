package modals

import (
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
)

// RouteCard is the card in a department's channel, whose members can decide the request and nothing more.
func RouteCard(d request.Detail) slack.Msg {
	return card(discreet(forRoute(d)), forOnlooker, routeButtons(d))
}

// forRoute leaves out the request that an edit replaced, unless the same route had that one too.
func forRoute(d request.Detail) request.Detail {
	if d.Replaced != nil && d.Replaced.Route.Channel != d.Route.Channel {
		d.Replaced = nil
	}
	return d
}

// routeButtons are those of the approvers' buttons that a route's members can use.
func routeButtons(d request.Detail) []slack.BlockElement {
	return slices.DeleteFunc(approverButtons(d), func(b slack.BlockElement) bool {
		return !slices.Contains([]Action{Approve, Deny, ShowRows}, ActionOf(actionID(b)))
	})
}

// routeNote says why a request that has or had a route is before the approvers.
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
