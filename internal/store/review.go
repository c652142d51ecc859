package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

// outsideEvents selects the changes made outside Registrar that come after event $1 or were found since time $2.
const outsideEvents = ` FROM events WHERE type IN ('outside_change', 'outside_administrator') AND (number > $1 OR time >= $2)`

// EachOutsideChange visits, newest first, the changes made outside Registrar that come after an event or were
// found since a time. The events come without their hashes.
func (r Reader) EachOutsideChange(ctx context.Context, after int64, since time.Time, visit func(*audit.Event)) error {
	var e audit.Event
	return r.each(ctx, func(rows *sql.Rows) error {
		err := rows.Scan(&e.Number, &e.Time, &e.Type, &e.Outcome, &e.Name, &e.Login, &e.Email, &e.Department, &e.Role, &e.ErasedBy, &e.UserID, &e.OutsideChange)
		visit(&e)
		return err
	}, `SELECT number, time, type, outcome, name, login, email, department, role, erased_by, user_id, outside_change`+
		outsideEvents+` ORDER BY number DESC`, after, eventTime(since))
}

// CountOutsideChanges is how many EachOutsideChange would visit.
func (r Reader) CountOutsideChanges(ctx context.Context, after int64, since time.Time) (int, error) {
	return first(ctx, r, scalar[int], `SELECT count(*)`+outsideEvents, after, eventTime(since))
}

// Keeps says who chose to keep each subject of the review, and when.
func (r Reader) Keeps(ctx context.Context) (map[string]request.Decision, error) {
	keeps := map[string]request.Decision{}
	return keeps, r.each(ctx, func(rows *sql.Rows) error {
		var subject string
		var e audit.Event
		err := rows.Scan(&subject, &e.ActorID, &e.ActorName, &e.Time)
		keeps[subject] = request.Decision{By: request.Person{ID: e.ActorID, Name: e.ActorName}, At: e.At()}
		return err
	}, `SELECT k.subject, e.actor_id, e.actor_name, e.time FROM keeps k CROSS JOIN events e WHERE e.number = k.event`)
}

// AddKeep notes the event that keeps a subject. It reports false if an earlier one does already.
func (tx *Tx) AddKeep(subject string, event int64) (added bool, err error) {
	n, err := tx.count(`INSERT INTO keeps (subject, event) VALUES ($1, $2) ON CONFLICT DO NOTHING`, subject, event)
	return n > 0, err
}

// DropKeeps forgets the keeps that came before an event. Their own events stay.
func (tx *Tx) DropKeeps(before int64) error {
	return tx.exec(`DELETE FROM keeps WHERE event < $1`, before)
}

// CountRequests counts the requests in a summary state that were made from one time until before another.
func (r Reader) CountRequests(ctx context.Context, state request.State, from, before time.Time) (int, error) {
	return first(ctx, r, scalar[int], `SELECT count(*) FROM requests WHERE state = $1 AND created_at >= $2 AND created_at < $3`,
		string(state), millis(from), millis(before))
}

// DecisionTimes counts the requests made since a time that people have decided, and gives percentiles, by nearest
// rank, of how long that took. With no such request they are all zero.
func (r Reader) DecisionTimes(ctx context.Context, since time.Time, percents ...int) (decided int, times []time.Duration, err error) {
	const from = ` FROM requests WHERE decided_in > 0 AND created_at >= $1`
	decided, err = first(ctx, r, scalar[int], `SELECT count(*)`+from, millis(since))
	times = make([]time.Duration, len(percents))
	for i := 0; i < len(percents) && decided > 0 && err == nil; i++ {
		var ms int64
		rank := (decided*percents[i] + 99) / 100
		ms, err = first(ctx, r, scalar[int64], `SELECT decided_in`+from+` ORDER BY decided_in DESC LIMIT 1 OFFSET $2`, millis(since), decided-rank)
		times[i] = time.Duration(ms) * time.Millisecond
	}
	return decided, times, err
}
