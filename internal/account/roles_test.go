package account_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/account"
)

var (
	learner    = account.Role{ID: "learner-id", Kind: account.Learner}
	admin      = account.Role{ID: "admin-id", Kind: account.AccountAdmin}
	author     = account.Role{ID: "author-id", Kind: account.Publisher}
	supervisor = account.Role{ID: "supervisor-id", Kind: account.Supervisor}
)

func managing(departmentIDs ...string) account.Role {
	return account.Role{ID: "department-admin-id", Kind: account.DepartmentAdmin, Manages: departmentIDs}
}

func whole(roles ...account.Role) account.Roles { return account.Roles{Held: roles} }

func mainOnly(role account.Role) account.Roles {
	return account.Roles{Held: []account.Role{role}, MainOnly: true}
}

func TestComparingSetsOfRoles(t *testing.T) {
	type change = account.RoleChange
	for name, c := range map[string]struct {
		was, now account.Roles
		want     change
	}{
		"another order":      {whole(learner, admin, author), whole(author, learner, admin), change{}},
		"an ID in capitals":  {whole(admin), whole(account.Role{ID: "ADMIN-ID", Kind: account.AccountAdmin}), change{}},
		"only the kind":      {whole(admin), whole(account.Role{Kind: account.AccountAdmin}), change{}},
		"nothing known yet":  {whole(), whole(admin), change{}},
		"nothing said now":   {whole(admin), whole(), change{}},
		"a role more":        {whole(learner), whole(learner, admin), change{Gained: true}},
		"a role less":        {whole(learner, admin, supervisor), whole(learner, admin), change{Lost: true}},
		"one for another":    {whole(managing("sales")), whole(admin), change{Gained: true, Lost: true}},
		"Learner taken away": {whole(learner, admin), whole(admin), change{LearnerChanged: true}},
		"another custom role": {
			whole(account.Role{ID: "a", Kind: account.CustomRole}), whole(account.Role{ID: "b", Kind: account.CustomRole}), change{Gained: true, Lost: true},
		},

		"the main role, then the whole set":         {mainOnly(admin), whole(learner, admin, supervisor), change{}},
		"the whole set, then the main role":         {whole(learner, admin, supervisor), mainOnly(admin), change{}},
		"a learner's main role mayHaveLeftOut none": {mainOnly(learner), whole(learner, admin), change{Gained: true}},
		"the main role is now Learner":              {whole(learner, admin), mainOnly(learner), change{Lost: true}},
		"another main role":                         {mainOnly(managing("sales")), mainOnly(admin), change{Gained: true, Lost: true}},
		"SOAP's word for a Supervisor":              {whole(learner, supervisor), mainOnly(account.Role{Kind: account.CustomRole}), change{}},

		"Course Author beside an Account Administrator":   {whole(admin), whole(admin, author), change{}},
		"Course Author beside a Department Administrator": {whole(managing("sales")), whole(author, managing("sales")), change{}},
		"Course Author for a learner":                     {whole(learner), whole(learner, author), change{Gained: true}},
		"Course Author for a Supervisor":                  {whole(supervisor), whole(supervisor, author), change{Gained: true}},
		"Course Author taken away":                        {whole(admin, author), whole(admin), change{Lost: true}},

		"manages the same in another order": {whole(managing("sales", "depot")), whole(managing("DEPOT", "sales")), change{}},
		"manages more":                      {whole(managing("sales")), whole(managing("sales", "depot")), change{ManagesMore: true}},
		"manages less":                      {whole(managing("sales", "depot")), whole(managing("sales")), change{ManagesLess: true}},
		"manages another":                   {whole(managing("sales")), whole(managing("depot")), change{ManagesMore: true, ManagesLess: true}},
		"manages more under a main role":    {mainOnly(managing("sales")), whole(learner, managing("sales", "depot")), change{ManagesMore: true}},
		"what it managed was not said":      {whole(managing()), whole(managing("sales")), change{}},
		"what it manages is not said":       {whole(managing("sales")), whole(managing()), change{}},
	} {
		assert.Equal(t, c.want, c.was.Compare(c.now), name)
	}
}

func TestWhoIsAnAdministratorAndWhoOnlyASupervisor(t *testing.T) {
	for name, c := range map[string]struct {
		roles                          account.Roles
		administrative, onlySupervisor bool
	}{
		"a learner":                          {whole(learner), false, false},
		"a Supervisor":                       {whole(learner, supervisor), true, true},
		"a Supervisor who may hold more":     {mainOnly(supervisor), true, false},
		"a Supervisor who is also an author": {whole(supervisor, author), true, false},
		"an administrator, Learner first":    {whole(learner, admin), true, false},
	} {
		assert.Equal(t, c.administrative, c.roles.Administrative(), name)
		assert.Equal(t, c.onlySupervisor, c.roles.OnlySupervisor(), name)
	}
}
