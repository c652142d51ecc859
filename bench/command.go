package main

import (
	"context"
	"fmt"
)

// turn is how many commands in a row a contender gets before the next one's turn.
const turn = 50

// command times /adduser for every contender. They take turns, so that a change in the machine's
// speed affects all alike. A turn is long enough for each to pay for its own garbage collection.
func (b *bench) command(ctx context.Context) error {
	rigs, err := b.contenders(ctx, 200)
	if err != nil {
		return err
	}
	acks, opens := make([]samples, len(rigs)), make([]samples, len(rigs))
	// Runs with a negative number are the warm-up. It is long, because Node needs some thousands of
	// calls to finish compiling.
	for first := -b.commands / 2; first < b.commands; first += turn {
		for contender, r := range rigs {
			for i := first; i < first+turn; i++ {
				ack, open, form, err := r.openForm(ctx, r.managers.at(i))
				if err != nil {
					return err
				}
				if lastOfWarmUp := i == -1; lastOfWarmUp {
					if err := b.baselines.checkForm(form); err != nil {
						return err
					}
				}
				acks[contender].keep(i, ack)
				opens[contender].keep(i, open)
			}
		}
	}
	b.compare("ack", acks)
	b.compare("`views.open`", opens)
	return nil
}

// compare adds the lines for one kind of answer. all has each contender's samples, in the order of contenders.
func (b *bench) compare(answer string, all []samples) {
	for _, target := range []struct{ percentile, times float64 }{{50, 1.2}, {99, 1.5}} {
		p := target.percentile
		product, bare := percentile(all[0], p), percentile(all[1], p)
		met := ratio(product, bare) <= target.times
		l := line{
			work: fmt.Sprintf("`/adduser` to %s, p%.0f of %d", answer, p, len(all[0])), target: fmt.Sprintf("at most %g times bare, and ahead of Bolt", target.times),
			registrar: fmt.Sprintf("%s (%.2f times bare)", ms(product), ratio(product, bare)), bare: ms(bare),
			bolt: skipped, verdict: verdict(met) + " (Bolt not judged)",
		}
		if len(all) > 2 {
			bolt := percentile(all[2], p)
			l.bolt = ms(bolt)
			l.verdict = verdict(met && product < bolt)
		}
		b.add(l)
	}
}
