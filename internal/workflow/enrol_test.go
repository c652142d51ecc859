package workflow

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
	"github.com/registrar/registrar/soap"
)

const (
	enrolCall     = "EnrollLearnersInCourses"
	starterLogin  = "starter@example.com"
	welcomeCourse = fakelms.WelcomeCourseID
	safetyCourse  = fakelms.SafetyCourseID
)

// enrolRig is a rig on one database. It checks that no enrolment is ever repeated.
func enrolRig(t *testing.T) *rig {
	r := newRig(t, storetest.SQLite(t), firstDay)
	t.Cleanup(func() { assert.Zero(t, r.lms.RepeatedEnrolments(), "repeated enrolments") })
	return r
}

func withCourses(a request.Account, courseIDs ...string) request.Account {
	for _, id := range courseIDs {
		a.Courses = append(a.Courses, request.Ref{ID: id})
	}
	return a
}

// askForStarter makes an approved request for an account with two courses, and an end date or none.
func (r *rig) askForStarter(end string) string {
	return r.approved(r.ask(withCourses(learner("starter"), welcomeCourse, safetyCourse), "", end))
}

// askToEnrol makes an approved request that gives an existing account nothing but courses.
func (r *rig) askToEnrol(login string, courseIDs ...string) string {
	listed, found := r.Directory.Snapshot().AccountByLogin(login)
	require.True(r.t, found)
	chosen := withCourses(r.Directory.Snapshot().Existing(listed).Account, courseIDs...)
	req, err := r.SubmitChange(r.t.Context(), manager, form(), listed.ID, chosen, "")
	require.NoError(r.t, err)
	return r.approved(req.ID)
}

// enrolHook is an LMS whose calls to enrol go through a function of the test's.
type enrolHook struct {
	LMS
	enrol func(send func() error) error
}

func (h enrolHook) Enrol(ctx context.Context, e soap.NewEnrolments) error {
	return h.enrol(func() error { return h.LMS.Enrol(ctx, e) })
}

func TestOneJobCreatesAnAccountAndEnrolsIt(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		a := withCourses(learner("starter"), welcomeCourse, fakelms.SalesTrackID)
		a.DueDays = 14
		id := r.approved(r.ask(a, "", ""))
		r.advance(id)

		r.requireMade(r.load(id))
		assert.ElementsMatch(t, request.IDs(a.Courses), r.lms.CoursesOf(starterLogin))
		assert.Equal(t, firstDay.AddDate(0, 0, 14), r.lms.Enrolments()[0].Due)
		assert.Equal(t, 1, r.lms.Calls(enrolCall))
		assert.Equal(t, []string{"requested", "approved", "account_created", "account_enrolled", "done"}, r.events())
	})
}

func TestAFaultInEnrolmentEndsWithEachCourseGivenOnce(t *testing.T) {
	for name, c := range map[string]struct {
		fault func(*fakelms.Behaviour)
		calls int
	}{
		"a lost reply":               {func(b *fakelms.Behaviour) { b.LoseEnrolReplies = 1 }, 1},
		"dropped calls":              {func(b *fakelms.Behaviour) { b.DropEnrolments = 2 }, 3},
		"a lost reply, with no REST": {func(b *fakelms.Behaviour) { b.NoREST, b.LoseEnrolReplies = true, 1 }, 2},
		"short pages":                {func(b *fakelms.Behaviour) { b.MaxPageSize = 1 }, 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := enrolRig(t)
			r.lms.Configure(c.fault)
			r.requireMade(r.run(r.askForStarter("")))
			assert.ElementsMatch(t, []string{welcomeCourse, safetyCourse}, r.lms.CoursesOf(starterLogin))
			assert.Equal(t, c.calls, r.lms.Calls(enrolCall))
		})
	}
}

func TestAnEnrolmentThatTakesEffectAfterATimeOutIsNotSentAgain(t *testing.T) {
	r := enrolRig(t)
	calls := 0
	r.LMS = enrolHook{r.LMS, func(func() error) error {
		calls++
		return context.DeadlineExceeded
	}}
	id := r.askForStarter("")
	r.runUntil(id, firstDay.Add(20*time.Second))
	require.NoError(t, r.lms.SeedEnrolment(starterLogin, welcomeCourse))
	require.NoError(t, r.lms.SeedEnrolment(starterLogin, safetyCourse))

	r.requireMade(r.run(id))
	assert.Equal(t, 1, calls)
}

func TestACrashDuringTheCallRepeatsNoEnrolment(t *testing.T) {
	for _, tookEffect := range []bool{true, false} {
		r := enrolRig(t)
		id, client := r.askForStarter(""), r.LMS
		r.LMS = enrolHook{client, func(send func() error) error {
			if tookEffect {
				require.NoError(t, send())
			}
			panic("killed")
		}}
		require.Panics(t, func() { r.advance(id) })

		r.LMS = client
		r.requireMade(r.run(id))
		assert.Len(t, r.lms.CoursesOf(starterLogin), 2)
		assert.Equal(t, 1, r.lms.Calls(enrolCall))
	}
}

