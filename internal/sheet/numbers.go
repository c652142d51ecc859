package sheet

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// numberFormat is the part of a cell's format that changes what its number means. A workbook stores
// 1990-04-23 as 32986, and the postcode 00123 as 123, and only the format tells. What is mere
// decoration, such as a currency or a thousands separator, is dropped.
//
// A format has one or more sections. A number is shown by the first that applies to it.
type numberFormat []formatSection

type formatSection struct {
	// appliesTo is nil for a section that takes any number.
	appliesTo         func(n float64) bool
	isDate, isPercent bool
	// mask lays out a whole number, as for 00123 or a phone number. It holds literal characters and
	// digit placeholders. It is nil for a number that is shown plainly.
	mask []rune
}

// The digit placeholders of a mask. They are negative, so that no character is taken for one.
const (
	// requiredDigit is 0 in a format's code. It shows a zero where the number has no digit.
	requiredDigit rune = -1
	// optionalDigit is # in a format's code.
	optionalDigit rune = -2
)

func isDigitPlaceholder(r rune) bool { return r == requiredDigit || r == optionalDigit }

// exactDigits is how many digits of a number Excel keeps. It turns the rest into zeros.
const exactDigits = 15

// loadFormats fills w.formats from the styles part, if the workbook has one. That part defines the
// custom formats in <numFmt>, and then lists the cell styles as <xf> within <cellXfs>.
func (w *workbook) loadFormats(part string) error {
	if !w.has(part) {
		return nil
	}
	custom := map[int]numberFormat{}
	inCellStyles := false
	return w.scan(part, func(token xmlToken) error {
		switch {
		case token.start == "cellXfs":
			inCellStyles = true
		case token.end == "cellXfs":
			inCellStyles = false
		case token.start == "numFmt":
			// One that comes after the cell styles belongs to conditional formatting.
			if len(w.formats) == 0 && len(custom) < maxListLength {
				custom[token.intAttr("numFmtId")] = parseFormat(token.attr("formatCode"))
			}
		case token.start == "xf" && inCellStyles && len(w.formats) < maxListLength:
			id := token.intAttr("numFmtId")
			format, isCustom := custom[id]
			if !isCustom {
				format = builtInFormat(id)
			}
			w.formats = append(w.formats, format)
		}
		return nil
	})
}

// builtInFormat returns one of the formats that the standard numbers, and that a workbook does not spell out.
func builtInFormat(id int) numberFormat {
	isWesternDate := between(id, 14, 17) || id == 22
	isEastAsianDate := between(id, 27, 31) || id == 36 || between(id, 50, 58)
	return numberFormat{{isDate: isWesternDate || isEastAsianDate, isPercent: id == 9 || id == 10}}
}

var (
	// sectionPattern matches up to a semicolon that is neither quoted nor escaped.
	sectionPattern = regexp.MustCompile(`(?:"[^"]*"|\\.|[^;])+`)
	// conditionPattern matches a condition like [<=9999999].
	conditionPattern = regexp.MustCompile(`\[([<>=]{1,2}) *(-?[0-9.]+)\]`)
)

// parseFormat reads a format's code. It keeps the sections that have conditions, as in Excel's own
// format for phone numbers, and the first that has none. Any after that are for negative numbers,
// zero and text.
func parseFormat(code string) numberFormat {
	var format numberFormat
	for _, sectionCode := range sectionPattern.FindAllString(code, 3) {
		section := parseSection(sectionCode)
		section.appliesTo = parseCondition(sectionCode)
		format = append(format, section)
		if section.appliesTo == nil {
			break
		}
	}
	return format
}

// parseCondition returns nil for a section that has no condition.
func parseCondition(code string) func(n float64) bool {
	match := conditionPattern.FindStringSubmatch(code)
	if match == nil {
		return nil
	}
	operator := match[1]
	bound, _ := strconv.ParseFloat(match[2], 64)
	return func(n float64) bool {
		switch cmp.Compare(n, bound) {
		case -1:
			return strings.Contains(operator, "<")
		case 1:
			return strings.Contains(operator, ">")
		}
		return strings.Contains(operator, "=")
	}
}

