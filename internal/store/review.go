package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

// These are the queries of the access review.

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

// Keeps says who pressed Keep on each finding of the review, and when. The map's keys are the subjects given to AddKeep.
func (r Reader) Keeps(ctx context.Context) (map[string]request.Decision, error) {
	keeps := map[string]request.Decision{}
	err := r.each(ctx, func(rows *sql.Rows) error {
		var subject string
		var e audit.Event
		err := rows.Scan(&subject, &e.ActorID, &e.ActorName, &e.Time)
		keeps[subject] = request.Decision{By: request.Person{ID: e.ActorID, Name: e.ActorName}, At: e.At()}
		return err
	}, `SELECT k.subject, e.actor_id, e.actor_name, e.time FROM keeps k CROSS JOIN events e WHERE e.number = k.event`)
	return keeps, err
}

// AddKeep stores that someone chose to keep the access that a finding is about. subject identifies the finding, and
// event is the number of the event that records the choice. It reports false if the subject was kept already.
func (tx *Tx) AddKeep(subject string, event int64) (added bool, err error) {
	n, err := tx.count(`INSERT INTO keeps (subject, event) VALUES ($1, $2) ON CONFLICT DO NOTHING`, subject, event)
	return n > 0, err
}

// DropKeeps forgets every choice to keep. The audit events stay.
func (tx *Tx) DropKeeps() error { return tx.exec(`DELETE FROM keeps`) }

// DropKeepsBefore is DropKeeps for the choices that were made before an event.
func (tx *Tx) DropKeepsBefore(event int64) error {
	return tx.exec(`DELETE FROM keeps WHERE event < $1`, event)
}

// EndDays gives the earliest end date of each account that has one, as yyyy-mm-dd. The keys are those of account.Key.
func (r Reader) EndDays(ctx context.Context) (map[string]string, error) {
	days := map[string]string{}
	err := r.each(ctx, func(rows *sql.Rows) error {
		var key string
		var body []byte
		if err := rows.Scan(&key, &body); err != nil {
			return err
		}
		var record account.Record
		if err := json.Unmarshal(body, &record); err != nil {
			return err
		}
		if len(record.EndDates) > 0 {
			days[key] = record.EndDates[0].Day
		}
		return nil
	}, `SELECT user_id, body FROM account_records WHERE due_at > 0
		UNION ALL SELECT user_id, body FROM account_records WHERE notable = 1`)
	return days, err
}

// CountRequests counts the requests whose State.Summary is state, and that were made in a period. The period includes
// its start, from, and not its end, before.
func (r Reader) CountRequests(ctx context.Context, state request.State, from, before time.Time) (int, error) {
	return first(ctx, r, scalar[int], `SELECT count(*) FROM requests WHERE state = $1 AND created_at >= $2 AND created_at < $3`,
		string(state), millis(from), millis(before))
}

// DecisionTimes counts the requests made since a time that people have approved or denied. For each of percents it
// gives that percentile, by nearest rank, of how long the decision took. With no such request they are all zero.
func (r Reader) DecisionTimes(ctx context.Context, since time.Time, percents ...int) (decided int, times []time.Duration, err error) {
	const fromDecided = ` FROM requests WHERE decided_in > 0 AND created_at >= $1`
	times = make([]time.Duration, len(percents))
	decided, err = first(ctx, r, scalar[int], `SELECT count(*)`+fromDecided, millis(since))
	if err != nil || decided == 0 {
		return decided, times, err
	}
	for i, percent := range percents {
		rank := (decided*percent + 99) / 100 // rounded up
		slower := decided - rank
		ms, err := first(ctx, r, scalar[int64], `SELECT decided_in`+fromDecided+` ORDER BY decided_in DESC LIMIT 1 OFFSET $2`, millis(since), slower)
		if err != nil {
			return decided, times, err
		}
		times[i] = time.Duration(ms) * time.Millisecond
	}
	return decided, times, nil
}
