//go:build unix

package soak

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// fate is what people, and iSpring, will do with a request.
type fate string

const (
	approved      fate = "approved"
	doubleClicked fate = "approved by two at once"
	contested     fate = "approved and cancelled at once"
	alreadyDone   fate = "done by hand before the approval"
	brokenRows    fate = "most rows break the connection until the last is made"

	denied    fate = "denied"
	cancelled fate = "cancelled"

	ignored       fate = "left pending"
	halfApproved  fate = "one approval of two"
	pressedTwice  fate = "one approver of two pressed twice"
	lapsed        fate = "the first approver lost the right"
	guestApproved fate = "only a guest pressed Approve"
	selfApproved  fate = "only the requester pressed Approve"

	otherRouteApproved  fate = "only a member of another route pressed Approve"
	routeMemberApproved fate = "only a member of its department's route pressed Approve"

	takenBefore  fate = "login taken before the call"
	takenDuring  fate = "login taken in mid-call"
	lookalike    fate = "the same person made an administrator in mid-call"
	wrongUserID  fate = "in doubt, and someone else's userId entered"
	serverFault  fate = "an unknown fault every time"
	unauthorized fate = "HTTP 401 every time"
	notAsShown   fate = "given a role by hand before the approval"
)

// ends lists how the trail may rightly end a request; "" is not at all.
func (f fate) ends() []string {
	switch f {
	case approved, inAdvance, doubleClicked, alreadyDone, brokenRows:
		return []string{"done"}
	case contested:
		return []string{"done", "cancelled"}
	case denied:
		return []string{"denied"}
	case cancelled:
		return []string{"cancelled"}
	case ignored, halfApproved, pressedTwice, lapsed, guestApproved, selfApproved, otherRouteApproved, routeMemberApproved:
		return []string{""}
	}
	return []string{"failed"}
}

// byHand reports whether someone makes or changes the account at iSpring's own screens.
func (f fate) byHand() bool {
	return slices.Contains([]fate{alreadyDone, notAsShown, takenBefore, takenDuring, lookalike, wrongUserID}, f)
}

// causes lists what the trail may rightly give as the reason for a failure.
func (f fate) causes() []string {
	const taken, doubt = "login taken", "outcome cannot be told"
	return map[fate][]string{
		takenBefore: {taken}, takenDuring: {taken, doubt}, lookalike: {doubt}, wrongUserID: {doubt},
		serverFault: {"refused by iSpring"}, unauthorized: {"API client refused"}, notAsShown: {"account is not as it was shown"},
	}[f]
}

// outline is a request to be played. then, if set, is asked for once it is done, in the same department.
type outline struct {
	action     *action
	fate       fate
	department department
	then       *outline
}

func each(a *action, fates ...fate) (list []outline) {
	for _, f := range fates {
		list = append(list, outline{action: a, fate: f, department: sales})
	}
	return list
}

func sequence(first, second *action, f fate) []outline {
	then := &outline{action: second, fate: f}
	return []outline{{action: first, fate: approved, department: sales, then: then}}
}

// in moves outlines to another department than Sales.
func in(d department, lists ...[]outline) []outline {
	moved := slices.Concat(lists...)
	for i := range moved {
		moved[i].department = d
	}
	return moved
}

