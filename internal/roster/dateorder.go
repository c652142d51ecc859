package roster

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// orderEvidence is what a file shows of the order in its dates, which decides how 03/04/1990 is read.
// Each field names a place that shows that order, such as "D3", or is empty.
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

// isMixed reports whether both orders were seen.
func (e *orderEvidence) isMixed() bool { return e.dayFirstAt != "" && e.monthFirstAt != "" }

// order returns the one order that was seen, and where. It is noOrder if neither was, or both.
func (e *orderEvidence) order() (order DateOrder, place string) {
	switch {
	case e.isMixed():
		return noOrder, ""
	case e.dayFirstAt != "":
		return dayFirst, e.dayFirstAt
	case e.monthFirstAt != "":
		return monthFirst, e.monthFirstAt
	}
	return noOrder, ""
}

// fileOrders is the evidence of each column of dates, by its index, and of them all together.
type fileOrders struct {
	byColumn  map[int]orderEvidence
	wholeFile orderEvidence
}

// findDateOrders goes through the columns of start dates, end dates and dates of birth.
func (t *table) findDateOrders(fields []request.Field) fileOrders {
	columns := slices.Concat(t.chosen[request.InputStart], t.chosen[inputRehire], t.chosen[request.InputEnd])
	for _, field := range fields {
		if field.Type == request.FieldBirthdate {
			columns = append(columns, t.chosen[field.Name]...)
		}
	}
	orders := fileOrders{byColumn: map[int]orderEvidence{}}
	for _, col := range columns {
		evidence := findDateOrder(t.rows, col)
		orders.byColumn[col.index] = evidence
		orders.wholeFile.add(dayFirst, evidence.dayFirstAt)
		orders.wholeFile.add(monthFirst, evidence.monthFirstAt)
	}
	return orders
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

// words returns "day first" or "month first".
func (o DateOrder) words() string {
	if o == monthFirst {
		return "month first"
	}
	return "day first"
}

// orderOf decides the order of an ambiguous date in a column, and says on what grounds.
func (r *rowReader) orderOf(col column, text string) (order DateOrder, grounds string) {
	orders := r.table.dateOrders()
	own := orders.byColumn[col.index]
	shown, place := own.order()
	chosen := r.options.DateOrder
	switch {
	case shown != noOrder && chosen != noOrder && shown != chosen:
		return noOrder, ""
	case shown != noOrder:
		return shown, "as in " + place
	case chosen != noOrder:
		return chosen, "as you chose"
	case own.isMixed():
		return noOrder, ""
	case hasDots(text):
		return dayFirst, "as is usual with dots"
	}
	if shown, place := orders.wholeFile.order(); shown != noOrder {
		return shown, "as in " + place
	}
	r.usedRememberedOrder = r.rememberedOrder != noOrder
	return r.rememberedOrder, "as you chose before"
}

// readAmbiguousDate is readDate for text that can mean two days.
func (r *rowReader) readAmbiguousDate(col column, text string, ifDayFirst, ifMonthFirst time.Time, years yearRange) (day string, ok bool) {
	dayFirstDate := ifDayFirst.Format(time.DateOnly)
	monthFirstDate := ifMonthFirst.Format(time.DateOnly)
	if order, grounds := r.orderOf(col, text); order != noOrder {
		r.addNote("Dates were read with the " + order.words() + ", " + grounds + ", in {rows}.")
		if order == monthFirst {
			return monthFirstDate, true
		}
		return dayFirstDate, true
	}
	// If a start or end date has passed either way, it does not matter which day it was.
	later := max(dayFirstDate, monthFirstDate)
	if years == workYears && later < r.today {
		return later, true
	}
	r.noteAmbiguousDate(col, text, years)
	r.addFirstProblemAt(col, fmt.Sprintf("%s could be %s or %s. Write %s or %s.",
		text, ifDayFirst.Format("2 January"), ifMonthFirst.Format("2 January"), dayFirstDate, monthFirstDate))
	return text, false
}

// ambiguousDates are the first dates in one column that could not be read for want of an order.
type ambiguousDates struct {
	column column
	values []string
}

// noteAmbiguousDate keeps a date for the question about the order, if an answer would settle it.
func (r *rowReader) noteAmbiguousDate(col column, text string, years yearRange) {
	own := r.table.dateOrders().byColumn[col.index]
	if r.options.DateOrder != noOrder || own.isMixed() || slices.Contains(r.badInputs, col.input) {
		return
	}
	found := &r.ambiguousDays
	if years == birthYears {
		found = &r.ambiguousBirthdays
	}
	if len(found.values) == 0 {
		found.column = col
	}
	if found.column.index == col.index && len(found.values) < 3 && !slices.Contains(found.values, text) {
		found.values = append(found.values, text)
	}
}

// question asks for the order of the dates. It returns nil if there are none.
func (a ambiguousDates) question() *Question {
	if len(a.values) == 0 {
		return nil
	}
	readings, _ := parseDate(a.values[0], workYears)
	var answers []Answer
	for _, reading := range readings {
		label := "Day first: "
		if reading.order == monthFirst {
			label = "Month first: "
		}
		answers = append(answers, Answer{Label: label + reading.day.Format("2 January"), DateOrder: reading.order})
	}
	text := fmt.Sprintf("%s holds dates such as %s. Does the day or the month come first in %s?", a.column.title(), quoteSamples(a.values), a.values[0])
	return new(a.column.question(text, answers...))
}
