package roster

import (
	"cmp"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// readDate returns a cell's date as yyyy-mm-dd, or "" if the cell stands for no date. If it cannot be
// read, readDate adds a problem and returns the text as it is.
func (r *rowReader) readDate(col column, text string, years yearRange) (day string, ok bool) {
	readings, noDate := parseDate(text, years)
	// Some systems export an end date that is not set as 1970-01-01, the zero of Unix time.
	unsetEnd := col.input == request.InputEnd && len(readings) == 1 && readings[0].day.Unix() == 0
	if noDate || unsetEnd {
		r.addNote("A stand-in for no date, such as 0000-00-00 or 9999-12-31, was read as an empty cell, in {rows}.")
		return "", true
	}
	switch len(readings) {
	case 0:
		r.addFirstProblemAt(col, describeBadDate(text))
		return text, false
	case 1:
		return readings[0].day.Format(time.DateOnly), true
	}
	return r.readAmbiguousDate(col, text, readings[0].day, readings[1].day, years)
}

func describeBadDate(text string) string {
	// A spreadsheet stores a date as a count of days, which has five digits from 1927 on.
	if len(text) == 5 && allDigits(text) {
		return text + " looks like a date that lost its format. Format the cell as a date, or write it like 1990-04-23."
	}
	return "Write the date as year-month-day, like 1990-04-23."
}

// readDay reads the row's start date, rehire date or end date. Of several end dates, the earliest
// counts. Several start dates must agree, unless they have all passed, when the latest counts.
func (r *rowReader) readDay(input string) writtenDay {
	day := ""
	for col, text := range r.values(input) {
		next, ok := r.readDate(col, text, workYears)
		if !ok {
			return writtenDay{day: next}
		}
		if next == "" || next == day {
			continue
		}
		switch {
		case day == "":
			day = next
		case input == request.InputEnd:
			day = min(day, next)
		case max(day, next) >= r.today:
			both := r.addDisagreement(col, day, next)
			return writtenDay{day: both}
		default:
			day = max(day, next)
		}
	}
	return writtenDay{day: day, ok: true}
}

// joinerDates returns a new account's start and end dates, which are the row's or else the defaults.
func (r *rowReader) joinerDates(e employment) (dates request.Dates, endHasPassed bool) {
	start := cmp.Or(e.start.day, r.options.Start)
	end := cmp.Or(e.end.day, r.options.End)

	asWritten := request.Dates{Start: start, End: end}
	if e.end.ok && end != "" && end < r.today {
		r.addProblem(request.InputEnd, "This day has passed, so the person has left. Delete the row, or change the date.")
		return asWritten, true
	}
	if !e.start.ok || !e.end.ok {
		return asWritten, false
	}
	if start != "" && start < r.today {
		start = ""
		// In a list of all staff, nearly every start date has.
		if r.table.purpose == forJoiners {
			r.addNote("The start date has passed, so the account is created on approval, in {rows}.")
		}
	}
	return r.validateDates(start, end), false
}

// validateDates checks the days as the form would, and adds the problems. Either day may be empty.
func (r *rowReader) validateDates(start, end string) request.Dates {
	if start == "" && end == "" {
		return request.Dates{}
	}
	dates, problems := request.NewDates(start, end, r.options.Now.Location(), r.options.Now)
	for _, problem := range problems {
		// The form has a date picker, where a file has a cell.
		r.addProblem(problem.Input, strings.Replace(problem.Text, "Choose", "Write", 1))
	}
	return dates
}
