package workflow

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/soap"
)

func TestAnAccountMadeByHandIsAdoptedOnlyIfAllThatWasSentFits(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		lms := r.LMS
		for name, differ := range map[string]func(*fakelms.User){
			"same":     func(*fakelms.User) {},
			"role":     func(u *fakelms.User) { u.RoleIDs = []string{fakelms.AccountAdministratorRoleID} },
			"tworoles": func(u *fakelms.User) { u.RoleIDs = append(u.RoleIDs, fakelms.AccountAdministratorRoleID) },
			"nogroup":  func(u *fakelms.User) { u.GroupIDs = nil },
			"groups":   func(u *fakelms.User) { u.GroupIDs = append(u.GroupIDs, fakelms.NewStartersGroupID) },
			"later":    func(u *fakelms.User) { u.Added = u.Added.AddDate(0, 0, 3) },
			"address":  func(u *fakelms.User) { u.Email = "another@example.com" },
			"title":    func(u *fakelms.User) { delete(u.Fields, "job_title") },
		} {
			a := learner(name)
			a.Groups = []request.Ref{{ID: fakelms.SafetyGroupID}}
			a.Set(request.FieldJobTitle, "Driver")
			byHand := fakelms.User{
				Login: a.Email, Email: a.Email, DepartmentID: a.Department.ID, GroupIDs: []string{fakelms.SafetyGroupID}, RoleIDs: []string{fakelms.LearnerRoleID},
				Fields: map[string]string{"first_name": "Sample", "last_name": name, "job_title": "Driver"}, Added: r.Now(),
			}
			differ(&byHand)
			r.LMS = scripted{LMS: lms, addUser: func(func() (string, error)) (string, error) {
				_, err := r.lms.SeedUser(byHand)
				assert.NoError(t, err)
				return "", soap.ErrOutcomeUnknown
			}}
			d := r.run(r.approved(r.ask(a, "", "2027-06-30")))
			if name == "same" {
				assert.Equal(t, request.Done, d.State, d.Items[0].Failure)
				continue
			}
			assert.Equal(t, request.NeedsApprover, d.Items[0].Status, name)
			assert.Zero(t, d.EndDates, name)
		}
	})
}

// flakyLookUp is iSpring failing the look-up of a userId, so many times.
type flakyLookUp struct {
	LMS
	times *int
}

func (u flakyLookUp) User(ctx context.Context, id string) (soap.User, error) {
	if *u.times--; *u.times >= 0 {
		return soap.User{}, soap.ErrOutcomeUnknown
	}
	return u.LMS.User(ctx, id)
}

// needsApprover leaves a request whose call was lost while iSpring would list no users.
func (r *rig) needsApprover(name string) request.Detail {
	r.lms.Configure(func(b *fakelms.Behaviour) { b.RefusedMethods, b.LoseReplies = []string{"ListUsers", "GetUsers"}, 1 })
	d := r.run(r.approved(r.ask(learner(name), "", "")))
	require.Equal(r.t, request.NeedsApprover, d.Items[0].Status)
	return d
}

func TestAUserIDWhoseCheckFailedHasNotPassed(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		other, err := r.lms.SeedUser(fakelms.User{Login: "other"})
		require.NoError(t, err)
		d, failures := r.needsApprover("one"), 2
		r.LMS = flakyLookUp{r.LMS, &failures}
		require.NoError(t, r.Claim(t.Context(), d.ID, approver, map[int]string{1: other.ID}))
		assert.Contains(t, r.run(d.ID).Items[0].Failure.Text, "another login")

		ours, _ := r.lms.User("one@example.com")
		require.NoError(t, r.Claim(t.Context(), d.ID, approver, map[int]string{1: ours.ID}))
		r.requireMade(r.run(d.ID))
	})
}

func TestAFileCancelledInMidCallGoesToAnApproverIfTheOutcomeIsUnknown(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		var names []string
		for i := range 12 {
			names = append(names, fmt.Sprint("n", i))
		}
		id := r.approved(r.askForMany(names...))
		r.lms.Configure(func(b *fakelms.Behaviour) {
			b.NoREST, b.NoSOAPLookups, b.LoseReplies = true, true, 1
			b.BeforeAddUser = func(string) { _ = r.Cancel(t.Context(), id, manager) } // only the first is in time
		})
		d := r.run(id)
		assert.Equal(t, request.Unresolved, d.State)
		require.Equal(t, 1, d.Tally.NeedsApprover)
		assert.ErrorContains(t, r.Cancel(t.Context(), id, manager), "only an approver")

		// Settling it does not revive the rest.
		made, _ := r.lms.User(d.Items[0].Login)
		calls := r.lms.Calls("AddUser")
		require.NoError(t, r.Claim(t.Context(), id, approver, map[int]string{d.Items[0].Row: made.ID}))
		assert.Equal(t, request.Cancelled, r.run(id).State)
		assert.Equal(t, calls, r.lms.Calls("AddUser"))
	})
}

func TestTheSameAnswerThreeTimesIsARefusal(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		r.lms.Configure(func(b *fakelms.Behaviour) {
			b.AddUserFault = func(string) fakelms.Fault { return fakelms.UnknownServerFault }
		})
		d := r.run(r.approved(r.ask(learner("fault"), "", "")))
		assert.Equal(t, request.Failure{Cause: request.Rejected, Text: fakelms.UnknownFaultText}, d.Items[0].Failure)
		assert.Equal(t, 3, r.lms.Calls("AddUser"))

		r.lms.Configure(func(b *fakelms.Behaviour) {
			b.AddUserFault = func(string) fakelms.Fault { return fakelms.Unauthorized }
		})
		d = r.run(r.approved(r.ask(learner("token"), "", "")))
		assert.Equal(t, request.BadClient, d.Items[0].Failure.Cause)
		assert.Contains(t, d.Items[0].Failure.Text, "401")

		// An outage says nothing, and is waited out.
		r.lms.Configure(func(b *fakelms.Behaviour) { b.AddUserFault, b.DropAddUser = nil, 8 })
		r.requireMade(r.run(r.approved(r.ask(learner("outage"), "", ""))))
	})
}

func TestRowsNotYetTriedGoFirst(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		var names []string
		for i := range 60 {
			names = append(names, fmt.Sprint("bad", i))
		}
		r.lms.Configure(func(b *fakelms.Behaviour) {
			b.AddUserFault = func(login string) fakelms.Fault {
				if strings.HasPrefix(login, "bad") {
					return fakelms.Dropped
				}
				return fakelms.NoFault
			}
		})
		id := r.approved(r.askForMany(append(names, "a", "b", "c", "d", "e")...))
		assert.Equal(t, 5, r.runUntil(id, r.Now()).Tally.Done, "without any wait")

		r.setClock(r.Now().Add(request.GiveUpAfter))
		d := r.runUntil(id, r.Now().Add(time.Hour))
		assert.Equal(t, request.Failed, d.State, "every retry ends by telling a person")
	})
}

func TestAnUnknownUserIsNeverReportedAsDeactivated(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		d := r.run(r.approved(r.ask(learner("one"), "", "2027-04-01")))
		require.NoError(t, r.lms.DeleteUser("one@example.com"))
		r.runUntil(d.ID, firstDay.AddDate(0, 1, 0))
		assert.Equal(t, request.NoAccount, r.load(r.madeByBot(request.FromEndDate)[0].ID).Items[0].Failure.Cause)
		assert.NotContains(t, r.events(), "account_deactivated")
	})
}
