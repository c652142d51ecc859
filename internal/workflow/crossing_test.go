package workflow

import (
	"context"
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store/storetest"
	"github.com/registrar/registrar/modals" //nolint:depguard // some of these faults show only in what people read
)

// These tests are about two requests, or a request and a change by hand, that meet on one account.

func reviewedRig(t *testing.T) *rig {
	r := newRig(t, storetest.SQLite(t), firstDay)
	r.withReview()
	return r
}

// texts joins all the text in a message or a view.
func (r *rig) texts(view any) string {
	b, err := json.Marshal(view)
	require.NoError(r.t, err)
	var out []string
	for _, m := range regexp.MustCompile(`"text":"((?:[^"\\]|\\.)*)"`).FindAllStringSubmatch(string(b), -1) {
		out = append(out, m[1])
	}
	return strings.Join(out, "|")
}
func (r *rig) cardText(id string) string   { return r.texts(modals.Card(r.load(id))) }
func (r *rig) statusText(id string) string { return r.texts(modals.Status(r.load(id))) }
func toAdmin(a *request.Account)           { a.Role = request.Role{ID: fakelms.AccountAdministratorRoleID} }
func noChange(*request.Account)            {}
func (r *rig) byHand(login string, f func(*fakelms.User)) {
	require.NoError(r.t, r.lms.ChangeUser(login, f))
}

var july = firstDay.AddDate(0, 4, 0)

func TestARoleAskedForAgainKeepsItsDateWhenTheFailedRequestIsCancelled(t *testing.T) {
	r := reviewedRig(t)
	id := r.seed("temp", nil).ID
	r.refuse("UpdateUserProfile")
	first := r.approved(r.opened(r.askToChange(id, "2027-06-01", toAdmin)))
	require.Equal(t, request.Failed, r.run(first).State)
	r.refuse()
	second := r.opened(r.askToChange(id, "2027-06-01", toAdmin))
	require.NoError(t, r.Cancel(t.Context(), first, approver))
	r.run(first)
	require.Equal(t, request.Done, r.run(r.approved(second)).State)
	r.runUntil(second, july)
	assert.False(t, r.isActive("temp"), "roles %v dates %v", r.user("temp").RoleIDs, r.endDays(id))
}

func TestARoleGivenUntilALastDayEndsThoughTheLastDayIsCancelled(t *testing.T) {
	r := reviewedRig(t)
	id := r.seed("temp", nil).ID
	last := r.run(r.approved(r.askToDeactivate(id, "2027-06-01"))).ID
	change := r.opened(r.askToChange(id, "2027-06-01", toAdmin))
	require.Equal(t, request.Done, r.run(r.approved(change)).State)
	require.NoError(t, r.Cancel(t.Context(), last, manager))
	r.runUntil(last, july)
	assert.False(t, r.isActive("temp"))
}

func TestRetryGivesNoRoleWhoseDateALaterRequestRemoved(t *testing.T) {
	r := reviewedRig(t)
	id := r.seed("temp", nil).ID
	r.refuse("UpdateUserProfile")
	first := r.approved(r.opened(r.askToChange(id, "2027-06-01", toAdmin)))
	require.Equal(t, request.Failed, r.run(first).State)
	r.refuse()
	clearing := r.opened(r.askToChange(id, "", noChange))
	require.Equal(t, request.Done, r.run(r.approved(clearing)).State)
	require.NoError(t, r.Retry(t.Context(), first, approver))
	r.run(first)
	assert.NotContains(t, r.user("temp").RoleIDs, fakelms.AccountAdministratorRoleID)
	assert.Contains(t, r.cardText(first), "a later request has changed the account")
}

