package workflow

import (
	"crypto/rand"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
	"github.com/registrar/registrar/soap"
)

const sampleKey = "a sample key, for the tests only"

var (
	manager  = request.Actor{Person: request.Person{ID: "U1", Name: "Sample Manager"}, Email: "manager@example.com", Zone: "Europe/Berlin", Member: true, MayRequest: true}
	approver = request.Actor{Person: request.Person{ID: "U2", Name: "Sample Approver"}, Member: true, MayApprove: true}
	// Berlin's clocks go forward eight days later.
	firstDay = time.Date(2027, 3, 20, 12, 0, 0, 0, time.UTC)
)

// rig is a workflow whose jobs run only when the test says so, and whose clock moves only then.
type rig struct {
	*Workflow
	t     *testing.T
	lms   *fakelms.Server
	clock atomic.Int64
}

func onEachDatabase(t *testing.T, test func(t *testing.T, r *rig)) {
	storetest.Each(t, func(t *testing.T, database string) { test(t, newRig(t, database, firstDay)) })
}

func newRig(t *testing.T, database string, at time.Time) *rig {
	r, log := &rig{t: t}, slog.New(slog.DiscardHandler)
	r.setClock(at)
	now := func() time.Time { return time.UnixMilli(r.clock.Load()).UTC() }
	var err error
	r.lms, err = fakelms.Start(fakelms.Options{Now: now})
	require.NoError(t, err)
	t.Cleanup(r.lms.Close)
	client, err := ispring.New(soap.Config{URL: r.lms.URL(), ClientID: fakelms.ClientID, ClientSecret: fakelms.ClientSecret, Rate: 10_000})
	require.NoError(t, err)
	db, err := store.Open(t.Context(), store.Options{Database: database, Key: []byte(sampleKey), Now: now})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	r.Workflow = &Workflow{
		Store: db, Directory: directory.New(directory.Options{Source: client, Now: now}), LMS: client, Rate: 5, Announcer: notify.Announcer{Log: log}, Now: now, Log: log,
		Policy: request.Policy{LearnerApprovals: 1, AdminApprovals: 1, RemindAfter: 24 * time.Hour, ExpireAfter: 168 * time.Hour},
	}
	require.Empty(t, r.Directory.Refresh(t.Context()))
	return r
}

func (r *rig) setClock(at time.Time) { r.clock.Store(at.UnixMilli()) }

func learner(name string) request.Account {
	a := request.Account{Email: name + "@example.com", Department: request.Ref{ID: fakelms.SalesDepartmentID}, ByEmail: true}
	a.Set(request.FieldFirstName, "Sample")
	a.Set(request.FieldLastName, name)
	return a
}

func form() Form { return Form{Origin: rand.Text(), Channel: "C1", Reason: "Joins the team."} }

// ask and its kin return the request's ID.
func (r *rig) ask(a request.Account, start, end string) string {
	req, err := r.SubmitNewAccount(r.t.Context(), manager, form(), a, start, end)
	require.NoError(r.t, err)
	return req.ID
}

func (r *rig) askForMany(names ...string) string {
	sheet := "First name,Last name,Email,Department\n"
	for _, name := range names {
		sheet += "Sample," + name + "," + name + "@example.com,Sales\n"
	}
	_, draft, err := r.Preview(r.t.Context(), manager, strings.NewReader(sheet), roster.Options{}, "")
	require.NoError(r.t, err)
	req, err := r.SubmitFile(r.t.Context(), manager, form(), draft)
	require.NoError(r.t, err)
	return req.ID
}

func (r *rig) approved(id string) string {
	require.NoError(r.t, r.Approve(r.t.Context(), id, approver, stillApprover))
	return id
}

func (r *rig) load(id string) request.Detail {
	req, err := r.Store.Request(r.t.Context(), id)
	require.NoError(r.t, err)
	d, err := r.Store.Detail(r.t.Context(), req)
	require.NoError(r.t, err)
	return d
}

