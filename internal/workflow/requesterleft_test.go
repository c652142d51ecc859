package workflow

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
)

func TestApproversActForARequesterOnlyWhileTheyHaveLeft(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, r *rig) {
		a := learner("ada")
		a.ByEmail, a.PasswordSource = false, request.Generated
		id := r.run(r.approved(r.ask(a, "", "2027-06-30"))).ID
		finished, pending := r.run(r.approved(r.ask(learner("ben"), "", ""))).ID, r.ask(learner("cy"), "", "")
		bystander := request.Actor{Person: request.Person{ID: "U3"}, Member: true, MayRequest: true}
		show := func(by request.Actor) (request.Detail, error) {
			d, _, err := r.Passwords(t.Context(), id, by, paging.Page{Size: 1})
			return d, err
		}
		refused := func(by request.Actor) {
			_, err := show(by)
			assert.ErrorContains(t, err, "Only the requester")
			_, err = r.AskForLaterDate(t.Context(), id, 1, by, form(), "2027-08-31")
			assert.ErrorContains(t, err, "Only the requester")
		}
		refused(approver)

		// It is the first list, as after an upgrade.
		requester := gone("manager")
		requester.ID = manager.ID
		r.list(requester)
		assert.Equal(t, []bool{true, true, false}, []bool{r.load(id).RequesterLeft, r.load(pending).RequesterLeft, r.load(finished).RequesterLeft})
		refused(bystander)
		d, err := show(approver)
		require.NoError(t, err)
		user, _ := r.lms.User("ada@example.com")
		assert.Equal(t, user.Password, d.Items[0].Password)
		later, err := r.AskForLaterDate(t.Context(), id, 1, approver, form(), "2027-07-31")
		require.NoError(t, err)
		assert.Equal(t, 1, r.timesRecorded(request.EventTakenOver))
		assert.ErrorContains(t, r.Approve(t.Context(), later.ID, approver, stillApprover), "your own request")

		requester.Deactivated, requester.At = false, time.Now()
		r.list(requester)
		assert.False(t, r.load(pending).RequesterLeft)
		refused(approver)
	})
}
