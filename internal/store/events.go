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

// eventColumns are those of the table events. request is the request's number, or 0 for an event of no request. row_no
// is the item's row, or 0 for an event that is about no one row, such as the approval of a file.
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

// Append adds e to the end of the audit chain. It fills in e's number, time and hashes.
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
		indexable(e.UserID), e.OutsideChange)
}

// Event loads one event.
func (r Reader) Event(ctx context.Context, number int64) (audit.Event, error) {
	return first(ctx, r, scanEvent, `SELECT `+eventColumns+` FROM events WHERE number = $1`, number)
}

// History lists a request's events in order. Row 0 asks for all of them. Any other row gives that row's events, and
// those of the request as a whole.
func (r Reader) History(ctx context.Context, req *request.Request, row, offset, limit int) ([]audit.Event, error) {
	return all(ctx, r, scanEvent, `SELECT `+eventColumns+` FROM events WHERE request = $1 AND ($2 = 0 OR row_no IN (0, $2))
		ORDER BY number LIMIT $3 OFFSET $4`, req.Number, row, limit, offset)
}

// LoginsSeenAfter reads up to limit events after the one with this number, and lists the logins of the accounts that
// they show to have been made, changed or looked up. last is the number of the last event read, or 0 if there was none.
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
	// After leaves out the event with this number, and all before it.
	After int64
	// From is included, and Before is not.
	From, Before time.Time
	Request      int64
	// Person is the Slack ID or name of who acted, or the login, address or name of an account.
	// For an account, the events of its whole request, such as the approval, are selected too.
	Person string
}

// Events streams the events that f selects, in order. Events that are added meanwhile are not included.
func (r Reader) Events(ctx context.Context, f Filter) iter.Seq2[audit.Event, error] {
	return func(yield func(audit.Event, error) bool) {
		err := r.yieldEvents(ctx, f, yield)
		if err != nil && !errors.Is(err, errStopped) {
			yield(audit.Event{}, err)
		}
	}
}

// errStopped ends the query of Events when the caller's loop has ended.
var errStopped = errors.New("stopped")

func (r Reader) yieldEvents(ctx context.Context, f Filter, yield func(audit.Event, error) bool) error {
	concernsPerson, err := r.personTest(ctx, f.Person)
	if err != nil {
		return err
	}
	where, args := f.condition()
	return r.each(ctx, func(rows *sql.Rows) error {
		var e audit.Event
		if err := scanEvent(rows, &e); err != nil {
			return err
		}
		if !concernsPerson(&e) {
			return nil
		}
		if !yield(e, nil) {
			return errStopped
		}
		return nil
	}, `SELECT `+eventColumns+` FROM events WHERE `+where+` ORDER BY number`, args...)
}

// condition returns the SQL condition for all of f but Person, and its arguments.
func (f Filter) condition() (where string, args []any) {
	where = `number > $1`
	args = []any{f.After}
	if !f.From.IsZero() || !f.Before.IsZero() {
		// If the clock was ever set back, the times of events are out of order. The dates therefore select only the first
		// and the last event, and all between those are included, since a chain with gaps could not be verified.
		const inRange = `FROM events WHERE time >= $2 AND ($3 = '' OR time < $3)`
		where += ` AND number BETWEEN (SELECT min(number) ` + inRange + `) AND (SELECT max(number) ` + inRange + `)`
		args = append(args, eventTime(f.From), eventTime(f.Before))
	}
	if f.Request != 0 {
		args = append(args, f.Request)
		where += ` AND request = $` + strconv.Itoa(len(args))
	}
	return where, args
}

// eventTime is a time as events store it, which sorts as text. It is "" for the zero time.
func eventTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(audit.TimeLayout)
}

// personTest returns a function that reports whether an event concerns the person that text names: see Filter.Person.
func (r Reader) personTest(ctx context.Context, text string) (func(*audit.Event) bool, error) {
	person := request.Fold(strings.TrimPrefix(text, "@"))
	if person == "" {
		return func(*audit.Event) bool { return true }, nil
	}
	theirRequests, err := all(ctx, r, scalar[int64],
		`SELECT request FROM items WHERE status <> 'skipped' AND (login = $1 OR email = $1 OR name = $2)`, request.CleanLogin(text), person)
	if err != nil {
		return nil, err
	}
	return func(e *audit.Event) bool {
		for _, name := range [...]string{e.ActorID, e.ActorName, e.Login, e.Email, e.Name} {
			if request.Fold(name) == person {
				return true
			}
		}
		aboutWholeRequest := e.Row == 0
		return aboutWholeRequest && slices.Contains(theirRequests, e.Request)
	}, nil
}
