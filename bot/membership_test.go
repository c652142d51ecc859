package bot_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func TestTwelveGroupsOnFourReplicasStayInsideTheTier(t *testing.T) {
	s, config := start(t, fakeslack.Options{})
	var groups []string
	for i := range 12 {
		groups = append(groups, fmt.Sprint("S", i))
		s.SetGroup(groups[i], fmt.Sprint("U", i))
	}
	for range 4 {
		c := bot.New(config)
		s.SetGroup("S11", "U11")
		// A minute holds at most three refreshes, each followed here by a click.
		for _, stays := range []bool{true, true, false} {
			if !stays {
				s.SetGroup("S11")
			}
			_, err := c.Expand(t.Context(), groups, 0)
			require.NoError(t, err)
			in, err := c.Includes(t.Context(), groups, "U11", time.Minute)
			require.NoError(t, err)
			assert.Equal(t, stays, in)
		}
	}
	assert.Equal(t, map[string]int{"usergroups.list": 12}, s.Calls())
}

func TestAGroupThatTheListDoesNotGiveWholeIsReadByItself(t *testing.T) {
	s, config := start(t, fakeslack.Options{Quirks: fakeslack.Quirks{ListedGroupUsers: 2}})
	s.SetGroup("SBIG", "U3", "U2", "U1")
	s.SetGroup("SSMALL", "U4")
	for _, refusals := range [][]string{nil, {"internal_error"}} {
		s.FailNext("usergroups.list", refusals...)
		users, err := bot.New(config).Expand(t.Context(), []string{"SBIG", "SSMALL"}, time.Minute)
		require.NoError(t, err)
		assert.Equal(t, []string{"U1", "U2", "U3", "U4"}, users)
	}
	assert.Equal(t, 3, s.Calls()["usergroups.users.list"])
}

func TestALastingRefusalStaysOneHoweverOftenPeopleClick(t *testing.T) {
	s, config := start(t, fakeslack.Options{})
	s.SetFaults(fakeslack.Faults{FreePlan: true})
	c := bot.New(config)
	for range 30 {
		_, err := c.Includes(t.Context(), []string{"S1", "S2"}, "U1", time.Minute)
		require.ErrorIs(t, err, bot.ErrSetup)
		assert.Equal(t, 1, strings.Count(err.Error(), "paid Slack plan"))
	}
	s.SetFaults(fakeslack.Faults{})
	c = bot.New(config)
	for range 30 {
		_, err := c.Expand(t.Context(), []string{"SDELETED"}, time.Minute)
		require.ErrorIs(t, err, bot.ErrGone)
	}
	closed := s.AddChannel(fakeslack.Channel{Name: "closed", Private: true})
	for range 30 {
		_, err := c.Includes(t.Context(), []string{closed}, "U1", time.Minute)
		require.ErrorIs(t, err, bot.ErrNoAccess)
	}
	assert.Equal(t, 1, s.Calls()["conversations.members"])
}

func TestManyChannelsAreReadInsideTheTier(t *testing.T) {
	t.Parallel()
	s, config := start(t, fakeslack.Options{})
	c := bot.New(config)
	p := s.AddUser(fakeslack.User{})
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	var channels []string
	for i := range 120 {
		channels = append(channels, s.AddChannel(fakeslack.Channel{Name: fmt.Sprint("route-", i), Private: true, BotMember: true, Members: []string{p.ID}}))
	}
	for range 200 {
		in, err := c.Includes(t.Context(), channels[:1], p.ID, time.Minute)
		require.NoError(t, err)
		require.True(t, in)
	}
	assert.Equal(t, 1, s.Calls()["conversations.members"], "clicks share one look-up")
	_, err := c.Expand(ctx, channels, time.Minute)
	require.ErrorIs(t, err, context.DeadlineExceeded)
	assert.Zero(t, s.Throttled())
	assert.Less(t, s.Calls()["conversations.members"], 60)
}
