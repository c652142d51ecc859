package modeltest

import (
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// This file has the steps that happen around the bot: in iSpring, in Slack, at the operator's terminal and on the clock.

func (w *world) did(format string, args ...any) outcome {
	w.say(format, args...)
	return tookEffect
}

func (w *world) changeByHand() outcome {
	a := pick(w, w.accounts)
	if a.userID == "" {
		return notPossible
	}
	roles := pick(w, roleSets)
	w.ok(w.lms.ChangeUser(a.login, pick(w, []func(*fakelms.User){
		func(u *fakelms.User) { u.Inactive = !u.Inactive },
		func(u *fakelms.User) { u.Inactive = !u.Inactive },
		func(u *fakelms.User) { u.RoleIDs, u.Manages = roles.ids, roles.manages },
		func(u *fakelms.User) { u.RoleIDs, u.Manages = roles.ids, roles.manages },
		func(u *fakelms.User) { u.DepartmentID = pick(w, departments) },
		func(u *fakelms.User) { u.GroupIDs = []string{pick(w, groups)} },
		func(u *fakelms.User) { u.Email = w.addressFor(a) },
	})))
	u, _ := w.lms.User(a.login)
	a.access = accessOfUser(u)
	a.address = u.Email
	return w.did("by hand, %s becomes %v at %s", a.login, a.access, a.address)
}

func (w *world) addressFor(a *account) string {
	return a.mailbox + pick(w, []string{"@example.com", ".new@example.com"})
}

func (w *world) createByHand() outcome {
	a := w.accounts[2]
	if a.userID != "" {
		return notPossible
	}
	w.seed(a, pick(w, roleSets))
	a.erased = false
	return w.did("by hand, %s is made as %v", a.login, a.access)
}

// faults last until iSpring is mended, or until their count is used up.
var faults = []struct {
	name  string
	cause func(*fakelms.Behaviour)
}{
	{"loses its next replies", func(b *fakelms.Behaviour) { b.LoseReplies, b.LoseWriteReplies, b.LoseEnrolReplies = 1, 1, 1 }},
	{"drops the next calls", func(b *fakelms.Behaviour) { b.DropAddUser, b.DropWrites, b.DropEnrolments = 1, 1, 1 }},
	{"refuses to change a status", func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"ChangeUserStatus", "AddUser"} }},
	{"refuses to update a profile", func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"UpdateUserProfile"} }},
	{"refuses to show accounts", func(b *fakelms.Behaviour) { b.RefusedMethods = lookUps }},
	{"refuses a course", func(b *fakelms.Behaviour) { b.RefusedCourses = courses[:1] }},
	{"refuses to list enrolments", func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"ListEnrollments"} }},
	{"has no free seat", func(b *fakelms.Behaviour) { b.NoFreeSeats = true }},
	{"leaves accounts inactive", func(b *fakelms.Behaviour) { b.NoFreeSeats, b.InactiveWhenFull = true, true }},
}

var lookUps = []string{"GetUserProfile", "ListUsers", "GetUsers"}

func (w *world) causeFault() outcome {
	w.faulty = true
	fault := pick(w, faults)
	w.lms.Configure(fault.cause)
	return w.did("iSpring %s", fault.name)
}

// hideOutcome has iSpring carry out the next change, lose the reply, and then refuse to show any account.
func (w *world) hideOutcome() outcome {
	w.faulty = true
	hide := func(u fakelms.User) {
		w.noteWrite(u)
		w.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = lookUps })
	}
	w.lms.Configure(func(b *fakelms.Behaviour) {
		b.LoseReplies, b.LoseWriteReplies = 1, 1
		b.AfterAddUser = hide
		b.AfterChange = func(c fakelms.Change) { hide(c.After) }
	})
	return w.did("iSpring will hide the outcome of the next change")
}

func (w *world) startOutage() outcome {
	w.faulty = true
	w.ok(w.lms.SetOutage(fakelms.Unavailable))
	return w.did("iSpring is down")
}

func (w *world) endFaults() outcome {
	if !w.faulty {
		return notPossible
	}
	w.faulty = false
	w.mendISpring()
	return w.did("iSpring is mended")
}

func (w *world) announce(p *member, what string) outcome {
	w.ok(w.flow.UpdateMember(w.ctx, inSlack(p)))
	return w.did("%s %s", p.id, what)
}

func (w *world) holder() *member {
	return w.someone(func(p *member) bool {
		return slices.ContainsFunc(w.accounts, func(a *account) bool { return a.isNamedIn(p.address) })
	})
}

func (w *world) leaveSlack() outcome {
	p := w.holder()
	if p.left() {
		return notPossible
	}
	w.leave(p)
	return w.announce(p, "leaves Slack")
}

func (w *world) returnToSlack() outcome {
	p := pick(w, w.members)
	if !p.left() {
		return notPossible
	}
	w.comeBack(p)
	return w.announce(p, "returns to Slack")
}

func (w *world) joinSlack() outcome {
	p := &member{id: fmt.Sprint("JOINER", len(w.members)), address: w.addressFor(pick(w, w.accounts))}
	w.members = append(w.members, p)
	return w.announce(p, "joins Slack as "+p.address)
}

func (w *world) changeAddress() outcome {
	p := w.holder()
	if p.left() {
		return notPossible
	}
	p.address = w.addressFor(pick(w, w.accounts))
	return w.announce(p, "now has the address "+p.address)
}

func (w *world) changeRights() outcome {
	p := pick(w, w.members)
	if w.oneIn(2) {
		p.approver = !p.approver
	} else {
		p.channel = pick(w, []string{"", channelA, channelB})
	}
	return w.did("%s is now in the channel %q; approver: %t", p.id, p.channel, p.approver)
}

func (w *world) changeRoutes() outcome {
	w.routing = pick(w, routings)
	w.say("the routes become %v", w.routing.entries)
	return w.restart()
}

func (w *world) restart() outcome {
	w.say("the bot restarts")
	w.ok(w.db.Close())
	w.start()
	return tookEffect
}

// forget counts as an erasure only if it left nothing behind, and iSpring could say whose login it was.
func (w *world) forget() outcome {
	a := pick(w, w.accounts)
	inISpring, lookUpErr := w.client.FindUsers(w.ctx, a.login)
	result, err := w.flow.Forget(w.ctx, a.login, request.Person{Name: "operator"}, inISpring...)
	w.ok(err)
	a.forgets++
	w.say("the operator forgets %s; left: %v", a.login, result.Left)
	if lookUpErr != nil || len(result.Left) > 0 {
		return refused
	}
	w.erase(a)
	return tookEffect
}

func (w *world) passTime(d time.Duration) outcome {
	w.pass(d)
	return w.did("it is now %s", w.now.Format(time.DateTime))
}

func (w *world) perhapsPauseJobs() {
	if w.pausedFor == 0 && w.oneIn(7) {
		w.pausedFor = 1 + w.dice.IntN(4)
		w.say("      (no job runs for %d steps)", w.pausedFor)
	}
}

func (w *world) runJobInPause() outcome {
	if w.pausedFor == 0 || !w.runOneJob() {
		return notPossible
	}
	return w.did("(that was one job alone)")
}
