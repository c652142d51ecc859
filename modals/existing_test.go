package modals

import (
	"testing"

	"github.com/slack-go/slack"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

// aboutAnAdministrator is a pending request about an Account Administrator in Sales, whose item edit has changed.
func aboutAnAdministrator(t *testing.T, action request.Action, edit func(*request.Item)) request.Detail {
	sample := learner(t)
	existing := request.Existing{Account: sample.Items[0].Account, UserID: "feb6", EndDates: []account.EndDate{{Day: "2027-04-01", Request: 3}}}
	existing.Role = request.Role{Name: "Account Administrator", Kind: account.AccountAdmin}
	d := request.Detail{
		Request: &request.Request{ID: "RANDOM", Number: 7, Action: action, Source: request.FromPerson},
		Items:   []request.Item{{Row: 1, Account: existing.Account, UserID: existing.UserID, Before: &existing}},
	}
	edit(&d.Items[0])
	require.NoError(t, d.Submit(request.Actor{Person: sample.Requester, Email: "manager@example.com", Member: true, MayRequest: true}, d.Items, samplePolicy, sampleTime))
	return d
}

func demotion(t *testing.T) request.Detail {
	return aboutAnAdministrator(t, request.Change, func(it *request.Item) {
		it.Role, it.ReplacesEndDates = request.Role{Name: "Learner", Kind: account.Learner}, true
	})
}

// auditText is the audit channel's message for the events that d has not yet handed over.
func auditText(t *testing.T, d request.Detail) string {
	var chain []audit.Event
	var last audit.Event
	for _, happened := range d.TakeEvents() {
		e := audit.Describe(d.Request, happened)
		e.Seal(&last, happened.At)
		chain, last = append(chain, e), e
	}
	m, shown := AuditOf(map[int64]request.Detail{d.Number: d}, chain)
	require.Len(t, chain, shown)
	text, _ := read(m)
	for _, e := range chain {
		assert.Contains(t, text, "event "+e.Anchor())
	}
	return text
}

func TestAChangeLeadsWithWhatChanges(t *testing.T) {
	d := demotion(t)
	text, _ := read(Card(d))
	assert.Regexp(t, "^🔧 Change of role and end date: Sample Ada\nRole: Account Administrator → Learner\nEnd date: Thu 1 Apr 2027 → none\n", text)
	assert.Contains(t, text, "Administrative role. This takes it away.")
	text, _ = read(Status(d))
	assert.Contains(t, text, "Sales · Account Administrator → Learner")
}

func TestADeactivationSaysWhen(t *testing.T) {
	text, _ := read(Card(aboutAnAdministrator(t, request.Deactivate, func(*request.Item) {})))
	assert.Contains(t, text, "When: on approval")
	assert.Contains(t, text, "This takes it away.")
	text, _ = read(Status(aboutAnAdministrator(t, request.Deactivate, func(it *request.Item) { it.Dates.End = "2027-03-26" })))
	assert.Contains(t, text, "Last day: Fri 26 Mar 2027")
	text, _ = read(Card(aboutAnAdministrator(t, request.Deactivate, func(it *request.Item) { it.Dates.End, it.ReplacesEndDates = "2029-01-01", true })))
	assert.Contains(t, text, "Present end date: Thu 1 Apr 2027")
	assert.Contains(t, text, "This keeps the account active for longer.")
}

func TestAReactivationInPlaceOfANewAccountDoesNotSeemToChangeTheLogin(t *testing.T) {
	old, d := learner(t), aboutAnAdministrator(t, request.Reactivate, func(it *request.Item) { it.Login, it.Before.Login = "ada", "ada" })
	d.Replaced = &old
	text, _ := read(Card(d))
	assert.NotContains(t, text, "→")
	assert.Contains(t, text, "it now asks for the reactivation of an existing account")
}

func TestAnAuditMessageSaysWhatWasApprovedForWhomOnce(t *testing.T) {
	d := demotion(t)
	d.TakeEvents()
	approver := request.Actor{Person: request.Person{ID: "U2", Name: "Sample Approver"}, Member: true, MayApprove: true}
	require.NoError(t, d.Approve(approver, nil, request.Holders{}, samplePolicy, sampleTime))
	d.Finish(&d.Items[0], "", sampleTime)
	d.Settle(request.DueTimes{}, samplePolicy, sampleTime)
	assert.Regexp(t, `^Sample Ada \(ada@example.com\) · Sales · Account Administrator → Learner
Request #7, change of role and end date
Approved by Sample Approver: approval 1 of 1
Account changed: userId feb6
<!date`, auditText(t, d))
}

func TestHalfAChangeShowsBothEndDatesAndAsksForRetry(t *testing.T) {
	d := aboutAnAdministrator(t, request.Change, func(it *request.Item) { it.Dates.End, it.ReplacesEndDates = "2027-06-01", true })
	text, _ := read(Card(failedWith(t, d, request.Failure{Cause: request.PartlyDone})))
	assert.Contains(t, text, "End date: Thu 1 Apr 2027 → Tue 1 Jun 2027")
	assert.Contains(t, text, "then press Retry")
}

func TestHalfAReactivationShowsItsEndDate(t *testing.T) {
	d := aboutAnAdministrator(t, request.Reactivate, func(it *request.Item) { it.Dates.End = "2027-06-01" })
	d = failedWith(t, d, request.Failure{Cause: request.PartlyDone})
	_, set := d.SetEndDate(&d.Items[0])
	require.True(t, set)
	text, _ := read(Card(d))
	assert.Contains(t, text, "Ends after")
	assert.NotContains(t, text, "holds only once")

	d.UpdateEndDates(d.Items, request.EndHistory{State: request.EndReached, Request: 8}, request.Person{}, sampleTime)
	text, _ = read(Card(d))
	assert.Contains(t, text, "Deactivated")
	assert.NotContains(t, text, "press Retry")
}

func TestWhatAnEarlierTryDidIsNotDeniedByALaterOne(t *testing.T) {
	d := aboutAnAdministrator(t, request.Reactivate, func(it *request.Item) { it.Altered = true })
	d = failedWith(t, d, request.Failure{Cause: request.NotAsShown})
	text, _ := read(Card(d))
	assert.Contains(t, text, "An earlier try did part of it")

	require.NoError(t, d.Cancel(request.Actor{Member: true, MayApprove: true}, sampleTime))
	text, _ = read(Card(d))
	assert.Contains(t, text, "What iSpring had already changed stays so")
}

func TestTheBotsOwnFindingsAreNotQuotedAsISprings(t *testing.T) {
	for _, cause := range []request.Cause{request.SideEffect, request.PartlyDone, request.NotAsShown} {
		d := failedWith(t, demotion(t), request.Failure{Cause: cause, Text: "Job title is Driver, not Packer"})
		text, _ := read(Card(d))
		assert.Contains(t, text, ": Job title is Driver, not Packer.\n")
		text, _ = read(Status(d))
		assert.NotContains(t, text+auditText(t, d), "Driver")
	}
}

func TestTheApproveButtonNamesItsActionAndIsRedIfAccessIsTakenAway(t *testing.T) {
	moves := func(it *request.Item) { it.Department = request.Ref{ID: "d2", Name: "Support"} }
	endsSooner := func(it *request.Item) { it.Dates.End, it.ReplacesEndDates = "2027-03-26", true }
	endsLater := func(it *request.Item) { it.Dates.End, it.ReplacesEndDates = "2029-01-01", true }
	unchanged := func(*request.Item) {}
	for name, c := range map[string]struct {
		request request.Detail
		text    string
		style   slack.Style
	}{
		"new account":  {learner(t), "Approve new account", slack.StylePrimary},
		"reactivation": {aboutAnAdministrator(t, request.Reactivate, unchanged), "Approve reactivation", slack.StylePrimary},
		"move":         {aboutAnAdministrator(t, request.Change, moves), "Approve change", slack.StylePrimary},
		"later end":    {aboutAnAdministrator(t, request.Change, endsLater), "Approve change", slack.StylePrimary},
		"earlier end":  {aboutAnAdministrator(t, request.Change, endsSooner), "Approve change", slack.StyleDanger},
		"demotion":     {demotion(t), "Approve change", slack.StyleDanger},
		"deactivation": {aboutAnAdministrator(t, request.Deactivate, unchanged), "Approve deactivation", slack.StyleDanger},
	} {
		b := approveButton(c.request).(*slack.ButtonBlockElement)
		assert.Equal(t, c.text, b.Text.Text, name)
		assert.Equal(t, c.style, b.Style, name)
	}
}
