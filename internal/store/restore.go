package store

import (
	"context"
	"errors"
	"time"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
)

// The names of the values by which a restored database is known.
const (
	// restoredMark is present in a copy that Backup made, and until the bot has put a restored database's work on hold.
	restoredMark = "restored"
	// objectIDsKey holds what objectIDs gave when the database was last served.
	objectIDsKey = "object-ids"
	// systemIdentifierKey holds what systemIdentifier gave then.
	systemIdentifierKey = "system-identifier"
	restoreKey          = "restore"
)

// objectIDs selects the numbers that PostgreSQL gave to the database and to two of its tables when it created them.
// A standby has the same ones, since it is a copy of the files. pg_restore creates everything anew, and so gets others.
// But each new server counts from the same start, so two restores into new servers get the same numbers.
// systemIdentifier tells those servers apart.
//
// A migration that drops and recreates either table must delete objectIDsKey.
const objectIDs = `SELECT concat_ws('/', oid, 'requests'::regclass::oid, 'events'::regclass::oid)
	FROM pg_database WHERE datname = current_database()`

// MarkIfRestored marks a PostgreSQL database that has been restored from a dump since it was last served. With
// declared, an operator has said that the database was restored, and it is marked whatever kind it is.
func (s *Store) MarkIfRestored(ctx context.Context, declared bool) error {
	return s.Update(ctx, func(tx *Tx) error {
		recreated, err := tx.noteIdentity()
		if err != nil {
			return err
		}
		if !recreated && !declared {
			return nil
		}
		return tx.SetValue(restoredMark, true, time.Time{})
	})
}

// noteIdentity stores what identifies a PostgreSQL database and its server, and reports whether either has changed.
func (tx *Tx) noteIdentity() (changed bool, err error) {
	if !tx.store.postgres {
		return false, nil
	}
	objects, err := first(tx.ctx, tx.Reader, scalar[string], objectIDs)
	if err != nil {
		return false, err
	}
	otherObjects, err := tx.noteIdentifier(objectIDsKey, objects)
	if err != nil {
		return false, err
	}
	server, err := tx.systemIdentifier()
	if err != nil {
		return false, err
	}
	otherServer, err := tx.noteIdentifier(systemIdentifierKey, server)
	return otherObjects || otherServer, err
}

// noteIdentifier stores an identifier, and reports whether it replaces another. An empty one is unknown, and is no
// evidence of a change.
func (tx *Tx) noteIdentifier(key, now string) (changed bool, err error) {
	before, err := ValueOrZero[string](tx.ctx, tx.Reader, key)
	if err != nil || now == before {
		return false, err
	}
	return before != "" && now != "", tx.SetValue(key, now, time.Time{})
}

// systemIdentifier returns the number that initdb gave to the server, and which its standbys share. It is empty if the
// role may not read it. Every role may, unless an administrator has revoked that.
func (tx *Tx) systemIdentifier() (string, error) {
	// A refused call would abort the transaction, so ask first.
	allowed, err := first(tx.ctx, tx.Reader, scalar[bool],
		`SELECT coalesce(has_function_privilege(to_regprocedure('pg_control_system()'), 'EXECUTE'), false)`)
	if err != nil || !allowed {
		return "", err
	}
	return first(tx.ctx, tx.Reader, scalar[string], `SELECT system_identifier::text FROM pg_control_system()`)
}

// markAsCopy marks a SQLite file that Backup has written. Every format has the table of values, and earlier releases
// pay the mark no attention.
func markAsCopy(ctx context.Context, path string) (err error) {
	s := &Store{}
	defer func() { err = errors.Join(err, s.Close()) }()
	copied, err := s.openSQLite(path, 1, "_pragma=synchronous(FULL)")
	if err != nil {
		return err
	}
	_, err = copied.db.ExecContext(ctx, `INSERT OR REPLACE INTO notes (name, value, expires_at) VALUES ($1, 'true', 0)`, restoredMark)
	return err
}

// IsMarkedRestored reports whether the database was restored, and its work has yet to be put on hold.
func (r Reader) IsMarkedRestored(ctx context.Context) (bool, error) {
	return ValueOrZero[bool](ctx, r, restoredMark)
}

// ClearRestoredMark notes that the work has been put on hold.
func (tx *Tx) ClearRestoredMark() error {
	return tx.exec(`DELETE FROM notes WHERE name = $1`, restoredMark)
}

// LastEventOfBackup is the time of the last event that a restored database came with, or zero if it has none. It passes
// over the kinds that may be added before the restore is recorded: an operator's erasures, and the holds of a start
// that was cut short.
func (r Reader) LastEventOfBackup(ctx context.Context) (time.Time, error) {
	at, err := first(ctx, r, scalar[string], `SELECT time FROM events WHERE type NOT IN ($1, $2) ORDER BY number DESC LIMIT 1`,
		string(request.EventForgotten), string(request.EventRestoreHeld))
	if errors.Is(err, ErrNotFound) {
		return time.Time{}, nil
	}
	if err != nil {
		return time.Time{}, err
	}
	return time.Parse(time.RFC3339Nano, at)
}

// Restore loads what is known of the latest restore. It is the zero value if there has been none.
func (r Reader) Restore(ctx context.Context) (request.Restore, error) {
	return ValueOrZero[request.Restore](ctx, r, restoreKey)
}

// SaveRestore stores a restore, and sets the timer for its next reminder.
func (tx *Tx) SaveRestore(restore request.Restore) error {
	if err := tx.SetValue(restoreKey, restore, time.Time{}); err != nil {
		return err
	}
	return tx.SetTimer(RestoreTimer, restore.RemindAt)
}

// RequestsOnHold loads a page of the requests that wait to be resumed: first those with unfinished work, and then
// those with only end dates.
func (r Reader) RequestsOnHold(ctx context.Context, offset, limit int) ([]*request.Request, error) {
	return all(ctx, r, decode[*request.Request], `SELECT body FROM requests WHERE on_hold = 1 ORDER BY section, number LIMIT $1 OFFSET $2`, limit, offset)
}

// CountOnHold is the number of requests that wait to be resumed.
func (r Reader) CountOnHold(ctx context.Context) (int, error) {
	return first(ctx, r, scalar[int], `SELECT count(*) FROM requests WHERE on_hold = 1`)
}

// AccountsWithEndDates loads every record that has an end date which the bot has yet to act on, and which is not on hold.
func (r Reader) AccountsWithEndDates(ctx context.Context) ([]*account.Record, error) {
	return all(ctx, r, scanRecord, selectRecords+`WHERE due_at > 0`)
}
