package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"
)

// approve times clicks on Approve, one at a time, until the reply with the userId is posted.
func (b *bench) approve(ctx context.Context) error {
	warm := warmUp(b.approvals)
	r, err := b.registrar(ctx, warm+b.approvals, 10, nil)
	if err != nil {
		return err
	}
	cards, err := r.ask(ctx, 0, warm+b.approvals)
	if err != nil {
		return err
	}
	var took samples
	random := rand.New(rand.NewPCG(1, 1))
	for i, card := range cards {
		if err := r.settle(ctx); err != nil {
			return err
		}
		// Without this, the clicks would fall into step with the job queue's polling.
		time.Sleep(time.Duration(random.Int64N(int64(50 * time.Millisecond))))
		d, err := r.decide(ctx, r.approvers.at(i), card, "userId")
		if err != nil {
			return err
		}
		took.keep(i-warm, d)
	}
	b.add(line{
		work: fmt.Sprintf("Approve to userId posted, %d times, with instant services", len(took)), target: "p99 at most 150 ms",
		registrar: took.String(), verdict: verdict(took.p99() <= 150*time.Millisecond),
	})
	return nil
}
