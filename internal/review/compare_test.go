package review_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/soap"
)

func TestEachKindOfChangeIsReportedOnceAndOnlyMoreRightsCallTheApprovers(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.seed("old", administrator)
		assert.Empty(t, r.news())
		assert.Len(t, r.events(request.EventBaseline), 1)
		assert.Equal(t, 1, r.queued("audit"))

		change := func(change func(*fakelms.User)) func() { return func() { r.byHand("ada", change) } }
		for _, step := range []struct {
			do    func()
			want  string
			calls int
		}{
			{func() { r.seed("ada") }, "ada: created outside Registrar", 0},
			{change(managing(fakelms.SalesDepartmentID)), "ada: given an administrative role outside Registrar", 1},
			{change(managing(fakelms.SalesDepartmentID, fakelms.EngineeringDepartmentID)), "ada: given other departments to manage outside Registrar", 1},
			{change(managing(fakelms.EngineeringDepartmentID)), "ada: given other departments to manage outside Registrar", 0},
			{change(administrator), "ada: given another administrative role outside Registrar", 1},
			{change(inactive), "ada: deactivated outside Registrar", 0},
			{change(active), "ada: reactivated outside Registrar, with an administrative role", 1},
			{change(learner), "ada: made a learner outside Registrar", 0},
			{func() { r.ok(r.lms.DeleteUser("ada")) }, "ada: removed outside Registrar", 0},
			{func() { r.seed("bo", administrator) }, "bo: created outside Registrar, with an administrative role", 1},
		} {
			before := r.queued("approvals")
			step.do()
			assert.Equal(t, []string{step.want}, r.news())
			assert.Empty(t, r.news(), step.want)
			assert.Equal(t, step.calls, r.queued("approvals")-before, step.want)
		}
		r.byHand("bo", func(u *fakelms.User) {
			u.Login, u.DepartmentID, u.LastLogin = "renamed", fakelms.EngineeringDepartmentID, r.Now()
		})
		assert.Empty(t, r.news(), "only roles and status are followed")
	})
}

func TestReplicasAndRestartsReportAChangeOnce(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.seed("ada")
		r.refresh()
		r.byHand("ada", administrator)
		restarted := r.replica()
		assert.Len(t, restarted.news(), 1)
		assert.Empty(t, r.news())

		// One replica's listing is overtaken by a later one, which shows a change that it lacks.
		r.source.afterListing = func() error {
			r.byHand("ada", inactive)
			restarted.refresh()
			return nil
		}
		assert.Equal(t, []string{"ada: deactivated outside Registrar"}, r.news())
		assert.Empty(t, append(r.news(), restarted.news()...))
		assert.Len(t, r.events(request.EventBaseline), 1)
	})
}

// failingOnce is a database that goes down as a comparison's summary is stored.
type failingOnce struct {
	review.Announcer
	failed bool
}

func (f *failingOnce) CallApprovers(tx *store.Tx, e request.Event) error {
	if !f.failed {
		f.failed = true
		return errors.New("sample failure")
	}
	return f.Announcer.CallApprovers(tx, e)
}

func TestAnImportIsOneMessageEvenIfItsComparisonIsCutOff(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.refresh()
		imported := fakelms.ManyUsers(600)
		for i := range 7 {
			administrator(&imported[i])
		}
		r.ok(r.lms.SetUsers(append(r.lms.Users(), imported...)))
		r.Announcer = &failingOnce{Announcer: r.Announcer}
		assert.Len(t, append(r.news(), r.news()...), 600)
		summaries := r.events(request.EventOutsideSummary)
		require.Len(t, summaries, 1)
		assert.Contains(t, summaries[0].Outcome, "600 accounts created outside Registrar, 7 with a new or revived administrative role")
		assert.Equal(t, 2, r.queued("audit"), "the baseline and the summary")
		assert.Equal(t, 1, r.queued("approvals"))
		assert.Equal(t, "Account Administrator", r.list(findings.Outside).Rows[0].Role)
	})
}

func TestAFewAdministratorsInAnImportAreNamedAndCallTheApproversOnce(t *testing.T) {
	r := onSQLite(t)
	r.refresh()
	imported := fakelms.ManyUsers(20)
	administrator(&imported[3])
	administrator(&imported[9])
	r.ok(r.lms.SetUsers(append(r.lms.Users(), imported...)))
	assert.Len(t, r.news(), 20)
	assert.Equal(t, 4, r.queued("audit"), "the baseline, and then two lines and the summary")
	assert.Equal(t, 1, r.queued("approvals"))
}

