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

func TestALaterRequestReplacesTheEndDateThatItsCardShowed(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		ctx, made, later := t.Context(), map[string]request.Detail{}, map[string]string{}
		for _, name := range []string{"lastday", "cancelled", "moved", "cleared", "kept", "returned"} {
			made[name] = r.run(r.approved(r.ask(learner(name), "", "2027-04-01")))
		}
		userID := func(name string) string { return made[name].Items[0].UserID }
		move := func(a *request.Account) { a.Department.ID = fakelms.EngineeringDepartmentID }
		later["lastday"] = r.askToDeactivate(userID("lastday"), "2027-06-01")
		later["cancelled"] = r.askToDeactivate(userID("cancelled"), "2027-03-25")
		later["moved"] = r.opened(r.askToChange(userID("moved"), "2027-06-01", func(*request.Account) {}))
		later["cleared"], later["kept"] = r.opened(r.askToChange(userID("cleared"), "", move)), r.opened(r.askToChange(userID("kept"), "2027-04-01", move))
		require.NoError(t, r.lms.ChangeUser("returned@example.com", func(u *fakelms.User) { u.Inactive = true }))
		require.Empty(t, r.Directory.Refresh(ctx))
		later["returned"] = r.opened(r.SubmitReactivation(ctx, manager, form(), userID("returned"), learner("x"), "", ""))
		for _, id := range later {
			r.run(r.approved(id))
		}
		require.NoError(t, r.Cancel(ctx, later["cancelled"], manager))
		assert.Equal(t, []string{"2027-04-01"}, r.endDays(userID("cancelled")), "an earlier Last day replaces nothing")
		assert.ErrorContains(t, r.Cancel(ctx, later["lastday"], manager), "and done", "a later one is undone only by a new request")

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
		later := r.opened(r.AskForLaterDate(t.Context(), made.ID, 1, manager, form(), "2027-06-01"))
		require.NoError(t, r.lms.ChangeUser("rising@example.com", makeAdministrator))
		r.relist()
		assert.Equal(t, request.Failure{Cause: request.NotAsShown, Text: "Role is Account Administrator, not Learner"}, r.run(r.approved(later)).Items[0].Failure)
		require.NoError(t, r.Cancel(t.Context(), later, approver))
		assert.Equal(t, []string{"2027-04-01"}, r.endDays(made.Items[0].UserID))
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

// deactivationAtEnd lets the end dates come, and returns the newest request that the bot has made for one.
func (r *rig) deactivationAtEnd(setter string) request.Detail {
	r.setClock(afterTheEnd)
	r.run(setter)
	made := r.madeByBot(request.FromEndDate)
	require.NotEmpty(r.t, made)
	return r.load(made[len(made)-1].ID)
}

func (r *rig) refuse(methods ...string) {
	r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = methods })
}

func TestAnEndDateWhoseCallIsInDoubtIsNotSentAgainOnceItIsReplaced(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		first, userID := r.adaWithAnEnd()
		later := r.askToDeactivate(userID, "2027-06-01")
		r.lms.Configure(func(b *fakelms.Behaviour) { b.DropWrites = 1000 })
		atEnd := r.deactivationAtEnd(first)
		require.Equal(t, request.Tally{Checking: 1}, atEnd.Tally)

		r.advance(r.approved(later))
		r.lms.Configure(func(b *fakelms.Behaviour) { b.DropWrites = 0 })
		assert.Equal(t, request.Cancelled, r.run(atEnd.ID).State)
		assert.True(t, r.isActive("ada@example.com"))
		assert.Equal(t, []string{"2027-06-01"}, r.endDays(userID))
	})
}

func TestAFailedEndDateWaitsForITForEverAndNoApproverAloneKeepsTheAccount(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		first, userID := r.adaWithAnEnd()
		r.refuse("ChangeUserStatus")
		atEnd := r.deactivationAtEnd(first)
		require.Equal(t, request.Failed, r.runUntil(atEnd.ID, firstDay.AddDate(2, 0, 0)).State)

		r.Policy.SelfApproval = true
		holder := approver
		holder.Email, holder.MayRequest = "ada@example.com", true
		for _, id := range []string{first, atEnd.ID} {
			require.ErrorContains(t, r.Cancel(t.Context(), id, holder), "your own account")
			require.ErrorContains(t, r.Cancel(t.Context(), id, manager), "only an approver")
		}
		later := r.opened(r.SubmitDeactivation(t.Context(), approver.ForExistingAccount(), form(), userID, "2027-12-01"))
		assert.Equal(t, request.Pending, r.load(later).State)
		require.ErrorContains(t, r.Approve(t.Context(), later, holder, stillApprover), "your own account")

		require.NoError(t, r.Cancel(t.Context(), atEnd.ID, approver))
		assert.Empty(t, r.endDays(userID))
		assert.Equal(t, 1, r.timesRecorded(request.EventEndDropped))
	})
}

