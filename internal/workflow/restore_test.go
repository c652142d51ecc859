package workflow

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/paging"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

// restored starts as serve --restored does, and returns what the approvers' card shows.
func (r *rig) restored() request.RestoreDetail {
	require.NoError(r.t, r.HoldIfRestored(r.t.Context(), true))
	return r.held()
}

func (r *rig) held() request.RestoreDetail {
	d, err := r.RestoreDetail(r.t.Context(), paging.Page{Size: 15}, paging.Page{Size: 50})
	require.NoError(r.t, err)
	return d
}

func (r *rig) halfDoneFile() (id, userID string) {
	sheet := "First name,Last name,Email,Department,Start date,End date\nSample,a,a@example.com,Sales,,2027-06-01\nSample,b,b@example.com,Sales,2027-04-15,2027-06-01\n"
	_, draft, err := r.Preview(r.t.Context(), manager, strings.NewReader(sheet), roster.Options{}, "")
	require.NoError(r.t, err)
	id = r.approved(r.opened(r.SubmitFile(r.t.Context(), manager, form(), draft)))
	r.run(id)
	userID = r.user("a@example.com").ID
	require.NotEmpty(r.t, r.endDays(userID))
	return id, userID
}

func TestAnEndDateThatHadFailedIsHeldToo(t *testing.T) {
	r := reviewedRig(t)
	first, _ := r.adaWithAnEnd()
	r.refuse("ChangeUserStatus")
	end := r.deactivationAtEnd(first)
	require.Equal(t, request.Failed, end.State)
	r.refuse()
	assert.Equal(t, 1, r.restored().OnHold)
	assert.Error(t, r.Retry(t.Context(), end.ID, approver))
	r.run(first)
	assert.True(t, r.isActive("ada@example.com"))
}

func TestARestoreGivesPendingRequestsTheirTimeAgain(t *testing.T) {
	r := reviewedRig(t)
	id := r.ask(learner("ada"), "", "2027-06-01")
	last := r.askToDeactivate(r.seed("leaving", nil).ID, "2027-06-01")
	r.setClock(firstDay.AddDate(0, 0, 8))
	r.restored()
	r.advance(id)
	r.advance(last)
	assert.Equal(t, request.Pending, r.load(id).State)
	assert.Equal(t, request.Pending, r.load(last).State)
}

func TestRetryKeepsTheOfferOfAnAccount(t *testing.T) {
	r := reviewedRig(t)
	id := r.approved(r.ask(learner("ada"), "", "2027-06-01"))
	it := r.load(id).Items[0]
	_, err := r.LMS.AddUser(t.Context(), newUser(&it.Account))
	require.NoError(t, err)
	r.restored()
	require.NoError(t, r.Resume(t.Context(), id, approver))
	require.NotEmpty(t, r.run(id).Items[0].Attempt.Offered)
	require.NoError(t, r.Retry(t.Context(), id, approver))
	assert.NotEmpty(t, r.run(id).Items[0].Attempt.Offered)
}

func TestANewLastDayIsNotHeldByAnOldOneOnTheSameDay(t *testing.T) {
	r := reviewedRig(t)
	id := r.seed("temp", nil).ID
	r.run(r.approved(r.askToDeactivate(id, "2027-06-01")))
	r.restored()
	again := r.askToDeactivate(id, "2027-06-01")
	r.runUntil(r.approved(again), july)
	assert.False(t, r.isActive("temp"))
}

func TestASecondDeclaredRestoreKeepsTheMissingAccounts(t *testing.T) {
	r := reviewedRig(t)
	_, err := r.lms.SeedUser(fakelms.User{Login: "contractor", DepartmentID: fakelms.SalesDepartmentID})
	require.NoError(t, err)
	r.restored()
	plain := r.replica()
	require.Empty(t, plain.Directory.Refresh(t.Context()))
	require.NoError(t, r.CompareWithBackup(t.Context(), plain.Directory.Snapshot()))
	r.relist()
	require.Len(t, r.held().Missing, 1)
	r.restored()
	require.NoError(t, r.CompareWithBackup(t.Context(), r.Directory.Snapshot()))
	assert.Len(t, r.held().Missing, 1)
}

func TestABackupIsStillKnownAfterAMove(t *testing.T) {
	db := t.TempDir() + "/a.db"
	r := newRig(t, db, firstDay)
	r.adaWithAnEnd()
	require.NoError(t, store.Backup(t.Context(), db, db+".bak"))
	p := newRig(t, postgresCopy(t, db+".bak"), firstDay)
	require.NoError(t, p.HoldIfRestored(t.Context(), false))
	assert.Equal(t, 1, p.held().OnHold)
}

func TestAnAccountIsOfferedWhereTheFilterIsIgnored(t *testing.T) {
	r := newLargeRig(t, ignoresFilter)
	id := r.approved(r.ask(learner("ada"), "", "2027-06-01"))
	it := r.load(id).Items[0]
	u, err := r.LMS.AddUser(t.Context(), newUser(&it.Account))
	require.NoError(t, err)
	r.restored()
	require.NoError(t, r.Resume(t.Context(), id, approver))
	assert.Equal(t, u, r.run(id).Items[0].Attempt.Offered)
}

