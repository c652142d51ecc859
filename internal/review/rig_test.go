package review_test

import (
	"context"
	"crypto/rand"
	"iter"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/soap"
)

const day = 24 * time.Hour

var (
	manager  = request.Actor{Person: request.Person{ID: "U1", Name: "Sample Manager"}, Email: "manager@example.com", Member: true, MayRequest: true}
	approver = request.Actor{Person: request.Person{ID: "U2", Name: "Sample Approver"}, Email: "it@example.com", Member: true, MayApprove: true}
	auditor  = request.Actor{Person: request.Person{ID: "U3", Name: "Sample Auditor"}, Member: true, MayAudit: true}
	firstDay = time.Date(2027, 3, 20, 12, 0, 0, 0, time.UTC)
	quiet    = slog.New(slog.DiscardHandler)
)

// rig is one replica, whose listings and jobs run only when the test says so, and whose clock moves only then.
type rig struct {
	*review.Review
	t      *testing.T
	lms    *fakelms.Server
	source *source
	flow   *workflow.Workflow
	clock  *atomic.Int64
	// seen is the last event that news has given.
	seen *int64
}

// source lets a test come between iSpring and a listing.
type source struct {
	*ispring.Client
	// skip leaves a user out without a word, and afterListing runs once all have been read.
	skip         func(soap.User) bool
	afterListing func() error
}

func (s *source) Users(ctx context.Context) iter.Seq2[soap.User, error] {
	return func(yield func(soap.User, error) bool) {
		for u, err := range s.Client.Users(ctx) {
			if (err != nil || s.skip == nil || !s.skip(u)) && !yield(u, err) {
				return
			}
		}
		if after := s.afterListing; after != nil {
			s.afterListing = nil
			if err := after(); err != nil {
				yield(soap.User{}, err)
			}
		}
	}
}

func onEachDatabase(t *testing.T, test func(t *testing.T, r *rig)) {
	storetest.Each(t, func(t *testing.T, database string) { test(t, newRig(t, database)) })
}

func onSQLite(t *testing.T) *rig {
	t.Parallel()
	return newRig(t, storetest.SQLite(t))
}

// newRig has yet to list anything.
func newRig(t *testing.T, database string) *rig {
	r := &rig{t: t, clock: new(atomic.Int64), seen: new(int64)}
	r.clock.Store(firstDay.UnixMilli())
	now := func() time.Time { return time.UnixMilli(r.clock.Load()).UTC() }
	var err error
	r.lms, err = fakelms.Start(fakelms.Options{Now: now})
	require.NoError(t, err)
	t.Cleanup(r.lms.Close)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.TokenLifetime = 1000 * day })
	db, err := store.Open(t.Context(), store.Options{Database: database, Now: now})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	r.Review = &review.Review{Store: db, Now: now, Policy: review.Policy{Seats: 10, IdleAfter: 90 * day, Every: 90 * day, RemindAfter: day}}
	return r.replica()
}

// replica is another process, or the same one restarted. It shares only the database, iSpring and the clock.
func (r *rig) replica() *rig {
	client, err := ispring.New(soap.Config{URL: r.lms.URL(), ClientID: fakelms.ClientID, ClientSecret: fakelms.ClientSecret, Rate: 10_000})
	require.NoError(r.t, err)
	other := *r
	announcer := notify.Announcer{Log: quiet}
	other.source = &source{Client: client}
	other.Review = &review.Review{Store: r.Store, LMS: client, Announcer: announcer, Policy: r.Policy, Now: r.Now, Log: quiet}
	other.Directory = directory.New(directory.Options{Source: other.source, Now: r.Now, BeforeListing: other.BeforeListing, OnListing: other.OnListing})
	other.flow = &workflow.Workflow{
		Store: r.Store, Directory: other.Directory, LMS: client, Rate: 5, Announcer: announcer, Now: r.Now, Log: quiet,
		Policy: request.Policy{LearnerApprovals: 1, AdminApprovals: 1, RemindAfter: day, ExpireAfter: 7 * day},
	}
	return &other
}

func (r *rig) skip(d time.Duration) { r.clock.Add(d.Milliseconds()) }

func (r *rig) ok(err error) {
	r.t.Helper()
	require.NoError(r.t, err)
}

func (r *rig) refresh() {
	r.skip(time.Second)
	r.Directory.Refresh(r.t.Context())
}

// news refreshes, and gives the outside changes that have been recorded since its last call, as "login: what".
func (r *rig) news() (changes []string) {
	r.refresh()
	for _, e := range r.events(request.EventOutsideChange, request.EventOutsideAdministrator) {
		if e.Number > *r.seen {
			_, what, _ := strings.Cut(e.Outcome, " was ")
			changes, *r.seen = append(changes, e.Login+": "+what), e.Number
		}
	}
	return changes
}

func (r *rig) events(types ...request.EventType) (found []audit.Event) {
	for e, err := range r.Store.Events(r.t.Context(), store.Filter{}) {
		r.ok(err)
		for _, t := range types {
			if e.Type == string(t) {
				found = append(found, e)
			}
		}
	}
	return found
}

