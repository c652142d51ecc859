package modals

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// subjectName names the person that a request is about. For a file it counts the rows, as in "3 deactivations".
func subjectName(d request.Detail) string {
	if !d.SeveralRows() {
		return d.Items[0].Name()
	}
	w := wordingOf(d.Action)
	n := d.Tally.Total()
	if n == 1 {
		return "1 " + w.asked
	}
	return fmt.Sprintf(w.askedOfSeveral, n)
}

// title says what is asked for whom, as in "Deactivation: Sample Person". It holds text that people typed, so it
// must not be sent as mrkdwn.
func title(d request.Detail) string {
	if d.SeveralRows() {
		return subjectName(d)
	}
	return capitalised(askedFor(d)) + ": " + subjectName(d)
}

// headline is the first line of a request on any screen: its action's icon, and its title.
func headline(d request.Detail) spans {
	return join(words(wordingOf(d.Action).icon+" "), bold(title(d)))
}

// askedFor names what is asked for each of a request's accounts.
func askedFor(d request.Detail) string {
	w := wordingOf(d.Action)
	if w.askedOfOne == nil || d.SeveralRows() {
		return w.asked
	}
	return cmp.Or(w.askedOfOne(&d.Items[0]), w.asked)
}

// number is how people cite a request.
func number(r *request.Request) string { return fmt.Sprintf("Request #%d", r.Number) }

// askedBy is a request's small print: its number, and who asked for it.
func askedBy(r *request.Request) string {
	if r.IsFromCommandLine() {
		return number(r) + ": raised by registrar sync"
	}
	if !r.HasRequester() {
		return number(r) + ": raised by Registrar"
	}
	return number(r) + ": asked by " + r.Requester.Name + inPlaceOf(r)
}

func inPlaceOf(r *request.Request) string {
	if r.Replaces.ID == "" {
		return ""
	}
	return fmt.Sprintf(" in place of request #%d", r.Replaces.Number)
}

// askedByMention is askedBy in mrkdwn, with the requester as a mention, since anyone can change their name.
func askedByMention(r *request.Request) string {
	if !r.HasRequester() {
		return escape(askedBy(r))
	}
	return number(r) + ": asked by " + mention(r.Requester.ID) + inPlaceOf(r)
}

// person describes an account by name, login, department and role. That is all that a channel may see of it.
func person(name, login, department, role string) string {
	if login == "" {
		return name
	}
	if name != login {
		name += " (" + login + ")"
	}
	return joinWithDots(name, department, role)
}

// joinWithDots joins those of parts that are not empty.
func joinWithDots(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

// departmentAndRole gives those of an item, each with what it was before if that changes.
func departmentAndRole(it *request.Item) (department, role string) {
	department, role = it.Department.Name, it.RoleName()
	for _, change := range it.Changes() {
		switch change.Input {
		case request.InputDepartment:
			department = change.From + " → " + change.To
		case request.InputRole:
			role = change.From + " → " + change.To
		}
	}
	return department, role
}

func personOf(a *request.Item) string {
	return person(a.Name(), a.Login, a.Department.Name, a.RoleName())
}

// whereAndRole is the line under a request's title: the login, department and role, or for a file its departments.
func whereAndRole(d request.Detail) string {
	if d.SeveralRows() {
		return cmp.Or(counts(d.Summary.Departments), sourceName(d.Source))
	}
	it := &d.Items[0]
	if it.Forgotten {
		return it.RoleName()
	}
	department, role := departmentAndRole(it)
	return it.Login + " · " + department + " · " + role
}

// sourceName says where a request with several rows came from.
func sourceName(source request.Source) string {
	switch source {
	case request.FromLeaver:
		return "Deactivated in Slack"
	case request.FromHRFile:
		return "From the HR file"
	case request.FromEndDate:
		return "At their end date"
	}
	return "From a file"
}

// introduction is a request's title and the line under it. It starts the screens that do not show fullDetails.
func introduction(d request.Detail) *richText {
	return new(richText).line(headline(d)).line(words(clip(whereAndRole(d), 600)))
}

// counts writes a list such as "Sales (3); Support (1)".
func counts(list []request.Count) string {
	parts := make([]string, len(list))
	for i, c := range list {
		parts[i] = fmt.Sprintf("%s (%d)", clip(c.Name, 120), c.N)
	}
	return strings.Join(parts, "; ")
}

// dayCounts is counts for a list whose names are dates.
func dayCounts(list []request.Count) string {
	days := make([]request.Count, len(list))
	for i, c := range list {
		days[i] = request.Count{Name: day(c.Name), N: c.N}
	}
	return counts(days)
}
