package roster

import (
	"slices"
	"strings"

	"github.com/registrar/registrar/internal/sheet"
)

// maxDistinct is the most different values that a survey keeps. That many show what a column holds.
const maxDistinct = 1000

// survey holds the values of one column, so that they can be looked at although the column is not
// read. Each different value is stored once, and a row takes two bytes, so a wide export costs little.
type survey struct {
	// values has each different value. Its first element is "", which stands for an empty cell.
	values []string
	index  map[string]uint16
	// byRow has an index into values for each of table.rows, up to the last that has a value.
	byRow []uint16
}

// notKept stands in survey.byRow for a value that came after maxDistinct others.
const notKept = maxDistinct + 1

// add records the value of the row at an index. Rows must be added in order.
func (s *survey) add(row int, text string) {
	if s.index == nil {
		s.values = []string{""}
		s.index = map[string]uint16{}
	}
	at, known := s.index[text]
	switch {
	case known:
	case len(s.index) == maxDistinct:
		at = notKept
	default:
		at = s.addValue(text)
	}
	for len(s.byRow) < row {
		s.byRow = append(s.byRow, 0)
	}
	s.byRow = append(s.byRow, at)
}

func (s *survey) addValue(text string) (at uint16) {
	// Further lines may be other people's rows, passwords and all, between two stray quotation marks.
	firstLine, _, _ := strings.Cut(text, "\n")
	value := shorten(plainText(firstLine))
	if value != "" && !isNullMarker(value) && !isTypedPlaceholder(value) {
		at = uint16(len(s.values))
		s.values = append(s.values, value)
	}
	s.index[text] = at
	return at
}

// at returns the value of the row at an index, which is "" for an empty cell. kept is false if the
// cell has a value that was not kept.
func (s *survey) at(row int) (value string, kept bool) {
	if row >= len(s.byRow) {
		return "", true
	}
	if s.byRow[row] == notKept {
		return "", false
	}
	return s.values[s.byRow[row]], true
}

// distinct returns the different values, in the order in which they first appear.
func (s *survey) distinct() []string { return s.values[min(1, len(s.values)):] }

// firstValues returns enough of the different values to show what kind the column holds.
func (s *survey) firstValues() []string {
	const enough = 100
	values := s.distinct()
	return values[:min(len(values), enough)]
}

// some reports whether any of the first different values passes a test.
func (s *survey) some(test func(value string) bool) bool {
	return slices.ContainsFunc(s.firstValues(), test)
}

// mostly reports whether at least half of the first different values pass a test.
func (s *survey) mostly(test func(value string) bool) bool {
	values := s.firstValues()
	passed := 0
	for _, value := range values {
		if test(value) {
			passed++
		}
	}
	return passed > 0 && 2*passed >= len(values)
}

// filledRows counts the rows whose value was kept.
func (s *survey) filledRows() int {
	filled := 0
	for _, at := range s.byRow {
		if at != 0 && at != notKept {
			filled++
		}
	}
	return filled
}

// samples quotes three different values for a question, starting with the one that prompted it.
func (s *survey) samples(first string) string {
	others := s.distinct()
	return quoteSamples(append([]string{first}, others[:min(len(others), 3)]...))
}

// quoteSamples quotes the first three different values, as in `"a", "b" and "c"`.
func quoteSamples(values []string) string {
	var quoted []string
	for _, value := range values {
		if len(quoted) < 3 && value != "" && !slices.Contains(quoted, quote(value)) {
			quoted = append(quoted, quote(value))
		}
	}
	last := len(quoted) - 1
	if last < 1 {
		return strings.Join(quoted, "")
	}
	return strings.Join(quoted[:last], ", ") + " and " + quoted[last]
}

// surveyRow adds a row's values to the surveys of the columns that have no meaning.
func (t *table) surveyRow(row *sheet.Row) {
	// Values that have shifted say nothing of their columns, and one of them may be a password.
	if t.header.Width > 0 && row.LastCol() >= t.header.Width {
		return
	}
	for _, cell := range row.Cells {
		if int(cell.Col) < len(t.surveys) && t.surveys[cell.Col] != nil {
			t.surveys[cell.Col].add(len(t.rows), cell.Text)
		}
	}
}

// startSurveys gives a survey to each column that has no meaning, unless the sender chose to ignore it.
func (t *table) startSurveys() {
	t.surveys = make([]*survey, len(t.columns))
	for i, col := range t.columns {
		if col.input == "" && !col.isCorrected() {
			t.surveys[i] = &survey{}
		}
	}
}

// unreadSurvey returns the survey of a column that has no meaning, and nil for any other.
func (t *table) unreadSurvey(col column) *survey {
	if col.index >= len(t.surveys) {
		return nil
	}
	return t.surveys[col.index]
}

// surveyOf returns the values of any column.
func (t *table) surveyOf(col column) *survey {
	if s := t.unreadSurvey(col); s != nil {
		return s
	}
	return t.surveyRows(col, min(len(t.rows), maxDistinct))
}

// surveyRows returns the values that a column which is read has in so many of the first rows.
func (t *table) surveyRows(col column, rows int) *survey {
	s := &survey{}
	for i := range rows {
		s.add(i, t.rows[i].At(col.index).Text)
	}
	return s
}
