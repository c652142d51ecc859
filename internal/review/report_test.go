package review_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/workflow"
)

func TestEachAdministratorHasTheWordBehindTheirRole(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.seed("rising")
		r.seed("former", administrator, inactive)
		r.refresh()
		r.carryOut(r.askFor("asked", fakelms.AccountAdministratorRoleID, ""))
		r.carryOut(r.askForRole("rising", fakelms.DepartmentAdministratorRoleID))
		r.carryOut(r.askFor("back", fakelms.AccountAdministratorRoleID, ""))
		r.byHand("back", learner)
		r.refresh()
		r.skip(day)
		r.byHand("back", administrator)
		r.refresh()
		assert.Equal(t, map[string]string{
			"owner":  "before Registrar",
			"asked":  "request #1 by Sample Manager, approved by Sample Approver on 2027-03-20",
			"rising": "request #2 by Sample Manager, approved by Sample Approver on 2027-03-20",
			"back":   "outside Registrar; found on 2027-03-21",
		}, r.rows(findings.Administrators))
		assert.Equal(t, "back", r.list(findings.Administrators).Rows[0].Login)
	})
}

func TestARoleKeepsItsRequestWhenThatNeededMendingByHand(t *testing.T) {
	r := onSQLite(t)
	r.seed("rising", func(u *fakelms.User) { u.Fields["job_title"] = "Driver" })
	r.seed("back", administrator, inactive)
	r.refresh()

	r.lms.Configure(func(b *fakelms.Behaviour) { b.UpdateSpoils = true })
	spoilt := r.run(r.approve(r.askForRole("rising", fakelms.DepartmentAdministratorRoleID)), func() {})
	require.Equal(t, request.Failed, spoilt.State)
	r.byHand("rising", func(u *fakelms.User) { u.Fields["job_title"] = "Driver" })
	r.ok(r.flow.Retry(t.Context(), spoilt.ID, approver))
	require.Equal(t, request.Done, r.run(spoilt.ID, func() {}).State)

	r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods = []string{"UpdateUserProfile"} })
	back := r.existing("back")
	chosen := request.Account{Department: back.Department, Groups: []request.Ref{{ID: fakelms.SafetyGroupID}}}
	require.Equal(t, request.Failed, r.run(r.approve(r.flow.SubmitReactivation(t.Context(), manager, form(), back.UserID, chosen, "", "")), func() {}).State)

	assert.Empty(t, r.news())
	rows := r.rows(findings.Administrators)
	assert.Contains(t, rows["rising"], "request #1 ")
	assert.Contains(t, rows["back"], "request #2 ")
}

func TestLeaversAndIdleAccounts(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.ok(r.lms.SetUsers(nil))
		used := func(added, last int) func(*fakelms.User) {
			return func(u *fakelms.User) {
				if u.Added = firstDay.AddDate(0, 0, -added); last > 0 {
					u.LastLogin = firstDay.AddDate(0, 0, -last)
				}
			}
		}
		r.seed("busy", used(400, 88))
		r.seed("idle", used(400, 92))
		r.seed("unused", used(92, 0))
		r.seed("new", used(2, 0))
		r.seed("closed", used(400, 200), inactive)
		r.refresh()
		assert.Equal(t, map[string]string{"idle": "idle since 2026-12-18", "unused": "never used"}, r.rows(findings.Idle))
		assert.True(t, r.list(findings.Leavers).Unknown, "until Slack has listed its members")

		member := func(id, email string, left bool) workflow.SlackMember {
			return workflow.SlackMember{ID: id, Email: email, Deactivated: left, At: time.Now()}
		}
		r.ok(r.flow.UpdateMembers(t.Context(), []workflow.SlackMember{
			member("U7", "Busy@example.com", true), member("U8", "closed@example.com", true), member("U9", "idle@example.com", false),
		}))
		assert.Equal(t, map[string]string{"busy": "left Slack before Registrar"}, r.rows(findings.Leavers))
	})
}

func TestALeaverWhoseAddressTwoAccountsShareIsListedWithBoth(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.seed("admin", administrator, func(u *fakelms.User) { u.Email = "shared@example.com" })
		r.seed("daily", func(u *fakelms.User) { u.Login = "shared@example.com" })
		r.seed("other")
		member := workflow.SlackMember{ID: "U7", Email: "Shared@example.com", At: r.Now()}
		r.ok(r.flow.UpdateMembers(t.Context(), []workflow.SlackMember{member}))
		r.refresh()
		assert.Empty(t, r.rows(findings.Leavers))

		// The links outlive the address.
		r.byHand("admin", func(u *fakelms.User) { u.Email = "new@example.com" })
		r.refresh()
		member.Deactivated = true
		member.At = r.Now()
		r.ok(r.flow.UpdateMembers(t.Context(), []workflow.SlackMember{member}))
		assert.Equal(t, map[string]string{"shared@example.com": "left Slack by 2027-03-20", "admin": "left Slack by 2027-03-20"}, r.rows(findings.Leavers))
	})
}

