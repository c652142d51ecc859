package request_test

import (
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
)

func catalog() request.Catalog {
	return directory.NewSnapshot(directory.Lists{
		Departments: []directory.Department{{ID: "d1", Name: "Sales"}},
		Groups:      []request.Ref{{ID: "g1", Name: "Starters"}},
		Roles:       []request.Role{{ID: "r1", Name: "Learner", Kind: account.Learner}, {ID: "r2", Name: "Coach", Kind: account.CustomRole}},
		Fields: []request.Field{
			{Name: "phone", Label: "Phone", Type: "phone"}, {Name: "country", Label: "Country", Type: "country", Required: true},
			{Name: "SITE", Label: "Site", Choices: []request.Ref{{ID: "1", Name: "Zürich"}}},
		},
	}, nil)
}

func learner() request.Account {
	a := request.Account{Email: "ada@example.com", Department: request.Ref{ID: "d1"}, ByEmail: true}
	a.Set("first_name", "Sample")
	a.Set("last_name", "Ada")
	return a
}

func TestPrepareNamesTheInputsThatAreWrong(t *testing.T) {
	coach := func(a *request.Account) { a.Role.ID, a.Manages = "r2", []request.Ref{{ID: "d1"}} }
	for name, c := range map[string]struct {
		change func(*request.Account)
		inputs string
	}{
		"nothing, with no country":    {func(*request.Account) {}, ""},
		"no address and no login":     {func(a *request.Account) { a.Email = "" }, "email"},
		"two addresses":               {func(a *request.Account) { a.Email = "a@example.com, b@example.com" }, "email"},
		"a space in the login":        {func(a *request.Account) { a.Login = "a b" }, "login"},
		"a long name":                 {func(a *request.Account) { a.Set("first_name", strings.Repeat("é", 256)) }, "first_name"},
		"a choice by its name":        {func(a *request.Account) { a.Set("SITE", "zurich") }, ""},
		"no such choice":              {func(a *request.Account) { a.Set("SITE", "Basel") }, "SITE"},
		"a field that has gone":       {func(a *request.Account) { a.Set("OLD", "x") }, "OLD"},
		"IDs that have gone":          {func(a *request.Account) { a.Department.ID, a.Groups = "d9", []request.Ref{{ID: "g9"}} }, "@department @groups"},
		"a role that manages nothing": {func(a *request.Account) { a.Role.ID = "r2" }, "@manages"},
		"an SMS with no phone":        {func(a *request.Account) { a.BySMS = true }, "phone"},
		"a local phone, with no SMS":  {func(a *request.Account) { a.Set("phone", "ext. 12") }, ""},
		"a password with no digit":    {func(a *request.Account) { a.Password = "Longenough" }, "@password"},
		"an accented password":        {func(a *request.Account) { a.Password = "Längenough1" }, "@password"},
		"an administrator":            {coach, ""},
		"one with no address":         {func(a *request.Account) { coach(a); a.Email, a.Login = "", "ada" }, "email"},
		"one who is not invited":      {func(a *request.Account) { coach(a); a.ByEmail = false }, "@invite_by"},
	} {
		a := learner()
		c.change(&a)
		var inputs []string
		for _, p := range a.Prepare(catalog()) {
			inputs = append(inputs, p.Input)
		}
		assert.Equal(t, c.inputs, strings.Join(inputs, " "), name)
	}
}

func TestPastedValuesGiveTheSameAccountAsCleanOnes(t *testing.T) {
	clean := learner()
	clean.Set("last_name", "Zoë van Ada")
	clean.Set("phone", "+447700900123")
	require.Empty(t, clean.Prepare(catalog()))
	assert.Equal(t, "ada@example.com", clean.Login)

	for _, email := range []string{" Ada@Example.COM\u200b", "mailto:ada@example.com", "Sample Ada <ada@example.com>", "\ufeffada@example.com;"} {
		for _, phone := range []string{"\u202a+44 7700 900123\u202c", "0044 (0)7700\u2011900.123"} {
			pasted := learner()
			pasted.Email = email
			pasted.Set("last_name", "\tZoe\u0308\u00a0 van\r\nAda\u200d ")
			pasted.Set("phone", phone)
			require.Empty(t, pasted.Prepare(catalog()))
			assert.Equal(t, clean, pasted)
		}
	}
	assert.Equal(t, "علی\u200cرضا", request.Clean("علی\u200cرضا"), "a joiner inside a Persian name is part of its spelling")
}

func FuzzClean(f *testing.F) {
	for _, seed := range []string{" a\u200b b ", "e\u0308\xff", "<a@b.c>", "\u0644\u200c\u200c\u0631"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		clean := request.Clean(text)
		assert.True(t, utf8.ValidString(clean))
		assert.False(t, strings.ContainsAny(clean, "\x00\n\t\u200b\u202e\uffff"))
		assert.Equal(t, strings.TrimSpace(clean), clean)
		if email := request.CleanEmail(text); request.ValidEmail(email) {
			assert.NotContains(t, email, " ")
		}
	})
}

func TestDatesFollowTheZoneAcrossAChangeOfClocks(t *testing.T) {
	now := time.Date(2027, 3, 1, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct{ zone, start, end, startAt, warnAt, endAt string }{
		{"Europe/London", "2027-03-27", "2027-03-28", "03-27 08:00", "03-25 08:00", "03-28 23:00"},
		{"Europe/London", "2027-03-28", "2027-11-01", "03-28 07:00", "10-29 07:00", "11-02 00:00"},
		{"Pacific/Auckland", "2027-03-02", "2027-04-04", "03-01 19:00", "03-31 19:00", "04-04 12:00"},
		// Chile's clocks skip the midnight that ends this day.
		{"America/Santiago", "2027-09-04", "2027-09-04", "09-04 12:00", "09-01 12:00", "09-05 04:00"},
	} {
		zone, err := time.LoadLocation(c.zone)
		require.NoError(t, err)
		d, problems := request.NewDates(c.start, c.end, zone, now)
		require.Empty(t, problems)
		const layout = "01-02 15:04"
		assert.Equal(t, []string{c.startAt, c.warnAt, c.endAt}, []string{d.StartAt.Format(layout), d.WarnAt.Format(layout), d.EndAt.Format(layout)}, c.zone)
	}
	for _, wrong := range [][2]string{{"2027-02-28", ""}, {"2027-03-05", "2027-03-04"}, {"", "2072-03-04"}, {"03/04/2027", ""}} {
		_, problems := request.NewDates(wrong[0], wrong[1], time.UTC, now)
		assert.Len(t, problems, 1, wrong)
	}
}
