package main

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

// exportFlags are the flags of audit export, as they were typed.
type exportFlags struct {
	format   string
	from, to string
	person   string
	request  string
	after    string
}

// eventWriter writes events in one of the export's formats.
type eventWriter func(io.Writer, iter.Seq2[audit.Event, error]) error

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use: "export", Short: "Write the audit trail to standard output", Args: cobra.NoArgs,
		Example: "  registrar audit export --from 2026-01-01 --to 2026-03-31 > first-quarter.csv\n" +
			"  registrar audit export --format jsonl > audit.jsonl\n" +
			"  registrar audit export --format jsonl --after 1200 >> audit.jsonl",
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "csv", "csv for a spreadsheet, or jsonl for audit verify")
	flags.StringVar(&f.from, "from", "", "the first `DAY`, as yyyy-mm-dd in UTC")
	flags.StringVar(&f.to, "to", "", "the last `DAY`, as yyyy-mm-dd in UTC")
	flags.StringVar(&f.person, "person", "", "only events by or about a `PERSON`: a Slack ID, name, login or email address")
	flags.StringVar(&f.request, "request", "", "only the events of the request with this `NUMBER`")
	flags.StringVar(&f.after, "after", "0", "only the events with a higher `NUMBER` than this")
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command) error {
	write, err := f.writer()
	if err != nil {
		return usageError{err}
	}
	filter, err := f.filter()
	if err != nil {
		return usageError{err}
	}
	return withStore(cmd, store.Inspect, func(db *store.Store) error {
		return exportEvents(cmd, write, db.Events(cmd.Context(), filter))
	})
}

func (f *exportFlags) writer() (eventWriter, error) {
	switch {
	case strings.EqualFold(f.format, "csv"):
		return audit.WriteCSV, nil
	case strings.EqualFold(f.format, "jsonl"):
		return audit.WriteJSONL, nil
	}
	return nil, fmt.Errorf("--format is %q: write csv or jsonl", f.format)
}

func (f *exportFlags) filter() (store.Filter, error) {
	after, err := strconv.ParseInt(request.Clean(f.after), 10, 64)
	if err != nil || after < 0 {
		return store.Filter{}, fmt.Errorf("--after is %q: write an event's number, like 1200, or 0 for all events", f.after)
	}
	filter := store.Filter{After: after, Person: f.person}
	if f.from != "" {
		firstDay, err := parseDay("--from", f.from)
		if err != nil {
			return store.Filter{}, err
		}
		filter.From = firstDay
	}
	if f.to != "" {
		lastDay, err := parseDay("--to", f.to)
		if err != nil {
			return store.Filter{}, err
		}
		if lastDay.Before(filter.From) {
			return store.Filter{}, errors.New("--to is before --from: swap them")
		}
		filter.Before = lastDay.AddDate(0, 0, 1)
	}
	if f.request != "" {
		number, ok := request.ParseNumber(f.request)
		if !ok {
			return store.Filter{}, fmt.Errorf("--request is %q: write a request's number, like 12", f.request)
		}
		filter.Request = number
	}
	return filter, nil
}

// parseDay returns the start, in UTC, of the day that a flag names.
func parseDay(flag, text string) (time.Time, error) {
	day, err := time.Parse(time.DateOnly, request.Clean(text))
	if err != nil {
		return time.Time{}, fmt.Errorf("%s is %q: write a day as yyyy-mm-dd, like 2026-03-31", flag, text)
	}
	return day, nil
}

// exportEvents streams events to standard output. If there are none, it says so on standard error,
// except with --after: for a log collector that runs every minute, nothing new is the usual case.
func exportEvents(cmd *cobra.Command, write eventWriter, events iter.Seq2[audit.Event, error]) error {
	empty := true
	watched := func(yield func(audit.Event, error) bool) {
		for event, err := range events {
			empty = false
			if !yield(event, err) {
				return
			}
		}
	}
	err := write(cmd.OutOrStdout(), watched)
	if empty && !cmd.Flags().Changed("after") {
		fmt.Fprintln(cmd.ErrOrStderr(), "No events match.")
	}
	return err
}
