package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
)

// verdict is the output of check --json. docs/files.md describes it.
type verdict struct {
	Error     string            `json:"error,omitempty"`
	Sheet     string            `json:"sheet,omitempty"`
	Encoding  string            `json:"encoding,omitempty"`
	Ready     int               `json:"ready"`
	Questions []verdictQuestion `json:"questions,omitzero"`
	Columns   []verdictColumn   `json:"columns,omitzero"`
	Notes     []string          `json:"notes,omitzero"`
	Rows      []verdictRow      `json:"rows,omitzero"`
	Problems  []verdictProblem  `json:"problems,omitzero"`
}

type verdictColumn struct {
	Letter string `json:"letter"`
	Header string `json:"header"`
	ReadAs string `json:"read_as"`
	Note   string `json:"note,omitempty"`
}

type verdictRow struct {
	Row        int               `json:"row"`
	Ready      bool              `json:"ready"`
	Login      string            `json:"login"`
	Email      string            `json:"email"`
	Fields     map[string]string `json:"fields"`
	Department request.Ref       `json:"department"`
	Role       string            `json:"role"`
	Manages    []request.Ref     `json:"manages,omitempty"`
	Groups     []request.Ref     `json:"groups,omitempty"`
	Courses    []request.Ref     `json:"courses,omitempty"`
	DueDays    int               `json:"due_days,omitempty"`
	Start      string            `json:"start,omitempty"`
	End        string            `json:"end,omitempty"`
	UserID     string            `json:"user_id,omitempty"`
	Name       string            `json:"name"`
	NameInFile string            `json:"name_in_file,omitempty"`
	Verdict    string            `json:"verdict"`
}

type verdictProblem struct {
	Row    int    `json:"row"`
	Column string `json:"column"`
	Cell   string `json:"cell,omitempty"`
	Text   string `json:"text"`
}

func verdictOf(sheet *roster.File) verdict {
	v := verdict{
		Sheet:     sheet.Name,
		Encoding:  sheet.Encoding,
		Ready:     sheet.Ready(),
		Questions: questionsOf(sheet),
		// Neither list is nil, so that an empty one is written as [].
		Notes:    append([]string{}, sheet.Notes...),
		Problems: []verdictProblem{},
	}
	for _, c := range sheet.Columns {
		v.Columns = append(v.Columns, verdictColumn(c))
	}
	for _, p := range sheet.Problems {
		v.Problems = append(v.Problems, verdictProblem(p))
	}
	for i := range sheet.Accounts {
		row := verdictRowOf(&sheet.Accounts[i])
		row.NameInFile = sheet.Names[row.Row]
		v.Rows = append(v.Rows, row)
	}
	return v
}

func verdictRowOf(it *request.Item) verdictRow {
	fields := map[string]string{}
	for _, value := range it.Values {
		fields[value.Name] = value.Text
	}
	return verdictRow{
		Row:        it.Row,
		Ready:      it.Status != request.Skipped,
		Login:      it.Login,
		Email:      it.Email,
		Fields:     fields,
		Department: it.Department,
		Role:       it.RoleName(),
		Manages:    it.Manages,
		Groups:     it.Groups,
		Courses:    it.Courses,
		DueDays:    it.DueDays,
		Start:      it.Dates.Start,
		End:        it.Dates.End,
		UserID:     it.UserID,
		Name:       it.Name(),
		Verdict:    rowVerdict(it),
	}
}

// rowVerdict says in a word whether a row would be requested, or why not.
func rowVerdict(it *request.Item) string {
	switch {
	case it.Status != request.Skipped:
		return "ready"
	case it.Failure.Cause.Faultless() || it.Failure.Cause == roster.AwaitsAnswer:
		return string(it.Failure.Cause)
	}
	return "problem"
}

func writeJSON(w io.Writer, v any) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(v)
}

// writeTable is check's output for people: how each column was read, each row's verdict, and then the problems.
func writeTable(w io.Writer, sheet *roster.File, leavers bool) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	// Clean keeps a cell's tabs and escape codes away from the terminal.
	line := func(cells ...string) {
		for i, cell := range cells {
			if i > 0 {
				fmt.Fprint(out, "\t")
			}
			fmt.Fprint(out, request.Clean(cell))
		}
		fmt.Fprintln(out)
	}
	if sheet.Name != "" {
		line("Sheet: " + sheet.Name)
	}
	if sheet.Guessed {
		line("The file is not Unicode, and was read as " + sheet.Encoding + ". If names look wrong, choose another with --encoding.")
	}
	line("COLUMN", "HEADER", "READ AS", "NOTE")
	for _, c := range sheet.Columns {
		readAs := cmp.Or(c.ReadAs, "(ignored)")
		line(c.Letter, c.Header, readAs, c.Note)
	}
	line()
	rows, done := joinerRows(sheet), "created"
	if leavers {
		rows, done = leaverRows(sheet), "deactivated"
	}
	for _, row := range rows {
		line(row...)
	}
	line()
	for _, note := range sheet.Notes {
		line("Note: " + note)
	}
	for _, it := range sheet.SkippedAs(request.HasInactiveAccount) {
		line(fmt.Sprintf("Row %d: %s", it.Row, it.Failure.Text))
	}
	if sheet.Ready() == 0 && len(sheet.Problems) > 0 && len(sheet.Questions) == 0 {
		line("If a column was misread or ignored, say what it holds with --column HEADER=FIELD.")
	}
	for _, p := range sheet.Problems {
		line(p.String())
	}
	if sheet.OptionalQuestion != nil {
		line("To say whether the day or the month comes first, add --date-order dmy or --date-order mdy.")
	}
	for _, question := range questionsOf(sheet) {
		line("Question: " + question.Text)
	}
	line(fmt.Sprintf("%d of %s ready. Nothing was %s.", sheet.Ready(), plural.Of(len(sheet.Accounts), "row"), done))
	return out.Flush()
}

// joinerRows returns the table of a file of new accounts, with its header.
func joinerRows(sheet *roster.File) [][]string {
	rows := [][]string{{"ROW", "VERDICT", "NAME", "LOGIN", "DEPARTMENT", "ROLE", "GROUPS", "START", "END", "COURSES"}}
	for i := range sheet.Accounts {
		a := &sheet.Accounts[i]
		rows = append(rows, []string{fmt.Sprint(a.Row), rowVerdict(a), a.Name(), a.Login, a.Department.Name, a.RoleName(), request.Names(a.Groups), a.Dates.Start, a.Dates.End, request.Names(a.Courses)})
	}
	return rows
}

// leaverRows returns the table of a file of leavers, with its header.
func leaverRows(sheet *roster.File) [][]string {
	rows := [][]string{{"ROW", "VERDICT", "NAME IN THE FILE", "NAME IN ISPRING", "LOGIN", "DEPARTMENT", "LAST DAY"}}
	for i := range sheet.Accounts {
		a := &sheet.Accounts[i]
		nameInISpring := ""
		if a.UserID != "" {
			nameInISpring = a.Name()
		}
		rows = append(rows, []string{fmt.Sprint(a.Row), rowVerdict(a), sheet.Names[a.Row], nameInISpring, cmp.Or(a.Login, a.Email), a.Department.Name, a.Dates.End})
	}
	return rows
}
