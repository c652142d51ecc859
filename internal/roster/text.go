package roster

import (
	"strings"
	"unicode"

	"github.com/registrar/registrar/internal/request"
)

// squash reduces text to its letters and digits, without case or accents: "E-Mail *" becomes "email".
func squash(text string) string {
	return strings.Map(func(r rune) rune {
		if isLetterOrDigit(r) {
			return r
		}
		return -1
	}, request.Fold(text))
}

// wordsOf returns the runs of letters and digits in text, without case or accents.
func wordsOf(text string) []string {
	return strings.FieldsFunc(request.Fold(text), func(r rune) bool { return !isLetterOrDigit(r) })
}

// inList reports whether word is one of the words of a list, which has spaces between them.
func inList(word, list string) bool {
	for listed := range strings.FieldsSeq(list) {
		if listed == word {
			return true
		}
	}
	return false
}

func isLetterOrDigit(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
