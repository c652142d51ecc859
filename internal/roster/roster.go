// Package roster turns the cells of a spreadsheet into validated accounts, and writes the template, the
// list of problems and the results. It knows nothing of file formats, Slack, SOAP or SQL.
package roster

import (
	"fmt"
	"io"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

// Options is what the person chose besides the file.
type Options struct {
	// Encoding is a name from sheet.Encodings, or a usual alias. Empty means that it is detected.
	Encoding string
	// Columns corrects how columns are read. A key is a column's letter or header, and its value the ID or name of one of Sheet.Choices.
	Columns map[string]string
	// DepartmentID, GroupIDs and the days Start and End, as yyyy-mm-dd, are for rows that name none.
	DepartmentID string
	GroupIDs     []string
	Start, End   string
	// Now is the present, in the time zone that the file's dates are meant in.
	Now time.Time
	// Holders says who has a clean login and address. It is called for every row. Nil asks the snapshot.
	Holders func(login, email string) (request.Holder, request.Holder)
}

// Sheet is a file as it was understood.
type Sheet struct {
	// Name is the worksheet's. It is empty for CSV.
	Name string
	// Encoding is a name from sheet.Encodings. It is empty for a workbook.
	Encoding string
	// Guessed is set when the file is not Unicode, so that Encoding, detected or chosen, may be wrong.
	Guessed bool
	Columns []Column
	// Choices are what a column can be read as, by way of Options.Columns.
	Choices []request.Ref
	// Notes are what a person must know beyond the problems, such as rows and sheets that were not read.
	Notes []string
	// Accounts has every person's row, in order. One with a problem, or with an account already, is
	// request.Skipped, and keeps what was written.
	Accounts []request.Item
	Problems []Problem
}

// Ready is the number of rows that can be requested.
func (s *Sheet) Ready() int {
	ready := 0
	for i := range s.Accounts {
		if s.Accounts[i].Status != request.Skipped {
			ready++
		}
	}
	return ready
}

// SkippedAs returns the rows that are skipped for a cause: request.AlreadyExists or request.Returner.
func (s *Sheet) SkippedAs(cause request.Cause) (rows []*request.Item) {
	for i := range s.Accounts {
		if s.Accounts[i].Failure.Cause == cause {
			rows = append(rows, &s.Accounts[i])
		}
	}
	return rows
}

// Column says what was made of one column.
type Column struct {
	Letter, Header string
	// ReadAs is the label of the field that it fills. It is empty for a column that was ignored.
	ReadAs string
	Note   string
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

// Read tells a file's format from its content, and validates each row as the form would.
// An error means that no row could be read. Its text is fit to show to the person who sent the file.
func Read(file io.Reader, dir *directory.Snapshot, o Options) (*Sheet, error) {
	s, words := &Sheet{}, newVocabulary(dir.Fields())
	corrections, err := words.learnCorrections(o.Columns)
	if err != nil {
		return nil, err
	}
	ws, first, err := s.open(file, dir, words, o.Encoding)
	if err != nil {
		return nil, err
	}
	h := words.findHeader(first)
	if h.score == 0 {
		var ok bool
		if h.at, ok = guessHeader(first); !ok {
			return nil, errNoHeader
		}
	}
	t, err := readTable(ws, first, first[h.at], words, corrections)
	if err != nil {
		return nil, err
	}
	s.Choices = words.choices()
	r := newReader(t, s.settleColumns(t, words), words, dir, o)
	r.readInto(s, r.account)
	return s, nil
}

func (s *Sheet) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}
