package notify

import (
	"context"
	"fmt"
	"slices"

	"github.com/slack-go/slack"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/modals"
)

// The kinds of message about the questions that those who decide ask the requester. The first three name no one
// question. Each posts whatever its readers still lack, so a card that comes late gets the whole exchange.
const (
	kindThread      = "thread"       // the questions and answers, in the thread of the card
	kindRouteThread = "route-thread" // the same, in the thread of the route card
	kindQuestions   = "questions"    // the open questions, in the requester's direct messages

	kindAnswerReminder = "answer-reminder" // to the requester: a question is still open
)

// planForQuestions runs after planRequest, and adds the messages about a request's questions.
func (p *planner) planForQuestions() {
	r := p.request
	if len(r.Questions) == 0 {
		return
	}
	switch p.event.Type {
	case request.EventAsked, request.EventAnswered:
		p.send(r.Requester.ID, kindQuestions)
		p.threads()
	case request.EventRerouted:
		p.threads()
	case request.EventReminded:
		if r.Escalated() && !r.AwaitsAnswer() {
			p.send(queueApprovals, kindThread) // the approvers' card may be new
		}
	case request.EventApproved, request.EventDenied, request.EventCancelled, request.EventReplaced,
		request.EventExpired, request.EventRequesterBack:
		p.send(r.Requester.ID, kindQuestions)
	}
}

// threads plans the replies to each card. Sending one also brings its card up to date.
func (p *planner) threads() {
	p.send(queueApprovals, kindThread)
	if channel := p.request.Route.Channel; channel != "" {
		p.send(channel, kindRouteThread)
	}
}

// sendThread shows the questions and answers under the approvers' card.
func (s *Sender) sendThread(ctx context.Context, m message) error {
	needed, err := s.approversNeedThread(ctx, m)
	if err != nil || !needed {
		return err
	}
	card, err := s.showCard(ctx, m)
	if err != nil {
		return err
	}
	return s.fillThread(ctx, m, card)
}

// approversNeedThread reports false for a request that the approvers have left to its route. An approver can ask about
// such a request from Home. If they are not in the route's channel, they then need a card on which to read the answer.
func (s *Sender) approversNeedThread(ctx context.Context, m message) (bool, error) {
	card, err := s.place(ctx, m.ID, kindCard)
	if err != nil {
		return false, err
	}
	if card.TS != "" || !m.LeftToRoute() {
		return true, nil
	}
	for _, q := range m.Questions {
		inRoute, err := s.Slack.Includes(ctx, []string{m.Route.Channel}, q.Asked.By.ID, recently)
		if isOutage(err) {
			return false, err
		}
		if !inRoute {
			return true, nil
		}
	}
	return false, nil
}

// fillThread posts each question and answer that the thread of a card does not have yet. A text that has been erased
// is left out.
func (s *Sender) fillThread(ctx context.Context, m message, card store.Place) error {
	for i, q := range m.Questions {
		number := i + 1
		if q.Text != "" {
			if err := s.replyOnce(ctx, m, card, fmt.Sprint("question-", number), modals.QuestionInThread(m.Detail, number)); err != nil {
				return err
			}
		}
		if q.Answer != "" {
			if err := s.replyOnce(ctx, m, card, fmt.Sprint("answer-", number), modals.AnswerInThread(m.Detail, number)); err != nil {
				return err
			}
		}
	}
	return nil
}

// replyOnce posts reply in the thread of a card, unless that thread has had the reply of this name.
func (s *Sender) replyOnce(ctx context.Context, m message, card store.Place, name string, reply slack.Msg) error {
	kind := name + "-under-" + card.Channel + "-" + card.TS
	at, err := s.place(ctx, m.ID, kind)
	if err != nil || at.TS != "" {
		return err
	}
	reply.ThreadTimestamp = card.TS
	at, err = s.post(ctx, card.Channel, reply)
	if err != nil {
		return err
	}
	return s.record(ctx, func(tx *store.Tx) error { return tx.SetPlace(m.ID, kind, at) })
}

// sendQuestions gives the requester a direct message for each open question, and takes the buttons off those that are
// open no longer.
func (s *Sender) sendQuestions(ctx context.Context, m message) error {
	if m.RequesterLeft {
		return nil
	}
	for i := range m.Questions {
		if err := s.showQuestion(ctx, m, i+1); err != nil {
			return err
		}
	}
	return nil
}

// showQuestion is sendQuestions for one question. The place of its message is stored only while that has buttons.
func (s *Sender) showQuestion(ctx context.Context, m message, number int) error {
	kind := fmt.Sprint("question-", number)
	at, err := s.place(ctx, m.ID, kind)
	if err != nil {
		return err
	}
	isOpen := slices.Contains(m.OpenQuestions(), number)
	hasButtons := at.TS != ""
	if isOpen == hasButtons {
		return nil
	}
	content := modals.QuestionToRequester(m.Detail, number)
	if isOpen {
		at, err = s.post(ctx, m.Requester.ID, content)
		if err != nil {
			return err
		}
		return s.record(ctx, func(tx *store.Tx) error { return tx.SetPlace(m.ID, kind, at) })
	}
	// Only an outage is worth another try. Buttons that stay do no harm: each click is checked when it is made.
	if err := s.edit(ctx, at, content); isOutage(err) {
		return err
	}
	return s.record(ctx, func(tx *store.Tx) error { return tx.SetPlace(m.ID, kind, store.Place{}) })
}

func (s *Sender) sendAnswerReminder(ctx context.Context, m message) error {
	if !m.AwaitsAnswer() {
		return nil
	}
	_, err := s.post(ctx, m.Requester.ID, modals.AnswerReminder(m.Detail))
	return err
}
