package workflow

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store/storetest"
)

// seed makes an account in iSpring by hand, and lets the directory see it.
func (r *rig) seed(login string, change func(*fakelms.User)) fakelms.User {
	u := fakelms.User{
		Login: login, Email: login + "@example.com", DepartmentID: fakelms.SalesDepartmentID, GroupIDs: []string{fakelms.NewStartersGroupID},
		RoleIDs: []string{fakelms.LearnerRoleID}, Fields: map[string]string{"first_name": "Sample", "last_name": login, "job_title": "Driver"},
	}
	if change != nil {
		change(&u)
	}
	u, err := r.lms.SeedUser(u)
	require.NoError(r.t, err)
	require.Empty(r.t, r.Directory.Refresh(r.t.Context()))
	return u
}

func (r *rig) user(login string) fakelms.User {
	u, found := r.lms.User(login)
	require.True(r.t, found)
	return u
}

func (r *rig) opened(req *request.Request, err error) string {
	r.t.Helper()
	require.NoError(r.t, err)
	return req.ID
}

func (r *rig) askToDeactivate(userID, lastDay string) string {
	return r.opened(r.SubmitDeactivation(r.t.Context(), manager, form(), userID, lastDay))
}

// askToChange starts from the account as it is, like the form.
func (r *rig) askToChange(userID, end string, change func(*request.Account)) (*request.Request, error) {
	account, err := r.Account(r.t.Context(), userID)
	require.NoError(r.t, err)
	chosen := account.Account
	change(&chosen)
	return r.SubmitChange(r.t.Context(), manager, form(), userID, chosen, end)
}

func promote(a *request.Account) {
	a.Department.ID, a.Groups = fakelms.EngineeringDepartmentID, []request.Ref{{ID: fakelms.SafetyGroupID}}
	a.Role, a.LearnerToo, a.Manages = request.Role{ID: fakelms.DepartmentAdministratorRoleID}, true, []request.Ref{{ID: fakelms.EngineeringDepartmentID}}
}

func makeAdministrator(u *fakelms.User) { u.RoleIDs = []string{fakelms.AccountAdministratorRoleID} }

func TestAnExistingAccountAlwaysTakesAnApprovalByItsOwnPolicy(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.Policy.LearnerApprovals, r.Policy.AdminApprovals = 0, 2
		ctx := t.Context()
		assert.Equal(t, 1, r.load(r.askToDeactivate(r.seed("learner", nil).ID, "")).Needed)
		assert.Equal(t, 2, r.load(r.askToDeactivate(r.seed("admin", makeAdministrator).ID, "")).Needed)
		assert.Equal(t, 2, r.load(r.opened(r.askToChange(r.seed("rising", nil).ID, "", promote))).Needed)
		demote := func(a *request.Account) { a.Role = request.Role{} }
		assert.Equal(t, 2, r.load(r.opened(r.askToChange(r.seed("falling", makeAdministrator).ID, "", demote))).Needed)
		returner := r.seed("returner", func(u *fakelms.User) { makeAdministrator(u); u.Inactive = true })
		assert.Equal(t, 2, r.load(r.opened(r.SubmitReactivation(ctx, manager, form(), returner.ID, learner("x"), "", ""))).Needed)

		// The one exception.
		urgent := approver
		urgent.MayRequest = true
		d := r.run(r.opened(r.SubmitDeactivation(ctx, urgent, form(), r.seed("urgent", makeAdministrator).ID, "")))
		assert.Equal(t, request.Done, d.State)
		assert.True(t, r.user("urgent").Inactive)
		for _, login := range []string{"learner", "admin", "rising", "falling", "returner"} {
			assert.Zero(t, r.lms.Writes(login), login)
		}
	})
}

