package workflow

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store/storetest"
)

func TestALaterRequestSupersedesAnEndDate(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		ctx, made, later := t.Context(), map[string]request.Detail{}, map[string]string{}
		for _, name := range []string{"lastday", "cancelled", "moved", "cleared", "kept", "returned"} {
			made[name] = r.run(r.approved(r.ask(learner(name), "", "2027-04-01")))
		}
		userID := func(name string) string { return made[name].Items[0].UserID }
		move := func(a *request.Account) { a.Department.ID = fakelms.EngineeringDepartmentID }
		later["lastday"], later["cancelled"] = r.askToDeactivate(userID("lastday"), "2027-06-01"), r.askToDeactivate(userID("cancelled"), "2027-06-01")
		later["moved"] = r.opened(r.askToChange(userID("moved"), "2027-06-01", func(*request.Account) {}))
		later["cleared"], later["kept"] = r.opened(r.askToChange(userID("cleared"), "", move)), r.opened(r.askToChange(userID("kept"), "2027-04-01", move))
		require.NoError(t, r.lms.ChangeUser("returned@example.com", func(u *fakelms.User) { u.Inactive = true }))
		require.Empty(t, r.Directory.Refresh(ctx))
		later["returned"] = r.opened(r.SubmitReactivation(ctx, manager, form(), userID("returned"), learner("x"), "", ""))
		for _, id := range later {
			r.run(r.approved(id))
		}
		require.NoError(t, r.Cancel(ctx, later["cancelled"], manager))

		inactiveBy := func(day time.Time) (names []string) {
			for name := range made {
				r.setClock(day)
				r.run(made[name].ID)
				if r.run(later[name]); r.user(name + "@example.com").Inactive {
					names = append(names, name)
				}
			}
			return names
		}
		assert.ElementsMatch(t, []string{"cancelled", "kept"}, inactiveBy(firstDay.AddDate(0, 1, 0)))
		assert.ElementsMatch(t, []string{"cancelled", "kept", "lastday", "moved"}, inactiveBy(firstDay.AddDate(0, 3, 0)))
	})
}

func TestAnEndDateHoldsWhileTheRequestThatWouldReplaceItHasFailed(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		made, later := map[string]request.Detail{}, map[string]string{}
		for _, name := range []string{"removed", "moved", "retried"} {
			made[name] = r.run(r.approved(r.ask(learner(name), "", "2027-03-23")))
			if userID := made[name].Items[0].UserID; name == "removed" {
				later[name] = r.askToDeactivate(userID, "")
			} else {
				later[name] = r.opened(r.askToChange(userID, "2027-06-01", func(*request.Account) {}))
			}
			require.NoError(t, r.lms.ChangeUser(name+"@example.com", makeAdministrator))
			require.Equal(t, request.Failed, r.run(r.approved(later[name])).State)
		}
		require.NoError(t, r.lms.ChangeUser("retried@example.com", func(u *fakelms.User) { u.RoleIDs = []string{fakelms.LearnerRoleID} }))
		require.NoError(t, r.Retry(t.Context(), later["retried"], approver))
		require.Equal(t, request.Done, r.run(later["retried"]).State)

		r.setClock(firstDay.AddDate(0, 0, 5))
		for name := range made {
			r.run(made[name].ID)
			assert.Equal(t, name != "retried", r.user(name+"@example.com").Inactive, name)
		}
	})
}

func TestALaterDateApprovedForALearnerIsNotGivenToAnAdministrator(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		made := r.run(r.approved(r.ask(learner("rising"), "", "2027-04-01")))
		later := r.opened(r.Extend(t.Context(), made.ID, 1, manager, form(), "2027-06-01"))
		require.NoError(t, r.lms.ChangeUser("rising@example.com", makeAdministrator))
		r.relist()
		assert.Equal(t, request.Failure{Cause: request.NotAsShown, Text: "Role is Account Administrator, not Learner"}, r.run(r.approved(later)).Items[0].Failure)
		assert.Equal(t, "2027-04-01", r.load(made.ID).Ending.Dates.End)
	})
}

