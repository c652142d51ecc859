package roster

import (
	"slices"
	"strings"
	"unicode"

	"github.com/registrar/registrar/internal/sheet"
)

// MaxRows is the most people in one file.
const MaxRows = 10_000

// maxCells is the most cells that are kept in memory for them.
const maxCells = 1_000_000

const (
	errTooManyRows  sheet.Refusal = "The file has more than 10,000 people. Split it into files of at most 10,000."
	errTooManyCells sheet.Refusal = "The sheet has more than a million filled cells. Delete the columns that are not needed."
	errNoHeader     sheet.Refusal = "No header row was found. Above the people, put a row that names the columns, such as First name, Last name, Email and Department, or start from the template."
	errNoPeople     sheet.Refusal = "The file has a header row but no people below it. Add one person on each row, and upload it again."
	errNobodyNamed  sheet.Refusal = "No row below the header has a name, an address or a login. If they come from formulas, open the workbook in Excel and save it again."
)

// table is the part of a worksheet that is about people: the header, and the rows below it that name
// someone. It is held in memory, since what a column means can depend on its values in any row.
type table struct {
	worksheet *sheet.Sheet
	purpose   purpose
	// header is the zero Row in a bare list.
	header sheet.Row
	// columns has every column, by its index, whether it is read or not.
	columns []column
	// rows lack most cells of the columns that have no meaning.
	rows []sheet.Row
	// hasValues is set, by index, for each column in which some person has a value.
	hasValues [sheet.MaxColumns]bool
	// surveys has, by index, the values of each column that has no meaning. It is nil for the others.
	surveys []*survey
	notes   rowNotes

	// chosen are the columns that are read, and report tells the sender so.
	chosen columnsByInput
	report []ColumnReport
	// dateOrders and employments go through all the rows, once, for a file that needs them.
	dateOrders  func() fileOrders
	employments func() []employment
}

