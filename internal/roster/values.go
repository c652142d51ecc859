package roster

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// plainText cleans a cell's text. It also undoes the two ways in which a CSV file keeps a spreadsheet
// from changing a value: the formula ="007", and the apostrophe that sheet.Writer adds.
func plainText(text string) string {
	text = strings.TrimSpace(text)
	if formula, ok := strings.CutPrefix(text, `="`); ok {
		value, rest, closed := strings.Cut(formula, `"`)
		if closed && rest == "" {
			return request.Clean(value)
		}
	}
	return request.Clean(sheet.Unguard(text))
}

// describeDamage says why a cell does not hold what its author meant. It returns "" for a sound cell.
func describeDamage(text string, origin sheet.Origin) string {
	switch {
	case text == sheet.Uncalculated:
		return "This formula was saved without its value. Open the workbook in Excel and save it again, or type the value."
	case isErrorValue(text):
		return "The cell shows the error " + shorten(text) + " in place of a value. Mend its formula, or type the value."
	case origin == sheet.RoundedNumber || hasExponent(text):
		return "The spreadsheet turned this into " + shorten(text) + ", so some of its digits may be lost. Format the column as Text, and type it again."
	case origin == sheet.OpenQuote:
		return "A quotation mark opens here and is not closed. Remove it, or add the closing one."
	case strings.ContainsRune(text, utf8.RuneError):
		return "Some characters in " + quote(text) + " cannot be read. Choose another encoding, or type them again and save the file as CSV UTF-8."
	}
	return ""
}

var exponentPattern = regexp.MustCompile(`^[0-9]([.,][0-9]+[eE]\+?|[eE]\+)[0-9]{1,3}$`)

// hasExponent recognises a number like 4.477E+11. It runs for every cell, so it looks for the
// letter before it runs the pattern.
func hasExponent(text string) bool {
	return startsWithDigit(text) && strings.ContainsAny(text, "eE") && exponentPattern.MatchString(text)
}

// errorValues are what spreadsheets, in several languages, show for a formula that failed.
const errorValues = "#N/A #REF! #VALUE! #NAME? #DIV/0! #NUM! #NULL! #SPILL! #CALC! #ERROR! #FIELD! #NV #BEZUG! #WERT! #VALEUR! #NOM? #N/D #¡REF! #¡VALOR! #Н/Д #ЗНАЧ! #ССЫЛКА!"

// isErrorValue recognises errorValues, and the #### that is shown in a column that is too narrow.
func isErrorValue(text string) bool {
	if !strings.HasPrefix(text, "#") {
		return false
	}
	onlyHashes := len(text) > 3 && strings.Trim(text, "#") == ""
	return onlyHashes || inList(text, errorValues)
}

// isNullMarker recognises what programs write for no value. Case matters, since Null and Nan are names.
func isNullMarker(text string) bool {
	switch text {
	case "NULL", "null", "NaN", "NaT", `\N`, "<null>", "(null)", "(blank)", "undefined":
		return true
	}
	return false
}

// isTypedPlaceholder recognises what people type for no value.
func isTypedPlaceholder(text string) bool {
	for _, placeholder := range [...]string{"n/a", "n.a.", "none", "(none)", "-", "--", "---", "–", "—", "k.a."} {
		if len(text) == len(placeholder) && strings.EqualFold(text, placeholder) {
			return true
		}
	}
	return false
}

// isAddress reports whether text is an email address, once it is cleaned.
func isAddress(text string) bool {
	return strings.Contains(text, "@") && request.ValidEmail(request.CleanEmail(trimSeparators(text)))
}

// trimSeparators removes what is left around an address that was copied from a list.
func trimSeparators(text string) string { return strings.Trim(text, sheet.Separators+" ") }
