// Bench measures the real registrar binary against the stand-ins, beside bare slack-go and Bolt for
// JavaScript, and prints each figure with its target. A missed target is only reported. The run
// fails if something breaks.
//
// A run is a series of rows. A row is one measurement, and adds one or more lines to the table. It
// starts a rig for each contender, which is a program under test, and acts as people in Slack would.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/registrar/registrar/internal/sandbox/program"
)

// rowLimit is how long one row may take.
const rowLimit = 20 * time.Minute

// bench is one run: its sizes, the programs that it has built, and the lines of the table so far.
type bench struct {
	sizes
	// dir holds the programs, databases and logs.
	dir, binary string
	baselines   *baselines
	// rigs are those of the row in progress.
	rigs  []*rig
	lines []line
}

// row is one measurement, which -only can choose by its name.
type row struct {
	name    string
	measure func(*bench, context.Context) error
}

func rows() []row {
	return []row{
		{"command", (*bench).command}, {"submit", (*bench).submit}, {"burst", (*bench).burst}, {"approve", (*bench).approve},
		{"picker", (*bench).picker}, {"batch", (*bench).batch}, {"idle", (*bench).idle}, {"users", (*bench).usersMemory},
		{"flat", (*bench).flatMemory}, {"stored", (*bench).stored}, {"review", (*bench).review}, {"upload", (*bench).upload}, {"limits", (*bench).limits},
		{"filters", (*bench).filters}, {"sync", (*bench).sync}, {"enrol", (*bench).enrol}, {"advance", (*bench).advance}, {"advance-limits", (*bench).advanceLimits},
	}
}

func main() {
	// The stand-ins live in this process, and its garbage collection would show in the contenders' slowest times.
	debug.SetGCPercent(400)
	debug.SetMemoryLimit(2 << 30)
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	var names []string
	for _, r := range rows() {
		names = append(names, r.name)
	}
	only := flag.String("only", strings.Join(names, ","), "the `rows` to run, separated by commas")
	quick := flag.Bool("quick", false, "a smoke run with small sizes, whose figures are not comparable")
	dir := flag.String("dir", os.TempDir(), "the `folder` for databases; use a real disk, since fsync matters")
	binary := flag.String("binary", "", "a prebuilt registrar to measure, in place of building one")
	batchRate := flag.Float64("batch-rate", 0, "ISPRING_RATE for the batch and filters rows (default 5, or 20 with -quick)")
	limitsFor := flag.Duration("limits-for", 0, "how long the limits row runs (default 10m, or 10s with -quick; at most 15m)")
	flag.Parse()
	chosen := strings.Split(*only, ",")
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("-only: there is no row %q; choose from %s", name, strings.Join(names, ", "))
		}
	}
	if flag.NArg() > 0 {
		return fmt.Errorf("%q is not a flag; name rows with -only", flag.Arg(0))
	}
	b := &bench{sizes: fullSizes()}
	if *quick {
		b.sizes = quickSizes()
	}
	if *batchRate != 0 {
		b.batchRate = *batchRate
	}
	if *limitsFor != 0 {
		b.limitsFor = *limitsFor
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	parent, err := filepath.Abs(*dir)
	if err == nil {
		b.dir, err = os.MkdirTemp(parent, "registrar-bench-")
	}
	if err != nil {
		return fmt.Errorf("-dir must be a folder that can be written: %w", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	if err := b.install(ctx, *binary); err != nil {
		return err
	}
	for _, r := range rows() {
		if slices.Contains(chosen, r.name) && ctx.Err() == nil {
			err = errors.Join(err, b.measure(ctx, r))
		}
	}
	b.print(os.Stdout, *quick)
	return errors.Join(err, ctx.Err())
}

// install puts the binary in the run's folder, where no .env can lead it to a real service.
func (b *bench) install(ctx context.Context, prebuilt string) (err error) {
	if prebuilt == "" {
		b.binary, err = program.Build(ctx, b.dir)
		return err
	}
	data, err := os.ReadFile(prebuilt)
	if err != nil {
		return fmt.Errorf("-binary: %w", err)
	}
	b.binary = filepath.Join(b.dir, filepath.Base(prebuilt))
	return os.WriteFile(b.binary, data, 0o700)
}

// measure runs one row, on programs and stand-ins of its own.
func (b *bench) measure(ctx context.Context, r row) error {
	ctx, cancel := context.WithTimeout(ctx, rowLimit)
	defer cancel()
	runtime.GC()
	began := time.Now()
	err := r.measure(b, ctx)
	for _, rig := range b.rigs {
		showLog := err != nil
		err = errors.Join(err, rig.close(showLog))
	}
	b.rigs = nil
	fmt.Fprintf(os.Stderr, "%s took %.0f s\n", r.name, time.Since(began).Seconds())
	if err != nil {
		b.add(line{work: r.name, verdict: "BROKE"})
		return fmt.Errorf("%s: %w", r.name, err)
	}
	return nil
}
