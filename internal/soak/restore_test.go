//go:build unix

package soak

import (
	"context"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
	"github.com/registrar/registrar/internal/sandbox/program"
	"github.com/registrar/registrar/internal/store/storetest"
)

// The fates of a restore's stories. The backup knows nothing of what happens to them "later".
const (
	// The backup has only an end date for these.
	dateKept      fate = "its date stands"
	dateCancelled fate = "its date is cancelled later"
	datePostponed fate = "its date is postponed later"

	// The backup has these as approved and unfinished.
	finishedLater  fate = "finished later"
	deletedLater   fate = "finished later, and then deleted"
	cancelledLater fate = "cancelled later"
	wantedAfterAll fate = "cancelled later, and resumed all the same"

	// The backup may have these as approved, as waiting for approval, or not at all.
	duringBackup fate = "asked for and approved during the backup"

	// The backup lacks these.
	postponement fate = "asked for later"
	duringHold   fate = "asked for after the restore"
)

// The hours of a restore. The first day ends at hour 1, while the bot is stopped.
const (
	restoreHour = 2
	// lateMidnight ends the first day of those who ask after the restore.
	lateMidnight = 3
)

var createEndingTomorrow = creation(action{name: "create with an end date tomorrow", ends: tomorrow, fill: func(f *form) {
	f.newAccount("Email", "More options")
	f.fill("End date", f.clock.date(1))
}})

// restoreOutlines puts at most 15 requests on hold, which is as many as the approvers' card shows.
func restoreOutlines() []outline {
	postponed := sequence(createEnding, moveEnd, postponement)
	postponed[0].fate = datePostponed
	return slices.Concat(
		each(createEnding, dateKept), each(deactivateLater, dateCancelled), postponed,
		each(createEndingTomorrow, finishedLater, deletedLater, wantedAfterAll),
		each(deactivate, finishedLater, cancelledLater), each(move, finishedLater), each(createFile, cancelledLater),
		each(createEndingTomorrow, slices.Repeat([]fate{duringBackup}, 5)...),
		each(createEnding, duringHold), each(deactivate, duringHold),
	)
}

func TestRestore(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := startRestoreRun(t, clockserveBinary(t), database)
		r.playUntilHeld()
		require.Empty(t, r.judgeHold().problems)

		r.resume()
		require.Empty(t, r.judgeAccounts().problems)

		r.site.clock.set(afterTomorrow)
		r.awaitEndDates()
		r.stop()
		v := r.judgeAccounts()
		v.checkViolations(r.site)
		assert.Empty(t, v.problems)
		assert.Len(t, only(r.site.export(), "database_restored"), 1)
		assert.Contains(t, string(r.site.audit("verify")), "The chain is intact")
	})
}

// restoreRun is a run in which the database is backed up, used for a while longer, and then restored.
type restoreRun struct {
	*run
	t *testing.T
	// spare is the empty PostgreSQL database that a dump is restored into.
	spare string
	// held gives the number of each request that the backup has as approved.
	held map[*story]int
	// callsAtStop is what had reached iSpring about each login when the bot was stopped for the restore.
	callsAtStop map[string]calls
}

func startRestoreRun(t *testing.T, binary, database string) *restoreRun {
	var spare string
	if isShared(database) {
		if _, err := exec.LookPath("pg_dump"); err != nil {
			storetest.Skip(t, "pg_dump is not installed")
		}
		spare = storetest.Postgres(t) // made before the run, so that it outlasts the run's clean-up
	}
	p := plan{binary: binary, database: database, outlines: restoreOutlines(), hours: 1, seed: *seed}
	p.requests = requestsIn(p.outlines)
	r := &restoreRun{run: start(t, p), t: t, spare: spare, held: map[*story]int{}, callsAtStop: map[string]calls{}}
	for _, s := range r.stories(duringHold) {
		s.midnight = lateMidnight
		require.NoError(t, r.site.Slack.ChangeUser(s.requester.ID, func(u *fakeslack.User) { u.TimeZone = zoneEndingAt(lateMidnight) }))
	}
	return r
}

func (r *restoreRun) stories(fates ...fate) []*story {
	return slices.DeleteFunc(slices.Clone(r.people.stories), func(s *story) bool { return !slices.Contains(fates, s.fate) })
}

// together takes a step in all the stories at once.
func (r *restoreRun) together(stories []*story, step func(*story) error) {
	errs := make([]error, len(stories))
	var playing sync.WaitGroup
	for i, s := range stories {
		playing.Go(func() { errs[i] = step(s) })
	}
	playing.Wait()
	for i, err := range errs {
		require.NoError(r.t, err, stories[i].String())
	}
}

