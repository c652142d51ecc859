package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

const (
	advancesPerMinute = 50
	// advancesPerManager stays below the number that one manager can have approved in advance in a day.
	advancesPerManager = 10
	// coursesInPreset is how many courses the sample preset has.
	coursesInPreset = 2
)

// advance times requests that are approved in advance, one at a time, from Submit until the result is posted.
func (b *bench) advance(ctx context.Context) error {
	warm := warmUp(b.approvals)
	total := warm + b.approvals
	// Each has a manager of its own, because the bot also limits how fast one person may act.
	r, err := b.registrar(ctx, total, 1, nil)
	if err != nil {
		return err
	}
	if err := r.preparePreset(ctx); err != nil {
		return err
	}
	before := r.Slack.Calls()
	var took samples
	random := rand.New(rand.NewPCG(1, 1))
	for i := range total {
		// Without this, the submissions would fall into step with the job queue's polling.
		time.Sleep(time.Duration(random.Int64N(int64(50 * time.Millisecond))))
		d, err := r.requestWithPreset(ctx, i)
		if err != nil {
			return err
		}
		took.keep(i-warm, d)
	}
	b.add(line{
		work: fmt.Sprintf("Submit to an account with its courses, approved in advance, %d times", len(took)), target: "p99 at most 500 ms",
		registrar: took.String(), verdict: verdict(took.p99() <= 500*time.Millisecond),
	})
	return b.addAdvanceCalls(ctx, r, before, total)
}

// advanceLimits makes such requests at a steady rate, with the stand-in keeping Slack's published rates and Registrar
// on its default pacing for Slack.
func (b *bench) advanceLimits(ctx context.Context) error {
	late := make([]time.Duration, max(int(b.limitsFor.Minutes()*advancesPerMinute), 1))
	r, err := b.newRigWith(fakeslack.Options{}, len(late)/advancesPerManager+1, 1)
	if err != nil {
		return err
	}
	r.env.SlackRate = ""
	if err := b.serve(ctx, r); err != nil {
		return err
	}
	if err := r.preparePreset(ctx); err != nil {
		return err
	}
	before := r.Slack.Calls()
	if err := steadily(ctx, advancesPerMinute, late, r.requestWithPreset); err != nil {
		return err
	}
	worst := slices.Max(late)
	b.add(line{
		work: fmt.Sprintf("%d requests approved in advance at %d a minute, within Slack's rates", len(late), advancesPerMinute), target: "no result over 10 s late",
		registrar: fmt.Sprintf("at worst %s; %d calls throttled", ms(worst), r.Slack.Throttled()), verdict: verdict(worst <= 10*time.Second),
	})
	return b.addAdvanceCalls(ctx, r, before, len(late))
}

// preparePreset makes the sample preset once the bot has read iSpring, and waits until it has nothing left to post.
func (r *rig) preparePreset(ctx context.Context) error {
	if _, err := r.posted(ctx, r.Audit, 0, 1, "first reading"); err != nil {
		return err
	}
	if err := r.MakePreset(ctx, r.approvers.at(0)); err != nil {
		return err
	}
	return r.settle(ctx)
}

// requestWithPreset has a manager ask for one learner with the sample preset. It gives the time from Submit until the
// result was posted, and fails unless the account had its courses by then.
func (r *rig) requestWithPreset(ctx context.Context, i int) (time.Duration, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	manager := r.managers.at(i)
	login := fmt.Sprintf("learner%d@example.com", i)
	since := r.Slack.Changes()
	if err := r.FillInWithPreset(ctx, manager, "Sample "+lettersFor(i)+" "+login); err != nil {
		return 0, err
	}
	submitted, err := r.timed(manager, func() error { return manager.Submit(ctx) })
	if err != nil {
		return 0, err
	}
	result, err := r.awaitMessage(ctx, r.Requests, since, func(m fakeslack.Message) bool {
		user, exists := r.LMS.User(login)
		return exists && strings.Contains(m.Text(), user.ID)
	})
	if err != nil {
		return 0, err
	}
	if courses := r.LMS.CoursesOf(login); len(courses) != coursesInPreset {
		return 0, fmt.Errorf("%s has the courses %v", login, courses)
	}
	return result.Posted.Sub(submitted.Sent), nil
}

// lettersFor gives each number a last name of its own, since namesakes are not approved in advance.
func lettersFor(i int) string {
	digitToLetter := func(digit rune) rune { return digit - '0' + 'a' }
	return "Learner" + strings.Map(digitToLetter, fmt.Sprint(i))
}

// addAdvanceCalls reports the calls to Slack that n requests have cost since the counts in before.
func (b *bench) addAdvanceCalls(ctx context.Context, r *rig, before map[string]int, n int) error {
	if err := r.settle(ctx); err != nil {
		return err
	}
	calls := r.Slack.Calls()
	posts := float64(calls["chat.postMessage"]-before["chat.postMessage"]) / float64(n)
	edits := calls["chat.update"] - before["chat.update"]
	b.add(line{
		work: "Slack calls for each of those requests", target: "at most 3 posts and no edit",
		registrar: fmt.Sprintf("%.2f posts, %d edits in all", posts, edits), verdict: verdict(posts <= 3 && edits == 0),
	})
	return nil
}
