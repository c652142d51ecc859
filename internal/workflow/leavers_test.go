package workflow

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

// withStaff gives iSpring the learners user1 to usern, and stores Slack's first list.
func (r *rig) withStaff(n int) {
	require.NoError(r.t, r.lms.SetUsers(append(r.lms.Users(), fakelms.ManyUsers(n)...)))
	r.withReview()
	r.list(present("user1"))
}

func (r *rig) relist() {
	r.setClock(r.Now().Add(2 * time.Second))
	require.Empty(r.t, r.Directory.Refresh(r.t.Context()))
}

// raise lets the leavers gather, and returns the requests that the bot has raised so far, the oldest first.
func (r *rig) raise() []*request.Request {
	r.setClock(r.Now().Add(leaversGap))
	_, err := r.RaiseLeavers(r.t.Context())
	require.NoError(r.t, err)
	return r.raised()
}

func (r *rig) raised() []*request.Request { return r.madeByBot(request.FromLeaver) }

func (r *rig) isActive(login string) bool {
	user, found := r.lms.User(login)
	require.True(r.t, found, login)
	return !user.Inactive
}

func (r *rig) timesRecorded(t request.EventType) int {
	return len(slices.DeleteFunc(r.events(), func(e string) bool { return e != string(t) }))
}

// replica is another process on the same database, which has not listed iSpring's accounts yet.
func (r *rig) replica() *Workflow {
	other := *r.Workflow
	other.Directory = directory.New(directory.Options{Source: r.LMS.(directory.Source), Now: r.Now})
	return &other
}

func TestLeaversMakeOneRequestOnAnyNumberOfReplicasAndItNeedsAnApproval(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.Policy.LearnerApprovals = 0
		r.withStaff(3)
		members := []SlackMember{withheld(gone("user1")), gone("user2"), present("user3"), gone("leaver"), gone("nobody")}
		var replicas []*Workflow
		for range 4 {
			w := r.replica()
			require.Empty(t, w.Directory.Refresh(t.Context()))
			replicas = append(replicas, w)
		}
		together := func(do func(*Workflow) error) {
			var all sync.WaitGroup
			for _, w := range replicas {
				all.Go(func() { assert.NoError(t, do(w)) })
			}
			all.Wait()
		}
		together(func(w *Workflow) error { return w.UpdateMembers(t.Context(), members) })
		r.setClock(r.Now().Add(leaversGap))
		together(func(w *Workflow) error { _, err := w.RaiseLeavers(t.Context()); return err })

		raised := r.raised()
		require.Len(t, raised, 1)
		assert.Equal(t, request.Tally{Waiting: 2}, raised[0].Tally)
		assert.Equal(t, request.Pending, r.run(raised[0].ID).State)
		assert.True(t, r.isActive("user1"))
		assert.Equal(t, request.Done, r.run(r.approved(raised[0].ID)).State)
		assert.Equal(t, []bool{false, false, true}, []bool{r.isActive("user1"), r.isActive("user2"), r.isActive("user3")})
	})
}

func TestASteadyStreamOfLeaversIsAskedAboutWithinAMinute(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(20)
		for n, start := 1, r.Now(); len(r.raised()) == 0; n++ {
			require.Less(t, r.Now().Sub(start), time.Minute-leaversLookUpTimeout)
			require.NoError(t, r.UpdateMember(t.Context(), gone(fmt.Sprint("user", n))))
			r.setClock(r.Now().Add(3 * time.Second))
			_, err := r.RaiseLeavers(t.Context())
			require.NoError(t, err)
		}
		assert.Equal(t, 10, r.raised()[0].Tally.Total())
	})
}

func TestTheBotIsNotHeldToARequestersLimit(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), firstDay)
	r.withStaff(maxPending + 1)
	for n := 1; n <= maxPending+1; n++ {
		r.list(gone(fmt.Sprint("user", n)))
		require.Len(t, r.raise(), n)
	}
}

func TestADenialHoldsUntilThePersonLeavesAgain(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(1)
		r.list(gone("user1"))
		require.NoError(t, r.Deny(t.Context(), r.raise()[0].ID, approver, "They still teach a course."))
		r.list(gone("user1"))
		r.relist()
		assert.Len(t, r.raise(), 1)

		r.list(present("user1"))
		r.list(gone("user1"))
		assert.Len(t, r.raise(), 2)
	})
}

