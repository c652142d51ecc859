package request

import (
	"fmt"
	"slices"
	"time"
	"unicode/utf8"
)

// The events of a question. Each has the text as its note, like a reason.
const (
	EventAsked    EventType = "question_asked"    // someone who decides has asked the requester something
	EventAnswered EventType = "question_answered" // the requester has answered
)

// The names of the inputs in which a question and its answer are typed.
const (
	InputQuestion = "@question"
	InputAnswer   = "@answer"
)

// maxQuestions keeps a request, which is loaded whole, small.
const maxQuestions = 20

// Question is something that an approver, or a member of the route, has asked the requester of a pending request.
// Several can be open at once, and each has one answer. They are numbered from 1, in the order of Request.Questions.
//
// A question holds nothing up: the request can be decided, edited or cancelled meanwhile, and expires when it would have.
type Question struct {
	Asked Decision `json:"asked"`
	Text  string   `json:"text,omitempty"`
	// Answered is zero until the requester has answered.
	Answered Decision `json:"answered,omitzero"`
	Answer   string   `json:"answer,omitempty"`
	// Reminders counts how often the requester was reminded while this was the oldest open question.
	Reminders int `json:"reminders,omitempty"`
}

// IsAnswered reports whether the requester has answered q.
func (q Question) IsAnswered() bool { return !q.Answered.At.IsZero() }

// Askable reports whether r has yet to be decided, and has a requester who could answer a question.
func (r *Request) Askable() bool { return r.State == Pending && r.HasRequester() && !r.RequesterLeft }

// OpenQuestions lists the numbers of the questions that the requester can still answer.
func (r *Request) OpenQuestions() (numbers []int) {
	if !r.Askable() {
		return nil
	}
	for i, q := range r.Questions {
		if !q.IsAnswered() {
			numbers = append(numbers, i+1)
		}
	}
	return numbers
}

// AwaitsAnswer reports whether it is the requester's turn, so that reminders go to them.
func (r *Request) AwaitsAnswer() bool { return len(r.OpenQuestions()) > 0 }

// Question returns the question with this number, which must exist.
func (r *Request) Question(number int) *Question { return &r.Questions[number-1] }

// CheckAsk refuses anyone who does not decide r, and any request whose requester cannot be asked.
func (r *Request) CheckAsk(by Actor) error {
	if err := r.CheckDecide(by); err != nil {
		return err
	}
	switch {
	case !r.HasRequester():
		return refuse("Registrar raised this request by itself, so there is nobody to ask. Approve it or deny it.")
	case r.RequesterLeft:
		return refuse("The requester has left Slack, so they cannot answer. Approve the request or deny it.")
	case by.ID == r.Requester.ID:
		return refuse("This is your own request, so there is nobody to ask.")
	case len(r.Questions) >= maxQuestions:
		return refuse(fmt.Sprintf("This request has had %d questions, which is the limit. Talk to the requester, then approve it or deny it.", maxQuestions))
	}
	return nil
}

// Ask records a question for the requester. It does nothing if the same person's same question is still open, as when
// a form is sent twice.
func (r *Request) Ask(by Actor, text string, p Policy, now time.Time) error {
	if err := r.CheckAsk(by); err != nil {
		return err
	}
	text, err := checkText(text, InputQuestion, "question")
	if err != nil {
		return err
	}
	isTheSame := func(q Question) bool { return !q.IsAnswered() && q.Asked.By.ID == by.ID && q.Text == text }
	if slices.ContainsFunc(r.Questions, isTheSame) {
		return nil
	}
	if !r.AwaitsAnswer() {
		r.RemindAt = now.Add(p.RemindAfter)
	}
	r.Questions = append(r.Questions, Question{Asked: Decision{By: by.Person, At: now}, Text: text})
	outcome := fmt.Sprintf("question %d to the requester", len(r.Questions))
	r.record(Event{Type: EventAsked, At: now, By: by.Person, Note: text, Outcome: outcome})
	return nil
}

// CheckAnswer refuses anyone but the requester, and any question that is not open.
func (r *Request) CheckAnswer(by Actor, number int) error {
	if err := by.need(by.ID == r.Requester.ID, "Only the requester can answer this question."); err != nil {
		return err
	}
	switch {
	case !r.hasQuestion(number):
		return refuse("This question is not in Registrar's database. The message may come from before a restore.")
	case r.Question(number).IsAnswered():
		return refuse("You have already answered this question, so nothing was changed.")
	case r.State != Pending:
		return r.refuseForState()
	}
	return nil
}

func (r *Request) hasQuestion(number int) bool { return number >= 1 && number <= len(r.Questions) }

// Answer records the requester's answer to one question. It does nothing if they have given that very answer, as when
// a form is sent twice.
func (r *Request) Answer(by Actor, number int, text string, p Policy, now time.Time) error {
	text, badText := checkText(text, InputAnswer, "answer")
	if r.hasAnswer(by, number, text) {
		return nil
	}
	if err := r.CheckAnswer(by, number); err != nil {
		return err
	}
	if badText != nil {
		return badText
	}
	q := r.Question(number)
	q.Answered = Decision{By: by.Person, At: now}
	q.Answer = text
	if !r.AwaitsAnswer() {
		r.RemindAt = now.Add(p.RemindAfter)
	}
	r.record(Event{Type: EventAnswered, At: now, By: by.Person, Note: text, Outcome: fmt.Sprintf("the answer to question %d", number)})
	return nil
}

// hasAnswer reports whether this person has answered this question with this text.
func (r *Request) hasAnswer(by Actor, number int, text string) bool {
	if !r.hasQuestion(number) {
		return false
	}
	q := r.Question(number)
	return q.IsAnswered() && q.Answered.By.ID == by.ID && q.Answer == text
}

// checkText cleans a question or an answer as CheckReason does a reason. The argument what names it in a problem.
func checkText(text, input, what string) (string, error) {
	text = cleanLines(text)
	switch {
	case text == "":
		return text, Problems{{input, "Type your " + what + "."}}
	case utf8.RuneCountInString(text) > MaxText:
		return text, Problems{{input, tooLong("The "+what, MaxText)}}
	}
	return text, nil
}

// remindRequester records a reminder of the oldest open question. It does not count in r.Reminders, so a route that
// waits for an answer is not escalated.
func (r *Request) remindRequester(p Policy, now time.Time) {
	q := r.Question(r.OpenQuestions()[0])
	q.Reminders++
	r.RemindAt = nextReminder(p, q.Reminders, now)
	outcome := fmt.Sprintf("reminder %d to the requester, who has yet to answer", q.Reminders)
	r.record(Event{Type: EventReminded, At: now, Outcome: outcome})
}

// forgetQuestions erases the texts of r's questions and answers. Who asked, and when, stays.
func (r *Request) forgetQuestions() {
	for i := range r.Questions {
		r.Questions[i].Text = ""
		r.Questions[i].Answer = ""
	}
}
