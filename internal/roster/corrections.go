package roster

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// A choice is something that the sender can have a column read as. Most choices have an input as their
// ID. These are the others.
const (
	choiceIgnore = "@ignore"
	// choiceLastFirst is a whole name that starts with the last name.
	choiceLastFirst = "@last_first"
	// choiceLeft is a status in which yes means that the person has left.
	choiceLeft = "@left"
	// choiceLeftIfEmpty is a status in which an empty cell does.
	choiceLeftIfEmpty = "@left_if_empty"
)

const (
	labelLeft        = "Has left"
	labelLeftIfEmpty = "Has left if empty"
)

// ChoiceError means that Options.Columns names a column or a field that is not there.
type ChoiceError string

func (e ChoiceError) Error() string { return string(e) }

// choices lists all that a column can be read as, in the order of a menu.
func (v *vocabulary) choices() []request.Ref {
	// The first four fields are the first name, the last name, the email address and the login.
	coreFields := min(len(v.fields), 4)

	choices := []request.Ref{{ID: choiceIgnore, Name: "Ignore"}}
	add := func(id, name string) { choices = append(choices, request.Ref{ID: id, Name: name}) }
	for _, field := range v.fields[:coreFields] {
		add(field.Name, field.Label)
	}
	add(inputFullName, "Whole name")
	add(choiceLastFirst, "Whole name, last name first")
	add(inputSecondFirstName, "Second first name")
	add(inputSecondLastName, "Second last name")
	add(inputLastNamePrefix, "Last name prefix")
	add(request.InputDepartment, headerDepartment)
	add(request.InputRole, headerRole)
	add(request.InputManages, headerManages)
	add(request.InputLearnerToo, headerLearnerToo)
	add(request.InputGroups, headerGroups)
	add(request.InputCourses, headerCourses)
	add(request.InputDueDays, headerDueDays)
	add(request.InputPreset, headerPreset)
	add(request.InputStart, headerStart)
	add(inputRehire, "Rehire date")
	add(request.InputEnd, headerEnd)
	add(inputStatus, headerStatus)
	add(choiceLeft, labelLeft)
	add(choiceLeftIfEmpty, labelLeftIfEmpty)
	for _, field := range v.fields[coreFields:] {
		add(field.Name, field.Label)
	}
	return choices
}

// label returns what people call an input or another choice. It is empty for what cannot be chosen.
func (v *vocabulary) label(id string) string {
	for _, choice := range v.choices() {
		if choice.ID == id {
			return choice.Name
		}
	}
	return ""
}

// choiceID returns the ID of the choice that has this meaning.
func (m meaning) choiceID() string {
	switch {
	case m.inverted:
		return choiceLeft
	case m.whenEmpty == Left:
		return choiceLeftIfEmpty
	case m.nameOrder.startsWithLast():
		return choiceLastFirst
	}
	return m.input
}

// meaningOfChoice is the reverse of choiceID.
func meaningOfChoice(id string) meaning {
	switch id {
	case choiceIgnore:
		return meaning{rank: rankCorrected, note: "As you chose."}
	case choiceLeft:
		return meaning{rank: rankCorrected, input: inputStatus, inverted: true}
	case choiceLeftIfEmpty:
		return meaning{rank: rankCorrected, input: inputStatus, whenEmpty: Left}
	case choiceLastFirst:
		return meaning{rank: rankCorrected, input: inputFullName, nameOrder: lastFirst}
	}
	return meaning{rank: rankCorrected, input: id}
}

// findChoice returns the ID of a choice, given that ID, the choice's name, or any header that means it.
func (v *vocabulary) findChoice(text string) (id string, err error) {
	choices := v.choices()
	hasID := func(id string) bool {
		return slices.ContainsFunc(choices, func(choice request.Ref) bool { return choice.ID == id })
	}
	if hasID(text) {
		return text, nil
	}
	for _, choice := range choices {
		if squash(choice.Name) == squash(text) {
			return choice.ID, nil
		}
	}
	if id := v.meaningOf(text).choiceID(); hasID(id) {
		return id, nil
	}
	return "", ChoiceError(fmt.Sprintf("A column cannot be read as %s. Choose one of: %s.", quote(text), request.Names(choices)))
}

// correction gives a column another meaning than its header does. It comes from Options.Columns, or
// from a guess at a list that has no header.
type correction struct {
	letterOrHeader string
	meaning        meaning
}

// parseCorrections reads Options.Columns.
func (v *vocabulary) parseCorrections(columns map[string]string) ([]correction, error) {
	var corrections []correction
	for _, letterOrHeader := range slices.Sorted(maps.Keys(columns)) {
		id, err := v.findChoice(columns[letterOrHeader])
		if err != nil {
			return nil, err
		}
		corrections = append(corrections, correction{letterOrHeader, meaningOfChoice(id)})
	}
	return corrections, nil
}

// learnCorrectedHeaders makes meaningOf understand the headers that the sender has corrected, so that
// they help to find the header row.
func (v *vocabulary) learnCorrectedHeaders(corrections []correction) {
	v.corrected = headerMeanings{}
	for _, c := range corrections {
		if c.meaning.input == "" || mayBeColumnLetter(c.letterOrHeader) {
			continue
		}
		if key := squash(c.letterOrHeader); key != "" {
			v.corrected[key] = c.meaning
		}
	}
}

func (v *vocabulary) forgetCorrectedHeaders() { v.corrected = nil }

func mayBeColumnLetter(text string) bool {
	return len(text) <= 2 && strings.Trim(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
}

// apply changes the meaning of the columns that the correction names. A column of passwords stays unread.
func (c correction) apply(columns []column) error {
	named := findColumns(columns, c.letterOrHeader)
	if len(named) == 0 {
		var headers []string
		for _, col := range columns {
			if col.header != "" {
				headers = append(headers, quote(col.header))
			}
		}
		return ChoiceError(fmt.Sprintf("The file has no column %s. Give a column's letter, or one of its headers: %s.", quote(c.letterOrHeader), listFirst(headers, len(headers))))
	}
	for _, col := range named {
		if col.input != request.InputPassword {
			col.meaning = c.meaning
		}
	}
	return nil
}

// findColumns returns the column with a letter, or if there is none, every column with a header.
func findColumns(columns []column, letterOrHeader string) []*column {
	var withHeader []*column
	for i := range columns {
		col := &columns[i]
		if col.letter() == letterOrHeader {
			return []*column{col}
		}
		if col.hasHeader(letterOrHeader) {
			withHeader = append(withHeader, col)
		}
	}
	return withHeader
}

// hasHeader ignores case and punctuation, unless the header is nothing but punctuation, like "#".
func (c column) hasHeader(header string) bool {
	if c.header == "" {
		return false
	}
	if c.header == header {
		return true
	}
	return squash(header) != "" && squash(c.header) == squash(shorten(header))
}
