package roster

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// rowReader turns the rows of one table into items, one row at a time. After startRow, its methods
// read values from that row. A method that meets a bad value does not fail: it adds a problem and
// returns what was written, so that the sender learns of all the row's problems at once, and finds
// their own text again in the result file.
type rowReader struct {
	table                               *table
	columns                             columnsByInput
	vocabulary                          *vocabulary
	dir                                 *directory.Snapshot
	options                             Options
	departments, groups, roles, courses *matcher
	// fields are the profile fields that have a column.
	fields []request.Field
	// presets are by their folded names.
	presets map[string]*request.PresetDetail
	// today is in the form yyyy-mm-dd, like every day here, so days can be compared as strings.
	today string
	notes *rowNotes
	// rememberedOrder is the sender's earlier answer, for dates whose order nothing else shows.
	rememberedOrder     DateOrder
	usedRememberedOrder bool
	// ambiguousDays are start and end dates. They hold up the whole file, where birthdays hold up their rows.
	ambiguousDays, ambiguousBirthdays ambiguousDates
	statuses                          map[statusCell]statusMeaning
	// namesShown becomes File.NamesShown.
	namesShown int
	// someNameNoDepartment is set once a row has needed the default department.
	someNameNoDepartment bool
	// rowOfLogin and rowOfEmail have the first row that had each value, to find duplicates.
	rowOfLogin, rowOfEmail map[string]int

	// row is the current row, and problems are those found in it so far.
	row      *sheet.Row
	problems []Problem
	// problemInputs has, for each problem, the input that it is about.
	problemInputs []string
	// badInputs are the inputs that need no further problem.
	badInputs []string
}

// wholeRow stands in for the input of a problem that puts all of a row's values in doubt.
const wholeRow = ""

// newEmploymentReader returns as much of a rowReader as readEmployment needs. Its notes go nowhere.
func newEmploymentReader(f *openedFile, t *table) *rowReader {
	return &rowReader{
		table:           t,
		columns:         t.chosen,
		vocabulary:      f.vocabulary,
		dir:             f.dir,
		options:         f.options,
		today:           f.today(),
		notes:           &rowNotes{},
		statuses:        map[statusCell]statusMeaning{},
		rememberedOrder: f.remembered.DateOrder,
	}
}

func newRowReader(f *openedFile, t *table) *rowReader {
	r := newEmploymentReader(f, t)
	r.notes = &t.notes
	r.departments = newMatcher(kindDepartment, f.dir.Departments)
	r.groups = newMatcher(kindGroup, f.dir.Groups)
	r.roles = newMatcher(kindRole, f.dir.Roles)
	r.courses = newMatcher(kindCourse, f.dir.Courses)
	r.fields = slices.DeleteFunc(slices.Clone(f.vocabulary.fields), func(field request.Field) bool { return len(t.chosen[field.Name]) == 0 })
	r.presets = presetsByName(f.options.Presets)
	r.rowOfLogin = make(map[string]int, len(t.rows))
	r.rowOfEmail = make(map[string]int, len(t.rows))
	return r
}

// startRow makes row the current one, and checks that it was split into the right cells.
func (r *rowReader) startRow(row *sheet.Row) {
	r.moveTo(row)
	r.checkWidth()
	r.checkSwallowedRows()
}

func (r *rowReader) moveTo(row *sheet.Row) {
	r.row = row
	r.problems = r.problems[:0]
	r.problemInputs = r.problemInputs[:0]
	r.badInputs = r.badInputs[:0]
}

// checkWidth catches a separator inside an unquoted CSV value, which shifts every later value one
// column to the right.
func (r *rowReader) checkWidth() {
	headerWidth := r.table.header.Width
	if headerWidth == 0 {
		return // a workbook, or a list with no header
	}
	last := r.row.LastCol()
	if last < headerWidth || r.table.columns[last].isCorrected() {
		return
	}
	r.addProblemAt(column{index: last}, "This row has more values than the header has columns, so some may be in the wrong one. Put quotation marks around a value that contains the separator, or give the column a header.")

	// A password may have shifted into a column that is read, so drop all from its column onwards.
	if passwords := r.columns[request.InputPassword]; len(passwords) > 0 {
		from, _ := r.row.Find(passwords[0].index)
		r.row.Cells = r.row.Cells[:from]
	}
}

// checkSwallowedRows catches two stray quotation marks in CSV, which make one value of all the rows
// between them. It drops such a value, which may hold those rows' passwords.
func (r *rowReader) checkSwallowedRows() {
	kept := r.row.Cells[:0]
	for _, cell := range r.row.Cells {
		if r.holdsRows(cell.Text) {
			col := r.table.columns[cell.Col]
			r.record(wholeRow, r.problemAt(col, "This value holds lines that look like other people's rows. Remove the stray quotation marks at its start and its end."))
			r.badInputs = append(r.badInputs, col.input)
			continue
		}
		kept = append(kept, cell)
	}
	r.row.Cells = kept
}

// holdsRows reports whether a cell's text has several lines, of which one looks like a row of the file.
func (r *rowReader) holdsRows(text string) bool {
	return strings.Contains(text, "\n") && slices.ContainsFunc(strings.Split(text, "\n"), r.looksLikeRow)
}

