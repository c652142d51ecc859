package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"
)

// Fields of Linux's /proc/PID/status: its resident memory now, the part of that which no file backs, and the most that it has been.
const (
	resident = "VmRSS"
	private  = "RssAnon"
	peak     = "VmHWM"
)

type mebibytes float64

func (m mebibytes) String() string { return fmt.Sprintf("%.1f MiB", float64(m)) }

func (r *rig) memory(name string) (mebibytes, error) {
	var kib float64
	value := procValue(fmt.Sprint(r.process.PID(), "/status"), name)
	if _, err := fmt.Sscanf(value, "%f kB", &kib); err != nil {
		return 0, fmt.Errorf("cannot read the program's %s: %w", name, err)
	}
	return mebibytes(kib / 1024), nil
}

// skipsMemory reports whether this system has no /proc to read. If so, it says that in the table.
func (b *bench) skipsMemory(work string) bool {
	if runtime.GOOS == "linux" {
		return false
	}
	b.add(line{work: work, verdict: skipped + " (needs Linux)"})
	return true
}

// usersMemory judges the peak, since that is what a container's limit meets.
func (b *bench) usersMemory(ctx context.Context) error {
	work := fmt.Sprintf("Memory (RSS) with %d users and %d departments", b.users, b.departments)
	if b.skipsMemory(work) {
		return nil
	}
	r, err := b.large(ctx)
	if err != nil {
		return err
	}
	time.Sleep(b.rest)
	settled, err := r.memory(resident)
	if err != nil {
		return err
	}
	most, err := r.memory(peak)
	if err != nil {
		return err
	}
	b.add(line{work: work, target: "at most 100 MiB", registrar: fmt.Sprintf("peak %s, settled %s", most, settled), verdict: verdict(most <= 100)})
	return nil
}

// flatMemory takes requests from form to userId in rounds, and reads the memory after each round.
// The round's accounts are then deleted in iSpring. Otherwise the bot's copy of them would grow, and
// that cost is for usersMemory to measure.
func (b *bench) flatMemory(ctx context.Context) error {
	work := fmt.Sprintf("Memory (RSS) over %d requests taken to done, with as many accounts throughout", b.flatRequests)
	if b.skipsMemory(work) {
		return nil
	}
	r, err := b.registrar(ctx, 500, 100, func(r *rig) error {
		r.env.Refresh = "10s"
		return nil
	})
	if err != nil {
		return err
	}
	accounts := r.LMS.Users()
	var held []mebibytes
	round := min(200, b.flatRequests/5)
	for first := 0; first < b.flatRequests; first += round {
		if err := r.takeToDone(ctx, first, round); err != nil {
			return err
		}
		now, err := r.memory(resident)
		if err != nil {
			return err
		}
		if err := r.LMS.SetUsers(accounts); err != nil {
			return err
		}
		held = append(held, now)
	}
	var fifths []mebibytes
	for part := range slices.Chunk(held, len(held)/5) {
		fifths = append(fifths, percentile(part, 50))
	}
	// The first fifth is left to caches that are still filling.
	growth := float64(fifths[4]/fifths[1] - 1)
	b.add(line{
		work: work, target: "flat: the last fifth's median at most 10% above the second's",
		registrar: fmt.Sprintf("by fifths %v (%+.1f%%)", fifths, 100*growth), verdict: verdict(growth <= 0.1),
	})
	return nil
}

// takeToDone makes and approves n requests, and waits until their accounts exist and their messages
// are sent. first is how many were made before.
func (r *rig) takeToDone(ctx context.Context, first, n int) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	cards, err := r.ask(ctx, first, n)
	if err != nil {
		return err
	}
	approve := func(i int) error { return r.approvers.at(first+i).PressOn(ctx, cards[i], "Approve") }
	if err := together(n, 8, approve); err != nil {
		return err
	}
	err = r.poll(ctx, "every request is closed", func() (bool, error) {
		open, err := r.db.CountUnfinished(ctx)
		return open == 0, err
	})
	if err != nil {
		return err
	}
	if calls := r.LMS.Calls("AddUser"); calls != first+n {
		return fmt.Errorf("%d requests led to %d calls of addUser", first+n, calls)
	}
	return r.settle(ctx)
}
