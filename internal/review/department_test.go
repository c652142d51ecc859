package review_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
)

func TestADepartmentsKeepEndsWhenTheLearnerMovesOrIsPromoted(t *testing.T) {
	r, ctx := onSQLite(t), t.Context()
	table := &route.Table{Routes: []request.Ref{{Name: "Sales", ID: "CSALES"}, {Name: "Engineering", ID: "CENG"}}}
	r.Routes = routes{table, map[string]string{"CSALES": manager.ID, "CENG": approver.ID}}
	r.ok(r.lms.SetUsers(nil))
	for _, login := range []string{"mover", "promoted", "stayer"} {
		r.seed(login, unused)
	}
	r.refresh()
	r.ok(r.Tick(ctx))
	r.skip(90 * day)
	r.ok(r.Tick(ctx))
	sales, err := r.Department(ctx, manager, "CSALES")
	r.ok(err)
	for _, row := range sales.Learners.Rows {
		_, err = r.KeepInDepartment(ctx, manager, "CSALES", oneRow(row.Subject(findings.Accounts)))
		r.ok(err)
	}

	r.byHand("mover", func(u *fakelms.User) { u.DepartmentID = fakelms.EngineeringDepartmentID })
	r.byHand("promoted", administrator)
	r.refresh()
	engineering, err := r.Department(ctx, approver, "CENG")
	r.ok(err)
	assert.Equal(t, 1, engineering.Learners.Open(), "Sales cannot vouch for one of Engineering's people")
	assert.Equal(t, 2, r.list(findings.Idle).Open())
}
