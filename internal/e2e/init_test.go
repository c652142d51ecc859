package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/sandbox/program"
	"github.com/registrar/registrar/internal/settings"
)

// goodAnswers are in the order that init --help gives.
func (s *story) goodAnswers() []string {
	return []string{s.env.BotToken, s.env.AppToken, "it-approvals", "it-audit", "@it-team", s.LMS.URL(), fakelms.ClientID, fakelms.ClientSecret}
}

func (s *story) initCommand(dir string, flags ...string) *exec.Cmd {
	path, err := binary()
	s.ok(err)
	cmd := program.Command(s.soon(), path, settings.Env{APIURL: s.env.APIURL, ISpringRate: "1000"}, append([]string{"init"}, flags...)...)
	cmd.Dir = dir
	return cmd
}

// runInit pipes input to init in dir, and returns all that it printed.
func (s *story) runInit(dir string, status int, input string, flags ...string) string {
	s.t.Helper()
	cmd := s.initCommand(dir, flags...)
	cmd.Stdin = strings.NewReader(input)
	out, _ := cmd.CombinedOutput() // the status is checked
	require.Equal(s.t, status, cmd.ProcessState.ExitCode(), "%s", out)
	for _, secret := range []string{s.env.BotToken, s.env.AppToken, fakelms.ClientSecret} {
		assert.NotContains(s.t, string(out), secret)
	}
	return string(out)
}

func onLines(answers ...string) string { return strings.Join(answers, "\n") + "\n" }

func (s *story) readFile(path ...string) string {
	data, err := os.ReadFile(filepath.Join(path...))
	s.ok(err)
	return string(data)
}

func TestInitTakesOneFromNothingToAnAccount(t *testing.T) {
	s, dir := newStory(t), t.TempDir()
	out := s.runInit(dir, 0, onLines(s.goodAnswers()...))
	assert.Contains(t, out, "0 failures, 0 warnings")
	assert.Contains(t, s.readFile(dir, ".env"), onLines(
		"REGISTRAR_APPROVAL_CHANNEL="+s.Approvals, "REGISTRAR_AUDIT_CHANNEL="+s.Audit, "REGISTRAR_APPROVERS="+sandbox.ApproversGroup))
	info, err := os.Stat(filepath.Join(dir, ".env"))
	s.ok(err)
	assert.True(t, info.Mode().Perm() == 0o600 || runtime.GOOS == "windows")

	link, err := url.Parse(regexp.MustCompile(`https://api.slack.com/apps\?new_app=1&\S+`).FindString(out))
	s.ok(err)
	manifest, _ := registrar(t, settings.Env{}, 0, "manifest")
	assert.JSONEq(t, manifest, link.Query().Get("manifest_json"))

	// Without its address in the file, serve would go to the real Slack.
	require.Contains(t, s.readFile(dir, ".env"), "SLACK_API_URL="+s.env.APIURL)
	background(t, settings.Env{Database: s.env.Database, SlackRate: "1000"}, &s.logs, "serve", "--env-file", filepath.Join(dir, ".env"))
	s.ok(s.Slack.WaitConnections(s.soon(), 1))
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.result(1, s.account("ada@example.com").ID)
}

func TestInitReadsAnswersAsPeopleTypeAndSaveThem(t *testing.T) {
	s, clean := newStory(t), t.TempDir()
	s.runInit(clean, 0, onLines(s.goodAnswers()...))
	loose := strings.Join([]string{
		` "` + s.env.AppToken + `"`, "", s.env.BotToken + "\u00a0", "#IT Approvals", "https://example.slack.com/archives/" + s.Audit,
		"it team;", strings.TrimPrefix(s.LMS.URL(), "http://") + "/users", fakelms.ClientID + " ", fakelms.ClientSecret,
	}, "\r\n")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(loose)
	s.ok(err)
	for _, input := range []string{"\ufeff" + loose, wide} {
		dir := t.TempDir()
		s.runInit(dir, 0, input)
		assert.Equal(t, s.readFile(clean, ".env"), s.readFile(dir, ".env"))
	}
}

