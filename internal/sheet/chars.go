package sheet

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// between reports whether low <= value <= high.
func between[T cmp.Ordered](value, low, high T) bool { return value >= low && value <= high }

func isASCIILetter(r rune) bool { return between(r, 'a', 'z') || between(r, 'A', 'Z') }

// allASCII reports whether text has no character of more than one byte.
func allASCII(text string) bool { return utf8.RuneCountInString(text) == len(text) }

// isBlank reports whether text shows nothing.
func isBlank(text string) bool { return !strings.ContainsFunc(text, isVisible) }

func isVisible(r rune) bool {
	if between(r, '!', '~') {
		return true // the usual case, which needs no table
	}
	return !unicode.IsSpace(r) && !unicode.In(r, unicode.Cc, unicode.Cf, unicode.Other_Default_Ignorable_Code_Point, unicode.Noncharacter_Code_Point)
}