// playUntilHeld goes from an empty database to a restored one, on which new requests have run and nothing is resumed.
func (r *restoreRun) playUntilHeld() {
	backup := r.backUpUnderTraffic()
	r.goOnAfterBackup()
	r.stop()
	for _, s := range r.people.stories {
		for _, login := range s.logins {
			_, r.callsAtStop[login] = r.people.ledger.about(login)
		}
	}
	r.site.clock.set(restoreHour)
	r.restore(backup)
	card := r.awaitRestoreCard("The backup lacks")
	for _, s := range r.stories(duringBackup) {
		assert.Contains(r.t, card.Text(), s.logins[0], "an account that was made after the backup")
	}

	// Once a new request's end date has been acted on, the jobs have had their turn at everything that was due before it.
	r.together(r.stories(duringHold), r.playWhole)
	r.site.clock.set(lateMidnight)
	r.together(r.stories(duringHold), r.awaitInactive)
}

// backUpUnderTraffic returns the backup's file. iSpring is down meanwhile, so that approved work stays unfinished.
func (r *restoreRun) backUpUnderTraffic() string {
	r.together(r.stories(dateKept, dateCancelled, datePostponed), r.playWhole)
	unfinished := r.stories(finishedLater, deletedLater, cancelledLater, wantedAfterAll)
	r.together(unfinished, r.ask)
	require.NoError(r.t, r.site.LMS.SetOutage(fakelms.Unavailable))
	r.together(unfinished, r.approve)

	// The backup begins at the first approval. The other requests are made one after another, so it may catch them at any stage.
	file := filepath.Join(r.t.TempDir(), "backup")
	backUp := sync.OnceValue(func() error { return r.site.backUp(r.ctx, file) })
	traffic := r.stories(duringBackup)
	r.together(traffic, func(s *story) error {
		sleep(r.ctx, time.Duration(slices.Index(traffic, s))*100*time.Millisecond)
		return inTurn(func() error { return r.ask(s) }, func() error { return r.pressApprove(s) }, backUp)
	})
	return file
}

// goOnAfterBackup does all that the restore will make the bot forget.
func (r *restoreRun) goOnAfterBackup() {
	r.together(r.stories(dateCancelled, cancelledLater, wantedAfterAll), r.cancel)
	require.NoError(r.t, r.site.LMS.SetOutage(fakelms.Up))
	r.site.clock.skip(10 * time.Minute) // past the bot's pause after the outage
	r.together(r.stories(finishedLater, deletedLater, duringBackup), func(s *story) error { return r.people.awaitCard(r.ctx, s, "✅") })
	r.together(r.stories(dateCancelled, cancelledLater, wantedAfterAll), func(s *story) error { return r.people.awaitCard(r.ctx, s, "🚫") })
	r.together(r.stories(postponement), r.playWhole)

	deleted := r.stories(deletedLater)[0].logins[0]
	others := slices.DeleteFunc(r.site.LMS.Users(), func(u fakelms.User) bool { return u.Login == deleted })
	require.NoError(r.t, r.site.LMS.SetUsers(others))
}

func (r *restoreRun) stop() {
	for i := range r.site.replicas {
		r.site.terminate(i)
	}
}

// restore starts every replica on the backup at once. Nobody tells them that it is one.
func (r *restoreRun) restore(backup string) {
	r.useBackup(backup)
	approvals := only(r.site.export(), "approved")
	for _, s := range r.people.stories {
		numbers, _ := r.people.messages.find(s)
		if slices.ContainsFunc(approvals, func(e event) bool { return slices.Contains(numbers, e.Request) }) {
			r.held[s] = numbers[0]
		}
	}
	r.t.Logf("the backup has %d approved requests", len(r.held))

	// Request numbers are used again, so the messages so far are left out of the index.
	index := newMessageIndex(r.site.Slack, r.site.Approvals)
	index.read = maps.Clone(r.people.messages.read)
	r.people.messages = index

	n := len(r.site.replicas)
	r.site.replicas = nil
	r.site.startTogether(r.ctx, n)
}

