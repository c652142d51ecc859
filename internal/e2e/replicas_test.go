package e2e

import (
	"context"
	"encoding/base64"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/sandbox/program"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

func newSecretKey() string { return base64.StdEncoding.EncodeToString(store.NewKey()) }

// storyOn is a story whose bot uses database, with a key of its own in REGISTRAR_SECRET_KEY.
func storyOn(t *testing.T, database string) *story {
	s := storyWith(t, fakeslack.Options{NoRateLimits: true})
	s.env.Database = database
	s.env.SecretKey = newSecretKey()
	return s
}

// River by itself would free the job after 50 s at the earliest, which is longer than a story waits.
func TestCardsFlowAgainAfterAReplicaIsKilledInMidPost(t *testing.T) {
	t.Parallel()
	s := storyOn(t, storetest.Postgres(t))
	path, err := binary()
	s.ok(err)
	doomed, err := program.Start(program.Command(s.ctx, path, s.env, "serve"), &s.logs)
	s.ok(err)
	s.ok(s.Slack.WaitConnections(s.soon(), 2))
	s.ask(1, "ada")
	s.open("bo")
	s.Slack.SetFaults(fakeslack.Faults{Latency: 10 * time.Second})
	s.ok(s.Manager.Submit(s.ctx))
	s.waitForJobOfApprovalChannel()
	doomed.Kill()

	s.Slack.SetFaults(fakeslack.Faults{})
	s.until("its sockets close", func() bool { return s.Slack.Connections() == 0 })
	s.start()
	s.ask(3, "cy")
	s.card(2)
}

func (s *story) waitForJobOfApprovalChannel() {
	conn, err := pgx.Connect(s.ctx, s.env.Database)
	s.ok(err)
	defer conn.Close(context.Background()) //nolint:errcheck // only read
	s.until("a card is being posted", func() bool {
		var running bool
		err := conn.QueryRow(s.ctx, `SELECT count(*) > 0 FROM river_job WHERE state = 'running' AND args->>'name' = 'approvals'`).Scan(&running)
		return err == nil && running
	})
}

func TestAReplicaWithAnotherKeyIsRefused(t *testing.T) {
	t.Parallel()
	s := storyOn(t, storetest.Postgres(t)).start()
	other := s.env
	other.SecretKey = newSecretKey()
	out, _ := registrar(t, other, 1, "doctor")
	assert.Contains(t, out, "REGISTRAR_SECRET_KEY: a running replica has another key")
	_, errs := registrar(t, other, 1, "serve")
	assert.Contains(t, errs, "REGISTRAR_SECRET_KEY: a running replica has another key")
	assert.Contains(t, errs, "stop every replica")
	assert.NotContains(t, out+errs, other.SecretKey)
	s.ask(1, "ada")
}

func TestALostKeyCostsOnlyTheStoredPasswords(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := storyOn(t, database).start()
		askWithPassword := func(number int, mailbox string) message {
			s.open(mailbox)
			s.more()
			s.fill(s.Manager, "Password", "Str0ng-enough")
			return s.submit(number)
		}
		lost := askWithPassword(1, "ada")
		s.env.SecretKey = newSecretKey()
		s.restart()
		kept := askWithPassword(2, "bo")

		out, _ := registrar(t, s.env, 1, "doctor")
		assert.Contains(t, out, "REGISTRAR_SECRET_KEY: this key cannot decrypt the passwords of request #1:")
		assert.Contains(t, out, "If that key is lost")
		assert.Contains(t, s.logs.String(), "If that key is lost")

		s.deny(lost, "The password is lost")
		s.card(1, "The password is lost")
		registrar(t, s.env, 0, "doctor")
		s.press(s.IT, kept, "Approve")
		assert.Equal(t, "Str0ng-enough", s.account("bo@example.com").Password)
	})
}

// copiesIn returns the messages of a channel that begin a thread about request 1.
func (s *story) copiesIn(channel string) []message {
	return slices.DeleteFunc(s.Slack.Messages(channel), func(m message) bool {
		isReply := m.ThreadTS != "" && m.ThreadTS != m.TS
		return isReply || m.OnlyFor != "" || !strings.Contains(m.Text(), "Request #1:")
	})
}

// postedTwice makes request 1 while Slack loses its replies, and returns the earlier copies of its card and its status.
func (s *story) postedTwice() (card, status message) {
	s.startSettled()
	s.open("ada")
	s.Slack.LosePostReplies(1000)
	s.ok(s.Manager.Submit(s.ctx))
	s.until("both are posted twice", func() bool { return len(s.copiesIn(s.Approvals)) > 1 && len(s.copiesIn(s.Requests)) > 1 })
	s.Slack.LosePostReplies(0)
	return s.copiesIn(s.Approvals)[0], s.copiesIn(s.Requests)[0]
}

// comesToShow waits until one particular message has a text, and returns it as it then is.
func (s *story) comesToShow(p person, m message, text string) message {
	s.t.Helper()
	s.until("the copy shows "+text, func() bool {
		m, _ = p.Message(m.Channel, m.TS)
		return strings.Contains(m.Text(), text)
	})
	return m
}

func TestACopyOfACardIsKeptUpToDateOnceItIsPressed(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := storyOn(t, database)
		card, status := s.postedTwice()

		// The press only opens a dialog, and the decision comes later.
		s.deny(card, "No budget")
		assert.Empty(t, s.comesToShow(s.IT, card, "No budget").Buttons)

		s.press(s.Manager, status, "Cancel")
		status = s.comesToShow(s.Manager, status, "Denied")
		assert.NotContains(t, status.ButtonTexts(), "Cancel")
		assert.NotContains(t, status.Text(), "No budget")
	})
}
