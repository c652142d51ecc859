package e2e

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store/storetest"
)

const (
	patience = 45 * time.Second
	day      = 24 * time.Hour
)

type (
	person  = *fakeslack.Person
	message = fakeslack.Message
)

// output is a buffer that a running program can write to.
type output struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.String()
}

// story is a sample organisation and its bot. Change env or the stand-ins, then start.
type story struct {
	// restored starts the bot as serve --restored does.
	restored bool
	*sandbox.World
	t    *testing.T
	ctx  context.Context
	env  settings.Env
	logs output
	stop func()
	// markers counts the accounts that nextReading has made.
	markers int
}

func newStory(t *testing.T) *story {
	t.Parallel()
	return storyWith(t, fakeslack.Options{NoRateLimits: true})
}

func storyWith(t *testing.T, slack fakeslack.Options) *story {
	w, err := sandbox.Start(slack, 1)
	require.NoError(t, err)
	s := &story{World: w, t: t, ctx: t.Context(), env: w.Env(storetest.SQLite(t)), stop: func() {}}
	s.env.SlackRate, s.env.ISpringRate = "1000", "1000"
	t.Cleanup(func() {
		s.stop()
		assert.Empty(t, w.Slack.Violations(), "what Slack refused")
		s.checkNothingPrivateWasPosted()
		for _, secret := range []string{s.env.BotToken, s.env.AppToken, fakelms.ClientSecret} {
			assert.NotContains(t, s.logs.String(), secret)
		}
		if t.Failed() {
			t.Log(s.logs.String())
		}
		w.Close()
	})
	return s
}

// start runs the bot in this process, on the world's clock.
func (s *story) start() *story {
	parsed, err := s.env.Parse(settings.All)
	require.NoError(s.t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() {
		done <- app.Run(ctx, parsed, app.Options{Log: slog.New(slog.NewTextHandler(&s.logs, nil)), Now: s.Now, Refresh: s.Refresh, Restored: s.restored})
	}()
	s.stop = sync.OnceFunc(func() {
		cancel()
		assert.NoError(s.t, <-done)
		s.until("the sockets close", func() bool { return s.Slack.Connections() == 0 })
	})
	s.until("the bot connects", func() bool { return s.Slack.Connections() == 2 })
	return s
}

func (s *story) restart() {
	s.stop()
	s.start()
}

func (s *story) until(what string, done func() bool) {
	s.t.Helper()
	require.Eventually(s.t, done, patience, 5*time.Millisecond, "waiting until "+what)
}

func (s *story) ok(err error) {
	s.t.Helper()
	require.NoError(s.t, err)
}

func (s *story) soon() context.Context {
	ctx, cancel := context.WithTimeout(s.ctx, patience)
	s.t.Cleanup(cancel)
	return ctx
}

// sees waits for a message that has all of texts.
func (s *story) sees(p person, channel string, texts ...string) message {
	s.t.Helper()
	m, err := p.WaitMessage(s.soon(), channel, texts...)
	require.NoError(s.t, err, "the channel has:\n%s", s.everything(channel))
	return m
}

func (s *story) modal(p person, texts ...string) fakeslack.View {
	s.t.Helper()
	v, err := p.WaitModal(s.soon(), texts...)
	if err != nil {
		v, _ = p.Modal()
	}
	require.NoError(s.t, err, "the modal is:\n%s", v.Text())
	return v
}

func (s *story) home(p person, texts ...string) fakeslack.View {
	s.t.Helper()
	v, err := p.WaitHome(s.soon(), texts...)
	if err != nil {
		v, _ = p.Home()
	}
	require.NoError(s.t, err, "Home is:\n%s", v.Text())
	return v
}

// everything is all that a channel holds, hidden parts included.
func (s *story) everything(channel string) string {
	var all strings.Builder
	for _, m := range s.Slack.Messages(channel) {
		fmt.Fprintf(&all, "%s\n%s\n--\n", m.Fallback, m.Text())
	}
	return all.String()
}

// timesShown counts text in a channel's messages. It leaves out their previews, which repeat whatever comes first.
func (s *story) timesShown(channel, text string) (n int) {
	for _, m := range s.Slack.Messages(channel) {
		n += strings.Count(m.Text(), text)
	}
	return n
}

// fill sets the open form's inputs: label, text, label, text…
func (s *story) fill(p person, pairs ...string) {
	s.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		s.ok(p.Fill(s.ctx, pairs[i], pairs[i+1]))
	}
}