// queued counts the messages that a lane of the outbox has been given.
func (r *rig) queued(lane string) int {
	messages, err := r.Store.Outbox(r.t.Context(), lane, store.NoLimit)
	r.ok(err)
	return len(messages)
}

func (r *rig) list(name findings.ListName) *findings.List {
	l, err := r.List(r.t.Context(), approver, name)
	r.ok(err)
	return l
}

// rows gives a list's findings by login.
func (r *rig) rows(name findings.ListName) map[string]string {
	found := map[string]string{}
	for _, row := range r.list(name).Rows {
		found[row.Login] = row.Finding
	}
	return found
}

func (r *rig) report() *findings.Report {
	report, err := r.Report(r.t.Context(), approver)
	r.ok(err)
	return report
}

// seed makes an account by hand.
func (r *rig) seed(login string, changes ...func(*fakelms.User)) fakelms.User {
	u := fakelms.User{
		Login: login, Email: login + "@example.com", DepartmentID: fakelms.SalesDepartmentID, Fields: map[string]string{"first_name": "Sample", "last_name": login},
	}
	for _, change := range changes {
		change(&u)
	}
	u, err := r.lms.SeedUser(u)
	r.ok(err)
	return u
}

func (r *rig) byHand(login string, change func(*fakelms.User)) { r.ok(r.lms.ChangeUser(login, change)) }

func administrator(u *fakelms.User) {
	u.RoleIDs, u.Manages = []string{fakelms.AccountAdministratorRoleID}, nil
}
func learner(u *fakelms.User)  { u.RoleIDs, u.Manages = []string{fakelms.LearnerRoleID}, nil }
func inactive(u *fakelms.User) { u.Inactive = true }
func active(u *fakelms.User)   { u.Inactive = false }

func managing(departmentIDs ...string) func(*fakelms.User) {
	return func(u *fakelms.User) {
		u.RoleIDs, u.Manages = []string{fakelms.DepartmentAdministratorRoleID}, departmentIDs
	}
}

func form() workflow.Form {
	return workflow.Form{Origin: rand.Text(), Channel: "C1", Reason: "A sample reason."}
}

func (r *rig) askFor(login, roleID, end string) (*request.Request, error) {
	a := request.Account{Login: login, Email: login + "@example.com", Department: request.Ref{ID: fakelms.SalesDepartmentID}, ByEmail: true, Role: request.Role{ID: roleID}}
	a.Set(request.FieldFirstName, "Sample")
	a.Set(request.FieldLastName, login)
	return r.flow.SubmitNewAccount(r.t.Context(), manager, form(), a, "", end)
}

func (r *rig) existing(login string) *request.Existing {
	u, _ := r.lms.User(login)
	account, err := r.flow.Account(r.t.Context(), u.ID)
	r.ok(err)
	return account
}

func (r *rig) askToDeactivate(login string) (*request.Request, error) {
	return r.flow.SubmitDeactivation(r.t.Context(), manager, form(), r.existing(login).UserID, "")
}

func (r *rig) askToReactivate(login string) (*request.Request, error) {
	account := r.existing(login)
	return r.flow.SubmitReactivation(r.t.Context(), manager, form(), account.UserID, account.Account, "", "")
}

func (r *rig) askForRole(login, roleID string) (*request.Request, error) {
	account := r.existing(login)
	chosen := account.Account
	chosen.Role, chosen.Manages = request.Role{ID: roleID}, nil
	if roleID == fakelms.DepartmentAdministratorRoleID {
		chosen.LearnerToo, chosen.Manages = true, []request.Ref{{ID: fakelms.SalesDepartmentID}}
	} else {
		chosen.LearnerToo = false
	}
	return r.flow.SubmitChange(r.t.Context(), manager, form(), account.UserID, chosen, "")
}

func (r *rig) approve(req *request.Request, err error) string {
	r.t.Helper()
	r.ok(err)
	r.ok(r.flow.Approve(r.t.Context(), req.ID, approver, func(request.Person) request.Actor { return approver }))
	return req.ID
}

// run takes a request's steps for as long as they are due within the hour, and calls between after each.
func (r *rig) run(id string, between func()) *request.Request {
	for end := r.Now().Add(time.Hour); ; between() {
		req, err := r.Store.Request(r.t.Context(), id)
		r.ok(err)
		due := req.NextDue()
		if due.IsZero() || due.After(end) || r.Now().After(end) {
			return req
		}
		if due.After(r.Now()) {
			r.clock.Store(due.UnixMilli())
		}
		pause, err := r.flow.Advance(r.t.Context(), id, nil)
		r.ok(err)
		r.skip(pause)
	}
}

// carryOut approves a request, and requires that it is then done.
func (r *rig) carryOut(req *request.Request, err error) {
	r.t.Helper()
	req = r.run(r.approve(req, err), func() {})
	require.Equal(r.t, request.Done, req.State)
}

func oneRow(subject string) review.Selection { return review.Selection{Subject: subject} }
