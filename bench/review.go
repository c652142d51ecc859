package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// reviewCosts is what the access review costs at one size.
type reviewCosts struct {
	baseline, imported, export time.Duration
	// forms are submitted all through the comparisons.
	comparisons, forms, opens, lists samples
	// peak is that of everything before the export, and exportPeak includes the export.
	peak, exportPeak mebibytes
}

// review measures a large organisation beside one with a tenth of its accounts and requests.
func (b *bench) review(ctx context.Context) error {
	few, err := b.reviewOf(ctx, b.users/10, b.manyStored/10)
	if err != nil {
		return err
	}
	many, err := b.reviewOf(ctx, b.users, b.manyStored)
	if err != nil {
		return err
	}
	add := func(work string, limit, few, many time.Duration) {
		l := line{
			work:      fmt.Sprintf("%s, with %d accounts and %d requests", work, b.users, b.manyStored),
			registrar: fmt.Sprintf("%s against %s with a tenth (%.1f times)", ms(many), ms(few), ratio(many, few)),
		}
		if limit > 0 {
			l.target, l.verdict = fmt.Sprintf("under %s, and at most 12 times", limit), verdict(many < limit && ratio(many, few) <= 12)
		}
		b.add(l)
	}
	add("The baseline", time.Second, few.baseline, many.baseline)
	add("A comparison that finds one change, p50", time.Second, few.comparisons.p50(), many.comparisons.p50())
	add("A comparison that finds a tenth more accounts", time.Second, few.imported, many.imported)
	add("The slowest form's ack meanwhile", 0, slices.Max(few.forms), slices.Max(many.forms))
	add("`/adduser review` to `views.open`, p50", 300*time.Millisecond, few.opens.p50(), many.opens.p50())
	add("The same, at its slowest", 0, slices.Max(few.opens), slices.Max(many.opens))
	add("Opening the list of idle accounts, p50", 0, few.lists.p50(), many.lists.p50())
	add("Export, until both files are there", 0, few.export, many.export)
	if work := "Memory (RSS) at its peak before the export"; !b.skipsMemory(work) {
		b.add(line{work: work, target: "under 120 MiB", registrar: fmt.Sprintf("%s against %s", many.peak, few.peak), verdict: verdict(many.peak < 120)})
	}
	if work := "Memory (RSS) at its peak, with the export of every account"; !b.skipsMemory(work) {
		measured := fmt.Sprintf("%s against %s", many.exportPeak, few.exportPeak)
		b.add(line{work: work, target: "under 150 MiB", registrar: measured, verdict: verdict(many.exportPeak < 150)})
	}
	return nil
}

// reviewedUsers are a fifth idle, and one in 200 an administrator.
func reviewedUsers(n int) []fakelms.User {
	users := fakelms.ManyUsers(n)
	for i := range users {
		users[i].LastLogin = time.Now().AddDate(0, 0, -(i % 113))
		if i%200 == 199 {
			users[i].RoleIDs = []string{fakelms.AccountAdministratorRoleID}
		}
	}
	return users
}

