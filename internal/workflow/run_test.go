package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

func TestNothingIsSentBeforeApproval(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		id := r.ask(learner("one"), "", "")
		r.advance(id)
		assert.Zero(t, r.lms.Calls("AddUser"))
		r.requireMade(r.run(r.approved(id)))
	})
}

func TestAPassingFaultEndsInOneAccount(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		refusals := 0
		for name, fault := range map[string]func(*fakelms.Behaviour){
			"lost":      func(b *fakelms.Behaviour) { b.LoseReplies = 1 },
			"dropped":   func(b *fakelms.Behaviour) { b.DropAddUser = 3 },
			"both":      func(b *fakelms.Behaviour) { b.DropAddUser, b.LoseReplies = 1, 1 },
			"throttled": func(b *fakelms.Behaviour) { b.Throttle = 3 },
		} {
			r.lms.Configure(fault)
			r.requireMade(r.run(r.approved(r.ask(learner(name), "", ""))))
		}

		r.LMS = scripted{LMS: r.LMS, addUser: func(send func() (string, error)) (string, error) {
			if refusals++; refusals > 1 {
				return send()
			}
			r.lms.Configure(func(b *fakelms.Behaviour) { b.Random.ExpireTokens = 1 })
			defer r.lms.Configure(func(b *fakelms.Behaviour) { b.Random.ExpireTokens = 0 })
			id, err := send()
			assert.ErrorIs(t, err, soap.ErrUnauthorized)
			return id, err
		}}
		r.requireMade(r.run(r.approved(r.ask(learner("tokens"), "", ""))))
	})
}

// scripted changes what the real client's calls come to.
type scripted struct {
	LMS
	addUser func(send func() (string, error)) (string, error)
	// listsNobody is iSpring being slow to list a new account.
	listsNobody bool
}

func (s scripted) AddUser(ctx context.Context, u soap.NewUser) (string, error) {
	return s.addUser(func() (string, error) { return s.LMS.AddUser(ctx, u) })
}

func (s scripted) FindUsers(ctx context.Context, logins ...string) ([]soap.User, error) {
	if s.listsNobody {
		return nil, nil
	}
	return s.LMS.FindUsers(ctx, logins...)
}

func TestSomeoneElsesAccountIsNeverReportedAsOurs(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		lms := r.LMS
		for name, tc := range map[string]struct {
			theirs fakelms.User
			want   request.Cause
		}{
			"older":     {fakelms.User{Email: "older@example.com", DepartmentID: fakelms.SalesDepartmentID, Added: firstDay.AddDate(0, 0, -9)}, request.LoginTaken},
			"stranger":  {fakelms.User{Email: "other@example.com", Fields: map[string]string{"first_name": "Another"}}, request.LoginTaken},
			"elsewhere": {fakelms.User{Email: "elsewhere@example.com", DepartmentID: fakelms.EngineeringDepartmentID}, request.CannotTell},
		} {
			tc.theirs.Login = name + "@example.com"
			r.LMS = scripted{LMS: lms, addUser: func(func() (string, error)) (string, error) {
				_, err := r.lms.SeedUser(tc.theirs)
				assert.NoError(t, err)
				return "", soap.ErrOutcomeUnknown
			}}
			d := r.run(r.approved(r.ask(learner(name), "", "")))
			assert.Equal(t, request.Failed, d.State, name)
			assert.Equal(t, tc.want, d.Items[0].Failure.Cause, name)
			assert.Empty(t, d.Items[0].UserID, name)
		}
	})
}

func TestTakenAfterAnUnclearAnswerIsUnknownToo(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		lms := r.LMS
		for name, taken := range map[string]error{"login": soap.ErrLoginTaken, "email": soap.ErrEmailTaken} {
			calls := 0
			r.LMS = scripted{LMS: lms, listsNobody: true, addUser: func(send func() (string, error)) (string, error) {
				if calls++; calls > 1 {
					return "", errors.Join(soap.ErrRefused, taken)
				}
				_, err := send()
				assert.NoError(t, err)
				return "", soap.ErrOutcomeUnknown
			}}
			d := r.run(r.approved(r.ask(learner(name), "", "")))
			require.Equal(t, request.NeedsApprover, d.Items[0].Status, name)
			assert.ErrorContains(t, r.Cancel(t.Context(), d.ID, manager), "only an approver")

			r.LMS = lms
			require.NoError(t, r.Retry(t.Context(), d.ID, approver))
			r.requireMade(r.run(d.ID))
		}
	})
}

func TestAfterADayOfSilenceITHasRetry(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		require.NoError(t, r.lms.SetOutage(fakelms.Unavailable))
		id := r.approved(r.ask(learner("one"), "", ""))
		assert.Equal(t, request.Delayed, r.run(id).State)
		r.setClock(firstDay.Add(request.GiveUpAfter))
		assert.Equal(t, request.Unreachable, r.run(id).Obstacle.Cause)

		require.NoError(t, r.lms.SetOutage(fakelms.Up))
		require.NoError(t, r.Retry(t.Context(), id, approver))
		r.requireMade(r.run(id))
	})
}

