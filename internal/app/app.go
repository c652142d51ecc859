// Package app wires the bot together and runs it. serve, the demo and the tests all start it through Run.
package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/registrar/registrar/bot"
	"github.com/registrar/registrar/commands"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
)

const (
	// grace covers one call to iSpring, and fits within the 30 s that Kubernetes allows.
	grace = 22 * time.Second
	// firstListing is how long a first start, or one with new settings for iSpring, waits for
	// its lists, so that the first form has them.
	firstListing = 5 * time.Second
)

// Options are what differs between serve, the sandbox and the demo, beyond their settings.
type Options struct {
	Log *slog.Logger
	// Now is the clock for dates, reminders and expiry; the default is time.Now.
	Now func() time.Time
	// Sandbox labels every message, and stops the bot if another copy of the Slack app is connected.
	Sandbox bool
	// Refresh has iSpring read at once for each value, so that the demo need not wait for ISPRING_REFRESH.
	Refresh <-chan struct{}
}

// SlackConfig is the Slack client's part of the settings.
func SlackConfig(s *settings.Settings) bot.Config {
	return bot.Config{BotToken: s.BotToken, AppToken: s.AppToken, APIURL: s.SlackURL, Rate: s.SlackRate, Scopes: scopes()}
}

// Run serves until ctx ends, and then finishes what is in flight. It fails only if it is set up wrongly.
func Run(ctx context.Context, s *settings.Settings, o Options) (err error) {
	if o.Now == nil {
		o.Now = time.Now
	}
	db, err := openStore(ctx, s, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	slackConfig := SlackConfig(s)
	if slackConfig.Log = o.Log; o.Sandbox {
		slackConfig = inSandbox(slackConfig)
	}
	peers := newReplicas(db)
	if store.IsPostgres(s.Database) {
		slackConfig.Replicas = peers.count
	}
	slack := bot.New(slackConfig)
	sender := &notify.Sender{
		Store: db, Slack: slack, ApprovalChannel: s.ApprovalChannel, AuditChannel: s.AuditChannel, Approvers: s.Approvers, Now: o.Now, Log: o.Log,
		SelfApproval: s.Policy.SelfApproval,
	}
	watch := newMonitor(db, slack, sender, o)
	lmsConfig := s.ISpring
	lmsConfig.Observe = watch.observe
	lms, err := ispring.New(lmsConfig)
	if err != nil {
		return err
	}
	access := newReview(db, lms, s, o)
	listing := directoryOptions(lms, s, o)
	listing.BeforeListing, listing.OnListing = access.BeforeListing, access.OnListing
	listing.Save = func(ctx context.Context, lists directory.Lists) error {
		return db.Update(ctx, func(tx *store.Tx) error { return tx.SetValue(directory.StoreKey, lists, time.Time{}) })
	}
	dir, saved, err := openDirectory(ctx, db, listing)
	if err != nil {
		return err
	}
	watch.directory, access.Directory, sender.Seats = dir, dir, access.Seats
	if err := access.Tick(ctx); err != nil && ctx.Err() == nil {
		return err
	}
	flow := &workflow.Workflow{
		Store: db, Directory: dir, LMS: lms, Rate: s.ISpring.Rate, Announcer: notify.Announcer{Log: o.Log}, Policy: s.Policy, Now: o.Now, Log: o.Log,
		Routes: &route.Table{Routes: s.Routes, ApprovalChannel: s.ApprovalChannel, Slack: slack},
	}
	if err := flow.FollowRoutes(ctx); err != nil && ctx.Err() == nil {
		o.Log.Warn("cannot check the routes of open requests; each is checked at its next click", "error", err)
	}
	handlers := commands.New(commands.Config{
		Workflow: flow, Review: access, Slack: slack, Approvers: s.Approvers, Requesters: s.Requesters, SignInURL: s.SignInURL, AuditChannel: s.AuditChannel, Log: o.Log,
	})
	watch.handlers = handlers

	group, ctx := errgroup.WithContext(ctx)
	if slackConfig.Replicas != nil {
		group.Go(func() error { peers.run(ctx, o.Log); return nil })
		group.Go(func() error { flow.FollowReplicas(ctx); return nil })
	}
	listed := make(chan struct{})
	group.Go(func() error { return watch.serve(ctx, s.HTTPAddr) })
	group.Go(func() error { dir.Run(ctx, listed); return nil })
	group.Go(func() error { refreshOnDemand(ctx, dir, o.Refresh); return nil })
	group.Go(func() error { sender.Watch(ctx); return nil })
	group.Go(func() error { handlers.Run(ctx); return nil })
	group.Go(func() error {
		return db.Run(ctx, map[store.JobKind]store.Job{
			store.Requests: flow.Advance, store.Files: flow.Advance, store.Messages: sender.Deliver, store.Timers: timers(flow, access),
		}, grace)
	})
	group.Go(func() error {
		if !saved {
			select {
			case <-listed:
			case <-time.After(firstListing):
			case <-ctx.Done():
			}
		}
		return slack.Listen(ctx, handlers.Handle)
	})
	return group.Wait()
}

// timers is the job for work that belongs to no request: the accounts' end dates, and the periodic review.
func timers(flow *workflow.Workflow, access *review.Review) store.Job {
	return func(ctx context.Context, name string, _ <-chan struct{}) (time.Duration, error) {
		if name == store.EndDatesTimer {
			return 0, flow.AdvanceEndDates(ctx)
		}
		return 0, access.Tick(ctx)
	}
}

func refreshOnDemand(ctx context.Context, dir *directory.Directory, demands <-chan struct{}) {
	for {
		select {
		case <-demands:
			dir.Refresh(ctx) // what fails is tried again on schedule
		case <-ctx.Done():
			return
		}
	}
}

func openStore(ctx context.Context, s *settings.Settings, o Options) (*store.Store, error) {
	key, err := s.LoadKey(true)
	if err != nil {
		return nil, err
	}
	db, err := store.Open(ctx, store.Options{Database: s.Database, Mode: store.Serve, Key: key, Now: o.Now, Log: o.Log})
	if err != nil {
		return nil, fmt.Errorf("REGISTRAR_DATABASE: %w", err)
	}
	// Refusing to start would leave no way out when the key is lost, and only requests with a password need it.
	if err := db.CheckKey(ctx); err != nil {
		o.Log.Error("requests with a password will fail", "error", err)
	}
	return db, nil
}

func directoryOptions(lms *ispring.Client, s *settings.Settings, o Options) directory.Options {
	return directory.Options{
		Source: lms, Roles: s.Roles, Fields: s.Fields, Every: s.Refresh, Now: o.Now, Log: o.Log,
		Connection: directory.ConnectionOf(s.ISpring), RootDepartment: s.RootDepartment,
	}
}

// openDirectory starts from the last good copy, and reports whether forms can be filled from it
// at once: there is one, and the settings that listed it, which decide the iSpring account, are today's.
func openDirectory(ctx context.Context, db *store.Store, o directory.Options) (*directory.Directory, bool, error) {
	err := db.Value(ctx, directory.StoreKey, &o.Saved)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, false, err
	}
	settingsChanged := o.Saved.Departments != nil && o.Saved.Connection != o.Connection
	return directory.New(o), err == nil && !settingsChanged, nil
}