func TestAFailedEndDatesCardClosesOnceTheAccountIsSeenInactiveOrTheDateIsReplaced(t *testing.T) {
	type ending struct {
		happen func(r *rig, userID string)
		want   request.State
	}
	for name, c := range map[string]ending{
		"deactivated by hand": {want: request.Done, happen: func(r *rig, _ string) {
			require.NoError(r.t, r.lms.ChangeUser("ada@example.com", func(u *fakelms.User) { u.Inactive = true }))
			r.relist()
		}},
		"deactivated by request": {want: request.Done, happen: func(r *rig, userID string) { r.run(r.approved(r.askToDeactivate(userID, ""))) }},
		"removed by a change": {want: request.Cancelled, happen: func(r *rig, userID string) {
			r.run(r.approved(r.opened(r.askToChange(userID, "", func(*request.Account) {}))))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			onEachDatabase(t, func(t *testing.T, r *rig) {
				r.withReview()
				first, userID := r.adaWithAnEnd()
				r.refuse("ChangeUserStatus")
				atEnd := r.deactivationAtEnd(first)
				require.Equal(t, request.Failed, atEnd.State)
				r.refuse()
				c.happen(r, userID)
				assert.Equal(t, c.want, r.run(atEnd.ID).State)
				assert.Empty(t, r.endDays(userID))
				assert.Equal(t, request.SectionClosed, r.load(first).Section())
			})
		})
	}
}

func TestAClosedRequestsDateGoesOnlyOnceAReadingShowsNoneOfItsAccess(t *testing.T) {
	for name, givenByHand := range map[string]bool{"nothing given": false, "given by hand": true} {
		t.Run(name, func(t *testing.T) {
			onEachDatabase(t, func(t *testing.T, r *rig) {
				userID := r.seed("rising", nil).ID
				r.refuse("UpdateUserProfile")
				administrator := func(a *request.Account) { a.Role = request.Role{ID: fakelms.AccountAdministratorRoleID} }
				id := r.approved(r.opened(r.askToChange(userID, "2027-06-01", administrator)))
				require.Equal(t, request.Failed, r.run(id).State)
				var want []string
				if givenByHand {
					require.NoError(t, r.lms.ChangeUser("rising", makeAdministrator))
					want = []string{"2027-06-01"}
				}

				require.NoError(t, r.lms.SetOutage(fakelms.Unavailable))
				require.NoError(t, r.Cancel(t.Context(), id, manager))
				r.run(id)
				require.Equal(t, []string{"2027-06-01"}, r.endDays(userID), "while iSpring cannot be read")
				require.NoError(t, r.lms.SetOutage(fakelms.Up))
				r.run(id)
				assert.Equal(t, want, r.endDays(userID))
			})
		})
	}
}

func (r *rig) askToDeactivateFile(text string) string {
	_, draft, err := r.PreviewDeactivations(r.t.Context(), manager, strings.NewReader(text), roster.Options{})
	require.NoError(r.t, err)
	return r.opened(r.SubmitDeactivations(r.t.Context(), manager, form(), draft))
}

func TestALastDayOutlastsTheFailureOfItsFile(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.seed("now", nil)
		r.seed("later", nil)
		file := r.approved(r.askToDeactivateFile("Login,Last day\nnow,\nlater,2027-06-01"))
		require.NoError(t, r.lms.SetOutage(fakelms.Unavailable))
		r.run(file)
		r.setClock(r.Now().Add(request.GiveUpAfter))
		require.Equal(t, request.Failed, r.run(file).State)
		require.NoError(t, r.lms.SetOutage(fakelms.Up))

		r.runUntil(file, firstDay.AddDate(0, 3, 0))
		assert.Equal(t, []bool{true, false}, []bool{r.isActive("now"), r.isActive("later")})
	})
}

func TestLastDaysThatComeTogetherMakeOneRequestAndFinishTheirFile(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		userIDs := []string{r.seed("one", nil).ID, r.seed("two", nil).ID}
		file := r.approved(r.askToDeactivateFile("Login,Last day\none,2027-03-23\ntwo,2027-03-23"))
		require.Equal(t, request.Scheduled, r.run(file).State)

		several, err := r.DeactivateNow(t.Context(), file, approver)
		require.NoError(t, err)
		assert.Equal(t, userIDs, several, "one approver is not enough for several accounts")
		require.Equal(t, request.Scheduled, r.run(file).State)

		assert.Equal(t, request.Tally{Done: 2}, r.deactivationAtEnd(file).Tally)
		assert.Len(t, r.madeByBot(request.FromEndDate), 1)
		assert.Equal(t, request.Done, r.load(file).State)
	})
}

func TestTwoDatesThatComeTogetherCostOneCall(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		first, userID := r.adaWithAnEnd()
		lastDay := r.run(r.approved(r.askToDeactivate(userID, "2027-03-23"))).ID
		assert.Equal(t, request.Done, r.deactivationAtEnd(first).State)
		assert.Len(t, r.madeByBot(request.FromEndDate), 1)
		assert.Equal(t, request.Done, r.load(lastDay).State)
		assert.Empty(t, r.endDays(userID))
	})
}