func TestAListingThatFailsOrLeavesAccountsOutRaisesNoAlarm(t *testing.T) {
	r := onSQLite(t)
	r.ok(r.lms.SetUsers(append(r.lms.Users(), fakelms.ManyUsers(60)...)))
	r.refresh()
	goodReading := "The last good reading was on " + findings.Moment(r.Now())
	r.skip(time.Hour)
	isUnknown := func() {
		t.Helper()
		report := r.report()
		for _, l := range report.Lists {
			assert.Equal(t, "unknown", l.Figure(), l.Name)
			assert.Contains(t, l.About, goodReading)
		}
		assert.Equal(t, "unknown", report.SeatsText())
	}

	r.source.skip = func(u soap.User) bool { return strings.HasPrefix(u.Login, "user") }
	r.source.afterListing = func() error { return soap.ErrOutcomeUnknown }
	assert.Empty(t, r.news())
	isUnknown()
	assert.Empty(t, append(r.news(), r.news()...), "cut short with no error")
	isUnknown()

	r.source.skip = func(u soap.User) bool { return u.Login == "user7" }
	assert.Empty(t, r.news())
	assert.Equal(t, 62, r.report().Seats.Used, "one that is left out is read by itself")
	r.source.skip = nil
	assert.Empty(t, r.news())
}

func TestWhereNoAccountCanBeLookedUpTwoListingsMustLackIt(t *testing.T) {
	r := onSQLite(t)
	gone := r.seed("ada")
	r.LMS = refusing{}
	r.refresh()
	r.ok(r.lms.DeleteUser("ada"))
	assert.Empty(t, r.news())
	assert.Len(t, r.news(), 1)
	assert.Equal(t, gone.ID, r.list(findings.Outside).Rows[0].UserID)
}

type refusing struct{}

func (refusing) User(context.Context, string) (soap.User, error) { return soap.User{}, soap.ErrRefused }

func TestTheOtherAPIRaisesNoAlarmAndHidesNoChange(t *testing.T) {
	r := onSQLite(t)
	r.seed("head", managing(fakelms.SalesDepartmentID))
	r.seed("both", managing(fakelms.SalesDepartmentID), func(u *fakelms.User) { u.RoleIDs = append([]string{fakelms.LearnerRoleID}, u.RoleIDs...) })
	r.seed("custom", managing(fakelms.SalesDepartmentID), func(u *fakelms.User) { u.RoleIDs = []string{fakelms.CustomRoleID} })
	r.seed("ada")
	over := func(api string) *rig {
		r.lms.Configure(func(b *fakelms.Behaviour) { b.NoREST, b.MainRoleOnly = api == "SOAP", true })
		return r.replica()
	}
	first := over("SOAP")
	first.source.skip = func(u soap.User) bool { return u.Login == "leaver" }
	first.refresh()
	for _, api := range []string{"REST", "SOAP", "REST"} {
		replica := over(api)
		assert.Empty(t, replica.news(), api)
		assert.Equal(t, api, replica.Directory.Snapshot().UsersAPI())
	}
	r.byHand("ada", administrator)
	assert.Equal(t, []string{"ada: given an administrative role outside Registrar"}, over("SOAP").news())
	assert.Empty(t, over("REST").news())
}

func TestAChangeByHandIsFoundEvenIfItOnlyUndoesOurWork(t *testing.T) {
	r := onSQLite(t)
	r.seed("ada", administrator)
	r.refresh()
	r.carryOut(r.askToDeactivate("ada"))
	r.byHand("ada", active)
	r.carryOut(r.askFor("bo", "", ""))
	r.byHand("bo", administrator)
	assert.ElementsMatch(t, []string{"ada: reactivated outside Registrar, with an administrative role", "bo: given an administrative role outside Registrar"}, r.news())
}

func TestARequestExcusesNothingThatItDidNotDo(t *testing.T) {
	r := onSQLite(t)
	r.seed("ada")
	r.refresh()
	id := r.approve(r.askToDeactivate("ada"))
	_, err := r.askFor("bo", fakelms.AccountAdministratorRoleID, "")
	r.ok(err)
	r.byHand("ada", inactive)
	r.seed("bo", administrator)
	require.Equal(t, request.Done, r.run(id, func() {}).State)
	assert.ElementsMatch(t, []string{"ada: deactivated outside Registrar", "bo: created outside Registrar, with an administrative role"}, r.news())
}

