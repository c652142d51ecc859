package request

import (
	"cmp"
	"slices"
)

// Change gives an active account another department, role, managed departments, groups or end date.
const Change Action = "change"

func changeRules() rules {
	return rules{
		asked: func(*Request) string { return "a change to an account" },
		past:  "changed", at: atOnce, facts: (*Item).beforeAndAfter,
		done: EventChanged, failed: EventItemFailed,
		leastApprovals: 1, grants: true, ends: true,
		endsAccess: func(it *Item) bool { return it.Dates.End != "" },
		supersedes: func(it *Item) bool { return it.NewEnd }, givesBack: true,
	}
}

const inactiveIsUnchanged = "This account is inactive. To bring it back, use /adduser with its address or login."

// NewChange is the item that gives an account the department, roles and groups of chosen, and dates as its end.
func NewChange(account *Existing, chosen Account, dates Dates, c Catalog) (Item, Problems) {
	it := Item{Row: 1, Account: account.Account, UserID: account.UserID, Before: account}
	if it.NewEnd = dates.End != account.End; it.NewEnd {
		it.Dates = dates
	}
	var p Problems
	if account.Inactive {
		p.add("", inactiveIsUnchanged)
	}
	it.place(chosen, c, &p)
	it.chooseRole(chosen, c, &p)
	it.checkChangeable(&p)
	if len(p) == 0 && len(it.Changes()) == 0 {
		p.add("", "Nothing is different from how the account is now. Change something, or close the form.")
	}
	return it, p
}

// place takes the department and groups that a form chose. A group that the form could not show stays.
func (it *Item) place(chosen Account, c Catalog, p *Problems) {
	if department, ok := c.Department(chosen.Department.ID); ok {
		it.Department = department
	} else if chosen.Department.ID != it.Department.ID {
		p.add(InputDepartment, "That department is no longer in iSpring. Choose another.")
	}
	if len(it.Groups) <= MaxRefs {
		it.Groups = append(resolve(chosen.Groups, c.Group, InputGroups, "group", p), unlisted(it.Groups, c.Group)...)
	}
}

func unlisted(refs []Ref, find func(string) (Ref, bool)) []Ref {
	return slices.DeleteFunc(slices.Clone(refs), func(ref Ref) bool { _, found := find(ref.ID); return found })
}

// chooseRole takes the roles that a form chose. A form that could not show the account's role leaves it as it is.
func (it *Item) chooseRole(chosen Account, c Catalog, p *Problems) {
	if !it.Before.RoleCanBeShown(c) {
		return
	}
	hidden := unlisted(it.Manages, c.Department)
	it.Role, it.LearnerToo, it.Manages = chosen.Role, chosen.LearnerToo, chosen.Manages
	if it.prepareRole(c, p); it.Role.Manages() {
		it.Manages = append(it.Manages, hidden...)
	}
	if it.Role.Administrative() && !it.Before.Role.Administrative() && it.Email == "" {
		p.add(InputRole, "An administrative role needs an email address, and this account has none. IT can add one in iSpring.")
	}
}

// RoleCanBeShown reports whether a form can hold the account's role and all that it manages.
func (e *Existing) RoleCanBeShown(c Catalog) bool {
	role, found := c.Role(e.Role.Key())
	return e.Role.Kind != "" && found && role.Kind == e.Role.Kind && len(e.Manages) <= MaxRefs
}

// ChangesRole reports whether the item gives the account other roles, or other departments to manage.
func (it *Item) ChangesRole() bool {
	return slices.ContainsFunc(it.Changes(), func(d Difference) bool { return d.Input == InputRole || d.Input == InputManages })
}

// NeedsWholeUpdate reports whether iSpring has no narrow call for the item, so that the whole account must be sent.
func (it *Item) NeedsWholeUpdate() bool {
	return it.ChangesRole() || len(Without(it.Groups, it.Before.Groups)) > 0
}

// Additions holds only the department, role, managed departments and groups that the item gives its account.
func (it *Item) Additions() *Account {
	added := &Account{Manages: Without(it.Manages, it.Before.Manages), Groups: Without(it.Groups, it.Before.Groups)}
	if it.Department.ID != it.Before.Department.ID {
		added.Department = it.Department
	}
	if it.ChangesRole() {
		added.Role = it.Role
	}
	return added
}

// checkChangeable refuses what iSpring offers no way to do, or to check afterwards.
func (it *Item) checkChangeable(p *Problems) {
	const byHand = " IT can do it in iSpring."
	before, input := it.Before, InputGroups
	if it.ChangesRole() {
		input = InputRole
	}
	// Where iSpring names only the main role, it has no narrow call for a move either.
	whole := it.NeedsWholeUpdate() || before.MainRoleOnly && it.Department.ID != before.Department.ID
	hidesRole := func(a *Account) bool { return a.LearnerToo || a.Role.Kind == CustomRole }
	switch {
	case before.Role.Kind == Owner:
		p.add("", ownerIsUntouched)
	case !whole:
	case before.Role.Kind == "":
		p.add(input, "iSpring does not say which role this account has, and this change could take it away unseen."+byHand)
	case before.Role.Kind == Supervisor, it.Role.Kind == Supervisor:
		p.add(input, "iSpring gives the Supervisor role by naming someone as a supervisor, and its API cannot be trusted to keep or change that."+byHand)
	case before.MainRoleOnly && (hidesRole(&it.Account) || before.Role.Administrative() && it.Role.Administrative()):
		p.add(input, "iSpring shows only the kind of an account's main role here, so this change could not be checked."+byHand)
	}
}

// Changes lists what the item makes different from how its account was shown.
func (it *Item) Changes() []Difference {
	if it.Before == nil {
		return nil
	}
	changes := (&Existing{Account: it.Account}).Differences(&it.Before.Account)
	if it.NewEnd {
		changes = append(changes, Difference{InputEnd, "End date", cmp.Or(it.Before.End, "none"), cmp.Or(it.Dates.End, "none")})
	}
	return changes
}

// beforeAndAfter lists the account's facts, with both states of whatever changes.
func (it *Item) beforeAndAfter() []Value {
	facts := (&Account{
		Login: it.Login, Email: it.Email, Values: it.Values, Department: it.Department,
		Role: it.Role, LearnerToo: it.LearnerToo, Manages: it.Manages, Groups: it.Groups,
	}).Facts()
	for _, d := range it.Changes() {
		fact := Value{Name: d.Input, Label: d.Label, Text: d.From + " → " + d.To}
		if at := slices.IndexFunc(facts, func(v Value) bool { return v.Name == d.Input }); at >= 0 {
			facts[at] = fact
		} else {
			facts = append(facts, fact)
		}
	}
	return facts
}
