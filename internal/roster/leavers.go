package roster

import (
	"cmp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// leaverReader reads the rows of a file of leavers. Such a file may be a list of leavers, in which a row
// with no last day leaves now. Or it may be a list of all staff, in which such a row stays.
type leaverReader struct {
	// bareList is set if the file has no header.
	bareList bool
	// someHaveLeft is set if a status says so of some row, and someHaveLastDay if some row has one.
	someHaveLeft, someHaveLastDay bool
	// holdsEmployed is set if a row that is active and has no last day is held back.
	holdsEmployed bool
	// holdsUndated is set if any row with no last day is, unless its status says that it has left.
	holdsUndated bool
	// names has the name that the file gives for each row, by the row's number.
	names map[int]string
}

func newLeaverReader(t *table, today string, bareList bool) *leaverReader {
	l := &leaverReader{bareList: bareList, names: map[int]string{}}
	someDayHasPassed, someStatusIsUnknown := false, false
	someAreTicked, someHaveNoStatus := false, false
	undated := 0
	for _, e := range t.employments() {
		l.someHaveLeft = l.someHaveLeft || e.status == Left
		l.someHaveLastDay = l.someHaveLastDay || e.end.day != ""
		someDayHasPassed = someDayHasPassed || e.end.isBefore(today)
		// A status that is not understood may well be another language's word for having left.
		someStatusIsUnknown = someStatusIsUnknown || (e.status == NoStatus && e.statusText != "")
		someAreTicked = someAreTicked || (e.status == Employed && !e.statusColumn.inverted && isYesOrNo(e.statusText))
		someHaveNoStatus = someHaveNoStatus || e.statusText == ""
		if e.isSilentOnLeaving() {
			undated++
		}
	}
	const manyRows = 10
	mostAreUndated := undated >= manyRows && 2*undated > len(t.rows)
	isListOfStaff := l.someHaveLastDay && (t.hasValuesFor(request.InputStart) || (someDayHasPassed && mostAreUndated))
	undatedStay := slices.ContainsFunc(t.chosen[request.InputEnd], func(col column) bool { return col.whenEmpty == Employed })
	l.holdsUndated = l.someHaveLeft || isListOfStaff || undatedStay
	// Workday writes Yes for those who are active, and nothing for those who have left.
	emptyMayMeanLeft := someAreTicked && someHaveNoStatus
	l.holdsEmployed = l.holdsUndated || someDayHasPassed || someStatusIsUnknown || emptyMayMeanLeft
	return l
}

// readRow reads the current row as an account to look for.
func (l *leaverReader) readRow(r *rowReader) request.Item {
	item := request.Item{Row: r.row.Number}
	item.Login = request.CleanLogin(r.readField(request.Field{Name: request.FieldLogin}))
	item.Email = request.CleanEmail(r.readField(request.Field{Name: request.FieldEmail}))
	if isAddress(item.Login) && item.Email == "" {
		item.Login = request.CleanEmail(item.Login)
		item.Email = item.Login
	}
	if len(r.problems) == 0 {
		r.checkIdentifier(&item, l.bareList)
	}
	if name := r.nameAsWritten(); name != "" {
		l.names[item.Row] = name
	}

	// These only help to tell who stays, so a bad one is no problem.
	r.badInputs = append(r.badInputs, request.InputStart, inputRehire)
	e := r.readEmployment()
	if len(r.problems) == 0 {
		l.checkIsLeaving(r, e)
	}
	leavesNow := e.isSilentOnLeaving() && r.options.End == ""
	if len(r.problems) == 0 && leavesNow && l.someHaveLastDay {
		r.addNote("There is no last day, so the account is deactivated on approval, in {rows}. Delete anyone who is staying.")
	}
	item.Dates = r.lastDay(e.end)
	if len(r.problems) > 0 {
		r.markSkipped(&item, request.BadValues)
	}
	return item
}

// checkIsLeaving adds a problem for a row whose person seems to be staying.
func (l *leaverReader) checkIsLeaving(r *rowReader, e employment) {
	const cure = " so the row is held back. If this person is leaving, give the row a last day."
	startsAgain := e.start.ok && e.end.isBefore(e.start.day) && e.end.isBefore(r.today)
	switch {
	case e.status == Left:
		r.checkHasLeftAlready(e)
	case startsAgain:
		r.addProblem(request.InputEnd, "This person started again on "+e.start.day+", after this last day. Delete the row, or change the date.")
	case e.end.day != "":
	case e.status == Employed && l.holdsEmployed:
		r.addProblemAt(e.statusColumn, "This says "+quote(e.statusText)+" and there is no last day, while others in the file are leaving,"+cure)
	case l.holdsUndated && l.someHaveLeft:
		r.addProblem(inputStatus, "Others in the file have left, but this row does not say so and has no last day,"+cure)
	case l.holdsUndated:
		r.addProblem(request.InputEnd, "The file seems to list all staff, and this row has no last day,"+cure)
	}
}

// lastDay returns the day after which the account is to be deactivated. No date means on approval.
func (r *rowReader) lastDay(end writtenDay) request.Dates {
	if !end.ok {
		return request.Dates{End: end.day}
	}
	day := cmp.Or(end.day, r.options.End)
	switch {
	case day == "":
		return request.Dates{}
	case request.IsOverEverywhere(day, r.options.Now):
		r.addNote("The last day has passed, so the account is deactivated on approval, in {rows}.")
		return request.Dates{}
	case day < r.today:
		return request.Dates{End: day} // The leaver may be further west, which the workflow finds out.
	}
	return r.validateDates("", day)
}

// nameAsWritten returns the row's name, to compare with an account's. It is "" if the row has none, or
// only one that a spreadsheet or an encoding has damaged.
func (r *rowReader) nameAsWritten() string {
	text := func(input string) string {
		for _, col := range r.columns[input] {
			if name := shorten(plainText(r.cell(col).Text)); isSoundName(name) {
				return name
			}
		}
		return ""
	}
	first, last := text(request.FieldFirstName), text(request.FieldLastName)
	if whole := text(inputFullName); whole != "" && (first == "" || last == "") {
		return whole
	}
	return joinWords(first, text(inputSecondFirstName), text(inputLastNamePrefix), last, text(inputSecondLastName))
}

func isSoundName(name string) bool {
	_, garbled := sheet.Garbled(name)
	return isRealName(name) && !garbled && !strings.ContainsAny(name, "@?\ufffd")
}
