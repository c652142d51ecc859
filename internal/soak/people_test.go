//go:build unix

package soak

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/store/storetest"
)

const (
	retryPause = 400 * time.Millisecond
	// A modal cannot open once its trigger has expired.
	modalWait = 3200 * time.Millisecond
	// previewWait is longer, because files are read two at a time. Sending one again would only lengthen the queue.
	previewWait = 5 * modalWait
	// cardWait is how long someone first watches an unchanged card before pressing again.
	cardWait = 2 * time.Second
	// formPatience is how long someone tries to send a form. Faults keep forms away for seconds at a time, so one that
	// is refused for this long is refused for good. The clock waits for stories with end dates, and must not wait for ever.
	formPatience = 5 * time.Minute

	alreadySent  = "already been sent"
	anotherLogin = "the userId that was entered has another login"
)

var (
	errNoEffect   = errors.New("nothing changed on the screen")
	shownPassword = regexp.MustCompile(`Password: (\S+)`)
)

// keepTrying does something until it works, as a person would after Slack shows an error.
func (w *workspace) keepTrying(ctx context.Context, what string, try func() error) error {
	return w.keepTryingFor(ctx, time.Hour, what, try)
}

// keepTryingFor is keepTrying that gives up after limit, with the last error.
func (w *workspace) keepTryingFor(ctx context.Context, limit time.Duration, what string, try func() error) error {
	deadline := time.Now().Add(limit)
	for pause := retryPause; ; pause = min(pause+retryPause, 5*retryPause) {
		err := try()
		if err == nil {
			return nil
		}
		w.retries.add(what)
		if *keepLogs != "" {
			w.t.Logf("%s: %.200q", what, err)
		}
		if time.Now().After(deadline) || !sleep(ctx, pause) {
			return fmt.Errorf("%s: %w", what, err)
		}
	}
}

// inTurn stops at the first step that fails.
func inTurn(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func atOnce(a, b func() error) (err error) {
	var other sync.WaitGroup
	other.Go(func() { err = a() })
	second := b()
	other.Wait()
	return errors.Join(err, second)
}

func (m *member) sees(ctx context.Context, text string) error {
	return m.seesWithin(ctx, modalWait, text)
}

func (m *member) seesWithin(ctx context.Context, limit time.Duration, text string) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	_, err := m.WaitModal(ctx, text)
	return err
}

func (m *member) clearScreen(ctx context.Context) {
	_ = m.DismissModals(ctx) // there may be none
}

// submitForm is Submit for a form that a late notice may have covered or replaced. It closes such a notice for the
// next try, unless the notice says that the form has been sent.
func (m *member) submitForm(ctx context.Context) error {
	err := m.Submit(ctx)
	hasNoSubmitButton := errors.Is(err, fakeslack.ErrNotFound)
	notice, open := m.Modal()
	if !hasNoSubmitButton || !open {
		return err
	}
	if strings.Contains(notice.Text(), alreadySent) {
		return nil
	}
	return errors.Join(fmt.Errorf("a notice is in the way: %s", notice.Text()), m.CloseModal(ctx))
}

// playSequence plays a story, and then those that follow it.
func (w *workspace) playSequence(ctx context.Context, first *story, decide time.Time) {
	for s := first; s != nil; s = s.later {
		s.stuck = w.play(ctx, s, decide)
		w.played.Add(1)
	}
}

// play takes a request from the slash command to the last thing that anyone does about it. Nobody presses Retry.
func (w *workspace) play(ctx context.Context, s *story, decide time.Time) error {
	if s.earlier != nil && !says(w.messages.card(s.earlier), []string{"✅"}) {
		return errors.New("the request before it was not done")
	}
	if s.action == extend && !await(ctx, time.Hour, func() bool { return w.messages.warning(s.earlier).TS != "" }) {
		return errors.New("no warning came")
	}
	if err := w.ask(ctx, s); err != nil {
		return err
	}
	if s.action == createFromPreset {
		if needed, err := w.needsDecision(ctx, s); !needed {
			return err
		}
	}
	sleep(ctx, time.Until(decide))
	needsStatus := s.fate == cancelled || s.fate == contested
	posted := func() bool { return w.messages.card(s).TS != "" && (!needsStatus || w.messages.status(s).TS != "") }
	if !await(ctx, time.Hour, posted) {
		return errors.New("no card or no status message came")
	}
	if err := w.decide(ctx, s); err != nil {
		return err
	}
	switch {
	case s.action == createGenerated:
		return w.readPassword(ctx, s)
	case s.fate == wrongUserID:
		return w.enterWrongUserID(ctx, s)
	case s.fate.ends()[0] != "":
		return w.awaitCard(ctx, s, "✅", "❌", "🚫", "📅")
	}
	return nil
}