// loadRows fills t.rows. It keeps only the rows that name someone, so that the limits count people
// and not the formulas or numbering that may go on far below them.
func (t *table) loadRows(vocab *vocabulary) error {
	t.startSurveys()
	personColumns := t.personColumns()
	cells := 0
	leftOutRows := false
	err := t.worksheet.Rows(func(row sheet.Row) error {
		if row.Number <= t.header.Number {
			return nil
		}
		if len(t.rows) == 0 && !leftOutRows && t.isSecondHeader(&row, vocab) {
			t.notes.add(row.Number, noteHeaderAgain)
			return nil
		}
		if note := t.whyLeftOut(&row, personColumns); note != "" {
			t.notes.add(row.Number, note)
			leftOutRows = true
			return nil
		}
		if t.purpose != forSync && len(t.rows) == MaxRows {
			return errTooManyRows
		}
		if len(t.rows) == maxExportRows {
			return errExportTooLong
		}
		t.surveyRow(&row)
		cells += t.addRow(row)
		if cells > maxCells {
			return errTooManyCells
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(t.rows) > 0 {
		return t.worksheet.FillMerges(t.rows)
	}
	if leftOutRows && len(personColumns) > 0 {
		return errNobodyNamed
	}
	return errNoPeople
}

// personColumns returns the columns that say who a row is about: names, logins and email addresses.
func (t *table) personColumns() []column {
	var columns []column
	for _, col := range t.columns {
		if isIdentifier(col.input) || isName(col.input) {
			columns = append(columns, col)
		}
	}
	return columns
}

const noteHeaderAgain = "Not read, being the header again: {rows}."

// isSecondHeader recognises a row of labels below a row of keys, such as "First Name" below FIRSTNAME,
// and one that says which columns are required.
func (t *table) isSecondHeader(row *sheet.Row, vocab *vocabulary) bool {
	if len(t.header.Cells) == 0 || hasAddress(*row) {
		return false
	}
	isOtherText := func(cell sheet.Cell) bool { return !inList(squash(cell.Text), "required mandatory optional") }
	if !slices.ContainsFunc(row.Cells, isOtherText) {
		return true
	}
	labels := 0
	for _, col := range t.columns {
		input := vocab.meaningOf(row.At(col.index).Text).input
		// Somebody may be called First or Last, but not Email too.
		fitsColumn := input == col.input || col.input == ""
		if input != "" && input != inputStatus && fitsColumn {
			labels++
		}
	}
	namesIdentifier := slices.ContainsFunc(row.Cells, func(cell sheet.Cell) bool { return isIdentifier(vocab.meaningOf(cell.Text).input) })
	return labels >= 2 && namesIdentifier
}

// whyLeftOut returns the note for a row that is not a person's, and "" for one that is.
func (t *table) whyLeftOut(row *sheet.Row, personColumns []column) string {
	sameText := func(a, b sheet.Cell) bool { return strings.EqualFold(a.Text, b.Text) }
	if slices.EqualFunc(row.Cells, t.header.Cells, sameText) {
		return noteHeaderAgain
	}
	if len(personColumns) == 0 {
		return "" // nothing can be told until the sender has corrected the columns
	}
	if namesSomeone(row, personColumns) || t.hasMisplacedAddress(row) {
		return ""
	}
	return "Not read, having no name, address or login: {rows}."
}

func namesSomeone(row *sheet.Row, personColumns []column) bool {
	fileHasNames := slices.ContainsFunc(personColumns, func(col column) bool { return isName(col.input) })
	for _, col := range personColumns {
		cell := row.At(col.index)
		// A formula that builds a login or an address from the names gives a result even where they
		// are empty, so it proves nothing.
		mayBeBuiltFromNames := cell.Formula && fileHasNames && !isName(col.input)
		if !mayBeBuiltFromNames && isRealName(cell.Text) {
			return true
		}
	}
	return false
}

// hasMisplacedAddress reports whether a row has an email address in a column that is not understood,
// or is a CSV line with an address that was not split, because its separators are not the header's.
// Either is a person's row, which should get a problem and not be left out.
func (t *table) hasMisplacedAddress(row *sheet.Row) bool {
	notSplit := row.Width == 1
	for _, cell := range row.Cells {
		understood := int(cell.Col) < len(t.columns) && t.columns[cell.Col].meaning != meaning{}
		if understood && !notSplit {
			continue
		}
		if !cell.Formula && strings.Contains(cell.Text, "@") && isRealName(cell.Text) {
			return true
		}
	}
	return false
}

// isRealName tells a name, login or address from what formulas make of empty cells: 0, #N/A, or ".@example.com".
func isRealName(text string) bool {
	if isErrorValue(text) || text == sheet.Uncalculated {
		return false
	}
	if isNullMarker(text) || isTypedPlaceholder(text) {
		return false
	}
	beforeDomain, _, _ := strings.Cut(text, "@")
	return strings.ContainsFunc(beforeDomain, func(r rune) bool {
		isLostLetter := r == '?' || r == unicode.ReplacementChar // left by a wrong encoding
		return unicode.IsLetter(r) || (r >= '1' && r <= '9') || isLostLetter
	})
}

// addRow stores a copy of a row without the cells that nothing reads. It returns the number of cells kept.
func (t *table) addRow(row sheet.Row) int {
	kept := make([]sheet.Cell, 0, min(len(row.Cells), 16))
	for i, cell := range row.Cells {
		for len(t.columns) <= int(cell.Col) {
			t.columns = append(t.columns, column{index: len(t.columns)})
		}
		t.hasValues[cell.Col] = true
		// checkWidth needs the last cell, and checkSwallowedRows needs any with a line break.
		isLast := i == len(row.Cells)-1
		if t.columns[cell.Col].input != "" || isLast || strings.Contains(cell.Text, "\n") {
			kept = append(kept, cell)
		}
	}
	row.Cells = kept
	t.rows = append(t.rows, row)
	return len(kept)
}

// hasValuesFor reports whether some column that means an input has a value.
func (t *table) hasValuesFor(input string) bool {
	return slices.ContainsFunc(t.columns, func(col column) bool { return col.input == input && t.hasValues[col.index] })
}

// isResultFile reports whether the file was written by WriteResults.
func (t *table) isResultFile() bool { return t.hasValuesFor(inputMatchedIDs) }
