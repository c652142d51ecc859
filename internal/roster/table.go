package roster

import (
	"slices"
	"strings"
	"unicode"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// MaxRows is the most people in one file, and maxCells the most cells that are read for them.
const (
	MaxRows  = 10_000
	maxCells = 1_000_000
)

const (
	errRows     sheet.Refusal = "The file has more than 10,000 people. Split it into files of at most 10,000."
	errCells    sheet.Refusal = "The sheet has more than a million filled cells. Delete the columns that are not needed."
	errNoHeader sheet.Refusal = "No header row was found. Above the people, put a row that names the columns, such as First name, Last name, Email and Department, or start from the template."
	errNoPeople sheet.Refusal = "The file has a header row but no people below it. Add one person on each row, and upload it again."
)

// table is the part of a sheet that is about people.
type table struct {
	sheet *sheet.Sheet
	// head is the zero Row in a bare list.
	head sheet.Row
	// sources has each column, in order.
	sources []source
	// rows has the people's, without the cells of columns that mean nothing.
	rows []sheet.Row
	// used is set for each column in which some person has a value.
	used  [sheet.MaxColumns]bool
	notes rowNotes
}

// readTable reads the header, applies the person's corrections, and reads the rows. first are the sheet's first rows.
func readTable(ws *sheet.Sheet, first []sheet.Row, head sheet.Row, words *vocabulary, corrections []correction) (*table, error) {
	t, width := &table{sheet: ws, head: head}, 0
	for _, r := range first {
		if width = max(width, r.LastCol()+1); r.Number < head.Number {
			t.notes.add(r.Number, "Not read, being above the header: {rows}.")
		}
	}
	// The corrections helped to find the header. From here on they go by column, so that none can unmask a password.
	words.chosen = nil
	t.sources = words.sourcesOf(head, width)
	for _, c := range corrections {
		if err := c.apply(t.sources); err != nil {
			return nil, err
		}
	}
	return t, t.readRows()
}

// readRows keeps the rows that name someone, so that the limits count people and not what is filled in far below them.
func (t *table) readRows() error {
	var naming []source
	for _, src := range t.sources {
		if identifies(src.input) || isName(src.input) {
			naming = append(naming, src)
		}
	}
	cells := 0
	err := t.sheet.Rows(func(r sheet.Row) error {
		switch {
		case r.Number <= t.head.Number:
		case slices.EqualFunc(r.Cells, t.head.Cells, func(a, b sheet.Cell) bool { return strings.EqualFold(a.Text, b.Text) }):
			t.notes.add(r.Number, "Not read, being the header again: {rows}.")
		case len(naming) > 0 && !t.namesSomeone(&r, naming):
			t.notes.add(r.Number, "Not read, having no name, address or login: {rows}.")
		case len(t.rows) == MaxRows:
			return errRows
		default:
			if cells += t.keep(r); cells > maxCells {
				return errCells
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case len(t.rows) == 0 && len(naming) > 0 && slices.ContainsFunc(t.notes, func(n rowNote) bool { return n.last > t.head.Number }):
		return errNobodyNamed
	case len(t.rows) == 0:
		return errNoPeople
	}
	return t.sheet.FillMerges(t.rows)
}

const errNobodyNamed sheet.Refusal = "No row below the header has a name, an address or a login. If they come from formulas, open the workbook in Excel and save it again."

func isName(input string) bool {
	return input == request.FieldFirstName || input == request.FieldLastName || input == inputName || input == inputFullName
}

func (t *table) namesSomeone(r *sheet.Row, naming []source) bool {
	hasNames := slices.ContainsFunc(naming, func(src source) bool { return isName(src.input) })
	for _, src := range naming {
		// An address that a formula makes of empty names is nobody's.
		if c := r.At(src.col); isSomeone(c.Text) && (!c.Formula || !hasNames || isName(src.input)) {
			return true
		}
	}
	// An address in a column that is not understood yet, or a line with other separators than the header's.
	return slices.ContainsFunc(r.Cells, func(c sheet.Cell) bool {
		unknown := int(c.Col) >= len(t.sources) || t.sources[c.Col].meaning == meaning{} || r.Width == 1
		return unknown && !c.Formula && strings.Contains(c.Text, "@") && isSomeone(c.Text)
	})
}

// isSomeone tells a name or an address from what formulas make of empty cells: 0, #N/A, or ".@example.com".
func isSomeone(text string) bool {
	own, _, _ := strings.Cut(text, "@")
	significant := strings.ContainsFunc(own, func(r rune) bool {
		return unicode.IsLetter(r) || r >= '1' && r <= '9' || r == '?' || r == unicode.ReplacementChar
	})
	return significant && !isErrorValue(text) && text != sheet.Uncalculated && !isPlaceholder(text, true)
}

// keep stores a copy of a row, and returns the number of cells kept.
func (t *table) keep(r sheet.Row) int {
	all := r.Cells
	r.Cells = make([]sheet.Cell, 0, min(len(all), 16))
	for i, c := range all {
		for len(t.sources) <= int(c.Col) {
			t.sources = append(t.sources, source{col: len(t.sources)})
		}
		t.used[c.Col] = true
		// The last cell and any with line breaks can show that the row is out of shape.
		if t.sources[c.Col].input != "" || i == len(all)-1 || strings.Contains(c.Text, "\n") {
			r.Cells = append(r.Cells, c)
		}
	}
	t.rows = append(t.rows, r)
	return len(r.Cells)
}
