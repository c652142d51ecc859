package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

const (
	requestsPerMinute = 24
	// readingTime is how long an approver looks at a card before pressing Approve.
	readingTime = 4 * time.Second
)

// lateness is how long one request's messages took, each from the action that called for it.
type lateness struct{ card, result, edits time.Duration }

// limits has requests made, approved and created at a steady rate, with the stand-in keeping Slack's
// published rates and Registrar on its default pacing.
func (b *bench) limits(ctx context.Context) error {
	r, err := b.newRigWith(fakeslack.Options{}, requestsPerMinute, 2)
	if err != nil {
		return err
	}
	// Put back the default rates, which a new rig lifts.
	r.env.SlackRate, r.env.ISpringRate = "", ""
	if err := b.serve(ctx, r); err != nil {
		return err
	}
	// A first start posts a summary of iSpring's accounts. Wait for it, so that it is not counted against a request.
	if _, err := r.posted(ctx, r.Audit, 0, 1, "first reading"); err != nil {
		return err
	}
	before := r.Slack.Calls()
	late := make([]lateness, max(int(b.limitsFor.Minutes()*requestsPerMinute), 1))
	if err := steadily(ctx, requestsPerMinute, late, r.plainRequest); err != nil {
		return err
	}
	if err := r.settle(ctx); err != nil {
		return err
	}

	perRequest := func(method string) float64 {
		return float64(r.Slack.Calls()[method]-before[method]) / float64(len(late))
	}
	posts, edits := perRequest("chat.postMessage"), perRequest("chat.update")
	b.add(line{
		work: "Slack calls for a request that is approved and created", target: "at most 5 posts and 2 edits",
		registrar: fmt.Sprintf("%.2f posts, %.2f edits", posts, edits), verdict: verdict(posts <= 5 && edits <= 2),
	})
	var worst lateness
	for _, l := range late {
		worst.card = max(worst.card, l.card)
		worst.result = max(worst.result, l.result)
		worst.edits = max(worst.edits, l.edits)
	}
	b.add(line{
		work: fmt.Sprintf("%d requests at %d a minute, within Slack's rates", len(late), requestsPerMinute), target: "no card or result over 10 s late",
		registrar: fmt.Sprintf("at worst: card %s, result %s, last edit %s; %d calls throttled", ms(worst.card), ms(worst.result), ms(worst.edits), r.Slack.Throttled()),
		verdict:   verdict(max(worst.card, worst.result, worst.edits) <= 10*time.Second),
	})
	return nil
}

// plainRequest takes one learner from the form to the result.
func (r *rig) plainRequest(ctx context.Context, i int) (late lateness, err error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	manager := r.managers.at(i)
	mailbox := fmt.Sprint("learner", i)
	since := r.Slack.Changes()
	if err := r.fillIn(ctx, manager, mailbox); err != nil {
		return late, err
	}
	asked := time.Now()
	if _, err := r.submit(ctx, manager); err != nil {
		return late, err
	}
	card, err := r.awaitMessage(ctx, r.Approvals, since, func(m fakeslack.Message) bool { return strings.Contains(m.Text(), mailbox+"@") })
	if err != nil {
		return late, err
	}
	time.Sleep(readingTime)
	approved := time.Now()
	if err := r.approvers.at(i).PressOn(ctx, card, "Approve"); err != nil {
		return late, err
	}

	created := func(m fakeslack.Message) bool {
		user, exists := r.LMS.User(mailbox + "@example.com")
		return exists && strings.Contains(m.Text(), user.ID)
	}
	result, err := r.awaitMessage(ctx, r.Requests, since, func(m fakeslack.Message) bool { return slices.Contains(m.Notified, manager.ID) && created(m) })
	if err != nil {
		return late, err
	}
	late = lateness{card: card.Posted.Sub(asked), result: result.Posted.Sub(approved)}
	for _, channel := range []string{r.Approvals, r.Requests} {
		edited, err := r.awaitMessage(ctx, channel, since, func(m fakeslack.Message) bool { return m.ThreadTS == "" && created(m) })
		if err != nil {
			return late, err
		}
		late.edits = max(late.edits, edited.Updated.Sub(approved))
	}
	return late, nil
}

// awaitMessage waits for a wanted message that is posted or edited after the stand-in's change number since.
func (r *rig) awaitMessage(ctx context.Context, channel string, since uint64, wanted func(fakeslack.Message) bool) (found fakeslack.Message, err error) {
	err = r.Slack.Wait(ctx, func() bool {
		for _, m := range r.Slack.MessagesSince(channel, since) {
			since = m.Change
			if wanted(m) {
				found = m
				return true
			}
		}
		return false
	})
	if err != nil {
		err = fmt.Errorf("waiting for a message in %s: %w", channel, err)
	}
	return found, err
}
