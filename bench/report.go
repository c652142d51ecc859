package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
)

// line is a line of the table. Without a verdict, it is only for information.
type line struct{ work, target, registrar, bare, bolt, verdict string }

const skipped = "skipped"

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func (b *bench) add(l line) { b.lines = append(b.lines, l) }

func (b *bench) print(w io.Writer, quick bool) {
	fmt.Fprintf(w, "Hardware: %s, %d cores, %s of memory, %s/%s, %s. The stand-ins share these cores.\n",
		cmp.Or(procValue("cpuinfo", "model name"), "unknown processor"), runtime.NumCPU(),
		cmp.Or(procValue("meminfo", "MemTotal"), "an unknown amount"), runtime.GOOS, runtime.GOARCH, runtime.Version())
	if b.baselines != nil {
		fmt.Fprintln(w, b.baselines.boltNote)
	}
	if quick {
		fmt.Fprintln(w, "This is a quick run with small sizes: its figures and verdicts are not comparable with a full run's.")
	}
	fmt.Fprint(w, "\n| Work | Target | Registrar | Bare slack-go | Bolt | Result |\n|---|---|---|---|---|---|\n")
	for _, l := range b.lines {
		fmt.Fprintf(w, "| %s |\n", strings.Join([]string{l.work, l.target, l.registrar, l.bare, l.bolt, l.verdict}, " | "))
	}
}

// procValue reads "name: value" from a file in Linux's /proc. It is empty where there is none.
func procValue(file, name string) string {
	data, _ := os.ReadFile("/proc/" + file)
	for text := range strings.Lines(string(data)) {
		key, value, _ := strings.Cut(text, ":")
		if strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