func TestAnAccountThatIsNoLongerAsShownIsLeftAloneAndOneAlreadyAsAskedIsDone(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		promoted, gone, mover := r.seed("promoted", nil), r.seed("gone", nil), r.seed("mover", nil)
		ids := []string{r.askToDeactivate(promoted.ID, ""), r.opened(r.askToChange(mover.ID, "", promote))}
		already := r.askToDeactivate(gone.ID, "")
		require.NoError(t, r.lms.ChangeUser("promoted", makeAdministrator))
		require.NoError(t, r.lms.ChangeUser("mover", makeAdministrator))
		require.NoError(t, r.lms.ChangeUser("gone", func(u *fakelms.User) { u.Inactive = true }))
		for _, id := range ids {
			assert.Equal(t, request.Failure{Cause: request.NotAsShown, Text: "Role is Account Administrator, not Learner"}, r.run(r.approved(id)).Items[0].Failure)
		}
		d := r.run(r.approved(already))
		assert.Equal(t, request.Done, d.State)
		assert.True(t, d.Items[0].Unneeded)
		assert.Zero(t, r.lms.Writes("promoted")+r.lms.Writes("mover")+r.lms.Writes("gone"))
	})
}

func TestAChangeKeepsTheRestWhetherISpringMergesOrReplaces(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		for name, behave := range map[string]func(*fakelms.Behaviour){
			"merges":   func(*fakelms.Behaviour) {},
			"replaces": func(b *fakelms.Behaviour) { b.UpdateReplaces = true },
			"lost":     func(b *fakelms.Behaviour) { b.UpdateReplaces, b.LoseWriteReplies = true, 3 },
			"dropped":  func(b *fakelms.Behaviour) { b.DropWrites = 2 },
		} {
			r.lms.Configure(func(b *fakelms.Behaviour) { *b = fakelms.Behaviour{}; behave(b) })
			before := r.seed(name, nil)
			d := r.run(r.approved(r.opened(r.askToChange(before.ID, "", promote))))
			require.Equal(t, request.Done, d.State, name, d.Items[0].Failure)
			after := r.user(name)
			assert.Equal(t, before.Fields, after.Fields, name)
			assert.Equal(t, fakelms.EngineeringDepartmentID, after.DepartmentID, name)
			assert.Equal(t, []string{fakelms.SafetyGroupID}, after.GroupIDs, name)
			assert.ElementsMatch(t, []string{fakelms.LearnerRoleID, fakelms.DepartmentAdministratorRoleID}, after.RoleIDs, name)
			assert.Equal(t, 3, r.lms.Writes(name), name)
			assert.Empty(t, d.Items[0].Profile)
		}
	})
}

func TestWhatElseAnUpdateChangedIsNamed(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.lms.Configure(func(b *fakelms.Behaviour) { b.UpdateSpoils = true })
		d := r.run(r.approved(r.opened(r.askToChange(r.seed("one", nil).ID, "", promote))))
		assert.Equal(t, request.SideEffect, d.Items[0].Failure.Cause)
		assert.Contains(t, d.Items[0].Failure.Text, "is "+fakelms.SpoiltJobTitle+", not Driver")

		// A move has a narrow call, which cannot do that.
		move := func(a *request.Account) { a.Department.ID = fakelms.EngineeringDepartmentID }
		assert.Equal(t, request.Done, r.run(r.approved(r.opened(r.askToChange(r.seed("two", nil).ID, "", move)))).State)
	})
}

func TestWhatCannotBeDoneOrCheckedIsRefusedInTheForm(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		owner := r.seed("boss", func(u *fakelms.User) { u.RoleIDs = []string{fakelms.OwnerRoleID} })
		_, err := r.askToChange(owner.ID, "", promote)
		assert.ErrorContains(t, err, "Account Owner")
		_, err = r.SubmitDeactivation(t.Context(), manager, form(), owner.ID, "")
		assert.ErrorContains(t, err, "Account Owner")

		one := r.seed("one", nil)
		_, err = r.askToChange(one.ID, "", func(*request.Account) {})
		assert.ErrorContains(t, err, "Nothing is different")
		r.askToDeactivate(one.ID, "")
		_, err = r.askToChange(one.ID, "", promote)
		assert.ErrorContains(t, err, "Request #1 about this account is still open")

		r.lms.Configure(func(b *fakelms.Behaviour) { b.NoREST, b.MainRoleOnly = true, true })
		_, err = r.askToChange(r.seed("two", nil).ID, "", promote)
		assert.ErrorContains(t, err, "could not be checked")
	})
}

