package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// askRequester has p ask a question on a card, and returns the direct message that brings it to the manager.
func (s *story) askRequester(p person, card message, question string) message {
	s.t.Helper()
	s.press(p, card, "Ask")
	s.modal(p, "Question")
	s.fill(p, "Question", question)
	s.ok(p.Submit(s.ctx))
	return s.sees(s.Manager, s.Manager.DM, question, "expires on")
}

func (s *story) answerQuestion(question message, answer string) {
	s.t.Helper()
	s.press(s.Manager, question, "Answer")
	s.modal(s.Manager, "Answer the question")
	s.fill(s.Manager, "Answer", answer)
	s.ok(s.Manager.Submit(s.ctx))
}

func TestAnApproverAsksAndTheRequesterAnswersInPrivate(t *testing.T) {
	const question, answer = "Is <!channel> a *contractor*?", "No, staff. Ask <@U0AUDITOR>."
	s := newStory(t).start()
	card := s.ask(1, "zyxwv")
	asked := s.askRequester(s.IT, card, question)
	assert.Equal(t, []string{"Answer", "Edit"}, asked.ButtonTexts())
	assert.Equal(t, []string{"Approve new account", "Deny", "Ask"}, s.card(1, "Waiting for an answer").ButtonTexts())
	inThread := s.sees(s.IT, s.Approvals, question)
	assert.Equal(t, card.TS, inThread.ThreadTS)
	assert.Empty(t, inThread.Mentions)

	s.answerQuestion(asked, answer)
	inThread = s.sees(s.IT, s.Approvals, answer)
	assert.Equal(t, card.TS, inThread.ThreadTS)
	assert.Equal(t, []string{s.IT.ID}, inThread.Mentions)
	assert.NotContains(t, s.card(1).Text(), "Waiting for an answer")
	assert.Empty(t, s.sees(s.Manager, s.Manager.DM, "You answered", answer).Buttons)
	s.refused(s.Manager, asked, "Answer", "already answered")

	unanswered := s.askRequester(s.SecondIT, card, "Which team?")
	s.press(s.IT, card, "Approve")
	s.result(1, "Created")
	assert.Empty(t, s.sees(s.Manager, s.Manager.DM, "Which team?", "needs no answer").Buttons)
	s.refused(s.Manager, unanswered, "Answer", "already approved")
	s.refused(s.IT, card, "Ask", "already approved")

	s.audited("Done")
	assert.NotRegexp(t, "contractor|staff|Which team", s.everything(s.Audit))
	assert.NotRegexp(t, "contractor|staff|Which team|question|answer", s.everything(s.Requests))
	assert.Len(t, s.IT.Thread(s.Approvals, card.TS), 3)
	assert.Len(t, s.events("question_asked", "question_answered"), 3)
	require.Regexp(t, "(?s)contractor.*staff", s.trail())
	s.forget(0, "zyxwv@example.com")
	s.requireErased("contractor")
	s.requireErased("staff")
}

func TestRemindersGoToWhoeverHasTheNextMove(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.start()
	card := s.askIn(sales, 1, "ada")
	s.askRequester(sales.head, card, "Which team?")
	s.routeCard(sales, 1, "Waiting for an answer")

	s.Skip(day + day/24)
	reminder := s.sees(s.Manager, s.Manager.DM, "still waiting for your answer", "Which team?")
	s.answerQuestion(reminder, "Field sales")
	assert.Equal(t, card.TS, s.sees(sales.head, sales.channel, "Field sales").ThreadTS)
	assert.NotContains(t, s.everything(sales.channel), "still waiting")
	assert.NotContains(t, s.everything(s.Approvals), "Request #1", "a route that waits for an answer is not escalated")

	s.Skip(day + day/24)
	escalated := s.card(1, "Escalated")
	for _, text := range []string{"still waiting for approval", "Which team?", "Field sales"} {
		assert.Equal(t, escalated.TS, s.sees(s.IT, s.Approvals, text).ThreadTS)
	}
}

func TestAnApproverWhoAsksFromHomeGetsTheAnswerThoughTheCardIsARoutes(t *testing.T) {
	s := newStory(t)
	sales := s.route("Sales", "sales")
	s.start().askIn(sales, 1, "ada")
	s.ok(s.IT.OpenHome(s.ctx))
	s.home(s.IT, "ada@example.com")
	s.ok(s.IT.PressHome(s.ctx, "Ask"))
	s.modal(s.IT, "Question")
	s.fill(s.IT, "Question", "Which team?")
	s.ok(s.IT.Submit(s.ctx))

	s.ok(s.Manager.OpenHome(s.ctx))
	s.home(s.Manager, "Waiting for an answer")
	s.ok(s.Manager.PressHome(s.ctx, "Answer"))
	s.modal(s.Manager, "Which team?")
	s.fill(s.Manager, "Answer", "Field sales")
	s.ok(s.Manager.Submit(s.ctx))
	assert.Equal(t, []string{s.IT.ID}, s.sees(s.IT, s.Approvals, "Field sales").Notified)
	s.sees(sales.head, sales.channel, "Field sales")
}

func TestARequesterMayReplyWithAnEdit(t *testing.T) {
	s := newStory(t).start()
	asked := s.askRequester(s.IT, s.ask(1, "ada"), "Is the surname right?")
	s.press(s.Manager, asked, "Edit")
	s.modal(s.Manager, "Last name")
	s.fill(s.Manager, "Last name", "Corrected")
	card := s.submit(2)
	assert.Contains(t, card.Text(), "Sample Approver asked about #1: Is the surname right?")
	assert.NotContains(t, card.Text(), "Waiting for an answer")
	assert.Empty(t, s.sees(s.Manager, s.Manager.DM, "needs no answer").Buttons)
	s.refused(s.Manager, asked, "Answer", "replaced by request #2")
}

func TestNobodyWaitsForAnAnswerFromARequesterWhoHasLeft(t *testing.T) {
	s := newStory(t)
	s.madeByHand("parting", nil)
	s.start().knowsTheMembers()
	s.askToDeactivate(s.Manager, "parting", "")
	card := s.card(1)
	assert.Equal(t, []string{"Answer"}, s.askRequester(s.IT, card, "Why so soon?").ButtonTexts())

	s.ok(s.Slack.Deactivate(s.Manager.ID))
	left := s.card(1, "The requester has left")
	assert.NotContains(t, left.Text(), "Waiting for an answer")
	assert.Equal(t, []string{"Approve deactivation", "Deny"}, left.ButtonTexts())
	s.refused(s.IT, card, "Ask", "they cannot answer")
	s.Skip(day + day/24)
	s.sees(s.IT, s.Approvals, "still waiting for approval")
}
