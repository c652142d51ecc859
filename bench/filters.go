package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// approvedTogether is how many requests the filters row approves at the same moment.
const approvedTogether = 10

// loginFilter is one way in which iSpring may treat the filter on its list of users.
type loginFilter struct {
	// name completes "a filter that".
	name      string
	behaviour fakelms.Behaviour
	// limit is the target for requests that are approved together.
	limit time.Duration
}

// filters measures the main job on a large iSpring account, with each kind of filter on logins.
func (b *bench) filters(ctx context.Context) error {
	for _, filter := range []loginFilter{
		{"ignores case", fakelms.Behaviour{}, 15 * time.Second},
		{"minds case", fakelms.Behaviour{ExactFilters: true}, 15 * time.Second},
		{"is ignored", fakelms.Behaviour{IgnoreFilters: true}, 30 * time.Second},
	} {
		if err := b.approveTogether(ctx, filter); err != nil {
			return fmt.Errorf("requests, with a filter that %s: %w", filter.name, err)
		}
		if err := b.countFileCalls(ctx, filter); err != nil {
			return fmt.Errorf("a file, with a filter that %s: %w", filter.name, err)
		}
	}
	return nil
}

// withFilter starts Registrar against an iSpring with many users, and waits until it has asked for them all.
func (b *bench) withFilter(ctx context.Context, filter loginFilter, rate string) (*rig, error) {
	r, err := b.registrar(ctx, approvedTogether, approvedTogether, func(r *rig) error {
		r.env.ISpringRate = rate
		r.LMS.Configure(func(lms *fakelms.Behaviour) { *lms = filter.behaviour })
		return r.LMS.SetUsers(fakelms.ManyUsers(b.users))
	})
	if err != nil {
		return nil, err
	}
	const usersPerCall = 1000
	return r, r.poll(ctx, "it has listed the users", func() (bool, error) {
		return r.LMS.Calls("ListUsers") >= b.users/usersPerCall, nil
	})
}

// approveTogether times requests that are all approved at once, until the last has its userId.
func (b *bench) approveTogether(ctx context.Context, filter loginFilter) error {
	r, err := b.withFilter(ctx, filter, fmt.Sprint(b.batchRate))
	if err != nil {
		return err
	}
	defer r.process.Kill()
	cards, err := r.ask(ctx, 0, approvedTogether)
	if err != nil {
		return err
	}
	callsBefore := r.iSpringCalls()
	took := make([]time.Duration, len(cards))
	err = together(len(cards), len(cards), func(i int) (err error) {
		took[i], err = r.decide(ctx, r.approvers.at(i), cards[i], "userId")
		return err
	})
	if err != nil {
		return err
	}
	slowest := slices.Max(took)
	b.add(line{
		work: fmt.Sprintf("%d requests approved together, with %d users, `ISPRING_RATE=%g` and a filter that %s",
			len(cards), b.users, b.batchRate, filter.name),
		target:    fmt.Sprintf("all done within %.0f s", filter.limit.Seconds()),
		registrar: fmt.Sprintf("%.1f s; %d calls", slowest.Seconds(), r.iSpringCalls()-callsBefore),
		verdict:   verdict(slowest <= filter.limit),
	})
	return nil
}

// countFileCalls counts the calls that the largest file takes, from its approval to its result.
func (b *bench) countFileCalls(ctx context.Context, filter loginFilter) error {
	r, err := b.withFilter(ctx, filter, lifted)
	if err != nil {
		return err
	}
	defer r.process.Kill()
	since := r.Slack.Changes()
	if _, err := r.submitSheet(ctx, r.managers[0], b.uploadRows); err != nil {
		return err
	}
	cards, err := r.posted(ctx, r.Approvals, since, 1, "Request #1")
	if err != nil {
		return err
	}
	callsBefore := r.iSpringCalls()
	if _, err := r.decide(ctx, r.approvers[0], cards[0], "Created"); err != nil {
		return err
	}
	if made := len(r.LMS.Users()) - b.users; made != b.uploadRows {
		return fmt.Errorf("%d accounts were made, in place of %d", made, b.uploadRows)
	}
	callsPerRow := float64(r.iSpringCalls()-callsBefore) / float64(b.uploadRows)
	b.add(line{
		work: fmt.Sprintf("A file of %d rows, with %d users and a filter that %s; the rate is lifted, since only calls are counted",
			b.uploadRows, b.users, filter.name),
		target:    "at most 1.1 calls a row",
		registrar: fmt.Sprintf("%.3f calls a row", callsPerRow),
		verdict:   verdict(callsPerRow <= 1.1),
	})
	return nil
}
