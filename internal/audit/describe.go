package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// Describe puts a request's event in the chain's terms, ready to be sealed. r is nil for an event of no request.
func Describe(r *request.Request, e request.Event) Event {
	event := Event{Type: string(e.Type), ActorID: e.By.ID, ActorName: e.By.Name, Outcome: e.Outcome, Erases: e.Erases}
	event.Note = e.Note
	event.UserID = e.UserID
	event.OutsideChange = e.Change
	if r != nil {
		event.Request = r.Number
	}
	a := e.Item
	if a == nil {
		return event
	}
	event.Row = a.Row
	event.UserID = cmp.Or(e.UserID, a.UserID)
	if a.Forgotten {
		return event
	}
	event.Name, event.Login, event.Email, event.Department, event.Role = a.Name(), a.Login, a.Email, a.Department.Name, a.RoleName()
	if r != nil && slices.Contains([]request.EventType{request.EventRequested, request.EventCreated, request.EventReactivated, request.EventChanged}, e.Type) {
		above := []string{request.FieldFirstName, request.FieldLastName, request.FieldLogin, request.FieldEmail, request.InputDepartment, request.InputRole}
		var details []string
		for _, fact := range r.FactsOf(a) {
			changed := slices.ContainsFunc(a.Changes(), func(d request.Difference) bool { return d.Input == fact.Name })
			if changed || !slices.Contains(above, fact.Name) {
				details = append(details, fact.Label+": "+fact.Text)
			}
		}
		event.Details = strings.Join(details, "\n")
	}
	return event
}
