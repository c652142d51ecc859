package workflow

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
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
		_, err := r.SubmitNewAccount(t.Context(), manager, form(), chosen, "", "")
		require.Equal(t, &BelongsToInactiveAccount{before.ID}, err)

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

		sooner := r.run(r.opened(r.SubmitDeactivation(ctx, alone, form(), ending("sooner"), "2027-03-25")))
		assert.Equal(t, request.Scheduled, sooner.State)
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

		// They can still withdraw what they asked for until it is approved, and stop a whole file.
		asking := holder
		asking.MayApprove = false
		require.NoError(t, r.Cancel(ctx, r.opened(r.SubmitDeactivation(ctx, asking, form(), account.ID, "2027-04-01")), holder))
		assert.ErrorContains(t, r.Cancel(ctx, r.opened(r.SubmitDeactivation(ctx, holder, form(), account.ID, "2027-04-01")), holder), "your own account")
		_, draft, err := r.PreviewAccounts(ctx, manager, []string{account.ID, r.seed("other", nil).ID})
		require.NoError(t, err)
		require.NoError(t, r.Deny(ctx, r.opened(r.SubmitDeactivations(ctx, manager, form(), draft)), holder, "The wrong file."))
	})
}
