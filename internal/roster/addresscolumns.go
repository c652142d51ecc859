package roster

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/registrar/registrar/internal/request"
)

// addressColumn is a column whose values are email addresses, whatever its header.
type addressColumn struct {
	column
	values *survey
}

// addressColumns returns the columns that hold addresses which may be those of the rows' own people:
// first those that are read, the preferred one first, and then the others.
func (t *table) addressColumns() (read, unread []addressColumn) {
	identifiers := t.chosen.identifiers()
	for _, col := range identifiers {
		if mostValues(t.rows, col.index, isAddress) {
			read = append(read, addressColumn{column: col})
		}
	}
	for _, col := range t.columns {
		isRead := slices.ContainsFunc(identifiers, func(other column) bool { return other.index == col.index })
		mayBeOwn := isIdentifier(col.input) || t.unreadSurvey(col) != nil
		if isRead || !mayBeOwn || mentionsOtherPerson(col.header) {
			continue
		}
		if values := t.surveyOf(col); values.mostly(isAddress) {
			unread = append(unread, addressColumn{col, values})
		}
	}
	return read, unread
}

// examineAddresses looks for the column that has each person's own address. It returns a correction if
// that is a column which is not read yet, and a question if it cannot be told.
func (t *table) examineAddresses() ([]correction, []Question) {
	read, unread := t.addressColumns()
	if len(read) == 0 {
		return t.findAddressColumn(unread)
	}
	if slices.ContainsFunc(read, addressColumn.isCorrected) {
		return nil, nil
	}
	main := addressColumn{read[0].column, t.surveyOf(read[0].column)}
	rivals := t.rivalsOf(read, unread)
	if len(rivals) == 0 {
		return nil, t.askAboutRespondents(main)
	}
	return nil, []Question{t.askWhichAddresses(append([]addressColumn{main}, rivals...))}
}

// findAddressColumn is examineAddresses for a file in which no addresses are read.
func (t *table) findAddressColumn(candidates []addressColumn) ([]correction, []Question) {
	if t.hasValuesFor(request.FieldEmail) {
		return nil, nil // its values are bad, and each row will say so
	}
	hasLogins := t.hasValuesFor(request.FieldLogin)
	if hasLogins {
		// The file can be read as it is, so a doubtful column is left alone.
		candidates = slices.DeleteFunc(candidates, addressColumn.mayBeSomeoneElses)
	}
	isFurther := func(c addressColumn) bool { return hintOwnAddress.isIn(c.header) || c.isShared() }
	if likely := slices.DeleteFunc(slices.Clone(candidates), isFurther); len(likely) > 0 {
		candidates = likely
	}
	switch {
	case len(candidates) == 0:
		return nil, nil
	case len(candidates) > 1:
		return nil, []Question{t.askWhichAddresses(candidates)}
	}
	only := candidates[0]
	if only.mayBeSomeoneElses() {
		text := fmt.Sprintf("%s holds addresses such as %s. Are they these people's own?", only.title(), only.values.samples(""))
		return nil, []Question{only.question(text, only.answer("Yes, their own", request.FieldEmail, "Email"), only.ignoreAnswer())}
	}
	adopted := meaning{input: request.FieldEmail, note: "It is the only column of these people's addresses."}
	return []correction{{only.letter(), adopted}}, nil
}

func (c addressColumn) mayBeSomeoneElses() bool { return c.note == noteDoubtfulRemark || c.isShared() }

// isShared reports whether each address serves two rows or more, as a manager's does.
func (c addressColumn) isShared() bool { return 2*len(c.values.distinct()) <= c.values.filledRows() }

// rivalsOf returns the columns that could be the people's own in place of the one that is preferred. In
// the answers to a form, for example, the column called Email has whoever filled it in.
func (t *table) rivalsOf(read, unread []addressColumn) []addressColumn {
	main := addressColumn{read[0].column, t.surveyOf(read[0].column)}
	candidates := unread
	for _, other := range read[1:] {
		// A login may look nothing like its holder's address, and the accounts will show if they disagree.
		// But Username is also what Google Forms calls the address of whoever filled one in.
		values := t.surveyOf(other.column)
		isNumbered := func(address string) bool { return strings.ContainsFunc(mailbox(address), unicode.IsDigit) }
		mayBeRespondent := other.header == "Username" && t.purpose == forLeavers && !values.mostly(isNumbered)
		if other.input == request.FieldEmail || mayBeRespondent {
			candidates = append(candidates, addressColumn{other.column, values})
		}
	}
	return slices.DeleteFunc(candidates, func(other addressColumn) bool { return !t.isRival(main, other) })
}

