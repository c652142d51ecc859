package commands

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
)

type parsed struct {
	verb
	argument string
}

var lines = map[string]parsed{
	"":                     {blankForm, ""},
	" \u00a0":              {blankForm, ""},
	"HELP":                 {help, ""},
	"—help":                {help, ""},
	"`bulk`":               {fromFile, ""},
	"Status":               {status, ""},
	"status  #12":          {status, "#12"},
	"status “Sample Ada”":  {status, "Sample Ada"},
	"status O&amp;Co":      {status, "O&Co"},
	"<@U012|sample.ada>":   {forUser, "U012"},
	"*<@W012>*":            {forUser, "W012"},
	"@sample.ada":          {forHandle, "sample.ada"},
	"Ada@example.com":      {forEmail, "ada@example.com"},
	"_ada_@example.com":    {forEmail, "_ada_@example.com"},
	"_ada@example.com_":    {forEmail, "ada@example.com"},
	"<mailto:a@b.example>": {forEmail, "a@b.example"},
	"\u00a0<mailto:a&amp;b@example.com|a&amp;b@example.com>":    {forEmail, "a&b@example.com"},
	"Sample Ada &lt;<mailto:a@example.com|a@example.com>&gt;":   {forName, "Sample Ada <a@example.com>"},
	"Sample Ada <a@example.com>":                                {forName, "Sample Ada <a@example.com>"},
	"status <mailto:a@example.com|a@example.com>":               {status, "a@example.com"},
	"status <http://sample.ad|sample.ad>":                       {status, "sample.ad"},
	"<mailto:a@example.com|a@example.com> <mailto:b@b.example>": {unknown, "a@example.com b@b.example"},
	"frobnicate": {unknown, "frobnicate"},
}

func TestParseReadsACommandHoweverItIsWrapped(t *testing.T) {
	for line, want := range lines {
		var got parsed
		got.verb, got.argument = parse(line)
		assert.Equal(t, want, got, line)
	}
}

func FuzzParse(f *testing.F) {
	for line := range lines {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		switch verb, argument := parse(line); verb {
		case forEmail:
			assert.True(t, request.ValidEmail(argument))
		case forUser:
			assert.Regexp(t, `^[UW][A-Z0-9]+$`, argument)
		case unknown:
			assert.NotEmpty(t, argument)
		}
	})
}

func TestTheRateLimitCountsEachPersonApartAndRecovers(t *testing.T) {
	var limits rateLimits
	now := time.Now()
	for range actionsPerMinute {
		require.NoError(t, limits.admit("U1", false, now))
	}
	assert.ErrorContains(t, limits.admit("U1", false, now), "120 actions")
	assert.NoError(t, limits.admit("U2", false, now))
	assert.NoError(t, limits.admit("U1", false, now.Add(time.Second)))
}