func TestRequestsByOutcomeAndTheTimeToADecision(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.refresh()
		for hours := 1; hours <= 10; hours++ {
			req, err := r.askFor(fmt.Sprint("person", hours), "", "")
			r.ok(err)
			if r.skip(time.Duration(hours) * time.Hour); hours > 3 {
				r.ok(r.flow.Deny(t.Context(), req.ID, approver, "A sample reason."))
			} else {
				r.carryOut(req, nil)
			}
		}
		r.refresh()
		r.skip(31 * day)
		_, err := r.askFor("waiting", "", "")
		r.ok(err)
		report := r.report()
		assert.Equal(t, "3 done, 7 denied, 1 pending", report.Requests.OutcomesText())
		assert.Equal(t, "median 5 hours, 90th percentile 9 hours, of 10 decided", report.Requests.DecisionText())
		assert.Equal(t, []findings.Month{{Month: "2027-02"}, {Month: "2027-03", Requests: 10, Seats: new(5)}, {Month: "2027-04", Requests: 1, Seats: new(5)}}, report.Requests.Months[9:])
		assert.Equal(t, "5 of 10", report.SeatsText())
	})
}

func TestEachReaderGetsOnlyWhatIsTheirs(t *testing.T) {
	r, ctx := onSQLite(t), t.Context()
	r.refresh()
	subject := r.list(findings.Administrators).Rows[0].Subject(findings.Administrators)
	refused := func(_ any, err error) {
		t.Helper()
		assert.ErrorAs(t, err, new(*request.Refusal))
	}
	refused(r.Counts(ctx, manager))
	refused(r.Report(ctx, manager))
	refused(r.List(ctx, manager, findings.Idle))
	refused(r.Export(ctx, manager))
	refused(r.Keep(ctx, auditor, oneRow(subject)))
	refused(r.ToDeactivate(ctx, auditor, string(findings.Idle)))
	_, signed, err := r.SignOff(ctx, auditor, r.report().Digest)
	refused(signed, err)
	assert.Len(t, r.events(request.EventRefused), 6, "all but Home's")

	exported, err := r.Export(ctx, auditor)
	r.ok(err)
	assert.Empty(t, exported.Lists[0].Rows[0].Email)
	assert.Equal(t, "owner@example.com", r.report().Lists[0].Rows[0].Email)
	assert.Equal(t, r.report().Digest, exported.Digest)
	assert.Equal(t, r.events(request.EventExported)[0].Anchor(), exported.Anchor)
}

func TestAKeepHoldsForItsRowAloneAndNeverForOnesOwnAccount(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		ada, own := r.seed("ada", administrator), r.seed("it", administrator)
		r.refresh()
		keep := func(row int) error {
			_, err := r.Keep(t.Context(), approver, oneRow(r.list(findings.Administrators).Rows[row].Subject(findings.Administrators)))
			return err
		}
		r.ok(keep(0))
		r.ok(keep(0))
		assert.ErrorContains(t, keep(1), "You cannot keep your own account")
		require.Len(t, r.events(request.EventKept), 1)
		assert.Equal(t, "ada", r.events(request.EventKept)[0].Login)
		left, err := r.ToDeactivate(t.Context(), approver, string(findings.Administrators))
		r.ok(err)
		assert.Equal(t, []string{own.ID}, left, "neither one that is kept nor the Account Owner")

		seen := r.list(findings.Administrators).Rows[0].Subject(findings.Administrators)
		r.byHand("ada", managing(fakelms.SalesDepartmentID))
		r.refresh()
		assert.Contains(t, r.list(findings.Administrators).ToDeactivate(), ada.ID)
		_, err = r.Keep(t.Context(), approver, oneRow(seen))
		assert.ErrorContains(t, err, "no longer in the review as you saw it")
	})
}

func TestTheApproversAreAskedAndRemindedUntilTheySignOffWhatTheySaw(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.refresh()
		// callsWithin gives the days, from now, on which the approvers are called.
		callsWithin := func(days int) (on []int) {
			for d := range days {
				before := r.queued("approvals")
				r.ok(r.Tick(t.Context()))
				if r.skip(day); r.queued("approvals") > before {
					on = append(on, d)
				}
			}
			return on
		}
		r.Policy.Every = 10 * day
		assert.Equal(t, []int{10, 11, 13, 17, 20, 21}, callsWithin(22))
		assert.True(t, r.report().Awaited)

		stale := r.report().Digest
		_, err := r.Keep(t.Context(), approver, oneRow(r.list(findings.Administrators).Rows[0].Subject(findings.Administrators)))
		r.ok(err)
		report, signed, err := r.SignOff(t.Context(), approver, stale)
		r.ok(err)
		require.False(t, signed)
		for range 2 {
			_, signed, err = r.SignOff(t.Context(), approver, report.Digest)
			require.True(t, signed, err)
		}
		events := r.events(request.EventSignedOff)
		require.Len(t, events, 1)
		assert.Equal(t, approver.ID, events[0].ActorID)
		assert.Equal(t, "left open: administrators 0 of 1, leavers unknown, idle accounts 1 of 1, outside changes 0 of 0; digest "+report.Digest, events[0].Outcome)

		assert.Empty(t, callsWithin(10))
		assert.Zero(t, r.list(findings.Administrators).Open())
		assert.Equal(t, []int{0}, callsWithin(1))
		assert.Equal(t, 1, r.list(findings.Administrators).Open(), "the next review looks again")
		r.Policy.Every = 0
		assert.Empty(t, callsWithin(12))
	})
}