func TestRetryOfAReactivationDoesNotUndoALaterDeactivation(t *testing.T) {
	r := reviewedRig(t)
	id := r.seed("back", func(u *fakelms.User) { u.Inactive = true }).ID
	ask := func() string {
		return r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), id, learner("x"), "", "2027-06-01")))
	}
	r.refuse("ChangeUserStatus")
	first := ask()
	require.Equal(t, request.Failed, r.run(first).State)
	r.refuse()
	require.Equal(t, request.Done, r.run(ask()).State)
	require.Equal(t, request.Done, r.run(r.approved(r.askToDeactivate(id, ""))).State)
	require.NoError(t, r.Retry(t.Context(), first, approver))
	r.run(first)
	assert.False(t, r.isActive("back"))
}

func TestRetryOfAFileDoesNotUndoALaterReactivation(t *testing.T) {
	r := reviewedRig(t)
	id := r.seed("now", nil).ID
	r.seed("later", nil)
	r.refuse("ChangeUserStatus")
	file := r.approved(r.askToDeactivateFile("Login,Last day\nnow,\nlater,2027-09-01"))
	r.run(file)
	r.refuse()
	r.run(r.approved(r.askToDeactivate(id, "")))
	r.setClock(july)
	r.relist()
	chosen := learner("x")
	chosen.Groups = []request.Ref{{ID: fakelms.NewStartersGroupID}}
	require.Equal(t, request.Done, r.run(r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), id, chosen, "", "")))).State)
	require.NoError(t, r.Retry(t.Context(), file, approver))
	r.run(file)
	assert.True(t, r.isActive("now"))
}

func TestALaterLastDayFailsOnceTheAccountIsInactive(t *testing.T) {
	r := reviewedRig(t)
	first, id := r.adaWithAnEnd()
	later := r.askToDeactivate(id, "2027-06-01")
	r.deactivationAtEnd(first)
	require.False(t, r.isActive("ada@example.com"))
	r.run(r.approved(later))
	assert.NotContains(t, r.statusText(later), "will be deactivated after")
}

func TestALastDayIsNotSetForSomeonePromotedSinceTheCard(t *testing.T) {
	r := reviewedRig(t)
	r.Policy.AdminApprovals = 2
	id := r.seed("rising", nil).ID
	last := r.askToDeactivate(id, "2027-03-20")
	r.byHand("rising", makeAdministrator)
	r.relist()
	r.approved(last)
	r.runUntil(last, firstDay.AddDate(0, 0, 2))
	assert.True(t, r.isActive("rising"))
}

func TestALeaverWhoIsRevivedByHandGetsANewCardAfterADenial(t *testing.T) {
	r := reviewedRig(t)
	r.seed("quitter", nil)
	r.relist()
	r.list(present("quitter"))
	r.list(gone("quitter"))
	cards := r.raise()
	require.Len(t, cards, 1)
	r.byHand("quitter", func(u *fakelms.User) { u.Inactive = true })
	require.NoError(t, r.Deny(t.Context(), cards[0].ID, approver, "Done by hand."))
	r.relist()
	r.raise()
	r.byHand("quitter", func(u *fakelms.User) { u.Inactive = false })
	r.relist()
	assert.Len(t, r.raise(), 2)
}

func TestNobodyRemovesTheirOwnDateThroughAReactivation(t *testing.T) {
	r := reviewedRig(t)
	r.Policy.SelfApproval = true
	_, id := r.adaWithAnEnd()
	ada := approver
	ada.Email, ada.MayRequest = "ada@example.com", true
	r.run(r.opened(r.SubmitDeactivation(t.Context(), ada, form(), id, "")))
	back := r.opened(r.SubmitReactivation(t.Context(), ada, form(), id, learner("x"), "", ""))
	assert.ErrorContains(t, r.Approve(t.Context(), back, ada, stillApprover), "your own account")
	r.run(back)
	assert.NotEmpty(t, r.endDays(id))
}

