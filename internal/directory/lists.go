package directory

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/soap"
)

const listCount = 4

// fetchDepartments returns nil for an empty answer: every account has a department, so that one was not understood.
func fetchDepartments(ctx context.Context, source Source) (departments []Department, err error) {
	listed, err := source.Departments(ctx)
	if err != nil {
		return nil, err
	}
	for _, d := range listed {
		departments = append(departments, Department(d))
	}
	return departments, nil
}

// fetchOtherLists returns lists with the fields, roles and groups replaced, each if iSpring gives it.
// As with departments, an empty answer for fields or roles changes nothing.
func fetchOtherLists(ctx context.Context, source Source, lists Lists) (Lists, []error) {
	var failures []error
	got := func(err error) bool {
		if err != nil {
			failures = append(failures, err)
		}
		return err == nil
	}
	if fields, err := source.ProfileFields(ctx); got(err) && len(fields) > 0 {
		before := lists.Fields
		lists.Fields = nil
		for _, f := range fields {
			field := newField(f.Name, f.Label, f.Type, f.Required)
			for _, choice := range f.Choices {
				field.Choices = append(field.Choices, request.Ref{ID: choice.Name, Name: cmp.Or(choice.Value, choice.Name)})
			}
			// SOAP may not list choices, so those that REST once gave stand.
			same := func(old request.Field) bool { return old.Name == field.Name && old.Type == field.Type }
			if at := slices.IndexFunc(before, same); at >= 0 && f.Choices == nil {
				field.Choices = before[at].Choices
			}
			lists.Fields = append(lists.Fields, field)
		}
	}
	if roles, err := source.Roles(ctx); got(err) && len(roles) > 0 {
		lists.Roles = nil
		for _, r := range roles {
			if r.Type != soap.RoleOwner {
				lists.Roles = append(lists.Roles, request.Role{ID: r.ID, Name: cmp.Or(r.Title, string(r.Type)), Kind: account.RoleKind(r.Type)})
			}
		}
	}
	if groups, err := source.Groups(ctx); got(err) {
		// SOAP does not mark smart groups, so what REST once said of one stands.
		knownSmart := lists.SmartGroups
		lists.Groups, lists.SmartGroups = []request.Ref{}, nil
		for _, g := range groups {
			if g.Smart || slices.Contains(knownSmart, g.ID) {
				lists.SmartGroups = append(lists.SmartGroups, g.ID)
			} else {
				lists.Groups = append(lists.Groups, request.Ref{ID: g.ID, Name: g.Name})
			}
		}
	}
	return lists, failures
}

// newField writes a standard field's name in lower case, as addUser takes it, however it was listed.
func newField(name, label, fieldType string, required bool) request.Field {
	standard := []string{request.FieldLogin, request.FieldEmail, request.FieldFirstName, request.FieldLastName,
		request.FieldJobTitle, request.FieldPhone, request.FieldCountry, request.FieldBirthdate}
	if lower := strings.ToLower(name); slices.Contains(standard, lower) {
		name, fieldType = lower, lower
	}
	return request.Field{Name: name, Label: cmp.Or(request.Clean(label), name), Type: fieldType, Required: required}
}

// withSettings fills the gaps in lists from the operator's settings.
func (d *Directory) withSettings(lists Lists) Lists {
	if lists.Roles == nil && len(d.o.Roles) > 0 {
		for _, r := range d.o.Roles {
			lists.Roles = append(lists.Roles, request.Role{ID: r.ID, Name: r.Name, Kind: kindOf(r.Name)})
		}
		lists.Roles = withKinds(lists.Roles, builtInKinds()...)
	}
	if lists.Fields == nil {
		lists.Fields = defaultFields()
		for _, f := range d.o.Fields {
			lists.Fields = append(lists.Fields, newField(f.ID, f.Name, "string", true))
		}
	}
	return lists
}

// kindOf knows the standard roles by their English labels. Any other counts as custom, and so as administrative.
func kindOf(label string) account.RoleKind {
	switch strings.TrimSuffix(request.Fold(label), "s") {
	case "learner":
		return account.Learner
	case "account administrator", "administrator":
		return account.AccountAdmin
	case "department administrator":
		return account.DepartmentAdmin
	case "publisher", "course author":
		return account.Publisher
	case "supervisor":
		return account.Supervisor
	}
	return account.CustomRole
}
