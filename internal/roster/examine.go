package roster

import (
	"time"
)

// examiner looks at the values of the columns that are not read, since no list of headers is ever
// complete. It asks about a column only where reading it would change who gains or loses access, or when.
type examiner struct {
	table *table
	now   time.Time
	// employments returns what the columns that are read say of each row.
	employments func() []employment
}

func (e *examiner) today() string { return e.now.Format(time.DateOnly) }

// examine returns the corrections that the values make certain, or else the questions that they raise.
func (f *openedFile) examine(t *table) ([]correction, []Question) {
	certain, questions := t.examineAddresses()
	if len(certain) > 0 {
		return certain, nil
	}
	// A doubt about whose addresses these are comes first, since a name would pass for a check on them.
	if names := t.findNameColumn(); len(names) > 0 && len(questions) == 0 {
		return names, nil
	}
	e := &examiner{table: t, now: f.options.Now, employments: t.employments}
	if dated := e.findDatedStatuses(); len(dated) > 0 {
		return dated, nil
	}
	questions = append(questions, e.askAboutEmptyStatuses()...)
	for _, col := range t.columns {
		values := t.unreadSurvey(col)
		// A note says why a column is not read. One that only mentions another person is weighed below.
		isUnderstood := col.note != "" && col.note != noteOtherPerson
		if values == nil || len(values.distinct()) == 0 || isUnderstood {
			continue
		}
		// "Last day agreed with manager" is about the row's own person.
		isAboutEnd := hintLeaving.isIn(col.header) || hintEnding.isIn(col.header)
		if mentionsOtherPerson(col.header) && !isAboutEnd {
			continue
		}
		if question, ok := e.askAboutDates(col, values); ok {
			questions = append(questions, question)
		} else if question, ok := e.askAboutStatus(col, values); ok {
			questions = append(questions, question)
		}
	}
	return nil, questions
}