func (w *workspace) awaitCard(ctx context.Context, s *story, anyOf ...string) error {
	if !await(ctx, time.Hour, func() bool { return says(w.messages.card(s), anyOf) }) {
		return fmt.Errorf("the card never said any of %q: %s", anyOf, w.messages.card(s).Text())
	}
	return nil
}

func says(m fakeslack.Message, anyOf []string) bool {
	text := m.Text()
	return slices.ContainsFunc(anyOf, func(one string) bool { return strings.Contains(text, one) })
}

func (w *workspace) decide(ctx context.Context, s *story) error {
	card, status := w.messages.card(s), w.messages.status(s)
	approve := func(i int) func() error {
		return func() error { return w.approve(ctx, s, card, s.approvers[i]) }
	}
	cancel := func() error {
		return w.pressUntil(ctx, s.requester, status, "Cancel", func() bool { return w.messages.decided(s) })
	}
	byHand := func(change func(*fakelms.User)) func() error {
		return func() error { return w.ledger.changeByHand(s.logins[0], change) }
	}
	switch s.fate {
	case ignored:
		return nil
	case denied:
		return w.deny(ctx, s, card)
	case cancelled:
		// An approver whose screen is out of date then presses Approve.
		return inTurn(cancel, func() error { return w.beRefused(ctx, s.approvers[0], card, "already cancelled") })
	case contested:
		return atOnce(approve(0), func() error {
			sleep(ctx, s.cancelDelay)
			return cancel()
		})
	case doubleClicked:
		return atOnce(approve(0), approve(1))
	case halfApproved:
		return approve(0)()
	case pressedTwice:
		return inTurn(approve(0), func() error { return w.beRefused(ctx, s.approvers[0], card, "You have already approved") })
	case lapsed:
		return inTurn(approve(0), func() error { return w.approveAfterLapse(ctx, s, card) })
	case guestApproved:
		return w.beRefused(ctx, w.guest, card, "Only full members")
	case selfApproved:
		return w.beRefused(ctx, s.requester, card, "your own request")
	case otherRouteApproved:
		return w.approveFromOtherRoute(ctx, s, card)
	case routeMemberApproved:
		return w.approveAsOutsider(ctx, s, card, "Only approvers can do this")
	case takenBefore:
		w.ledger.takeLogin(s)
	case alreadyDone:
		return inTurn(byHand(s.action.effect), approve(0))
	case notAsShown:
		return inTurn(byHand(makeAdministrator), approve(0))
	}
	switch {
	case s.action == deactivateAlone:
		return nil
	case s.action.approvals == 2:
		return inTurn(approve(0), approve(1))
	}
	return approve(0)()
}

// ask submits one form until it is acknowledged, and starts another only if the bot says that nothing was requested.
func (w *workspace) ask(ctx context.Context, s *story) error {
	p := s.requester
	if s.action == deactivateAlone {
		s.noteConsent(p)
	}
	if s.fate == inAdvance {
		s.noteConsent(w.giver)
	}
	return w.keepTryingFor(ctx, w.formPatience, "opening a form", func() error {
		p.clearScreen(ctx)
		f := &form{story: s, ctx: ctx, messages: w.messages, clock: w.clock}
		s.action.fill(f)
		f.fill("Reason", "Sample reason "+s.tag)
		submit := func() error { return p.submitForm(ctx) }
		f.do(func() error { return w.keepTryingFor(ctx, w.formPatience, "submitting", submit) })
		if f.err != nil {
			return f.err
		}
		if view, open := p.Modal(); open {
			if !strings.Contains(view.Text(), alreadySent) {
				return fmt.Errorf("the form came back: %s", view.Text())
			}
			w.retries.add("told that the form was already sent")
		}
		s.acknowledged = true
		return nil
	})
}

// waiting reports whether a card has a button to approve it. Its text goes on to name the action.
func waiting(card fakeslack.Message) bool {
	return slices.ContainsFunc(card.ButtonTexts(), func(text string) bool { return strings.HasPrefix(text, "Approve") })
}

func (w *workspace) pressUntil(ctx context.Context, p *member, m fakeslack.Message, button string, done func() bool) error {
	wait := cardWait
	return w.keepTrying(ctx, "pressing a button", func() error {
		if err := p.PressOn(ctx, m, button); err != nil {
			return err
		}
		if await(ctx, wait, done) {
			return nil
		}
		wait = min(2*wait, 16*cardWait)
		return fmt.Errorf("%s: %w", button, errNoEffect)
	})
}