func TestAReturnerGetsTheOldRolesAndTheChosenPlaceOrIsToldOfTheSeats(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		before := r.seed("back", func(u *fakelms.User) { makeAdministrator(u); u.Inactive = true })
		chosen := learner("back")
		_, err := r.Submit(t.Context(), manager, form(), chosen, "", "")
		require.Equal(t, &IsReturner{before.ID}, err)

		chosen.Department.ID, chosen.Groups = fakelms.EngineeringDepartmentID, []request.Ref{{ID: fakelms.SafetyGroupID}}
		id := r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), before.ID, chosen, "", "")))
		for _, silently := range []bool{false, true} {
			r.lms.Configure(func(b *fakelms.Behaviour) { b.NoFreeSeats, b.InactiveWhenFull, b.UpdateReplaces = true, silently, true })
			assert.Equal(t, request.NoSeats, r.run(id).Items[0].Failure.Cause)
			assert.Equal(t, before, r.user("back"))
			require.NoError(t, r.Retry(t.Context(), id, approver))
		}
		r.lms.Configure(func(b *fakelms.Behaviour) { b.NoFreeSeats, b.LoseWriteReplies = false, 1 })
		require.Equal(t, request.Done, r.run(id).State)
		want := before
		want.Inactive, want.DepartmentID, want.GroupIDs = false, fakelms.EngineeringDepartmentID, []string{fakelms.SafetyGroupID}
		assert.Equal(t, want, r.user("back"))
	})
}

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

func TestAManagerFindsOnlyExactOrOwnAccountsAndEachLookIsRecorded(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.seed("stranger", nil)
		r.run(r.approved(r.ask(learner("own"), "", "")))
		logins := func(by request.Actor, query string) (found []string) {
			by.MayRequest = true
			accounts, err := r.SearchAccounts(t.Context(), by, query, 10)
			require.NoError(t, err)
			for _, a := range accounts {
				found = append(found, a.Login)
			}
			return found
		}
		assert.Equal(t, []string{"own@example.com"}, logins(manager, "sample"))
		assert.Empty(t, logins(manager, "strange"))
		assert.Equal(t, []string{"stranger"}, logins(approver, "strange"))
		assert.NotContains(t, r.events(), "account_looked_up")
		assert.Equal(t, []string{"stranger"}, logins(manager, " Stranger@Example.com "))
		assert.Contains(t, r.events(), "account_looked_up")
	})
}

// oneRoute gives every request to one channel, which admits nobody.
type oneRoute struct{}

func (oneRoute) Channels() []string { return []string{"CROUTE"} }
func (oneRoute) For(*directory.Index, []request.Item) request.Route {
	return request.Route{Channel: "CROUTE"}
}
func (oneRoute) Admits(context.Context, string, string) (bool, error) { return false, nil }

