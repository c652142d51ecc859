package bot_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/bot"
)

func TestADeactivatedMemberMayStillBeInTheOrganisation(t *testing.T) {
	for name, test := range map[string]struct {
		deleted bool
		teams   string
		want    bool
	}{
		"moved to another workspace": {deleted: true, teams: `["T0OTHER"]`, want: true},
		"listed in both":             {deleted: true, teams: `["T0OURS","T0OTHER"]`, want: true},
		"listed in ours alone":       {deleted: true, teams: `["T0OURS"]`},
		"listed in none":             {deleted: true, teams: `[]`},
		"active":                     {teams: `["T0OURS","T0OTHER"]`},
	} {
		t.Run(name, func(t *testing.T) {
			api := http.NewServeMux()
			api.HandleFunc("/auth.test", func(w http.ResponseWriter, _ *http.Request) {
				_, _ = fmt.Fprint(w, `{"ok":true,"team_id":"T0OURS","enterprise_id":"E0GRID"}`)
			})
			api.HandleFunc("/users.info", func(w http.ResponseWriter, _ *http.Request) {
				_, _ = fmt.Fprintf(w, `{"ok":true,"user":{"id":"U0SAMPLE","team_id":"T0OURS","deleted":%t,
					"enterprise_user":{"enterprise_id":"E0GRID","teams":%s}}}`, test.deleted, test.teams)
			})
			server := httptest.NewServer(api)
			defer server.Close()

			m, err := bot.New(bot.Config{APIURL: server.URL}).Member(t.Context(), "U0SAMPLE", 0)
			require.NoError(t, err)
			assert.Equal(t, test.deleted, m.Deactivated)
			assert.Equal(t, test.want, m.InOrganisation)
		})
	}
}
