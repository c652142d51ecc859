package request

import (
	"cmp"
	"slices"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/plural"
)

// Change gives an active account another department, role, managed departments, groups or end date, or more courses.
const Change Action = "change"

func changeRules() rules {
	return rules{
		asked:          askedToChange,
		past:           "changed",
		already:        "as asked already",
		facts:          (*Item).beforeAndAfter,
		done:           EventChanged,
		failed:         EventItemFailed,
		leastApprovals: 1,
		endsAccess:     func(it *Item) bool { return it.Dates.End != "" },
		gives:          grantOfChange,
		obstacle:       obstacleToChange,
	}
}

func askedToChange(r *Request) string {
	if r.SeveralRows() {
		return "changes to " + plural.Of(r.Tally.Total(), "account")
	}
	return "a change to an account"
}

func obstacleToChange(e *Existing) string {
	if e.Inactive {
		return inactiveIsUnchanged
	}
	return ""
}

// grantOfChange lists the access that a change adds. What it takes away is not part of a Grant.
func grantOfChange(it *Item) Grant {
	added := it.Additions()
	grant := Grant{DepartmentID: added.Department.ID, Groups: added.Groups}
	if it.widensRoles() {
		grant.WiderThan = it.Before.Access().Roles
	}
	return grant
}

func (it *Item) widensRoles() bool { return it.Before.Access().Roles.Compare(it.Roles()).Widens() }

const inactiveIsUnchanged = "This account is inactive. To bring it back, use /adduser with its address or login."

// NewChange is the item that gives an account the department, roles, groups and courses of chosen, and dates as its end.
func NewChange(existing *Existing, chosen Account, dates Dates, c Catalog) (Item, Problems) {
	it := itemAbout(existing)
	if dates.End != existing.EndDay() {
		it.Dates = dates
		it.ReplacesEndDates = true
	}
	var p Problems
	if existing.Inactive {
		p.add("", inactiveIsUnchanged)
	}
	it.chooseDepartmentAndGroups(chosen, c, &p)
	it.chooseRole(chosen, c, &p)
	it.chooseCourses(chosen, c, &p)
	it.checkChangeable(&p)
	if !it.ReplacesEndDates && it.widensRoles() && len(existing.EndDates) > 0 {
		// The form's date is another request's, which may yet be cancelled. The new role must end on that day all the same.
		shown := existing.EndDates[0]
		it.Dates = Dates{End: shown.Day, Zone: shown.Zone, EndAt: shown.At}
	}
	if len(p) == 0 && len(it.Changes()) == 0 && len(it.Courses) == 0 {
		p.add("", "Nothing is different from how the account is now. Change something, or close the form.")
	}
	return it, p
}

// NewLaterDate is the change that moves an account's end date to a later day, and alters nothing else.
func NewLaterDate(existing *Existing, dates Dates) (Item, Problems) {
	it := itemAbout(existing)
	it.Dates = dates
	it.ReplacesEndDates = true
	var p Problems
	if obstacle := existing.Obstacle(Change); obstacle != "" {
		p.add("", obstacle)
	}
	if dates.End <= existing.EndDay() {
		p.add(InputEnd, "Choose a day after the present end date, "+existing.EndDay()+".")
	}
	return it, p
}

// OnlyMovesEndDate reports whether the item leaves iSpring as it is, and changes nothing but the account's end date.
func (it *Item) OnlyMovesEndDate() bool {
	return it.ReplacesEndDates && it.Before != nil && !it.Before.Inactive && len(it.Changes()) == 1
}

// chooseDepartmentAndGroups takes those that a form chose. A group that the form could not show stays.
func (it *Item) chooseDepartmentAndGroups(chosen Account, c Catalog, p *Problems) {
	if department, ok := c.Department(chosen.Department.ID); ok {
		it.Department = department
	} else if chosen.Department.ID != it.Department.ID {
		p.add(InputDepartment, "That department is no longer in iSpring. Choose another.")
	}
	// With more groups than this, the form has no input for them, and they all stay.
	if len(it.Groups) <= MaxRefs {
		hidden := notInCatalog(it.Groups, c.Group)
		it.Groups = append(resolve(chosen.Groups, c.Group, InputGroups, "group", p), hidden...)
	}
}

// notInCatalog returns those of refs that find does not know. A form cannot show them, so it must not remove them.
func notInCatalog(refs []Ref, find func(string) (Ref, bool)) []Ref {
	return slices.DeleteFunc(slices.Clone(refs), func(ref Ref) bool {
		_, found := find(ref.ID)
		return found
	})
}

