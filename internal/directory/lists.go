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

// listCount is how many lists there are: departments, profile fields, roles and groups.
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
	fields, err := source.ProfileFields(ctx)
	if err != nil {
		failures = append(failures, err)
	} else if len(fields) > 0 {
		lists.Fields = convertFields(fields, lists.Fields)
	}

	roles, err := source.Roles(ctx)
	if err != nil {
		failures = append(failures, err)
	} else if len(roles) > 0 {
		lists.Roles = convertRoles(roles)
	}

	groups, err := source.Groups(ctx)
	if err != nil {
		failures = append(failures, err)
	} else {
		lists.Groups, lists.SmartGroups = splitGroups(groups, lists.SmartGroups)
	}
	return lists, failures
}

// convertFields puts profile fields in a request's terms. SOAP may not list a field's choices,
// so a field that comes with none keeps those that it had before.
func convertFields(listed []soap.ProfileField, before []request.Field) (fields []request.Field) {
	for _, f := range listed {
		field := newField(f.Name, f.Label, f.Type, f.Required)
		for _, choice := range f.Choices {
			field.Choices = append(field.Choices, request.Ref{ID: choice.Name, Name: cmp.Or(choice.Value, choice.Name)})
		}
		at := slices.IndexFunc(before, func(old request.Field) bool { return old.Name == field.Name && old.Type == field.Type })
		if at >= 0 && f.Choices == nil {
			field.Choices = before[at].Choices
		}
		fields = append(fields, field)
	}
	return fields
}

// convertRoles leaves out the Account Owner's role, which nobody can be given.
func convertRoles(listed []soap.Role) (roles []request.Role) {
	for _, r := range listed {
		if r.Type != soap.RoleOwner {
			roles = append(roles, request.Role{ID: r.ID, Name: cmp.Or(r.Title, string(r.Type)), Kind: account.RoleKind(r.Type)})
		}
	}
	return roles
}

// splitGroups separates the groups that people can be put in from the smart ones. SOAP does not mark
// smart groups, so one that was known to be smart stays so.
func splitGroups(listed []soap.Group, knownSmart []string) (groups []request.Ref, smartIDs []string) {
	groups = []request.Ref{} // nil would mean that iSpring does not list groups
	for _, g := range listed {
		if g.Smart || slices.Contains(knownSmart, g.ID) {
			smartIDs = append(smartIDs, g.ID)
		} else {
			groups = append(groups, request.Ref{ID: g.ID, Name: g.Name})
		}
	}
	return groups, smartIDs
}

// newField writes a standard field's name in lower case, as addUser takes it, however it was listed.
func newField(name, label, fieldType string, required bool) request.Field {
	standard := []string{request.FieldLogin, request.FieldEmail, request.FieldFirstName, request.FieldLastName,
		request.FieldJobTitle, request.FieldPhone, request.FieldCountry, request.FieldBirthdate}
	if lower := strings.ToLower(name); slices.Contains(standard, lower) {
		name = lower
		fieldType = lower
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
