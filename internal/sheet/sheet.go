// Package sheet turns the bytes of a CSV file or an Excel workbook into cells, and cells into CSV.
// It knows formats and encodings, and nothing of people or of what a cell means.
//
// To read a file, call [Open], and pick one of the [File]'s sheets. Call [Sheet.Head] to see its first
// rows, which also settles a CSV file's separator, and then [Sheet.Rows] to go through all of them.
// To write one, use a [Writer].
//
// Files come from anyone and from any program. The package therefore repairs the usual damage, such as
// a CSV file that was saved again by a spreadsheet of another locale, and bounds the time and memory
// that one file can take. A file that it cannot read gives a [Refusal], which tells the sender what to do.
package sheet

import (
	"errors"
	"io"
	"slices"
)

const (
	// MaxBytes is the size of the largest file that is read.
	MaxBytes = 10 << 20
	// MaxColumns is the most columns in a sheet.
	MaxColumns = 500
)

// Options says how to decode a text file.
type Options struct {
	// Encoding is a name from Encodings, or a usual alias. Empty means that it is detected.
	Encoding string
	// Expected lists text that the file is likely to repeat. It is called only if a code page must be guessed.
	Expected func() []string
}

// File is an open CSV file, which has one sheet, or a workbook. It is held in memory, and needs no closing.
type File struct {
	// Encoding is a name from Encodings. It is empty for a workbook.
	Encoding string
	// Guessed is set when the file is not Unicode, so that Encoding, detected or chosen, may be wrong.
	Guessed bool
	// Overruled is the chosen encoding, if the file's byte-order mark named another.
	Overruled string
	Sheets    []*Sheet
	// Missing names the worksheets that the workbook lists but does not hold.
	Missing []string
}

// Sheet is a worksheet, or the whole of a CSV file. Its rows are not stored: they are parsed as Head
// or Rows asks for them, so a sheet that is not wanted costs little. It is not safe for concurrent use.
type Sheet struct {
	Name   string
	Hidden bool
	// Active is set for the worksheet that was open when the workbook was saved.
	Active bool

	// sources are the possible ways to read the sheet. A worksheet has one, and a CSV file has one
	// for each separator until Head has chosen among them. Rows uses the first.
	sources []rowSource
	// merges and links are a worksheet's merged cells and mailto links, as far as it has been read.
	merges []merge
	links  map[Position]string
}

// A rowSource calls visit with each filled row, from the top, and stops at the first error. It may
// reuse a row's Cells after the visit.
type rowSource func(visit func(Row) error) error

// Open reads a file, and tells its format from its content. The text of any error is fit to show to
// the file's sender.
func Open(r io.Reader, o Options) (*File, error) {
	chosen, err := findCharset(o.Encoding)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err != nil {
		return nil, readError{err}
	}
	if len(data) > MaxBytes {
		return nil, errTooBig
	}
	const zipArchive, emptyZipArchive = "PK\x03\x04", "PK\x05\x06"
	if startsWithAny(data, zipArchive, emptyZipArchive) {
		return openWorkbook(data)
	}
	return openCSV(data, chosen, o.Expected)
}

// Head returns the first count filled rows, and settles how Rows will split lines into cells.
//
// It tries each separator, and asks countHeaders how many column names it recognises in the rows that
// result. The separator with the most wins. Among equals, the one that gives the widest table does.
func (s *Sheet) Head(count int, countHeaders func([]Row) int) ([]Row, error) {
	var best *trial
	try := func(source, sample rowSource) {
		t := newTrial(source, sample, count, countHeaders)
		if best == nil || t.beats(best) {
			best = t
		}
	}
	for _, source := range s.sources {
		try(source, source)
	}
	// If hardly a header was recognised, the first column may hold whole lines of CSV.
	if best.err == nil && best.headers <= 1 {
		unsplit := best
		for _, separator := range []byte(Separators) {
			try(splitAgain(unsplit.source, separator), splitAgain(replay(unsplit.rows), separator))
		}
	}

	s.sources = []rowSource{best.source}
	if best.err == nil && len(best.rows) < count {
		// That was the whole sheet, so it need not be parsed again.
		s.sources = []rowSource{replay(best.rows)}
	}
	return best.rows, best.err
}

// Rows calls visit with each filled row, until visit fails. A row's Cells are reused after its visit,
// so copy them to keep them.
func (s *Sheet) Rows(visit func(Row) error) error { return s.sources[0](visit) }

// Link returns the address behind a cell's mailto link, once Rows has read the whole sheet.
func (s *Sheet) Link(at Position) string { return s.links[at] }

// trial is the result of reading a sheet's first rows from one source. One that failed still takes
// part: its error matters only if it wins, since a wrong separator may break a limit that the right one keeps.
type trial struct {
	source rowSource
	rows   []Row
	err    error
	// headers is the number of column names that were recognised, and width the usual width of a row.
	headers, width int
}

// newTrial reads count rows from sample, which is source itself or a quicker way to its first rows.
func newTrial(source, sample rowSource, count int, countHeaders func([]Row) int) *trial {
	rows, err := firstRows(sample, count)
	width := medianWidth(rows)
	if errors.Is(err, ErrTooWide) {
		width = max(width, 2) // so that it beats a separator that the file does not have at all
	}
	return &trial{source: source, rows: rows, err: err, headers: countHeaders(rows), width: width}
}

func (t *trial) beats(other *trial) bool {
	if t.headers != other.headers {
		return t.headers > other.headers
	}
	return t.width > other.width
}

var errEnoughRows = errors.New("enough rows have been read")

// firstRows returns copies of up to count rows. After an error, it returns those that were read before it.
func firstRows(source rowSource, count int) ([]Row, error) {
	var rows []Row
	err := source(func(row Row) error {
		row.Cells = slices.Clone(row.Cells)
		rows = append(rows, row)
		if len(rows) == count {
			return errEnoughRows
		}
		return nil
	})
	if errors.Is(err, errEnoughRows) {
		return rows, nil
	}
	return rows, err
}

// replay is a source of rows that have been read already.
func replay(rows []Row) rowSource {
	return func(visit func(Row) error) error {
		for _, row := range rows {
			if err := visit(row); err != nil {
				return err
			}
		}
		return nil
	}
}

// medianWidth is the number of columns that more than half of rows reach.
func medianWidth(rows []Row) int {
	if len(rows) == 0 {
		return 0
	}
	widths := make([]int, len(rows))
	for i, row := range rows {
		widths[i] = row.LastCol() + 1
	}
	slices.Sort(widths)
	return widths[(len(widths)-1)/2]
}