func (w *workspace) approve(ctx context.Context, s *story, card fakeslack.Message, by *member) error {
	given := s.noteConsent(by)
	return w.pressUntil(ctx, by, card, "Approve", func() bool {
		if w.messages.decided(s) {
			return true
		}
		return given < s.action.approvals && strings.Contains(w.messages.card(s).Text(), "1 of 2 given")
	})
}

// approveAfterLapse has the second approver say yes a minute after the first has left the group.
func (w *workspace) approveAfterLapse(ctx context.Context, s *story, card fakeslack.Message) error {
	w.removeApprover(s.approvers[0])
	sleep(ctx, time.Minute)
	second := s.approvers[1]
	s.noteConsent(second)
	return w.pressUntil(ctx, second, card, "Approve", func() bool {
		return strings.Contains(w.messages.card(s).Text(), "Approved by @Sample approver")
	})
}

// enterWrongUserID gives the bystander's userId for an account whose outcome cannot be told.
func (w *workspace) enterWrongUserID(ctx context.Context, s *story) error {
	if err := w.awaitCard(ctx, s, "✅", "❌"); err != nil {
		return err
	}
	p, card := s.approvers[0], w.messages.card(s)
	other, _ := w.ledger.about(bystander(s))
	p.screen.Lock()
	defer p.screen.Unlock()
	return w.keepTrying(ctx, "entering a userId", func() error {
		if says(w.messages.card(s), []string{"✅", anotherLogin}) {
			return nil
		}
		p.clearScreen(ctx)
		return inTurn(
			func() error { return p.PressOn(ctx, card, "Enter userId") },
			func() error { return p.sees(ctx, s.logins[0]) },
			func() error { return p.Fill(ctx, "userId", other.ID) },
			func() error { return p.Submit(ctx) },
		)
	})
}

// beRefused presses Approve until the person is told why they may not.
func (w *workspace) beRefused(ctx context.Context, p *member, card fakeslack.Message, why string) error {
	before := w.messages.told(p.ID, why)
	return w.pressUntil(ctx, p, card, "Approve", func() bool { return w.messages.told(p.ID, why) > before })
}

func (w *workspace) deny(ctx context.Context, s *story, card fakeslack.Message) error {
	p := s.approvers[0]
	p.screen.Lock()
	defer p.screen.Unlock()
	return w.keepTrying(ctx, "denying", func() error {
		if w.messages.decided(s) {
			return nil
		}
		p.clearScreen(ctx)
		return inTurn(
			func() error { return p.PressOn(ctx, card, "Deny") },
			func() error { return p.sees(ctx, s.logins[0]) },
			func() error { return p.Fill(ctx, "Reason", "Sample denial "+s.tag) },
			func() error { return p.Submit(ctx) },
		)
	})
}

func (w *workspace) readPassword(ctx context.Context, s *story) error {
	p := s.requester
	offered := func() bool { return slices.Contains(w.messages.status(s).ButtonTexts(), "Show password") }
	await(ctx, time.Hour, func() bool { return offered() || strings.Contains(w.messages.status(s).Text(), "❌") })
	if !offered() {
		return errors.New("no password was offered")
	}
	return w.keepTrying(ctx, "reading a password", func() error {
		p.clearScreen(ctx)
		err := inTurn(
			func() error { return p.PressOn(ctx, w.messages.status(s), "Show password") },
			func() error { return p.sees(ctx, "Password: ") },
		)
		if err != nil {
			return err
		}
		view, _ := p.Modal()
		s.password = shownPassword.FindStringSubmatch(view.Text())[1]
		return nil
	})
}

func TestAFormThatCannotBeSentEndsItsStoryWithTheError(t *testing.T) {
	t.Parallel()
	withoutDepartment := creation(action{name: "create with no department", fill: func(f *form) {
		f.command("/adduser Sample Starter starter@example.com", "First name")
	}})
	p := plan{binary: clockserveBinary(t), database: storetest.SQLite(t), outlines: each(withoutDepartment, approved), requests: 1, hours: 1}
	r := start(t, p)
	r.people.formPatience = time.Second

	r.people.playSequence(r.ctx, r.people.stories[0], time.Time{})
	require.NoError(t, r.ctx.Err(), "the story lasted for as long as the run")
	assert.Contains(t, strings.Join(judge(r.people).problems[stuck], "\n"), "submitting: Department: Please complete this required field")
}
