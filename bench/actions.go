package main

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

var numberPattern = regexp.MustCompile(`Request #\d+`)

// timing returns how long the stand-in waited for an answer, such as "ack" or "views.open", to a
// person's last action. It removes the figure, so that a stale one is never read for a later action.
func (r *rig) timing(p *fakeslack.Person, answer string) (fakeslack.Timing, error) {
	t, ok := r.timings.LoadAndDelete(answerTo{p.ID, answer})
	if !ok {
		return fakeslack.Timing{}, fmt.Errorf("no %s was timed", answer)
	}
	return t.(fakeslack.Timing), nil
}

// timed does one action, and gives the time from its envelope leaving to the ack arriving.
func (r *rig) timed(p *fakeslack.Person, action func() error) (fakeslack.Timing, error) {
	r.timings.Delete(answerTo{p.ID, "ack"})
	if err := action(); err != nil {
		return fakeslack.Timing{}, err
	}
	return r.timing(p, "ack")
}

// openForm types /adduser, and closes the form that it opens.
func (r *rig) openForm(ctx context.Context, p *fakeslack.Person) (ack, open time.Duration, form fakeslack.View, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	acked, err := r.timed(p, func() error { return p.Command(ctx, r.Requests, "/adduser") })
	if err != nil {
		return 0, 0, form, err
	}
	form, err = p.WaitModal(ctx, "First name")
	if err != nil {
		return 0, 0, form, err
	}
	opened, err := r.timing(p, "views.open")
	if err != nil {
		return 0, 0, form, err
	}
	return acked.Elapsed(), opened.Elapsed(), form, p.DismissModals(ctx)
}

// fillIn leaves a person in a finished form for mailbox@example.com.
func (r *rig) fillIn(ctx context.Context, p *fakeslack.Person, mailbox string) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return sandbox.FillIn(ctx, p, r.Requests, mailbox)
}

// submit sends a person's form, and fails unless the ack closed it.
func (r *rig) submit(ctx context.Context, p *fakeslack.Person) (time.Duration, error) {
	t, err := r.timed(p, func() error { return p.Submit(ctx) })
	if err != nil {
		return t.Elapsed(), err
	}
	if view, open := p.Modal(); open {
		return t.Elapsed(), fmt.Errorf("a submission was answered with: %s", view.Text())
	}
	return t.Elapsed(), nil
}

// ask has n managers ask for an account each, a few at a time, and gives the approvers' cards.
func (r *rig) ask(ctx context.Context, first, n int) ([]fakeslack.Message, error) {
	since := r.Slack.Changes()
	err := together(n, 8, func(i int) error {
		p := r.managers.at(first + i)
		if err := r.fillIn(ctx, p, fmt.Sprint("learner", first+i)); err != nil {
			return err
		}
		_, err := r.submit(ctx, p)
		return err
	})
	if err != nil {
		return nil, err
	}
	return r.posted(ctx, r.Approvals, since, n, "Request #")
}

// decide presses Approve on a card, and gives the time from the click until the requester's reply,
// which must have the text outcome, was posted.
func (r *rig) decide(ctx context.Context, p *fakeslack.Person, card fakeslack.Message, outcome string) (time.Duration, error) {
	since := r.Slack.Changes()
	click, err := r.timed(p, func() error { return p.PressOn(ctx, card, "Approve") })
	if err != nil {
		return 0, err
	}
	replies, err := r.posted(ctx, r.Requests, since, 1, numberPattern.FindString(card.Text())+" ·")
	if err != nil {
		return 0, err
	}
	if text := replies[0].Text(); !strings.Contains(text, outcome) {
		return 0, fmt.Errorf("the reply should say %q, and says: %s", outcome, text)
	}
	return replies[0].Posted.Sub(click.Sent), nil
}

// posted waits for n messages that contain text, posted after the stand-in's change number since. Edits do not count.
func (r *rig) posted(ctx context.Context, channel string, since uint64, n int, text string) (found []fakeslack.Message, err error) {
	err = r.Slack.Wait(ctx, func() bool {
		for _, m := range r.Slack.MessagesSince(channel, since) {
			since = m.Change
			if !m.Edited && strings.Contains(m.Text(), text) {
				found = append(found, m)
			}
		}
		return len(found) >= n
	})
	if err != nil {
		return nil, fmt.Errorf("waiting for %d messages with %q, of which %d came: %w", n, text, len(found), err)
	}
	return found, nil
}

// together calls do for 0 to n-1, width at a time.
func together(n, width int, do func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(width)
	for i := range n {
		group.Go(func() error { return do(i) })
	}
	return group.Wait()
}

// steadily starts do for each index of results, perMinute times a minute, without waiting for the earlier ones to end.
func steadily[T any](ctx context.Context, perMinute int, results []T, do func(ctx context.Context, i int) (T, error)) error {
	group, running := errgroup.WithContext(ctx)
	ticks := time.Tick(time.Minute / time.Duration(perMinute))
	for i := range results {
		if running.Err() != nil {
			break
		}
		group.Go(func() (err error) {
			results[i], err = do(running, i)
			return err
		})
		<-ticks
	}
	return group.Wait()
}
