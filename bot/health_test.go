package bot_test

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

type logs struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *logs) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logs) count(s string) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.Count(l.text.String(), s)
}

func logged(config bot.Config) (*bot.Client, *logs) {
	l := &logs{}
	config.Log = slog.New(slog.NewTextHandler(l, nil))
	return bot.NewQuick(config, nil, nil), l
}

func ignore(context.Context, *bot.Event) {}

func notReady(t *testing.T, c *bot.Client, why string) {
	t.Helper()
	eventually(t, "not ready: "+why, func() bool {
		err := c.Ready()
		return err != nil && strings.Contains(err.Error(), why)
	})
}

func TestARevokedTokenIsNamedEvenByAnIdleBot(t *testing.T) {
	t.Parallel()
	s, config := start(t, fakeslack.Options{NoRateLimits: true})
	c, l := logged(config)
	listen(t, s, c, ignore)
	eventually(t, "ready", func() bool { return c.Ready() == nil })

	s.SetFaults(fakeslack.Faults{BotTokenRevoked: true})
	notReady(t, c, "SLACK_BOT_TOKEN (token_revoked)")
	_, _, err := c.Post(t.Context(), s.AddUser(fakeslack.User{}).ID, text("hello"))
	require.ErrorIs(t, err, bot.ErrSetup)
	assert.Equal(t, 1, l.count("Slack refused SLACK_BOT_TOKEN"))

	s.SetFaults(fakeslack.Faults{})
	eventually(t, "ready again", func() bool { return c.Ready() == nil })
}

func TestReadinessSaysWhyThereIsNoSocket(t *testing.T) {
	t.Parallel()
	s, config := start(t, fakeslack.Options{NoRateLimits: true})
	c, _ := logged(config)
	listen(t, s, c, ignore)
	s.SetFaults(fakeslack.Faults{SocketModeOff: true})
	notReady(t, c, "Socket Mode is off")
	s.SetFaults(fakeslack.Faults{SocketsBarred: true})
	notReady(t, c, "HTTP 403")
	s.SetFaults(fakeslack.Faults{})
	eventually(t, "ready again", func() bool { return c.Ready() == nil })
}

func TestASecondInstallationIsReportedByBothUntilItGoes(t *testing.T) {
	t.Parallel()
	s, config := start(t, fakeslack.Options{NoRateLimits: true})
	first, l := logged(config)
	second, _ := logged(config)
	listen(t, s, first, ignore)
	stop := listen(t, s, second, ignore)
	eventually(t, "both see the other", func() bool { return first.Surplus() >= 2 && second.Surplus() >= 2 })
	assert.NotZero(t, l.count("stop any other copy"))
	assert.NoError(t, first.Ready())
	stop()
	eventually(t, "the surplus is over", func() bool { return first.Surplus() == 0 })
}

func TestOnlyWhatLastsBeyondTheReplicasIsASurplus(t *testing.T) {
	t.Parallel()
	s, config := start(t, fakeslack.Options{NoRateLimits: true})
	// Four of the six stand for two other replicas. The rest are gone after three counts.
	s.SetFaults(fakeslack.Faults{DeadSockets: 6})
	counts, settled := 0, make(chan struct{})
	config.Replicas = func(context.Context) (int, error) {
		counts++
		switch counts {
		case 3:
			s.SetFaults(fakeslack.Faults{DeadSockets: 4})
		case 6:
			close(settled)
		}
		return 3, nil
	}
	c, l := logged(config)
	listen(t, s, c, ignore)
	next(t, settled)
	assert.Zero(t, c.Surplus())
	assert.Zero(t, l.count("surplus"))

	s.SetFaults(fakeslack.Faults{DeadSockets: 8})
	eventually(t, "a surplus that leaves no room to count is seen too", func() bool { return c.Surplus() == 4 })
}

func TestAClientThatMustBeAlone(t *testing.T) {
	alone := func(t *testing.T, dead int) (*fakeslack.Server, *bot.Client, *logs) {
		t.Parallel()
		s, config := start(t, fakeslack.Options{NoRateLimits: true})
		s.SetFaults(fakeslack.Faults{DeadSockets: dead})
		config.Alone = true
		c, l := logged(config)
		return s, c, l
	}
	t.Run("serves beside one dead socket", func(t *testing.T) {
		s, c, _ := alone(t, 1)
		listen(t, s, c, ignore)
		eventually(t, "it is reported", func() bool { return c.Surplus() == 1 })
		assert.NoError(t, c.Ready())
	})
	t.Run("outwaits the sockets of its last run", func(t *testing.T) {
		s, c, l := alone(t, 2)
		done := make(chan error)
		go func() { done <- c.Listen(t.Context(), ignore) }()
		t.Cleanup(func() { assert.NoError(t, <-done) })
		eventually(t, "it waits", func() bool { return l.count("another connection") > 0 })
		s.SetFaults(fakeslack.Faults{})
		eventually(t, "it serves", func() bool { return c.Connections() == 2 })
	})
	t.Run("stops for a copy that stays", func(t *testing.T) {
		_, c, _ := alone(t, 2)
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		err := c.Listen(ctx, ignore)
		require.ErrorIs(t, err, bot.ErrSetup)
		assert.ErrorContains(t, err, "an app of its own")
	})
}

func TestAnOrganisationsTokenIsNamedAndStillServesListedUsers(t *testing.T) {
	t.Parallel()
	s, config := start(t, fakeslack.Options{OrgWide: true})
	c := bot.New(config)
	p := s.AddUser(fakeslack.User{})
	s.SetGroup("SIT", p.ID)
	_, tokenErr := c.CheckBotToken(t.Context())
	_, groupErr := c.Expand(t.Context(), []string{"SIT"}, time.Minute)
	for _, err := range []error{tokenErr, groupErr, c.LoadMembers(t.Context())} {
		require.ErrorIs(t, err, bot.ErrSetup)
		assert.ErrorContains(t, err, "organisation-wide")
	}
	listen(t, s, c, ignore)
	m, err := c.Member(t.Context(), p.ID, 0)
	require.NoError(t, err)
	assert.True(t, m.Full)
}
