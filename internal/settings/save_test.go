package settings

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

func TestASavedValueReadsBackExactly(t *testing.T) {
	pieces := []string{"a", "n", "é", "日", "'", `"`, "`", "“", "”", " ", "\t", "\u00a0", "\u200b", "\ufdd0", "#", " #", "$", "${HOME}", `\`, "=", ":", "export "}
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		secret := ""
		for range 1 + random.IntN(8) {
			secret += pieces[random.IntN(len(pieces))]
		}
		text, err := Env{ClientSecret: secret}.mergeInto(nil, nil)
		require.NoError(t, err)
		values, err := parseFile([]byte(text))
		require.NoError(t, err, "%q", text)
		require.Equal(t, map[string]string{"ISPRING_CLIENT_SECRET": secret}, values, "%q", text)
	}
	for _, secret := range []string{"a\nSLACK_RATE=9", "a\rb", "a\x00", "a\x1a", "\xfc"} {
		_, err := Env{ClientSecret: secret}.mergeInto(nil, nil)
		assert.ErrorContains(t, err, "ISPRING_CLIENT_SECRET: it has a control character")
	}
}

func TestSaveKeepsTheRestOfTheFileAndMakesItPrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), ".env")
	old, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("# Zoë's\r\nexport slack_bot_token = old\r\nREGISTRAR_SECRET_KEY=kept\r\n#SLACK_APP_TOKEN=\r\nSLACK_BOT_TOKEN=older")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, []byte(old), 0o644))
	require.NoError(t, Env{BotToken: "xoxb-1", AppToken: "xapp-1"}.Save(path))

	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "# Zoë's\nSLACK_BOT_TOKEN=xoxb-1\nREGISTRAR_SECRET_KEY=kept\n#SLACK_APP_TOKEN=\nSLACK_BOT_TOKEN=xoxb-1\nSLACK_APP_TOKEN=xapp-1\n", string(text))
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.True(t, info.Mode().Perm() == 0o600 || runtime.GOOS == "windows")
	assert.ErrorContains(t, CheckSavable(filepath.Join(filepath.Dir(path), "nowhere", ".env")), "its folder must exist")
}
