package roster

import (
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// nameOrder is the order of the parts in a whole name, where its header states that. It has a letter
// for each part: F for the first name, M for a middle name or patronymic, and L for a last name.
type nameOrder string

const (
	lastFirst       nameOrder = "LF"
	lastFirstMiddle nameOrder = "LFM"
)

func (o nameOrder) startsWithLast() bool { return strings.HasPrefix(string(o), "L") }

// middleNames are the words for a part of a name that iSpring has no field for.
//
//nolint:misspell // not all English
const middleNames = "middle mi initial patronymic отчество побатькові батькові zweitname"

// orderStatedBy understands a header that lists the parts of a name, such as "Name (Last First Middle)"
// or "Apellido paterno, apellido materno, nombre". It returns "" for any other header.
func (v *vocabulary) orderStatedBy(header string) nameOrder {
	const fillers = "name names full legal employee and y e et und en och og a i si ve и по paterno materno primer segundo"
	order := ""
	for _, word := range headerWords(header) {
		input := v.terms[word].input
		switch {
		case inList(word, fillers):
		case input == request.FieldFirstName || inList(word, "given nombre nome"):
			order += "F"
		case input == request.FieldLastName || inList(word, "family nom"):
			order += "L"
		case inList(word, request.Fold(middleNames)):
			order += "M"
		default:
			return ""
		}
	}
	if strings.Count(order, "F") != 1 || !strings.Contains(order, "L") {
		return ""
	}
	return nameOrder(order)
}

// split cuts a name that has one word for each of three parts or more. A middle name is left out.
func (o nameOrder) split(whole string) (first, last string, ok bool) {
	words := strings.Fields(whole)
	if len(o) < 3 || len(words) != len(o) || strings.Contains(whole, ",") {
		return "", "", false
	}
	for i, word := range words {
		if !canBeName(word) {
			return "", "", false
		}
		switch o[i] {
		case 'F':
			first = word
		case 'L':
			last = joinWords(last, word)
		}
	}
	return first, last, true
}

// joinWords puts a space between those of words that are not empty.
func joinWords(words ...string) string {
	joined := ""
	for _, word := range words {
		if joined != "" && word != "" {
			joined += " "
		}
		joined += word
	}
	return joined
}
