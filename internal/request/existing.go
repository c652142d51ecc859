package request

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/account"
)

// Existing is an account as iSpring had it at one moment. Its Role has no Kind if iSpring did not say.
type Existing struct {
	Account
	UserID   string `json:"user_id"`
	Inactive bool   `json:"inactive,omitempty"`
	// LastLogin is zero for never, or where iSpring does not say.
	LastLogin time.Time `json:"last_login,omitzero"`
	// EndDates are those on its record, the earliest first.
	EndDates []account.EndDate `json:"end_dates,omitempty"`
	// MainRoleOnly is set where iSpring named one kind of role and no more, so that a second role would not show.
	MainRoleOnly bool `json:"main_role_only,omitempty"`
}

// itemAbout is an item that asks for an existing account just as it is.
func itemAbout(existing *Existing) Item {
	return Item{Row: 1, Account: existing.Account, UserID: existing.UserID, Before: existing}
}

// Access is the reading in the terms of the account's record.
func (e *Existing) Access() account.Access {
	roles := e.Roles()
	roles.MainOnly = e.MainRoleOnly
	return account.Access{Status: account.StatusOf(!e.Inactive), DepartmentID: e.Department.ID, Roles: roles}
}

// IsOwner reports whether it is the Account Owner's account. Owner is the strongest role, so it is always the main one.
func (e *Existing) IsOwner() bool { return e.Role.Kind == account.Owner }

// EndDay is the day after which Registrar is to deactivate the account, or empty if there is none.
func (e *Existing) EndDay() string {
	if len(e.EndDates) == 0 {
		return ""
	}
	return e.EndDates[0].Day
}

// endDays names all the account's end dates, since a request may replace only those that its card shows.
func (e *Existing) endDays() string {
	var days []string
	for _, date := range e.EndDates {
		days = append(days, date.Day)
	}
	return JoinWithAnd(slices.Compact(days))
}

// Anonymous returns the account without its name, login and address, for a person who has been erased.
func (e *Existing) Anonymous() *Existing {
	anonymous := *e
	anonymous.Login = ""
	anonymous.Email = ""
	anonymous.Values = nil
	anonymous.Forgotten = true
	return &anonymous
}

// PostponesEnd reports whether the item would keep its account active past an end date that it has now.
func (it *Item) PostponesEnd() bool {
	if !it.ReplacesEndDates || it.Before.EndDay() == "" {
		return false
	}
	return it.Dates.End == "" || it.Dates.End > it.Before.EndDay()
}

const ownerIsUntouched = "This is the Account Owner's account, which Registrar never touches."

// Difference is one way in which two states of an account differ. Input says what it is about.
type Difference struct{ Input, Label, From, To string }

// IsOfRoles reports whether the difference is in the roles, or in the departments that they manage.
func (d Difference) IsOfRoles() bool { return d.Input == InputRole || d.Input == InputManages }

// Differences compares e with a in department, roles, managed departments and groups. In each Difference, From is a's
// value and To is e's. Roles are left out if iSpring did not name e's.
func (e *Existing) Differences(a *Account) (found []Difference) {
	add := func(same bool, input, label, from, to string) {
		if !same {
			found = append(found, Difference{input, label, cmp.Or(from, "none"), cmp.Or(to, "none")})
		}
	}
	add(strings.EqualFold(a.Department.ID, e.Department.ID), InputDepartment, "Department", a.Department.Name, e.Department.Name)
	if e.Role.Kind != "" {
		roles := a.Roles().Compare(e.Access().Roles)
		add(roles.SameRoles(), InputRole, "Role", a.RoleName(), e.RoleName())
		managesUntold := e.MainRoleOnly && len(e.Manages) == 0
		sameManages := sameRefs(a.Manages, e.Manages) && !roles.ManagesMore && !roles.ManagesLess
		add(sameManages || managesUntold, InputManages, "Manages", a.ManagesText(), e.ManagesText())
	}
	add(sameRefs(a.Groups, e.Groups), InputGroups, "Groups", Names(a.Groups), Names(e.Groups))
	return found
}

