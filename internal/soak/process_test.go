//go:build unix

package soak

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/store/storetest"
)

// healthySite runs the released program, on the system's clock and with no faults.
func healthySite(t *testing.T, database string, replicas int) (context.Context, *site) {
	s := newSite(t, database, 1)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	s.startTogether(ctx, replicas)
	return ctx, s
}

// request asks for mailbox@example.com, and returns the card.
func (s *site) request(ctx context.Context, mailbox string) fakeslack.Message {
	require.NoError(s.t, sandbox.FillIn(ctx, s.Manager, s.Requests, mailbox))
	require.NoError(s.t, s.Manager.Submit(ctx))
	card, err := s.IT.WaitMessage(ctx, s.Approvals, mailbox+"@example.com", "Waiting for approval")
	require.NoError(s.t, err)
	return card
}

// holdCall has a request approved, and returns once iSpring has created its user but not replied.
func (s *site) holdCall(ctx context.Context) (user fakelms.User, reply func()) {
	created := make(chan fakelms.User, 1)
	held, reply := context.WithCancel(ctx)
	s.LMS.Configure(func(b *fakelms.Behaviour) {
		b.AfterAddUser = func(u fakelms.User) {
			created <- u
			<-held.Done()
		}
	})
	card := s.request(ctx, "starter")
	_, err := s.Manager.WaitMessage(ctx, s.Requests, "Waiting for approval")
	require.NoError(s.t, err)
	require.NoError(s.t, s.IT.PressOn(ctx, card, "Approve"))
	select {
	case user = <-created:
	case <-ctx.Done():
		s.t.Fatal("AddUser was never called")
	}
	return user, reply
}

func TestKillInMidCall(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		if isShared(database) && !*full {
			t.Skip("River takes over a minute to rescue the job: run with -full")
		}
		ctx, s := healthySite(t, database, 1)
		user, reply := s.holdCall(ctx)
		s.kill(0)
		reply()
		restarted := time.Now()
		s.restart(0)

		_, err := s.Manager.WaitMessage(ctx, s.Requests, "@Sample Manager", "Created.", "userId "+user.ID)
		require.NoError(t, err, s.logs())
		t.Logf("the result came %s after the restart", time.Since(restarted).Round(10*time.Millisecond))
		assert.Equal(t, 1, s.LMS.Calls("AddUser"))
		assert.Len(t, only(s.export(), "outcome_unknown"), 1)
		assert.Empty(t, s.Slack.Violations())
	})
}

func TestSIGTERMInMidCall(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		ctx, s := healthySite(t, database, 1)
		user, reply := s.holdCall(ctx)
		// The sockets close once the signal has been taken, and only then does iSpring reply.
		go func() {
			defer reply()
			_ = s.Slack.Wait(ctx, func() bool { return s.Slack.Connections() == 0 })
		}()
		s.terminate(0)

		var texts string
		for _, m := range s.Manager.Notifications() {
			texts += m.Text()
		}
		assert.Contains(t, texts, "userId "+user.ID, s.logs())
		assert.Empty(t, only(s.export(), "outcome_unknown"))
		assert.Equal(t, 1, s.LMS.Calls("AddUser"))
		assert.Empty(t, s.Slack.Violations())
	})
}

func TestTokenExpiresTwiceInARow(t *testing.T) {
	t.Parallel()
	ctx, s := healthySite(t, storetest.SQLite(t), 1)
	card := s.request(ctx, "starter")
	s.LMS.Configure(func(b *fakelms.Behaviour) { b.Random.ExpireTokens = 1 })
	require.NoError(t, s.IT.PressOn(ctx, card, "Approve"))
	require.NoError(t, s.Slack.Wait(ctx, func() bool {
		card, _ = s.IT.Message(card.Channel, card.TS)
		return strings.Contains(card.Text(), "Waiting for iSpring") || strings.Contains(card.Text(), "❌")
	}))
	require.Contains(t, card.Text(), "Waiting for iSpring")

	s.LMS.Configure(func(b *fakelms.Behaviour) { b.Random.ExpireTokens = 0 })
	_, err := s.Manager.WaitMessage(ctx, s.Requests, "@Sample Manager", "Created.", "userId")
	require.NoError(t, err, s.logs())
}

func TestSecondProcessOnOneFileIsRefused(t *testing.T) {
	t.Parallel()
	ctx, s := healthySite(t, storetest.SQLite(t), 1)
	second := s.launch()
	require.True(t, await(ctx, patience, second.ended), "the second process is still running")
	require.Error(t, second.Wait())
	assert.Contains(t, second.logged(), "another registrar is serving from "+s.env.Database)
	assert.NotContains(t, second.logged(), "signed in to Slack")

	s.request(ctx, "starter")
	assert.Contains(t, string(s.audit("verify")), "The chain is intact")
}

func TestStoppingOneReplicaLosesNoAcknowledgedClick(t *testing.T) {
	t.Parallel()
	ctx, s := healthySite(t, storetest.Postgres(t), 2)
	cards := make([]fakeslack.Message, 24)
	for i := range cards {
		cards[i] = s.request(ctx, fmt.Sprintf("starter%02d", i))
	}

	// Each card is pressed once: some before the signal, some while the replica stops, and the last after it has gone.
	// A click that crosses a socket's closing frame cannot be answered, so Slack shows an error and it is pressed again.
	var clicks sync.WaitGroup
	defer clicks.Wait()
	last := len(cards) - 1
	for i, card := range cards[:last] {
		clicks.Go(func() {
			sleep(ctx, time.Duration(i)*3*time.Millisecond)
			if s.IT.PressOn(ctx, card, "Approve") != nil {
				assert.NoError(t, s.IT.PressOn(ctx, card, "Approve"), "click %d", i)
			}
		})
	}
	sleep(ctx, 20*time.Millisecond)
	s.terminate(0)
	require.NoError(t, s.IT.PressOn(ctx, cards[last], "Approve"))
	clicks.Wait()
	require.Len(t, only(s.export(), "approved"), len(cards))

	for i := range cards {
		result, err := s.Manager.WaitMessage(ctx, s.Requests, "@Sample Manager ", fmt.Sprintf("Request #%d ·", i+1))
		require.NoError(t, err, s.logs())
		user, exists := s.LMS.User(fmt.Sprintf("starter%02d@example.com", i))
		require.True(t, exists)
		assert.Contains(t, result.Text(), user.ID)
	}
	assert.Equal(t, len(cards), s.LMS.Calls("AddUser"))
	assert.Empty(t, s.Slack.Violations())
}

func TestEveryReplicaKnowsAnAccountThatOneHasMade(t *testing.T) {
	t.Parallel()
	ctx, s := healthySite(t, storetest.Postgres(t), 2)
	require.NoError(t, s.IT.PressOn(ctx, s.request(ctx, "starter"), "Approve"))
	_, err := s.Manager.WaitMessage(ctx, s.Requests, "Created. userId")
	require.NoError(t, err)

	require.NoError(t, s.IT.Command(ctx, s.Requests, "/removeuser"))
	_, err = s.IT.WaitModal(ctx, "Last day")
	require.NoError(t, err)
	// Slack uses the sockets in turn, so each replica answers some of these keystrokes.
	inARow := 0
	assert.True(t, await(ctx, 20*time.Second, func() bool {
		found, err := s.IT.Search(ctx, "Account", "Sample Starter")
		require.NoError(t, err)
		inARow = (inARow + 1) * len(found)
		return inARow == 2*sockets
	}))
}