// runUntil runs a request's job whenever it is due, moving the clock on as far as end. It does the same for the job of
// the end dates, and for the requests that this makes.
func (r *rig) runUntil(id string, end time.Time) request.Detail {
	for range 10_000 {
		due, job := r.nextJob(id, end)
		if job == nil || r.Now().After(end) {
			return r.load(id)
		}
		if due.After(r.Now()) {
			r.setClock(due)
		}
		job()
	}
	require.FailNow(r.t, "the jobs never came to rest")
	return request.Detail{}
}

// nextJob finds the earliest of runUntil's jobs that is due by a time. It is nil if none is.
func (r *rig) nextJob(id string, by time.Time) (first time.Time, job func()) {
	consider := func(due time.Time, run func()) {
		if due.IsZero() || due.After(by) {
			return
		}
		if job == nil || due.Before(first) {
			first, job = due, run
		}
	}
	for _, req := range append([]*request.Request{r.load(id).Request}, r.madeByBot(request.FromEndDate)...) {
		consider(req.NextDue(), func() { r.advance(req.ID) })
	}
	records, err := r.Store.AccountsDue(r.t.Context(), by, 1)
	require.NoError(r.t, err)
	for _, record := range records {
		consider(record.DueAt(), func() { require.NoError(r.t, r.AdvanceEndDates(r.t.Context())) })
	}
	return first, job
}

// madeByBot lists the requests from a source, the oldest first.
func (r *rig) madeByBot(source request.Source) []*request.Request {
	list, err := r.Store.RequestsBy(r.t.Context(), "", request.SectionPending, request.SectionClosed, 0, store.NoLimit)
	require.NoError(r.t, err)
	list = slices.DeleteFunc(list, func(req *request.Request) bool { return req.Source != source })
	slices.SortFunc(list, func(a, b *request.Request) int { return int(a.Number - b.Number) })
	return list
}

// endDays lists the end dates on an account's record.
func (r *rig) endDays(userID string) (days []string) {
	record, err := r.Store.Account(r.t.Context(), userID)
	require.NoError(r.t, err)
	for _, date := range record.EndDates {
		days = append(days, date.Day)
	}
	return days
}

// withReview has each later listing compared with the accounts' records, as the bot does.
func (r *rig) withReview() *review.Review {
	reviews := &review.Review{Store: r.Store, LMS: r.LMS, Announcer: notify.Announcer{Log: r.Log}, Now: r.Now, Log: r.Log}
	r.Directory = directory.New(directory.Options{Source: r.LMS.(directory.Source), Now: r.Now, BeforeListing: reviews.BeforeListing, OnListing: reviews.OnListing})
	reviews.Directory = r.Directory
	require.Empty(r.t, r.Directory.Refresh(r.t.Context()))
	return reviews
}

func (r *rig) run(id string) request.Detail { return r.runUntil(id, r.Now().Add(10*time.Minute)) }

// requireMade checks that a request is done, with the one account that iSpring made for it.
func (r *rig) requireMade(d request.Detail) {
	r.t.Helper()
	a := d.Items[0]
	user, _ := r.lms.User(a.Login)
	require.Equal(r.t, request.Done, d.State, a.Failure)
	require.Equal(r.t, user.ID, a.UserID)
	require.Equal(r.t, 1, r.lms.Creations(a.Login))
}

func stillApprover(request.Person) request.Actor { return approver }

// advance runs a request's job once, and moves the clock on by the pause that it asks for.
func (r *rig) advance(id string) {
	pause, err := r.Advance(r.t.Context(), id, nil)
	require.NoError(r.t, err)
	r.setClock(r.Now().Add(pause))
}

// events lists the types of everything in the audit trail.
func (r *rig) events() (types []string) {
	for e, err := range r.Store.Events(r.t.Context(), store.Filter{}) {
		require.NoError(r.t, err)
		types = append(types, e.Type)
	}
	return types
}