func TestOneRowsFailureStopsNoOtherAndRetryRunsOnlyWhatIsLeft(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		before := r.lms.Users()
		id := r.approved(r.askForMany("one", "two", "three", "four"))
		_, err := r.lms.SeedUser(fakelms.User{Login: "two@example.com"})
		require.NoError(t, err)
		r.lms.Configure(func(b *fakelms.Behaviour) { b.LoseReplies = 2 })
		assert.Equal(t, request.Tally{Done: 3, Failed: 1}, r.run(id).Tally)

		require.NoError(t, r.lms.SetUsers(before))
		require.NoError(t, r.Retry(t.Context(), id, approver))
		assert.Equal(t, request.Done, r.run(id).State)
		assert.Equal(t, 4, r.lms.Calls("AddUser"))
	})
}

func TestDatesFollowTheRequestersClockAcrossDaylightSaving(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		id := r.approved(r.ask(learner("one"), "2027-03-28", "2027-10-31"))
		start, end := time.Date(2027, 3, 28, 6, 0, 0, 0, time.UTC), time.Date(2027, 10, 31, 23, 0, 0, 0, time.UTC)
		assert.Equal(t, request.Scheduled, r.runUntil(id, start.Add(-time.Second)).State)
		r.requireMade(r.runUntil(id, start))

		assert.Equal(t, request.EndNear, r.runUntil(id, end.Add(-time.Second)).Items[0].End.State)
		assert.Zero(t, r.lms.Calls("ChangeUserStatus"))
		assert.Equal(t, request.EndReached, r.runUntil(id, end).Items[0].End.State)
		user, _ := r.lms.User("one@example.com")
		assert.True(t, user.Inactive)
	})
}

func TestDatesThatPassedDuringAStopAreActedOnOnce(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		starting, ending := r.approved(r.ask(learner("starting"), "2027-03-22", "")), r.approved(r.ask(learner("ending"), "", "2027-04-01"))
		missed, pending := r.approved(r.ask(learner("missed"), "2027-03-22", "2027-03-23")), r.ask(learner("pending"), "", "")
		r.requireMade(r.run(ending))

		r.setClock(firstDay.AddDate(0, 2, 0))
		r.requireMade(r.run(starting))
		assert.Equal(t, request.EndReached, r.run(ending).Items[0].End.State)
		assert.Equal(t, request.Outdated, r.run(missed).Items[0].Failure.Cause)
		d := r.run(pending)
		assert.Equal(t, request.Expired, d.State)
		assert.Zero(t, d.Reminders)
	})
}

func TestARefusalThatEveryRowWouldMeetStopsTheBatch(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.Rate = 1
		for i, cause := range []error{soap.ErrNoSeats, soap.ErrUnauthorized, soap.ErrNoService} {
			r.LMS = scripted{LMS: r.LMS, addUser: func(func() (string, error)) (string, error) { return "", errors.Join(soap.ErrRefused, cause) }}
			n := fmt.Sprint(i)
			d := r.run(r.approved(r.askForMany("a"+n, "b"+n, "c"+n, "d"+n, "e"+n)))
			assert.Equal(t, request.Failed, d.State, cause)
			assert.GreaterOrEqual(t, d.Tally.Waiting, 3, cause)
		}
	})
}

func TestAnActionThatIsNotKnownDoesNothingAndSaysSo(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		approved, pending := r.approved(r.ask(learner("one"), "", "")), r.ask(learner("two"), "", "")
		for _, id := range []string{approved, pending} {
			_, err := r.change(t.Context(), id, func(_ *store.Tx, req *request.Request, _ time.Time) error { req.Action = "merge"; return nil })
			require.NoError(t, err)
		}
		assert.Equal(t, request.UnknownAction, r.run(approved).Items[0].Failure.Cause)
		assert.ErrorContains(t, r.Approve(t.Context(), pending, approver, stillApprover), "does not know")
		assert.Zero(t, r.lms.Calls("AddUser"))
	})
}

func TestWorkIsHeldWhileTheSettingsLeadToAnotherAccount(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		id := r.run(r.approved(r.ask(learner("one"), "", "2027-04-01"))).ID
		ownDirectory, ownLMS := r.Directory, r.LMS
		other, err := fakelms.Start(fakelms.Options{OtherAccount: true})
		require.NoError(t, err)
		t.Cleanup(other.Close)
		client, err := ispring.New(soap.Config{URL: other.URL(), ClientID: fakelms.ClientID, ClientSecret: fakelms.ClientSecret, Rate: 10_000})
		require.NoError(t, err)
		saved := directory.Lists{Departments: []directory.Department{{ID: fakelms.RootDepartmentID, Name: "Example Company"}}}
		r.Directory, r.LMS = directory.New(directory.Options{Source: client, Now: r.Now, Saved: saved}), client

		r.setClock(firstDay.AddDate(0, 1, 0))
		r.run(id)
		d := r.load(r.madeByBot(request.FromEndDate)[0].ID)
		assert.Equal(t, request.Held, d.State)
		assert.Contains(t, d.Obstacle.Text, "ISPRING_ROOT_DEPARTMENT")
		assert.ErrorContains(t, r.MayAsk(t.Context(), manager), "another iSpring account")

		r.Directory, r.LMS = ownDirectory, ownLMS
		assert.Equal(t, request.Done, r.run(d.ID).State)
	})
}

