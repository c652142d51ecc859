package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/sandbox/page"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/modals"
)

// approversHandle is how the demo shows a mention of the approvers.
const approversHandle = "it-approvers"

func demoCommand() *cobra.Command {
	var script bool
	var addr string
	cmd := &cobra.Command{
		Use: "demo", Short: "Try the bot against built-in stand-ins for Slack and iSpring", Args: cobra.NoArgs,
		Long: "Run the real bot against built-in stand-ins for Slack and iSpring, and serve a page on which\n" +
			"to play the manager and IT. It needs no account, reads no settings and keeps nothing.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			play := func(ctx context.Context, w *sandbox.World) error {
				if !script {
					return servePage(ctx, cmd.OutOrStdout(), w, addr)
				}
				if err := playScript(ctx, cmd.OutOrStdout(), w); err != nil {
					return err
				}
				return playPresetScript(ctx, cmd.OutOrStdout(), w)
			}
			return runDemo(cmd.Context(), cmd.ErrOrStderr(), play)
		},
	}
	cmd.Flags().BoolVar(&script, "script", false, "play the story in the terminal, and exit 0 only if the account exists")
	cmd.Flags().StringVar(&addr, "addr", "127.0.0.1:0", "serve the page on this loopback `ADDRESS`; port 0 is any free one")
	return cmd
}

// runDemo starts the stand-ins and the bot, calls play once the bot has connected, and stops them when play returns.
func runDemo(ctx context.Context, logs io.Writer, play func(context.Context, *sandbox.World) error) error {
	w, err := sandbox.Start(fakeslack.Options{Commands: []string{"/adduser", "/removeuser", "/changeuser"}}, 0)
	if err != nil {
		return err
	}
	defer w.Close()
	if err := errors.Join(w.AddReturnerAndMover(), w.AddAbsentee()); err != nil {
		return err
	}
	// The page can skip days ahead. If tokens expired, each skip would show up as a refused call.
	w.LMS.Configure(func(b *fakelms.Behaviour) { b.TokenLifetime = 10 * 365 * 24 * time.Hour })
	database, remove, err := throwawayDatabase()
	if err != nil {
		return err
	}
	defer remove()
	env := w.Env(database)
	env.Seats = "25"
	s, err := env.Parse(settings.All)
	if err != nil {
		return err
	}
	ctx, stopBot := context.WithCancel(ctx)
	defer stopBot()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return app.Run(ctx, s, app.Options{Log: newLogger(logs, false, slog.LevelWarn), Now: w.Now, Refresh: w.Refresh})
	})
	group.Go(func() error {
		defer stopBot()
		if err := w.Slack.WaitConnections(ctx, 1); err != nil {
			return fmt.Errorf("the bot did not connect: %w", err)
		}
		return play(ctx, w)
	})
	return group.Wait()
}

// servePage serves the page on which the user plays each person, until ctx ends.
func servePage(ctx context.Context, out io.Writer, w *sandbox.World, addr string) error {
	if err := w.MakePreset(ctx, w.IT); err != nil {
		return fmt.Errorf("cannot make the sample preset: %w", err)
	}
	w.AddNewcomer()
	server, err := page.Start(page.Options{
		Addr: addr, Slack: w.Slack, LMS: w.LMS, Now: w.Now, Skip: w.Skip, Refresh: w.SkipToRefresh, ShortcutID: string(modals.OpenForm),
		People: []page.Person{
			{ID: w.Manager.ID, Label: "Manager"},
			{ID: w.IT.ID, Label: "IT", Approver: true},
			{ID: w.SecondIT.ID, Label: "Deputy", Approver: true}, // approves what IT has asked for, such as a sync
			{ID: w.Auditor.ID, Label: "Auditor"},
			{ID: w.Guest.ID, Label: "Guest"},
		},
		Channels:   page.Channels{Requests: w.Requests, Approvals: w.Approvals, Audit: w.Audit},
		GroupNames: map[string]string{sandbox.ApproversGroup: approversHandle},
		Leaver:     w.Colleague.ID,
		Examples: []page.Example{
			{Label: "Starter with a preset", Command: "/adduser " + sandbox.NewcomerMention},
			{Label: "Returner", Command: "/adduser " + sandbox.Returner},
			{Label: "Mover", Command: "/changeuser " + sandbox.Mover},
			{Label: "HR sync, as IT", Command: "/adduser sync"},
		},
		Samples: []page.Sample{
			{Modal: "Many accounts", Name: "sample-starters.csv", Data: []byte(sandbox.SampleFile)},
			{Modal: "Deactivate many", Name: "sample-leavers.csv", Data: []byte(sandbox.SampleLeavers)},
			{Modal: "Sync with HR", Name: "sample-hr-export.csv", Data: []byte(sandbox.SampleHRFile)},
		},
	})
	if err != nil {
		return err
	}
	defer server.Close()
	fmt.Fprintf(out, "The demo is running. Open %s\nPress Ctrl+C to stop. Nothing is kept.\n", server.URL())
	<-ctx.Done()
	return nil
}
