package settings

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/registrar/registrar/internal/request"
)

func good() Env {
	return Env{
		BotToken: "xoxb-1", AppToken: "xapp-1", ISpringURL: "lms.example.com", ClientID: "id", ClientSecret: "secret",
		ApprovalChannel: "C01", AuditChannel: "https://example.slack.com/archives/C02", Approvers: "U01, S02,",
	}
}

func TestDefaultsAndLooseSpellings(t *testing.T) {
	e := good()
	e.BotToken, e.SelfApproval, e.EmailDomains, e.Roles = "\u00a0“xoxb-1” ", "Yes", "@Example.com; example.org", "Coach: level 1:r1, Learner:r2"
	s, err := e.Parse(All)
	require.NoError(t, err)
	assert.Equal(t, request.Policy{
		LearnerApprovals: 1, AdminApprovals: 1, SelfApproval: true, RemindAfter: 24 * time.Hour, ExpireAfter: 168 * time.Hour, Domains: []string{"example.com", "example.org"},
	}, s.Policy)
	assert.Equal(t, []any{"xoxb-1", "C02", []string{"U01", "S02"}, "https://lms.example.com", 5.0, "registrar.db"},
		[]any{s.BotToken, s.AuditChannel, s.Approvers, s.ISpring.URL, s.ISpring.Rate, s.Database})
	assert.Equal(t, []request.Ref{{ID: "r1", Name: "Coach: level 1"}, {ID: "r2", Name: "Learner"}}, s.Roles)
}

func TestEveryWrongSettingIsReportedTogetherWithoutSecrets(t *testing.T) {
	var e Env
	var names []string
	e.forEach(func(name, _ string, value *string) {
		if *value = "xoxp-secret://!:"; name == "ISPRING_CLIENT_ID" || name == "ISPRING_CLIENT_SECRET" {
			*value = ""
		}
		names = append(names, name)
	})
	_, err := e.Parse(All)
	for _, name := range names {
		assert.ErrorContains(t, err, "\n  "+name+" ")
	}
	assert.NotContains(t, err.Error(), "xoxp-secret")

	for want, change := range map[string]func(*Env){
		"plain HTTP is for loopback only": func(e *Env) { e.ISpringURL = "http://lms.example.com" },
		"required with PostgreSQL":        func(e *Env) { e.Database = "postgres://db.example.com/r" },
		"a week is 168h":                  func(e *Env) { e.ExpireAfter = "7d" },
		"from 1 to 10":                    func(e *Env) { e.AdminApprovals = "0" },
		"a request can need 2":            func(e *Env) { e.Approvers, e.AdminApprovals = "U01,U01", "2" },
		"names nobody":                    func(e *Env) { e.Requesters = "," },
	} {
		e := good()
		change(&e)
		_, err := e.Parse(All)
		assert.ErrorContains(t, err, want)
	}
}

const dotEnv = "# Zoë's settings\nISPRING_CLIENT_SECRET=pa$WORD#1\nREGISTRAR_DATABASE=\"C:\\new\\registrar.db\" # here\nISPRING_ROLES='Führung:1'\nISPRING_FIELDS= # none\n"

func TestDotEnvIsTheSameHoweverItWasSaved(t *testing.T) {
	want := map[string]string{"ISPRING_CLIENT_SECRET": "pa$WORD#1", "REGISTRAR_DATABASE": `C:\new\registrar.db`, "ISPRING_ROLES": "Führung:1", "ISPRING_FIELDS": ""}
	saved := []string{
		dotEnv, "\ufeff" + dotEnv, strings.TrimSpace(dotEnv), strings.ReplaceAll(dotEnv, "\n", " \r\n\r\n"), strings.ReplaceAll(dotEnv, "\n", "\r"),
		strings.ReplaceAll(dotEnv, "\nI", "\n  export I"), strings.Replace(dotEnv, "SECRET=", "secret\u00a0= ", 1), strings.Replace(dotEnv, "Zoë", "Zo\xeb", 1),
	}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, err := unicode.UTF16(order, mark).NewEncoder().String(dotEnv)
			require.NoError(t, err)
			saved = append(saved, wide)
		}
	}
	for _, file := range saved {
		values, err := parseFile([]byte(file))
		require.NoError(t, err, "%q", file)
		assert.Equal(t, want, values, "%q", file)
	}
}