func TestTheFormForALaterDateShowsTheEarliestDate(t *testing.T) {
	r := reviewedRig(t)
	made := r.run(r.approved(r.ask(learner("ada"), "", "2027-06-01")))
	id := made.Items[0].UserID
	r.run(r.opened(r.SubmitDeactivation(t.Context(), approver.ForExistingAccount(), form(), id, "2027-04-01")))
	d, err := r.MayAskForLaterDate(t.Context(), made.ID, 1, manager)
	require.NoError(t, err)
	assert.Contains(t, r.texts(modals.Extension(d)), "1 Apr")
}

func TestAFinishedRowIsForgottenWhileAnotherWaits(t *testing.T) {
	r := reviewedRig(t)
	r.seed("now", nil)
	r.seed("later", nil)
	r.run(r.approved(r.askToDeactivateFile("Login,Last day\nnow,\nlater,2027-09-01")))
	assert.Empty(t, r.forget("now@example.com").Left)
}

func TestAnOldDateDoesNotUndoAReactivationInFlight(t *testing.T) {
	r := reviewedRig(t)
	_, id := r.adaWithAnEnd()
	r.run(r.approved(r.askToDeactivate(id, "")))
	back := r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), id, learner("x"), "2027-03-24", "")))
	r.setClock(r.load(back).Items[0].Dates.StartAt)
	require.NoError(t, r.AdvanceEndDates(t.Context()))
	_, err := r.step(t.Context(), r.load(back).Request, nil)
	require.NoError(t, err)
	for _, end := range r.madeByBot(request.FromEndDate) {
		r.advance(end.ID)
	}
	r.run(back)
	assert.True(t, r.isActive("ada@example.com"), r.cardText(back))
}

func TestTheRequesterCannotCancelAfterDeactivateNow(t *testing.T) {
	r := reviewedRig(t)
	id := r.seed("gone", nil).ID
	last := r.run(r.approved(r.askToDeactivate(id, "2027-06-01"))).ID
	_, err := r.DeactivateNow(t.Context(), last, approver)
	require.NoError(t, err)
	assert.Error(t, r.Cancel(t.Context(), last, manager))
	r.run(last)
	assert.False(t, r.isActive("gone"))
}

func TestALaterLastDayDoesNotUndoDeactivateNow(t *testing.T) {
	r := reviewedRig(t)
	id := r.seed("gone", nil).ID
	last := r.run(r.approved(r.askToDeactivate(id, "2027-06-01"))).ID
	later := r.askToDeactivate(id, "2027-07-01")
	r.refuse("ChangeUserStatus")
	_, err := r.DeactivateNow(t.Context(), last, approver)
	require.NoError(t, err)
	r.run(last)
	end := r.madeByBot(request.FromEndDate)[0].ID
	r.run(r.approved(later))
	assert.True(t, r.load(end).State.Open())
}

func TestASecondCancelOfAFileLeavesItsEndDatesRequestOpen(t *testing.T) {
	r := reviewedRig(t)
	r.seed("now", nil)
	r.seed("later", nil)
	r.refuse("ChangeUserStatus")
	file := r.approved(r.askToDeactivateFile("Login,Last day\nnow,\nlater,2027-03-23"))
	r.run(file)
	end := r.deactivationAtEnd(file)
	require.NoError(t, r.Cancel(t.Context(), file, approver))
	assert.ErrorContains(t, r.Cancel(t.Context(), file, approver), "already cancelled")
	assert.True(t, r.load(end.ID).State.Open())
}

func TestAnEndDateCardNamesThePresentRole(t *testing.T) {
	r := reviewedRig(t)
	first, id := r.adaWithAnEnd()
	require.Equal(t, request.Done, r.run(r.approved(r.opened(r.askToChange(id, "2027-03-23", toAdmin)))).State)
	r.refuse("ChangeUserStatus")
	assert.Contains(t, r.cardText(r.deactivationAtEnd(first).ID), "Administrator")
}

type learnersRoute struct{}

