package workflow

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func TestARefusalAfterAStepWhoseAnswerWasLostSaysWhatHasBeenDone(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		back := r.seed("back", func(u *fakelms.User) { u.Inactive = true })
		chosen := learner("back")
		chosen.Groups = []request.Ref{{ID: fakelms.NewStartersGroupID}, {ID: fakelms.SafetyGroupID}}
		r.lms.Configure(func(b *fakelms.Behaviour) { b.LoseWriteReplies, b.RefusedMethods = 1, []string{"UpdateUserProfile"} })
		failure := r.run(r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), back.ID, chosen, "", "")))).Items[0].Failure
		require.False(t, r.user("back").Inactive)
		assert.Equal(t, request.PartlyDone, failure.Cause)
		assert.Contains(t, failure.Text, "Status is active")
		assert.Contains(t, failure.Text, "Permission denied")
	})
}

func TestAReturnersEndDateHoldsOnceTheAccountIsActiveWhateverBecomesOfTheRest(t *testing.T) {
	for name, then := range map[string]func(*rig, string){
		"left to expire": func(*rig, string) {},
		"cancelled":      func(r *rig, id string) { require.NoError(r.t, r.Cancel(r.t.Context(), id, approver)) },
		"failed again":   func(r *rig, id string) { require.NoError(r.t, r.Retry(r.t.Context(), id, approver)) },
		"finished": func(r *rig, id string) {
			r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = nil })
			require.NoError(r.t, r.Retry(r.t.Context(), id, approver))
			require.Equal(r.t, request.Done, r.run(id).State)
		},
	} {
		t.Run(name, func(t *testing.T) {
			onEachDatabase(t, func(t *testing.T, r *rig) {
				back, chosen := r.seed("back", func(u *fakelms.User) { u.Inactive = true }), learner("back")
				chosen.Groups = []request.Ref{{ID: fakelms.SafetyGroupID}}
				r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"UpdateUserProfile"} })
				id := r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), back.ID, chosen, "", "2027-04-30")))
				require.Equal(t, request.PartlyDone, r.run(id).Items[0].Failure.Cause)
				then(r, id)
				r.runUntil(id, firstDay.AddDate(0, 1, 0))
				require.True(t, r.isActive("back"))
				assert.Equal(t, request.EndTally{Reached: 1}, r.runUntil(id, firstDay.AddDate(0, 2, 0)).EndDates)
				assert.False(t, r.isActive("back"))
			})
		})
	}
}

func TestRetryDoesNotReactivateAfterTheEndDate(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		back := r.seed("back", func(u *fakelms.User) { u.Inactive = true })
		id := r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), back.ID, learner("back"), "", "2027-04-30")))
		r.lms.Configure(func(b *fakelms.Behaviour) {
			b.AfterChange = func(fakelms.Change) { assert.NoError(t, r.lms.SetOutage(fakelms.Unavailable)) }
		})
		r.run(id)
		r.setClock(r.Now().Add(request.GiveUpAfter))
		require.Equal(t, request.NeedsApprover, r.run(id).Items[0].Status)
		r.lms.Configure(func(b *fakelms.Behaviour) { b.AfterChange = nil })
		require.NoError(t, r.lms.SetOutage(fakelms.Up))
		r.runUntil(id, firstDay.AddDate(0, 2, 0))
		assert.False(t, r.isActive("back"))

		require.NoError(t, r.Retry(t.Context(), id, approver))
		assert.Equal(t, request.Outdated, r.run(id).Items[0].Failure.Cause)
		assert.False(t, r.isActive("back"))
	})
}

func TestAnOutageAfterAChangeIsWaitedOutForADay(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		changeThenFail := func(login string) string {
			id := r.approved(r.opened(r.askToChange(r.seed(login, nil).ID, "", func(a *request.Account) { a.Department.ID = fakelms.EngineeringDepartmentID })))
			r.lms.Configure(func(b *fakelms.Behaviour) {
				b.AfterChange = func(fakelms.Change) { assert.NoError(t, r.lms.SetOutage(fakelms.Unavailable)) }
			})
			require.Equal(t, request.Delayed, r.run(id).State)
			return id
		}
		id := changeThenFail("brief")
		require.NoError(t, r.lms.SetOutage(fakelms.Up))
		assert.Equal(t, request.Done, r.run(id).State)

		id = changeThenFail("lasting")
		r.setClock(r.Now().Add(request.GiveUpAfter))
		assert.Equal(t, request.NeedsApprover, r.run(id).Items[0].Status)
	})
}

func TestAReactivationWhoseMoveDoesNotStickIsPartlyDone(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		back, chosen := r.seed("back", func(u *fakelms.User) { u.Inactive = true }), learner("back")
		chosen.Department.ID = fakelms.EngineeringDepartmentID
		id := r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), back.ID, chosen, "", "2027-04-30")))
		r.lms.Configure(func(b *fakelms.Behaviour) {
			b.AfterChange = func(fakelms.Change) {
				assert.NoError(t, r.lms.ChangeUser("back", func(u *fakelms.User) { u.DepartmentID = back.DepartmentID }))
			}
		})
		failed := r.run(id)
		assert.Equal(t, request.PartlyDone, failed.Items[0].Failure.Cause)
		assert.Contains(t, failed.Items[0].Failure.Text, "Status is active")
		assert.Equal(t, []string{"2027-04-30"}, r.endDays(back.ID))
	})
}
