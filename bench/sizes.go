package main

import "time"

// sizes says how much work each row does. Counts of samples leave out the warm-up.
type sizes struct {
	commands, submissions, atOnce, approvals int
	departments, users, keystrokes           int
	batchRows, uploadRows, uploads           int
	batchRate                                float64
	flatRequests, manyStored, lookups        int
	// rest is how long a program is left alone before its memory is read.
	rest time.Duration
	// idleFor is how long an idle program's processor time and writes are measured.
	idleFor time.Duration
	// limitsFor is how long requests keep coming at Slack's rates.
	limitsFor time.Duration
}

func fullSizes() sizes {
	return sizes{
		commands: 5000, submissions: 200, atOnce: 1000, approvals: 500,
		departments: 10_000, users: 50_000, keystrokes: 2000,
		batchRows: 1000, uploadRows: 10_000, uploads: 3, batchRate: 5,
		flatRequests: 20_000, manyStored: 100_000, lookups: 150,
		rest: 5 * time.Second, idleFor: time.Minute, limitsFor: 10 * time.Minute,
	}
}

func quickSizes() sizes {
	return sizes{
		commands: 100, submissions: 10, atOnce: 50, approvals: 10,
		departments: 500, users: 2000, keystrokes: 100,
		batchRows: 40, uploadRows: 200, uploads: 1, batchRate: 20,
		flatRequests: 100, manyStored: 2000, lookups: 10,
		rest: 300 * time.Millisecond, idleFor: time.Second, limitsFor: 10 * time.Second,
	}
}

// warmUp is how many runs come before n samples, and are not counted.
func warmUp(n int) int { return max(n/10, 1) }
