//go:build unix

package soak

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// maxRefusedCalls bounds the calls that meet the same fault. The bot gives up after three in a row,
// but random faults break up the row.
const maxRefusedCalls = 40

// values is all of an account that a call can change.
func values(u fakelms.User) string {
	return fmt.Sprintf("login %s, email %s, inactive %t, department %s, roles %v, manages %v, groups %v, fields %v",
		u.Login, u.Email, u.Inactive, u.DepartmentID, u.RoleIDs, u.Manages, slices.Sorted(slices.Values(u.GroupIDs)), u.Fields)
}

func about(events []event, login string) []event {
	return slices.DeleteFunc(slices.Clone(events), func(e event) bool { return e.Login != login })
}

// checkAccounts compares iSpring with what was approved and with the trail, and returns the userIds that messages may show.
func (v *verdict) checkAccounts(l *ledger, s *story, end string, events []event) (userIDs []string) {
	for _, login := range s.logins {
		recorded := only(about(events, login), s.action.event)
		// Of a request that was cancelled as it ran, the trail says how far it got.
		partlyDone := s.fate == contested && len(recorded) > 0
		applied := end == "done" || partlyDone
		u, exists := l.LMS.User(login)
		v.expect(len(recorded) == count(applied), wrongAudit, "%s: %s has %d %s events", s, login, len(recorded), s.action.event)
		if applied && len(recorded) == 1 {
			v.expect(exists && strings.Contains(recorded[0].Outcome, u.ID), wrongAudit, "%s: the trail says %q, and %s has the userId %q", s, recorded[0].Outcome, login, u.ID)
		}
		if applied || s.action.exists {
			userIDs = append(userIDs, u.ID)
		}
		if l.byLogin[login] == s {
			v.checkAccount(l, s, login, applied)
			v.checkCourses(l, s, login, applied, events)
		}
	}
	return userIDs
}

// count is 1 for true and 0 for false.
func count(is bool) int {
	if is {
		return 1
	}
	return 0
}

// checkAccount requires an account to be just as its stories leave it, and to have had no call beyond those that this takes.
func (v *verdict) checkAccount(l *ledger, s *story, login string, applied bool) {
	want, n := l.about(login)
	got, _ := l.LMS.User(login)
	byHand, made := values(want), applied && s.action.creates()
	if made {
		want = newAccount(s, login)
		v.expect(got.Password == s.password, notAsApproved, "%s: iSpring's password is not the one that the requester has", s)
	}
	if applied && s.action.effect != nil {
		s.action.effect(&want)
	}
	ended := applied && s.hasEnded(v.hour)
	want.Inactive = want.Inactive || ended
	v.expect(values(got) == values(want), notAsApproved, "%s: iSpring has %s, and should have %s", s, values(got), values(want))
	v.expect(n.changes == 0 || values(want) != byHand, notAsApproved, "%s: %s should have been left alone, and had %d changes", s, login, n.changes)

	v.expect(l.LMS.Creations(login) == count(made), notOnce, "%s: %s was created %d times", s, login, l.LMS.Creations(login))
	// A killed process's call can take effect after the next process has read the account, which then sends it again.
	// That is the only repeat that is allowed.
	v.expect(n.repeats <= n.abandoned, notOnce, "%s: %s was changed %d more times than it took", s, login, n.repeats)
	v.repeats.addMany("call, overtaking one from a dead process", n.repeats)
	if s.fate == serverFault || s.fate == unauthorized {
		v.expect(n.addUser <= maxRefusedCalls, notOnce, "%s took %d calls", s, n.addUser)
	}
	if s.action.ends != never {
		recorded := len(v.deactivations[login])
		v.expect(recorded == count(ended), wrongAudit, "%s: %s has %d account_deactivated events at hour %d", s, login, recorded, v.hour)
	}
}

// checkBystanders requires every account that nobody named to be as it was, and the other iSpring account to be untouched.
func (v *verdict) checkBystanders(l *ledger) {
	for _, u := range l.LMS.Users() {
		if was, _ := l.about(u.Login); l.byLogin[u.Login] == nil {
			v.expect(values(u) == values(was), wrongAccount, "nobody asked for this: %s; it was: %s", values(u), values(was))
		}
	}
	for _, e := range l.otherLMS.Exchanges() {
		v.expect(!e.Mutating, wrongAccount, "another iSpring account got %s: %s", e.Method, cmp.Or(e.Outcome, e.Request))
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for kind, list := range l.wrongCalls {
		v.problems[kind] = append(v.problems[kind], list...)
	}
}
