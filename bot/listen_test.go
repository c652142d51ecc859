package bot_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/slack-go/slack"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func workspace(t *testing.T) (*fakeslack.Server, *bot.Client) {
	s, err := fakeslack.Start(fakeslack.Options{NoRateLimits: true})
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s, bot.New(bot.Config{BotToken: s.BotToken(), AppToken: s.AppToken(), APIURL: strings.TrimSuffix(s.APIURL(), "/")})
}

func listen(t *testing.T, s *fakeslack.Server, c *bot.Client, handle bot.Handler) (stop context.CancelFunc) {
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- c.Listen(ctx, handle) }()
	t.Cleanup(func() { assert.NoError(t, <-done) })
	require.NoError(t, s.WaitConnections(ctx, 2))
	return stop
}

func text(s string) slack.Msg {
	return slack.Msg{Text: "fallback", Blocks: slack.Blocks{BlockSet: []slack.Block{slack.NewSectionBlock(slack.NewTextBlockObject("plain_text", s, false, false), nil, nil)}}}
}

func TestAPanicCostsOneInteraction(t *testing.T) {
	s, c := workspace(t)
	p := s.AddUser(fakeslack.User{Name: "Sample"})
	listen(t, s, c, func(ctx context.Context, e *bot.Event) {
		if e.Text == "panic" {
			panic("on purpose")
		}
		assert.NoError(t, e.Reply(ctx, text("still here")))
	})
	require.ErrorIs(t, p.Command(t.Context(), p.DM, "/x panic"), fakeslack.ErrTimeout)
	require.NoError(t, p.Command(t.Context(), p.DM, "/x"))
	assert.Equal(t, "still here", p.Messages(p.DM)[0].Text())
}

func TestAReplyTooLargeForAnAckStillArrives(t *testing.T) {
	s, c := workspace(t)
	p := s.AddUser(fakeslack.User{Name: "Sample"})
	m := text(strings.Repeat("<", 3000))
	m.Blocks.BlockSet = append(m.Blocks.BlockSet, m.Blocks.BlockSet...)
	listen(t, s, c, func(ctx context.Context, e *bot.Event) { assert.NoError(t, e.Reply(ctx, m)) })
	require.NoError(t, p.Command(t.Context(), p.DM, "/x"))
	_, err := p.WaitMessage(t.Context(), p.DM, "<<<")
	require.NoError(t, err)
	assert.Empty(t, s.Violations())
}

func TestStoppingAcknowledgesWhatIsInHand(t *testing.T) {
	s, c := workspace(t)
	p := s.AddUser(fakeslack.User{Name: "Sample"})
	stop := make(chan context.CancelFunc, 1)
	stop <- listen(t, s, c, func(ctx context.Context, _ *bot.Event) {
		(<-stop)()
		time.Sleep(50 * time.Millisecond)
		assert.NoError(t, ctx.Err())
	})
	assert.NoError(t, p.Command(t.Context(), p.DM, "/x"))
}

func TestAClickThatCrossesTheFirstClosingFrameIsAcknowledged(t *testing.T) {
	s, c := workspace(t)
	p := s.AddUser(fakeslack.User{Name: "Sample"})
	stop := listen(t, s, c, func(context.Context, *bot.Event) { time.Sleep(50 * time.Millisecond) })
	eventually(t, "both sockets are greeted", func() bool { return c.Connections() == 2 })
	answered := make(chan error, 1)
	// Slack uses the sockets in turn, so one of the two goes to the socket that is closing.
	s.BeforeNextClose(func() {
		answered <- errors.Join(p.Command(t.Context(), p.DM, "/x"), p.Command(t.Context(), p.DM, "/x"))
	})
	stop()
	assert.NoError(t, <-answered)
}

func TestRightsAreNoOlderThanAskedForAndFailClosed(t *testing.T) {
	s, c := workspace(t)
	p := s.AddUser(fakeslack.User{Name: "Sample"})
	includes := func(maxAge time.Duration) (bool, error) {
		return c.Includes(t.Context(), []string{"SGONE", "SIT"}, p.ID, maxAge)
	}
	s.SetGroup("SIT", p.ID)
	in, err := includes(time.Hour)
	require.NoError(t, err)
	require.True(t, in)

	s.SetFaults(fakeslack.Faults{APIDown: true})
	in, _ = includes(time.Hour)
	assert.True(t, in, "from the cache")
	in, err = includes(0)
	assert.False(t, in)
	assert.Error(t, err)

	s.SetFaults(fakeslack.Faults{})
	s.SetGroup("SIT")
	in, err = includes(0)
	assert.False(t, in)
	assert.NoError(t, err)
}

func TestOnlyTheWorkspacesOwnPeopleAreFullMembers(t *testing.T) {
	s, c := workspace(t)
	for _, u := range []fakeslack.User{
		{Kind: fakeslack.Member}, {Kind: fakeslack.Guest}, {Kind: fakeslack.SingleChannelGuest}, {Kind: fakeslack.Bot}, {Kind: fakeslack.Outsider},
		{Deleted: true}, {ID: "USLACKBOT"},
	} {
		m, err := c.Member(t.Context(), s.AddUser(u).ID, 0)
		require.NoError(t, err)
		assert.Equal(t, u.Kind == fakeslack.Member, m.Full, u)
	}
}