// looksLikeRow reports whether some separator splits a line into as many values as the header has,
// or puts an email address into the column for one.
func (r *rowReader) looksLikeRow(line string) bool {
	width := len(r.table.header.Cells)
	for _, separator := range sheet.Separators {
		values := strings.Split(line, string(separator))
		// Prose and postal addresses have a space after each comma.
		isProse := strings.Contains(line, string(separator)+" ")
		if width > 2 && len(values) >= width && !isProse {
			return true
		}
		if len(values) < min(width, 2) {
			continue
		}
		for _, col := range r.columns.identifiers() {
			if col.index < len(values) && isAddress(values[col.index]) {
				return true
			}
		}
	}
	return false
}

func (r *rowReader) cell(col column) sheet.Cell { return r.row.At(col.index) }

func (r *rowReader) position(col column) sheet.Position {
	return sheet.Position{Row: r.row.Number, Col: col.index}
}

// values yields the cleaned text of each cell that the row has for an input, best column first. It
// skips empty cells and placeholders, and adds a problem for a cell that is damaged.
func (r *rowReader) values(input string) iter.Seq2[column, string] {
	return func(yield func(column, string) bool) {
		for _, col := range r.columns[input] {
			cell := r.cell(col)
			text := plainText(cell.Text)
			if text == "" {
				continue
			}
			if damage := describeDamage(text, cell.Origin); damage != "" {
				r.addFirstProblemAt(col, damage)
			}
			if r.isPlaceholder(text, input) {
				r.addNote("A placeholder such as NULL or N/A was read as an empty cell, in {rows}.")
				continue
			}
			if !yield(col, text) {
				return
			}
		}
	}
}

// isPlaceholder reports whether text stands for no value. In free text, "None" or a dash may be an
// answer in its own right.
func (r *rowReader) isPlaceholder(text, input string) bool {
	return isNullMarker(text) || (isTypedPlaceholder(text) && !r.isFreeText(input))
}

func (r *rowReader) isFreeText(input string) bool {
	field, isField := r.vocabulary.field(input)
	if !isField || isIdentifier(input) {
		return false
	}
	switch field.Type {
	case request.FieldPhone, request.FieldBirthdate, request.FieldCountry:
		return false
	}
	return true
}

// addNote adds the current row to a note. The text has {rows} where the row numbers go.
func (r *rowReader) addNote(text string) { r.notes.add(r.row.Number, text) }

// addProblem adds a problem with an input.
func (r *rowReader) addProblem(input, text string) { r.record(input, r.problemWith(input, text)) }

// problemWith returns a problem with an input. It points to the first of the input's columns that has a
// value in this row, or else to the first of them.
func (r *rowReader) problemWith(input, text string) Problem {
	columns := r.columns[input]
	if len(columns) == 0 && isIdentifier(input) {
		// The login and the email address can each be taken from the other's column.
		columns = r.columns.identifiers()
	}
	if len(columns) == 0 {
		return Problem{Row: r.row.Number, Column: r.vocabulary.label(input), Text: text}
	}
	for _, col := range columns {
		if r.cell(col).Text != "" {
			return r.problemAt(col, text)
		}
	}
	return r.problemAt(columns[0], text)
}

// addProblemAt adds a problem with the row's cell in a column.
func (r *rowReader) addProblemAt(col column, text string) {
	r.record(col.input, r.problemAt(col, text))
}

func (r *rowReader) problemAt(col column, text string) Problem {
	return Problem{Row: r.row.Number, Column: col.header, Cell: r.position(col).String(), Text: text}
}

func (r *rowReader) record(input string, problem Problem) {
	r.problems = append(r.problems, problem)
	r.problemInputs = append(r.problemInputs, input)
	r.badInputs = append(r.badInputs, input)
}

// addFirstProblemAt is addProblemAt, but does nothing if the column's input has a problem already,
// since a second one tends to follow from the first.
func (r *rowReader) addFirstProblemAt(col column, text string) {
	if !slices.Contains(r.badInputs, col.input) {
		r.addProblemAt(col, text)
	}
}

// addDisagreement adds the problem that two columns for one input differ: col has text, and a column
// that was read before it has otherText. It returns both values as one, for the result file to show.
func (r *rowReader) addDisagreement(col column, otherText, text string) (both string) {
	r.addFirstProblemAt(col, "This says "+quote(text)+", but another "+r.vocabulary.label(col.input)+" column says "+quote(otherText)+". Make them agree, or have one column ignored.")
	return shorten(otherText) + " or " + shorten(text)
}

// markSkipped marks an item as skipped, with the row's problems as the explanation.
func (r *rowReader) markSkipped(item *request.Item, cause request.Cause) {
	texts := make([]string, len(r.problems))
	for i, problem := range r.problems {
		texts[i] = problem.Text
		if problem.Column != "" {
			texts[i] = problem.Column + ": " + problem.Text
		}
	}
	item.Status = request.Skipped
	item.Failure = request.Failure{Cause: cause, Text: strings.Join(texts, " ")}
}

// checkDuplicate adds a problem if an earlier row has the item's email address or login.
func (r *rowReader) checkDuplicate(item *request.Item) {
	const message = "Row %d has the same %s. Delete one of the rows, or give each person their own."
	emailRow := r.rowOfEmail[item.Email]
	if emailRow != 0 {
		r.addProblem(request.FieldEmail, fmt.Sprintf(message, emailRow, "email address"))
	} else if item.Email != "" {
		r.rowOfEmail[item.Email] = item.Row
	}

	loginRow := r.rowOfLogin[item.Login]
	// One problem is enough where the same row has both values.
	if loginRow != 0 && loginRow != emailRow {
		r.addProblem(request.FieldLogin, fmt.Sprintf(message, loginRow, "login"))
	}
	if loginRow == 0 && item.Login != "" {
		r.rowOfLogin[item.Login] = item.Row
	}
}