func (b *bench) reviewOf(ctx context.Context, accounts, stored int) (c reviewCosts, err error) {
	users := reviewedUsers(accounts + accounts/10)
	r, err := b.registrar(ctx, 200, 25, func(r *rig) error {
		r.env.Refresh, r.env.Seats = max(b.rest, time.Second).String(), fmt.Sprint(2*accounts)
		for _, u := range users[:accounts/100] {
			r.Slack.AddUser(fakeslack.User{FirstName: "Sample", LastName: u.Login, Email: u.Email, Deleted: true})
		}
		return errors.Join(r.seed(ctx, stored), r.LMS.SetUsers(users[:accounts]))
	})
	if err != nil {
		return c, err
	}
	defer r.process.Kill() // so that the other size has the cores to itself
	if c.baseline, err = r.compared(ctx, &c.forms, func() error { return nil }); err != nil {
		return c, err
	}
	for i := range 5 {
		took, err := r.compared(ctx, &c.forms, func() error {
			users[i].Inactive = true
			return r.LMS.ChangeUser(users[i].Login, func(u *fakelms.User) { u.Inactive = true })
		})
		if err != nil {
			return c, err
		}
		c.comparisons = append(c.comparisons, took)
	}
	if c.imported, err = r.compared(ctx, &c.forms, func() error { return r.LMS.SetUsers(users) }); err != nil {
		return c, err
	}
	for i := -2; i < b.lookups/5; i++ {
		open, list, err := r.openReview(ctx, r.approvers.at(i), fmt.Sprint("Outside changes: ", 5+accounts/10))
		if err != nil {
			return c, err
		}
		c.opens.keep(i, open)
		c.lists.keep(i, list)
	}
	if c.peak, err = r.peakOnLinux(); err != nil {
		return c, err
	}
	if c.export, err = r.exportReview(ctx, r.approvers.at(0)); err != nil {
		return c, err
	}
	c.exportPeak, err = r.peakOnLinux()
	return c, err
}

// peakOnLinux is the most memory that the bot has had so far. Other systems do not say, and give 0.
func (r *rig) peakOnLinux() (mebibytes, error) {
	if runtime.GOOS != "linux" {
		return 0, nil
	}
	return r.memory(peak)
}

var comparisonLine = regexp.MustCompile(`compared iSpring's accounts.* took=(\S+)`)

// compared makes a change, and submits forms until the bot logs the comparison that finds it. It gives the bot's own
// time for that, which leaves out the listing.
func (r *rig) compared(ctx context.Context, forms *samples, change func() error) (time.Duration, error) {
	logged := func() [][][]byte {
		log, _ := os.ReadFile(r.log)
		return comparisonLine.FindAllSubmatch(log, -1)
	}
	before := len(logged())
	if len(*forms) == 0 {
		before = 0 // the baseline may be over already
	}
	if err := change(); err != nil {
		return 0, err
	}
	for end := time.Now().Add(patience); time.Now().Before(end); time.Sleep(50 * time.Millisecond) {
		p := r.managers.at(len(*forms))
		if err := r.fillIn(ctx, p, fmt.Sprint("learner", len(*forms))); err != nil {
			return 0, err
		}
		took, err := r.submit(ctx, p)
		if err != nil {
			return 0, err
		}
		*forms = append(*forms, took)
		if len(logged()) > before {
			return time.ParseDuration(string(logged()[before][1]))
		}
	}
	return 0, errors.New("no comparison found the change")
}

// openReview times the review, which must show want, and then its longest list.
func (r *rig) openReview(ctx context.Context, p *fakeslack.Person, want string) (open, list time.Duration, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := p.Command(ctx, r.Requests, "/adduser review"); err != nil {
		return 0, 0, err
	}
	if _, err := p.WaitModal(ctx, want); err != nil {
		return 0, 0, err
	}
	opened, err := r.timing(p, "views.open")
	if err != nil {
		return 0, 0, err
	}
	began := time.Now()
	if err := p.Press(ctx, "Show idle accounts"); err != nil {
		return 0, 0, err
	}
	_, err = p.WaitModal(ctx, "idle since")
	list = time.Since(began)
	return opened.Elapsed(), list, errors.Join(err, p.DismissModals(ctx))
}

func (r *rig) exportReview(ctx context.Context, p *fakeslack.Person) (time.Duration, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := p.Command(ctx, r.Requests, "/adduser review"); err != nil {
		return 0, err
	}
	if _, err := p.WaitModal(ctx, "Seats in use"); err != nil {
		return 0, err
	}
	began := time.Now()
	if err := p.Press(ctx, "Export"); err != nil {
		return 0, err
	}
	_, err := p.WaitMessage(ctx, p.DM, "The same as one page")
	return time.Since(began), err
}
