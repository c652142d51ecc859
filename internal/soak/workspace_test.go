//go:build unix

package soak

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// workspace is everyone in the workspace, and what they are going to ask for.
type workspace struct {
	*site
	messages *messageIndex
	ledger   *ledger
	guest    *member
	// giver is the approver who approves the preset in advance, and does nothing else.
	giver *member
	// stories has every request, in the order of play. Those that follow another are played by it.
	stories []*story
	// played counts the stories that people have finished with.
	played  atomic.Int64
	retries tally
	// formPatience starts as the constant of that name.
	formPatience time.Duration

	// everApprover has the IDs of all who start in the approvers' group, and routeMembers has the full members
	// of each route's channel. Neither changes during a run.
	everApprover map[string]bool
	routeMembers map[string][]string

	mu sync.Mutex
	// approvers are the IDs that are in the approvers' group now.
	approvers []string
}

const (
	approverCount = 24
	teamCount     = 8
	// routeSize is how many of a route's members approve and deny.
	routeSize = 8
)

// newWorkspace makes the plan's stories, and the people, channels and accounts that they need.
func newWorkspace(site *site, p plan) *workspace {
	w := &workspace{
		site: site, messages: newMessageIndex(site.Slack, site.Approvals), guest: &member{Person: site.Guest},
		everApprover: map[string]bool{}, routeMembers: map[string][]string{}, formPatience: formPatience,
	}
	random := p.random(1)
	deciders := w.addDeciders()
	w.giver = w.addMember("giver", 0, "")
	w.makeApprover(w.giver)
	teams := make([]fakeslack.Channel, teamCount)
	for i := range teams {
		// The bot cannot post in the first team's channel, so those results go by direct message.
		teams[i] = fakeslack.Channel{ID: fmt.Sprint("C0TEAM", i), Name: fmt.Sprint("team-", i), Private: i == 0, BotMember: i > 0}
	}

	outlines := p.chooseOutlines(random)
	for i, first := range outlines {
		midnight := 1 + i*p.hours/len(outlines)
		requester := w.addMember("manager", i, zoneEndingAt(midnight))
		team := &teams[random.IntN(teamCount)]
		team.Members = append(team.Members, requester.ID)

		var earlier *story
		for o := &first; o != nil; o = o.then {
			s := &story{
				action: o.action, fate: o.fate, department: first.department, earlier: earlier,
				tag: fmt.Sprintf("soak%05d", len(w.stories)), channel: team.ID, requester: requester, midnight: midnight,
				consent: map[string]bool{},
			}
			s.chooseDetails(random, deciders[s.route()])
			w.addPeopleFor(s)
			w.stories = append(w.stories, s)
			if earlier != nil {
				earlier.later = s
			}
			earlier = s
		}
	}
	for _, team := range teams {
		w.Slack.AddChannel(team)
	}
	w.addDecidersChannels()
	w.ledger = newLedger(site, w.stories)
	return w
}

func (w *workspace) addMember(job string, n int, zone string) *member {
	user := fakeslack.User{FirstName: "Sample", LastName: fmt.Sprint(job, n), Email: fmt.Sprintf("%s%d@example.com", job, n), TimeZone: zone}
	return &member{Person: w.Slack.AddUser(user)}
}

func (w *workspace) makeApprover(m *member) {
	w.approvers = append(w.approvers, m.ID)
	w.everApprover[m.ID] = true
}

func (w *workspace) addToRoute(route string, m *member) {
	w.routeMembers[route] = append(w.routeMembers[route], m.ID)
}

// addDeciders adds those who approve and deny, and returns them by route. IT's approvers are under "".
func (w *workspace) addDeciders() map[string][]*member {
	deciders := map[string][]*member{}
	for i := range approverCount {
		approver := w.addMember("approver", i, "")
		w.makeApprover(approver)
		deciders[""] = append(deciders[""], approver)
	}
	for i := range routeSize * len(routedDepartments) {
		route := routedDepartments[i/routeSize].route
		head := w.addMember("head", i, "")
		w.addToRoute(route, head)
		deciders[route] = append(deciders[route], head)
	}
	return deciders
}

