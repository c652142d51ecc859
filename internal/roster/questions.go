package roster

import "github.com/registrar/registrar/internal/request"

// AwaitsAnswer is the cause of a row that is skipped only because the file has a question.
const AwaitsAnswer request.Cause = "awaits an answer"

// Question asks the sender about a column, where a wrong guess could give or take someone's access.
// No row is ready until the file is read again with one of the Answers in the Options.
type Question struct {
	Letter, Header string
	// Text names the column, quotes up to three of its values, and asks.
	Text    string
	Answers []Answer
}

// Answer is one way to settle a Question. It is an entry for Options.Columns, or else a DateOrder.
type Answer struct {
	// Label is short enough for a button.
	Label string
	// Letter is the column, and ReadAs is the choice to read it as.
	Letter    string
	ReadAs    request.Ref
	DateOrder DateOrder
}

// title names a column in a sentence.
func (c column) title() string {
	if c.header == "" {
		return "Column " + c.letter()
	}
	return "Column " + c.letter() + " “" + c.header + "”"
}

func (c column) question(text string, answers ...Answer) Question {
	return Question{Letter: c.letter(), Header: c.header, Text: text, Answers: answers}
}

// answer is the answer that has the column read as the choice with an ID and a name.
func (c column) answer(label, id, name string) Answer {
	return Answer{Label: label, Letter: c.letter(), ReadAs: request.Ref{ID: id, Name: name}}
}

func (c column) ignoreAnswer() Answer { return c.answer("No, ignore it", choiceIgnore, "ignore") }

// holdForAnswers skips every row that would be ready, if the file has a question.
func (s *File) holdForAnswers() {
	if len(s.Questions) == 0 {
		return
	}
	for i := range s.Accounts {
		if item := &s.Accounts[i]; item.Status != request.Skipped {
			item.Status = request.Skipped
			item.Failure = request.Failure{Cause: AwaitsAnswer}
		}
	}
}
