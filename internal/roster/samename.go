package roster

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// NamesDiffer reports whether a whole name from a file is plainly not that of an account's holder.
//
// It allows for what one person's name goes through: accents, order, initials, middle names, short
// forms, a typing mistake and a new last name. It is false if either name is missing, or if the two are
// in different scripts.
func NamesDiffer(name, firstName, lastName string) bool {
	if name == firstName+" "+lastName {
		return false
	}
	written := wordsOf(name)
	first := wordsOf(firstName)
	last := wordsOf(lastName)
	held := slices.Concat(first, last)
	if len(written) == 0 || len(held) == 0 || scriptOf(written[0]) != scriptOf(held[0]) {
		return false
	}
	joined := strings.Join(written, "")
	if joined == strings.Join(held, "") || joined == strings.Join(slices.Concat(last, first), "") {
		return false
	}
	if anyPair(written, first, isSameGivenName) {
		return false
	}

	// People who share a last name are the likeliest to be given the same address, so it is not enough.
	rest := slices.DeleteFunc(slices.Clone(written), func(word string) bool { return anyPair([]string{word}, last, isSameWord) })
	sharesLastName := len(rest) < len(written)
	if !sharesLastName {
		return true
	}
	if len(rest) == 0 || len(first) == 0 {
		return false
	}
	return !isInitialOf(rest[0], first[0]) && !isInitialOf(first[0], rest[0])
}

func anyPair(these, those []string, match func(a, b string) bool) bool {
	for _, a := range these {
		for _, b := range those {
			if match(a, b) {
				return true
			}
		}
	}
	return false
}

// scriptOf returns the script of a word's first letter, or nil for a rarer one.
func scriptOf(word string) *unicode.RangeTable {
	letter, _ := utf8.DecodeRuneInString(word)
	scripts := []*unicode.RangeTable{unicode.Latin, unicode.Cyrillic, unicode.Greek, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana, unicode.Arabic, unicode.Hebrew}
	for _, script := range scripts {
		if unicode.Is(script, letter) {
			return script
		}
	}
	return nil
}

// isSameWord allows one edit, or two letters that have changed places, in a word of five letters or more.
// That covers Müller and Mueller. An initial is not the same as anything.
func isSameWord(a, b string) bool {
	if a == b {
		return len(a) > 1
	}
	longer := max(utf8.RuneCountInString(a), utf8.RuneCountInString(b))
	if longer < 5 {
		return false
	}
	edits := levenshtein.ComputeDistance(a, b)
	return edits == 1 || (edits == 2 && slices.Equal(slices.Sorted(strings.SplitSeq(a, "")), slices.Sorted(strings.SplitSeq(b, ""))))
}

// shortForms has, on each side of a comma, given names that one person may go by. Those that are just
// the start of the full name, such as Ben, need no entry.
const shortForms = "robert bob bobby robbie bert,william bill billy liam,richard dick rick ricky,james jim jimmy jamie,john jon jack johnny,michael mike mick," +
	"elizabeth elisabeth liz lizzie beth betty libby,margaret maggie meg peggy,katherine catherine kathryn kate katie kathy cathy,anthony tony,andrew andy drew," +
	"edward ed eddie ted,charles charlie chuck,thomas tom tommy,joseph joe joey,david dave,stephen steven steve,nicholas nick,daniel danny,henry harry hank," +
	"rebecca becky,susan sue susie,jennifer jenny,victoria vicky,deborah debbie,patricia patty trish,jacob jake,lawrence larry,theodore ted,abigail abby," +
	"jose pepe,francisco paco,alexander alexandra aleksandr sasha sandy,александр александра саша,мария маша,дмитрии дима,екатерина катя"

func isSameGivenName(a, b string) bool {
	if isSameWord(a, b) {
		return true
	}
	longEnough := min(utf8.RuneCountInString(a), utf8.RuneCountInString(b)) >= 3
	if longEnough && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a)) {
		return true
	}
	for names := range strings.SplitSeq(shortForms, ",") {
		if inList(a, names) && inList(b, names) {
			return true
		}
	}
	return false
}

// isInitialOf also takes a short form of two letters, such as Jo.
func isInitialOf(initial, name string) bool {
	return utf8.RuneCountInString(initial) <= 2 && strings.HasPrefix(name, initial)
}