func TestASecondCancelLeavesTheEndDatesOfAFilesFinishedRows(t *testing.T) {
	r := reviewedRig(t)
	file, finished := r.halfDoneFile()
	r.restored()
	require.NoError(t, r.CancelOnHold(t.Context(), file, approver))
	assert.ErrorContains(t, r.CancelOnHold(t.Context(), file, approver), "already cancelled")
	assert.NotEmpty(t, r.endDays(finished))

	require.NoError(t, r.RemoveHeldEndDates(t.Context(), file, approver))
	assert.Empty(t, r.endDays(finished))
	assert.Zero(t, r.held().OnHold)
}

func TestCancelAllKeepsTheDateOfAFailedChangeThatWasDoneSince(t *testing.T) {
	r := reviewedRig(t)
	userID := r.seed("temp", nil).ID
	r.refuse("UpdateUserProfile")
	change := r.approved(r.opened(r.askToChange(userID, "2027-06-01", toAdmin)))
	require.Equal(t, request.Failed, r.run(change).State)
	r.refuse()
	r.byHand("temp", makeAdministrator)

	restore := r.restored()
	assert.ErrorContains(t, r.RemoveHeldEndDates(t.Context(), change, approver), "end date stays")
	require.NoError(t, r.CancelAllOnHold(t.Context(), restore.ID, approver))
	assert.Equal(t, request.Cancelled, r.run(change).State)
	assert.NotEmpty(t, r.endDays(userID))
}

func TestNobodyRemovesTheirOwnHeldEndDateUnderANewAddress(t *testing.T) {
	r := reviewedRig(t)
	member := present("ada")
	r.list(member)
	made, userID := r.adaWithAnEnd()
	r.relist()
	ada := approver
	ada.ID = member.ID
	ada.Email = "ada.new@example.com"
	r.restored()
	assert.ErrorContains(t, r.RemoveHeldEndDates(t.Context(), made, ada), "your own account")
	assert.NotEmpty(t, r.endDays(userID))
}

func TestAnErasureBeforeTheStartHidesNoAccountThatTheBackupLacks(t *testing.T) {
	r := newRig(t, storetest.SQLite(t), firstDay)
	r.run(r.approved(r.ask(learner("old"), "", "")))
	r.setClock(firstDay.AddDate(0, 0, 1))
	r.seed("contractor", nil)
	r.setClock(firstDay.AddDate(0, 0, 6))
	r.forget("old@example.com")
	assert.WithinDuration(t, firstDay, r.restored().BackupAt, time.Hour)
	r.relist()
	require.NoError(t, r.CompareWithBackup(t.Context(), r.Directory.Snapshot()))
	assert.Contains(t, r.held().Accounts, "contractor")
}

func TestACallThatWasOutAtTheBackupIsReadBackAndFreesItsAccount(t *testing.T) {
	r := reviewedRig(t)
	userID := r.seed("mover", nil).ID
	move := func(a *request.Account) { a.Department.ID = fakelms.EngineeringDepartmentID }
	change := r.approved(r.opened(r.askToChange(userID, "", move)))
	_, err := r.step(t.Context(), r.load(change).Request, nil)
	require.NoError(t, err)
	require.Equal(t, request.Unverified, r.load(change).Items[0].Status)

	r.restored()
	assert.Equal(t, request.Done, r.run(change).State)
	assert.Zero(t, r.held().OnHold)
	assert.Equal(t, 1, r.lms.Writes("mover"))
}

func TestACallInDoubtAtTheBackupIsNotSentAgainUntilItIsResumed(t *testing.T) {
	r := reviewedRig(t)
	id := r.approved(r.ask(learner("ada"), "", ""))
	r.lms.Configure(func(b *fakelms.Behaviour) { b.LoseReplies = 1 })
	r.advance(id)
	require.Equal(t, request.Checking, r.load(id).Items[0].Status)
	deleted := func(u fakelms.User) bool { return u.Login == "ada@example.com" }
	require.NoError(t, r.lms.SetUsers(slices.DeleteFunc(r.lms.Users(), deleted)))

	r.restored()
	assert.Equal(t, request.Waiting, r.run(id).Items[0].Status)
	assert.Equal(t, 1, r.lms.Calls("AddUser"))
	require.NoError(t, r.Resume(t.Context(), id, approver))
	assert.Equal(t, request.Done, r.run(id).State)
}

func TestCancelOffersAnAccountThatWasMadeAfterTheBackup(t *testing.T) {
	r := reviewedRig(t)
	id := r.approved(r.ask(learner("ada"), "2027-03-22", "2027-06-01"))
	r.setClock(afterTheEnd)
	userID, err := r.LMS.AddUser(t.Context(), newUser(&r.load(id).Items[0].Account))
	require.NoError(t, err)
	r.restored()
	r.relist()

	assert.ErrorContains(t, r.Cancel(t.Context(), id, manager), "only an approver")
	require.NoError(t, r.CancelOnHold(t.Context(), id, approver))
	require.Equal(t, userID, r.run(id).Items[0].Attempt.Offered)
	require.NoError(t, r.Claim(t.Context(), id, approver, map[int]string{1: userID}))
	r.runUntil(id, july)
	assert.False(t, r.isActive("ada@example.com"), "its date needs no second Resume")
}
