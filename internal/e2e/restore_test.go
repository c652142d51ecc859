package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/store/storetest"
)

// onEachDatabase tells a story once on SQLite and once on PostgreSQL.
func onEachDatabase(t *testing.T, tell func(t *testing.T, s *story)) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := storyWith(t, fakeslack.Options{NoRateLimits: true})
		s.env.Database = database
		s.env.SecretKey = strings.Repeat("A", 43) + "="
		tell(t, s)
		s.stop()
	})
}

// backUp copies the running bot's database in the way that the manual gives for its kind, and returns the copy.
func (s *story) backUp() (database string) {
	s.t.Helper()
	dump := filepath.Join(s.t.TempDir(), "backup")
	if !store.IsPostgres(s.env.Database) {
		s.run(0, "backup", dump)
		return dump
	}
	if _, err := exec.LookPath("pg_dump"); err != nil {
		storetest.Skip(s.t, "pg_dump is not installed")
	}
	database = storetest.Postgres(s.t)
	for _, command := range [][]string{{"pg_dump", "-Fc", "-f", dump, s.env.Database}, {"pg_restore", "-d", database, dump}} {
		output, err := exec.CommandContext(s.ctx, command[0], command[1:]...).CombinedOutput()
		require.NoError(s.t, err, string(output))
	}
	return database
}

// restore stops the bot, lets some days pass, starts it on a backup, and returns the approvers' card about that.
func (s *story) restore(backup string, days int, texts ...string) message {
	s.t.Helper()
	s.stop()
	s.Skip(time.Duration(days) * 24 * time.Hour)
	s.env.Database = backup
	s.start()
	return s.restoreCard(texts...)
}

func (s *story) restoreCard(texts ...string) message {
	s.t.Helper()
	return s.sees(s.IT, s.Approvals, append(texts, "database was restored from a backup", "backup's last event")...)
}

// pressFor presses the button in the row of the restore card that is about a request.
func (s *story) pressFor(card message, number int, button string) {
	s.t.Helper()
	s.ok(s.IT.PressOnAfter(s.ctx, card, fmt.Sprintf("#%d ·", number), button))
}

func TestARestoreDoesNotCarryOutADeactivationThatWasCancelledSince(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, s *story) {
		s.madeByHand("staying", nil)
		status := s.start().approvedLastDay("staying", 2)
		backup := s.backUp()
		s.press(s.Manager, status, "Cancel")
		s.status(1, "Cancelled")

		card := s.restore(backup, 4, "On hold: 1 request", "Login staying", "no account that the backup lacks")
		s.status(1, "On hold")
		s.recorded("database_restored")
		s.refused(s.IT, s.cardWith(1, "Deactivate now"), "Deactivate now", "on hold")

		// New requests run as usual. This one also shows that the bot's jobs have had their turn.
		s.press(s.IT, s.ask(2, "newcomer"), "Approve")
		s.result(2, "userId")
		require.False(t, s.account("staying").Inactive)

		s.press(s.IT, card, "Cancel")
		s.restoreCard("Nothing is on hold")
		s.restart()
		s.press(s.IT, s.ask(3, "another"), "Approve")
		s.result(3, "userId")
		assert.False(t, s.account("staying").Inactive)
		assert.Len(t, s.events("database_restored"), 1, "the mark is cleared")
	})
}

func TestEndDatesWaitAfterARestoreUntilEachIsResumedOrRemoved(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, s *story) {
		s.start()
		for i, mailbox := range []string{"ada", "grace", "edith"} {
			s.askUntil(i+1, mailbox, 2)
			s.result(i+1, "userId")
		}
		card := s.restore(s.backUp(), 4, "On hold: 3 requests", "Ends after")

		s.join(s.Approvals, s.Manager)
		s.refused(s.Manager, card, "Resume all", "approver")
		s.pressFor(card, 2, "Cancel end date")
		s.pressFor(s.restoreCard("On hold: 2 requests"), 3, "Resume")
		s.becomesInactive("edith@example.com")
		assert.False(t, s.account("ada@example.com").Inactive)

		s.Skip(25 * time.Hour)
		assert.Equal(t, card.TS, s.sees(s.IT, s.Approvals, "Still on hold since the restore: 1 request").ThreadTS)
		s.press(s.IT, s.restoreCard("On hold: 1 request"), "Resume")
		s.becomesInactive("ada@example.com")
		assert.False(t, s.account("grace@example.com").Inactive)
	})
}

