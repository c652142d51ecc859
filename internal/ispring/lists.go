package ispring

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/registrar/registrar/soap"
)

type (
	restDepartment struct{ DepartmentID, Name, Code, ParentDepartmentID scalar }
	restGroup      struct{ GroupID, Name, IsSmart scalar }
	restListedRole struct{ RoleID, Type, Title scalar }
	restField      struct {
		Name, Label, Type, IsRequired, IsUnique, OrderPriority scalar
		Values                                                 pairs
	}
)

func (d restDepartment) understood() bool { return d.DepartmentID != "" }
func (g restGroup) understood() bool      { return g.GroupID != "" }
func (r restListedRole) understood() bool { return r.RoleID != "" }
func (f restField) understood() bool      { return f.Name != "" }

func paged() url.Values { return url.Values{"pageSize": {pageSize}} }

// lookUp reads one of the small lists over either API.
func lookUp[R record, T any](ctx context.Context, c *Client, l listing, convert func([]R) []T, overSOAP func(context.Context) ([]T, error)) (found []T, err error) {
	err = c.overEitherAPI(l.call, func() error {
		records, err := collect[R](ctx, c, l)
		found = convert(records)
		return err
	}, func() (err error) {
		found, err = overSOAP(ctx)
		return err
	})
	return found, err
}

// Departments lists the departments that the API key may see.
func (c *Client) Departments(ctx context.Context) ([]soap.Department, error) {
	return lookUp(ctx, c, listing{GetDepartments, "/departments", "departments", paged()}, func(records []restDepartment) (all []soap.Department) {
		for _, d := range records {
			all = append(all, soap.Department{ID: string(d.DepartmentID), Name: string(d.Name), Code: string(d.Code), ParentID: string(d.ParentDepartmentID)})
		}
		return all
	}, c.soap.Departments)
}

// Groups lists the account's groups. Only REST marks the smart ones.
func (c *Client) Groups(ctx context.Context) ([]soap.Group, error) {
	return lookUp(ctx, c, listing{GetGroups, "/groups", "groups", paged()}, func(records []restGroup) (all []soap.Group) {
		for _, g := range records {
			all = append(all, soap.Group{ID: string(g.GroupID), Name: string(g.Name), Smart: g.IsSmart.isTrue()})
		}
		return all
	}, c.soap.Groups)
}

// Roles lists the account's roles. One of an unknown kind is custom.
func (c *Client) Roles(ctx context.Context) ([]soap.Role, error) {
	return lookUp(ctx, c, listing{GetRoles, "/role", "roles", nil}, func(records []restListedRole) (all []soap.Role) {
		for _, r := range records {
			all = append(all, soap.Role{ID: string(r.RoleID), Type: soap.ParseRoleType(string(r.Type)), Title: string(r.Title)})
		}
		return all
	}, c.soap.Roles)
}

// ProfileFields lists the profile's fields in the account's order. Choices is nil only where the reply cannot have held any.
func (c *Client) ProfileFields(ctx context.Context) ([]soap.ProfileField, error) {
	priority := func(f restField) int {
		p, _ := strconv.Atoi(string(f.OrderPriority)) // without one, the reply's order stands
		return p
	}
	return lookUp(ctx, c, listing{GetFields, "/user/profile/fields", "fields", nil}, func(records []restField) (all []soap.ProfileField) {
		slices.SortStableFunc(records, func(a, b restField) int { return cmp.Compare(priority(a), priority(b)) })
		for _, f := range records {
			all = append(all, soap.ProfileField{
				Name: fieldName(string(f.Name)), Label: string(f.Label), Type: strings.ToLower(string(f.Type)),
				Required: f.IsRequired.isTrue(), Unique: f.IsUnique.isTrue(), Choices: append([]soap.Field{}, f.Values...),
			})
		}
		return all
	}, c.soap.ProfileFields)
}
