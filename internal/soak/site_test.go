//go:build unix

package soak

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/sandbox/program"
	"github.com/registrar/registrar/internal/settings"
)

// site is an installation: the stand-ins, a database, and the processes that serve them.
// Only the test's own goroutine starts and stops processes.
type site struct {
	*sandbox.World
	t   *testing.T
	env settings.Env
	// registrar is the released program, which runs the audit commands. serve is the command line that runs the bot.
	registrar string
	serve     []string
	// clock is nil until useClock.
	clock *clock
	// otherLMS is another organisation's iSpring account, at which a process is sometimes started by mistake.
	otherLMS *fakelms.Server
	replicas []*replica
	everyRun []*replica
}

// replica is one run of the bot, and its log.
type replica struct {
	*program.Process
	mu  sync.Mutex
	log strings.Builder
}

func (r *replica) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(p)
}

func (r *replica) logged() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.String()
}

func (r *replica) ended() bool {
	select {
	case <-r.Done():
		return true
	default:
		return false
	}
}

func (r *replica) logTail() string {
	log := r.logged()
	return log[max(len(log)-2000, 0):]
}

func newSite(t *testing.T, database string, seed uint64) *site {
	w, err := sandbox.Start(fakeslack.Options{NoRateLimits: true}, seed)
	require.NoError(t, err)
	t.Cleanup(w.Close)
	s := &site{World: w, t: t, env: w.Env(database), registrar: registrarBinary(t)}
	s.serve = []string{s.registrar, "serve"}
	s.otherLMS, err = fakelms.Start(fakelms.Options{Now: w.Now, OtherAccount: true})
	require.NoError(t, err)
	t.Cleanup(s.otherLMS.Close)
	s.env.SlackRate = "1000"
	s.env.ISpringRate = "100"
	s.env.AdminApprovals = "2"
	s.env.SecretKey = base64.StdEncoding.EncodeToString([]byte("a sample key of thirty-two bytes"))
	return s
}

// useClock has the bot run from a build of clockserve, with a clock that the test moves. Call it before the first launch.
func (s *site) useClock(clockserve string) {
	s.clock = newClock(s.t, s.World)
	s.serve = []string{clockserve, s.clock.file}
}

// replicas is how many processes serve a database that they can share.
const replicas = 3

func isShared(database string) bool { return strings.HasPrefix(database, "postgres") }

func (s *site) shared() bool { return isShared(s.env.Database) }

func (s *site) launch() *replica { return s.launchAt(s.LMS) }

func (s *site) launchAt(lms *fakelms.Server) *replica {
	r, env := &replica{}, s.env
	sandbox.UseLMS(&env, lms)
	cmd := program.Command(s.t.Context(), s.serve[0], env, s.serve[1:]...)
	var err error
	r.Process, err = program.Start(cmd, r)
	require.NoError(s.t, err)
	s.t.Cleanup(r.Kill)
	s.everyRun = append(s.everyRun, r)
	return r
}

// Each process holds this many sockets.
const sockets = 2

func (s *site) startTogether(ctx context.Context, n int) {
	for range n {
		s.replicas = append(s.replicas, s.launch())
	}
	for i := range n {
		s.awaitSignIn(i)
	}
	require.NoError(s.t, s.Slack.WaitConnections(ctx, sockets*n))
}

func (s *site) awaitSignIn(i int) {
	r := s.replicas[i]
	up := await(s.t.Context(), patience, func() bool { return r.ended() || strings.Contains(r.logged(), "signed in to Slack") })
	require.True(s.t, up && !r.ended(), "a process did not start, or ended by itself:\n%s", r.logTail())
}

func (s *site) kill(i int) {
	r := s.replicas[i]
	assert.False(s.t, r.ended(), "a process ended by itself:\n%s", r.logTail())
	r.Kill()
}

func (s *site) restart(i int) { s.replicas[i] = s.launch() }

// terminate sends SIGTERM to a process that is up, and expects a clean exit.
func (s *site) terminate(i int) {
	s.awaitSignIn(i)
	r := s.replicas[i]
	stopped := make(chan error, 1)
	go func() { stopped <- r.Stop() }()
	require.True(s.t, await(s.t.Context(), patience, r.ended), "SIGTERM did not end a process:\n%s", r.logTail())
	assert.NoError(s.t, <-stopped, "the exit after SIGTERM:\n%s", r.logTail())
}

func (s *site) logs() string {
	var all strings.Builder
	for _, r := range s.everyRun {
		all.WriteString(r.logged())
	}
	return all.String()
}

func (s *site) tryAudit(args ...string) (stdout []byte, stderr string, err error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(s.t.Context()), patience)
	defer cancel()
	cmd := program.Command(ctx, s.registrar, s.env, append([]string{"audit"}, args...)...)
	var complaints strings.Builder
	cmd.Stderr = &complaints
	stdout, err = cmd.Output()
	return stdout, complaints.String(), err
}

func (s *site) audit(args ...string) []byte {
	out, complaints, err := s.tryAudit(args...)
	require.NoError(s.t, err, complaints)
	return out
}

// event is a line of the export, read as an auditor's own program would.
type event struct {
	Number  int    `json:"event"`
	Time    string `json:"time"`
	Request int    `json:"request"`
	Type    string `json:"type"`
	Actor   string `json:"actor_id"`
	Outcome string `json:"outcome"`
	Login   string `json:"login"`
	Note    string `json:"note"`
	Salt    string `json:"salt"`
	Hash    string `json:"hash"`
}

// byHand reports whether e says that an account was changed outside the bot.
func (e event) byHand() bool { return e.Type == "outside_change" || e.Type == "outside_administrator" }

func (e event) isFailedLookUp() bool {
	return e.Type == "account_looked_up" && e.Login == "" && e.Note != ""
}

func (s *site) export() (events []event) {
	for line := range bytes.Lines(s.audit("export", "--format", "jsonl")) {
		var e event
		require.NoError(s.t, json.Unmarshal(line, &e))
		events = append(events, e)
	}
	return events
}
