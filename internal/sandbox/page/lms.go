package page

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

const shownAccounts = 100

// lmsState is what the page shows of the iSpring stand-in. Accounts and exchanges are newest first.
type lmsState struct {
	Accounts     []account  `json:"accounts"`
	AccountCount int        `json:"accountCount"`
	Exchanges    []exchange `json:"exchanges"`
	LookupCount  int        `json:"lookupCount"`
	Switches     switches   `json:"switches"`
}

// account leaves out the password, which the stand-in keeps for tests.
type account struct {
	ID         string `json:"id"`
	Login      string `json:"login"`
	Name       string `json:"name"`
	Department string `json:"department"`
	Role       string `json:"role"`
	// Courses are the titles of the courses and tracks in which it is enrolled.
	Courses []string `json:"courses,omitempty"`
	Active  bool     `json:"active"`
	Created bool     `json:"created"` // by AddUser, as opposed to sample data
}

// exchange is one call to iSpring, with its answer.
type exchange struct {
	Number   int       `json:"number"`
	Time     time.Time `json:"time"`
	Method   string    `json:"method"`
	Mutating bool      `json:"mutating"`
	Failed   bool      `json:"failed"`
	Outcome  string    `json:"outcome"`
	Request  string    `json:"request"`
	Response string    `json:"response"`
}

// switches are the troubles that a visitor can give iSpring, to see what the bot does about them.
type switches struct {
	NoSeats   bool `json:"noSeats"`
	Down      bool `json:"down"`
	LoseReply bool `json:"loseReply"`
	HandMade  bool `json:"handMade"`
}

func (s *Server) lmsState(withLookups bool) lmsState {
	lms := s.opts.LMS
	users := lms.Users()
	newest := users[max(0, len(users)-shownAccounts):]
	behaviour := lms.Behaviour()
	st := lmsState{
		Accounts:     accounts(lms, newest),
		AccountCount: len(users),
		Exchanges:    []exchange{},
		Switches: switches{
			NoSeats:   behaviour.NoFreeSeats,
			Down:      lms.Outage() != fakelms.Up,
			LoseReply: behaviour.LoseReplies > 0,
			HandMade:  s.hasHandMadeAdministrator(),
		},
	}
	for _, e := range slices.Backward(lms.Exchanges()) {
		if !e.Mutating {
			st.LookupCount++
		}
		// A failed look-up always shows: during an outage it is all that there is to see.
		if e.Mutating || e.Failed || withLookups {
			st.Exchanges = append(st.Exchanges, exchange{
				Number:   e.Number,
				Time:     e.Time,
				Method:   e.Method,
				Mutating: e.Mutating,
				Failed:   e.Failed,
				Outcome:  e.Outcome,
				Request:  e.Request,
				Response: e.Response,
			})
		}
	}
	return st
}

func accounts(lms *fakelms.Server, users []fakelms.User) []account {
	names := map[string]string{}
	for _, d := range lms.Departments() {
		names[d.ID] = d.Name
	}
	for _, r := range lms.Roles() {
		names[r.ID] = r.Title
	}
	for _, c := range lms.Courses() {
		names[c.ID] = c.Title
	}
	courses := map[string][]string{}
	for _, e := range lms.Enrolments() {
		courses[e.UserID] = append(courses[e.UserID], names[e.CourseID])
	}
	shown := []account{}
	for _, u := range slices.Backward(users) {
		var roles []string
		for _, id := range u.RoleIDs {
			roles = append(roles, names[id])
		}
		shown = append(shown, account{
			ID:         u.ID,
			Login:      u.Login,
			Name:       strings.TrimSpace(u.Fields["first_name"] + " " + u.Fields["last_name"]),
			Department: names[u.DepartmentID],
			Role:       strings.Join(roles, ", "),
			Courses:    courses[u.ID],
			Active:     !u.Inactive,
			Created:    lms.Creations(u.Login) > 0,
		})
	}
	return shown
}

// switchChange turns one of the switches, named by its JSON key, on or off.
type switchChange struct {
	Name string
	On   bool
}

func (s *Server) setSwitch(_ context.Context, _ *fakeslack.Person, change switchChange) (nothing, error) {
	switch change.Name {
	case "noSeats":
		s.opts.LMS.Configure(func(b *fakelms.Behaviour) { b.NoFreeSeats = change.On })
	case "loseReply":
		replies := 0
		if change.On {
			replies = 1
		}
		s.opts.LMS.Configure(func(b *fakelms.Behaviour) { b.LoseReplies = replies })
	case "down":
		outage := fakelms.Up
		if change.On {
			outage = fakelms.Unavailable
		}
		return nothing{}, s.opts.LMS.SetOutage(outage)
	case "handMade":
		return nothing{}, s.setHandMadeAdministrator(change.On)
	default:
		return nothing{}, fmt.Errorf("no switch is called %q", change.Name)
	}
	return nothing{}, nil
}

func (s *Server) hasHandMadeAdministrator() bool {
	_, exists := s.opts.LMS.User(fakelms.HandMadeAdministrator().Login)
	return exists
}

// setHandMadeAdministrator makes or deletes the account as someone at iSpring's own screens would.
func (s *Server) setHandMadeAdministrator(on bool) (err error) {
	account := fakelms.HandMadeAdministrator()
	exists := s.hasHandMadeAdministrator()
	switch {
	case on && !exists:
		_, err = s.opts.LMS.SeedUser(account)
	case !on && exists:
		err = s.opts.LMS.DeleteUser(account.Login)
	}
	if s.opts.Refresh != nil {
		s.opts.Refresh()
	}
	return err
}

func (s *Server) skipADay(context.Context, *fakeslack.Person, nothing) (nothing, error) {
	if s.opts.Skip == nil {
		return nothing{}, errors.New("this demo's clock cannot be moved")
	}
	s.opts.Skip(24 * time.Hour)
	s.revision.advance()
	return nothing{}, nil
}