func TestAnApproverAloneCannotPutAnEndDateOffAndShowsARouteNothing(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		ctx, alone := t.Context(), approver
		alone.MayRequest, r.Routes = true, oneRoute{}
		ending := func(name string) string {
			return r.run(r.approved(r.ask(learner(name), "", "2027-04-01"))).Items[0].UserID
		}

		sooner := r.load(r.opened(r.SubmitDeactivation(ctx, alone, form(), ending("sooner"), "2027-03-25")))
		assert.Equal(t, request.Approved, sooner.State)
		assert.Zero(t, sooner.Route)

		later := r.load(r.opened(r.SubmitDeactivation(ctx, alone, form(), ending("later"), "2029-01-01")))
		ending("filed")
		_, draft, err := r.PreviewDeactivations(ctx, alone, strings.NewReader("filed@example.com\n"), roster.Options{End: "2029-01-01"})
		require.NoError(t, err)
		for _, d := range []request.Detail{later, r.load(r.opened(r.SubmitDeactivations(ctx, alone, form(), draft)))} {
			assert.Equal(t, request.Pending, d.State)
			assert.Equal(t, 1, d.Summary.Postponed)
			assert.Equal(t, "CROUTE", d.Route.Channel)
			assert.Contains(t, d.FactsOf(&d.Items[0]), request.Value{Name: request.InputEnd, Label: "Present end date", Text: "2027-04-01"})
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

func TestAReplicaFetchesAnAccountThatOnlyAnotherHasSeen(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), firstDay)
	other, listed := r.replica(), make(chan struct{})
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { other.Directory.Run(t.Context(), listed) })
	<-listed
	made := r.seed("new", nil)
	_, err := other.Account(t.Context(), made.ID)
	require.ErrorContains(t, err, "try again")
	assert.Eventually(t, func() bool { _, err := other.Account(t.Context(), made.ID); return err == nil }, 10*time.Second, 10*time.Millisecond)
}

func TestNobodyCallsOffTheDeactivationOfTheirOwnAccount(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		ctx, holder := t.Context(), approver
		holder.ID, holder.Email, holder.MayRequest = "U3", "holder@example.com", true
		account := r.seed("holder", nil)
		id := r.askToDeactivate(account.ID, "2027-04-01")
		_, err := r.MayDeny(ctx, id, holder)
		assert.ErrorContains(t, err, "your own account")
		assert.ErrorContains(t, r.Deny(ctx, id, holder, "I am staying."), "your own account")
		assert.ErrorContains(t, r.Cancel(ctx, r.approved(id), holder), "your own account")
		require.NoError(t, r.Cancel(ctx, id, approver))

		ending := r.opened(r.askToChange(account.ID, "2027-04-01", func(*request.Account) {}))
		assert.ErrorContains(t, r.Deny(ctx, ending, holder, "I am staying."), "your own account")
		require.NoError(t, r.Cancel(ctx, ending, approver))

		// They can still withdraw what they asked for, and stop a whole file.
		require.NoError(t, r.Cancel(ctx, r.opened(r.SubmitDeactivation(ctx, holder, form(), account.ID, "2027-04-01")), holder))
		_, draft, err := r.PreviewAccounts(ctx, manager, []string{account.ID, r.seed("other", nil).ID})
		require.NoError(t, err)
		require.NoError(t, r.Deny(ctx, r.opened(r.SubmitDeactivations(ctx, manager, form(), draft)), holder, "The wrong file."))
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

func TestALastDayLongPastIsTakenForAMistake(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), firstDay)
	account := r.seed("parting", nil)
	_, err := r.SubmitDeactivation(t.Context(), manager, form(), account.ID, "2026-04-01")
	require.ErrorContains(t, err, "Check the year")
	assert.Zero(t, r.load(r.askToDeactivate(account.ID, "2027-03-01")).Items[0].Dates.End)
}

func TestOneAccountsAddressThatIsAnothersLoginFindsBothAndChoosesNeither(t *testing.T) {
	t.Parallel()
	r := newRig(t, storetest.SQLite(t), firstDay)
	r.seed("pat", nil)
	r.seed("pat@example.com", func(u *fakelms.User) { u.Email = "other@example.com" })
	account, err := r.FindAccount(t.Context(), manager, "pat@example.com")
	assert.Nil(t, account)
	require.ErrorIs(t, err, ErrTwoAccounts)
	found, err := r.SearchAccounts(t.Context(), manager, "pat@example.com", 10)
	require.NoError(t, err)
	assert.Len(t, found, 2)
}