func TestWhatWasDeletedBeforeTheApprovalIsNamed(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		one, two, three := learner("one"), learner("two"), learner("three")
		one.Department.ID = fakelms.SalesSupportDepartmentID
		two.Groups = []request.Ref{{ID: fakelms.SafetyGroupID}}
		three.Role, three.Manages = request.Role{ID: fakelms.CustomRoleID}, []request.Ref{{ID: fakelms.SalesDepartmentID}}
		named := func(a request.Account, remove func(), want string) {
			id := r.ask(a, "", "")
			remove()
			assert.Equal(t, request.Failure{Cause: request.Outdated, Text: "iSpring no longer has " + want}, r.run(r.approved(id)).Items[0].Failure)
		}
		named(one, func() { r.lms.RemoveDepartment(one.Department.ID) }, "the department Sales / Support")
		named(two, func() {
			r.lms.SetGroups(slices.DeleteFunc(r.lms.Groups(), func(g fakelms.Group) bool { return g.ID == fakelms.SafetyGroupID }))
		}, "the group Health and Safety")
		named(three, func() {
			r.lms.SetRoles(slices.DeleteFunc(r.lms.Roles(), func(role fakelms.Role) bool { return role.ID == fakelms.CustomRoleID }))
		}, "the role Training Coordinator")
	})
}

func TestAnApprovalCountsOnlyIfItsGiverStillHasTheRight(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.Policy.LearnerApprovals = 2
		id := r.approved(r.ask(learner("one"), "", ""))
		second, third := approver, approver
		second.ID, third.ID = "U3", "U4"
		unconfirmed := func(request.Person) request.Actor { return request.Actor{Unconfirmed: true} }
		assert.ErrorContains(t, r.Approve(t.Context(), id, second, unconfirmed), "Try again")

		require.NoError(t, r.Approve(t.Context(), id, second, func(request.Person) request.Actor { return manager }))
		assert.Equal(t, request.Pending, r.run(id).State)
		assert.Contains(t, r.events(), "approval_lapsed")
		require.NoError(t, r.Approve(t.Context(), id, third, stillApprover))
		r.requireMade(r.run(id))
	})
}

func TestNoWaitOutlastsItsLengthWhenTheClockIsSetBack(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		for name, fault := range map[string]func(*fakelms.Behaviour){
			"row":     func(b *fakelms.Behaviour) { b.DropAddUser = 1 },
			"request": func(b *fakelms.Behaviour) { b.Throttle = 1 },
		} {
			id := r.approved(r.ask(learner(name), "", ""))
			r.lms.Configure(fault)
			require.Equal(t, request.Delayed, r.runUntil(id, r.Now()).State, name)
			r.setClock(r.Now().Add(-time.Hour))
			r.advance(id) // the store wakes every request when the clock jumps
			r.requireMade(r.runUntil(id, r.Now().Add(request.MaxPause)))
		}
		// Nor does the hour that was ahead pin the times of later events.
		head, err := r.Store.Head(t.Context())
		require.NoError(t, err)
		assert.Less(t, head.Time, firstDay.Format(time.RFC3339))
	})
}

func TestACallInDoubtIsRepeatedThoughTheClockIsSetBackBeforeItsDate(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		id := r.approved(r.ask(learner("one"), "2027-03-28", "2027-10-31"))
		loseCallAt := func(due time.Time, fault func(*fakelms.Behaviour)) request.Detail {
			r.runUntil(id, due.Add(-time.Second))
			r.lms.Configure(fault)
			d := r.runUntil(id, due)
			for _, atEnd := range r.madeByBot(request.FromEndDate) {
				d = r.load(atEnd.ID)
			}
			require.Equal(t, 1, d.Tally.Checking)
			r.setClock(due.Add(-time.Hour))
			r.advance(d.ID)
			return r.runUntil(id, r.Now().Add(request.MaxPause))
		}
		dates := r.load(id).Items[0].Dates
		r.requireMade(loseCallAt(dates.StartAt, func(b *fakelms.Behaviour) { b.DropAddUser = 1 }))
		assert.Equal(t, request.EndReached, loseCallAt(dates.EndAt, func(b *fakelms.Behaviour) { b.DropWrites = 1 }).Items[0].End.State)
	})
}