func TestAnEndDateAndAnUnknownOutcomeAreOurOwnWork(t *testing.T) {
	r := onSQLite(t)
	r.refresh()
	r.carryOut(r.askFor("ada", "", findings.Day(r.Now().Add(day))))
	assert.Empty(t, r.news())
	r.skip(3 * day)
	r.ok(r.flow.AdvanceEndDates(t.Context()))
	deactivation, err := r.Store.RequestNumbered(t.Context(), 2)
	r.ok(err)
	r.run(deactivation.ID, func() {})
	require.True(t, r.existing("ada").Inactive)
	assert.Empty(t, r.news())

	// The reply is lost, and the account cannot be told to be ours.
	r.lms.Configure(func(b *fakelms.Behaviour) {
		b.LoseReplies, b.AfterAddUser = 1, func(fakelms.User) { r.byHand("bo", func(u *fakelms.User) { u.Fields["last_name"] = "Other" }) }
	})
	require.Equal(t, 1, r.run(r.approve(r.askFor("bo", "", "")), func() {}).Tally.NeedsApprover)
	assert.Empty(t, append(r.news(), r.news()...))
}

// Listings on two replicas fall before, within and after the steps of requests whose calls go wrong.
func TestExactlyTheChangesByHandAreReported(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r, dice := onSQLite(t), rand.New(rand.NewPCG(seed, 0))
			replicas := []*rig{r, r.replica()}
			r.refresh()
			var got, want []string
			maybeList := func() {
				if dice.IntN(3) == 0 {
					got = append(got, replicas[dice.IntN(2)].news()...)
				}
			}
			r.lms.Configure(func(b *fakelms.Behaviour) { b.AfterAddUser = func(fakelms.User) { replicas[1].refresh() } })
			var logins []string
			for step := range 30 {
				var u fakelms.User
				if len(logins) > 0 {
					u, _ = r.lms.User(logins[dice.IntN(len(logins))])
				}
				var id string
				switch choice := dice.IntN(5); {
				case choice == 0 || u.ID == "":
					logins = append(logins, fmt.Sprint("person", step))
					id = r.approve(r.askFor(logins[len(logins)-1], []string{"", fakelms.AccountAdministratorRoleID}[dice.IntN(2)], ""))
				case choice == 1 && !u.Inactive:
					r.byHand(u.Login, inactive)
					want, got = append(want, u.Login+": deactivated outside Registrar"), append(got, r.news()...)
					continue
				case u.Inactive:
					id = r.approve(r.askToReactivate(u.Login))
				case choice == 2:
					id = r.approve(r.askToDeactivate(u.Login))
				case len(u.RoleIDs) == 1 && u.RoleIDs[0] == fakelms.LearnerRoleID:
					id = r.approve(r.askForRole(u.Login, fakelms.DepartmentAdministratorRoleID))
				default:
					id = r.approve(r.askForRole(u.Login, fakelms.LearnerRoleID))
				}
				lost, dropped := dice.IntN(2), dice.IntN(2)
				r.lms.Configure(func(b *fakelms.Behaviour) { b.LoseReplies, b.LoseWriteReplies, b.DropWrites = lost, lost, dropped })
				if dice.IntN(3) == 0 {
					r.source.afterListing = func() error { r.run(id, func() {}); return nil }
					got = append(got, r.news()...)
				}
				require.Equal(t, request.Done, r.run(id, maybeList).State)
			}
			assert.Equal(t, want, append(got, r.news()...))
		})
	}
}

func TestForgetReachesOutsideChangesAndKeeps(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.refresh()
		r.seed("adaline", administrator)
		r.refresh()
		_, err := r.Keep(t.Context(), approver, oneRow(r.list(findings.Outside).Rows[0].Subject(findings.Outside)))
		r.ok(err)
		r.ok(r.lms.DeleteUser("adaline"))
		r.refresh()
		erasure, err := r.flow.Forget(t.Context(), "Adaline@example.com", approver.Person)
		r.ok(err)
		assert.Equal(t, 3, erasure.Events)
		for e, err := range r.Store.Events(t.Context(), store.Filter{}) {
			r.ok(err)
			assert.NotContains(t, fmt.Sprint(e), "adaline")
		}
		var export strings.Builder
		r.ok(r.report().WriteCSV(&export))
		assert.NotContains(t, export.String(), "adaline")
		assert.Equal(t, 2, strings.Count(export.String(), "(erased)"))
	})
}
