package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
)

func reviewCommand() *cobra.Command {
	var format string
	var inSandbox bool
	cmd := &cobra.Command{
		Use: "review", Short: "Show who has access to iSpring, and whether it was approved", Args: cobra.NoArgs,
		Long: "Read iSpring's accounts and write the access review to standard output. It changes nothing, so it can\n" +
			"run beside the bot. If iSpring will not list its accounts, the lists say \"unknown\" and the exit status is 1.",
		Example: "  registrar review --sandbox\n  registrar review --format html > review.html",
		RunE: func(cmd *cobra.Command, _ []string) error {
			write, err := reportWriterFor(format)
			if err != nil {
				return err
			}
			env, err := readEnv(cmd)
			if err != nil {
				return err
			}
			if inSandbox {
				lms, stop, err := useSandbox(&env)
				if err != nil {
					return err
				}
				defer stop()
				if err := prepareSample(cmd.Context(), env, lms); err != nil {
					return err
				}
			}
			return printReview(cmd, env, write)
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "text, json, csv or html")
	cmd.Flags().BoolVar(&inSandbox, "sandbox", false, "review a built-in sample, and leave your iSpring account and database untouched")
	return cmd
}

// reportWriter writes a review in one of its formats.
type reportWriter func(*findings.Report, io.Writer) error

func reportWriterFor(format string) (reportWriter, error) {
	switch strings.ToLower(format) {
	case "text":
		return (*findings.Report).WriteText, nil
	case "json":
		return (*findings.Report).WriteJSON, nil
	case "csv":
		return (*findings.Report).WriteCSV, nil
	case "html":
		return (*findings.Report).WriteHTML, nil
	}
	return nil, usageError{fmt.Errorf("--format is %q: write text, json, csv or html", format)}
}

// printReview writes the review even if it is incomplete, and then fails.
func printReview(cmd *cobra.Command, env settings.Env, write reportWriter) error {
	s, err := env.Parse(settings.ISpring)
	if err != nil {
		return err
	}
	db, err := store.Open(cmd.Context(), store.Options{Database: s.Database, Mode: store.Inspect})
	if err != nil {
		return databaseError(err)
	}
	defer db.Close() //nolint:errcheck // only read
	report, failures, err := app.ReadReview(cmd.Context(), db, s, optionsWithoutLog())
	if err != nil {
		return err
	}
	if err := write(report, cmd.OutOrStdout()); err != nil {
		return err
	}
	for _, failure := range failures {
		fmt.Fprintln(cmd.ErrOrStderr(), "registrar: iSpring did not give a list:", failure)
	}
	if report.SeatsUnknown {
		return errors.New("the review is incomplete, because iSpring did not list its accounts. registrar doctor says what to mend")
	}
	return nil
}

func optionsWithoutLog() app.Options {
	return app.Options{Log: slog.New(slog.DiscardHandler), Now: time.Now}
}

// prepareSample gives the sandbox's review something to find: a colleague who has left Slack, and an
// administrator who is made by hand between two readings.
func prepareSample(ctx context.Context, env settings.Env, lms *fakelms.Server) (err error) {
	s, err := env.Parse(settings.ISpring)
	if err != nil {
		return err
	}
	db, err := store.Open(ctx, store.Options{Database: s.Database})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	flow := workflow.Workflow{Store: db, Directory: directory.New(directory.Options{}), Now: time.Now}
	left := workflow.SlackMember{ID: "U0COLLEAGUE", Email: "colleague@example.com", Deactivated: true, At: time.Now()}
	if err := flow.UpdateMembers(ctx, []workflow.SlackMember{left}); err != nil {
		return err
	}
	accessReview := review.Review{Store: db}
	if err := accessReview.SetWorkspace(ctx, "Sample workspace"); err != nil {
		return err
	}
	// The first comparison records what exists. Only an account that appears after it is an outside change.
	if err := app.Compare(ctx, db, s, optionsWithoutLog()); err != nil {
		return err
	}
	if _, err := lms.SeedUser(fakelms.HandMadeAdministrator()); err != nil {
		return err
	}
	return app.Compare(ctx, db, s, optionsWithoutLog())
}