func TestDotEnvErrorsGiveTheLineAndNotItsText(t *testing.T) {
	_, err := parseFile([]byte("xoxb-hidden\nSLACK_BOT_TOKEN=\"xoxb-hidden\nREGISTRAR_REQUESTER=U1\nISPRING_ROLES=F\xfchrung:1\n"))
	for _, want := range []string{"line 1: write it as NAME=value", "line 2: the quotation marks", "line 3: REGISTRAR_REQUESTER is not a setting", "line 4: the value of ISPRING_ROLES is not in UTF-8"} {
		assert.ErrorContains(t, err, want)
	}
	assert.NotContains(t, err.Error(), "hidden")
}

func FuzzDotEnv(f *testing.F) {
	f.Add([]byte(dotEnv))
	f.Fuzz(func(t *testing.T, file []byte) {
		if values, err := parseFile(file); err == nil {
			for name, value := range values {
				assert.NotEmpty(t, name)
				assert.False(t, strings.ContainsAny(value, "\x00\n"), "%q cannot go in the environment", value)
			}
		}
	})
}

func TestTheEnvironmentWinsOverTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), ".env")
	require.NoError(t, os.WriteFile(path, []byte("ISPRING_RATE=1\nSLACK_RATE=1\n"), 0o600))
	t.Setenv("ISPRING_RATE", "2")
	t.Setenv("SLACK_RATE", "")
	e, err := Read(path, true)
	require.NoError(t, err)
	assert.Equal(t, []string{"2", "1"}, []string{e.ISpringRate, e.SlackRate})
}

func TestTheKeyFileIsMadeOnceAndIsPrivate(t *testing.T) {
	s := Settings{Database: filepath.Join(t.TempDir(), "r.db")}
	made, err := s.LoadKey(true)
	require.NoError(t, err)
	again, err := s.LoadKey(true)
	require.NoError(t, err)
	assert.Len(t, made, 32)
	assert.Equal(t, made, again)
	info, err := os.Stat(s.KeyFile())
	require.NoError(t, err)
	assert.True(t, info.Mode().Perm() == 0o600 || runtime.GOOS == "windows")
}

func TestTheDocsAndTheExampleFollowTheCode(t *testing.T) {
	defaults := map[string]string{}
	new(Env).forEach(func(name, fallback string, _ *string) { defaults[name] = fallback })
	found := func(path, pattern string) map[string]string {
		text, err := os.ReadFile(filepath.Join("..", "..", path))
		require.NoError(t, err)
		values := map[string]string{}
		for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1) {
			values[m[1]] = m[2]
		}
		return values
	}
	assert.Equal(t, defaults, found("docs/settings.md", "(?m)^\\| `([A-Z_]+)` \\| (?:`([^`]*)` \\|)?"))
	assert.Equal(t, defaults, found(".env.example", `(?m)^#?([A-Z_]+)=(.*?)\r?$`))

	_, err := Env{}.Parse(All)
	var required []string
	for _, m := range regexp.MustCompile(`(?m)^  ([A-Z_]+) `).FindAllStringSubmatch(err.Error(), -1) {
		required = append(required, m[1])
	}
	assert.ElementsMatch(t, required, slices.Collect(maps.Keys(found(".env.example", `(?m)^([A-Z_]+)=()`))))
	assert.ElementsMatch(t, required, slices.Collect(maps.Keys(found("docs/settings.md", "(?m)^\\| `([A-Z_]+)` \\| (required) \\|"))))
}
