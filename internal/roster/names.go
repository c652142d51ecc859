package roster

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// isName reports whether an input is a person's name, or a part of it.
func isName(input string) bool {
	switch input {
	case request.FieldFirstName, request.FieldLastName, inputNameOrHalf, inputFullName, inputSecondFirstName, inputSecondLastName, inputLastNamePrefix:
		return true
	}
	return false
}

// findNameColumn returns a correction for a column like Employee, if it holds whole names and no other
// column has any. Such a header may as well stand over staff numbers.
func (t *table) findNameColumn() []correction {
	//nolint:misspell // not all English
	const people = "employee person staff staffmember teammember colleague learner mitarbeiter mitarbeiterin collaborateur salarie employe " +
		"empleado colaborador funcionario dipendente medewerker werknemer medarbetare pracownik zamestnanec сотрудник працівник"
	hasNames := slices.ContainsFunc(t.columns, func(col column) bool { return isName(col.input) })
	if hasNames {
		return nil
	}
	for _, col := range t.columns {
		values := t.unreadSurvey(col)
		if values != nil && inList(squash(col.header), people) && values.mostly(mayBeWholeName) {
			return []correction{{col.letter(), meaning{input: inputFullName, note: "It holds these people's names."}}}
		}
	}
	return nil
}

func mayBeWholeName(text string) bool {
	return strings.ContainsAny(text, " ,") && !strings.ContainsAny(text, "@0123456789")
}

// readFullName fills in a missing first or last name from the row's whole name.
func (r *rowReader) readFullName(person *request.Account) {
	first := person.Value(request.FieldFirstName)
	last := person.Value(request.FieldLastName)
	if first != "" && last != "" {
		return
	}
	for col, whole := range r.values(inputFullName) {
		r.checkName(col, whole)
		first, last = r.completeName(col, whole, first, last)
		person.Set(request.FieldFirstName, first)
		person.Set(request.FieldLastName, last)
		return // only the first whole name is read
	}
}

// readFurtherNames adds the parts of the first and the last name that have columns of their own.
func (r *rowReader) readFurtherNames(person *request.Account) {
	extend := func(field, input string, join func(name, part string) string) {
		for col, part := range r.values(input) {
			r.checkName(col, part)
			name := person.Value(field)
			if _, included := otherHalf(name, part); !included || request.Fold(name) == request.Fold(part) {
				person.Set(field, join(name, part))
			}
		}
	}
	after := func(name, part string) string { return joinWords(name, part) }
	before := func(name, part string) string { return joinWords(part, name) }
	extend(request.FieldFirstName, inputSecondFirstName, after)
	extend(request.FieldLastName, inputSecondLastName, after)
	extend(request.FieldLastName, inputLastNamePrefix, before)
}

// completeName returns first and last, with whichever is empty taken from the whole name. If that
// would take a guess, it adds a problem.
func (r *rowReader) completeName(col column, whole, first, last string) (newFirst, newLast string) {
	const note = "A whole name was split into first and last name, in {rows}. Check that they are the right way round."
	knownHalf := cmp.Or(first, last)
	if knownHalf == "" {
		if first, last, ok := splitFullName(whole, col.nameOrder); ok {
			r.addNote(note)
			return first, last
		}
	} else if rest, _ := otherHalf(whole, knownHalf); rest != "" {
		r.addNote(note)
		return cmp.Or(first, rest), cmp.Or(last, rest)
	}

	r.addFirstProblemAt(col, quote(whole)+` cannot be split into a first and a last name without guessing. Write it as "Last, First", or use First name and Last name columns.`)
	// Validation need not add that a half is missing.
	r.badInputs = append(r.badInputs, request.FieldFirstName, request.FieldLastName)
	if knownHalf == "" {
		// The result file shows the name for correcting. Without a last name, the row stays a
		// problem until that is done.
		return whole, ""
	}
	return first, last
}

