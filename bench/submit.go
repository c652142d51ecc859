package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	_ "modernc.org/sqlite" // for the bare commit

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

const (
	// ackLimit is how long Slack waits for an ack.
	ackLimit = 3 * time.Second
	// pause comes before every sample, Registrar's and the baseline's. An idle core or disk answers more
	// slowly, so both must start equally idle.
	pause = 10 * time.Millisecond
)

// submit times submissions one at a time, each beside a bare commit and a bare ack.
func (b *bench) submit(ctx context.Context) error {
	if err := b.prepareBaselines(ctx); err != nil {
		return err
	}
	r, err := b.registrar(ctx, b.submissions, 1, nil)
	if err != nil {
		return err
	}
	bare, err := b.baseline(ctx, b.submissions, b.baselines.bare)
	if err != nil {
		return err
	}
	commit, closeDB, err := bareCommit(ctx, filepath.Dir(r.env.Database))
	if err != nil {
		return err
	}
	defer closeDB() //nolint:errcheck // nothing is read back

	var settled, commits, acks samples
	for i := -warmUp(b.submissions); i < b.submissions; i++ {
		p := r.managers.at(i)
		if err := errors.Join(r.fillIn(ctx, p, fmt.Sprint("settled", i)), r.settle(ctx)); err != nil {
			return err
		}
		time.Sleep(pause)
		committed, commitErr := commit()
		time.Sleep(pause)
		ack, _, _, ackErr := bare.openForm(ctx, bare.managers.at(i))
		time.Sleep(pause)
		took, err := r.submit(ctx, p)
		if err := errors.Join(commitErr, ackErr, err); err != nil {
			return err
		}
		settled.keep(i, took)
		commits.keep(i, committed)
		acks.keep(i, ack)
	}
	inARow, late, err := r.submitAll(ctx, 1)
	if err != nil {
		return err
	}

	limit := 3 * (commits.p50() + acks.p50())
	b.add(line{
		work: fmt.Sprintf("Submission to ack, stored durably, %d one at a time", len(settled)), target: "p50 at most 3 × (commit + ack) = " + ms(limit),
		registrar: settled.String(), bare: fmt.Sprintf("p50: commit %s, ack %s", ms(commits.p50()), ms(acks.p50())), verdict: verdict(settled.p50() <= limit),
	})
	b.add(line{work: "The same back to back, while earlier ones' messages go out", registrar: fmt.Sprintf("%s, %d late", inARow, late)})
	return nil
}

// bareCommit opens a database as durable as Registrar's, in which commit times the insert of one row.
func bareCommit(ctx context.Context, dir string) (commit func() (time.Duration, error), closeDB func() error, err error) {
	db, err := sql.Open("sqlite", filepath.Join(dir, "floor.db")+"?_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)")
	if err != nil {
		return nil, nil, err
	}
	db.SetMaxOpenConns(1)
	if _, err := db.ExecContext(ctx, `CREATE TABLE floor (number INTEGER PRIMARY KEY, body TEXT)`); err != nil {
		return nil, nil, errors.Join(err, db.Close())
	}
	return func() (time.Duration, error) {
		began := time.Now()
		_, err := db.ExecContext(ctx, `INSERT INTO floor (body) VALUES ('sample')`)
		return time.Since(began), err
	}, db.Close, nil
}

// submitAll has every manager fill in a form, and only then submits them, width at a time.
// A late ack counts as ackLimit.
func (r *rig) submitAll(ctx context.Context, width int) (took samples, late int, err error) {
	n := len(r.managers)
	err = together(n, 8, func(i int) error { return r.fillIn(ctx, r.managers[i], fmt.Sprint("crowd", i)) })
	if err := errors.Join(err, r.settle(ctx)); err != nil {
		return nil, 0, err
	}
	took = make(samples, n)
	err = together(n, width, func(i int) (err error) {
		took[i], err = orLate(r.submit(ctx, r.managers[i]))
		return err
	})
	for _, d := range took {
		if d >= ackLimit {
			late++
		}
	}
	return took, late, err
}

// orLate turns an ack that never came into a time of ackLimit. That misses a target, and does not break the run.
func orLate(took time.Duration, err error) (time.Duration, error) {
	if errors.Is(err, fakeslack.ErrTimeout) {
		return ackLimit, nil
	}
	return took, err
}

// burst has every one of many people press Submit at the same moment, on a bot that has just started.
func (b *bench) burst(ctx context.Context) error {
	r, err := b.registrar(ctx, b.atOnce, 1, nil)
	if err != nil {
		return err
	}
	took, late, err := r.submitAll(ctx, b.atOnce)
	if err != nil {
		return err
	}
	backlog, err := r.db.Backlog(ctx)
	if err != nil {
		return err
	}
	b.add(line{
		work: fmt.Sprintf("%d submissions at once, from as many people", b.atOnce), target: "every one acknowledged inside 3 s",
		registrar: fmt.Sprintf("p50 %s, slowest %s, %d late, %d stored", ms(took.p50()), ms(slices.Max(took)), late, backlog.Pending),
		verdict:   verdict(late == 0 && backlog.Pending == b.atOnce),
	})
	return nil
}