func parseSection(code string) formatSection {
	const longestMask = 40
	var (
		section                       formatSection
		inQuotes, inBrackets, escaped bool
		// notAMask is set by anything but digits and literals, such as a decimal point or a date's letters.
		notAMask bool
	)
	for _, r := range strings.ReplaceAll(code, "General", "#") {
		switch {
		case escaped:
			section.mask = append(section.mask, r)
			escaped = false
		case inQuotes && r != '"':
			section.mask = append(section.mask, r)
		case inBrackets || r == '[': // a colour, a locale or a condition
			inBrackets = r != ']'
		case r == '"':
			inQuotes = !inQuotes
		case r == '\\':
			escaped = true
		case r == '0':
			section.mask = append(section.mask, requiredDigit)
		case r == '#':
			section.mask = append(section.mask, optionalDigit)
		case strings.ContainsRune("+-() ", r): // literal without quotes
			section.mask = append(section.mask, r)
		case strings.ContainsRune("dDyY", r):
			section.isDate = true
			notAMask = true
		case r == '%':
			section.isPercent = true
			notAMask = true
		default:
			notAMask = true
		}
		if len(section.mask) > longestMask {
			section.mask = nil
			notAMask = true
		}
	}
	if notAMask || !slices.ContainsFunc(section.mask, isDigitPlaceholder) {
		section.mask = nil
	}
	return section
}

func (format numberFormat) sectionFor(n float64) formatSection {
	for _, section := range format {
		if section.appliesTo == nil || section.appliesTo(n) {
			return section
		}
	}
	return formatSection{}
}

// show turns a stored number into the text that the person meant. Only a number that has lost digits
// gets an exponent.
func (format numberFormat) show(stored string, datesFrom1904 bool) Cell {
	const lastDay = 2_958_465 // 9999-12-31
	n, err := strconv.ParseFloat(strings.TrimSpace(stored), 64)
	if err != nil {
		return Cell{Text: stored}
	}
	section := format.sectionFor(n)
	isWhole := n >= 0 && n == math.Trunc(n)
	switch {
	case math.Abs(n) >= math.Pow10(exactDigits):
		return Cell{Text: strconv.FormatFloat(n, 'E', -1, 64), Origin: RoundedNumber}
	case section.isDate && between(n, 1, lastDay):
		return Cell{Text: dateOf(n, datesFrom1904).Format(time.DateOnly)}
	case section.isPercent:
		return Cell{Text: plainNumber(n*100) + "%"}
	case section.mask != nil && isWhole:
		return Cell{Text: applyMask(section.mask, plainNumber(n)), Origin: Number}
	}
	return Cell{Text: plainNumber(n), Origin: Number}
}

// dateOf returns the day that a workbook stores as a number of days. The fraction is the time of day.
func dateOf(days float64, from1904 bool) time.Time {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 {
		days++ // the epoch allows for day 60, a 29 February 1900 that only Excel has
	}
	// A formula's midnight can fall just short of a whole number.
	return epoch.AddDate(0, 0, int(days+1e-6))
}

// applyMask puts digits into a mask's placeholders, from the right. The leftmost placeholder takes
// all the digits that are left.
func applyMask(mask []rune, digits string) string {
	leftmost := slices.IndexFunc(mask, isDigitPlaceholder)
	pieces := make([]string, len(mask))
	for i, r := range slices.Backward(mask) {
		switch {
		case !isDigitPlaceholder(r):
			pieces[i] = string(r)
		case digits == "":
			if r == requiredDigit {
				pieces[i] = "0"
			}
		case i == leftmost:
			pieces[i] = digits
		default:
			last := len(digits) - 1
			pieces[i] = digits[last:]
			digits = digits[:last]
		}
	}
	return strings.Join(pieces, "")
}

// plainNumber writes a number without an exponent. Like Excel, it drops the noise of binary
// fractions, so that 1.1000000000000001 is 1.1.
func plainNumber(n float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(n, 'g', exactDigits, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
