package doctor

import (
	"context"
	"errors"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/soap"
)

const meanwhile = "Until then its requests go to the approvers."

// routeChannels checks the Slack end of each route.
func (r *report) routeChannels(ctx context.Context, slack *bot.Client, s *settings.Settings) {
	if len(s.Routes) > 0 {
		_ = slack.LoadMembers(ctx) // saves one call for each member; if it fails, those calls are made
	}
	for _, one := range s.Routes {
		name := "REGISTRAR_ROUTES, " + one.Name
		if one.ID == s.ApprovalChannel {
			r.ok("%s: stays with the approvers", name)
			continue
		}
		var members []string
		info, err := route.Check(ctx, slack, one.ID, thisRun)
		if err == nil {
			members, err = route.Members(ctx, slack, one.ID, thisRun, 1000, func(m bot.Member) bool { return m.Full })
		}
		have := plural.Of(len(members), "full member")
		needed := max(s.Policy.LearnerApprovals, 1)
		unusable, isUnusable := errors.AsType[*route.Unusable](err)
		switch {
		case isUnusable:
			r.fail("%s: the channel %s %s. %s %s", name, one.ID, unusable.Why, unusable.Cure, meanwhile)
		case err != nil:
			r.fail("%s: %s could not be checked (%v). Try again.", name, one.ID, err)
		case len(members) < needed:
			r.fail("%s: #%s has %s, but a request needs %d. Invite those who are to decide. %s", name, info.Name, have, needed, meanwhile)
		default:
			r.ok("%s: #%s is private, and has %s who may decide", name, info.Name, have)
		}
	}
}

// routeDepartments checks the iSpring end of each route. listed is empty if iSpring would not list its departments.
func (r *report) routeDepartments(listed []soap.Department) {
	lists := directory.Lists{Departments: forDirectory(listed)}
	table := route.Table{Routes: r.routes}
	for i, m := range table.Match(directory.NewSnapshot(lists, nil).Departments) {
		switch name := "REGISTRAR_ROUTES, " + r.routes[i].Name; {
		case m.Problem != "":
			r.fail("%s: %s Until then the route is not used, and requests about any department that it could mean go to the approvers.", name, m.Problem)
		case len(listed) == 0:
			r.warn("%s: with no list of departments, the ID cannot be checked, and the route does not cover those below it.", name)
		default:
			r.ok("%s: covers %s and all below it", name, m.Departments[0].Name)
		}
	}
}
