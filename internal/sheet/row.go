package sheet

import (
	"cmp"
	"slices"
	"strconv"
)

// Origin says how a cell was stored, where that may have changed its text.
type Origin uint8

// The origins.
const (
	// Typed is text, a date, or anything else that needs no warning.
	Typed Origin = iota
	// Number was stored as a number, so it has lost any leading 0 or +.
	Number
	// RoundedNumber has more digits than a spreadsheet keeps.
	RoundedNumber
	// OpenQuote starts with a quotation mark that is never closed.
	OpenQuote
)

// Cell is a value that is not blank.
type Cell struct {
	Text string
	// Col counts from 0.
	Col    int32
	Origin Origin
	// Formula is set when Text is the result of a formula.
	Formula bool
}

// Row is a row that has at least one filled cell. It holds only the filled ones, in the order of
// their columns, so use At to get the cell in a given column.
type Row struct {
	// Number is the one that a spreadsheet program shows.
	Number int
	// Width is the number of fields on a CSV line, blank ones included. It is 0 in a workbook.
	Width  int
	Hidden bool
	Cells  []Cell
}

// Find returns the index in Cells that a column has, or would have if it were filled.
func (r *Row) Find(col int) (index int, filled bool) {
	return slices.BinarySearchFunc(r.Cells, col, func(c Cell, col int) int { return cmp.Compare(int(c.Col), col) })
}

// At returns the cell in a column, or the zero Cell.
func (r *Row) At(col int) Cell {
	if i, ok := r.Find(col); ok {
		return r.Cells[i]
	}
	return Cell{}
}

// LastCol is the column of the last filled cell.
func (r *Row) LastCol() int { return int(r.Cells[len(r.Cells)-1].Col) }

// visitIfFilled calls visit with r, unless r is blank or too wide.
func (r *Row) visitIfFilled(visit func(Row) error) error {
	switch {
	case len(r.Cells) == 0:
		return nil
	case r.LastCol() >= MaxColumns:
		return ErrTooWide
	}
	return visit(*r)
}

// Position is where a cell is: a Row.Number and a Cell.Col. It prints like C7.
type Position struct{ Row, Col int }

func (p Position) String() string { return Letter(p.Col) + strconv.Itoa(p.Row) }

// Letter names a column as a spreadsheet program does: 0 is A, and 26 is AA.
func Letter(col int) string {
	if col < 26 {
		return string(rune('A' + col))
	}
	return Letter(col/26-1) + Letter(col%26)
}
