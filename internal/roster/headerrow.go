package roster

import (
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// headerSearchRows is how many filled rows are searched for the header.
const headerSearchRows = 50

// headerRow describes the row that names the columns. The zero value means that none was found.
type headerRow struct {
	// index is its place among the rows that were searched.
	index int
	// inputs is the number of different inputs that it names.
	inputs int
	// hasIdentifier is set when one of them is the email address or the login.
	hasIdentifier bool
}

func (h headerRow) found() bool { return h.inputs > 0 }

// findPeopleHeader returns the header among a file's first rows, by its words or else by its shape.
func findPeopleHeader(rows []sheet.Row, vocab *vocabulary) (header sheet.Row, found bool) {
	if known := vocab.findHeader(rows); known.found() {
		return rows[known.index], true
	}
	index, found := guessHeader(rows)
	return rows[index], found
}

// findHeader returns the first row that names more than two thirds as many inputs as the best row
// does. The first row that names any would not do, since a title can name one or two by chance.
func (v *vocabulary) findHeader(rows []sheet.Row) headerRow {
	var candidates []headerRow
	mostInputs := 0
	for i, row := range rows[:min(len(rows), headerSearchRows)] {
		// A person's row can have words like Active and Position, but a header has no address.
		if len(candidates) > 0 && hasAddress(row) {
			continue
		}
		inputs := v.inputsNamedBy(row)
		candidate := headerRow{
			index:         i,
			inputs:        len(inputs),
			hasIdentifier: inputs[request.FieldEmail] || inputs[request.FieldLogin],
		}
		if candidate.inputs > 1 || candidate.hasIdentifier {
			candidates = append(candidates, candidate)
			mostInputs = max(mostInputs, candidate.inputs)
		}
	}
	for _, candidate := range candidates {
		if 3*candidate.inputs > 2*mostInputs {
			return candidate
		}
	}
	return headerRow{}
}

func (v *vocabulary) inputsNamedBy(row sheet.Row) map[string]bool {
	inputs := map[string]bool{}
	for _, cell := range row.Cells {
		// An address is no header, and nor is a whole line that a wrong separator has left unsplit.
		isUnsplit := len(row.Cells) == 1 && strings.Contains(cell.Text, ";")
		if isUnsplit || strings.Contains(cell.Text, "@") {
			continue
		}
		if input := v.meaningOf(cell.Text).input; input != "" {
			inputs[input] = true
		}
	}
	return inputs
}

// guessHeader is for a file whose headers are all unknown. It takes the first row with more than two
// thirds as many cells as the widest, so that the sender can be shown the columns and correct them.
func guessHeader(rows []sheet.Row) (index int, found bool) {
	widest := 0
	for _, row := range rows {
		widest = max(widest, len(row.Cells))
	}
	index = slices.IndexFunc(rows, func(row sheet.Row) bool { return 3*len(row.Cells) > 2*widest })
	hasRowsBelow := index < len(rows)-1
	return index, widest > 1 && hasRowsBelow && !hasAddress(rows[index])
}

func hasAddress(row sheet.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell sheet.Cell) bool { return isAddress(cell.Text) })
}
