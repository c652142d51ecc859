package account_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/account"
)

func march(day int) time.Time { return time.Date(2027, 3, day, 0, 0, 0, 0, time.UTC) }

var (
	readAt        = march(10)
	firstRequest  = account.Origin{Kind: account.ByRequest, Request: 1, At: march(1)}
	secondRequest = account.Origin{Kind: account.ByRequest, Request: 2, At: march(2)}
	outside       = account.Origin{Kind: account.OutsideRegistrar, At: readAt}
)

func active(roles account.Roles) account.Access {
	return account.Access{Status: account.Active, DepartmentID: "sales", Roles: roles}
}

func inactive(roles account.Roles) account.Access {
	return account.Access{Status: account.Inactive, DepartmentID: "sales", Roles: roles}
}

// created is the record of an account that the first request has made.
func created(access account.Access) *account.Record {
	record := new(account.Record)
	record.Create(access, firstRequest)
	return record
}

func TestAFirstReadingGivesAnAccountItsOrigin(t *testing.T) {
	for _, kind := range []account.OriginKind{account.BeforeRegistrar, account.OutsideRegistrar} {
		var record account.Record
		change := record.Read(active(whole(admin)), kind, readAt)
		assert.Equal(t, account.Change{Appeared: true, IsAdministrator: true}, change)
		origin := account.Origin{Kind: kind, At: readAt}
		assert.Equal(t, account.Record{Access: active(whole(admin)), StatusOrigin: origin, RolesOrigin: origin}, record)
	}
}

func TestARequestKeepsTheCreditOnlyForWhatItGave(t *testing.T) {
	unknown := account.Origin{At: readAt}
	moved := account.Access{Status: account.Active, DepartmentID: "depot", Roles: whole(admin)}
	for name, c := range map[string]struct {
		was, now           account.Access
		reported, alarming bool
		status, roles      account.Origin
	}{
		"no change":           {active(whole(admin)), active(whole(admin)), false, false, firstRequest, firstRequest},
		"moved":               {active(whole(admin)), moved, false, false, firstRequest, firstRequest},
		"Course Author added": {active(whole(admin)), active(whole(admin, author)), false, false, firstRequest, firstRequest},
		"deactivated":         {active(whole(admin)), inactive(whole(admin)), true, false, outside, firstRequest},
		"reactivated":         {inactive(whole(admin)), active(whole(admin)), true, true, outside, outside},
		"learner reactivated": {inactive(whole(learner)), active(whole(learner)), true, false, outside, outside},
		"promoted":            {active(whole(learner)), active(whole(learner, admin)), true, true, firstRequest, outside},
		"widened":             {active(whole(managing("sales"))), active(whole(managing("sales", "depot"))), true, true, firstRequest, outside},
		"narrowed":            {active(whole(managing("sales", "depot"))), active(whole(managing("sales"))), true, false, firstRequest, firstRequest},
		"a hidden role shows": {active(mainOnly(admin)), active(whole(admin, supervisor)), false, false, firstRequest, unknown},
	} {
		t.Run(name, func(t *testing.T) {
			record := created(c.was)
			change := record.Read(c.now, account.OutsideRegistrar, readAt)
			assert.Equal(t, c.reported, !change.IsZero(), "reported")
			assert.Equal(t, c.alarming, change.Alarming(), "alarming")
			assert.Equal(t, c.now, record.Access)
			assert.Equal(t, c.status, record.StatusOrigin)
			assert.Equal(t, c.roles, record.RolesOrigin)
			assert.Equal(t, c.roles != firstRequest, record.Grants > 0, "a keep lapses when the roles get another origin")
			assert.True(t, record.Read(c.now, account.OutsideRegistrar, march(11)).IsZero(), "a change is reported once")
		})
	}
}