func (t *table) isRival(main, other addressColumn) bool {
	if t.purpose != forLeavers {
		mayBeJoiners := hintJoiner.isIn(other.header) || (t.isRespondentsAddress(main.column) && t.namesFitBetter(other, main))
		return mayBeJoiners && !hintOwnAddress.isIn(other.header) && holdOtherPeople(main.values, other.values)
	}
	if !hintLeaving.isIn(other.header) {
		isFurtherAddress := other.rank >= rankSecond || hintOwnAddress.isIn(other.header) || other.values.mostly(isPrivateAddress)
		isManagers := other.isShared() && !main.isShared()
		if isFurtherAddress || isManagers {
			return false
		}
	}
	if t.isRespondentsAddress(main.column) {
		// Most leavers may have filled in the form themselves. One manager who did it for them is enough.
		_, different := compareAddresses(main.values, other.values)
		return different > 0
	}
	return holdOtherPeople(main.values, other.values)
}

// holdOtherPeople reports whether two columns have the addresses of different people, in at least a
// third of the rows that have both.
func holdOtherPeople(these, those *survey) bool {
	compared, different := compareAddresses(these, those)
	return different > 0 && 3*different >= compared
}

// compareAddresses counts the rows that have an address in both columns, and those where they are different people's.
func compareAddresses(these, those *survey) (compared, different int) {
	for row := range these.byRow {
		one, _ := these.at(row)
		other, _ := those.at(row)
		if one == "" || other == "" {
			continue
		}
		compared++
		if !mayBeOnePersons(mailbox(one), mailbox(other)) {
			different++
		}
	}
	return compared, different
}

// mailbox returns the part of an address before the @.
func mailbox(address string) string {
	name, _, _ := strings.Cut(request.CleanEmail(address), "@")
	return name
}

// mayBeOnePersons reports whether one mailbox is made from the other, as asample and ada1990 are from
// ada.sample. A shared word is not enough: ben.sample is someone else.
func mayBeOnePersons(a, b string) bool {
	digitsOf := func(text string) string { return strings.Join(strings.FieldsFunc(text, isNotDigit), "") }
	if digitsOf(a) != "" && digitsOf(b) != "" && digitsOf(a) != digitsOf(b) {
		return false
	}
	return a == b || isMadeFrom(a, b) || isMadeFrom(b, a)
}

func isNotDigit(r rune) bool { return !unicode.IsDigit(r) }

// isMadeFrom reports whether a mailbox has words of another, and at most an initial and a number besides.
func isMadeFrom(mailbox, other string) bool {
	whole := squash(mailbox)
	rest := whole
	for _, word := range wordsOf(other) {
		if len(word) >= 3 {
			rest = strings.Replace(rest, word, "", 1)
		}
	}
	if rest == whole {
		return false
	}
	rest = strings.Trim(rest, "0123456789")
	isInitial := func(word string) bool { return len(rest) == 1 && strings.HasPrefix(word, rest) }
	return rest == "" || slices.ContainsFunc(wordsOf(other), isInitial)
}

// resembles reports whether two names or mailboxes have a word in common, as Ada Sample and asample do.
func resembles(a, b string) bool {
	a, b = request.Fold(a), request.Fold(b)
	return a == b || hasWordOf(a, b) || hasWordOf(b, a)
}

// hasWordOf reports whether text contains one of the words of another. Very short words do not count.
func hasWordOf(text, other string) bool {
	separates := func(r rune) bool { return !isLetterOrDigit(r) }
	for word := range strings.FieldsFuncSeq(other, separates) {
		if len(word) >= 3 && strings.ContainsFunc(word, unicode.IsLetter) && strings.Contains(text, word) {
			return true
		}
	}
	return false
}

// isPrivateAddress recognises the large providers of free mail.
func isPrivateAddress(address string) bool {
	_, domain, _ := strings.Cut(strings.ToLower(address), "@")
	provider, _, _ := strings.Cut(domain, ".")
	return inList(provider, "gmail googlemail outlook hotmail live yahoo icloud aol proton protonmail gmx yandex qq 163 naver")
}

// askWhichAddresses asks which of several columns has the people's own addresses.
func (t *table) askWhichAddresses(candidates []addressColumn) Question {
	const mostAnswers = 10
	candidates = candidates[:min(len(candidates), mostAnswers)]
	var text strings.Builder
	var answers []Answer
	for _, c := range candidates {
		fmt.Fprintf(&text, "%s holds %s. ", c.title(), c.values.samples(""))
		answers = append(answers, c.answer(c.title(), request.FieldEmail, "Email"))
	}
	if t.purpose == forLeavers {
		text.WriteString("Which column has the addresses of the people who are leaving?")
	} else {
		text.WriteString("Which column has the addresses that their accounts should have?")
	}
	return candidates[1].question(text.String(), answers...)
}
