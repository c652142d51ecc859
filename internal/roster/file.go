package roster

import (
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// openedFile holds the steps that ReadPeople and ReadIdentifiers share. They call openFile, find the
// header in firstRows in their own way, and then call readTable and readItems.
type openedFile struct {
	dir         *directory.Snapshot
	options     Options
	purpose     purpose
	vocabulary  *vocabulary
	corrections []correction
	// remembered is what the sender has answered before about the file's headers.
	remembered Memory
	// worksheet is the one that is read. firstRows are its first filled rows, of which there is at
	// least one.
	worksheet *sheet.Sheet
	firstRows []sheet.Row
	// result is filled in by each step.
	result *File
}

// openFile decodes a file, and chooses the worksheet to read.
func openFile(content io.Reader, dir *directory.Snapshot, o Options, p purpose) (*openedFile, error) {
	vocab := newVocabulary(dir.Fields())
	corrections, err := vocab.parseCorrections(o.Columns)
	if err != nil {
		return nil, err
	}
	vocab.learnCorrectedHeaders(corrections)

	file, err := sheet.Open(content, sheet.Options{
		Encoding: o.Encoding,
		Expected: func() []string { return namesInISpring(dir) },
	})
	if err != nil {
		return nil, err
	}
	result := &File{Encoding: file.Encoding, Guessed: file.Guessed}
	for _, choice := range vocab.choices() {
		if p.uses(choice.ID) {
			result.Choices = append(result.Choices, choice)
		}
	}
	if file.Overruled != "" {
		result.addNote("The file says that it is %s, so it was not read as %s.", file.Encoding, file.Overruled)
	}

	f := &openedFile{dir: dir, options: o, purpose: p, vocabulary: vocab, corrections: corrections, result: result}
	if err := f.chooseWorksheet(file.Sheets); err != nil {
		return nil, err
	}
	for _, name := range file.Missing {
		result.addNote("The workbook lists a sheet %s that it does not hold.", quote(name))
	}
	return f, nil
}

// namesInISpring lists the names of departments, groups, courses and fields. A file is likely to repeat some,
// which helps to guess its encoding.
func namesInISpring(dir *directory.Snapshot) []string {
	var names []string
	for _, entry := range slices.Concat(dir.Departments.All(), dir.Groups.All(), dir.Courses.All()) {
		names = append(names, entry.Leaf)
	}
	for _, field := range dir.Fields() {
		names = append(names, field.Label)
	}
	return names
}

// chooseWorksheet sets f.worksheet and f.firstRows to those that look most like a list of people.
func (f *openedFile) chooseWorksheet(worksheets []*sheet.Sheet) error {
	countInputs := func(rows []sheet.Row) int { return f.vocabulary.findHeader(rows).inputs }
	var filled []*sheet.Sheet
	var bestScore []int
	for _, worksheet := range worksheets {
		// One row more than is searched shows whether anybody is below the header.
		rows, err := worksheet.Head(headerSearchRows+1, countInputs)
		if err == nil && len(rows) == 0 {
			continue
		}
		// One worksheet that is too wide must not keep another from being read.
		tolerable := errors.Is(err, sheet.ErrTooWide) && len(worksheets) > 1
		if err != nil && !tolerable {
			return err
		}
		filled = append(filled, worksheet)
		score := scoreWorksheet(worksheet, rows, f.vocabulary.findHeader(rows))
		if slices.Compare(score, bestScore) > 0 {
			bestScore = score
			f.worksheet = worksheet
			f.firstRows = rows
		}
	}
	if f.worksheet == nil {
		return sheet.ErrEmpty
	}
	if len(f.firstRows) == 0 {
		return sheet.ErrTooWide // in its very first row, and no other worksheet is better
	}
	f.result.Name = shorten(f.worksheet.Name)
	f.noteWorksheets(filled)
	return nil
}

// scoreWorksheet lists a worksheet's merits, the most important first, for slices.Compare.
func scoreWorksheet(worksheet *sheet.Sheet, rows []sheet.Row, header headerRow) []int {
	point := func(merit bool) int {
		if merit {
			return 1
		}
		return 0
	}
	name := squash(worksheet.Name)
	isExample := strings.Contains(name, "example") || strings.Contains(name, "sample") || strings.Contains(name, "instruction")
	hasRowsBelowHeader := header.index < len(rows)-1
	return []int{
		point(header.found()),
		point(!worksheet.Hidden),
		point(hasRowsBelowHeader),
		point(header.hasIdentifier),
		point(!isExample),
		point(header.inputs > 3),
		point(worksheet.Active),
		header.inputs,
	}
}

// noteWorksheets tells the sender if the chosen worksheet is hidden, or is not the only filled one.
func (f *openedFile) noteWorksheets(filled []*sheet.Sheet) {
	chosen := quote(f.worksheet.Name)
	if f.worksheet.Hidden {
		f.result.addNote("The sheet that was read, %s, is hidden.", chosen)
	}
	var others []string
	for _, worksheet := range filled {
		if worksheet != f.worksheet {
			others = append(others, quote(worksheet.Name))
		}
	}
	if len(others) > 0 {
		f.result.addNote("Only the sheet %s was read. Not read: %s. To use another sheet, save it as a file of its own.", chosen, listFirst(others, len(others)))
	}
}

func (f *openedFile) today() string { return f.options.Now.Format(time.DateOnly) }

// readTable loads the rows below the header, and settles what each column means or else asks. The
// cells of an unread column are not kept, so the rows are loaded again if one turns out to be needed.
func (f *openedFile) readTable(header sheet.Row, corrections []correction) (*table, error) {
	for {
		t, err := f.loadTable(header, corrections)
		if err != nil {
			return nil, err
		}
		if f.result.Layout == "" {
			f.recallMemory(t)
		}
		if recalled := f.recallColumns(t); len(recalled) > 0 {
			corrections = slices.Concat(corrections, recalled)
			continue
		}
		settled, questions := f.examine(t)
		settled = append(settled, f.recallAnswers(t, questions)...)
		if len(settled) == 0 {
			f.result.Questions = questions
			return t, nil
		}
		corrections = slices.Concat(corrections, settled)
	}
}

// loadTable gives each column its meaning, from the header and the corrections, loads the rows below
// the header, and decides which columns are read.
func (f *openedFile) loadTable(header sheet.Row, corrections []correction) (*table, error) {
	t := &table{worksheet: f.worksheet, header: header, purpose: f.purpose}
	width := 0
	for _, row := range f.firstRows {
		width = max(width, row.LastCol()+1)
		if row.Number < header.Number {
			t.notes.add(row.Number, "Not read, being above the header: {rows}.")
		}
	}

	// Each column first gets the meaning of its own header, and is corrected only then. That is how
	// a column of passwords is recognised, and stays unread whatever a correction says.
	f.vocabulary.forgetCorrectedHeaders()
	t.columns = f.vocabulary.columnsOf(header, width)
	for _, c := range corrections {
		if err := c.apply(t.columns); err != nil {
			return nil, err
		}
	}
	t.readNamesBesideAddress(f.vocabulary)
	if err := t.loadRows(f.vocabulary); err != nil {
		return nil, err
	}

	f.purpose.ignoreUnused(t.columns)
	t.ignoreOtherPerson()
	t.ignoreForeignCodes(f.dir.Departments)
	t.ignoreForeignCourses(f.dir.Courses)
	t.chosen, t.report = t.chooseColumns(f.vocabulary)
	t.dateOrders = sync.OnceValue(func() fileOrders { return t.findDateOrders(f.vocabulary.fields) })
	t.employments = sync.OnceValue(func() []employment { return f.readEmployments(t) })
	return t, nil
}

// readItems calls readRow for each row, and completes f.result.
func (f *openedFile) readItems(t *table, readRow func(*rowReader) request.Item) {
	f.result.Columns = t.report
	r := newRowReader(f, t)
	f.result.Accounts = make([]request.Item, 0, len(t.rows))
	for i := range t.rows {
		r.startRow(&t.rows[i])
		f.result.Accounts = append(f.result.Accounts, readRow(r))
		f.result.Problems = append(f.result.Problems, r.problems...)
		if r.row.Hidden {
			r.addNote("Hidden or filtered out in the sheet, but read like the rest: {rows}. Delete any that do not belong.")
		}
	}
	for _, note := range t.notes {
		f.result.Notes = append(f.result.Notes, note.String())
	}
	f.result.WantsDepartment = r.someNameNoDepartment
	f.result.DefaultDepartment, _ = f.dir.Department(f.options.DepartmentID)
	f.result.NamesShown = r.namesShown
	f.concludeDateOrder(r)
	f.result.holdForAnswers()
	f.updateMemory(t)
}

// concludeDateOrder asks for the order of the dates that r could not read, or says that it was remembered.
func (f *openedFile) concludeDateOrder(r *rowReader) {
	if question := r.ambiguousDays.question(); question != nil {
		f.result.Questions = append(f.result.Questions, *question)
	}
	f.result.OptionalQuestion = r.ambiguousBirthdays.question()
	if r.usedRememberedOrder {
		f.result.Recalled = append(f.result.Recalled, "Dates have the "+r.rememberedOrder.words()+".")
	}
}
