package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// Describe turns an event of the workflow into an Event of the chain, ready to be sealed.
// r is the request that it belongs to, or nil if it belongs to none.
func Describe(r *request.Request, e request.Event) Event {
	event := Event{
		Type:          string(e.Type),
		ActorID:       e.By.ID,
		ActorName:     e.By.Name,
		Outcome:       e.Outcome,
		Erases:        e.Erases,
		Personal:      Personal{Note: e.Note},
		UserID:        e.UserID,
		OutsideChange: e.Change,
	}
	if r != nil {
		event.Request = r.Number
	}
	item := e.Item
	if item == nil {
		return event
	}
	event.Row = item.Row
	event.UserID = cmp.Or(e.UserID, item.UserID)
	if item.Forgotten {
		return event
	}
	event.Name = item.Name()
	event.Login = item.Login
	event.Email = item.Email
	event.Department = item.Department.Name
	event.Role = item.RoleName()
	if r != nil && hasDetails(e.Type) {
		event.Details = details(r, item)
	}
	return event
}

// hasDetails reports whether events of a type list an account's values in full.
func hasDetails(t request.EventType) bool {
	detailed := []request.EventType{request.EventRequested, request.EventCreated, request.EventReactivated, request.EventChanged}
	return slices.Contains(detailed, t)
}

// details lists an item's values, one on each line. A value that has its own field in Personal
// is left out, unless the request changes it.
func details(r *request.Request, item *request.Item) string {
	haveOwnField := []string{
		request.FieldFirstName, request.FieldLastName, request.FieldLogin, request.FieldEmail, request.InputDepartment, request.InputRole,
	}
	changes := item.Changes()
	var lines []string
	for _, fact := range r.FactsOf(item) {
		changed := slices.ContainsFunc(changes, func(d request.Difference) bool { return d.Input == fact.Name })
		if changed || !slices.Contains(haveOwnField, fact.Name) {
			lines = append(lines, fact.Label+": "+fact.Text)
		}
	}
	return strings.Join(lines, "\n")
}
