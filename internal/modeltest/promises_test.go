package modeltest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// promise names one of the things that the model checks.
type promise string

const (
	endDates  promise = "end dates are kept"
	leavers   promise = "leavers reach IT"
	approvals promise = "access needs its approvals"
	credit    promise = "the review credits the right request"
	erasure   promise = "what is erased stays so"
)

// The policy under which every sequence is played. Nobody may approve their own request or account.
const (
	learnerApprovals = 1
	adminApprovals   = 2
)

func (p promise) brokenText() string { return "broken promise (" + string(p) + "): " }

func (m *model) breaks(p promise, format string, args ...any) {
	m.broken = append(m.broken, p.brokenText()+fmt.Sprintf(format, args...))
}

// checkEndDates is for when the due jobs have run.
func (m *model) checkEndDates() {
	for _, a := range m.accounts {
		onCard := m.hasRow(a, func(c card, r row) bool { return c.forEndDate && c.isToDo(r) })
		for number, end := range a.ends {
			if a.access.has(active) && m.hasCome(number, end) && !onCard {
				m.breaks(endDates, "%s is active after the end date of request #%d, and on no card", a.login, number)
			}
		}
	}
}

func (c card) isToDo(r row) bool { return c.open && r.left || r.inFlight }

// checkLeavers is for when the bot has listed the accounts and then looked for leavers.
func (m *model) checkLeavers() {
	for _, a := range m.accounts {
		onCard := m.hasRow(a, func(c card, r row) bool { return c.forLeaver && c.isToDo(r) })
		for p := range a.holders {
			if a.access.has(active) && p.left() && !a.declined[p] && !onCard {
				m.breaks(leavers, "%s is active and on no card, although its holder %s has left", a.login, p.id)
			}
		}
	}
}

// checkApprovals judges a request that gives or prolongs access, by the roles and departments that are really involved.
func (m *model) checkApprovals(r *ask, a *account, involved access) {
	needed := learnerApprovals
	administrative := len(involved.roles()) > 0
	if administrative {
		needed = adminApprovals
	}
	given := 0
	for _, p := range r.votes {
		beyondRoute := func(department string) bool { return p.channel == "" || r.routes[department] != p.channel }
		inRoute := !administrative && !slices.ContainsFunc(involved.ofKind("department:"), beyondRoute)
		if p.approver || inRoute {
			given++
		}
	}
	if given < needed {
		m.breaks(approvals, "request #%d gave or prolonged the access of %s with %d of %d approvals", r.number, a.login, given, needed)
	}
}

// checkNotProlonged compares the end date that the bot shows for an account, which is zero for none.
func (m *model) checkNotProlonged(a *account, shown time.Time) {
	for number, end := range a.ends {
		if !m.hasCome(number, end) && (shown.IsZero() || shown.After(end)) {
			m.breaks(approvals, "%s has lost the end date of request #%d", a.login, number)
		}
	}
}

// checkCredit judges the review's word, just after a listing, that an account has its roles from a request.
func (m *model) checkCredit(a *account, number int64) {
	if others := a.tellable(a.access.roles().without(a.gave[number])); len(others) > 0 {
		m.breaks(credit, "the review credits request #%d with %v of %s, which it did not give", number, others, a.login)
	}
}

// checkErased searches something that the bot has stored or shown.
func (m *model) checkErased(where, text string) {
	for _, a := range m.accounts {
		if a.erased && a.isNamedIn(text) {
			m.breaks(erasure, "%s is back in %s: %s", a.login, where, text)
		}
	}
}

// checkErasedMember searches what the bot has stored of a Slack member. Only a leaver's address stays erased.
func (m *model) checkErasedMember(id, text string) {
	for _, a := range m.accounts {
		wasErased := slices.ContainsFunc(a.erasedLeavers, func(p *member) bool { return p.id == id })
		if wasErased && a.isNamedIn(text) {
			m.breaks(erasure, "the address of %s is back: %s", id, text)
		}
	}
}

// isNamedIn finds the account's login, its addresses and its surname.
func (a *account) isNamedIn(text string) bool {
	text = strings.ToLower(text)
	return strings.Contains(text, a.mailbox) || strings.Contains(text, strings.ToLower(a.surname))
}

// tellable leaves the Course Author role out of some access if the account is an administrator's. iSpring gives
// administrators that role by itself, so nobody can tell it from one that was given by hand.
func (a *account) tellable(some access) access {
	isAdministrator := a.access.has("role:"+fakelms.AccountAdministratorRoleID) || a.access.has("role:"+fakelms.DepartmentAdministratorRoleID)
	if !isAdministrator {
		return some
	}
	return some.without(access{"role:" + fakelms.PublisherRoleID})
}
