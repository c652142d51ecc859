//go:build unix

package soak

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// action is something that people ask for: how they ask, and what iSpring and Slack should show once it is done.
type action struct {
	name string
	// fill opens the form and fills in all but the reason.
	fill func(*form)
	// rows is the size of the file, or 0 for one account.
	rows      int
	approvals int
	// exists is set if the account was made by hand before the run, and inactive if it is so.
	exists, inactive bool
	// effect is what it does to the account at once. It is nil if that is nothing.
	effect func(*fakelms.User)
	// courses are the IDs of those in which it enrols the account.
	courses []string
	// movesTo is the department that it puts an existing account in, if any.
	movesTo department
	// ends is the last day that it gives the account.
	ends lastDay
	// event is recorded once for each account. past is the verb that the messages use.
	event, past string
}

type lastDay int

const (
	never lastDay = iota
	today
	tomorrow
)

func (a *action) creates() bool { return a.event == "account_created" }

// administrative reports whether the account is to hold an administrative role. Only that takes two approvals here.
func (a *action) administrative() bool { return a.approvals == 2 }

// private reports whether only the requester and the approvers may hear of it.
func (a *action) private() bool {
	return a.event == "account_deactivated" || a.event == "account_changed"
}

// onlySetsEndDate reports whether it is a change that makes no call to iSpring.
func (a *action) onlySetsEndDate() bool { return a.event == "account_changed" && a.ends != never }

var (
	create      = creation(action{name: "create", fill: func(f *form) { f.newAccount("Email") }})
	createAdmin = creation(action{name: "create an administrator", approvals: 2, effect: makeAdministrator, fill: func(f *form) {
		f.newAccount("Email")
		f.chooseAdministrator()
	}})
	createGenerated = creation(action{name: "create with a generated password", fill: func(f *form) { f.newAccount("Login", "More options") }})
	createTyped     = creation(action{name: "create with a typed password", fill: func(f *form) {
		f.newAccount("Email", "More options")
		f.fill("Password", f.password)
	}})
	createEnding = creation(action{name: "create with an end date", ends: today, fill: func(f *form) {
		f.newAccount("Email", "More options")
		f.fill("End date", f.clock.date(0))
	}})
	createFile = creation(action{name: "create from a file", rows: 6, fill: func(f *form) { f.uploadPeople(f.logins) }})
	// It has more rows than the bot sends at once.
	createLongFile   = creation(action{name: "create from a long file", rows: 38, fill: createFile.fill})
	createEndingFile = creation(action{name: "create from a file with end dates", rows: 4, ends: today, fill: createFile.fill})
	uploadAgain      = creation(action{name: "upload a file again, with a new row", rows: 1, fill: func(f *form) {
		f.uploadPeople(slices.Concat(f.earlier.logins, f.logins))
	}})

	deactivate = deactivation(action{name: "deactivate", effect: makeInactive, fill: func(f *form) { f.command("/removeuser "+f.logins[0], f.department.name+" · Learner") }})
	// Its requester is an approver, and needs nobody else.
	deactivateAlone = deactivation(action{name: "deactivate, as an approver", effect: makeInactive, fill: deactivate.fill})
	deactivateLater = deactivation(action{name: "deactivate after a last day", ends: today, fill: func(f *form) {
		deactivate.fill(f)
		f.fill("Last day", f.clock.date(0))
	}})
	deactivateFile = deactivation(action{name: "deactivate from a file", rows: 6, effect: makeInactive, fill: func(f *form) {
		f.command("/removeuser bulk", "Last day")
		f.upload(strings.Join(f.logins, "\n"), len(f.logins))
	}})

	reactivate = &action{
		name: "reactivate", approvals: 1, exists: true, inactive: true, event: "account_reactivated", past: "Reactivated", movesTo: montreal,
		effect: func(u *fakelms.User) { u.Inactive, u.DepartmentID = false, fakelms.MontrealDepartmentID },
		fill: func(f *form) {
			f.command("/adduser "+f.logins[0], "has an inactive account")
			f.choose("Department", "Montréal")
		},
	}

	// It takes three calls: a move, leaving a group, and the whole update.
	move = change(action{
		name: "change department and groups", movesTo: montreal,
		effect: func(u *fakelms.User) {
			u.DepartmentID, u.GroupIDs = fakelms.MontrealDepartmentID, []string{fakelms.SafetyGroupID}
		},
		fill: func(f *form) {
			f.changeAccount()
			f.choose("Department", "Montréal")
			f.choose("Groups", "Health")
		},
	})
	promote = change(action{name: "change to an administrator", approvals: 2, effect: makeAdministrator, fill: func(f *form) {
		f.changeAccount()
		f.chooseAdministrator()
	}})
	setEnd  = change(action{name: "change to have an end date", ends: today, fill: func(f *form) { f.changeEnd(0) }})
	moveEnd = change(action{name: "change to a later end date", ends: tomorrow, fill: func(f *form) { f.changeEnd(1) }})

	extend = change(action{name: "ask for a later date, from the warning", ends: tomorrow, fill: func(f *form) {
		f.do(func() error { return f.requester.PressOn(f.ctx, f.messages.warning(f.earlier), "Ask for a later date") })
		f.sees("Later end date")
		f.fill("End date", f.clock.date(1))
	}})
)

