package roster

import (
	"cmp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// column is one column of the file, with what it means. The sender is told of it in a [ColumnReport].
type column struct {
	meaning
	// index counts from 0.
	index int
	// header is shortened for messages.
	header string
	// holdsCodes is set for a header like "Department ID". Its values are looked up as IDs or codes
	// first, and only then as names.
	holdsCodes bool
	// holdsStatusCodes is set for a status that is written as one letter, where T is terminated and not true.
	holdsStatusCodes bool
	// holdsReasons is set for a status like "Reason for leaving", in which any reason says that the person has left.
	holdsReasons bool
	// holdsUnknownOpposite is set where the sender has confirmed a status whose word for having left is not known.
	holdsUnknownOpposite bool
}

func (c column) letter() string { return sheet.Letter(c.index) }

// columnsByInput lists, for each input, the columns that are read for it, the preferred one first.
type columnsByInput map[string][]column

// identifiers returns the columns of email addresses, and then those of logins.
func (c columnsByInput) identifiers() []column {
	return slices.Concat(c[request.FieldEmail], c[request.FieldLogin])
}

// columnsOf returns the first width columns, each with the meaning of its header.
func (v *vocabulary) columnsOf(header sheet.Row, width int) []column {
	columns := make([]column, width)
	for i := range columns {
		text := header.At(i).Text
		key := squash(shorten(text))
		columns[i] = column{
			meaning:    v.meaningOf(text),
			index:      i,
			header:     shorten(plainText(text)),
			holdsCodes: strings.HasSuffix(key, "id") || strings.HasSuffix(key, "code"),
		}
	}
	return columns
}

// chooseColumns decides which columns are read, now that their values are known. It also returns the
// report that tells the sender so.
func (t *table) chooseColumns(vocab *vocabulary) (chosen columnsByInput, report []ColumnReport) {
	for i := range t.columns {
		t.refineByValues(&t.columns[i])
	}

	chosen = columnsByInput{}
	entries := make([]ColumnReport, len(t.columns))
	for _, col := range t.candidatesByRank() {
		read, note := t.shouldRead(col, chosen, vocab)
		entry := &entries[col.index]
		entry.Letter = col.letter()
		entry.Header = col.header
		entry.Note = cmp.Or(entry.Note, note)
		if !read {
			continue
		}
		chosen[col.input] = append(chosen[col.input], col)
		label := vocab.label(col.choiceID())
		if entry.ReadAs != "" && label != "" {
			entry.ReadAs += " and the field " + label
		} else {
			entry.ReadAs = label
		}
	}

	for i, entry := range entries {
		if entry.Header != "" || t.hasValues[i] {
			report = append(report, entry)
		}
	}
	return chosen, report
}

// candidatesByRank returns the columns in order of preference, which is lowest rank first. One that
// also fills a profile field is listed again for that field, with a rank that gives way to a column of
// the field's own.
func (t *table) candidatesByRank() []column {
	candidates := slices.Clone(t.columns)
	for _, col := range t.columns {
		if col.alsoField != "" {
			col.meaning = meaning{input: col.alsoField, rank: rankSecond}
			candidates = append(candidates, col)
		}
	}
	slices.SortStableFunc(candidates, func(a, b column) int { return cmp.Compare(a.rank, b.rank) })
	return candidates
}

// shouldRead decides whether a column is read, given those that were chosen before it. The note is for
// the sender.
//
// A column that is read goes into columnsByInput. That does not always mean that its values are used: a
// column of passwords goes there only so that it can be found.
func (t *table) shouldRead(col column, chosen columnsByInput, vocab *vocabulary) (read bool, note string) {
	switch col.input {
	case "":
		if col.header == "" && col.note == "" {
			return false, "It has values but no header."
		}
		return false, col.note
	case request.InputPassword:
		// No value is ever taken from it. checkWidth needs its position, to drop a password that has
		// shifted into another column.
		return true, "Passwords are never read from a file. People are invited by email, or get a generated password."
	case inputResult, inputMatchedIDs:
		if t.isResultFile() {
			return true, "It belongs to an earlier result."
		}
		return true, ""
	case inputStatus, request.InputGroups, request.InputManages, request.InputCourses:
		return true, col.note // all such columns count
	case inputFullName:
		if t.hasValuesFor(request.FieldFirstName) && t.hasValuesFor(request.FieldLastName) {
			return false, "The first and last names have columns of their own."
		}
	}
	for _, preferred := range chosen[col.input] {
		if t.hasValues[preferred.index] {
			return shouldReadBeside(col, preferred, vocab)
		}
	}
	return true, col.note
}

// shouldReadBeside decides whether a column is read although a preferred one fills the same input.
func shouldReadBeside(col, preferred column, vocab *vocabulary) (read bool, note string) {
	label := vocab.label(col.input)
	field, _ := vocab.field(col.input)
	// The sender chose the preferred column in the preview, and did not choose this one.
	overruled := preferred.isCorrected() && !col.isCorrected()
	switch {
	case col.input == request.InputEnd && !overruled:
		return true, "Column " + preferred.letter() + " is also " + label + ". The earliest counts."
	// A second phone column fills the gaps in the first, unless it holds private numbers.
	case field.Type == request.FieldPhone && col.rank < rankPrivate && !overruled:
		return true, "It is read where column " + preferred.letter() + " is empty."
	// A higher rank is a worse one.
	case col.rank > preferred.rank || col.input == inputFullName:
		return false, label + " is read from column " + preferred.letter() + " instead."
	}
	return true, "Column " + preferred.letter() + " is also " + label + ". A row where they differ is a problem."
}

// refineByValues changes the meaning of a column whose header alone can mean two things.
func (t *table) refineByValues(col *column) {
	if col.input == inputStatus {
		values := t.surveyOf(*col).distinct()
		col.holdsStatusCodes = hasStatusCodes(values)
		col.holdsUnknownOpposite = col.isCorrected() && hasUnknownOpposite(values)
		col.holdsReasons = col.inverted && asksWhyTheyLeft(col.header)
	}
	// The sender has said what it means, so there is nothing to guess.
	if col.isCorrected() {
		return
	}
	header := squash(col.header)
	switch {
	case col.input == inputNameOrHalf:
		t.refineNameColumn(col)
	case strings.HasPrefix(header, "hirerehire") && t.countColumnsFor(request.InputStart) > 1:
		// Beside a hire date, all that this column adds is the rehire date.
		col.input = inputRehire
	case col.input == inputRehire && mostValues(t.rows, col.index, isYesOrNo):
		col.meaning = meaning{note: "It holds no dates."}
	case col.input == request.InputEnd && t.isYesOrNoToLeaving(*col):
		// It is examined like any unread column.
		col.meaning = meaning{}
		t.surveys[col.index] = t.surveyRows(*col, len(t.rows))
	case header == "title" && mostValues(t.rows, col.index, isHonorific):
		col.meaning = meaning{note: "It holds forms of address, not job titles."}
	case header == "countrycode" && mostValues(t.rows, col.index, isDiallingCode):
		col.meaning = meaning{note: "It holds dialling codes, not countries."}
	}
}

// ignoreForeignCodes ignores a column of department codes of which iSpring knows none, if another column
// names the departments. Such codes are the HR system's own.
func (t *table) ignoreForeignCodes(departments *directory.Index) {
	namesDepartments := func(col column) bool {
		return col.input == request.InputDepartment && !col.holdsCodes && t.hasValues[col.index]
	}
	for i, col := range t.columns {
		holdsCodes := col.input == request.InputDepartment && col.holdsCodes && t.hasValues[col.index]
		if !holdsCodes || col.isCorrected() || !slices.ContainsFunc(t.columns, namesDepartments) {
			continue
		}
		m := newMatcher(kindDepartment, departments)
		if !slices.ContainsFunc(t.surveyOf(col).distinct(), m.isKnown) {
			t.columns[i].meaning = meaning{note: "iSpring knows none of these codes, so the department is found by its name."}
		}
	}
}

func isHonorific(text string) bool {
	return inList(squash(text), "mr mrs ms miss mx dr prof sir herr frau m mme")
}

func isDiallingCode(text string) bool { return strings.HasPrefix(text, "+") }

// refineNameColumn decides what a column called Name holds. If the file has a column for just one
// half of the name, it is the other half, as in the German "Vorname, Name". Otherwise, or if its
// values include that half, it is the whole name.
func (t *table) refineNameColumn(col *column) {
	col.input = inputFullName
	firstName, hasFirstName := t.columnFor(request.FieldFirstName)
	lastName, hasLastName := t.columnFor(request.FieldLastName)
	if hasFirstName == hasLastName {
		return
	}
	half := lastName
	missingInput := request.FieldFirstName
	if hasFirstName {
		half = firstName
		missingInput = request.FieldLastName
	}
	includesHalf := mostRows(t.rows, col.index, func(row *sheet.Row, name string) bool {
		_, found := otherHalf(name, plainText(row.At(half.index).Text))
		return found
	})
	if !includesHalf {
		col.input = missingInput
		col.note = "Column " + half.letter() + " has the other half of the name."
	}
}

// columnFor returns the leftmost column that means an input.
func (t *table) columnFor(input string) (column, bool) {
	for _, col := range t.columns {
		if col.input == input {
			return col, true
		}
	}
	return column{}, false
}

func (t *table) countColumnsFor(input string) int {
	count := 0
	for _, col := range t.columns {
		if col.input == input {
			count++
		}
	}
	return count
}

// mostValues reports whether at least half of the values that a column has in the first rows pass a test.
func mostValues(rows []sheet.Row, columnIndex int, test func(text string) bool) bool {
	return mostRows(rows, columnIndex, func(_ *sheet.Row, text string) bool { return test(text) })
}

// mostRows is mostValues for a test that also needs the rest of the row.
func mostRows(rows []sheet.Row, columnIndex int, test func(row *sheet.Row, text string) bool) bool {
	const sampleRows = 100
	filled, passed := 0, 0
	for i := range min(len(rows), sampleRows) {
		text := shorten(rows[i].At(columnIndex).Text)
		if text == "" {
			continue
		}
		filled++
		if test(&rows[i], text) {
			passed++
		}
	}
	return filled > 0 && 2*passed >= filled
}
