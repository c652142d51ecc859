package review_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
)

func unused(u *fakelms.User) { u.Added = firstDay.AddDate(-1, 0, 0) }

// slackHas lists a workspace whose present members have these addresses.
func (r *rig) slackHas(addresses ...string) {
	members := []workflow.SlackMember{{ID: approver.ID, Email: approver.Email, At: time.Now()}}
	for _, address := range addresses {
		members = append(members, workflow.SlackMember{ID: "U-" + address, Email: address, At: time.Now()})
	}
	r.ok(r.flow.UpdateMembers(r.t.Context(), members))
	r.ok(r.OnMembersListed(r.t.Context()))
}

func (r *rig) exported() *findings.Report {
	draft, err := r.Export(r.t.Context(), approver)
	r.ok(err)
	r.ok(draft.Complete(r.t.Context()))
	return draft.Report
}

func TestTheDigestCoversEveryAccountsAccessAndNoSignIn(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.seed("ada")
		r.seed("boss", managing(fakelms.SalesDepartmentID))
		r.seed("idle", unused)
		r.refresh()
		last := r.report().Digest
		hasChanged := func() bool {
			r.refresh()
			before := last
			last = r.report().Digest
			return last != before
		}
		r.byHand("ada", func(u *fakelms.User) { u.LastLogin = r.Now() })
		r.byHand("idle", func(u *fakelms.User) { u.LastLogin = firstDay.AddDate(0, -6, 0) })
		assert.False(t, hasChanged(), "sign-ins")

		r.byHand("ada", func(u *fakelms.User) { u.DepartmentID = fakelms.EngineeringDepartmentID })
		assert.True(t, hasChanged(), "a department")
		r.run(r.approve(r.flow.SubmitDeactivation(t.Context(), manager, form(), r.existing("ada").UserID, "2027-06-30")), func() {})
		assert.True(t, hasChanged(), "an end date")
		r.carryOut(r.askFor("new", "", ""))
		assert.True(t, hasChanged(), "a new learner")

		got := map[string]string{}
		for row := range r.exported().Accounts.Stream {
			got[row.Login] = row.Finding + row.EndDate
		}
		assert.Len(t, got, 6)
		assert.Equal(t, "before Registrar2027-06-30", got["ada"])
		assert.Equal(t, "request #2 by Sample Manager, approved by Sample Approver on 2027-03-20", got["new"])
	})
}

func TestOnlyANewDatabaseGetsTheFirstCounts(t *testing.T) {
	t.Run("new", func(t *testing.T) {
		r := onSQLite(t)
		r.refresh()
		assert.Zero(t, r.queued("approvals"), "until Slack has listed its members")
		r.slackHas()
		r.refresh()
		r.slackHas()
		assert.Equal(t, 1, r.queued("approvals"))
	})
	t.Run("Slack never lists its members", func(t *testing.T) {
		r := onSQLite(t)
		r.refresh()
		r.skip(time.Hour)
		r.refresh()
		assert.Equal(t, 1, r.queued("approvals"))
	})
	t.Run("long in use", func(t *testing.T) {
		r := onSQLite(t)
		r.ok(r.Store.Update(t.Context(), func(tx *store.Tx) error {
			return r.Announcer.Announce(tx, nil, request.Event{Type: request.EventRefused, At: r.Now()})
		}))
		r.skip(200 * day)
		r.slackHas()
		r.refresh()
		require.Len(t, r.events(request.EventBaseline), 1)
		assert.Zero(t, r.queued("approvals"))
	})
}

func TestIdleAccountsAreDeactivatedTogetherOnlyIfTheyAreKnownNotToBeInSlack(t *testing.T) {
	r := onSQLite(t)
	r.ok(r.lms.SetUsers(nil))
	gone := r.seed("gone", unused)
	r.seed("here", unused)
	r.seed("renamed", unused)
	r.refresh()
	assert.Empty(t, r.list(findings.Idle).ToDeactivate(), "Slack has not listed its members")

	r.slackHas("here@example.com", "renamed@example.com")
	r.byHand("renamed", func(u *fakelms.User) { u.Email = "other@example.com" })
	r.refresh()
	assert.Equal(t, []string{gone.ID}, r.list(findings.Idle).ToDeactivate())
	assert.Contains(t, r.exported().List(findings.Idle).About, "2 still in Slack, and 1 not.")
}