// DifferencesFromSent is Differences for an account that was just sent. It allows for a Publisher's departments,
// which iSpring may accept and not show.
func (e *Existing) DifferencesFromSent(sent *Account) []Difference {
	found := e.Differences(sent)
	if e.Role.Kind != account.Publisher || len(e.Manages) > 0 {
		return found
	}
	return slices.DeleteFunc(found, func(d Difference) bool { return d.Input == InputManages })
}

func sameRefs(a, b []Ref) bool { return len(Without(a, b))+len(Without(b, a)) == 0 }

// Without returns those of refs that are not among others.
func Without(refs, others []Ref) []Ref {
	return slices.DeleteFunc(slices.Clone(refs), func(ref Ref) bool {
		return slices.ContainsFunc(others, func(other Ref) bool { return strings.EqualFold(ref.ID, other.ID) })
	})
}

// Describe puts differences in a sentence.
func Describe(differences []Difference) string {
	parts := make([]string, len(differences))
	for i, d := range differences {
		parts[i] = d.Label + " is " + d.To + ", not " + d.From
	}
	return strings.Join(parts, "; ")
}

// CheckListed fails with Outdated, and names them, if the account's department, groups or role are no longer in iSpring.
func (a *Account) CheckListed(c Catalog) Failure {
	var gone []string
	check := func(what string, find func(string) (Ref, bool), refs ...Ref) {
		for _, ref := range refs {
			if _, found := find(ref.ID); !found && ref.ID != "" {
				gone = append(gone, "the "+what+" "+ref.Name)
			}
		}
	}
	check("department", c.Department, a.Department)
	check("department", c.Department, Without(a.Manages, []Ref{a.Department})...)
	check("group", c.Group, a.Groups...)
	if _, found := c.Role(a.Role.Key()); !found {
		gone = append(gone, "the role "+a.Role.Name)
	}
	if len(gone) == 0 {
		return Failure{}
	}
	return Failure{Outdated, "iSpring no longer has " + strings.Join(gone, " or ")}
}

// AlreadyOpen refuses a second request about one account.
func AlreadyOpen(number int64) error {
	return refuse(fmt.Sprintf("Request #%d about this account is still open. Wait for that one, or have it cancelled.", number))
}

// FactLastSignIn names the fact that gives the day of an account's last sign-in.
const FactLastSignIn = "@last_sign_in"

// lastSignIn is a fact about an existing account, or nothing for a deactivation at an end date, which shows none.
func (it *Item) lastSignIn() []Value {
	if it.Before == nil {
		return nil
	}
	fact := Value{Name: FactLastSignIn, Label: "Last sign-in", Text: "none on record"}
	if !it.Before.LastLogin.IsZero() {
		fact.Text = it.Before.LastLogin.Format(time.DateOnly)
	}
	return []Value{fact}
}

// Obstacle says why an action cannot be asked for about the account, whatever a form holds. It is empty if it can.
func (e *Existing) Obstacle(a Action) string {
	if e.IsOwner() {
		return ownerIsUntouched
	}
	obstacle := actions[a].obstacle
	if obstacle == nil {
		return ""
	}
	return obstacle(e)
}

// OvertakenBy returns the number of a later request whose work on the account the item would undo, or 0.
// Only a reactivation overtakes a deactivation, so that some small change cannot let a leaver keep their access.
func (r *Request) OvertakenBy(it *Item, record *account.Record) int64 {
	latest := record.LatestRequest
	if r.rules().deactivates && !it.ReplacesEndDates {
		latest = 0
		if record.Status == account.Active {
			latest = record.StatusOrigin.Request
		}
	}
	if latest <= r.Number {
		return 0
	}
	return latest
}