// splitFullName splits "Last, First", a name of exactly two words, or one with just the parts that order has.
func splitFullName(whole string, order nameOrder) (first, last string, ok bool) {
	if first, last, ok := order.split(whole); ok {
		return first, last, true
	}
	startsWithLast := order.startsWithLast()
	parts := strings.Fields(whole)
	if strings.Contains(whole, ",") {
		parts = strings.Split(whole, ",")
		startsWithLast = true
	} else if startsWithLast {
		parts = joinLastName(parts)
	}
	if len(parts) != 2 || !canBeName(parts[0]) || !canBeName(parts[1]) {
		return "", "", false
	}
	left := strings.TrimSpace(parts[0])
	right := strings.TrimSpace(parts[1])
	// Some countries mark the last name by writing only it in capitals, as in "PERSON Sample".
	leftIsMarked := isWordInCapitals(left) && right != strings.ToUpper(right)
	if startsWithLast || leftIsMarked {
		return right, left, true
	}
	return left, right, true
}

// joinLastName takes the words of a name that starts with the last name, and returns its two halves if
// capitals or prefixes show where that ends, as in "DE SAMPLE Ada Mary" and "van der Sample Ada".
// Otherwise it returns the words.
func joinLastName(words []string) []string {
	const prefixes = "van von der den de del della di da dos du la le ten ter"
	isNotInCapitals := func(word string) bool { return word != strings.ToUpper(word) }
	isNoPrefix := func(word string) bool { return !inList(strings.ToLower(word), prefixes) }
	isNoName := func(word string) bool { return !canBeName(word) }
	if len(words) < 3 || slices.ContainsFunc(words, isNoName) {
		return words
	}
	length := slices.IndexFunc(words, isNotInCapitals)
	if length < 1 || !isWordInCapitals(words[length-1]) {
		length = len(words) - 1
		if slices.ContainsFunc(words[:length-1], isNoPrefix) {
			return words
		}
	}
	return []string{strings.Join(words[:length], " "), strings.Join(words[length:], " ")}
}

// canBeName rules out punctuation, remarks, addresses, titles and suffixes.
func canBeName(part string) bool {
	const titles = "mr mrs ms miss mx dr prof herr frau mme jr sr ii iii phd md mba"
	letters := squash(part)
	return letters != "" && !strings.ContainsAny(part, "()@") && !inList(letters, titles)
}

// isWordInCapitals is false for initials, such as "JP" and "J.P.".
func isWordInCapitals(text string) bool {
	return text == strings.ToUpper(text) && utf8.RuneCountInString(text) > 2 && !strings.Contains(text, ".")
}

// otherHalf returns what is left of a whole name that starts or ends with half.
func otherHalf(whole, half string) (rest string, found bool) {
	words := strings.Fields(strings.ReplaceAll(whole, ",", " "))
	halfLength := len(strings.Fields(half))
	if halfLength == 0 || halfLength > len(words) {
		return "", false
	}
	isHalf := func(part []string) bool { return request.Fold(strings.Join(part, " ")) == request.Fold(half) }
	if isHalf(words[:halfLength]) {
		return strings.Join(words[halfLength:], " "), true
	}
	restLength := len(words) - halfLength
	if isHalf(words[restLength:]) {
		return strings.Join(words[:restLength], " "), true
	}
	return "", false
}

// checkName adds a problem for a name that an encoding has damaged.
func (r *rowReader) checkName(col column, text string) {
	if strings.Contains(text, "?") {
		r.addFirstProblemAt(col, quote(text)+" has a question mark, which is what is left of a letter that the file's encoding lacks. Type it again, and save as CSV UTF-8 or .xlsx.")
	}
	r.checkGarbled(col, text)
}

// checkGarbled adds a problem for text like "MÃ¼ller".
func (r *rowReader) checkGarbled(col column, text string) {
	original, garbled := sheet.Garbled(text)
	if !garbled {
		return
	}
	looksLike := "text that was"
	if original != "" {
		looksLike = quote(original)
	}
	r.addFirstProblemAt(col, quote(text)+" looks like "+looksLike+" opened in the wrong encoding. Type it again, or upload the original file.")
}

// wholeName returns a person's first and last name, or "" if they have neither.
func wholeName(person *request.Account) string {
	return strings.TrimSpace(person.Value(request.FieldFirstName) + " " + person.Value(request.FieldLastName))
}
