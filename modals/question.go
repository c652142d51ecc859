package modals

import (
	"fmt"
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
)

// The buttons and dialogs with which those who decide ask the requester something. The Target of Answer and of
// SubmitAnswer has the question's number as its N.
const (
	Ask            Action = "ask"
	SubmitQuestion Action = "submit_question"
	Answer         Action = "answer"
	SubmitAnswer   Action = "submit_answer"
)

// QuestionDialog is the dialog behind the button Ask.
func QuestionDialog(d request.Detail) slack.ModalViewRequest {
	const hint = "The requester gets this by direct message. It appears in the card's thread with their answer, and both go on record."
	question := input(request.InputQuestion, "Question", hint, required, textArea("", request.MaxText))
	return modal("Ask the requester", "Ask", SubmitQuestion, d.ID, append(dialogIntro(d), question))
}

// ReadQuestion returns what a QuestionDialog holds.
func ReadQuestion(s slack.ViewState) string { return readState(s).text(request.InputQuestion) }

// AnswerDialog is the dialog behind the button Answer, for the question with this number.
func AnswerDialog(d request.Detail, number int) slack.ModalViewRequest {
	const hint = "Those who decide the request read this, and it goes on record. Your channel does not see it."
	answer := input(request.InputAnswer, "Answer", hint, required, textArea("", request.MaxText))
	body := append(questionText(d, number).blocks(), answer)
	return modal("Answer the question", "Answer", SubmitAnswer, Target{ID: d.ID, N: number}.encode(), body)
}

// ReadAnswer returns what an AnswerDialog holds.
func ReadAnswer(s slack.ViewState) string { return readState(s).text(request.InputAnswer) }

// questionText shows the requester who has asked what, about which request.
func questionText(d request.Detail, number int) *richText {
	q := d.Question(number)
	return introduction(d).line(words("❓ "), mentions(q.Asked.By.ID), words("asks:")).quotation(q.Text)
}

// QuestionToRequester is the direct message that brings the requester a question. It is drawn again once the question
// is answered, or no longer needs an answer.
func QuestionToRequester(d request.Detail, n int) slack.Msg {
	q := d.Question(n)
	text := questionText(d, n)
	preview := safeFallback(clip(q.Asked.By.Name, 80) + " has a question about your request. " + clip(title(d), 120))
	if slices.Contains(d.OpenQuestions(), n) {
		return message(preview, slices.Concat(text.blocks(), answerPrompt(d, n)))
	}
	if q.IsAnswered() {
		text.line(words("You answered:")).quotation(q.Answer)
	} else {
		text.line(words("The request is no longer waiting for approval, so this needs no answer."))
	}
	return message(preview, append(text.blocks(), aside(number(d.Request))))
}

// AnswerReminder reminds the requester of the oldest open question, of which there must be one.
func AnswerReminder(d request.Detail) slack.Msg {
	const lead = "Your request is still waiting for your answer."
	open := d.OpenQuestions()
	body := append(blocks{quote("⏳ " + lead)}, questionText(d, open[0]).blocks()...)
	if later := len(open) - 1; later > 0 {
		body = append(body, aside("And "+plural.Of(later, "later question")+", above."))
	}
	return message(safeFallback(lead+" "+clip(title(d), 120)), append(body, answerPrompt(d, open[0])...))
}

// answerPrompt says how long the requester has, and gives them the buttons with which to reply.
func answerPrompt(d request.Detail, n int) blocks {
	row := append([]slack.BlockElement{answerButton(d.Request, n)}, followUpButtons(d)...)
	return append(blocks{stamped(number(d.Request)+" expires on", d.ExpireAt)}, buttons(row...)...)
}

func answerButton(r *request.Request, number int) slack.BlockElement {
	return button("Answer", Answer, Target{ID: r.ID, N: number}).WithStyle(slack.StylePrimary)
}

// QuestionInThread shows a question in the thread of a card. It names the asker, since a mention would notify them of
// their own words.
func QuestionInThread(d request.Detail, n int) slack.Msg {
	q := d.Question(n)
	lead := clip(q.Asked.By.Name, 80) + " asked the requester"
	text := new(richText).line(words("❓ " + lead + ":")).quotation(q.Text)
	smallPrint := stamped(fmt.Sprintf("%s, question %d", number(d.Request), n), q.Asked.At)
	return message(safeFallback(lead+". "+clip(title(d), 120)), append(text.blocks(), smallPrint))
}

// AnswerInThread shows an answer in the thread of a card, and notifies the person who asked.
func AnswerInThread(d request.Detail, n int) slack.Msg {
	q := d.Question(n)
	lead := clip(q.Answered.By.Name, 80) + " answered"
	text := new(richText).line(words("💬 "+lead+" "), mentions(q.Asked.By.ID)).quotation(q.Answer)
	smallPrint := stamped(fmt.Sprintf("%s, question %d", number(d.Request), n), q.Answered.At)
	preview := safeFallback(lead+". "+clip(title(d), 120)) + " " + mention(q.Asked.By.ID)
	return message(preview, append(text.blocks(), smallPrint))
}

// awaitedAnswerText says that a pending request waits for its requester. It is empty if it does not.
func awaitedAnswerText(r *request.Request, to reader) string {
	open := r.OpenQuestions()
	if len(open) == 0 {
		return ""
	}
	if to == forRequester {
		return "❓ Waiting for your answer to " + plural.Of(len(open), "question") + ". Press Answer."
	}
	return "❓ Waiting for an answer from the requester. It can still be approved or denied."
}

// lastQuestionOf lists the last question about a request that an edit has replaced, and its answer if it had one.
// The edit is often the reply to it.
func lastQuestionOf(old *request.Request) []request.Value {
	const most = 200
	if len(old.Questions) == 0 {
		return nil
	}
	q := old.Question(len(old.Questions))
	return []request.Value{
		{Label: fmt.Sprintf("%s asked about #%d", clip(q.Asked.By.Name, 80), old.Number), Text: clip(q.Text, most)},
		{Label: "The requester replied", Text: clip(q.Answer, most)},
	}
}