func TestARefusedCourseCostsNeitherTheAccountNorTheOtherCourses(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedCourses = []string{welcomeCourse} })
		id := r.askForStarter("2027-06-30")
		d := r.run(id)
		it := d.Items[0]
		require.Equal(t, request.Failed, d.State)
		assert.Equal(t, request.ItemDone, it.Status)
		assert.Equal(t, request.EnrolmentRefused, it.Failure.Cause)
		assert.Equal(t, []string{welcomeCourse}, it.Enrolment.Missing)
		assert.Equal(t, []string{safetyCourse}, r.lms.CoursesOf(starterLogin))
		assert.Equal(t, []string{"2027-06-30"}, r.endDays(it.UserID))
		assert.False(t, d.Editable(), "Edit would ask for the account again")
		assert.Contains(t, d.WhyNotForget(&it), "still open")

		r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedCourses = nil })
		require.NoError(t, r.Retry(t.Context(), id, approver))
		r.requireMade(r.run(id))
		assert.Len(t, r.lms.CoursesOf(starterLogin), 2)
		assert.Equal(t, 1, r.lms.Calls("AddUser"))
		assert.Zero(t, r.lms.RepeatedEnrolments())
	})
}

func TestClosingARequestWhoseEnrolmentFailedKeepsTheEndDate(t *testing.T) {
	for _, end := range []request.State{request.Cancelled, request.Expired} {
		r := enrolRig(t)
		r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{enrolCall} })
		id := r.askForStarter("2027-06-30")
		r.run(id)
		if end == request.Cancelled {
			require.NoError(t, r.Cancel(t.Context(), id, manager))
		}
		d := r.runUntil(id, firstDay.AddDate(0, 0, 10))
		assert.Equal(t, end, d.State)
		assert.Equal(t, "1 created, 1 with courses missing", d.Progress())
		assert.Equal(t, []string{"2027-06-30"}, r.endDays(d.Items[0].UserID))
	}
}

func TestNobodyIsEnrolledWithoutAListingOrWhileInactive(t *testing.T) {
	for cause, fault := range map[request.Cause]func(*fakelms.Behaviour){
		request.EnrolmentUnchecked: func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"ListEnrollments"} },
		request.NotActive:          func(b *fakelms.Behaviour) { b.NoFreeSeats, b.InactiveWhenFull = true, true },
	} {
		r := enrolRig(t)
		r.lms.Configure(fault)
		id := r.askForStarter("")
		assert.Equal(t, cause, r.run(id).Items[0].Failure.Cause)
		assert.Zero(t, r.lms.Calls(enrolCall))

		r.lms.Configure(func(b *fakelms.Behaviour) { *b = fakelms.Behaviour{} })
		require.NoError(t, r.lms.ChangeUser(starterLogin, func(u *fakelms.User) { u.Inactive = false }))
		require.NoError(t, r.Retry(t.Context(), id, approver))
		d := r.run(id)
		r.requireMade(d)
		assert.Equal(t, "1 created, 1 enrolled", d.Progress())
	}
}

func TestAnAcceptedEnrolmentThatIsNotListedGoesToIT(t *testing.T) {
	r := enrolRig(t)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.IgnoredCourses = []string{safetyCourse} })
	it := r.run(r.askForStarter("")).Items[0]
	assert.Equal(t, request.EnrolmentUnlisted, it.Failure.Cause)
	assert.Equal(t, []string{safetyCourse}, it.Enrolment.Missing)
	assert.Equal(t, 1, r.lms.Calls(enrolCall))
}

func TestATrackThatIsListedAsItsCoursesIsNotSentAgain(t *testing.T) {
	r := enrolRig(t)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.TracksAsCourses, b.LoseEnrolReplies = true, 1 })
	r.requireMade(r.run(r.approved(r.ask(withCourses(learner("starter"), fakelms.SalesTrackID), "", ""))))
	assert.Equal(t, 1, r.lms.Calls(enrolCall))
}

func TestCancelStopsAnEnrolmentThatIsBeingRetried(t *testing.T) {
	r := enrolRig(t)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.DropEnrolments = 1 })
	id := r.askForStarter("")
	r.advance(id)
	require.NoError(t, r.Cancel(t.Context(), id, manager))
	d := r.run(id)
	assert.Equal(t, request.Cancelled, d.State)
	assert.Equal(t, request.EnrolmentStopped, d.Items[0].Failure.Cause)
	assert.Empty(t, r.lms.CoursesOf(starterLogin))
}

func TestEnrolmentGoesToITAfterADayWithNoAnswer(t *testing.T) {
	r := enrolRig(t)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.DropEnrolments = 100 })
	id := r.askForStarter("")
	assert.Equal(t, request.Delayed, r.run(id).State)
	r.setClock(firstDay.Add(request.GiveUpAfter))
	d := r.run(id)
	assert.Equal(t, request.Failed, d.State)
	assert.Equal(t, request.EnrolmentUnanswered, d.Items[0].Failure.Cause)
}

