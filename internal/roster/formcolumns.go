package roster

import (
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// The answers to a form have columns about two people: whoever filled it in, under plain headers such
// as Name, and the person whom it is about, under headers such as "Leaver's name". The functions here
// keep the name that is read with the address that is read.

// readNamesBesideAddress understands a header like "Starter's name", where the addresses are read from
// "Starter's email". In a file of leavers, the word "leaver" serves the same end. Such a column takes
// the place of those with plain headers.
func (t *table) readNamesBesideAddress(vocab *vocabulary) {
	subject := t.subjectWords(vocab)
	var found []int
	for i, col := range t.columns {
		words := headerWords(col.header)
		rest := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return slices.Contains(subject, word) })
		if len(rest) == len(words) || col.isCorrected() || col.input == request.InputPassword {
			continue
		}
		m := vocab.parsePhrase(strings.Join(rest, ""))
		if isName(m.input) {
			found = append(found, i)
		}
		if col.input == "" && (isName(m.input) || m.input == request.FieldLogin) {
			t.columns[i].meaning = m
		}
	}
	if !t.hasWholeName(found) {
		return
	}
	for i, col := range t.columns {
		// A joiner's first and last name are worth more in columns of their own.
		givesWay := col.input == inputNameOrHalf || (isName(col.input) && t.purpose == forLeavers)
		if givesWay && !col.isCorrected() && !slices.Contains(found, i) {
			t.columns[i].meaning = meaning{note: "The name is read from column " + t.columns[found[0]].letter() + " instead."}
		}
	}
}

// hasWholeName reports whether the columns at some indexes give both a first and a last name.
func (t *table) hasWholeName(indexes []int) bool {
	has := map[string]bool{}
	for _, i := range indexes {
		has[t.columns[i].input] = true
	}
	return has[inputFullName] || has[inputNameOrHalf] || (has[request.FieldFirstName] && has[request.FieldLastName])
}

// subjectWords returns the words by which headers name the person whom a row is about.
func (t *table) subjectWords(vocab *vocabulary) []string {
	var words []string
	senderChose := false
	for _, col := range t.columns {
		isUnderstood := vocab.meaningOf(col.header).input != ""
		if col.input == request.FieldEmail && (col.isCorrected() || !isUnderstood) {
			words = append(words, headerWords(col.header)...)
			senderChose = senderChose || col.isCorrected()
		}
	}
	if t.purpose == forLeavers && !senderChose {
		words = append(words, "leaver", "leavers", "s", "of", "the", "departing")
	}
	return slices.DeleteFunc(words, func(word string) bool { return isName(vocab.terms[word].input) })
}

// ignoreOtherPerson follows up the sender's choice among several columns of addresses. It ignores the
// names, and for leavers the logins, that go with a column which they did not choose.
func (t *table) ignoreOtherPerson() {
	at := slices.IndexFunc(t.columns, func(col column) bool { return isIdentifier(col.input) && col.isCorrected() })
	if at < 0 {
		return
	}
	chosen := t.surveyOf(t.columns[at])
	if !chosen.mostly(isAddress) {
		return
	}
	for i, col := range t.columns {
		mayBeRival := col.input == request.FieldEmail || (col.input == request.FieldLogin && t.purpose == forLeavers)
		if !mayBeRival || col.isCorrected() {
			continue
		}
		other := t.surveyOf(col)
		if !other.mostly(isAddress) || !holdOtherPeople(chosen, other) || hintOwnAddress.isIn(col.header) {
			continue
		}
		if t.purpose == forLeavers {
			t.columns[i].meaning = meaning{note: noteOtherPerson}
		}
		if t.purpose == forLeavers || hintJoiner.isIn(t.columns[at].header) {
			t.ignoreNamesOf(other, chosen)
		}
	}
}

// ignoreNamesOf ignores each column of names that fits the other addresses better than the chosen ones.
func (t *table) ignoreNamesOf(other, chosen *survey) {
	for i, col := range t.columns {
		if !isName(col.input) || col.isCorrected() {
			continue
		}
		names := t.surveyOf(col)
		if countFitting(names, other) > countFitting(names, chosen) {
			t.columns[i].meaning = meaning{note: noteOtherPerson}
		}
	}
}

// countFitting counts the rows in which the name resembles the address.
func countFitting(names, addresses *survey) int {
	fitting := 0
	for row := range names.byRow {
		name, _ := names.at(row)
		address, _ := addresses.at(row)
		if name != "" && resembles(name, mailbox(address)) {
			fitting++
		}
	}
	return fitting
}