func (learnersRoute) Channels() []string { return []string{"CSALES"} }
func (learnersRoute) For(_ *directory.Index, items []request.Item) request.Route {
	if items[0].Administrative() {
		return request.Route{}
	}
	return request.Route{Channel: "CSALES"}
}
func (learnersRoute) Admits(context.Context, string, string) (bool, error) { return true, nil }

func TestARouteCannotEndSomeonePromotedSinceTheCard(t *testing.T) {
	r := reviewedRig(t)
	r.Routes = learnersRoute{}
	id := r.seed("rising", nil).ID
	last := r.askToDeactivate(id, "2027-03-20")
	r.byHand("rising", makeAdministrator)
	lead := request.Actor{Person: request.Person{ID: "U9", Name: "Sample Lead"}, Member: true}
	require.NoError(t, r.Approve(t.Context(), last, lead, stillApprover))
	r.runUntil(last, firstDay.AddDate(0, 0, 2))
	assert.True(t, r.isActive("rising"))
}

func TestALastDayWhoseCheckMetALongOutageIsSetAndFinishesItsRequest(t *testing.T) {
	r := reviewedRig(t)
	last := r.approved(r.askToDeactivate(r.seed("parting", nil).ID, "2027-06-01"))
	require.NoError(t, r.lms.SetOutage(fakelms.Unavailable))
	r.run(last)
	r.setClock(r.Now().Add(request.GiveUpAfter))
	require.Equal(t, request.Failed, r.run(last).State)
	require.NoError(t, r.lms.SetOutage(fakelms.Up))

	assert.Equal(t, request.Done, r.runUntil(last, july).State)
	assert.False(t, r.isActive("parting"))
}

func TestAFailedChangeSaysThatTheOldEndDateStillHolds(t *testing.T) {
	r := reviewedRig(t)
	userID := r.run(r.approved(r.ask(learner("ada"), "", "2027-04-01"))).Items[0].UserID
	r.refuse("UpdateUserProfile")
	change := r.run(r.approved(r.opened(r.askToChange(userID, "2027-06-01", toAdmin))))
	assert.Contains(t, r.cardText(change.ID), "still ends after Thu 1 Apr")
}

func TestASmallChangeDoesNotStopTheRetryOfADeactivation(t *testing.T) {
	r := reviewedRig(t)
	userID := r.seed("quitter", nil).ID
	r.refuse("ChangeUserStatus")
	deactivation := r.approved(r.askToDeactivate(userID, ""))
	require.Equal(t, request.Failed, r.run(deactivation).State)
	r.refuse()
	leaveGroups := func(a *request.Account) { a.Groups = nil }
	require.Equal(t, request.Done, r.run(r.approved(r.opened(r.askToChange(userID, "", leaveGroups)))).State)

	require.NoError(t, r.Retry(t.Context(), deactivation, approver))
	assert.Equal(t, request.Done, r.run(deactivation).State)
}

func TestAReactivationInDoubtIsNotCreditedWithARoleAddedByHandMeanwhile(t *testing.T) {
	r := reviewedRig(t)
	userID := r.seed("back", func(u *fakelms.User) { u.Inactive = true }).ID
	r.relist()
	back := r.approved(r.opened(r.SubmitReactivation(t.Context(), manager, form(), userID, learner("x"), "", "")))
	_, err := r.step(t.Context(), r.load(back).Request, nil)
	require.NoError(t, err)
	r.refuse("GetUserProfile", "ListUsers", "GetUsers")
	require.Equal(t, request.NeedsApprover, r.run(back).Items[0].Status)
	r.refuse()
	r.byHand("back", makeAdministrator)
	r.relist()

	require.NoError(t, r.Retry(t.Context(), back, approver))
	r.run(back)
	r.relist()
	record, err := r.Store.Account(t.Context(), userID)
	require.NoError(t, err)
	assert.Equal(t, account.OutsideRegistrar, record.RolesOrigin.Kind)
}
