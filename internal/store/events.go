package store

import (
	"context"
	"database/sql"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
)

const eventColumns = `number, time, request, row_no, type, actor_id, actor_name, outcome, erases,
	name, login, email, department, role, details, note, salt, erased_by, digest, previous, hash, user_id, outside_change`

func scanEvent(rows *sql.Rows, e *audit.Event) error {
	return rows.Scan(&e.Number, &e.Time, &e.Request, &e.Row, &e.Type, &e.ActorID, &e.ActorName, &e.Outcome, &e.Erases,
		&e.Name, &e.Login, &e.Email, &e.Department, &e.Role, &e.Details, &e.Note, &e.Salt, &e.ErasedBy, &e.Digest, &e.Previous, &e.Hash,
		&e.UserID, &e.OutsideChange)
}

// Head returns the number, time and hash of the newest event, all zero if there is none.
func (r Reader) Head(ctx context.Context) (audit.Event, error) {
	head, err := first(ctx, r, func(rows *sql.Rows, e *audit.Event) error { return rows.Scan(&e.Number, &e.Time, &e.Hash) },
		`SELECT number, time, hash FROM events ORDER BY number DESC LIMIT 1`)
	if errors.Is(err, ErrNotFound) {
		err = nil
	}
	return head, err
}

// Append seals e onto the end of the chain.
func (tx *Tx) Append(e *audit.Event, at time.Time) error {
	if tx.head == nil {
		head, err := tx.Head(tx.ctx)
		if err != nil {
			return err
		}
		tx.head = &head
	}
	e.Seal(tx.head, at)
	*tx.head = *e
	return tx.exec(`INSERT INTO events (`+eventColumns+`)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21, $22, $23)`,
		e.Number, e.Time, e.Request, e.Row, e.Type, e.ActorID, e.ActorName, e.Outcome, e.Erases,
		e.Name, e.Login, e.Email, e.Department, e.Role, e.Details, e.Note, e.Salt, e.ErasedBy, e.Digest, e.Previous, e.Hash,
		key(e.UserID), e.OutsideChange)
}

// Event loads one event.
func (r Reader) Event(ctx context.Context, number int64) (audit.Event, error) {
	return first(ctx, r, scanEvent, `SELECT `+eventColumns+` FROM events WHERE number = $1`, number)
}

// History lists a request's events in order. A row other than 0 leaves out those of its other accounts.
func (r Reader) History(ctx context.Context, req *request.Request, row, offset, limit int) ([]audit.Event, error) {
	return all(ctx, r, scanEvent, `SELECT `+eventColumns+` FROM events WHERE request = $1 AND ($2 = 0 OR row_no IN (0, $2))
		ORDER BY number LIMIT $3 OFFSET $4`, req.Number, row, limit, offset)
}

// LoginsSeenAfter goes through up to limit events after a number. It lists the accounts that they show to have
// been made, changed or looked up, and returns the last one's number, or 0 if there is none.
func (r Reader) LoginsSeenAfter(ctx context.Context, number int64, limit int) (logins []string, last int64, err error) {
	seen := []request.EventType{
		request.EventCreated, request.EventDeactivated, request.EventReactivated, request.EventChanged, request.EventItemFailed, request.EventLookedUp,
	}
	err = r.each(ctx, func(rows *sql.Rows) error {
		var kind request.EventType
		var login string
		err := rows.Scan(&last, &kind, &login)
		if login != "" && slices.Contains(seen, kind) {
			logins = append(logins, login)
		}
		return err
	}, `SELECT number, type, login FROM events WHERE number > $1 ORDER BY number LIMIT $2`, number, limit)
	if err != nil {
		return nil, 0, err
	}
	return logins, last, nil
}

// Filter selects events. Its zero value selects all.
type Filter struct {
	// From is included, and Before is not.
	From, Before time.Time
	Request      int64
	// Person is the Slack ID or name of who acted, or the login, address or name of an account.
	// An account brings the events of its request as a whole, such as the approval.
	Person string
}

// Events streams events in order, as they stood when it began.
func (r Reader) Events(ctx context.Context, f Filter) iter.Seq2[audit.Event, error] {
	where, args := []string{"1 = 1"}, []any{}
	// The clock may have been set, so the dates select the first and the last event, and all between them
	// come too. Otherwise the stretch could not be verified.
	if !f.From.IsZero() || !f.Before.IsZero() {
		const inRange = `(number) FROM events WHERE time >= $1 AND ($2 = '' OR time < $2))`
		where, args = []string{`number BETWEEN (SELECT min` + inRange + ` AND (SELECT max` + inRange}, []any{eventTime(f.From), eventTime(f.Before)}
	}
	if f.Request != 0 {
		args = append(args, f.Request)
		where = append(where, "request = $"+strconv.Itoa(len(args)))
	}
	return func(yield func(audit.Event, error) bool) {
		wanted, err := r.concerning(ctx, f.Person)
		if err != nil {
			yield(audit.Event{}, err)
			return
		}
		stopped := errors.New("stopped")
		err = r.each(ctx, func(rows *sql.Rows) error {
			var e audit.Event
			if err := scanEvent(rows, &e); err != nil {
				return err
			}
			if wanted(&e) && !yield(e, nil) {
				return stopped
			}
			return nil
		}, `SELECT `+eventColumns+` FROM events WHERE `+strings.Join(where, " AND ")+` ORDER BY number`, args...)
		if err != nil && !errors.Is(err, stopped) {
			yield(audit.Event{}, err)
		}
	}
}

func eventTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(audit.TimeLayout)
}

// concerning returns the test for Filter.Person.
func (r Reader) concerning(ctx context.Context, text string) (func(*audit.Event) bool, error) {
	person := request.Fold(strings.TrimPrefix(text, "@"))
	if person == "" {
		return func(*audit.Event) bool { return true }, nil
	}
	theirs, err := all(ctx, r, scalar[int64], `SELECT request FROM items WHERE status <> 'skipped' AND (login = $1 OR email = $1 OR name = $2)`,
		request.CleanLogin(text), person)
	return func(e *audit.Event) bool {
		for _, name := range [...]string{e.ActorID, e.ActorName, e.Login, e.Email, e.Name} {
			if request.Fold(name) == person {
				return true
			}
		}
		return e.Row == 0 && slices.Contains(theirs, e.Request)
	}, err
}
