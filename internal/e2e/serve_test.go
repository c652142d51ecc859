package e2e

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/settings"
)

func TestTheDemoScriptCreatesAnAccount(t *testing.T) {
	t.Parallel()
	out, logs := registrar(t, settings.Env{}, 0, "demo", "--script")
	assert.Regexp(t, `starter@example.com, with userId [0-9a-f-]{36}`, out)
	assert.Contains(t, out, "@it-approvers [Approve new account] [Deny] [Ask]")
	assert.Empty(t, logs)
}

func TestWrongUsageExitsWithTwo(t *testing.T) {
	t.Parallel()
	for _, line := range []string{"frobnicate", "serve now", "serve --nope", "check", "backup", "audit", "audit nope", "audit forget",
		"audit export --format xml", "audit export --from 03/04/2026", "audit export --request x", "audit verify --anchor x"} {
		out, errs := registrar(t, settings.Env{}, 2, strings.Fields(line)...)
		assert.Empty(t, out)
		assert.Contains(t, errs, "--help", line)
	}
}

func TestServeReadsDotEnvAsWindowsSavesIt(t *testing.T) {
	s := newStory(t)
	file := write(t, ".env", "\ufeff"+strings.Join(s.env.Environ(), " \r\n"))
	background(t, settings.Env{}, &s.logs, "serve", "--env-file", file)
	s.ok(s.Slack.WaitConnections(s.soon(), 1))
	s.press(s.IT, s.ask(1, "ada"), "Approve")
	s.result(1, s.account("ada@example.com").ID)
}

func TestServeSaysWhatIsWrongAtStartUp(t *testing.T) {
	t.Parallel()
	s := storyWith(t, fakeslack.Options{Scopes: []string{"commands", "chat:write", "users:read", "usergroups:read", "channels:read", "groups:read"}})
	_, errs := registrar(t, s.env, 1, "serve")
	assert.Contains(t, errs, "lacks the scopes chat:write.public, files:read, files:write, im:write, users:read.email")

	wrong := s.env
	wrong.BotToken, wrong.AppToken, wrong.AuditChannel, wrong.ClientSecret = s.env.AppToken, s.env.BotToken, "#audit", ""
	_, errs = registrar(t, wrong, 1, "serve")
	for _, want := range []string{"are swapped", "REGISTRAR_AUDIT_CHANNEL", "ISPRING_CLIENT_SECRET"} {
		assert.Contains(t, errs, want)
	}

	wrong = s.env
	wrong.BotToken, wrong.AppToken = "xoxb-revoked", "xapp-revoked"
	_, errs = registrar(t, wrong, 1, "serve")
	assert.Contains(t, errs, "Slack refused SLACK_BOT_TOKEN")
	assert.Contains(t, errs, "Slack refused SLACK_APP_TOKEN")
	assert.NotContains(t, errs, "-revoked")
}

func TestTheSandboxSaysSoOnEveryMessageAndLeavesTheRealThingsAlone(t *testing.T) {
	s := newStory(t)
	background(t, s.env, &s.logs, "serve", "--sandbox")
	s.ok(s.Slack.WaitConnections(s.soon(), 2))
	s.open("ada")
	s.modal(s.Manager, "[Sandbox")
	card := s.submit(1)
	s.press(s.IT, card, "Approve")
	s.result(1, "userId")
	s.refused(s.IT, card, "Approve", "already")
	s.ok(s.Manager.Command(s.ctx, s.Requests, "/adduser help"))
	for _, channel := range []string{s.Requests, s.Approvals, s.Audit} {
		for _, m := range s.Slack.Messages(channel) {
			assert.Contains(t, m.Text(), "[Sandbox")
			assert.Contains(t, m.Fallback, "[Sandbox")
		}
	}
	assert.Empty(t, s.LMS.Exchanges())
	assert.NoFileExists(t, s.env.Database)

	var second output
	background(t, s.env, &second, "serve", "--sandbox")
	s.until("a second copy gives way", func() bool { return strings.Contains(second.String(), "another connection") })
}

func TestTheManifestHasEveryScopeThatIsUsedAndNoOther(t *testing.T) {
	t.Parallel()
	var manifest struct {
		Features struct {
			Commands  []struct{ Command string } `json:"slash_commands"`
			Shortcuts []struct {
				ID string `json:"callback_id"`
			}
		}
		OAuth struct{ Scopes struct{ Bot []string } } `json:"oauth_config"`
	}
	out, _ := registrar(t, settings.Env{}, 0, "manifest")
	require.NoError(t, json.Unmarshal([]byte(out), &manifest))
	shortcut := manifest.Features.Shortcuts[0].ID
	s := storyWith(t, fakeslack.Options{
		NoRateLimits: true, Scopes: manifest.OAuth.Scopes.Bot, Commands: []string{manifest.Features.Commands[0].Command}, Shortcuts: []string{shortcut},
	}).start()
	s.press(s.IT, s.askMany(people(2)), "Approve")
	s.file(s.Manager.DM, 1)
	s.status(1, "Created")
	s.ok(s.Manager.Shortcut(s.ctx, shortcut))
	s.modal(s.Manager, "First name")
	assert.Equal(t, slices.Sorted(slices.Values(manifest.OAuth.Scopes.Bot)), s.Slack.NeededScopes())
}