// askUntil has the manager ask for an account that ends in some days, and IT approve it.
func (s *story) askUntil(number int, mailbox string, days int) {
	s.t.Helper()
	s.open(mailbox)
	s.more()
	s.fill(s.Manager, "End date", s.date(days))
	s.press(s.IT, s.submit(number), "Approve")
}

func TestAnAccountMadeAfterTheBackupIsOfferedAsItsRequestsAndKeepsItsEndDate(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, s *story) {
		s.startSettled()
		s.ok(s.LMS.SetOutage(fakelms.Unavailable))
		s.askUntil(1, "ada", 5)
		s.status(1, "Waiting for iSpring")
		s.askUntil(2, "deleted", 5)
		s.status(2, "Waiting for iSpring")
		backup := s.backUp()
		s.ok(s.LMS.SetOutage(fakelms.Up))
		s.result(1, "userId")
		s.result(2, "userId")
		s.askUntil(3, "later", 5)
		s.result(3, "userId")
		users := slices.DeleteFunc(s.LMS.Users(), func(u fakelms.User) bool { return u.Login == "deleted@example.com" })
		s.ok(s.LMS.SetUsers(users))
		created := s.LMS.Calls("AddUser")

		card := s.restore(backup, 0, "On hold: 2 requests", "The backup lacks 2 accounts", "later@example.com")
		s.pressFor(card, 2, "Cancel")
		s.pressFor(card, 1, "Resume")
		s.press(s.IT, s.cardWith(1, "Enter userId"), "Enter userId")
		s.modal(s.IT, "userId")
		assert.Equal(t, s.account("ada@example.com").ID, s.value(s.IT, "userId"))
		s.ok(s.IT.Submit(s.ctx))
		s.card(1, "Created")

		s.Skip(7 * 24 * time.Hour)
		s.becomesInactive("ada@example.com")
		assert.Equal(t, created, s.LMS.Calls("AddUser"))
	})
}

func TestServeRestoredHoldsACopyThatHasNoMarkAndTheListShowsAllOfIt(t *testing.T) {
	s := newStory(t).start()
	const requests = 17
	for i := range requests {
		s.askUntil(i+1, fmt.Sprint("temp", i+1), 3)
		s.result(i+1, "userId")
	}
	s.restart()
	assert.Empty(t, s.events("database_restored"), "an ordinary start holds nothing")

	s.restored = true
	card := s.restore(s.env.Database, 0, "On hold: 17 requests")
	require.NotContains(t, card.Text(), "temp17@")
	s.press(s.IT, card, "Show all 17")
	s.modal(s.IT, "temp17@")
	s.ok(s.IT.CloseModal(s.ctx))

	s.press(s.IT, card, "Resume all")
	s.restoreCard("Nothing is on hold")
	s.Skip(5 * 24 * time.Hour)
	s.becomesInactive("temp1@example.com")
	s.becomesInactive("temp17@example.com")
}

func TestCancelAllAfterARestoreStopsAFileAndLeavesTheOriginalUnmarked(t *testing.T) {
	s := newStory(t)
	s.madeByHand("one", nil)
	s.madeByHand("two", nil)
	s.start()
	s.press(s.IT, s.askAboutLeavers("Login,Last day\none,"+s.date(2)+"\ntwo,"+s.date(2), "Reason"), "Approve")
	s.status(1, "on its date")
	s.askUntil(2, "ada", 2)
	s.result(2, "userId")
	backup := s.backUp()
	s.restart()
	assert.Empty(t, s.events("database_restored"))

	key, err := os.ReadFile(s.env.Database + ".key")
	s.ok(err)
	s.ok(os.WriteFile(backup+".key", key, 0o600))
	s.press(s.IT, s.restore(backup, 4, "2 end dates to come"), "Cancel all")
	s.restoreCard("Nothing is on hold")
	s.status(1, "Cancelled")
	s.press(s.IT, s.ask(3, "newcomer"), "Approve")
	s.result(3, "userId")
	assert.Empty(t, s.events("account_deactivated"))
}
