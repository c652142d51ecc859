package roster

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/request"
)

// dateAge places a date relative to today, as far as that says whether it could be a last day.
type dateAge int

const (
	notADate dateAge = iota
	// farOff is too long ago or too far ahead for a last day. Birthdays are, even with years of two digits.
	farOff
	past
	coming
)

// surveyedDate is one value of an unread column, read as a date.
type surveyedDate struct {
	age dateAge
	// day is yyyy-mm-dd. If the value can mean two days, it is the later.
	day string
}

// askAboutDates returns a question if an unread column holds dates that could be last days, and reading
// them so would change what happens to someone.
func (e *examiner) askAboutDates(col column, values *survey) (Question, bool) {
	isAboutLeaving := hintLeaving.isIn(col.header)
	mayHoldDates := hintEnding.isIn(col.header) || values.mostly(mayBeLastDay) || values.some(isPlainlyADay)
	if !isAboutLeaving && (!mayHoldDates || isOtherKindOfDate(col)) {
		return Question{}, false
	}
	dates := surveyDates(col, values, e.now)
	isFarOff := func(value string) bool { return dates[value].age == farOff }
	if values.mostly(isFarOff) && !isAboutLeaving {
		return Question{}, false
	}
	example := e.findComingLastDay(col, values, dates)
	if example == "" {
		example = e.findPastLastDay(col, values, dates)
	}
	if example == "" {
		return Question{}, false
	}

	text := fmt.Sprintf("%s holds dates such as %s. Are they these people's last days?", col.title(), values.samples(example))
	answers := []Answer{col.answer("Yes, last days", request.InputEnd, headerEnd)}
	if e.table.purpose != forLeavers && !e.table.hasValuesFor(request.InputStart) {
		answers = append(answers, col.answer("No, start dates", request.InputStart, headerStart))
	}
	return col.question(text, append(answers, col.ignoreAnswer())...), true
}

// findDatedStatuses returns a correction for each status column, such as Deactivated, that holds days of
// which some are still to come. Those people have not left yet, so the column gives their last days.
func (e *examiner) findDatedStatuses() []correction {
	var corrections []correction
	for _, col := range e.table.chosen[inputStatus] {
		if !col.inverted || col.isCorrected() {
			continue
		}
		values := e.table.surveyRows(col, len(e.table.rows))
		dates := surveyDates(col, values, e.now)
		isComing := func(value string) bool { return dates[value].age == coming }
		if values.mostly(mayBeLastDay) && slices.ContainsFunc(values.distinct(), isComing) {
			lastDays := meaning{input: request.InputEnd, whenEmpty: Employed, note: "It holds days that are still to come."}
			corrections = append(corrections, correction{col.letter(), lastDays})
		}
	}
	return corrections
}

// isOtherKindOfDate reports whether a header shows that its dates are not last days, or only look like dates.
func isOtherKindOfDate(col column) bool {
	const numbering hint = "id. number no. nr. code"
	if hintOtherSubject.isIn(col.header) || hintAnswerTime.isIn(col.header) {
		return true
	}
	return (hintOtherEvent.isIn(col.header) || numbering.isIn(col.header)) && !hintEnding.isIn(col.header)
}

// mayBeLastDay reports whether a value is a date, or a remark that gives a last day.
func mayBeLastDay(text string) bool {
	readings, _ := parseDate(text, workYears)
	return len(readings) > 0 || lastDayInRemark(text) != ""
}

// isPlainlyADay is mayBeLastDay without the bare numbers, among which a staff number may look like a date by chance.
func isPlainlyADay(text string) bool { return !allDigits(text) && mayBeLastDay(text) }

var dateInText = regexp.MustCompile(`[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}`)

// lastDayInRemark returns the date in a remark like "last day 2031-01-29", or "".
func lastDayInRemark(text string) string {
	const aboutLastDay hint = "lastday lastwork leaves"
	date := dateInText.FindString(text)
	if date == "" || (!aboutLastDay.isIn(text) && !hintLeaving.isIn(text)) {
		return ""
	}
	return date
}

var clockTime = regexp.MustCompile(`[0-9]{1,2}:[0-9]{2}`)

// isMoment reports whether a date has a time of day other than the day's start or end.
func isMoment(text string) bool {
	clock := clockTime.FindString(text)
	return clock != "" && !inList(clock, "0:00 00:00 12:00 23:59 11:59")
}