func TestInitChecksEachAnswerAndAsksAgain(t *testing.T) {
	s, dir := newStory(t), t.TempDir()
	for i := range 450 {
		s.Slack.AddChannel(fakeslack.Channel{Name: fmt.Sprint("sample-", i)})
		s.Slack.AddUser(fakeslack.User{Name: fmt.Sprint("Sample ", i)})
	}
	s.Slack.AddChannel(fakeslack.Channel{ID: "C9OLD", Name: "old", Archived: true})
	s.Slack.AddChannel(fakeslack.Channel{Name: "partners", ExtShared: true})
	s.Slack.AddChannel(fakeslack.Channel{Name: "uninvited", Private: true})
	twin := s.Slack.AddUser(fakeslack.User{Name: "Sample Deputy", Handle: "twin", Email: "twin@example.com"})
	s.Slack.AddUser(fakeslack.User{Name: "Sample Approver", Handle: "left", Deleted: true})
	s.Slack.SetGroup("S0EMPTY")

	out := s.runInit(dir, 0, onLines(
		"xoxp-user", "xoxb-revoked", s.env.BotToken, "xapp-revoked", s.env.AppToken,
		"old", "partners", "uninvited", "it-approvals", "it-audit",
		"it@example.com, Sample Deputy", "Sample Guest", "s0empty", "Auditor", fakelms.ClientSecret, "@Sample Approver @twin, IT@example.com",
		"learn.example.com", s.LMS.URL(), fakelms.ClientID, "wrong", "", "", fakelms.ClientSecret,
	))
	for _, want := range []string{
		"neither token", "Slack refused SLACK_BOT_TOKEN", "Slack refused SLACK_APP_TOKEN",
		"#old is archived", "#partners is shared outside", "sees no channel of that name",
		"name 2: it could be Sample Deputy (deputy@example.com), Sample Deputy (twin@example.com)", "(guest@example.com) cannot approve",
		"0 members) cannot approve", "Did you mean Sample Auditor", "no person or user group has that name",
		"an account's address ends in", "iSpring refused the API key",
	} {
		assert.Contains(t, out, want)
	}
	assert.Contains(t, s.readFile(dir, ".env"), "REGISTRAR_APPROVERS="+s.IT.ID+","+twin.ID+"\n")
}

func TestInitWritesNothingUnasked(t *testing.T) {
	s, dir := newStory(t), t.TempDir()
	assert.Contains(t, s.runInit(dir, 1, onLines("xoxb-revoked")), "the input ended\nNothing was written")
	left, err := os.ReadDir(dir)
	s.ok(err)
	assert.Empty(t, left)

	const old = "# Ours\nREGISTRAR_REMIND_AFTER=2h\nREGISTRAR_APPROVERS=U0APPROVER,U0DEPUTY\nISPRING_CLIENT_SECRET=old\n"
	s.ok(os.WriteFile(filepath.Join(dir, ".env"), []byte(old), 0o600))
	for _, input := range []string{"", "\n", onLines(s.goodAnswers()...)} {
		assert.Contains(t, s.runInit(dir, 1, input), ".env exists: answer y")
		assert.Equal(t, old, s.readFile(dir, ".env"))
	}
	answers := s.goodAnswers()
	answers[4] = ""
	s.runInit(dir, 0, "y\n"+onLines(answers...))
	assert.Contains(t, s.readFile(dir, ".env"), strings.Replace(old, "=old", "="+fakelms.ClientSecret, 1))
}

func TestInitForTheSandboxOnAFreePlan(t *testing.T) {
	s, dir := newStory(t), t.TempDir()
	s.Slack.FailNext("usergroups.list", "plan_upgrade_required", "plan_upgrade_required")
	out := s.runInit(dir, 0, onLines(append(s.goodAnswers()[:5], "Sample Approver, Sample Deputy")...), "--sandbox")
	assert.Contains(t, out, "They need a paid Slack plan")
	assert.Contains(t, out, "adduser-sandbox")
	assert.Contains(t, out, "registrar serve --sandbox --env-file sandbox.env")
	assert.NotContains(t, s.readFile(dir, "sandbox.env"), "ISPRING")
	assert.Empty(t, s.LMS.Exchanges())
}

