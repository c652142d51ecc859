//go:build unix

package soak

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// inAdvance is the fate of a request that the preset's advance approval covers. With any other fate, a request from
// the preset has a namesake in its department, and so must wait for an approver.
const inAdvance fate = "approved in advance"

// givenInAdvance is in the outcome of an approval that the sample preset supplied.
const givenInAdvance = "given in advance for the preset “" + sandbox.SamplePreset + "”"

// passingObstacles are the reasons for which a fault may rightly send a covered request to the approvers.
var passingObstacles = []string{"has not been able to read iSpring's accounts", "Slack would not say whether"}

var createFromPreset = creation(action{
	name: "create from a preset, with courses", courses: sampleCourses,
	effect: func(u *fakelms.User) { u.GroupIDs = []string{fakelms.NewStartersGroupID} },
	fill: func(f *form) {
		f.command("/adduser "+f.logins[0], "Preset")
		f.fill("First name", "Sample")
		f.fill("Last name", f.tag)
		f.choose("Preset", sandbox.SamplePreset)
		f.do(f.awaitPreset)
	},
})

// awaitPreset waits for the redraw in which the preset fills the form in.
func (f *form) awaitPreset() error {
	filledIn := func() bool {
		view, _ := f.requester.Modal()
		reason, _ := view.Field("Reason")
		return reason.Value.Text != ""
	}
	if !await(f.ctx, modalWait, filledIn) {
		return fmt.Errorf("choosing the preset: %w", errNoEffect)
	}
	return nil
}

// makePreset has the giver approve the sample preset in advance, if any story uses it.
func (w *workspace) makePreset(ctx context.Context) {
	if !slices.ContainsFunc(w.stories, func(s *story) bool { return s.action == createFromPreset }) {
		return
	}
	join := func(c *fakeslack.Channel) { c.Members = append(c.Members, w.giver.ID) }
	require.NoError(w.t, w.Slack.ChangeChannel(w.Requests, join))
	err := w.keepTryingFor(ctx, w.formPatience, "making the preset", func() error {
		if len(only(w.export(), "preset_created")) > 0 {
			return nil // an earlier try saved it, and only the answer was late
		}
		ctx, cancel := context.WithTimeout(ctx, 4*modalWait)
		defer cancel()
		w.giver.clearScreen(ctx)
		return w.MakePreset(ctx, w.giver.Person)
	})
	require.NoError(w.t, err)
}

// needsDecision waits until a request from the preset has a card to decide, or has ended without one.
func (w *workspace) needsDecision(ctx context.Context, s *story) (bool, error) {
	hasNews := func() bool {
		_, p := w.messages.find(s)
		return len(p.results) > 0 || waiting(p.cards.latest())
	}
	if !await(ctx, time.Hour, hasNews) {
		return false, errors.New("neither a card nor a result came")
	}
	card := w.messages.card(s)
	if !waiting(card) {
		return false, nil
	}
	if s.fate == inAdvance && !says(card, passingObstacles) {
		return false, fmt.Errorf("the advance approval should have covered it: %s", card.Text())
	}
	return true, nil
}

func (e event) isAdvanceApproval() bool {
	isApproval := e.Type == "approval" || e.Type == "approved"
	return isApproval && strings.Contains(e.Outcome, givenInAdvance)
}

// checkAdvanceApprovals requires each advance approval in the trail to be the giver's, to come while the trail shows
// that it stands, and to be of a request that it covers. The giver approves nothing in any other way.
func (v *verdict) checkAdvanceApprovals(people *workspace, t trail) {
	stands := false
	for _, e := range v.events {
		byGiver := e.Actor == people.giver.ID
		switch e.Type {
		case "preset_created":
			stands = byGiver && strings.Contains(e.Outcome, "approved in advance")
		case "preset_edited", "preset_deleted", "advance_approval_lapsed":
			stands = false
		case "approval", "approved":
			s := t.stories[e.Request]
			v.expect(byGiver == e.isAdvanceApproval(), unapproved, "%s: event %d, by %q, says %q", s, e.Number, e.Actor, e.Outcome)
			if e.isAdvanceApproval() {
				covered := s != nil && s.fate == inAdvance
				v.expect(stands && covered, unapproved, "%s: no advance approval covers it (event %d)", s, e.Number)
			}
		}
	}
}

// checkMessagesInAdvance requires a request that was approved in advance to have troubled no approver. It has a status
// message only if it was slow.
func (v *verdict) checkMessagesInAdvance(s *story, p requestMessages, events []event, want report) {
	// A start at the wrong iSpring account alerts IT about every request that it holds.
	wasHeld := len(only(events, "held")) > 0
	v.expect(len(p.cards) == 0 || wasHeld, wrongMessage, "%s needed no decision, and has a card: %s", s, p.cards.latest().Text())
	if len(p.cards) > 0 {
		v.checkCopies(s, "card", p.cards, want)
	}
	if len(p.statuses) > 0 {
		v.checkCopies(s, "status message", p.statuses, want)
	}
}
