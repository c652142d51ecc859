package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"
)

// idle compares programs that have connected and done nothing since: their memory, processor time and writes.
func (b *bench) idle(ctx context.Context) error {
	if b.skipsMemory("Memory, processor time and writes, idle") {
		return nil
	}
	rigs, err := b.contenders(ctx, 1)
	if err != nil {
		return err
	}
	// Node gives back what it needed for starting only after some ten seconds.
	time.Sleep(4 * b.rest)
	held, err := readEach(rigs, func(r *rig) (mebibytes, error) { return r.memory(resident) })
	if err != nil {
		return err
	}
	own, err := readEach(rigs, func(r *rig) (mebibytes, error) { return r.memory(private) })
	if err != nil {
		return err
	}
	b.add(compared("Memory (RSS), idle", "at most 30 MiB", held, verdict(held[0] <= 30)))
	b.add(compared("Private memory, idle: RSS without the program's file", "", own, ""))
	return b.idleEffort(rigs)
}

// idleEffort measures what the programs do over a time in which nobody uses them.
func (b *bench) idleEffort(rigs []*rig) error {
	// The bot deletes the jobs of its start after a minute or two, and those writes are not steady ones.
	time.Sleep(2 * b.idleFor)
	began := time.Now()
	before, err := readEach(rigs, (*rig).effort)
	if err != nil {
		return err
	}
	time.Sleep(b.idleFor)
	after, err := readEach(rigs, (*rig).effort)
	if err != nil {
		return err
	}
	seconds := time.Since(began).Seconds()
	var busy []percentOfCore
	var writes []bytesPerSecond
	for i := range rigs {
		used := after[i].processor - before[i].processor
		busy = append(busy, percentOfCore(100*used.Seconds()/seconds))
		writes = append(writes, bytesPerSecond(float64(after[i].written-before[i].written)/seconds))
	}
	b.add(compared(fmt.Sprint("Processor time, idle for ", b.idleFor), "at most 1% of a core", busy, verdict(busy[0] <= 1)))
	b.add(compared(fmt.Sprint("Writes to disk, idle for ", b.idleFor), "none", writes, verdict(writes[0] == 0)))
	return nil
}

type percentOfCore float64

func (p percentOfCore) String() string { return fmt.Sprintf("%.2f%%", float64(p)) }

type bytesPerSecond float64

func (b bytesPerSecond) String() string { return fmt.Sprintf("%.0f B/s", float64(b)) }

// effort is what a program has used since it started.
type effort struct {
	processor time.Duration
	// written counts the bytes that it has sent to a disk. It stays 0 if its files are on a file system in memory.
	written int64
}

func (r *rig) effort() (e effort, err error) {
	if _, err := fmt.Sscan(procValue(fmt.Sprint(r.process.PID(), "/io"), "write_bytes"), &e.written); err != nil {
		return e, fmt.Errorf("cannot read the program's writes: %w", err)
	}
	e.processor, err = processorTime(r.process.PID())
	return e, err
}

// processorTime reads from Linux how long a process has run, in its own code and in the kernel's.
func processorTime(pid int) (time.Duration, error) {
	const (
		tick = 10 * time.Millisecond
		// userField is the place of the user time among the fields that follow the program's name. The system time is next.
		userField = 11
	)
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return 0, err
	}
	stat := string(data)
	fields := strings.Fields(stat[strings.LastIndex(stat, ")")+1:])
	var user, system int64
	if _, err := fmt.Sscan(fields[userField]+" "+fields[userField+1], &user, &system); err != nil {
		return 0, fmt.Errorf("cannot read the program's processor time: %w", err)
	}
	return time.Duration(user+system) * tick, nil
}

// readEach takes one reading of each contender.
func readEach[T any](rigs []*rig, read func(*rig) (T, error)) ([]T, error) {
	var readings []T
	for _, r := range rigs {
		reading, err := read(r)
		if err != nil {
			return nil, err
		}
		readings = append(readings, reading)
	}
	return readings, nil
}

// compared is the line for one figure of each contender: Registrar, bare slack-go and, if it ran, Bolt.
func compared[T fmt.Stringer](work, target string, figures []T, verdict string) line {
	l := line{work: work, target: target, registrar: figures[0].String(), bare: figures[1].String(), bolt: skipped, verdict: verdict}
	if len(figures) > 2 {
		l.bolt = figures[2].String()
	}
	return l
}
