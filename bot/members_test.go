package bot_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

const patience = 20 * time.Second

func start(t *testing.T, o fakeslack.Options) (*fakeslack.Server, bot.Config) {
	s, err := fakeslack.Start(o)
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s, bot.Config{BotToken: s.BotToken(), AppToken: s.AppToken(), APIURL: s.APIURL()}
}

func next[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(patience):
		require.FailNow(t, "nothing came")
	}
	return value
}

func TestADeactivationReachesTheCacheAndThenTheHandler(t *testing.T) {
	s, config := start(t, fakeslack.Options{Quirks: fakeslack.Quirks{HideDeactivatedEmail: true}})
	c := bot.New(config)
	p := s.AddUser(fakeslack.User{Email: "leaver@example.com"})
	outsider := s.AddUser(fakeslack.User{Kind: fakeslack.Outsider})
	require.NoError(t, c.LoadMembers(t.Context()))
	changed := make(chan bot.Member, 8)
	listen(t, s, c, func(ctx context.Context, e *bot.Event) {
		assert.Equal(t, bot.MemberChanged, e.Kind)
		m, err := c.Member(ctx, e.User, time.Hour)
		assert.NoError(t, err)
		changed <- m
	})

	require.NoError(t, s.Deactivate(outsider.ID))
	require.NoError(t, s.Deactivate(p.ID))
	retry := s.HoldEvent()
	m := next(t, changed)
	assert.Equal(t, p.ID, m.ID)
	assert.True(t, m.Deactivated)
	assert.False(t, m.Full)
	assert.Equal(t, "leaver@example.com", m.Email, "the address that was last known")
	assert.Zero(t, s.Calls()["users.info"])

	stranger, err := bot.New(config).Member(t.Context(), p.ID, 0)
	require.NoError(t, err)
	assert.Empty(t, stranger.Email, "Slack withholds it")

	require.NoError(t, s.Restore(p.ID))
	assert.True(t, next(t, changed).Full)
	require.NoError(t, retry())
	assert.True(t, next(t, changed).Full, "a late retry does not undo what followed it")
	assert.Empty(t, changed)
	assert.Empty(t, s.Violations())
}

func TestWithTheOldManifestALeaverIsFoundByTheListing(t *testing.T) {
	s, config := start(t, sandbox.OldManifest(fakeslack.Options{}))
	c := bot.New(config)
	p := s.AddUser(fakeslack.User{})
	listen(t, s, c, func(_ context.Context, e *bot.Event) { assert.Equal(t, bot.Command, e.Kind) })
	require.ErrorIs(t, p.Command(t.Context(), p.DM, "/removeuser"), fakeslack.ErrNotFound)
	require.NoError(t, p.Command(t.Context(), p.DM, "/adduser"))
	require.NoError(t, s.Deactivate(p.ID))
	_, listing := c.Members()
	assert.Zero(t, listing)

	require.NoError(t, c.LoadMembers(t.Context()))
	members, good := c.Members()
	require.NoError(t, good.Err)
	assert.NotZero(t, good.At)
	left := slices.DeleteFunc(slices.Collect(members), func(m bot.Member) bool { return !m.Deactivated })
	require.Len(t, left, 1)
	assert.Equal(t, p.ID, left[0].ID)

	s.FailNext("users.list", "internal_error")
	require.Error(t, c.LoadMembers(t.Context()))
	_, listing = c.Members()
	assert.Error(t, listing.Err)
	assert.Equal(t, good.At, listing.At)
}

func TestAReportIsUploadedToAPerson(t *testing.T) {
	s, c := workspace(t)
	p := s.AddUser(fakeslack.User{})
	for i, name := range []string{"review.html", "review.csv"} {
		data := []byte("<p>é," + name)
		require.NoError(t, c.Upload(t.Context(), p.ID, "", name, "Here it is.", data))
		file := p.Messages(p.DM)[i].Files[0]
		assert.Equal(t, name, file.Name)
		assert.Equal(t, data, file.Data)
	}
	assert.Empty(t, s.Violations())
}