func TestALeaverAboutWhomNobodyDecidedIsAskedAboutAgain(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(3)
		r.list(gone("user1"), gone("user2"), gone("user3"))
		first := r.raise()[0].ID
		r.list(present("user2"))
		require.NoError(t, r.lms.ChangeUser("user3", func(u *fakelms.User) { u.Inactive = true }))
		require.Equal(t, request.Expired, r.runUntil(first, r.Now().Add(r.Policy.ExpireAfter)).State)
		raised := r.raise()
		require.Len(t, raised, 2)
		assert.Equal(t, request.Tally{Waiting: 1}, raised[1].Tally)
		assert.Equal(t, "user1", r.load(raised[1].ID).Items[0].Login)

		// Cancelling is a decision, like denying.
		require.NoError(t, r.Cancel(t.Context(), raised[1].ID, approver))
		assert.Len(t, r.raise(), 2)
	})
}

func TestALeaverWhoWasDeactivatedIsNotAskedAboutAgainWhenTheCardExpires(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(2)
		r.list(gone("user1"), gone("user2"))
		first := r.raise()[0].ID
		require.NoError(t, r.lms.ChangeUser("user2", makeAdministrator))
		require.Equal(t, request.Tally{Done: 1, Failed: 1}, r.run(r.approved(first)).Tally)
		require.Empty(t, r.Directory.Refresh(t.Context()))
		require.Equal(t, request.Expired, r.runUntil(first, r.Now().Add(r.Policy.ExpireAfter)).State)
		again := r.raise()[1]
		assert.Equal(t, request.Tally{Waiting: 1}, again.Tally)
		assert.Equal(t, "user2", r.load(again.ID).Items[0].Login)
	})
}

func TestALeaversAccountThatIsReactivatedIsAskedAboutAgainUnlessARequestDidIt(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(2)
		r.list(gone("user1"), gone("user2"))
		r.run(r.approved(r.raise()[0].ID))
		require.NoError(t, r.lms.ChangeUser("user1", func(u *fakelms.User) { u.Inactive = false }))
		r.run(r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), r.user("user2").ID, learner("user2"), "", ""))))
		r.relist()
		again := r.load(r.raise()[1].ID)
		assert.Equal(t, request.Tally{Waiting: 1}, again.Tally)
		assert.Equal(t, "user1", again.Items[0].Login)
	})
}

func TestThoseWhoLeftBeforeTheFirstStartAreNotAskedAbout(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.list(gone("colleague"))
		require.NoError(t, r.UpdateMember(t.Context(), gone("colleague")))
		assert.Empty(t, r.raise())
	})
}

func TestALeaverWaitsForISpringsListingAndIsFoundThoughItMissedThem(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withReview()
		r.list(present("user1"))
		r.list(gone("user1"), gone("nobody"))
		listed := r.Workflow
		r.Workflow = r.replica()
		require.NoError(t, r.lms.SetUsers(append(r.lms.Users(), fakelms.ManyUsers(1)...)))
		assert.Empty(t, r.raise())
		assert.Equal(t, store.MatchNow, r.leavers()["user1@example.com"])

		r.Workflow = listed
		require.Len(t, r.raise(), 1)
		assert.Equal(t, store.MatchAtListing, r.leavers()["nobody@example.com"])
		r.relist()
		r.raise()
		assert.Empty(t, r.leavers())
		assert.Len(t, r.raised(), 1)
	})
}

func TestALeaverIsAskedAboutWhileISpringIsDown(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(1)
		require.NoError(t, r.lms.SetOutage(fakelms.Unavailable))
		r.list(gone("user1"))
		assert.Len(t, r.raise(), 1)
	})
}

func TestNeitherAnOpenRequestNorTheOwnerHoldsUpALeaver(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(2)
		r.askToDeactivate(r.user("user1").ID, "2027-06-30")
		starter := r.ask(learner("starter"), "", "")
		r.setClock(r.Now().Add(time.Minute))
		r.list(gone("user1"), gone("user2"), gone("owner"), gone("starter"))
		r.raise()
		r.relist()
		raised := r.raise()
		require.Len(t, raised, 1)
		assert.Equal(t, 2, raised[0].Tally.Total())
		assert.Equal(t, 1, r.timesRecorded(request.EventLeaverUntouched))

		// An account that was asked for before they left is theirs. One that is asked for afterwards is a successor's.
		r.requireMade(r.run(r.approved(starter)))
		r.list(gone("predecessor"))
		r.setClock(r.Now().Add(time.Second))
		r.requireMade(r.run(r.approved(r.ask(learner("predecessor"), "", ""))))
		raised = r.raise()
		require.Len(t, raised, 2)
		assert.Equal(t, request.Tally{Waiting: 1}, raised[1].Tally)
		assert.Equal(t, "starter@example.com", r.load(raised[1].ID).Items[0].Login)
	})
}