// everyOutline has each action with the fates that bear on it. It is gone through in turn, so a short run has them all.
func everyOutline() []outline {
	return slices.Concat(
		each(create, approved, doubleClicked, contested, denied, cancelled, ignored, guestApproved, selfApproved),
		each(create, takenBefore, takenDuring, wrongUserID, serverFault, unauthorized),
		each(createAdmin, approved, pressedTwice), each(createGenerated, approved), each(createTyped, approved),
		each(createEnding, approved, lookalike),
		each(createFile, contested), each(createLongFile, brokenRows), each(createEndingFile, approved),
		each(createFromPreset, inAdvance, inAdvance, inAdvance, approved, ignored), each(createFileWithCourses, approved),
		sequence(createFile, uploadAgain, approved),
		sequence(createEnding, extend, doubleClicked), sequence(createEnding, extend, denied),
		sequence(createEnding, moveEnd, approved), sequence(setEnd, extend, approved),
		each(deactivate, approved, doubleClicked, contested, denied, guestApproved, alreadyDone, notAsShown),
		each(deactivateAlone, approved), each(deactivateLater, approved, cancelled), each(deactivateFile, approved, contested),
		each(reactivate, approved, doubleClicked, denied, selfApproved, notAsShown),
		each(move, approved, doubleClicked, cancelled, alreadyDone, notAsShown), each(promote, approved, halfApproved),

		// A route decides these.
		in(engineering, each(create, doubleClicked, denied, guestApproved, otherRouteApproved, serverFault), each(createFile, approved)),
		in(engineering, sequence(createEnding, extend, approved), each(deactivate, contested, notAsShown)),
		in(montreal, each(deactivate, approved, otherRouteApproved), each(deactivateLater, approved), each(reactivate, approved)),
		// These stay with IT, since they are administrative or leave the department.
		in(engineering, each(createAdmin, approved, routeMemberApproved), each(move, routeMemberApproved)),
		in(montreal, each(promote, routeMemberApproved)),
	)
}

// slowOutlines wait a minute, for which the bot may remember who the approvers are.
func slowOutlines() []outline { return slices.Concat(each(createAdmin, lapsed), each(promote, lapsed)) }

// member is a person who has one screen, and so one modal at a time.
type member struct {
	*fakeslack.Person
	screen sync.Mutex
}

// story is one request, as the people behind it know it.
type story struct {
	action *action
	fate   fate
	// earlier and later link a request with the one that follows it.
	earlier, later *story
	// tag is in the reason, and in the login and name of each account that this is the first request about.
	tag        string
	logins     []string
	channel    string
	requester  *member
	department department
	// approvers are members of the request's route, if it has one, and otherwise of IT.
	approvers [2]*member
	// outsider is a route's member who presses Approve without the right to. Most stories have none.
	outsider *member
	// midnight is the hour of the run at which the requester's day ends.
	midnight int
	// namesake makes whoever takes the login differ only by department.
	namesake bool
	// cancelDelay is how long after an approval a contested request is cancelled.
	cancelDelay time.Duration

	// These are read once the story has been played.
	acknowledged bool
	password     string
	stuck        error

	mu sync.Mutex
	// consent holds the approvers who have pressed Approve, whatever Slack answered.
	consent map[string]bool
}

func (s *story) String() string { return fmt.Sprintf("%s (%s: %s)", s.tag, s.action.name, s.fate) }

// noteConsent notes an approver's yes before the bot can hear of it, and returns how many there are.
func (s *story) noteConsent(by *member) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.consent[by.ID] = true
	return len(s.consent)
}

func (s *story) consented() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.consent) >= s.action.approvals && s.fate != lapsed
}

// setsEndDate reports whether the request is to put an end date on its accounts.
func (s *story) setsEndDate() bool {
	return s.action.ends != never && slices.Contains(s.fate.ends(), "done")
}

// dateIsReplaced reports whether the next request is to put another end date in place of this one's.
func (s *story) dateIsReplaced() bool { return s.later != nil && s.later.setsEndDate() }

// endHour is the hour of the run at which the story's accounts are to be deactivated, or 0 if there is none.
func (s *story) endHour() int {
	switch {
	case !s.setsEndDate():
		return 0
	case s.dateIsReplaced():
		return s.later.endHour()
	case s.action.ends == tomorrow:
		return s.midnight + 24
	}
	return s.midnight
}

// hasEnded reports whether the story's accounts are to be deactivated by this hour of the run.
func (s *story) hasEnded(hour int) bool { return s.setsEndDate() && s.endHour() <= hour }

// ownDateHasCome is hasEnded for the one request whose date is carried out.
func (s *story) ownDateHasCome(hour int) bool { return s.hasEnded(hour) && !s.dateIsReplaced() }