// resume has an approver cancel what the audit channel shows to be unwanted, and resume the rest.
func (r *restoreRun) resume() {
	approver := r.approver()
	left := len(r.held)
	for _, s := range r.stories(dateCancelled, datePostponed, deletedLater, cancelledLater) {
		card := r.awaitRestoreCard(fmt.Sprintf("On hold: %d requests", left))
		button := "Cancel"
		if s.fate == datePostponed {
			button = "Cancel end date"
		}
		require.NoError(r.t, approver.PressOnAfter(r.ctx, card, fmt.Sprintf("#%d ·", r.held[s]), button))
		left--
	}
	card := r.awaitRestoreCard(fmt.Sprintf("On hold: %d requests", left))
	require.Empty(r.t, r.judgeHold().problems, "cancelling sends nothing")
	require.NoError(r.t, approver.PressOn(r.ctx, card, "Resume all"))
	r.awaitRestoreCard("Nothing is on hold")

	resumed := slices.DeleteFunc(r.stories(finishedLater, wantedAfterAll, duringBackup), func(s *story) bool { return r.held[s] == 0 })
	r.together(resumed, r.finish)
	r.awaitEndDates()
}

// approver is the one who deals with the card about the restore.
func (r *restoreRun) approver() *member { return r.people.stories[0].approvers[0] }

func (r *restoreRun) awaitRestoreCard(text string) fakeslack.Message {
	card, err := r.approver().WaitMessage(r.ctx, r.site.Approvals, "restored from a backup", text)
	require.NoError(r.t, err)
	return card
}

func (r *restoreRun) awaitEndDates() {
	due := slices.DeleteFunc(slices.Clone(r.people.stories), func(s *story) bool { return !r.dateHasCome(s) })
	r.together(due, r.awaitInactive)
}

func (r *restoreRun) playWhole(s *story) error { return r.people.play(r.ctx, s, time.Time{}) }

func (r *restoreRun) ask(s *story) error {
	if err := r.people.ask(r.ctx, s); err != nil {
		return err
	}
	return r.people.awaitCard(r.ctx, s, "Waiting for approval")
}

func (r *restoreRun) approve(s *story) error {
	return r.people.approve(r.ctx, s, r.people.messages.card(s), s.approvers[0])
}

// pressApprove does not wait for the card to change, as approve does.
func (r *restoreRun) pressApprove(s *story) error {
	by := s.approvers[0]
	s.noteConsent(by)
	return r.people.keepTrying(r.ctx, "pressing a button", func() error { return by.PressOn(r.ctx, r.people.messages.card(s), "Approve") })
}

// cancel has the requester call off a request that is approved.
func (r *restoreRun) cancel(s *story) error {
	offersCancel := func() bool { return slices.Contains(r.people.messages.status(s).ButtonTexts(), "Cancel") }
	if !await(r.ctx, patience, offersCancel) {
		return fmt.Errorf("the status message has no Cancel: %s", r.people.messages.status(s).Text())
	}
	return r.people.pressUntil(r.ctx, s.requester, r.people.messages.status(s), "Cancel", func() bool { return !offersCancel() })
}

// finish waits for a resumed request to be done. If the bot offers an account as the request's own, an approver accepts it.
func (r *restoreRun) finish(s *story) error {
	if err := r.people.awaitCard(r.ctx, s, "✅", "❌"); err != nil {
		return err
	}
	card := r.people.messages.card(s)
	if says(card, []string{"✅"}) {
		return nil
	}
	p := s.approvers[0]
	p.screen.Lock()
	defer p.screen.Unlock()
	return inTurn(
		func() error { return p.PressOn(r.ctx, card, "Enter userId") },
		func() error { return p.sees(r.ctx, s.logins[0]) },
		func() error { return p.Submit(r.ctx) },
		func() error { return r.people.awaitCard(r.ctx, s, "✅") },
	)
}

func (r *restoreRun) awaitInactive(s *story) error {
	inactive := func() bool {
		u, _ := r.site.LMS.User(s.logins[0])
		return u.Inactive
	}
	if !await(r.ctx, patience, inactive) {
		return fmt.Errorf("%s is still active at hour %d", s.logins[0], r.site.clock.reached())
	}
	return nil
}

// backUp copies the running bot's database to a file, as the manual says to.
func (s *site) backUp(ctx context.Context, file string) error {
	cmd := program.Command(ctx, s.registrar, s.env, "backup", file)
	if s.shared() {
		cmd = exec.CommandContext(ctx, "pg_dump", "--format=custom", "--file", file, s.env.Database)
	}
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", strings.Join(cmd.Args, " "), err, output)
	}
	return nil
}

// useBackup gives the next launch a database that is restored from backUp's file.
func (r *restoreRun) useBackup(file string) {
	if !r.site.shared() {
		r.site.env.Database = file
		return
	}
	output, err := exec.CommandContext(r.ctx, "pg_restore", "--dbname", r.spare, file).CombinedOutput()
	require.NoError(r.t, err, string(output))
	r.site.env.Database = r.spare
}
