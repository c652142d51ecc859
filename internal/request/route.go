package request

import (
	"slices"
	"time"
)

// Route says who, beside the approvers, may decide a request. The zero value is nobody.
type Route struct {
	// Channel is the ID of a department's private channel, whose full members may.
	Channel string `json:"channel,omitempty"`
	// Fault is set in its place if there is a route that cannot be used. It says why, and holds no personal values.
	Fault string `json:"fault,omitempty"`
}

// describe says where a request goes, for the audit trail.
func (route Route) describe() string {
	switch {
	case route.Channel != "":
		return "goes to the route " + route.Channel
	case route.Fault != "":
		return "goes to the approvers, since " + route.Fault
	}
	return "goes to the approvers"
}

// InRoute reports whether a has been confirmed as a member of r's route.
func (a Actor) InRoute(r *Request) bool {
	return r.Route.Channel != "" && slices.Contains(a.Routes, r.Route.Channel)
}

// Decides reports whether r is among the requests that a approves or denies.
func (a Actor) Decides(r *Request) bool { return a.MayApprove || a.InRoute(r) }

// checkDecider refuses anyone but an approver and a member of r's route.
func (r *Request) checkDecider(by Actor) error {
	if r.Route.Channel == "" {
		return by.CheckApprover()
	}
	return by.need(by.Decides(r), "Only approvers, and the members of its department's channel, can decide this request. Ask one of them, or IT.")
}

// Escalated reports whether r's route has let it wait so long that the approvers are asked too.
func (r *Request) Escalated() bool { return r.Route.Channel != "" && r.Reminders > 0 }

// LeftToRoute reports whether the approvers have had no reason to be shown r.
func (r *Request) LeftToRoute() bool {
	return r.Route.Channel != "" && !r.Escalated() && !r.Retriable()
}

// Reroute gives r to other deciders. An approval from a member of its former route then lapses with the next one.
func (r *Request) Reroute(to Route, now time.Time) {
	if to.Channel == r.Route.Channel {
		return
	}
	outcome := "leaves the route " + r.Route.Channel + " and " + to.describe()
	r.Route = to
	r.record(Event{Type: EventRerouted, At: now, Outcome: outcome})
}
