package roster

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/registrar/registrar/internal/request"
)

// monthNames has the twelve months, separated by commas. Each is given in English, German, French,
// Spanish and Russian, without accents.
//
//nolint:misspell // not English
const monthNames = "january januar janvier enero января,february februar fevrier febrero февраля,march marz mars marzo марта," +
	"april avril abril апреля,may mai mayo мая,june juni juin junio июня,july juli juillet julio июля,august aout agosto августа," +
	"september septembre septiembre сентября,october oktober octobre octubre октября,november novembre noviembre ноября,december dezember decembre diciembre декабря"

// monthNamed returns the number of the month whose name starts with word. It returns 0 if the word
// has fewer than three letters, or fits no month or several.
func monthNamed(word string) int {
	if utf8.RuneCountInString(word) < 3 {
		return 0
	}
	month := 0
	for i, names := range strings.Split(monthNames, ",") {
		if !strings.Contains(" "+names, " "+word) {
			continue
		}
		if month != 0 {
			return 0
		}
		month = i + 1
	}
	return month
}

// yearRange says which century a year of two digits is in.
type yearRange int

const (
	// birthYears are 1932 to 1999. Two digits up to 31 could as well be the day, and are not read.
	birthYears yearRange = iota
	// workYears are 1970 to 2069, for start and end dates.
	workYears
)

// fullYear adds the century to a year of two digits. It returns "" if the year is out of range.
func (years yearRange) fullYear(digits string) string {
	switch {
	case len(digits) != 2:
		return digits
	case years == birthYears && digits <= "31":
		return ""
	case years == workYears && digits < "70":
		return "20" + digits
	}
	return "19" + digits
}

// DateOrder says whether a date such as 03/04/1990 has the day or the month first.
type DateOrder string

const (
	// noOrder is for a date that shows neither, such as 1990-04-23, 23 April 1990 or 04/04/1990.
	noOrder    DateOrder = ""
	dayFirst   DateOrder = "dmy"
	monthFirst DateOrder = "mdy"
)

// ParseDateOrder reads an order as someone may type it, such as dmy, day-first or MM/DD/YYYY. Empty text is no order.
func ParseDateOrder(text string) (DateOrder, error) {
	switch word := squash(text); {
	case text == "":
		return noOrder, nil
	case inList(word, "dmy dm day dayfirst daymonth daymonthyear ddmm ddmmyy ddmmyyyy"):
		return dayFirst, nil
	case inList(word, "mdy md month monthfirst monthday monthdayyear mmdd mmddyy mmddyyyy"):
		return monthFirst, nil
	}
	return noOrder, fmt.Errorf("%s is not an order. Write dmy for day first, or mdy for month first", quote(text))
}

// dateReading is one day that a text can mean, and the order in which the text must be read to mean it.
type dateReading struct {
	day   time.Time
	order DateOrder
}

// parseDate returns the days that text can mean: none if it is not a date, and two, with the day-first
// one first, if it is ambiguous. noDate is set if the text is a way of saying that there is no date,
// such as "Never", 0000-00-00 or 9999-12-31.
func parseDate(text string, years yearRange) (readings []dateReading, noDate bool) {
	const longestDate = 60
	if len(text) > longestDate {
		return nil, false
	}
	if !startsWithDigit(text) && inList(squash(text), "never nodate permanent indefinite openended ongoing unlimited unbefristet") {
		return nil, true
	}
	parts, ok := splitDate(text)
	if !ok {
		return nil, false
	}
	// The zeros may be in a time of day, which is not among the parts.
	onlyZeros := parts.namedMonth == 0 && isZero(strings.Join(parts.numbers, "")) && strings.Contains(text, "0")
	if onlyZeros || parts.isExcelZero() {
		return nil, true
	}
	readings = parts.readings(years)
	noDate = slices.ContainsFunc(readings, func(r dateReading) bool { return standsForNever(r.day) })
	return readings, noDate
}

// dateParts is a written date without its punctuation and its time of day.
type dateParts struct {
	numbers []string
	// namedMonth is 0 unless the month is written as a word.
	namedMonth int
}

