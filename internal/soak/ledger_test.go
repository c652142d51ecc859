//go:build unix

package soak

import (
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// ledger is iSpring's side of the run: what people did there by hand, and each call of the bot's as it came.
type ledger struct {
	*site
	// byLogin gives the first story about each account.
	byLogin map[string]*story

	mu sync.Mutex
	// byHand holds each account that the bot did not make, as it was last left at iSpring's own screens.
	byHand map[string]fakelms.User
	calls  map[string]calls
	// wrongCalls holds, by kind of problem, the calls that should not have been made at their moment.
	wrongCalls map[string][]string
}

// calls counts what has reached iSpring about one login.
type calls struct {
	addUser, changes int
	// repeats counts the changes that left the account as it was. abandoned counts the changes that took effect
	// after the process that sent them had died.
	repeats, abandoned int
}

func newLedger(site *site, stories []*story) *ledger {
	l := &ledger{site: site, byLogin: map[string]*story{}, byHand: map[string]fakelms.User{}, calls: map[string]calls{}, wrongCalls: map[string][]string{}}
	for _, u := range site.LMS.Users() {
		l.byHand[u.Login] = u
	}
	for _, s := range stories {
		if l.byLogin[s.logins[0]] != nil {
			continue
		}
		l.seed(bystanderAccount(s))
		for _, login := range s.logins {
			l.byLogin[login] = s
			if s.action.exists {
				l.seed(existingAccount(s, login))
			}
		}
	}
	site.LMS.Configure(func(b *fakelms.Behaviour) {
		b.AddUserFault, b.AfterChange, b.UpdateReplaces = l.addUser, l.changed, true
		b.BeforeEnrol = func(userIDs []string) { l.enrolling(userIDs) }
	})
	return l
}

// bystander is the login of an account that nobody names. It has the story's name, and nearly its login.
func bystander(s *story) string { return "x" + s.logins[0] }

func bystanderAccount(s *story) fakelms.User {
	u := existingAccount(s, bystander(s))
	if s.fate == inAdvance {
		u.Fields["first_name"] = "Another" // a namesake would bring a warning, and so a card
	}
	return u
}

func existingAccount(s *story, login string) fakelms.User {
	u := newAccount(s, login)
	u.GroupIDs = []string{fakelms.NewStartersGroupID}
	u.Fields["job_title"] = "Sample job"
	u.Inactive = s.action.inactive
	return u
}

// newAccount is what a story's form or file asks for, before its action's effect.
func newAccount(s *story, login string) fakelms.User {
	u := fakelms.User{
		Login: login, Email: login, DepartmentID: s.department.id, RoleIDs: []string{fakelms.LearnerRoleID},
		Fields: map[string]string{"first_name": "Sample", "last_name": s.tag},
	}
	if s.action == createGenerated {
		u.Email = ""
	}
	return u
}

func (l *ledger) seed(u fakelms.User) {
	l.mu.Lock()
	defer l.mu.Unlock()
	u, err := l.LMS.SeedUser(u)
	assert.NoError(l.t, err)
	l.byHand[u.Login] = u
}

func (l *ledger) changeByHand(login string, change func(*fakelms.User)) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	err := l.LMS.ChangeUser(login, change)
	l.byHand[login], _ = l.LMS.User(login)
	return err
}

// takeLogin has someone at iSpring's own screens create an account under the story's login.
func (l *ledger) takeLogin(s *story) {
	rival := newAccount(s, s.logins[0])
	switch {
	case s.fate == lookalike:
		makeAdministrator(&rival)
	case s.namesake:
		rival.DepartmentID = fakelms.SalesSupportDepartmentID
	default:
		rival.DepartmentID = fakelms.SalesSupportDepartmentID
		rival.Email = "other-" + rival.Email
		rival.Fields["first_name"] = "Another"
	}
	l.seed(rival)
}

// note counts a call, and judges whether anyone had allowed it. It returns the story, or nil, and the new counts.
func (l *ledger) note(login string, count func(*calls)) (*story, calls) {
	l.mu.Lock()
	defer l.mu.Unlock()
	n, s := l.calls[login], l.byLogin[login]
	count(&n)
	l.calls[login] = n
	if s == nil {
		l.wrongCalls[wrongAccount] = append(l.wrongCalls[wrongAccount], "iSpring got a call about "+login+", whom nobody named")
	} else if !s.consented() {
		l.wrongCalls[unapproved] = append(l.wrongCalls[unapproved], fmt.Sprintf("%s reached iSpring before its approvers had pressed Approve", s))
	}
	return s, n
}

// addUser notes a call, and picks the fault that its story's fate has in store.
func (l *ledger) addUser(login string) fakelms.Fault {
	s, n := l.note(login, func(n *calls) { n.addUser++ })
	switch {
	case s == nil:
	case s.fate == serverFault:
		return fakelms.UnknownServerFault
	case s.fate == unauthorized:
		return fakelms.Unauthorized
	case s.fate == brokenRows:
		if last := s.logins[len(s.logins)-1]; login != last && l.LMS.Creations(last) == 0 {
			return fakelms.Dropped
		}
	case n.addUser == 1 && slices.Contains([]fate{takenDuring, lookalike, wrongUserID}, s.fate):
		// The hardest case: no answer, and then a look-up that finds somebody.
		l.takeLogin(s)
		return fakelms.Dropped
	}
	return fakelms.NoFault
}

func (l *ledger) changed(c fakelms.Change) {
	s, _ := l.note(c.Before.Login, func(n *calls) {
		n.changes++
		if reflect.DeepEqual(c.Before, c.After) {
			n.repeats++
		}
		if c.Abandoned {
			n.abandoned++
		}
	})
	if s != nil && s.endHour() > l.clock.reached() && c.After.Inactive {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.wrongCalls[unapproved] = append(l.wrongCalls[unapproved], fmt.Sprintf("%s was deactivated before its last day was over", s))
	}
}

func (l *ledger) about(login string) (byHand fakelms.User, n calls) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.byHand[login], l.calls[login]
}
