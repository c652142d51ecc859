package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// batch runs an upload against a slow iSpring, and approves a single request when it is half done.
func (b *bench) batch(ctx context.Context) error {
	r, err := b.registrar(ctx, 2, 2, func(r *rig) error {
		r.env.ISpringRate = fmt.Sprint(b.batchRate)
		return nil
	})
	if err != nil {
		return err
	}
	single, err := r.ask(ctx, 0, 1)
	if err != nil {
		return err
	}
	since := r.Slack.Changes()
	if _, err := r.submitSheet(ctx, r.managers[1], b.batchRows); err != nil {
		return err
	}
	cards, err := r.posted(ctx, r.Approvals, since, 1, "Request #2")
	if err != nil {
		return err
	}
	r.LMS.Configure(func(lms *fakelms.Behaviour) { lms.Latency = 300 * time.Millisecond })
	callsBefore := r.iSpringCalls()
	usersBefore := len(r.LMS.Users())

	var batchTook, singleTook time.Duration
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		batchTook, err = r.decide(ctx, r.approvers[0], cards[0], "Created")
		return err
	})
	group.Go(func() (err error) {
		for r.LMS.Calls("AddUser") < b.batchRows/2 && ctx.Err() == nil {
			time.Sleep(50 * time.Millisecond)
		}
		singleTook, err = r.decide(ctx, r.approvers[1], single[0], "userId")
		return err
	})
	if err := group.Wait(); err != nil {
		return err
	}
	// The single request shares the rate, so its calls and its account both count.
	calls := float64(r.iSpringCalls() - callsBefore)
	accounts := len(r.LMS.Users()) - usersBefore
	if accounts != b.batchRows+1 {
		return fmt.Errorf("%d accounts were made, in place of %d", accounts, b.batchRows+1)
	}
	callRate := calls / batchTook.Seconds()
	accountRate := float64(accounts) / batchTook.Seconds()
	callsPerAccount := calls / float64(accounts)
	b.add(line{
		work:   fmt.Sprintf("A batch of %d, with iSpring taking 300 ms a call and `ISPRING_RATE=%g`", b.batchRows, b.batchRate),
		target: "calls at 90% of the rate or more, and at most 1.2 an account",
		registrar: fmt.Sprintf("%.0f s; %.2f calls a second (%.1f%%); %.2f accounts a second (%.1f%%); %.3f calls an account",
			batchTook.Seconds(), callRate, 100*callRate/b.batchRate, accountRate, 100*accountRate/b.batchRate, callsPerAccount),
		verdict: verdict(callRate >= 0.9*b.batchRate && callsPerAccount <= 1.2),
	})
	b.add(line{work: "A single request approved in mid-batch, to userId posted", registrar: ms(singleTook)})
	return nil
}

// iSpringCalls counts calls of every kind, those for tokens and lists included.
func (r *rig) iSpringCalls() (n int) {
	for _, e := range r.LMS.Exchanges() {
		n = max(n, e.Number)
	}
	return n
}

// upload times the submission that stores the largest sheet allowed.
func (b *bench) upload(ctx context.Context) error {
	r, err := b.registrar(ctx, b.uploads, 1, nil)
	if err != nil {
		return err
	}
	var took samples
	for _, p := range r.managers {
		d, err := orLate(r.submitSheet(ctx, p, b.uploadRows))
		if err != nil {
			return err
		}
		if err := r.settle(ctx); err != nil {
			return err
		}
		took = append(took, d)
	}
	slowest := slices.Max(took)
	l := line{
		work: fmt.Sprintf("Submission of a %d-row upload to ack, slowest of %d", b.uploadRows, len(took)), target: "inside 3 s",
		registrar: ms(slowest), verdict: verdict(slowest < ackLimit),
	}
	if slowest >= ackLimit {
		l.registrar = "no ack in time"
	}
	b.add(l)
	return nil
}

// submitSheet uploads rows new people, waits for the preview, and times the submission that requests them.
func (r *rig) submitSheet(ctx context.Context, p *fakeslack.Person, rows int) (time.Duration, error) {
	sheet := []byte("First name,Last name,Email,Department,Groups,Job title\n")
	for i := range rows {
		sheet = fmt.Appendf(sheet, "Sample,Row%d,%s.%[1]d@example.com,Sales,New Starters,Trainee\n", i, p.ID)
	}
	return r.submitFile(ctx, p, sheet, rows)
}

// submitFile is submitSheet for a file that the caller has written, with this many rows.
func (r *rig) submitFile(ctx context.Context, p *fakeslack.Person, sheet []byte, rows int) (time.Duration, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	shows := func(text string) error {
		_, err := p.WaitModal(ctx, text)
		return err
	}
	for _, step := range []func() error{
		func() error { return p.Command(ctx, r.Requests, "/adduser bulk") },
		func() error { return shows("File") },
		func() error { return p.Attach(ctx, "File", "people.csv", sheet) },
		func() error { return p.Submit(ctx) },
		func() error { return shows(fmt.Sprintf("%d of %[1]d rows ready", rows)) },
		func() error { return p.Fill(ctx, "Reason", "The spring intake") },
	} {
		if err := step(); err != nil {
			return 0, fmt.Errorf("previewing a sheet: %w", err)
		}
	}
	return r.submit(ctx, p)
}