// chooseRole takes the roles that a form chose. A form that could not show the account's role leaves it as it is.
func (it *Item) chooseRole(chosen Account, c Catalog, p *Problems) {
	if !it.Before.RoleCanBeShown(c) {
		return
	}
	hidden := notInCatalog(it.Manages, c.Department)
	it.Role = chosen.Role
	it.LearnerToo = chosen.LearnerToo
	it.Manages = chosen.Manages
	it.prepareRole(c, p)
	if it.Role.MayManage() {
		it.Manages = append(it.Manages, hidden...)
	}
	it.OtherRoles = otherRolesBeside(it.Role, it.Before.OtherRoles)
	if it.Role.Administrative() && !it.Before.Role.Administrative() && it.Email == "" {
		p.add(InputRole, "An administrative role needs an email address, and this account has none. IT can add one in iSpring.")
	}
}

// otherRolesBeside returns the further roles that an account keeps when a form gives it a main role. Choosing Learner
// means a learner and no more, and the card names every role that goes. Any other choice keeps them all.
func otherRolesBeside(main Role, others []HeldRole) []HeldRole {
	if !main.Administrative() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(others), func(other HeldRole) bool { return other.Key() == main.Key() })
}

// RoleCanBeShown reports whether a form can hold the account's role and all that it manages.
func (e *Existing) RoleCanBeShown(c Catalog) bool {
	role, found := c.Role(e.Role.Key())
	return e.Role.Kind != "" && found && role.Kind == e.Role.Kind && len(e.Manages) <= MaxRefs
}

// ChangesRole reports whether the item gives the account other roles, or other departments to manage.
func (it *Item) ChangesRole() bool {
	return slices.ContainsFunc(it.Changes(), Difference.IsOfRoles)
}

// NeedsWholeUpdate reports whether iSpring has no narrow call for the item, so that the whole account must be sent.
func (it *Item) NeedsWholeUpdate() bool {
	return it.ChangesRole() || len(Without(it.Groups, it.Before.Groups)) > 0
}

// Additions holds only the department, role, managed departments and groups that the item gives its account.
func (it *Item) Additions() *Account {
	added := &Account{Manages: Without(it.Manages, it.Before.Manages), Groups: Without(it.Groups, it.Before.Groups)}
	if it.Moves() {
		added.Department = it.Department
	}
	if it.ChangesRole() {
		added.Role = it.Role
	}
	return added
}

// checkChangeable refuses what iSpring offers no way to do, or to check afterwards.
func (it *Item) checkChangeable(p *Problems) {
	if it.Before.IsOwner() {
		p.add("", ownerIsUntouched)
		return
	}
	// Where iSpring names only the main role, it has no narrow call for a move either.
	movesByUpdate := it.Before.MainRoleOnly && it.Moves()
	if !it.NeedsWholeUpdate() && !movesByUpdate {
		return
	}
	input := InputGroups
	if it.ChangesRole() {
		input = InputRole
	}
	if why := it.WhyNotUpdate(); why != "" {
		p.add(input, why)
	}
}

// Moves reports whether the item puts the account in another department.
func (it *Item) Moves() bool { return it.Department.ID != it.Before.Department.ID }

// WhyNotUpdate says why the account cannot safely be sent back to iSpring whole, roles and all. It is empty if it can.
func (it *Item) WhyNotUpdate() string {
	const byHand = " IT can do it in iSpring."
	before := it.Before
	switch {
	case before.Role.Kind == "":
		return "iSpring does not say which role this account has, and this change could take it away unseen." + byHand
	case before.Roles().Has(account.Supervisor), it.Role.Kind == account.Supervisor:
		return "iSpring gives the Supervisor role by naming someone as a supervisor, and its API cannot be trusted to keep or change that." + byHand
	case len(it.OtherRoles) > 0:
		return "This account would hold " + it.RoleName() + ". iSpring's API takes only one role beside Learner, so this change would drop a role." + byHand
	case before.MainRoleOnly && !it.mainRoleShowsChange():
		return "iSpring shows only the kind of an account's main role here, so this change could not be checked." + byHand
	}
	return ""
}

// mainRoleShowsChange reports whether the kind of the main role is enough to tell that the item has taken effect.
func (it *Item) mainRoleShowsChange() bool {
	if it.LearnerToo || it.Role.Kind == account.CustomRole {
		return false
	}
	return !it.Before.Role.Administrative() || !it.Role.Administrative()
}

// Changes lists what the item makes different from how its account was shown.
func (it *Item) Changes() []Difference {
	if it.Before == nil {
		return nil
	}
	changes := (&Existing{Account: it.Account}).Differences(&it.Before.Account)
	if it.ReplacesEndDates {
		changes = append(changes, Difference{InputEnd, "End date", cmp.Or(it.Before.endDays(), "none"), cmp.Or(it.Dates.End, "none")})
	}
	return changes
}

// beforeAndAfter lists the account's facts, with both states of whatever changes.
func (it *Item) beforeAndAfter() []Value {
	facts := it.Facts()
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
