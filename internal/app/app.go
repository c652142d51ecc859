// Package app puts the bot together and runs it.
//
// Run builds every part from the settings, connects the parts to each other, and runs their loops until
// it is told to stop. serve, the demo and the tests all start the bot that way. The package also holds
// the health checks and metrics, the Slack app's manifest, and the smaller set-ups that subcommands
// such as review need. It has no rules about requests or accounts.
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
	// shutdownGrace is how long running jobs get to finish. It covers one call to iSpring, and fits
	// within the 30 s that Kubernetes allows.
	shutdownGrace = 22 * time.Second
	// firstListingWait is how long the bot puts off connecting to Slack when it has no usable copy of
	// iSpring's lists, so that the first form that someone opens has its departments and groups.
	firstListingWait = 5 * time.Second
)

// Options are what differs between serve, the sandbox and the demo, beyond their settings.
type Options struct {
	Log *slog.Logger
	// Now is the clock for dates, reminders and expiry; the default is time.Now.
	Now func() time.Time
	// Sandbox labels every message, and stops the bot if another copy of the Slack app is connected.
	Sandbox bool
	// Restored is the operator's word that the database was restored from a backup, in a way that the bot cannot notice.
	Restored bool
	// Each value sent on Refresh makes the bot read iSpring's lists at once, so that the demo need not
	// wait for ISPRING_REFRESH. It may be nil.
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
	slackConfig.Log = o.Log
	if o.Sandbox {
		slackConfig = inSandbox(slackConfig)
	}
	peers := newReplicas(db)
	if store.IsPostgres(s.Database) {
		slackConfig.Replicas = peers.count
	}
	slack := bot.New(slackConfig)
	sender := &notify.Sender{
		Store:           db,
		Slack:           slack,
		ApprovalChannel: s.ApprovalChannel,
		AuditChannel:    s.AuditChannel,
		Approvers:       s.Approvers,
		Now:             o.Now,
		Log:             o.Log,
		SelfApproval:    s.Policy.SelfApproval,
		SignInURL:       s.SignInURL,
	}

	health := newMonitor(db, slack, sender, o)
	lmsConfig := s.ISpring
	lmsConfig.Observe = health.observe
	lms, err := ispring.New(lmsConfig)
	if err != nil {
		return err
	}

	accessReview := newReview(db, lms, s, o)
	dirOptions := directoryOptions(lms, s, o)
	dirOptions.BeforeListing = accessReview.BeforeListing
	routes := &route.Table{Routes: s.Routes, ApprovalChannel: s.ApprovalChannel, Slack: slack}
	accessReview.Routes = routes
	flow := &workflow.Workflow{
		Store:     db,
		LMS:       lms,
		Rate:      s.ISpring.Rate,
		Announcer: notify.Announcer{Log: o.Log},
		Policy:    s.Policy,
		SeatLimit: s.Seats,
		Seats:     accessReview.Seats,
		Now:       o.Now,
		Log:       o.Log,
		Routes:    routes,
	}
	dirOptions.OnListing = func(ctx context.Context, listing *directory.Snapshot) {
		// The review gives every listed account a record, after which nothing shows that a backup lacked it.
		if err := flow.CompareWithBackup(ctx, listing); err != nil {
			o.Log.Warn("cannot read the database, so this listing of iSpring's accounts will not be compared", "error", err)
			return
		}
		accessReview.OnListing(ctx, listing)
	}
	dirOptions.Save = func(ctx context.Context, lists directory.Lists) error {
		return db.Update(ctx, func(tx *store.Tx) error { return tx.SetValue(directory.StoreKey, lists, time.Time{}) })
	}
	dir, hasLists, err := openDirectory(ctx, db, dirOptions)
	if err != nil {
		return err
	}
	// These parts need each other, so some of their fields can only be set now.
	health.directory = dir
	accessReview.Directory = dir
	flow.Directory = dir
	sender.Seats = accessReview.Seats
	sender.Review = accessReview
	sender.Restore = flow.RestoreDetail

	// During start-up, an error that comes with the end of ctx is only the signal to stop.
	if err := flow.HoldIfRestored(ctx, o.Restored); err != nil && ctx.Err() == nil {
		return fmt.Errorf("cannot put the restored database's work on hold: %w", err)
	}
	if err := accessReview.Tick(ctx); err != nil && ctx.Err() == nil {
		return err
	}

	if err := flow.FollowRoutes(ctx); err != nil && ctx.Err() == nil {
		o.Log.Warn("cannot check the routes of open requests; each is checked at its next click", "error", err)
	}
	handlers := commands.New(commands.Config{
		Workflow:     flow,
		Review:       accessReview,
		Slack:        slack,
		Approvers:    s.Approvers,
		Requesters:   s.Requesters,
		SignInURL:    s.SignInURL,
		AuditChannel: s.AuditChannel,
		Log:          o.Log,
	})
	health.handlers = handlers

	group, ctx := errgroup.WithContext(ctx)
	if store.IsPostgres(s.Database) {
		group.Go(func() error { peers.run(ctx, o.Log); return nil })
		group.Go(func() error { flow.FollowReplicas(ctx); return nil })
	}
	listed := make(chan struct{})
	group.Go(func() error { return health.serve(ctx, s.HTTPAddr) })
	group.Go(func() error { dir.Run(ctx, listed); return nil })
	group.Go(func() error { refreshOnDemand(ctx, dir, o.Refresh); return nil })
	group.Go(func() error { sender.Watch(ctx); return nil })
	group.Go(func() error { handlers.Run(ctx); return nil })
	jobs := map[store.JobKind]store.Job{
		store.Requests: flow.Advance,
		store.Files:    flow.Advance,
		store.Messages: sender.Deliver,
		store.Timers:   timersJob(flow, accessReview, sender),
	}
	group.Go(func() error { return nameKeySetting(db.Run(ctx, jobs, shutdownGrace)) })
	group.Go(func() error {
		if !hasLists {
			waitForFirstListing(ctx, listed)
		}
		return slack.Listen(ctx, eventHandler(handlers, sender))
	})
	return group.Wait()
}

