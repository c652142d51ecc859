// Package route serves REGISTRAR_ROUTES: which department's channel a request goes to, whether that
// channel can be used, and who is in it. It stores nothing and posts nothing.
package route

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// Table is the operator's routes. A route gives the requests about learners in one department, and in
// those below it, to a private channel whose members may then decide them. For finds a request's
// route, and Admits says whether someone is a member. Departments are written by name, so the table
// is matched against iSpring's tree again whenever that changes. It implements workflow.Routes.
type Table struct {
	// Routes each have a department, as the operator wrote it, for a Name, and a channel for an ID.
	Routes []request.Ref
	// ApprovalChannel is the approvers' own. An entry that names it exempts a department from the route above it.
	ApprovalChannel string
	Slack           *bot.Client

	mu sync.Mutex
	// byDepartment caches what resolve returned for departments.
	departments  *directory.Index
	byDepartment map[string]request.Route
}

// Channels lists the routes' channels, each once.
func (t *Table) Channels() (channels []string) {
	for _, r := range t.Routes {
		if r.ID != t.ApprovalChannel && !slices.Contains(channels, r.ID) {
			channels = append(channels, r.ID)
		}
	}
	return channels
}

// Match is what iSpring has for one route's department.
type Match struct {
	// Departments has exactly one unless there is a Problem, which says what to write instead.
	Departments []request.Ref
	Problem     string
}

// Match looks each route's department up, as a file's Department column would be, and keeps the routes' order.
func (t *Table) Match(departments *directory.Index) []Match {
	find := roster.DepartmentFinder(departments)
	matches := make([]Match, len(t.Routes))
	for i, r := range t.Routes {
		matches[i].Departments, matches[i].Problem = find(r.Name)
	}
	for i := range matches {
		for j := range i {
			a, b := &matches[i], &matches[j]
			sameDepartment := len(a.Departments) == 1 && slices.Equal(a.Departments, b.Departments)
			if sameDepartment && t.Routes[i].ID != t.Routes[j].ID {
				a.Problem = "Two routes give " + a.Departments[0].Name + " different channels. Keep one."
				b.Problem = a.Problem
			}
		}
	}
	return matches
}

// resolved returns the route of each department that an entry names or may have meant, by its ID in lower case.
func (t *Table) resolved(departments *directory.Index) map[string]request.Route {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.departments != departments {
		t.departments = departments
		t.byDepartment = t.resolve(departments)
	}
	return t.byDepartment
}

func (t *Table) resolve(departments *directory.Index) map[string]request.Route {
	routes := map[string]request.Route{}
	var unmatched []string
	for i, m := range t.Match(departments) {
		channel := t.Routes[i].ID
		if len(m.Departments) == 0 {
			unmatched = append(unmatched, t.Routes[i].Name)
		}
		for _, d := range m.Departments {
			id := strings.ToLower(d.ID)
			switch {
			case m.Problem == "" && channel == t.ApprovalChannel:
				routes[id] = request.Route{}
			case m.Problem == "":
				routes[id] = request.Route{Channel: channel}
			case routes[id].Channel == "":
				// The route above must not get what may have been meant for this one.
				routes[id] = request.Route{Fault: "the route " + channel + " is ambiguous in REGISTRAR_ROUTES (registrar doctor says how)"}
			}
		}
	}
	for _, name := range unmatched {
		fault := "“" + name + "” in REGISTRAR_ROUTES matches no department and may have meant this one (run registrar doctor)"
		for _, id := range couldHaveMeant(departments, name) {
			if _, hasOwnEntry := routes[id]; !hasOwnEntry {
				routes[id] = request.Route{Fault: fault}
			}
		}
	}
	return routes
}

// For returns the route of a request with these items. It has a channel only if every account is and stays
// a learner's, and the deepest route above each department, before and after, leads to that one channel.
// If any of those routes has a Fault, the request's has too.
func (t *Table) For(departments *directory.Index, items []request.Item) request.Route {
	if len(t.Routes) == 0 {
		return request.Route{}
	}
	found := map[request.Route]bool{}
	var last request.Route
	var fault string
	add := func(department request.Ref) {
		last = t.nearest(departments, department.ID)
		found[last] = true
		fault = cmp.Or(fault, last.Fault)
	}
	for i := range items {
		it := &items[i]
		if it.Status == request.Skipped {
			continue
		}
		if it.Administrative() {
			return request.Route{}
		}
		add(it.Department)
		if it.Before != nil {
			add(it.Before.Department)
		}
	}
	if len(found) > 1 {
		return request.Route{Fault: fault}
	}
	return last
}

// nearest returns the deepest route at or above a department, or the zero value if there is none.
func (t *Table) nearest(departments *directory.Index, departmentID string) request.Route {
	routes := t.resolved(departments)
	for id := range departments.Upwards(departmentID) {
		if route, ok := routes[id]; ok {
			return route
		}
	}
	return request.Route{}
}

// ChannelOf returns the channel that answers for a department's learners, or "" if the approvers do.
func (t *Table) ChannelOf(departments *directory.Index, departmentID string) string {
	return t.nearest(departments, departmentID).Channel
}

// NameOf names the departments that the settings give to a channel, as the operator wrote them.
func (t *Table) NameOf(channel string) string {
	var names []string
	for _, r := range t.Routes {
		if r.ID == channel {
			names = append(names, r.Name)
		}
	}
	return request.JoinWithAnd(names)
}