func creation(a action) *action {
	a.event, a.past, a.approvals = "account_created", "Created", max(a.approvals, 1)
	return &a
}

func deactivation(a action) *action {
	a.event, a.past, a.approvals, a.exists = "account_deactivated", "Deactivated", 1, true
	return &a
}

func change(a action) *action {
	a.event, a.past, a.approvals, a.exists = "account_changed", "Changed", max(a.approvals, 1), true
	return &a
}

func makeInactive(u *fakelms.User) { u.Inactive = true }

func makeAdministrator(u *fakelms.User) { u.RoleIDs = []string{fakelms.AccountAdministratorRoleID} }

// form is one try at filling in a story's form. After the first error it does nothing more.
type form struct {
	*story
	ctx      context.Context
	messages *messageIndex
	clock    *clock
	err      error
}

func (f *form) do(step func() error) {
	if f.err == nil {
		f.err = step()
	}
}

func (f *form) sees(text string) { f.do(func() error { return f.requester.sees(f.ctx, text) }) }

func (f *form) fill(label, text string) {
	f.do(func() error { return f.requester.Fill(f.ctx, label, text) })
}

func (f *form) choose(label, text string) {
	f.do(func() error { return f.requester.Choose(f.ctx, label, text) })
}

// command expects a form with a text, and does not wait for it once another form has opened.
func (f *form) command(line, text string) {
	f.do(func() error { return f.requester.Command(f.ctx, f.channel, line) })
	f.sees("")
	f.do(func() error {
		if view, _ := f.requester.Modal(); !strings.Contains(view.Text(), text) {
			return fmt.Errorf("%s opened this: %s", line, view.Text())
		}
		return nil
	})
}

func (f *form) newAccount(loginLabel string, buttons ...string) {
	f.command("/adduser", "First name")
	f.fill("First name", "Sample")
	f.fill("Last name", f.tag)
	for _, button := range buttons {
		f.do(func() error { return f.requester.Press(f.ctx, button) })
		f.sees("Invite by")
	}
	// This may redraw the form too, so it waits until the buttons have.
	f.choose("Department", f.department.name)
	f.fill(loginLabel, f.logins[0])
}

func (f *form) chooseAdministrator() {
	f.choose("Role", "Account Administrator")
	f.sees("Learner too")
}

func (f *form) changeAccount() {
	f.command("/changeuser "+f.logins[0], f.department.name+" · Learner")
}

func (f *form) changeEnd(days int) {
	f.changeAccount()
	f.fill("End date", f.clock.date(days))
}

func (f *form) uploadPeople(logins []string) {
	file, end := "First name,Last name,Email,Department,End date\n", ""
	if f.action.ends == today {
		end = f.clock.date(0)
	}
	for _, login := range logins {
		file += fmt.Sprintf("Sample,%s,%s,%s,%s\n", f.tag, login, f.department.name, end)
	}
	f.command("/adduser bulk", "CSV or XLSX")
	f.upload(file, len(logins))
}

func (f *form) upload(file string, rows int) {
	f.do(func() error { return f.requester.Attach(f.ctx, "File", "people.csv", []byte(file)) })
	f.do(func() error { return f.requester.Submit(f.ctx) })
	ready := fmt.Sprintf("%d of %d rows ready", len(f.logins), rows)
	f.do(func() error { return f.requester.seesWithin(f.ctx, previewWait, ready) })
}
