package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store"
)

func auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "audit", Short: "Export or verify the audit trail, or erase a person from it", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usageError{errors.New("choose export, verify or forget")} },
	}
	cmd.AddCommand(exportCommand(), verifyCommand(), forgetCommand())
	return cmd
}

// withStore opens the database beside whatever bot is running.
func withStore(cmd *cobra.Command, mode store.Mode, use func(*store.Store) error) error {
	s, err := readSettings(cmd, 0)
	if err != nil {
		return err
	}
	db, err := store.Open(cmd.Context(), store.Options{Database: s.Database, Mode: mode})
	if err != nil {
		return databaseError(err)
	}
	return errors.Join(use(db), db.Close())
}

func databaseError(err error) error {
	if errors.Is(err, store.ErrNoDatabase) {
		return fmt.Errorf("%w. Set REGISTRAR_DATABASE to the one that the bot uses", err)
	}
	return err
}

func exportCommand() *cobra.Command {
	var format, from, to, number string
	var filter store.Filter
	cmd := &cobra.Command{
		Use: "export", Short: "Write the audit trail to standard output", Args: cobra.NoArgs,
		Example: "  registrar audit export --from 2026-01-01 --to 2026-03-31 > first-quarter.csv\n  registrar audit export --format jsonl > audit.jsonl",
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			write := audit.WriteCSV
			if strings.EqualFold(format, "jsonl") {
				write = audit.WriteJSONL
			} else if !strings.EqualFold(format, "csv") {
				return usageError{fmt.Errorf("--format is %q: write csv or jsonl", format)}
			}
			if filter.From, err = readDay("--from", from, 0); err != nil {
				return err
			}
			if filter.Before, err = readDay("--to", to, 1); err != nil {
				return err
			}
			if to != "" && !filter.From.Before(filter.Before) {
				return usageError{errors.New("--to is before --from: swap them")}
			}
			var ok bool
			if filter.Request, ok = request.ParseNumber(number); !ok && number != "" {
				return usageError{fmt.Errorf("--request is %q: write a request's number, like 12", number)}
			}
			return withStore(cmd, store.Inspect, func(db *store.Store) error {
				empty := true
				err := write(cmd.OutOrStdout(), func(yield func(audit.Event, error) bool) {
					db.Events(cmd.Context(), filter)(func(e audit.Event, err error) bool { empty = false; return yield(e, err) })
				})
				if empty {
					fmt.Fprintln(cmd.ErrOrStderr(), "No events match.")
				}
				return err
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&format, "format", "csv", "csv for a spreadsheet, or jsonl for audit verify")
	flags.StringVar(&from, "from", "", "the first `DAY`, as yyyy-mm-dd in UTC")
	flags.StringVar(&to, "to", "", "the last `DAY`, as yyyy-mm-dd in UTC")
	flags.StringVar(&filter.Person, "person", "", "only events by or about a `PERSON`: a Slack ID, name, login or email address")
	flags.StringVar(&number, "request", "", "only the events of the request with this `NUMBER`")
	return cmd
}

// readDay returns the start of the day that is so many days after text's.
func readDay(flag, text string, days int) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	day, err := time.Parse(time.DateOnly, request.Clean(text))
	if err != nil {
		return day, usageError{fmt.Errorf("%s is %q: write a day as yyyy-mm-dd, like 2026-03-31", flag, text)}
	}
	return day.AddDate(0, 0, days), nil
}