var timeOfDay = regexp.MustCompile(`(^|[t ]+)[0-9]{1,2}:[0-9]{2}.*$`)

// splitDate fails if text has a word that does not belong in a date.
func splitDate(text string) (parts dateParts, ok bool) {
	const ordinalLetters = "stndrhe" // as in 1st, 2nd, 3rd, 4th and 1er
	text = request.Fold(text)
	if strings.Contains(text, ":") {
		text = timeOfDay.ReplaceAllString(text, "")
	}
	for _, word := range strings.FieldsFunc(text, separatesDateParts) {
		if digits := strings.TrimRight(word, ordinalLetters); allDigits(digits) {
			parts.numbers = append(parts.numbers, digits)
			continue
		}
		if month := monthNamed(word); month != 0 && parts.namedMonth == 0 {
			parts.namedMonth = month
			continue
		}
		isWeekday := strings.HasSuffix(word, "day")
		if !isWeekday && !inList(word, "of de г") {
			return dateParts{}, false
		}
	}
	return parts, true
}

// separatesDateParts counts Chinese and Korean characters as punctuation, as in 1990年4月23日.
func separatesDateParts(r rune) bool {
	return !isLetterOrDigit(r) || (r > unicode.MaxLatin1 && unicode.In(r, unicode.Han, unicode.Hangul))
}

// readings tries each usual order of the parts, and returns those that give a real day.
func (p dateParts) readings(years yearRange) []dateReading {
	// try returns one reading, or none.
	try := func(year, month, day string, order DateOrder) []dateReading {
		parsed, isReal := dayOf(years.fullYear(year), month, day)
		if !isReal {
			return nil
		}
		return []dateReading{{parsed, order}}
	}
	n := p.numbers

	if p.namedMonth != 0 {
		if len(n) != 2 {
			return nil
		}
		month := strconv.Itoa(p.namedMonth)
		if yearLast := try(n[1], month, n[0], noOrder); yearLast != nil {
			return yearLast
		}
		return try(n[0], month, n[1], noOrder)
	}

	switch {
	case len(n) == 1 && len(n[0]) == 8 && inList(n[0][:2], "19 20 99"): // 19900423
		return try(n[0][:4], n[0][4:6], n[0][6:], noOrder)
	case len(n) != 3:
		return nil
	case len(n[0]) == 4: // 1990/4/23
		return try(n[0], n[1], n[2], noOrder)
	}
	both := append(try(n[2], n[1], n[0], dayFirst), try(n[2], n[0], n[1], monthFirst)...)
	if len(both) == 2 && both[0].day.Equal(both[1].day) {
		return []dateReading{{both[0].day, noOrder}}
	}
	return both
}

// dayOf returns the day that three runs of digits name, if the calendar has it.
func dayOf(year, month, day string) (_ time.Time, isReal bool) {
	if len(year) != 4 || len(month) > 2 || len(day) > 2 {
		return time.Time{}, false
	}
	y, _ := strconv.Atoi(year)
	m, _ := strconv.Atoi(month)
	d, _ := strconv.Atoi(day)
	date := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	return date, int(date.Month()) == m && date.Day() == d
}

// isExcelZero recognises how Excel shows 0 in a cell that is formatted as a date: 1/0/1900 or 0-Jan-00.
func (p dateParts) isExcelZero() bool {
	if slices.Contains(p.numbers, "1900") && slices.ContainsFunc(p.numbers, isZero) {
		return true
	}
	return p.namedMonth == 1 && len(p.numbers) == 2 && isZero(p.numbers[0]+p.numbers[1])
}

func isZero(digits string) bool { return strings.Trim(digits, "0") == "" }

// standsForNever recognises the first and last days of programs' calendars, such as 1753-01-01 and
// 9999-12-31, which exports write in place of an empty date. Any other far-off day is more likely a
// typing mistake, and is left for validation to report.
func standsForNever(day time.Time) bool {
	startsYear := day.YearDay() == 1
	endsYear := day.Month() == time.December && day.Day() >= 30
	farOff := day.Year() <= 1900 || day.Year() >= 2099
	return farOff && (startsYear || endsYear)
}
