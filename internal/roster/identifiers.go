package roster

import (
	"io"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

const errNoIdentifiers sheet.Refusal = "No logins or addresses were found. Put one on each row, or name their column Login or Email."

// ReadIdentifiers reads a file that names existing accounts. The file is either a bare list, with no
// header, or any export that has a login or an email column.
//
// Each of File.Accounts has its Row, and a cleaned Login or Email or both. An address in a bare list
// may be either, so it is given as both. A last day is in Dates.End; one that is over everywhere is left
// out, which means "now". A row whose person seems to be staying has a problem. No account is looked up.
//
// Of the defaults in the options, only End is used.
func ReadIdentifiers(file io.Reader, dir *directory.Snapshot, o Options) (*File, error) {
	f, err := openFile(file, dir, o, forLeavers)
	if err != nil {
		return nil, err
	}
	header, hasHeader := findIdentifiersHeader(f.firstRows, f.vocabulary)
	var guessed []correction
	if !hasHeader {
		header, guessed, err = guessBareList(f.firstRows)
		if err != nil {
			return nil, err
		}
	}
	// The sender's corrections come last, so that they win over the guesses.
	t, err := f.readTable(header, append(guessed, f.corrections...))
	if err != nil {
		return nil, err
	}
	leavers := newLeaverReader(t, f.today(), !hasHeader)
	f.readItems(t, leavers.readRow)
	f.result.Names = leavers.names
	return f.result, nil
}

// isIdentifier reports whether an input is one by which an account can be found.
func isIdentifier(input string) bool {
	return input == request.FieldEmail || input == request.FieldLogin
}

// findIdentifiersHeader returns the header among a file's first rows. It finds none in a bare list.
func findIdentifiersHeader(rows []sheet.Row, vocab *vocabulary) (header sheet.Row, found bool) {
	known := vocab.findHeader(rows)
	if known.inputs > 1 {
		return rows[known.index], true
	}
	if known.inputs == 1 && !isAmongLogins(rows, known.index) {
		return rows[known.index], true
	}
	index, ok := guessHeader(rows)
	if !ok {
		return sheet.Row{}, false
	}
	// A row that ends in a date is a login with its last day.
	if mostValues(rows[index:index+1], rows[index].LastCol(), isDate) {
		return sheet.Row{}, false
	}
	return rows[index], true
}

// isAmongLogins reports whether a row that reads like a header, such as "mail", is really one login
// in a list of logins.
func isAmongLogins(rows []sheet.Row, index int) bool {
	if index == 0 || len(rows[index].Cells) > 1 {
		return false
	}
	above := rows[index-1]
	if strings.ContainsAny(above.Cells[0].Text, " :") {
		return false // the row above is a title, which no login is
	}
	if index == len(rows)-1 {
		return true
	}
	addressesStartBelow := !hasAddress(above) && hasAddress(rows[index+1])
	return !addressesStartBelow
}

// guessBareList works out from the values which column of a list holds the logins, and which the last
// days. If a title stands above the list, it is returned to serve as the header.
//
// It fails where it might take someone else's address, such as a manager's, for the person's.
func guessBareList(rows []sheet.Row) (title sheet.Row, guessed []correction, err error) {
	var addressColumns []int
	for _, cell := range rows[len(rows)-1].Cells {
		if mostValues(rows, int(cell.Col), isAddress) {
			addressColumns = append(addressColumns, int(cell.Col))
		}
	}
	loginColumn := int(rows[0].Cells[0].Col)
	if len(addressColumns) > 0 {
		loginColumn = addressColumns[0]
	}
	if hasTitleAboveAddresses(rows) {
		title = rows[0]
	}
	if len(addressColumns) > 1 || mentionsOtherPerson(title.At(loginColumn).Text) {
		return sheet.Row{}, nil, errNoIdentifiers
	}

	guessed = []correction{{sheet.Letter(loginColumn), meaning{input: request.FieldLogin}}}
	// In a list with more than two columns, a date could be anything.
	hasMoreColumns := slices.ContainsFunc(rows, func(row sheet.Row) bool { return len(row.Cells) > 2 })
	if !hasMoreColumns && mostValues(rows, loginColumn+1, isDate) {
		guessed = append(guessed, correction{sheet.Letter(loginColumn + 1), meaning{input: request.InputEnd}})
	}
	return title, guessed, nil
}

// hasTitleAboveAddresses reports whether every row has an email address but the first.
func hasTitleAboveAddresses(rows []sheet.Row) bool {
	if len(rows) < 2 || hasAddress(rows[0]) {
		return false
	}
	for _, row := range rows[1:] {
		if !hasAddress(row) {
			return false
		}
	}
	return true
}

func isDate(text string) bool {
	readings, _ := parseDate(text, workYears)
	return len(readings) > 0
}

// checkIdentifier adds a problem unless the row names exactly one account, which no earlier row names.
func (r *rowReader) checkIdentifier(item *request.Item, bareList bool) {
	input, problem := describeBadIdentifier(item.Login, item.Email)
	switch {
	case problem != "":
		r.addProblem(input, problem)
	case bareList && r.hasUnreadAddress():
		r.addProblem(request.FieldLogin, notOneIdentifier)
	default:
		r.checkDuplicate(item)
	}
}

const notOneIdentifier = "This is not one login or address. Write one on each row."

// describeBadIdentifier says why no account can be looked for by a cleaned login and address, and which
// of them is at fault. The problem is "" if one can.
func describeBadIdentifier(login, email string) (input, problem string) {
	switch {
	case login == "" && email == "":
		return request.FieldEmail, "This row has no login or address. Fill one in, or choose the column that holds them."
	case email != "" && !request.ValidEmail(email):
		return request.FieldEmail, "This is not an email address. Write one address, like name@example.com."
	case strings.ContainsAny(login, " ,;") || len(login) > request.MaxValue:
		return request.FieldLogin, notOneIdentifier
	}
	return "", ""
}

// hasUnreadAddress reports whether the row has an email address in a column that is not read.
func (r *rowReader) hasUnreadAddress() bool {
	return slices.ContainsFunc(r.row.Cells, func(cell sheet.Cell) bool {
		return r.table.columns[cell.Col].input == "" && isAddress(cell.Text)
	})
}
