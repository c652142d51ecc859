package commands

import (
	"regexp"
	"strings"

	"github.com/registrar/registrar/internal/request"
)

// typedPerson is a name, and perhaps an address, as typed after a command.
type typedPerson struct{ first, last, email string }

// namePattern matches one to seven words of letters in any script, with the hyphens, apostrophes, full stops,
// commas and zero-width joiners that names can have.
var namePattern = regexp.MustCompile(`^\pL[\pL\pM\p{Pd}\x{200c}\x{200d}'’.,]*( [\pL'’][\pL\pM\p{Pd}\x{200c}\x{200d}'’.,]*){0,6}$`)

// readPerson reads "First Last" or "Last, First", perhaps with an address before or after it. It rejects a single
// word with no address, which is more likely a mistyped subcommand than a name.
func readPerson(text string) (p typedPerson, ok bool) {
	var name []string
	for word := range strings.FieldsSeq(strings.ReplaceAll(text, "<", " <")) {
		email := request.CleanEmail(word)
		if p.email == "" && request.ValidEmail(email) {
			p.email = email
		} else {
			name = append(name, word)
		}
	}
	whole := strings.Trim(unwrap(strings.Join(name, " ")), ",;:-– ")
	oneWordAlone := len(name) < 2 && p.email == ""
	if oneWordAlone || !namePattern.MatchString(whole) {
		return typedPerson{}, false
	}
	if last, first, inverted := strings.Cut(whole, ", "); inverted {
		p.first, p.last = first, last
	} else {
		p.first, p.last, _ = strings.Cut(whole, " ")
	}
	p.last = withoutFullStop(p.last)
	return p, true
}

// withoutFullStop removes a full stop that only ends the sentence. It keeps the one after an initial or "Jr.".
func withoutFullStop(name string) string {
	lastWord := name[strings.LastIndexByte(name, ' ')+1:]
	isAbbreviation := len([]rune(lastWord)) <= len("Jr.")
	if isAbbreviation {
		return name
	}
	return strings.TrimSuffix(name, ".")
}
