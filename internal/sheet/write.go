package sheet

import (
	"bufio"
	"io"
	"regexp"
	"strings"
	"unicode"
)

// guard, at the start of a cell, makes a spreadsheet take the rest as text.
const guard = "'"

// Writer writes CSV that a spreadsheet opens as the text it was given: no cell runs as a formula or
// turns into another number. It is UTF-8 with a byte-order mark and CRLF line ends, as Excel expects.
type Writer struct{ out *bufio.Writer }

// NewWriter starts a file. Call Flush at its end.
func NewWriter(w io.Writer) *Writer {
	out := bufio.NewWriter(w)
	// The buffer keeps its first error, for Write and Flush to report.
	_, _ = out.WriteString("\ufeff")
	return &Writer{out}
}

// Write writes one row, with an apostrophe before each cell that a spreadsheet would run or alter.
func (w *Writer) Write(row []string) error {
	cells := make([]string, len(row))
	for i, cell := range row {
		if needsGuard(cell) {
			cell = guard + cell
		}
		// Unlike encoding/csv, this quotes the separators of other locales too.
		hasSpecial := strings.ContainsAny(cell, "\",;\t\r\n")
		wouldBeBlankLine := len(row) == 1 && cell == ""
		if hasSpecial || wouldBeBlankLine {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		cells[i] = cell
	}
	_, err := w.out.WriteString(strings.Join(cells, ",") + "\r\n")
	return err
}

// Flush writes what is buffered, and reports any error so far.
func (w *Writer) Flush() error { return w.out.Flush() }

// Unguard returns a cell as it was given to Write. Any other apostrophe stays, as in 't Hooft.
func Unguard(cell string) string {
	if rest, ok := strings.CutPrefix(cell, guard); ok && needsGuard(rest) {
		return rest
	}
	return cell
}

// fragileNumber matches a number that a spreadsheet would show without a leading or trailing zero, or with an exponent.
var fragileNumber = regexp.MustCompile(`^(0[0-9][0-9.,]*|[0-9]{12,}|[0-9.,]+[eE][+-]?[0-9]+|[0-9]+[.,][0-9]*0) *$`)

// needsGuard reports whether a spreadsheet would run a cell as a formula, or change it as a number.
func needsGuard(cell string) bool {
	// A value like '=1 gets a guard of its own, or Unguard would take its apostrophe for one.
	cell = strings.TrimLeft(cell, guard)
	if cell == "" {
		return false
	}
	if strings.ContainsAny(cell[:1], "\t\r\n") {
		return true
	}
	// The first character that shows decides.
	for _, r := range cell {
		if unicode.IsSpace(r) || !unicode.IsGraphic(r) {
			continue
		}
		if between(r, '0', '9') {
			return fragileNumber.MatchString(strings.TrimSpace(cell))
		}
		return strings.ContainsRune("=+-@＝＋－＠", r)
	}
	return false
}