func TestACourseThatGoesBeforeTheStartDateDoesNotStopTheAccount(t *testing.T) {
	r := enrolRig(t)
	id := r.approved(r.ask(withCourses(learner("starter"), welcomeCourse, safetyCourse), "2027-03-25", ""))
	r.lms.RemoveCourse(welcomeCourse)
	it := r.runUntil(id, firstDay.AddDate(0, 0, 6)).Items[0]
	assert.Equal(t, "the course is no longer in iSpring", it.Failure.Text)
	assert.Equal(t, []string{safetyCourse}, r.lms.CoursesOf(starterLogin))
}

func TestAChangeOfCoursesAloneSendsOnlyWhatIsMissing(t *testing.T) {
	const login = "colleague@example.com"
	r := enrolRig(t)
	require.NoError(t, r.lms.SeedEnrolment(login, safetyCourse))
	d := r.run(r.askToEnrol(login, welcomeCourse, safetyCourse))
	assert.Equal(t, request.Done, d.State)
	assert.Equal(t, "Workplace Safety", request.Names(d.Items[0].CoursesHadAlready()))
	assert.Equal(t, []string{safetyCourse, welcomeCourse}, r.lms.CoursesOf(login))
	assert.Zero(t, r.lms.Writes(login))
	assert.NotContains(t, r.events(), "account_changed")
}

func TestTwoRequestsDoNotBothEnrolOneAccount(t *testing.T) {
	const login = "colleague@example.com"
	r := enrolRig(t)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{enrolCall} })
	first := r.askToEnrol(login, welcomeCourse)
	require.Equal(t, request.Failed, r.run(first).State)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = nil })
	second := r.askToEnrol(login, welcomeCourse)
	require.NoError(t, r.Retry(t.Context(), first, approver))

	// The first request's job runs while the second's call is on its way.
	client := r.LMS
	r.LMS = enrolHook{client, func(send func() error) error {
		r.LMS = client
		r.advance(first)
		return send()
	}}
	assert.Equal(t, request.Done, r.run(second).State)
	assert.Equal(t, request.Done, r.run(first).State)
}

// askForStarters makes an approved request from a file of n people with two courses each.
func (r *rig) askForStarters(n int) string {
	sheet := "First name,Last name,Email,Department,Courses\n"
	for i := range n {
		sheet += fmt.Sprintf("Sample,Row%d,row%[1]d@example.com,Sales,Workplace Safety; Data Protection\n", i)
	}
	_, draft, err := r.Preview(r.t.Context(), manager, strings.NewReader(sheet), roster.Options{}, "")
	require.NoError(r.t, err)
	req, err := r.SubmitFile(r.t.Context(), manager, form(), draft)
	require.NoError(r.t, err)
	return r.approved(req.ID)
}

func TestOneCallEnrolsAWholeFile(t *testing.T) {
	r := enrolRig(t)
	d := r.run(r.askForStarters(60))
	assert.Equal(t, "60 created, 60 enrolled", d.Progress())
	assert.Equal(t, 1, r.lms.Calls(enrolCall))
	assert.Equal(t, 2, r.lms.Calls("ListEnrollments"))
}

func TestThoseWhoGotTheLastSeatsGetTheirCourses(t *testing.T) {
	r := enrolRig(t)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.Seats = 5 }) // two are in use
	d := r.run(r.askForStarters(10))
	assert.Equal(t, request.Failed, d.State)
	assert.Equal(t, 3, d.Tally.Enrolled)
	assert.Len(t, r.lms.Enrolments(), 6)
}

func TestOneDeactivatedAccountHoldsUpNoOtherEnrolment(t *testing.T) {
	r := enrolRig(t)
	r.lms.Configure(func(b *fakelms.Behaviour) {
		b.BeforeEnrol = func([]string) {
			assert.NoError(t, r.lms.ChangeUser("row1@example.com", func(u *fakelms.User) { u.Inactive = true }))
		}
	})
	assert.Equal(t, "4 created, 3 enrolled, 1 with courses missing", r.run(r.askForStarters(4)).Progress())
}

func TestARestoreHoldsEnrolmentsUntilTheyAreResumed(t *testing.T) {
	r := enrolRig(t)
	r.lms.Configure(func(b *fakelms.Behaviour) { b.DropEnrolments = 1 })
	id := r.askForStarter("")
	r.advance(id)
	change := func(fn func(*request.Request, time.Time) error) {
		_, err := r.change(t.Context(), id, func(_ *store.Tx, req *request.Request, now time.Time) error { return fn(req, now) })
		require.NoError(t, err)
	}
	change(func(req *request.Request, now time.Time) error { req.HoldAfterRestore(r.Policy, now); return nil })
	assert.True(t, r.run(id).RunOnHold())
	assert.Empty(t, r.lms.Enrolments())

	change(func(req *request.Request, now time.Time) error { return req.ResumeAfterRestore(approver, now) })
	r.requireMade(r.run(id))
	assert.Len(t, r.lms.Enrolments(), 2)
}
