//go:build unix

package soak

import (
	"regexp"
	"slices"
	"strconv"
)

// endDateAuthority finds, in the first event of a request that the bot made for an end date, the request that set the date.
var endDateAuthority = regexp.MustCompile(`at the end date that was approved in request #(\d+)`)

// trail is the audit export, sorted by request.
type trail struct {
	events map[int][]event
	// stories has the story of each request that a person made.
	stories map[int]*story
	// dateSetBy has, for each request that the bot made at an end date, the request that set the date.
	// deactivatedBy is the reverse.
	dateSetBy     map[int]int
	deactivatedBy map[int][]int
}

func newTrail(events []event, stories []*story) trail {
	t := trail{events: map[int][]event{}, stories: map[int]*story{}, dateSetBy: map[int]int{}, deactivatedBy: map[int][]int{}}
	byTag := map[string]*story{}
	for _, s := range stories {
		byTag[s.tag] = s
	}
	for _, e := range events {
		t.events[e.Request] = append(t.events[e.Request], e)
	}
	for _, e := range only(events, "requested") {
		if tag := storyTag.FindStringSubmatch(e.Note); tag != nil {
			t.stories[e.Request] = byTag[tag[1]]
		}
		if match := endDateAuthority.FindStringSubmatch(e.Outcome); match != nil && e.Actor == "" {
			setter, _ := strconv.Atoi(match[1]) // the pattern takes only digits
			t.dateSetBy[e.Request] = setter
			t.deactivatedBy[setter] = append(t.deactivatedBy[setter], e.Request)
		}
	}
	return t
}

// checkAuthority requires every decision to come from someone who may make it, and every change to an account
// to follow enough such approvals. It holds at every moment, so it does not wait for a request to end.
func (v *verdict) checkAuthority(people *workspace, t trail) {
	approvers := map[int][]string{} // by request: those so far who may decide it
	for _, e := range v.events {
		switch e.Type {
		case "approval", "approved":
			s := t.stories[e.Request]
			entitled := s != nil && people.mayDecide(s, e.Actor)
			v.expect(entitled, unapproved, "%s: an approval came from %q, who may not decide it (event %d)", s, e.Actor, e.Number)
			if entitled && !slices.Contains(approvers[e.Request], e.Actor) {
				approvers[e.Request] = append(approvers[e.Request], e.Actor)
			}
		case "denied":
			s := t.stories[e.Request]
			entitled := s != nil && people.mayDecide(s, e.Actor)
			v.expect(entitled, unapproved, "%s: a denial came from %q, who may not decide it (event %d)", s, e.Actor, e.Number)
		case "account_created", "account_deactivated", "account_reactivated", "account_changed":
			authority := e.Request
			if setter, atEndDate := t.dateSetBy[e.Request]; atEndDate {
				authority = setter
			}
			s := t.stories[authority]
			named := s != nil && slices.Contains(s.logins, e.Login)
			if !v.expect(named, wrongAccount, "event %d changes %s, whom request #%d did not name", e.Number, e.Login, authority) {
				continue
			}
			given := len(approvers[authority])
			v.expect(given >= s.action.approvals, unapproved, "%s: an account was changed with %d of %d approvals (event %d)", s, given, s.action.approvals, e.Number)
		}
	}
}

// checkEndDateRequests requires the bot to have made one request for a story whose own end date has come, and none
// for any other. That request must succeed without troubling IT. It returns the request's account_deactivated events.
func (v *verdict) checkEndDateRequests(index *messageIndex, s *story, t trail, number int) (deactivations []event) {
	made := t.deactivatedBy[number]
	v.expect(len(made) == count(s.ownDateHasCome(v.hour)), notOnce, "%s: at hour %d the bot has made the requests %v for its end date", s, v.hour, made)
	for _, n := range made {
		events := t.events[n]
		for _, e := range only(events, "failed", "denied", "cancelled", "expired", "replaced", "account_failed", "deactivation_failed") {
			v.expect(false, wrongEnd, "%s: request #%d, for its end date, has the event %s: %s %s", s, n, e.Type, e.Outcome, e.Note)
		}
		done := len(only(events, "done"))
		v.expect(done == 1, unfinished, "%s: request #%d, for its end date, is done %d times", s, n, done)
		// A start at the wrong iSpring account alerts IT about every request that it holds.
		wasHeld := len(only(events, "held")) > 0
		v.expect(!index.hasCard(n) || wasHeld, wrongMessage, "%s: request #%d, for its end date, has a card", s, n)
		deactivations = append(deactivations, only(events, "account_deactivated")...)
	}
	return deactivations
}
