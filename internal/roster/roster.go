// Package roster reads people from the cells of a spreadsheet file, and writes the CSV files that go
// back to the sender: the template, the list of problems and the results. It leaves file formats to
// package sheet, and knows nothing of Slack, SOAP or SQL.
//
// Files come from HR systems, directories and people's own hands, so the package takes them as they
// are. [ReadPeople], [ReadIdentifiers] and [ReadExport] all go through these steps:
//
//  1. Open the file, and choose the worksheet that looks most like a list of people (file.go).
//  2. Find the header row (headerrow.go), understand each header (headers.go, words.go), and apply
//     the sender's corrections (corrections.go).
//  3. Keep the rows that name someone (table.go), and decide which columns are read (columns.go).
//  4. Look at the values of the columns that are not read (examine.go). Where they could change who
//     has access, use the sender's earlier answer (memory.go), or ask a [Question].
//  5. Turn each row into a request.Item (rows.go, then people.go, leavers.go or export.go).
//
// Three words recur. An input is something that a column can fill: a profile field, by its name, or
// one of the form's other inputs, such as request.InputDepartment. A problem is a reason why one row
// cannot be requested; the other rows are not affected. A note tells the sender of something that
// was assumed or left out, and stops nothing.
package roster

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// Options is what the person chose besides the file.
type Options struct {
	// Encoding is a name from sheet.Encodings, or a usual alias. Empty means that it is detected.
	Encoding string
	// Columns corrects how columns are read. A key is a column's letter or header, and its value is
	// the ID or name of one of File.Choices.
	Columns map[string]string
	// DateOrder says how to read a date like 03/04/2030. Empty means that the file must show it.
	DateOrder DateOrder
	// Recall returns what the sender has answered before about files with a layout. It may be nil. An
	// answer is used only where its question would be asked again.
	Recall func(layout string) Memory
	// DepartmentID and GroupIDs are the defaults for rows that name none.
	DepartmentID string
	GroupIDs     []string
	// Start and End, as yyyy-mm-dd, are the defaults for rows that have no such date.
	Start, End string
	// Presets are those that a Preset column can name.
	Presets []request.PresetDetail
	// Now is the present, in the time zone that the file's dates are meant in.
	Now time.Time
	// TakenBy says whether a login and an email address are taken, and by whom. It is called for
	// every row, with cleaned values. If it is nil, the directory snapshot is asked.
	TakenBy func(login, email string) (loginTaken, emailTaken request.Taken)
}

// File is the result of reading a file: an item for each person, and all that a preview needs to
// show how the file was understood. A sender who disagrees with it changes the Options, and the file
// is read again.
type File struct {
	// Name is the name of the worksheet that was read. It is empty for CSV.
	Name string
	// Encoding is a name from sheet.Encodings. It is empty for a workbook.
	Encoding string
	// Guessed is set when the file is not Unicode, so that Encoding, detected or chosen, may be wrong.
	Guessed bool
	Columns []ColumnReport
	// Choices are what a column can be read as, by way of Options.Columns.
	Choices []request.Ref
	// Notes are what a person must know beyond the problems, such as rows and sheets that were not read.
	Notes []string
	// Accounts has an item for each person's row, in order. If the row has a problem, or the person
	// has an account already, the item is request.Skipped and keeps the values as they were written.
	Accounts []request.Item
	Problems []Problem

	// Questions must be answered before any row is ready.
	Questions []Question
	// OptionalQuestion holds up only the rows whose problems its answer would end. It may be nil.
	OptionalQuestion *Question
	// WantsDepartment is set if some row names no department, and so takes DefaultDepartment, which is
	// that of Options.DepartmentID.
	WantsDepartment   bool
	DefaultDepartment request.Ref
	// Names has, by row number, the name that a file of leavers gives. Their items get iSpring's.
	Names map[int]string
	// NamesShown counts the problems in a file of joiners that give the name on an existing account.
	NamesShown int
	// Recalled has a sentence for each remembered answer that was used.
	Recalled []string
	// Layout is a digest of the set of headers, and of what the file was read for. Memory is what to
	// remember for that layout. It is nil if no answer was given or used.
	Layout string
	Memory *Memory
}

// UniqueHeader returns the header of the column with a letter, if that header names it and no other
// column in Options.Columns. Otherwise it returns "".
func (s *File) UniqueHeader(letter string) string {
	at := slices.IndexFunc(s.Columns, func(c ColumnReport) bool { return c.Letter == letter })
	if at < 0 || mayBeColumnLetter(s.Columns[at].Header) {
		return ""
	}
	header := s.Columns[at].Header
	for i, other := range s.Columns {
		if i != at && squash(other.Header) == squash(header) {
			return ""
		}
	}
	return header
}

// Ready is the number of rows that can be requested.
func (s *File) Ready() int {
	ready := 0
	for i := range s.Accounts {
		if s.Accounts[i].Status != request.Skipped {
			ready++
		}
	}
	return ready
}

// SkippedAs returns the rows that are skipped for a cause: request.AlreadyExists or request.HasInactiveAccount.
func (s *File) SkippedAs(cause request.Cause) (rows []*request.Item) {
	for i := range s.Accounts {
		if s.Accounts[i].Failure.Cause == cause {
			rows = append(rows, &s.Accounts[i])
		}
	}
	return rows
}

// ColumnReport tells the person how one column of their file was read.
type ColumnReport struct {
	Letter, Header string
	// ReadAs is the label of the field that it fills. It is empty for a column that was ignored.
	ReadAs string
	// Note gives the reason, where that is not obvious.
	Note string
}

// Problem is one reason why a row is not ready.
type Problem struct {
	// Row is the number that a spreadsheet program shows.
	Row int
	// Column is the header, or the field's label if the file has no such column.
	Column string
	// Cell is like C7. It is empty if the file has no such column.
	Cell string
	Text string
}

func (p Problem) String() string {
	place := fmt.Sprintf("Row %d", p.Row)
	if p.Column != "" {
		place += ", " + p.Column
	}
	if p.Cell != "" {
		place += " (" + p.Cell + ")"
	}
	return place + ": " + p.Text
}

// ReadPeople reads a file of people to create accounts for, and validates each row as the form would.
// The file's format is told from its content.
//
// An error means that no row could be read. Its text is fit to show to the person who sent the file.
func ReadPeople(file io.Reader, dir *directory.Snapshot, o Options) (*File, error) {
	f, t, err := openPeople(file, dir, o, forJoiners)
	if err != nil {
		return nil, err
	}
	f.readItems(t, (*rowReader).readPerson)
	return f.result, nil
}

// openPeople opens a file that must have a header, and loads its table.
func openPeople(file io.Reader, dir *directory.Snapshot, o Options, p purpose) (*openedFile, *table, error) {
	f, err := openFile(file, dir, o, p)
	if err != nil {
		return nil, nil, err
	}
	header, ok := findPeopleHeader(f.firstRows, f.vocabulary)
	if !ok {
		return nil, nil, errNoHeader
	}
	t, err := f.readTable(header, f.corrections)
	return f, t, err
}

func (s *File) addNote(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}