func TestAReadingThatSaysLessDropsNoRole(t *testing.T) {
	held := whole(learner, managing("sales"), author)
	for _, reading := range []account.Roles{whole(), mainOnly(managing("sales")), whole(learner, managing(), author)} {
		record := created(active(held))
		assert.True(t, record.Read(active(reading), account.OutsideRegistrar, readAt).IsZero())
		assert.Equal(t, held, record.Roles)
	}
}

func TestTheNextReadingSettlesUnconfirmedWork(t *testing.T) {
	for name, c := range map[string]struct {
		reading  account.Roles
		want     account.Origin
		alarming bool
	}{
		"it took effect":      {whole(managing("sales")), secondRequest, false},
		"it did nothing":      {whole(learner), firstRequest, false},
		"someone gave more":   {whole(managing("sales", "depot")), outside, true},
		"someone gave others": {whole(admin), outside, true},
	} {
		record := created(active(whole(learner)))
		record.Unconfirmed = &account.Unconfirmed{Access: account.Access{Roles: whole(managing("sales"))}, Origin: secondRequest}
		change := record.Read(active(c.reading), account.OutsideRegistrar, readAt)
		assert.Equal(t, c.alarming, change.Alarming(), name)
		assert.Equal(t, c.want, record.RolesOrigin, name)
		assert.Nil(t, record.Unconfirmed, name)
	}
}

func TestARequestForARoleDoesNotHideThatSomeoneElseMadeTheAccount(t *testing.T) {
	var record account.Record
	record.Confirm(account.Access{Roles: whole(admin)}, secondRequest)
	assert.Equal(t, account.Change{Appeared: true}, record.Read(active(whole(admin)), account.OutsideRegistrar, readAt))
	assert.Equal(t, outside, record.StatusOrigin)
	assert.Equal(t, secondRequest, record.RolesOrigin)
}

func TestATypedUserIDCountsOnlyWithTheRightLogin(t *testing.T) {
	for rightLogin, want := range map[bool]account.Origin{true: firstRequest, false: outside} {
		record := account.Record{Unconfirmed: &account.Unconfirmed{Access: active(whole(admin)), Origin: firstRequest, TypedRow: 1}}
		record.AddEndDate(account.EndDate{At: march(20), Request: 1, Unverified: true})
		assert.Empty(t, record.ShownEndDates())

		record.CheckTypedUserID(rightLogin)
		record.Read(active(whole(admin)), account.OutsideRegistrar, readAt)
		assert.Equal(t, want, record.RolesOrigin)
		assert.Equal(t, !rightLogin, record.EndDates[0].Unverified)
	}
}

func TestOnlyAReactivationByRequestHasATime(t *testing.T) {
	record := created(active(whole(learner)))
	assert.Zero(t, record.ReactivatedAt(), "a new account")

	record.Confirm(account.Access{Status: account.Inactive}, firstRequest)
	record.Confirm(account.Access{Status: account.Active}, secondRequest)
	assert.Equal(t, secondRequest.At, record.ReactivatedAt())

	record.Read(inactive(whole(learner)), account.OutsideRegistrar, readAt)
	record.Read(active(whole(learner)), account.OutsideRegistrar, readAt)
	assert.Zero(t, record.ReactivatedAt(), "by hand")
}

func TestAReactivationOfAnUnreadAccountGetsCreditOnlyForTheRolesThatItGaveBack(t *testing.T) {
	gaveBack := whole(managing("sales"))
	for name, c := range map[string]struct {
		read account.Roles
		want account.Origin
	}{
		"the same roles":  {gaveBack, secondRequest},
		"widened by hand": {whole(managing("sales", "support")), outside},
	} {
		record := &account.Record{}
		record.Confirm(account.Access{Status: account.Active, Roles: gaveBack}, secondRequest)
		record.Read(active(c.read), account.OutsideRegistrar, readAt)
		assert.Equal(t, c.want, record.RolesOrigin, name)
		assert.Equal(t, secondRequest, record.StatusOrigin, name)
	}
}
