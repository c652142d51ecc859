package roster

import "github.com/registrar/registrar/internal/request"

// Employment is what a row's status says of its person.
type Employment int

// What a status can say. The last day is a separate matter.
const (
	// NoStatus is for a row whose status is missing, empty or not understood.
	NoStatus Employment = iota
	Employed
	Left
)

// employment is what a row says of whether and when its person works here.
type employment struct {
	status Employment
	// statusColumn and statusText are the cell that gave the status, or that was not understood.
	statusColumn column
	statusText   string
	// start is the later of the start date and the rehire date.
	start, end writtenDay
	rehired    bool
}

// writtenDay is a row's date as yyyy-mm-dd, or "" if it has none. If it could not be read, day is the
// text as it was written.
type writtenDay struct {
	day string
	ok  bool
}

// isBefore reports whether the row has this date, and it is before another day.
func (d writtenDay) isBefore(day string) bool { return d.ok && d.day != "" && d.day < day }

// readEmployment reads the row's status and dates. It adds problems only for cells that cannot be read.
func (r *rowReader) readEmployment() employment {
	e := employment{start: r.readDay(request.InputStart), end: r.readDay(request.InputEnd)}
	rehire := r.readDay(inputRehire)
	// Some systems fill in the rehire date for everybody, with the day on which they were hired.
	e.rehired = rehire.ok && rehire.day != "" && rehire.day != e.start.day
	if !rehire.ok || (e.start.ok && rehire.day > e.start.day) {
		e.start = rehire
	}
	r.readStatus(&e)
	return e
}

// hasLeftBy reports whether the status says that the person has left, or their last day is before a day.
func (e employment) hasLeftBy(day string) bool { return e.status == Left || e.end.isBefore(day) }

// isSilentOnLeaving reports whether the row has no last day, and no status that says that they have left.
func (e employment) isSilentOnLeaving() bool { return e.status != Left && e.end.day == "" }

// readEmployments reads every row's status and dates, ahead of the reading that reports on them.
func (f *openedFile) readEmployments(t *table) []employment {
	r := newEmploymentReader(f, t)
	employments := make([]employment, len(t.rows))
	for i := range t.rows {
		r.moveTo(&t.rows[i])
		employments[i] = r.readEmployment()
	}
	return employments
}
