package findings

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/registrar/registrar/internal/sheet"
)

// fact is a line of the summary that every export opens with.
type fact struct{ Label, Text string }

// subject says what was reviewed. It comes first in every export.
func (r *Report) subject() []fact {
	return []fact{
		{"Slack workspace", cmp.Or(r.Workspace, "unknown")},
		{"iSpring account", cmp.Or(r.ISpringAccount, "unknown")},
	}
}

// allLists is the findings, and then the list of all accounts.
func (r *Report) allLists() []*List {
	return append(slices.Clone(r.Lists), r.Accounts)
}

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
	syncedAt := "none yet"
	if !r.SyncedAt.IsZero() {
		syncedAt = Moment(r.SyncedAt)
	}
	facts := []fact{
		{"Seats in use", r.SeatsText()},
		{"Requests since " + Day(r.Requests.Since), r.Requests.OutcomesText()},
		{"Time to a decision", r.Requests.DecisionText()},
		{"Drawn up", Moment(r.At)},
		{"Last good reading of iSpring", readAt},
		{"Last sync with HR's file", syncedAt},
		{"Last sign-off", signOff},
	}
	for _, p := range r.Presets {
		facts = append(facts, fact{"Preset approved in advance", p.Text()})
	}
	for _, d := range r.Departments {
		facts = append(facts, fact{"Department", d.Name + ": " + d.StateText()})
	}
	for _, name := range r.NotAsked {
		facts = append(facts, fact{"Department", name + ": not asked, since Registrar found no learners for it"})
	}
	return append(facts,
		fact{"Digest of these lists", r.Digest},
		fact{"Audit chain's anchor", cmp.Or(r.Anchor, "none yet")},
	)
}

// WriteCSV writes one table: the summary's lines, and then every list's rows.
func (r *Report) WriteCSV(w io.Writer) error {
	const emailColumn = 3
	out := sheet.NewWriter(w)
	write := func(list string, row *Row, kept string) {
		cells := []string{list, row.Name, row.Login, row.Email, row.UserID, row.Department, row.Role, row.LastSignIn, row.Finding, kept, row.EndDate}
		if !r.WithEmail {
			cells = slices.Delete(cells, emailColumn, emailColumn+1)
		}
		_ = out.Write(cells) // Flush reports it
	}
	writeFacts := func(facts ...fact) {
		for _, f := range facts {
			write("summary", &Row{Name: f.Label, Finding: f.Text}, "")
		}
	}
	write("List", &Row{
		Name: "Name", Login: "Login", Email: "Email", UserID: "userId", Department: "Department", Role: "Role",
		LastSignIn: "Last sign-in", Finding: "Finding", EndDate: "End date",
	}, "Kept")
	writeFacts(r.subject()...)
	for _, l := range r.allLists() {
		writeFacts(fact{l.Name.Title(), l.Figure() + ". " + l.About})
	}
	writeFacts(r.facts()...)
	for _, l := range r.allLists() {
		for row := range l.all() {
			write(string(l.Name), row, row.KeptText())
		}
	}
	return out.Flush()
}

// WriteText writes the review for a terminal.
func (r *Report) WriteText(w io.Writer) error {
	// A tabwriter holds its lines in memory until it is flushed, so a long list is aligned in parts.
	const rowsAlignedTogether = 1000
	buffered := bufio.NewWriter(w) // it keeps its first error, for its own Flush to report
	out := tabwriter.NewWriter(buffered, 0, 0, 2, ' ', 0)
	line := func(cells ...string) {
		for i, cell := range cells {
			cells[i] = strings.Map(controlToSpace, cell)
		}
		fmt.Fprintln(out, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
	}
	for _, f := range r.subject() {
		line(f.Label, f.Text)
	}
	for _, l := range r.allLists() {
		line(l.Name.Title(), l.Figure())
	}
	for _, f := range r.facts() {
		line(f.Label, f.Text)
	}
	for _, l := range r.allLists() {
		line()
		line(l.Name.Title() + ": " + l.Figure() + ". " + l.About)
		written := 0
		for row := range l.all() {
			line(textCells(l.Name, row)...)
			written++
			if written%rowsAlignedTogether == 0 {
				_ = out.Flush()
			}
		}
	}
	_ = out.Flush()
	return buffered.Flush()
}

func textCells(list ListName, row *Row) []string {
	cells := []string{"  " + cmp.Or(row.Login, row.UserID), row.Name, row.Department, row.Role}
	if list == Accounts {
		cells = append(cells, row.SignInText(), row.endText())
	}
	return append(cells, row.Finding, row.KeptText())
}

// controlToSpace keeps a name from moving the terminal's cursor, starting a line or reversing the text.
func controlToSpace(r rune) rune {
	if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
		return ' '
	}
	return r
}
