package e2e

import (
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

func TestWhileISpringIsDownTheMessagesSaySoAndThenITIsTold(t *testing.T) {
	s := newStory(t).start()
	s.ok(s.LMS.SetOutage(fakelms.Unavailable))
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.status(1, "Waiting for iSpring")
	s.card(1, "Waiting for iSpring")
	s.Skip(25 * time.Hour)
	s.sees(s.IT, s.Approvals, "needs your attention", "has stopped trying")
	s.ok(s.LMS.SetOutage(fakelms.Up))
	s.press(s.IT, s.card(1, "has stopped trying"), "Retry")
	s.result(1, s.account("ada@example.com").ID)
}

func TestAnApproverSettlesAnOutcomeThatCannotBeTold(t *testing.T) {
	s := newStory(t).start()
	s.lms(func(b *fakelms.Behaviour) { b.RefusedMethods, b.LoseReplies = []string{"ListUsers", "GetUsers"}, 1 })
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	card := s.card(1, "cannot be told")
	s.refused(s.Manager, s.status(1, "cannot be told"), "Cancel", "only an approver")
	enter := func(id string) {
		s.press(s.IT, card, "Enter userId")
		s.modal(s.IT, "Enter userId")
		s.fill(s.IT, "userId", " "+id)
		s.ok(s.IT.Submit(s.ctx))
	}
	enter(s.account("colleague@example.com").ID)
	s.card(1, "has another login")
	id := s.account("ada@example.com").ID
	enter(id)
	s.result(1, "Created", id)
	assert.Equal(t, 1, s.LMS.Calls("AddUser"))
}

var anchorPattern = regexp.MustCompile(`event (\d+):[0-9a-f]{16}`)

func (s *story) auditedNumbers() (numbers []int) {
	for _, m := range anchorPattern.FindAllStringSubmatch(s.everything(s.Audit), -1) {
		n, _ := strconv.Atoi(m[1])
		numbers = append(numbers, n)
	}
	return slices.Compact(numbers)
}

func TestMessagesWaitForSlackInOrderAndWithinItsLimits(t *testing.T) {
	t.Parallel()
	s := storyWith(t, fakeslack.Options{})
	s.env.SlackRate = ""
	s.start()
	const n = 6
	var managers []person
	for i := range n {
		p := s.Slack.AddUser(fakeslack.User{Name: fmt.Sprint("Sample ", i), Email: fmt.Sprint(i, "@example.com")})
		s.join(s.Requests, p)
		s.ok(sandbox.FillIn(s.soon(), p, s.Requests, fmt.Sprint("p", i)))
		managers = append(managers, p)
	}
	s.Slack.SetFaults(fakeslack.Faults{APIDown: true})
	for _, p := range managers {
		s.ok(p.Submit(s.ctx))
	}
	s.Slack.ThrottleNext(3, time.Second)
	s.Slack.SetFaults(fakeslack.Faults{})

	s.card(n)
	for i, m := range s.approversMessages() {
		assert.Contains(t, m.Text(), fmt.Sprintf("Request #%d:", i+1))
	}
	s.until("the audit channel catches up", func() bool { return slices.Equal(s.auditedNumbers(), []int{1, 2, 3, 4, 5, 6, 7}) })
	assert.Less(t, len(s.Slack.Messages(s.Audit)), n, "a backlog goes several events to a message")
	assert.Zero(t, s.Slack.Throttled())
}

var addressPattern = regexp.MustCompile(`address=(\S+)`)

// get asks the bot's monitoring routes, which may come up after its sockets.
func (s *story) get(path string) (int, string) {
	s.until("the bot logs its address", func() bool { return addressPattern.MatchString(s.logs.String()) })
	address := addressPattern.FindStringSubmatch(s.logs.String())[1]
	req, err := http.NewRequestWithContext(s.ctx, http.MethodGet, "http://"+address+path, nil)
	s.ok(err)
	response, err := http.DefaultClient.Do(req)
	s.ok(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	s.ok(err)
	return response.StatusCode, string(body)
}

func (s *story) readiness(status int, text string) {
	s.t.Helper()
	s.until("readiness says "+text, func() bool {
		got, body := s.get("/readyz")
		return got == status && strings.Contains(body, text)
	})
}

func TestALostChannelShowsInReadinessAndGetsItsBacklog(t *testing.T) {
	for name, lose := range map[string]func(*fakeslack.Channel, bool){
		"archived": func(c *fakeslack.Channel, lost bool) { c.Archived = lost },
		"closed":   func(c *fakeslack.Channel, lost bool) { c.BotMember = !lost },
	} {
		t.Run(name, func(t *testing.T) {
			s := newStory(t)
			s.env.HTTPAddr = "127.0.0.1:0"
			s.start().readiness(http.StatusOK, "ok")
			s.ok(s.Slack.ChangeChannel(s.Audit, func(c *fakeslack.Channel) { lose(c, true) }))
			s.press(s.IT, s.ask(1, "ada"), "Approve")
			s.result(1, "userId")
			s.readiness(http.StatusServiceUnavailable, "REGISTRAR_AUDIT_CHANNEL")
			s.sees(s.SecondIT, s.SecondIT.DM, "audit channel", name)
			_, metrics := s.get("/metrics")
			assert.Contains(t, metrics, "registrar_ready 0")
			assert.Contains(t, metrics, `registrar_soap_calls_total{method="addUser",outcome="ok"} 1`)
			assert.Regexp(t, `registrar_oldest_undelivered_message_seconds (0\.\d*)?[1-9]`, metrics)

			s.ok(s.Slack.ChangeChannel(s.Audit, func(c *fakeslack.Channel) { lose(c, false) }))
			s.readiness(http.StatusOK, "ok")
			s.until("every event is posted", func() bool { return slices.Equal(s.auditedNumbers(), []int{1, 2, 3, 4, 5, 6, 7}) })
			assert.Len(t, s.Slack.Messages(s.SecondIT.DM), 1)
		})
	}
}

func TestNothingIsPostedInASharedApprovalChannel(t *testing.T) {
	s := newStory(t)
	s.ok(s.Slack.ChangeChannel(s.Approvals, func(c *fakeslack.Channel) { c.ExtShared = true }))
	s.start().open("ada")
	s.ok(s.Manager.Submit(s.ctx))
	s.sees(s.IT, s.IT.DM, "shared outside the organisation")
	s.status(1)
	assert.Empty(t, s.approversMessages())
	s.ok(s.Slack.ChangeChannel(s.Approvals, func(c *fakeslack.Channel) { c.ExtShared = false }))
	s.card(1)
}

func TestADeafBotIsNotReady(t *testing.T) {
	s := newStory(t)
	s.env.HTTPAddr = "127.0.0.1:0"
	s.start().Slack.SetFaults(fakeslack.Faults{SocketModeOff: true})
	s.readiness(http.StatusServiceUnavailable, "no socket")
	status, _ := s.get("/healthz")
	assert.Equal(t, http.StatusOK, status)
	s.Slack.SetFaults(fakeslack.Faults{})
	s.readiness(http.StatusOK, "ok")
}

func TestASocketRefreshDropsNoClick(t *testing.T) {
	s := newStory(t).start()
	for _, notice := range []time.Duration{100 * time.Millisecond, 0, 100 * time.Millisecond} {
		opened := s.Slack.Calls()["apps.connections.open"]
		require.True(t, s.Slack.RefreshSocket(notice))
		for range 30 {
			s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser help"))
			time.Sleep(5 * time.Millisecond)
		}
		s.until("the socket is replaced", func() bool { return s.Slack.Calls()["apps.connections.open"] > opened && s.Slack.Connections() == 2 })
	}
}

func TestAFormStaysOpenWhileTheDatabaseCannotBeWritten(t *testing.T) {
	s := newStory(t).start()
	s.open("ada")
	db, err := sql.Open("sqlite", s.env.Database+"?_txlock=immediate&_pragma=busy_timeout(10000)")
	s.ok(err)
	lock, err := db.BeginTx(s.ctx, nil)
	s.ok(err)
	assert.Contains(t, s.problems(s.Manager)["Reason"], "Try again")
	s.ok(lock.Rollback())
	s.ok(db.Close())
	s.submit(1)
	s.audited("Request #1")
	assert.Len(t, s.approversMessages(), 1)
}

func TestOnePersonsFloodIsRefusedAndOthersAreServed(t *testing.T) {
	s := newStory(t).start()
	for i := 0; !strings.Contains(s.everything(s.Requests), "more than 120 actions in a minute"); i++ {
		require.Less(t, i, 1000)
		s.ok(s.Colleague.Command(s.ctx, s.Requests, "/adduser status"))
	}
	s.ask(1, "ada")
}
