package modeltest

import (
	"slices"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/hrsync"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/workflow"
)

// This file has the step in which a nightly job syncs with HR's export, and the promise that only a sync can break.

const askedOnce promise = "a sync asks for nothing twice"

// hrRow is what HR's export says of one person. The zero value is no row at all.
type hrRow struct{ department, status, start, lastDay string }

// nightlyJob is the requester of a sync's requests, as the model sees it. It is nobody in Slack.
var nightlyJob = &member{id: "the nightly job"}

// syncWithHR often keeps a row as it was last time, so that there is something to ask for twice.
func (w *world) syncWithHR() outcome {
	lines := []string{"First name,Last name,Login,Email,Department,Status,Start date,Last day", "Sample,Owner,owner,,,Active,,"}
	for _, a := range w.accounts {
		if a.hrRow == (hrRow{}) || w.oneIn(3) {
			a.hrRow = w.someHRRow()
		}
		// HR erases a person too, so the export does not bring their name back.
		if row := a.hrRow; row != (hrRow{}) && !a.erased {
			lines = append(lines, strings.Join([]string{"Sample", a.surname, a.login, a.address, row.department, row.status, row.start, row.lastDay}, ","))
		}
	}
	file := workflow.HRFile{Name: "staff.csv", Content: []byte(strings.Join(lines, "\n"))}

	// The job is a process of its own, with its own copy of iSpring's accounts. Two may compare before either requests.
	job := *w.flow
	job.Directory = directory.New(directory.Options{Source: w.client, Now: w.readClock})
	job.Directory.Relist(w.ctx)
	var compared []*workflow.Sync
	for range 1 + w.dice.IntN(2) {
		sync, err := job.CompareHRFile(w.ctx, file)
		if w.answer(err, "a sync compares %q", lines[2:]) == refused {
			return refused
		}
		compared = append(compared, sync)
	}
	result := refused
	for _, sync := range compared {
		synced, err := job.RequestSync(w.ctx, "operator", sync, hrsync.Choice{Kinds: hrsync.ProposedKinds()})
		w.ok(err)
		for _, made := range synced.Requests {
			w.noteSyncRequest(made)
			result = tookEffect
		}
		w.look()
	}
	return result
}

func (w *world) someHRRow() hrRow {
	department := pick(w, departments)
	return pick(w, []hrRow{
		{},
		{department: department, status: "Active"},
		{department: department, status: "Active", start: w.now.Add(day).Format(time.DateOnly)},
		{department: department, status: "Active", lastDay: w.someDay()},
		{department: department, status: "Terminated"},
	})
}

// noteSyncRequest tells the model what the rows of a new request may ask for. It takes from the request only which
// accounts it is about, and what its card shows of them.
func (w *world) noteSyncRequest(made hrsync.Requested) {
	var wishes []*wish
	for i := range made.Items {
		it := &made.Items[i]
		a := w.accountWithID(it.UserID)
		if a == nil {
			a = w.accounts[2]
		}
		wish := w.wishOfRow(a, made.Kind, it.Before)
		wish.synced = syncedRow{made.Kind, a.hrRow, a.address}
		w.checkNotAskedBefore(made.Number, wish)
		wishes = append(wishes, wish)
	}
	w.say("      %s", made)
	w.asked(made.Number, nightlyJob, wishes...)
}

// wishOfRow never wants another role, so the model's promise about approvals fails if a sync gives one.
func (w *world) wishOfRow(a *account, kind hrsync.Kind, shown *request.Existing) *wish {
	row := a.hrRow
	if kind == hrsync.Leavers {
		return &wish{account: a, end: endOf(row.lastDay)}
	}
	if kind == hrsync.Joiners {
		return &wish{account: a, wanted: append(accessOf(row.department, nil, nil, nil), active), end: endOf(row.lastDay)}
	}
	chosen := shown.Account
	chosen.Department.ID = row.department
	wish := &wish{account: a, shown: accessOnForm(shown.Account), wanted: accessOnForm(chosen)}
	if kind == hrsync.Returners {
		wish.wanted = append(wish.wanted, active)
		wish.end = endOf(row.lastDay)
		wish.replaceEnds()
	}
	return wish
}

// syncedRow is what a wish of a sync came from. It is the zero value for any other wish.
type syncedRow struct {
	kind    hrsync.Kind
	row     hrRow
	address string
}

// checkNotAskedBefore compares a wish with the last one that a sync had for the same account.
func (m *model) checkNotAskedBefore(number int64, w *wish) {
	for _, c := range slices.Backward(m.cards) {
		r, earlier := m.wishFor(c.number, w.account)
		if earlier == nil || r.requester != nightlyJob {
			continue
		}
		// Nothing is left to know a joiner by once they have been erased.
		mayBeForgotten := w.synced.kind == hrsync.Joiners && w.account.forgets > 0
		isStillDenied := c.denied && !mayBeForgotten
		if earlier.synced == w.synced && (c.pending || isStillDenied) {
			m.breaks(askedOnce, "request #%d asks for what #%d did: %v", number, c.number, w.synced)
		}
		return
	}
}
