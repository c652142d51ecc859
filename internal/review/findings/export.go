package findings

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/registrar/registrar/internal/sheet"
)

// fact is a line of the summary that every export opens with.
type fact struct{ Label, Text string }

// facts is the summary beyond the lists' counts.
func (r *Report) facts() []fact {
	readAt := "none yet"
	if !r.ReadAt.IsZero() {
		readAt = Moment(r.ReadAt)
	}
	signOff := "none yet"
	if s := r.SignOff; s != nil {
		signOff = fmt.Sprintf("by %s (%s) on %s, event %d; %s; digest %s", s.By.Name, s.By.ID, Moment(s.At), s.Event, s.LeftOpen, s.Digest)
	}
	return []fact{
		{"Seats in use", r.SeatsText()},
		{"Requests since " + Day(r.Requests.Since), r.Requests.OutcomesText()},
		{"Time to a decision", r.Requests.DecisionText()},
		{"Drawn up", Moment(r.At)},
		{"Last good reading of iSpring", readAt},
		{"Last sign-off", signOff},
		{"Digest of these lists", r.Digest},
		{"Audit chain's anchor", cmp.Or(r.Anchor, "none yet")},
	}
}

// WriteCSV writes one table: the summary's lines, and then every list's rows.
func (r *Report) WriteCSV(w io.Writer) error {
	const emailColumn = 3
	out := sheet.NewWriter(w)
	write := func(list string, row *Row, kept string) {
		cells := []string{list, row.Name, row.Login, row.Email, row.UserID, row.Department, row.Role, row.LastSignIn, row.Finding, kept}
		if !r.WithEmail {
			cells = slices.Delete(cells, emailColumn, emailColumn+1)
		}
		_ = out.Write(cells) // Flush reports it
	}
	write("List", &Row{
		Name: "Name", Login: "Login", Email: "Email", UserID: "userId", Department: "Department", Role: "Role", LastSignIn: "Last sign-in", Finding: "Finding",
	}, "Kept")
	for _, l := range r.Lists {
		write("summary", &Row{Name: l.Name.Title(), Finding: l.Figure() + ". " + l.About}, "")
	}
	for _, f := range r.facts() {
		write("summary", &Row{Name: f.Label, Finding: f.Text}, "")
	}
	for _, l := range r.Lists {
		for _, row := range l.Rows {
			write(string(l.Name), row, row.KeptText())
		}
	}
	return out.Flush()
}

// WriteText writes the review for a terminal.
func (r *Report) WriteText(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(cells ...string) {
		for i, cell := range cells {
			cells[i] = strings.Map(controlToSpace, cell)
		}
		fmt.Fprintln(out, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
	}
	for _, l := range r.Lists {
		line(l.Name.Title(), l.Figure())
	}
	for _, f := range r.facts() {
		line(f.Label, f.Text)
	}
	for _, l := range r.Lists {
		line()
		line(l.Name.Title() + ": " + l.Figure() + ". " + l.About)
		for _, row := range l.Rows {
			line("  "+cmp.Or(row.Login, row.UserID), row.Name, row.Department, row.Role, row.Finding, row.KeptText())
		}
	}
	return out.Flush()
}

// controlToSpace keeps a name from moving the terminal's cursor, starting a line or reversing the text.
func controlToSpace(r rune) rune {
	if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
		return ' '
	}
	return r
}

// reportJSON is the JSON format. Other programs read it, so its names must not change.
// What is unknown is null, and is named in Unknown.
type reportJSON struct {
	At             time.Time           `json:"at"`
	ReadAt         time.Time           `json:"last_good_reading,omitzero"`
	Unknown        map[ListName]string `json:"unknown,omitempty"`
	Administrators []*Row              `json:"administrators"`
	Leavers        []*Row              `json:"leavers"`
	Idle           []*Row              `json:"idle"`
	Outside        []*Row              `json:"outside"`
	SeatsUsed      *int                `json:"seats_used"`
	Seats          int                 `json:"seats,omitempty"`
	Requests       requestsJSON        `json:"requests"`
	SignOff        *SignOff            `json:"sign_off"`
	Digest         string              `json:"digest"`
	Anchor         string              `json:"anchor,omitempty"`
}

type requestsJSON struct {
	Since    string         `json:"since"`
	Outcomes map[string]int `json:"outcomes"`
	Decided  int            `json:"decided"`
	Median   float64        `json:"median_seconds,omitempty"`
	P90      float64        `json:"p90_seconds,omitempty"`
	Months   []Month        `json:"months"`
}

// WriteJSON writes the review for a program.
func (r *Report) WriteJSON(w io.Writer) error {
	doc := reportJSON{
		At:       r.At.UTC(),
		ReadAt:   r.ReadAt.UTC(),
		Unknown:  map[ListName]string{},
		Seats:    r.Seats.Plan,
		Requests: r.Requests.forJSON(),
		SignOff:  r.SignOff,
		Digest:   r.Digest,
		Anchor:   r.Anchor,
	}
	if !r.SeatsUnknown {
		doc.SeatsUsed = &r.Seats.Used
	}
	for _, l := range r.Lists {
		rows := l.Rows
		if l.Unknown {
			doc.Unknown[l.Name] = l.About
		} else if rows == nil {
			rows = []*Row{} // written as [], since null means unknown
		}
		switch l.Name {
		case Administrators:
			doc.Administrators = rows
		case Leavers:
			doc.Leavers = rows
		case Idle:
			doc.Idle = rows
		case Outside:
			doc.Outside = rows
		}
	}
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(doc)
}

func (r Requests) forJSON() requestsJSON {
	outcomes := map[string]int{}
	for _, count := range r.Outcomes {
		outcomes[count.Name] = count.N
	}
	return requestsJSON{
		Since:    Day(r.Since),
		Outcomes: outcomes,
		Decided:  r.Decided,
		Median:   r.Median.Seconds(),
		P90:      r.P90.Seconds(),
		Months:   r.Months,
	}
}