func TestALeaverWhomAnotherReplicaHasDeactivatedIsNotAskedAbout(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(1)
		stale := r.replica()
		require.Empty(t, stale.Directory.Refresh(t.Context()))
		user, _ := r.lms.User("user1")
		asked, err := r.SubmitDeactivation(t.Context(), manager, form(), user.ID, "")
		require.NoError(t, err)
		r.list(gone("user1"))
		r.run(r.approved(asked.ID))
		r.Workflow = stale
		assert.Empty(t, r.raise())
	})
}

func TestSomeoneWhoComesBackIsLeftOutAndTheLastOneClosesTheRequest(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(2)
		r.list(gone("user1"), gone("user2"))
		id := r.raise()[0].ID
		r.list(present("user1"))
		d := r.load(id)
		assert.Equal(t, request.Pending, d.State)
		assert.Equal(t, request.Tally{Waiting: 1, Skipped: 1}, d.Tally)
		assert.Equal(t, []request.Count{{Name: "Learner", N: 1}}, d.Summary.Roles)

		successor := present("user2")
		successor.ID = "Uanother"
		r.list(gone("user2"), successor)
		assert.Equal(t, []request.Person{{ID: successor.ID}}, r.load(id).Holders.StillHere)

		r.list(present("user2"))
		assert.Equal(t, request.Cancelled, r.load(id).State)
		assert.Len(t, r.raise(), 1)
	})
}

func TestSomeoneWhoComesBackAfterTheApprovalKeepsTheirAccountAndItsEndDate(t *testing.T) {
	for name, alone := range map[string]bool{"alone": true, "with another": false} {
		t.Run(name, func(t *testing.T) {
			onEachDatabase(t, func(t *testing.T, r *rig) {
				r.withStaff(1)
				r.list(present("ada"))
				made := r.run(r.approved(r.ask(learner("ada"), "", "2027-06-30")))
				r.list(gone("ada"))
				if !alone {
					r.list(gone("user1"))
				}
				id := r.approved(r.raise()[0].ID)
				r.list(present("ada"))
				assert.False(t, r.run(id).State.Open())
				assert.True(t, r.isActive("ada@example.com"))
				assert.Equal(t, alone, r.isActive("user1"))
				assert.Equal(t, []string{"2027-06-30"}, r.endDays(made.Items[0].UserID))
			})
		})
	}
}

func TestALeaverWithNoKnownAddressIsMatchedToNoAccount(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		_, err := r.lms.SeedUser(fakelms.User{Login: "no.address", Fields: map[string]string{"first_name": "Sample", "last_name": "Other"}})
		require.NoError(t, err)
		r.withStaff(1)
		asked := learner("asked")
		asked.Login, asked.Email, asked.ByEmail = "asked", "", false
		r.ask(asked, "", "")
		r.list(withheld(gone("stranger")))
		assert.Empty(t, r.raise())
	})
}

func TestForgetReachesARequestThatTheBotRaised(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.withStaff(1)
		r.list(gone("user1"))
		r.run(r.approved(r.raise()[0].ID))
		erasure := r.forget("user1")
		assert.Equal(t, []int64{1}, erasure.Erased)
		assert.Equal(t, 1, erasure.Members)
		r.list(gone("user1"))
		assert.Empty(t, r.leavers())
		assert.Len(t, r.raise(), 1)
	})
}

func TestTheCardForManyLeaversNamesAdministratorsFirst(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		_, err := r.lms.SeedUser(fakelms.User{Login: "zed", Email: "zed@example.com", RoleIDs: []string{fakelms.AccountAdministratorRoleID}})
		require.NoError(t, err)
		r.withStaff(request.Highlights)
		for n := 1; n <= request.Highlights; n++ {
			r.list(gone(fmt.Sprint("user", n)))
		}
		r.list(gone("zed"))
		shown := r.load(r.raise()[0].ID).Items
		require.Len(t, shown, request.Highlights)
		assert.Equal(t, "zed", shown[0].Login)
	})
}
