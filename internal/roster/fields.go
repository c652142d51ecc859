package roster

import (
	"strings"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

// readField returns the row's value for a profile field. If several columns fill it, they must agree.
func (r *rowReader) readField(field request.Field) string {
	value := ""
	for col, text := range r.values(field.Name) {
		if whole, ok := withoutPointZero(r.cell(col).Text); ok {
			text = whole
			r.addNote("A whole number written like 1234.0 was read without the .0, in {rows}.")
		}
		switch {
		case field.Name == request.FieldEmail:
			text = r.readAddress(col, trimSeparators(text))
		case field.Name == request.FieldLogin:
			text = trimSeparators(text)
		case isName(field.Name):
			r.checkName(col, text)
		case field.Type == request.FieldBirthdate:
			text, _ = r.readDate(col, text, birthYears)
		case field.Type == request.FieldPhone:
			// People have several numbers, so the columns need not agree. The preferred one wins.
			r.noteNumericPhone(col, text)
			return text
		}
		// checkName has done this for a name, and validation checks a value that must be one of a list.
		if !isName(field.Name) && len(field.Choices) == 0 {
			r.checkGarbled(col, text)
		}
		if value == "" {
			value = text
		} else if text != "" && !strings.EqualFold(value, text) {
			value = r.addDisagreement(col, value, text)
		}
	}
	return value
}

// withoutPointZero turns 1234.0 into 1234, since some exports write every number of a column as a
// decimal. It leaves a short number like 2.0 alone, which may be a version or a grade.
func withoutPointZero(text string) (whole string, ok bool) {
	whole, ok = strings.CutSuffix(text, ".0")
	return whole, ok && len(whole) > 2 && allDigits(whole)
}

func (r *rowReader) noteNumericPhone(col column, text string) {
	mayHaveLostPrefix := text[0] >= '1' && text[0] <= '9'
	if mayHaveLostPrefix && r.cell(col).Origin == sheet.Number {
		r.addNote("A phone number is stored as a number, which drops a leading 0 or +, in {rows}. If one is missing, format the column as Text and type it again.")
	}
}

// readAddress returns the email address that a cell shows, or else the one that it links to. What is
// shown wins, since Excel keeps the old link when an address is typed over.
func (r *rowReader) readAddress(col column, shown string) string {
	link := r.table.worksheet.Link(r.position(col))
	if link == "" {
		return shown
	}
	if !strings.Contains(shown, "@") {
		return link
	}
	if request.CleanEmail(link) != request.CleanEmail(shown) {
		r.addNote("The address shown was read, though its link leads to another, in {rows}.")
	}
	return shown
}