func (s *story) value(p person, label string) string {
	s.t.Helper()
	v, _ := p.Modal()
	field, ok := v.Field(label)
	require.True(s.t, ok, "there is no %s in:\n%s", label, v.Text())
	texts := []string{field.Value.Text}
	for _, o := range field.Value.Options {
		texts = append(texts, o.Text.Text)
	}
	return strings.TrimPrefix(strings.Join(texts, "; "), "; ")
}

// open leaves the manager in a filled form for mailbox@example.com.
func (s *story) open(mailbox string) {
	s.t.Helper()
	s.ok(sandbox.FillIn(s.soon(), s.Manager, s.Requests, mailbox))
}

func (s *story) more() {
	s.t.Helper()
	s.ok(s.Manager.Press(s.ctx, "More options"))
	s.modal(s.Manager, "Invite by")
}

// submit sends the manager's form, and returns the card of the request, which will have this number.
func (s *story) submit(number int) message {
	s.t.Helper()
	s.ok(s.Manager.Submit(s.ctx))
	return s.card(number)
}

func (s *story) ask(number int, mailbox string) message {
	s.t.Helper()
	s.open(mailbox)
	return s.submit(number)
}

func (s *story) card(number int, texts ...string) message {
	s.t.Helper()
	return s.sees(s.IT, s.Approvals, append(texts, fmt.Sprintf("Request #%d:", number))...)
}

// managerHears waits for a message that has all of texts, in the manager's channel or else in their direct messages.
func (s *story) managerHears(texts ...string) message {
	s.t.Helper()
	hasTexts := func(m message) bool {
		isMissing := func(text string) bool { return !strings.Contains(m.Text(), text) }
		return m.OnlyFor == "" && !slices.ContainsFunc(texts, isMissing)
	}
	var found message
	err := s.Slack.Wait(s.soon(), func() bool {
		for _, channel := range []string{s.Requests, s.Manager.DM} {
			for _, m := range slices.Backward(s.Slack.Messages(channel)) {
				if hasTexts(m) {
					found = m
					return true
				}
			}
		}
		return false
	})
	require.NoError(s.t, err, "waiting for %q in:\n%s%s", texts, s.everything(s.Requests), s.everything(s.Manager.DM))
	return found
}

// privateNews matches the words with which a message tells of a deactivation or a change.
var privateNews = regexp.MustCompile(`⛔|🔧|Deactivated|Changed|last day|Inactive already|is to deactivate`)

// checkNothingPrivateWasPosted holds for every story: the manager's channel hears only of new accounts.
func (s *story) checkNothingPrivateWasPosted() {
	for _, m := range s.Slack.Messages(s.Requests) {
		if m.OnlyFor == "" {
			assert.NotRegexp(s.t, privateNews, m.Fallback+m.Text())
		}
	}
}

func (s *story) status(number int, texts ...string) message {
	s.t.Helper()
	return s.managerHears(append(texts, fmt.Sprintf("Request #%d:", number))...)
}

// result is the reply that notifies the manager.
func (s *story) result(number int, texts ...string) message {
	s.t.Helper()
	return s.managerHears(append(texts, "@Sample Manager ", fmt.Sprintf("Request #%d ·", number))...)
}

func (s *story) audited(texts ...string) { s.t.Helper(); s.sees(s.IT, s.Audit, texts...) }

func (s *story) press(p person, m message, button string) {
	s.t.Helper()
	s.ok(p.PressOn(s.ctx, m, button))
}

// refused presses a button and waits for a private answer.
func (s *story) refused(p person, m message, button, why string) {
	s.t.Helper()
	s.press(p, m, button)
	assert.Equal(s.t, p.ID, s.sees(p, m.Channel, why).OnlyFor)
}

func (s *story) problems(p person) fakeslack.FieldErrors {
	s.t.Helper()
	var problems fakeslack.FieldErrors
	require.ErrorAs(s.t, p.Submit(s.ctx), &problems)
	return problems
}

func (s *story) account(login string) fakelms.User {
	s.t.Helper()
	s.until(login+" exists", func() bool { _, ok := s.LMS.User(login); return ok })
	user, _ := s.LMS.User(login)
	return user
}

func (s *story) join(channel string, people ...person) {
	s.ok(s.Slack.ChangeChannel(channel, func(c *fakeslack.Channel) {
		for _, p := range people {
			c.Members = append(c.Members, p.ID)
		}
	}))
}

func (s *story) lms(change func(*fakelms.Behaviour)) { s.LMS.Configure(change) }

func (s *story) date(days int) string { return s.Now().UTC().AddDate(0, 0, days).Format(time.DateOnly) }