func TestInitResumesAfterCtrlC(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to one process")
	}
	s, dir := newStory(t), t.TempDir()
	cmd := s.initCommand(dir)
	keyboard, err := cmd.StdinPipe()
	s.ok(err)
	stdout, err := cmd.StdoutPipe()
	s.ok(err)
	var errs strings.Builder
	cmd.Stderr = &errs
	s.ok(cmd.Start())
	_, err = io.WriteString(keyboard, onLines(s.goodAnswers()[:5]...))
	s.ok(err)
	screen := bufio.NewReader(stdout)
	for shown := ""; !strings.Contains(shown, "Your iSpring address"); {
		shown, err = screen.ReadString(':')
		s.ok(err)
	}
	s.ok(cmd.Process.Signal(os.Interrupt))
	require.Error(t, cmd.Wait())

	assert.Contains(t, errs.String(), "interrupted\nYour answers so far are kept in .unfinished.env")
	assert.NoFileExists(t, filepath.Join(dir, ".env"))
	info, err := os.Stat(filepath.Join(dir, ".unfinished.env"))
	s.ok(err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())

	out := s.runInit(dir, 0, strings.Repeat("\n", 5)+onLines(s.goodAnswers()[5:]...))
	assert.NotContains(t, out, "new_app")
	assert.NoFileExists(t, filepath.Join(dir, ".unfinished.env"))
	uninterrupted := t.TempDir()
	s.runInit(uninterrupted, 0, onLines(s.goodAnswers()...))
	assert.Equal(t, s.readFile(uninterrupted, ".env"), s.readFile(dir, ".env"))
}

func TestInitKeepsEachAnswerAsSoonAsItIsGiven(t *testing.T) {
	s, dir := newStory(t), t.TempDir()
	answers := s.goodAnswers()
	// Each run presses Enter for all that went before, and gets one question further.
	last := len(answers) - 1
	for i, answer := range answers[:last] {
		s.runInit(dir, 1, strings.Repeat("\n", i)+onLines(answer))
	}
	assert.Contains(t, s.runInit(dir, 0, strings.Repeat("\n", last)+onLines(answers[last])), "0 failures")
}

func TestInitRunAgainShowsWhatEnterKeeps(t *testing.T) {
	s, dir := newStory(t), t.TempDir()
	s.runInit(dir, 0, onLines(s.goodAnswers()...))
	before := s.readFile(dir, ".env")

	out := s.runInit(dir, 0, "y"+strings.Repeat("\n", 10))
	assert.Equal(t, before, s.readFile(dir, ".env"))
	for _, kept := range []string{"xoxb-…", "xapp-…", "#it-approvals]", "#it-audit]", "IT Team (@it-team", s.LMS.URL(), "everyone]"} {
		assert.Contains(t, out, "[Enter keeps "+kept)
	}
	for _, done := range []string{"new_app", "create the app", "Make two private channels", "make an API key"} {
		assert.NotContains(t, out, done)
	}

	// A change that is broken off leaves the working settings as they are.
	s.runInit(dir, 1, onLines("y", "", "", "it-audit"))
	assert.Equal(t, before, s.readFile(dir, ".env"))
	assert.Contains(t, s.runInit(dir, 1, onLines("y", "", "")), "Approval channel [Enter keeps #it-audit]")
}

func TestInitAsksWhoMayMakeRequests(t *testing.T) {
	s, dir := newStory(t), t.TempDir()
	out := s.runInit(dir, 0, onLines(s.goodAnswers()...)+onLines("Sample Guest", "manager@example.com, @it-team"))
	assert.Contains(t, out, "(guest@example.com) cannot make requests")
	limited := "REGISTRAR_REQUESTERS=" + s.Manager.ID + "," + sandbox.ApproversGroup + "\n"
	assert.Contains(t, s.readFile(dir, ".env"), limited)

	keepTheRest := "y\n" + strings.Repeat("\n", len(s.goodAnswers()))
	assert.Contains(t, s.runInit(dir, 0, keepTheRest), "[Enter keeps Sample Manager")
	assert.Contains(t, s.readFile(dir, ".env"), limited, "a pipe with no line for it changes nothing")

	s.runInit(dir, 1, keepTheRest+"a misspelt name\n")
	assert.Contains(t, s.readFile(dir, ".env"), limited)

	s.runInit(dir, 0, keepTheRest+"Everyone\n")
	assert.NotContains(t, s.readFile(dir, ".env"), "REGISTRAR_REQUESTERS")
}
