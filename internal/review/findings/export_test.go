package findings

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
)

const oddName = "=1+1 <script>\"x\"</script>\x1b[2J\nnext"

func written(t *testing.T, write func(*Report, io.Writer) error) string {
	by := request.Decision{By: request.Person{ID: "U1", Name: oddName}, At: time.Date(2027, 3, 20, 12, 0, 0, 0, time.UTC)}
	report := &Report{
		At: by.At, Anchor: "7:0123456789abcdef",
		Counts:   Counts{Seats: request.Seats{Used: 8, Plan: 10}, SignOff: &SignOff{Decision: by}},
		Requests: Requests{Months: []Month{{Month: "2027-02"}, {Month: "2027-03", Requests: 4, Seats: new(5)}}},
		Accounts: &List{Heading: Heading{Name: Accounts}},
		Lists: []*List{
			{Heading: Heading{Name: Administrators, Count: 1}, Rows: []*Row{{UserID: "id-1", Login: "ada", Name: oddName, Department: oddName, Kept: &by}}},
			{Heading: Heading{Name: Leavers, Unknown: true, About: "A sample cause."}}, {Heading: Heading{Name: Idle}}, {Heading: Heading{Name: Outside}},
		},
	}
	var out strings.Builder
	require.NoError(t, write(report, &out))
	return out.String()
}

func TestThePageStandsAloneAndKeepsNamesAsText(t *testing.T) {
	page := written(t, (*Report).WriteHTML)
	assert.NotRegexp(t, `<script|src=|href="[^#]|url\(|@import`, page)
	assert.Equal(t, 4, strings.Count(page, "&lt;script&gt;"))
	for _, part := range []string{"Leavers: unknown", "Idle accounts: 0", "7:0123456789abcdef", `height="82"/><text y="18" dy="-3">4<`, `height="41"/><text y="59" dy="-3">5<`} {
		assert.Contains(t, page, part)
	}
}

func TestASpreadsheetAndATerminalKeepNamesAsText(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(written(t, (*Report).WriteCSV), "\uFEFF"))).ReadAll()
	require.NoError(t, err)
	assert.NotContains(t, rows[0], "Email")
	assert.Equal(t, []string{"administrators", "'" + oddName, "ada", "id-1"}, rows[len(rows)-1][:4])
	assert.NotRegexp(t, "\x1b|\nnext", written(t, (*Report).WriteText))
}

func TestJSONTellsAnUnknownListFromAnEmptyOne(t *testing.T) {
	var got map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(written(t, (*Report).WriteJSON)), &got))
	for name, want := range map[string]string{"leavers": `null`, "unknown": `{"leavers": "A sample cause."}`, "idle": `[]`, "outside": `[]`, "seats_used": `8`} {
		assert.JSONEq(t, want, string(got[name]), name)
	}
	assert.Regexp(t, `"user_id": "id-1",\s+"login": "ada"`, string(got["administrators"]))
}