func TestLeaveExcusesAnAccountOnlyUntilItEnds(t *testing.T) {
	r := onSQLite(t)
	r.ok(r.lms.SetUsers(nil))
	for login, lastDay := range map[string]string{"over": "2027-03-19", "today": "2027-03-20", "open": ""} {
		r.seed(login, unused, func(u *fakelms.User) {
			u.OnLeave = true
			u.LeaveEnds = lastDay
		})
	}
	r.refresh()
	assert.Equal(t, map[string]string{"over": "never used"}, r.rows(findings.Idle))
}

func TestAPageIsKeptAsItWasShownAndOnlyUntilTheNextReview(t *testing.T) {
	r := onSQLite(t)
	r.ok(r.lms.SetUsers(nil))
	r.seed("it", unused)
	for i := range 21 {
		r.seed(fmt.Sprintf("user%02d", i), unused)
	}
	r.refresh()
	r.ok(r.Tick(t.Context()))
	firstPage := func() review.Selection {
		return review.Selection{Subject: r.list(findings.Idle).Page(0).Subject(), WholePage: true}
	}
	stale := firstPage()
	r.byHand("user00", inactive)
	r.refresh()
	_, err := r.Keep(t.Context(), approver, stale)
	assert.ErrorContains(t, err, "This page has changed")

	_, err = r.Keep(t.Context(), approver, firstPage())
	r.ok(err)
	assert.Len(t, r.events(request.EventKept), 19)
	assert.Equal(t, 2, r.list(findings.Idle).Open(), "the approver's own, and the one on the next page")

	r.skip(90 * day)
	r.ok(r.Tick(t.Context()))
	assert.Equal(t, 21, r.list(findings.Idle).Open(), "although nobody has signed off")
}

// routes is a table whose channels' members are known without Slack.
type routes struct {
	*route.Table
	members map[string]string
}

func (t routes) Admits(_ context.Context, channel, user string) (bool, error) {
	return t.members[channel] == user, nil
}

func TestARoutesMemberReachesOnlyItsOwnLearners(t *testing.T) {
	r, ctx := onSQLite(t), t.Context()
	table := &route.Table{Routes: []request.Ref{{Name: "Sales", ID: "CSALES"}, {Name: "Engineering", ID: "CENG"}}}
	r.Routes = routes{table, map[string]string{"CSALES": manager.ID}}
	subject := func(u fakelms.User) string {
		row := findings.Row{UserID: u.ID, DepartmentID: u.DepartmentID}
		return row.Subject(findings.Accounts)
	}
	ada, own, boss := r.seed("ada", unused), r.seed("manager"), r.seed("boss", administrator)
	coder := r.seed("coder", func(u *fakelms.User) { u.DepartmentID = fakelms.EngineeringDepartmentID })
	r.ok(r.Tick(ctx))
	r.skip(90 * day)
	r.ok(r.Tick(ctx))
	assert.Zero(t, r.queued("CSALES"), "until iSpring has listed its accounts")
	r.refresh()
	r.refresh()
	assert.Equal(t, 1, r.queued("CSALES"))

	_, err := r.Department(ctx, manager, "CENG")
	assert.ErrorContains(t, err, "Only the members")
	for _, other := range []fakelms.User{boss, coder} {
		_, err = r.KeepInDepartment(ctx, manager, "CSALES", oneRow(subject(other)))
		assert.ErrorContains(t, err, "no longer in the review")
		_, err = r.LearnerToDeactivate(ctx, manager, "CSALES", subject(other))
		assert.ErrorContains(t, err, "no longer in the review")
	}
	before, err := r.KeepInDepartment(ctx, manager, "CSALES", oneRow(subject(own)))
	assert.ErrorContains(t, err, "your own account")

	_, err = r.KeepInDepartment(ctx, manager, "CSALES", oneRow(subject(ada)))
	r.ok(err)
	idle := r.list(findings.Idle)
	assert.Equal(t, len(idle.Rows)-1, idle.Open(), "IT's list shows the department's keep")
	_, signed, err := r.SignOffDepartment(ctx, manager, "CSALES", before.Digest)
	r.ok(err)
	assert.False(t, signed, "the list has changed")
}

func TestTheReviewShowsTheLastSyncAndWhoWasAbsentFromIt(t *testing.T) {
	r := onSQLite(t)
	absent, closed := r.seed("absent"), r.seed("closed", inactive)
	r.refresh()
	assert.Nil(t, r.report().List(findings.Absent))
	r.ok(r.Store.Update(t.Context(), func(tx *store.Tx) error {
		return tx.SetLastSync(store.LastSync{At: r.Now(), Absent: []string{absent.ID, closed.ID}})
	}))
	assert.Equal(t, "2027-03-20", findings.Day(r.report().SyncedAt))
	assert.Equal(t, map[string]string{"absent": "not in HR's file; no sign-in on record"}, r.rows(findings.Absent))
}
