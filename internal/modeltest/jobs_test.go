package modeltest

import (
	"slices"
	"time"
)

// afterStep runs the bot's jobs unless they are paused, and makes the checks that then apply.
func (w *world) afterStep() {
	w.look()
	w.pass(10 * time.Second)
	if w.pausedFor > 0 {
		w.pausedFor--
	} else {
		w.runEverything()
	}
	w.checkShownEndDates()
	w.checkDatabase()
	if len(w.broken) > 0 {
		// rapid shortens a sequence only while it fails with the same words, so the details go to the log.
		w.t.Logf("the story:\n%s\n%s", w.told(), plainWords.Replace(w.broken[0]))
		w.t.Fatal("a promise is broken")
	}
}

// runEverything lists iSpring's accounts only now and then, so that forms are often filled in from an old copy.
func (w *world) runEverything() {
	w.runDueJobs()
	listed := w.oneIn(2) && w.list()
	_, err := w.flow.RaiseLeavers(w.ctx)
	w.ok(err)
	w.look()
	if listed {
		w.checkLeavers()
		w.checkReview()
	}
	w.runDueJobs()
	w.checkEndDates()
}

func (w *world) runDueJobs() {
	for range 200 {
		if !w.runOneJob() {
			return
		}
	}
	w.t.Fatalf("the jobs never came to rest:\n%s", w.told())
}

// runOneJob runs any one of the jobs that are due, and reports false if there is none.
func (w *world) runOneJob() bool {
	w.pass(time.Millisecond)
	var jobs []func()
	for i, r := range w.requests {
		if due := r.NextDue(); !due.IsZero() && !due.After(w.now) {
			jobs = append(jobs, func() { w.advance(w.cards[i]) })
		}
	}
	records, err := w.db.AccountsDue(w.ctx, w.now, 1)
	w.ok(err)
	if len(records) > 0 {
		jobs = append(jobs, func() { w.ok(w.flow.AdvanceEndDates(w.ctx)) })
	}
	if len(jobs) == 0 {
		return false
	}
	w.spendEnds()
	pick(w, jobs)()
	w.look()
	w.spendEnds()
	return true
}

// advance runs a request's job, and tells the model what it did to iSpring.
func (w *world) advance(c card) {
	before := w.countEnrolments()
	_, err := w.flow.Advance(w.ctx, c.id, nil)
	w.ok(err)
	for _, u := range w.takeWrites() {
		a := w.accounts[slices.IndexFunc(w.accounts, func(a *account) bool { return a.login == u.Login })]
		a.userID = u.ID
		w.say("      #%d leaves %s as %v", c.number, a.login, accessOfUser(u))
		w.wrote(c, a, accessOfUser(u))
	}
	w.checkEnrolments(c, before)
}

// list has the bot read iSpring's accounts, and reports whether it could.
func (w *world) list() bool {
	w.pass(time.Second)
	w.flow.Directory.Refresh(w.ctx)
	if !w.flow.Directory.Snapshot().UsersAt().Equal(w.now) {
		return false
	}
	w.say("      (listing)")
	w.listed()
	w.spendEnds()
	return true
}
