package workflow

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

// This file has what the fixtures hold from format 2 on: requests about existing accounts, Slack's members, and a review.

// withExistingAccounts gives a new stand-in the same accounts each time, and returns a review of them and their userIds by login.
func (r *rig) withExistingAccounts() (*review.Review, map[string]string) {
	ids := map[string]string{}
	for i, login := range []string{"parting", "mover", "returner", "quitter", "stayer", "chief"} {
		ids[login] = r.seed(login, func(u *fakelms.User) {
			u.ID, u.Inactive = fmt.Sprintf("00000000-0000-4000-8000-f1c70000000%d", i), login == "returner"
			if login == "chief" {
				makeAdministrator(u)
			}
		}).ID
	}
	return r.withReview(), ids
}

func (r *rig) administrator(reviews *review.Review, login string) *findings.Row {
	list, err := reviews.List(r.t.Context(), approver, findings.Administrators)
	require.NoError(r.t, err)
	for _, row := range list.Rows {
		if row.Login == login {
			return row
		}
	}
	require.FailNow(r.t, login+" is not among the administrators")
	return nil
}

func writeExistingAccounts(t *testing.T, r *rig) {
	ctx := t.Context()
	reviews, ids := r.withExistingAccounts()
	r.approved(r.askToDeactivate(ids["parting"], "2027-04-30"))
	r.opened(r.askToChange(ids["mover"], "", promote))
	r.opened(r.SubmitReactivation(ctx, manager, form(), ids["returner"], learner("returner"), "", ""))
	r.list(present("quitter"), present("stayer"))
	r.list(gone("quitter"), present("stayer"))
	require.Len(t, r.raise(), 1)

	chief := r.administrator(reviews, "chief")
	_, err := reviews.Keep(ctx, approver, review.Selection{Subject: chief.Subject(findings.Administrators)})
	require.NoError(t, err)
	report, err := reviews.Report(ctx, approver)
	require.NoError(t, err)
	_, signed, err := reviews.SignOff(ctx, approver, report.Digest)
	require.NoError(t, err)
	require.True(t, signed)
}

func checkExistingAccounts(t *testing.T, r *rig) {
	ctx := t.Context()
	reviews, _ := r.withExistingAccounts()
	assert.Equal(t, 1, r.timesRecorded(request.EventBaseline))
	assert.NotNil(t, r.administrator(reviews, "chief").Kept)
	counts, err := reviews.Counts(ctx, approver)
	require.NoError(t, err)
	assert.NotNil(t, counts.SignOff)

	for _, login := range []string{"mover", "returner", "quitter", "parting"} {
		found, _, err := r.Search(ctx, approver, login, 1)
		require.NoError(t, err)
		require.Len(t, found, 1, login)
		if found[0].State == request.Pending {
			r.approved(found[0].ID)
		}
		assert.Equal(t, request.Done, r.runUntil(found[0].ID, fixtureDay.AddDate(0, 2, 0)).State, login)
	}
	assert.Equal(t, []bool{false, true, false}, []bool{r.isActive("parting"), r.isActive("returner"), r.isActive("quitter")})
	assert.Equal(t, fakelms.EngineeringDepartmentID, r.user("mover").DepartmentID)

	// The stored list still knows an address that Slack no longer gives.
	r.list(withheld(gone("stayer")))
	assert.Len(t, r.raise(), 2)
}