func TestALastDayLongPastIsTakenForAMistake(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), firstDay)
	account := r.seed("parting", nil)
	_, err := r.SubmitDeactivation(t.Context(), manager, form(), account.ID, "2026-04-01")
	require.ErrorContains(t, err, "Check the year")
	assert.Zero(t, r.load(r.askToDeactivate(account.ID, "2027-03-01")).Items[0].Dates.End)
}

// adaWithAnEnd makes the account ada@example.com, which ends on 23 March, and returns the request and the userId.
func (r *rig) adaWithAnEnd() (id, userID string) {
	made := r.run(r.approved(r.ask(learner("ada"), "", "2027-03-23")))
	return made.ID, made.Items[0].UserID
}

var afterTheEnd = firstDay.AddDate(0, 0, 5)

func TestAnEndDateWhoseCallIsInDoubtIsNotSentAgainOnceItIsReplaced(t *testing.T) {
	for name, wantActive := range map[string]bool{"replaced": true, "then cancelled": false} {
		t.Run(name, func(t *testing.T) {
			onEachDatabase(t, func(t *testing.T, r *rig) {
				first, userID := r.adaWithAnEnd()
				later := r.askToDeactivate(userID, "2027-06-01")
				r.lms.Configure(func(b *fakelms.Behaviour) { b.DropWrites = 1000 })
				r.setClock(afterTheEnd)
				require.Equal(t, request.Tally{Checking: 1}, r.run(first).Endings)
				r.approved(later)
				if !wantActive {
					require.NoError(t, r.Cancel(t.Context(), later, approver))
				}
				r.lms.Configure(func(b *fakelms.Behaviour) { b.DropWrites = 0 })
				assert.Zero(t, r.run(first).Endings.InFlight())
				assert.Equal(t, wantActive, !r.user("ada@example.com").Inactive)
			})
		})
	}
}

func TestAnEndDateThatPassedWhileItWasReplacedIsLeftToIT(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		first, userID := r.adaWithAnEnd()
		later := r.approved(r.askToDeactivate(userID, "2027-06-01"))
		r.setClock(afterTheEnd)
		require.NoError(t, r.Cancel(t.Context(), later, manager))
		require.Equal(t, request.Tally{Failed: 1}, r.run(first).Endings)
		require.False(t, r.user("ada@example.com").Inactive)

		require.NoError(t, r.Retry(t.Context(), first, approver))
		assert.Equal(t, request.Tally{Done: 1}, r.run(first).Endings)
		assert.True(t, r.user("ada@example.com").Inactive)
	})
}

func TestNoApproverAloneKeepsAnAccountWhoseEndDateFailed(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		first, userID := r.adaWithAnEnd()
		r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"ChangeUserStatus"} })
		r.setClock(afterTheEnd)
		require.Equal(t, request.Tally{Failed: 1}, r.run(first).Endings)

		holder := approver
		holder.Email, holder.MayRequest = "ada@example.com", true
		require.ErrorContains(t, r.Cancel(t.Context(), first, holder), "your own account")
		other := approver
		other.MayRequest = true
		assert.Equal(t, request.Pending, r.load(r.opened(r.SubmitDeactivation(t.Context(), other, form(), userID, "2027-12-01"))).State)
	})
}

func TestARowThatIsNotYetDueKeepsItsLastDayWhenItsFileStops(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		first, _ := r.adaWithAnEnd()
		r.seed("now", nil)
		_, draft, err := r.PreviewDeactivations(t.Context(), manager, strings.NewReader("Login,Last day\nnow,\nada@example.com,2027-06-01"), roster.Options{})
		require.NoError(t, err)
		file := r.approved(r.opened(r.SubmitDeactivations(t.Context(), manager, form(), draft)))
		require.NoError(t, r.lms.SetOutage(fakelms.Unavailable))
		r.run(file)
		r.setClock(r.Now().Add(request.GiveUpAfter))
		require.Equal(t, request.Failed, r.run(file).State)
		assert.Equal(t, request.Tally{Skipped: 1}, r.load(first).Endings)
	})
}
