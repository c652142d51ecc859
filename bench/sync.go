package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/hrsync"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
)

// syncCosts is what a sync costs at one size, apart from the listing of iSpring's accounts.
type syncCosts struct {
	comparisons samples
	request     time.Duration
}

// sync measures a large HR export beside one with a tenth of its rows and accounts. It calls what registrar sync
// calls, in this process, since the time of the listing could not be taken out from outside.
func (b *bench) sync(ctx context.Context) error {
	const binarysGCPercent = 100
	defer debug.SetGCPercent(debug.SetGCPercent(binarysGCPercent))
	few, err := b.syncOf(ctx, b.uploadRows/10, b.users/10)
	if err != nil {
		return err
	}
	many, err := b.syncOf(ctx, b.uploadRows, b.users)
	if err != nil {
		return err
	}
	against := func(many, few time.Duration) string {
		return fmt.Sprintf("%s against %s with a tenth (%.1f times)", ms(many), ms(few), ratio(many, few))
	}
	took, tookFew := many.comparisons.p50(), few.comparisons.p50()
	b.add(line{
		work:      fmt.Sprintf("A sync of %d rows against %d accounts, once iSpring is read, p50", b.uploadRows, b.users),
		target:    "under 2s, and at most 12 times",
		registrar: against(took, tookFew),
		verdict:   verdict(took < 2*time.Second && ratio(took, tookFew) <= 12),
	})
	b.add(line{work: "Storing its requests, for a tenth of the rows", registrar: against(many.request, few.request)})
	return nil
}

func (b *bench) syncOf(ctx context.Context, rows, accounts int) (c syncCosts, err error) {
	r, err := b.newRig(1, 1)
	if err != nil {
		return c, err
	}
	users, export := syncSample(rows, accounts)
	if err := r.LMS.SetUsers(users); err != nil {
		return c, err
	}
	s, err := r.env.Parse(settings.All)
	if err != nil {
		return c, err
	}
	r.db, err = store.Open(ctx, store.Options{Database: s.Database})
	if err != nil {
		return c, err
	}
	options := app.Options{Log: slog.New(slog.DiscardHandler), Now: time.Now}
	if err := app.Compare(ctx, r.db, s, options); err != nil { // gives every account its record
		return c, err
	}
	flow, err := app.SyncWorkflow(ctx, r.db, s, options)
	if err != nil {
		return c, err
	}
	listing, err := timeListings(ctx, flow, s)
	if err != nil {
		return c, err
	}

	var sync *workflow.Sync
	for range 7 {
		runtime.GC()
		began := time.Now()
		sync, err = flow.CompareHRFile(ctx, workflow.HRFile{Name: "staff.csv", Content: export})
		if err != nil {
			return c, err
		}
		c.comparisons = append(c.comparisons, time.Since(began)-*listing)
	}
	// The first four of every 40 rows differ, also in a last run that is shorter.
	differences := 4*(rows/40) + min(rows%40, 4)
	if len(sync.Differences) != differences || len(sync.Problems) > 0 {
		return c, fmt.Errorf("the sync found %d differences and %d problems, and should find %d and none", len(sync.Differences), len(sync.Problems), differences)
	}
	began := time.Now()
	_, err = flow.RequestSync(ctx, "the benchmark", sync, hrsync.Choice{Kinds: hrsync.ProposedKinds()})
	c.request = time.Since(began)
	return c, err
}

// timeListings gives flow a directory that keeps, in latest, how long its latest listing of the accounts took.
func timeListings(ctx context.Context, flow *workflow.Workflow, s *settings.Settings) (latest *time.Duration, err error) {
	lms, err := ispring.New(s.ISpring)
	if err != nil {
		return nil, err
	}
	latest = new(time.Duration)
	var began time.Time
	flow.Directory = directory.New(directory.Options{
		Source:        lms,
		BeforeListing: func(context.Context) { began = time.Now() },
		OnListing:     func(context.Context, *directory.Snapshot) { *latest = time.Since(began) },
	})
	return latest, errors.Join(flow.Directory.Refresh(ctx)...)
}

// syncSample makes iSpring's accounts and an export. Of every 40 rows, one is of each kind of difference. The accounts
// beyond the rows are all active, and so absent.
func syncSample(rows, accounts int) ([]fakelms.User, []byte) {
	users := fakelms.ManyUsers(accounts)
	export := bytes.NewBufferString("First name,Last name,Email,Department,Job title,Status,Hire date,Last day\n")
	for i := range rows {
		u := &users[i]
		u.DepartmentID = fakelms.SalesDepartmentID
		lastName, email, department, status, lastDay := u.Fields["last_name"], u.Email, "Sales", "Active", ""
		switch i % 40 {
		case 0:
			lastName = fmt.Sprint("Joiner ", i)
			email = "new." + email
		case 1:
			u.Inactive = true
		case 2:
			department = "Finance"
		case 3:
			status = "Terminated"
			lastDay = "2024-05-31"
		}
		fmt.Fprintf(export, "Sample,%s,%s,%s,Analyst,%s,2021-09-06,%s\n", lastName, email, department, status, lastDay)
	}
	return users, export.Bytes()
}
