package modeltest

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"

	_ "modernc.org/sqlite" // the driver "sqlite"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/store"
)

// This file puts what iSpring holds, and what the bot shows and stores, into the model's terms.

var auditor = request.Actor{Person: request.Person{ID: "AUDITOR"}, Member: true, MayApprove: true, MayAudit: true}

func accessOf(departmentID string, groupIDs, roleIDs, manages []string) access {
	words := access{"department:" + departmentID}
	for _, id := range groupIDs {
		words = append(words, "group:"+id)
	}
	for _, id := range roleIDs {
		if id != fakelms.LearnerRoleID {
			words = append(words, "role:"+id)
		}
	}
	for _, id := range manages {
		words = append(words, "role:manages:"+id)
	}
	slices.Sort(words)
	return words
}

func accessOfUser(u fakelms.User) access {
	words := accessOf(u.DepartmentID, u.GroupIDs, u.RoleIDs, u.Manages)
	if !u.Inactive {
		words = append(words, active)
	}
	return words
}

func accessOnForm(a request.Account) access {
	roleIDs := []string{a.Role.ID}
	for _, other := range a.OtherRoles {
		roleIDs = append(roleIDs, other.ID)
	}
	return accessOf(a.Department.ID, request.IDs(a.Groups), roleIDs, request.IDs(a.Manages))
}

// endOf is the moment when a day is over. It is zero for no day.
func endOf(date string) time.Time {
	start, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return time.Time{}
	}
	return start.Add(day)
}

// look shows the model every request.
func (w *world) look() {
	requests, err := w.db.RequestsBy(w.ctx, "", 0, request.SectionClosed, 0, store.NoLimit)
	w.ok(err)
	for _, p := range w.members {
		if !w.hasAsked(p) {
			continue
		}
		theirs, err := w.db.RequestsBy(w.ctx, p.id, 0, request.SectionClosed, 0, store.NoLimit)
		w.ok(err)
		requests = append(requests, theirs...)
	}
	slices.SortFunc(requests, func(a, b *request.Request) int { return int(a.Number - b.Number) })
	cards := make([]card, len(requests))
	for i, r := range requests {
		if i < len(w.requests) && w.requests[i].Revision == r.Revision {
			cards[i] = w.cards[i]
		} else {
			cards[i] = w.cardOf(r)
		}
	}
	w.requests = requests
	w.see(cards)
}

func (w *world) hasAsked(p *member) bool {
	for _, r := range w.asks {
		if r.requester == p {
			return true
		}
	}
	return false
}

func (w *world) cardOf(r *request.Request) card {
	withdrawn := []request.State{request.Denied, request.Cancelled, request.Expired, request.Stopping, request.Unresolved}
	c := card{
		id: r.ID, number: r.Number, channel: r.Route.Channel, forEndDate: r.Source == request.FromEndDate, forLeaver: r.Source == request.FromLeaver,
		pending: r.State == request.Pending, open: r.State.Open(), failed: r.Retriable(), denied: r.State == request.Denied,
		withdrawn: slices.Contains(withdrawn, r.State), closedBy: w.memberWithID(r.Closed.By.ID),
	}
	items, err := w.db.Items(w.ctx, r, 0, store.NoLimit)
	w.ok(err)
	var statuses []string
	for _, it := range items {
		statuses = append(statuses, strings.TrimSpace(string(it.Status)+" "+string(it.Failure.Cause)))
		if it.Status == request.Skipped {
			continue
		}
		c.rows = append(c.rows, row{
			number: it.Row, userID: it.UserID, done: it.Status == request.ItemDone,
			left:     it.Status != request.ItemDone && it.Status != request.CalledOff,
			inFlight: it.Status.InFlight(), inDoubt: it.Status == request.NeedsApprover,
			unchecked: isUncheckedLastDay(r, &it),
		})
	}
	w.say("      #%d (%s, from %s) is %s: %s", r.Number, r.Action, r.Source, r.State, strings.Join(statuses, ", "))
	return c
}

// isUncheckedLastDay reports whether the rules still allow a row's Last day to be missing from its account. Once the
// run has ended or paused, that is so only of a row that has failed, or of one that would put off an earlier date.
func isUncheckedLastDay(r *request.Request, it *request.Item) bool {
	if !r.HasLastDay(it) || it.End.State != "" {
		return false
	}
	isRunning := r.State.InProgress() && r.State != request.Scheduled
	return isRunning || it.Status == request.ItemFailed || it.ReplacesEndDates
}

func (w *world) checkShownEndDates() {
	for _, a := range w.accounts {
		if len(a.ends) == 0 {
			continue
		}
		existing := w.onForm(a)
		if existing == nil {
			continue
		}
		var earliest time.Time
		if len(existing.EndDates) > 0 {
			earliest = existing.EndDates[0].At
		}
		w.checkNotProlonged(a, earliest)
	}
}

// onForm is the account as a form shows it, or nil if the bot cannot show it.
func (w *world) onForm(a *account) *request.Existing {
	if a.userID == "" {
		return nil
	}
	existing, err := w.flow.Account(w.ctx, a.userID)
	if isRefusal(err) {
		return nil
	}
	w.ok(err)
	return existing
}

func (w *world) checkReview() {
	report, err := w.review.Report(w.ctx, auditor)
	w.ok(err)
	for _, list := range report.Lists {
		for _, row := range list.Rows {
			w.checkErased("the review", fmt.Sprint(*row))
			a := w.accountWithID(row.UserID)
			if list.Name == findings.Administrators && a != nil && row.Request != 0 {
				w.checkCredit(a, row.Request)
			}
		}
	}
}

// checkDatabase searches every row of every table for those who were erased.
func (w *world) checkDatabase() {
	if !slices.ContainsFunc(w.accounts, func(a *account) bool { return a.erased }) {
		return
	}
	if w.raw == nil {
		var err error
		w.raw, err = sql.Open("sqlite", w.database)
		w.ok(err)
		w.t.Cleanup(func() { w.ok(w.raw.Close()) })
	}
	for _, table := range w.query(`SELECT name FROM sqlite_schema WHERE type = 'table'`) {
		for _, values := range w.query("SELECT * FROM " + table[0]) {
			if table[0] == "members" {
				w.checkErasedMember(values[0], strings.Join(values, " "))
			} else {
				w.checkErased("the table "+table[0], strings.Join(values, " "))
			}
		}
	}
}

func (w *world) query(statement string) (table [][]string) {
	rows, err := w.raw.QueryContext(w.ctx, statement)
	w.ok(err)
	defer rows.Close() //nolint:errcheck // only read
	columns, err := rows.Columns()
	w.ok(err)
	cells := make([]any, len(columns))
	for i := range cells {
		cells[i] = new(sql.NullString)
	}
	for rows.Next() {
		w.ok(rows.Scan(cells...))
		var values []string
		for _, cell := range cells {
			values = append(values, cell.(*sql.NullString).String)
		}
		table = append(table, values)
	}
	w.ok(rows.Err())
	return table
}