// surveyDates reads each value of a column as a date. It leaves out those that are none, and the past
// moments at which a program recorded something.
func surveyDates(col column, values *survey, now time.Time) map[string]surveyedDate {
	isAboutLeaving := hintLeaving.isIn(col.header)
	isAboutEnd := isAboutLeaving || hintEnding.isIn(col.header)
	isRecord := hintRecorded.isIn(col.header) && !isAboutEnd
	mayHaveHappened := func(r dateReading) bool { return r.day.Before(now.AddDate(0, 0, 1)) }
	var evidence orderEvidence
	readingsOf := map[string][]dateReading{}
	for _, value := range values.distinct() {
		readings, noDate := parseDate(value, workYears)
		if len(readings) == 0 {
			readings, _ = parseDate(lastDayInRemark(value), workYears)
		}
		if len(readings) == 0 && isAboutEnd {
			readings = roughReading(value)
		}
		if noDate || len(readings) == 0 || readings[0].day.Unix() == 0 {
			continue
		}
		if !isRecord || !slices.ContainsFunc(readings, mayHaveHappened) {
			readingsOf[value] = readings
		}
		if len(readings) == 1 {
			evidence.add(readings[0].order, value)
		}
	}

	today := now.Format(time.DateOnly)
	dates := map[string]surveyedDate{}
	for value, readings := range readingsOf {
		day := latestReading(value, readings, evidence)
		date := surveyedDate{age: past, day: day.Format(time.DateOnly)}
		switch {
		case day.Year() < now.Year()-15 || day.Year() > now.Year()+10:
			date.age = farOff
		case isMoment(value) && !isAboutLeaving && !day.After(now.AddDate(0, 0, 1)):
			continue
		case date.day >= today:
			date.age = coming
		}
		dates[value] = date
	}
	return dates
}

var dayAndYear = regexp.MustCompile(`^[0-9]{1,2}\b.*\b(20[0-9]{2})$`)

// roughReading places a date that cannot be read: one whose month is named in an unknown language, or
// a spreadsheet's count of days. That is enough to ask, after which each such cell is a problem.
func roughReading(text string) []dateReading {
	if match := dayAndYear.FindStringSubmatch(text); match != nil {
		day, _ := dayOf(match[1], "12", "29")
		return []dateReading{{day: day}}
	}
	if days, err := strconv.Atoi(text); err == nil && len(text) == 5 {
		return []dateReading{{day: time.Date(1899, time.December, 30+days, 0, 0, 0, 0, time.UTC)}}
	}
	return nil
}

// latestReading returns the day that a value means, or the later of two if its column does not show which.
func latestReading(value string, readings []dateReading, evidence orderEvidence) time.Time {
	first, last := readings[0].day, readings[len(readings)-1].day
	order, _ := evidence.order()
	switch {
	case order == monthFirst:
		return last
	case order == dayFirst || hasDots(value) || first.After(last):
		return first
	}
	return last
}

// hasDots recognises a date like 01.03.2028, which has the day first wherever it is written so.
func hasDots(text string) bool {
	return strings.HasPrefix(strings.TrimLeft(text, "0123456789"), ".")
}

// findComingLastDay returns a date still to come that would be its row's last day, or "".
func (e *examiner) findComingLastDay(col column, values *survey, dates map[string]surveyedDate) string {
	// A list of staff has many dates. Once its last days are known, only a header can cast doubt on the others.
	isAboutEnd := hintLeaving.isIn(col.header) || hintEnding.isIn(col.header)
	if e.table.purpose != forLeavers && e.table.hasValuesFor(request.InputEnd) && !isAboutEnd {
		return ""
	}
	for row := range values.byRow {
		value, _ := values.at(row)
		date := dates[value]
		if date.age != coming {
			continue
		}
		known := e.employments()[row]
		getsNoAccount := e.table.purpose == forJoiners && known.status == Left
		// Of several last days, the earliest counts.
		isEarliest := known.end.day == "" || date.day < known.end.day
		if isEarliest && !getsNoAccount {
			return value
		}
	}
	return ""
}

// findPastLastDay returns a past date that would tell those who have left from those who have not, or "".
func (e *examiner) findPastLastDay(col column, values *survey, dates map[string]surveyedDate) string {
	example := ""
	undated, undatedAndUnsettled := 0, 0
	someHaveLeft, allEmployed, allAfterStart := false, true, true
	for row, known := range e.employments() {
		value, kept := values.at(row)
		date := dates[value]
		someHaveLeft = someHaveLeft || known.status == Left
		if kept && date.age == notADate {
			undated++
			if known.isSilentOnLeaving() {
				undatedAndUnsettled++
			}
		}
		if date.age == past && !known.hasLeftBy(e.today()) {
			example = value
			allEmployed = allEmployed && known.status == Employed
			allAfterStart = allAfterStart && known.start.isBefore(date.day)
		}
	}

	// Everybody has a hire date, but only some have a last day.
	onlySomeHaveOne := 5*undated >= len(e.table.rows)
	var matters bool
	switch {
	case e.table.purpose == forLeavers:
		// A past day means now, as no day does, so it matters only to those who have none.
		matters = onlySomeHaveOne && undatedAndUnsettled > 0 && !someHaveLeft
	case hintLeaving.isIn(col.header):
		matters = true
	case someHaveLeft && allEmployed:
		// The status is kept up to date, and says that these people are still here.
	default:
		nothingElseTells := !e.table.hasValuesFor(request.InputEnd) && !e.table.hasValuesFor(inputStatus)
		matters = onlySomeHaveOne || hintEnding.isIn(col.header) || (allAfterStart && nothingElseTells)
	}
	if !matters {
		return ""
	}
	return example
}