// chooseDetails fills in the story's logins, and all that is left to chance.
func (s *story) chooseDetails(random *rand.Rand, deciders []*member) {
	s.logins = loginsOf(s)
	order := random.Perm(len(deciders))
	s.approvers = [2]*member{deciders[order[0]], deciders[order[1]]}
	s.namesake = s.fate == wrongUserID || random.IntN(2) == 0
	s.cancelDelay = time.Duration(random.IntN(4)*random.IntN(20)) * time.Millisecond
	if s.action == createTyped {
		s.password = fmt.Sprintf("Sample%dPassword", random.Uint32())
	}
}

// addPeopleFor adds the people, and gives the rights, that only this story needs.
func (w *workspace) addPeopleFor(s *story) {
	n := len(w.stories)
	switch {
	case s.fate == selfApproved, s.action == deactivateAlone:
		w.makeApprover(s.requester)
	case s.fate == lapsed:
		s.approvers[0] = w.addMember("former", n, "")
		w.makeApprover(s.approvers[0])
	case s.fate == otherRouteApproved:
		s.outsider = w.addMember("outsider", n, "")
		w.addToRoute(s.department.otherRoute(), s.outsider)
	case s.fate == routeMemberApproved:
		s.outsider = w.addMember("outsider", n, "")
		w.addToRoute(s.department.route, s.outsider)
	case s.action == leave:
		require.NoError(w.t, w.Slack.ChangeUser(s.requester.ID, func(u *fakeslack.User) { u.Email = s.logins[0] }))
	}
}

// addDecidersChannels makes the approvers' group, and every channel that has cards. The guest can read them all.
// The outsiders can read IT's, which gives them no right.
func (w *workspace) addDecidersChannels() {
	addPrivate := func(id, name string, members ...[]string) {
		readers := append(slices.Concat(members...), w.Guest.ID)
		w.Slack.AddChannel(fakeslack.Channel{ID: id, Name: name, Private: true, BotMember: true, Members: readers})
	}
	var outsiders []string
	for _, s := range w.stories {
		if s.outsider != nil {
			outsiders = append(outsiders, s.outsider.ID)
		}
	}
	w.Slack.SetGroup(sandbox.ApproversGroup, w.approvers...)
	addPrivate(w.Approvals, "it-approvals", w.approvers, outsiders)
	addPrivate(formerRoute, "former-route", outsiders)
	for i, d := range routedDepartments {
		addPrivate(d.route, fmt.Sprint("route-", i), w.routeMembers[d.route])
	}
}

// chooseOutlines goes round the plan's outlines until there are enough requests, and shuffles them.
func (p plan) chooseOutlines(random *rand.Rand) (chosen []outline) {
	left := p.requests
	for i := 0; left > 0; i++ {
		o := p.outlines[i%len(p.outlines)]
		if left == 1 {
			o.then = nil
		}
		left -= requestsIn([]outline{o})
		chosen = append(chosen, o)
	}
	random.Shuffle(len(chosen), func(i, j int) { chosen[i], chosen[j] = chosen[j], chosen[i] })
	return chosen
}

func loginsOf(s *story) (logins []string) {
	switch {
	case s.earlier != nil && !s.action.creates():
		return s.earlier.logins
	case s.action == createGenerated:
		return []string{s.tag}
	case s.action.rows == 0:
		return []string{s.tag + "@example.com"}
	}
	for row := range s.action.rows {
		logins = append(logins, fmt.Sprintf("%s-%d@example.com", s.tag, row))
	}
	return logins
}

// removeApprover takes someone out of the approvers' group.
func (w *workspace) removeApprover(m *member) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.approvers = slices.DeleteFunc(w.approvers, func(id string) bool { return id == m.ID })
	w.Slack.SetGroup(sandbox.ApproversGroup, slices.Clone(w.approvers)...)
}

// awaitPlayed waits until people have finished with n stories.
func (w *workspace) awaitPlayed(ctx context.Context, n int) {
	for w.played.Load() < int64(n) && sleep(ctx, 250*time.Millisecond) {
	}
}
