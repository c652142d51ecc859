package roster

import (
	"regexp"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

const (
	noteOtherPerson    = "It is about someone else."
	noteDoubtfulRemark = "Its remark may mean that it is someone else's."
)

// remarkPattern matches a remark: a part of a header that is in round or square brackets.
var remarkPattern = regexp.MustCompile(`[(\[][^()\[\]]*[)\]]`)

// parseHeader understands a header as a phrase, followed by any remarks, as in "Work email (required)".
func (v *vocabulary) parseHeader(header string) meaning {
	whole := v.parsePhrase(squash(header))
	if whole.input != "" || strings.Contains(header, "@") {
		return whole
	}
	phrase := remarkPattern.ReplaceAllString(header, " ")
	m := v.parsePhrase(squash(phrase))
	if m.input == "" {
		if v.namesOtherPersonsValue(phrase) {
			return meaning{note: noteOtherPerson}
		}
		return meaning{}
	}
	for _, remark := range remarkPattern.FindAllString(header, -1) {
		m = v.applyRemark(m, phrase, remark)
		if m.input == "" {
			break
		}
	}
	return m
}

// namesOtherPersonsValue recognises a phrase like "Manager email".
func (v *vocabulary) namesOtherPersonsValue(phrase string) bool {
	words := wordsOf(phrase)
	return len(words) > 1 && mentionsOtherPerson(phrase) && slices.ContainsFunc(words, v.isTerm)
}

// applyRemark returns the meaning that a phrase has with a remark, given its meaning m without.
func (v *vocabulary) applyRemark(m meaning, phrase, remark string) meaning {
	together := v.parsePhrase(squash(phrase + remark))
	alone := v.parsePhrase(squash(remark))
	// In these columns a word like "manager" is about the row's own person.
	describesRole := m.input == request.InputRole || m.input == request.InputManages
	switch {
	case together.input != "": // Phone (work)
		m.rank = max(m.rank, together.rank)
	case m.input == inputNameOrHalf && alone.input == inputFullName: // Name [displayName]
		return alone
	case alone.input == m.input: // Last name [surname]
		m.rank = max(m.rank, alone.rank)
	case mentionsOtherPerson(remark) && !describesRole: // Phone (next of kin)
		return meaning{note: noteOtherPerson}
	case isIdentifier(m.input) && !isIdentifier(alone.input) && len(wordsOf(remark)) <= 2:
		// An unknown word or two may name another person, and an invitation must not go to a
		// stranger on a guess. A longer remark is taken for an instruction.
		return meaning{note: noteDoubtfulRemark}
	default:
		m.rank++
	}
	return m
}

// parsePhrase understands squashed text as one term and its qualifiers. It needs no spaces, so
// "workemail" is read like "Work email".
func (v *vocabulary) parsePhrase(text string) meaning { return v.splitIntoWords(text, nil) }

// splitIntoWords tries each way to cut the remaining text, rest, into known words, longest word first.
// It stops when they make sense together with the words that were cut off before.
func (v *vocabulary) splitIntoWords(rest string, words []string) meaning {
	const maxWords, longestWord = 7, 100
	if rest == "" {
		return v.meaningOfWords(words)
	}
	if len(words) == maxWords {
		return meaning{}
	}
	for end := min(len(rest), longestWord); end > 0; end-- {
		word := rest[:end]
		if !v.isTerm(word) && v.qualifiers[word] == nil {
			continue
		}
		if m := v.splitIntoWords(rest[end:], append(words, word)); m.input != "" {
			return m
		}
	}
	return meaning{}
}

func (v *vocabulary) isTerm(word string) bool { return v.terms[word].input != "" }

// meaningOfWords looks for a term among words that all the other words qualify.
func (v *vocabulary) meaningOfWords(words []string) meaning {
	for i, word := range words {
		if !v.isTerm(word) {
			continue
		}
		// A word that can qualify anything is a term only when it stands alone: "User" is a login,
		// but "Primary user" is not.
		if len(words) > 1 && slices.ContainsFunc(v.qualifiers[word], qualifier.suitsAll) {
			continue
		}
		if m, ok := v.qualifyTerm(words, i); ok {
			return m
		}
	}
	return meaning{}
}

// qualifyTerm returns the meaning of words[termIndex], with the ranks of the other words added.
// It fails if one of them is not a qualifier for that term.
func (v *vocabulary) qualifyTerm(words []string, termIndex int) (meaning, bool) {
	m := v.terms[words[termIndex]]
	for i, word := range words {
		if i == termIndex {
			continue
		}
		candidates := v.qualifiers[word]
		suitable := slices.IndexFunc(candidates, func(q qualifier) bool { return q.suits(m.input) })
		if suitable < 0 {
			return meaning{}, false
		}
		m.rank += candidates[suitable].rank
	}
	return m, true
}

var otherPeopleWords = wordsOf(otherPeople)

// mentionsOtherPerson reports whether text has a word like "manager" or "emergency".
func mentionsOtherPerson(text string) bool {
	squashed := squash(text)
	return slices.ContainsFunc(otherPeopleWords, func(word string) bool { return strings.Contains(squashed, word) })
}
