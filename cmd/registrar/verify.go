package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/store"
)

func verifyCommand() *cobra.Command {
	var anchorTexts []string
	cmd := &cobra.Command{
		Use: "verify [FILE]", Short: "Check the audit chain in the database, or in a JSONL export", Args: cobra.MaximumNArgs(1),
		Long: "Check the audit chain, and name the first event that is changed or missing. A FILE is a\n" +
			"JSONL export, whole or limited by --from, --to or --after, and needs no settings.\n\n" +
			"Only an anchor, copied from an audit message in Slack, can show a cut tail or a rewritten chain.",
		Example: "  registrar audit verify --anchor 42:9f86d081884c7d65\n  registrar audit verify audit.jsonl",
		RunE: func(cmd *cobra.Command, args []string) error {
			anchors, err := parseAnchors(anchorTexts)
			if err != nil {
				return usageError{err}
			}
			var report audit.Report
			if len(args) == 0 {
				report, err = verifyDatabase(cmd, anchors)
			} else {
				report, err = verifyExport(args[0], anchors)
			}
			if _, broken := errors.AsType[*audit.Broken](err); broken {
				return fmt.Errorf("the audit trail does not verify: %w", err)
			}
			if err != nil {
				return err
			}
			printVerified(cmd.OutOrStdout(), report, len(anchors))
			return nil
		},
	}
	cmd.Flags().StringArrayVar(&anchorTexts, "anchor", nil, "an event's `NUMBER:HASH` from Slack; may be repeated")
	return cmd
}

func parseAnchors(texts []string) ([]audit.Anchor, error) {
	var anchors []audit.Anchor
	for _, text := range texts {
		anchor, err := audit.ParseAnchor(text)
		if err != nil {
			return nil, err
		}
		anchors = append(anchors, anchor)
	}
	return anchors, nil
}

// verifyDatabase requires the whole chain, from event 1.
func verifyDatabase(cmd *cobra.Command, anchors []audit.Anchor) (audit.Report, error) {
	var report audit.Report
	err := withStore(cmd, store.Inspect, func(db *store.Store) (err error) {
		report, err = audit.Verify(db.Events(cmd.Context(), store.Filter{}), true, anchors...)
		return err
	})
	return report, err
}

// verifyExport accepts any unbroken part of the chain.
func verifyExport(path string, anchors []audit.Anchor) (audit.Report, error) {
	file, err := os.Open(path)
	if err != nil {
		return audit.Report{}, err
	}
	defer file.Close() //nolint:errcheck // only read
	report, err := audit.Verify(audit.ReadJSONL(file), false, anchors...)
	if err != nil {
		return audit.Report{}, err
	}
	if report.Count == 0 {
		return audit.Report{}, fmt.Errorf("%s holds no events, so there is nothing to verify", path)
	}
	return report, nil
}

// printVerified says what was verified, and what this check could not rule out.
func printVerified(out io.Writer, r audit.Report, anchors int) {
	if r.Count == 0 {
		fmt.Fprintln(out, "The audit trail has no events yet.")
		return
	}
	fmt.Fprintf(out, "The chain is intact: events %d to %d, from %s to %s.\nIt ends at %s.\n", r.First.Number, r.Last.Number, r.First.Time, r.Last.Time, r.Last.Anchor())
	if r.First.Number > 1 {
		fmt.Fprintf(out, "Events before %d are not in this file.\n", r.First.Number)
	}
	if r.Erased > 0 {
		fmt.Fprintf(out, "Personal values were erased from %s.\n", plural.Of(r.Erased, "event"))
	}
	if r.Unconfirmed > 0 {
		fmt.Fprintf(out, "For %d of them the erasure lies after the end of this file, so it could not be confirmed.\n", r.Unconfirmed)
	}
	if anchors == 0 {
		fmt.Fprintln(out, "To rule out a cut tail or a rewritten chain, add --anchor with the newest audit message's number and hash.")
	} else {
		fmt.Fprintf(out, "It matches %s from Slack.\n", plural.Of(anchors, "anchor"))
	}
}
