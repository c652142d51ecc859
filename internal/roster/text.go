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

func allDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

func startsWithDigit(text string) bool { return text != "" && allDigits(text[:1]) }

// wordSet is a list of words, folded as cells are, for a list that is searched too often for inList.
type wordSet map[string]bool

func newWordSet(list string) wordSet {
	set := wordSet{}
	for word := range strings.FieldsSeq(request.Fold(list)) {
		set[word] = true
	}
	return set
}

// hasStemOf reports whether a word starts with one of the set.
func (set wordSet) hasStemOf(word string) bool {
	const longestStem = 32
	for end := range min(len(word), longestStem) {
		if set[word[:end+1]] {
			return true
		}
	}
	return false
}