// eventHandler answers an event, and then shows the sender any message that was pressed, which may be a copy that it
// does not know of.
func eventHandler(handlers *commands.Handlers, sender *notify.Sender) bot.Handler {
	return func(ctx context.Context, e *bot.Event) {
		handlers.Handle(ctx, e)
		e.Ack()
		if err := sender.NoticePress(ctx, e.Message); err != nil {
			sender.Log.Warn("cannot check whether a pressed message is a copy", "error", err)
		}
	}
}

func waitForFirstListing(ctx context.Context, listed <-chan struct{}) {
	select {
	case <-listed:
	case <-time.After(firstListingWait):
	case <-ctx.Done():
	}
}

// timersJob is the job for work that belongs to no request: the accounts' end dates, the summaries of advance
// approvals and of failed look-ups, reminders after a restore, and the periodic review.
func timersJob(flow *workflow.Workflow, accessReview *review.Review, sender *notify.Sender) store.Job {
	return func(ctx context.Context, name string, _ <-chan struct{}) (time.Duration, error) {
		switch name {
		case store.EndDatesTimer:
			return 0, flow.AdvanceEndDates(ctx)
		case store.AdvanceSummaryTimer:
			return 0, flow.SummariseAdvanceApprovals(ctx)
		case notify.LookUpsTimer:
			return 0, sender.SumUpFailedLookUps(ctx)
		case store.RestoreTimer:
			return 0, flow.RemindOfRestore(ctx)
		}
		return 0, accessReview.Tick(ctx)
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
	if err := db.CheckSessions(ctx); err != nil {
		o.Log.Error("REGISTRAR_DATABASE needs attention", "error", err)
	}
	// Joining takes a few seconds at most. It is not cut short, so that a signal to stop is not reported as a failure.
	if err := db.Join(context.WithoutCancel(ctx)); err != nil {
		return nil, errors.Join(nameKeySetting(err), db.Close())
	}
	// Passwords that the key cannot read are logged, and the bot starts all the same. Only their requests
	// fail, and refusing to start would leave an operator who has lost the key with no way on.
	if err := db.CheckKey(ctx); err != nil {
		o.Log.Error("some requests with a password will fail", "error", nameKeySetting(err))
	}
	return db, nil
}

// nameKeySetting puts the setting's name before an error that is about the key, and returns any other as it is.
func nameKeySetting(err error) error {
	if errors.Is(err, store.ErrOtherKey) || errors.Is(err, store.ErrWrongKey) {
		return fmt.Errorf("REGISTRAR_SECRET_KEY: %w", err)
	}
	return err
}

func directoryOptions(lms *ispring.Client, s *settings.Settings, o Options) directory.Options {
	return directory.Options{
		Source:         lms,
		Roles:          s.Roles,
		Fields:         s.Fields,
		Every:          s.Refresh,
		Now:            o.Now,
		Log:            o.Log,
		Connection:     directory.ConnectionOf(s.ISpring),
		RootDepartment: s.RootDepartment,
	}
}

// openDirectory returns a directory that starts with the copy of iSpring's lists that was last saved.
// hasLists reports whether forms can be filled from that copy at once. They cannot if there is none, or if
// it was read with other connection settings, which may lead to another iSpring account.
func openDirectory(ctx context.Context, db *store.Store, o directory.Options) (dir *directory.Directory, hasLists bool, err error) {
	err = db.Value(ctx, directory.StoreKey, &o.Saved)
	if errors.Is(err, store.ErrNotFound) {
		return directory.New(o), false, nil
	}
	if err != nil {
		return nil, false, err
	}
	settingsChanged := o.Saved.Departments != nil && o.Saved.Connection != o.Connection
	return directory.New(o), !settingsChanged, nil
}
