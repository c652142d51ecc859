package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// percentile is by nearest rank, so it is always a value that was measured.
func percentile[T cmp.Ordered](values []T, p float64) T {
	sorted := slices.Sorted(slices.Values(values))
	rank := int(math.Ceil(p * float64(len(values)) / 100))
	return sorted[max(rank, 1)-1]
}

type samples []time.Duration

// keep adds the result of run i, unless i is negative, which marks a run of the warm-up.
func (s *samples) keep(i int, d time.Duration) {
	if i >= 0 {
		*s = append(*s, d)
	}
}

func (s samples) p50() time.Duration { return percentile(s, 50) }
func (s samples) p99() time.Duration { return percentile(s, 99) }

func (s samples) String() string { return fmt.Sprintf("p50 %s, p99 %s", ms(s.p50()), ms(s.p99())) }

func ms(d time.Duration) string {
	if d >= 100*time.Millisecond {
		return fmt.Sprintf("%d ms", d.Milliseconds())
	}
	return fmt.Sprintf("%.2f ms", d.Seconds()*1000)
}

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }
