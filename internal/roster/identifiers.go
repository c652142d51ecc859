package roster

import (
	"io"
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sheet"
)

const errNoIdentifiers sheet.Refusal = "No logins or addresses were found. Put one on each row, or name their column Login or Email."

// ReadIdentifiers reads a file that names existing accounts: a bare list, or any export with a login or an email column.
// Each of Sheet.Accounts has its Row, a clean Login or Email or both, and any last day as Dates.End; one that has
// passed is left out, and so means now. An address in a bare list may be either, so it is given as both.
// Nothing is looked up, and no status excludes a row. Of o, Encoding, Columns, End and Now count.
func ReadIdentifiers(file io.Reader, dir *directory.Snapshot, o Options) (*Sheet, error) {
	s, words := &Sheet{}, newVocabulary(dir.Fields())
	corrections, err := words.learnCorrections(o.Columns)
	if err != nil {
		return nil, err
	}
	ws, first, err := s.open(file, dir, words, o.Encoding)
	if err != nil {
		return nil, err
	}
	head, guessed, ok := listLayout(first, words)
	if !ok {
		return nil, errNoIdentifiers
	}
	t, err := readTable(ws, first, head, words, append(guessed, corrections...))
	if err != nil {
		return nil, err
	}
	wanted := func(input string) bool { return identifies(input) || input == request.InputEnd }
	for i, src := range t.sources {
		if t.sources[i].field = ""; !wanted(src.input) && src.input != request.InputPassword {
			t.sources[i].input = ""
		}
	}
	s.Choices = slices.DeleteFunc(words.choices(), func(c request.Ref) bool { return !wanted(c.ID) && c.ID != choiceIgnore })
	r := newReader(t, s.settleColumns(t, words), words, dir, o)
	r.readInto(s, func() request.Item { return r.identifier(len(guessed) > 0) })
	return s, nil
}

// listLayout finds the header. For a bare list it returns none, or a title, and what the columns hold by the look of them.
func listLayout(rows []sheet.Row, words *vocabulary) (head sheet.Row, guessed []correction, ok bool) {
	h := words.findHeader(rows)
	if h.score > 1 || h.score == 1 && !amongLogins(rows, h.at) {
		return rows[h.at], nil, true
	}
	if at, ok := guessHeader(rows); ok && !mostly(rows[at:at+1], rows[at].LastCol(), isDate) {
		return rows[at], nil, true
	}
	var addresses []int
	for _, c := range rows[len(rows)-1].Cells {
		if mostly(rows, int(c.Col), func(_ *sheet.Row, text string) bool { return isAddress(text) }) {
			addresses = append(addresses, int(c.Col))
		}
	}
	col := int(rows[0].Cells[0].Col)
	if len(addresses) > 0 {
		col = addresses[0]
	}
	onlyAddresses := len(rows) > 1 && !slices.ContainsFunc(rows[1:], func(r sheet.Row) bool { return !hasAddress(r) })
	if onlyAddresses && !hasAddress(rows[0]) {
		head = rows[0]
	}
	guessed = []correction{{sheet.Letter(col), meaning{input: request.FieldLogin}}}
	// Beside more columns, a date could be anything.
	if !slices.ContainsFunc(rows, func(r sheet.Row) bool { return len(r.Cells) > 2 }) && mostly(rows, col+1, isDate) {
		guessed = append(guessed, correction{sheet.Letter(col + 1), meaning{input: request.InputEnd}})
	}
	return head, guessed, len(addresses) <= 1 && !aboutOthers(head.At(col).Text)
}

// amongLogins reports whether a row that reads like a header, such as "mail", is one login in a list of them.
func amongLogins(rows []sheet.Row, at int) bool {
	if at == 0 || len(rows[at].Cells) > 1 {
		return false
	}
	above := rows[at-1]
	return !strings.ContainsAny(above.Cells[0].Text, " :") && (at == len(rows)-1 || hasAddress(above) || !hasAddress(rows[at+1]))
}

func isDate(_ *sheet.Row, text string) bool {
	readings, _ := readDate(text, thisCentury)
	return len(readings) > 0
}

// identifier reads the row in hand as an account to find.
func (r *reader) identifier(bare bool) request.Item {
	it := request.Item{Row: r.row.Number}
	it.Login = request.CleanLogin(r.profileValue(request.Field{Name: request.FieldLogin}))
	it.Email = request.CleanEmail(r.profileValue(request.Field{Name: request.FieldEmail}))
	if isAddress(it.Login) && it.Email == "" {
		it.Login = request.CleanEmail(it.Login)
		it.Email = it.Login
	}
	others := func(c sheet.Cell) bool { return r.table.sources[c.Col].input == "" && isAddress(c.Text) }
	switch {
	case len(r.problems) > 0:
	case it.Login == "" && it.Email == "":
		r.fault(request.FieldEmail, "This row has no login or address. Fill one in, or choose the column that holds them.")
	case it.Email != "" && !request.ValidEmail(it.Email):
		r.fault(request.FieldEmail, "This is not an email address. Write one address, like name@example.com.")
	case strings.ContainsAny(it.Login, " ,;") || len(it.Login) > request.MaxValue || bare && slices.ContainsFunc(r.row.Cells, others):
		r.fault(request.FieldLogin, "This is not one login or address. Write one on each row.")
	default:
		r.checkDuplicate(&it)
	}
	if it.Dates = r.lastDay(); len(r.problems) > 0 {
		r.skip(&it, request.BadValues)
	}
	return it
}

func (r *reader) lastDay() request.Dates {
	day, ok := r.day(request.InputEnd)
	switch {
	case !ok:
		return request.Dates{End: day}
	case day == "":
		day = r.options.End
	case day < r.today():
		day = ""
		r.note("The last day has passed, so the account is deactivated on approval, in {rows}.")
	}
	return r.checkDates("", day)
}
