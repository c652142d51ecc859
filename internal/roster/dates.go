package roster

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// orderEvidence is what a file shows of the order in its dates, which decides how 03/04/1990 is read.
// Each field names a place that shows that order, such as "D3", or is empty. The order is known only
// if exactly one is set.
type orderEvidence struct{ dayFirstAt, monthFirstAt string }

// add records a place that shows an order, unless an earlier place has shown the same.
func (e *orderEvidence) add(order DateOrder, place string) {
	switch order {
	case dayFirst:
		e.dayFirstAt = cmp.Or(e.dayFirstAt, place)
	case monthFirst:
		e.monthFirstAt = cmp.Or(e.monthFirstAt, place)
	}
}

// dateColumns returns the columns of start dates, end dates and dates of birth.
func dateColumns(columns columnsByInput, fields []request.Field) []column {
	dates := slices.Concat(columns[request.InputStart], columns[inputRehire], columns[request.InputEnd])
	for _, field := range fields {
		if field.Type == request.FieldBirthdate {
			dates = append(dates, columns[field.Name]...)
		}
	}
	return dates
}

// findDateOrders returns the evidence for each column of dates, by its index. A column that has none
// of its own gets that of all the others.
func findDateOrders(rows []sheet.Row, columns []column) map[int]orderEvidence {
	byColumn := map[int]orderEvidence{}
	var wholeFile orderEvidence
	for _, col := range columns {
		evidence := findDateOrder(rows, col)
		byColumn[col.index] = evidence
		wholeFile.add(dayFirst, evidence.dayFirstAt)
		wholeFile.add(monthFirst, evidence.monthFirstAt)
	}
	for index, evidence := range byColumn {
		if evidence == (orderEvidence{}) {
			byColumn[index] = wholeFile
		}
	}
	return byColumn
}

// These match a format in a header, such as dd/mm/yyyy, the German TT.MM.JJJJ or the French jj/mm/aaaa.
var (
	dayFirstFormat   = regexp.MustCompile(`(?i)\b(dd|tt|jj)[./-]mm[./-][yja]`)
	monthFirstFormat = regexp.MustCompile(`(?i)\bmm[./-]dd[./-]y`)
)

// findDateOrder looks in one column for a format in the header, and for dates that can be read in
// only one way, such as 23/04/1990.
func findDateOrder(rows []sheet.Row, col column) orderEvidence {
	var evidence orderEvidence
	header := "the header of column " + col.letter()
	if dayFirstFormat.MatchString(col.header) {
		evidence.add(dayFirst, header)
	} else if monthFirstFormat.MatchString(col.header) {
		evidence.add(monthFirst, header)
	}
	for i := range rows {
		row := &rows[i]
		readings, noDate := parseDate(plainText(row.At(col.index).Text), workYears)
		if len(readings) == 1 && !noDate {
			cell := sheet.Position{Row: row.Number, Col: col.index}
			evidence.add(readings[0].order, cell.String())
		}
	}
	return evidence
}

// today is in the form yyyy-mm-dd, like every day in this file, so days can be compared as strings.
func (r *rowReader) today() string { return r.options.Now.Format(time.DateOnly) }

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

// readAmbiguousDate is readDate for text that can mean two days.
func (r *rowReader) readAmbiguousDate(col column, text string, ifDayFirst, ifMonthFirst time.Time, years yearRange) (day string, ok bool) {
	dayFirstDate := ifDayFirst.Format(time.DateOnly)
	monthFirstDate := ifMonthFirst.Format(time.DateOnly)
	evidence := r.dateOrders[col.index]
	if evidence.dayFirstAt != "" && evidence.monthFirstAt == "" {
		r.addNote("Dates were read with the day first, as in " + evidence.dayFirstAt + ", in {rows}.")
		return dayFirstDate, true
	}
	if evidence.monthFirstAt != "" && evidence.dayFirstAt == "" {
		r.addNote("Dates were read with the month first, as in " + evidence.monthFirstAt + ", in {rows}.")
		return monthFirstDate, true
	}
	// If a start or end date has passed either way, it does not matter which day it was.
	later := max(dayFirstDate, monthFirstDate)
	if years == workYears && later < r.today() {
		return later, true
	}
	r.addFirstProblemAt(col, fmt.Sprintf("%s could be %s or %s. Write %s or %s.",
		text, ifDayFirst.Format("2 January"), ifMonthFirst.Format("2 January"), dayFirstDate, monthFirstDate))
	return text, false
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
		case max(day, next) >= r.today():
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
	if e.end.ok && end != "" && end < r.today() {
		r.addProblem(request.InputEnd, "This day has passed, so the person has left. Delete the row, or change the date.")
		return asWritten, true
	}
	if !e.start.ok || !e.end.ok {
		return asWritten, false
	}
	if start != "" && start < r.today() {
		start = ""
		r.addNote("The start date has passed, so the account is created on approval, in {rows}.")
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
