// Package store keeps account records, requests, their items, events and undelivered messages in SQLite or PostgreSQL,
// with one set of queries, and has River run the work that they call for. It knows nothing of Slack or SOAP.
package store

import (
	"context"
	"crypto/cipher"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
)

// ErrNotFound is returned for a request, item or note that is not stored.
var ErrNotFound = errors.New("not in the database")

// Mode says what a process may do with the database.
type Mode int

const (
	// Serve creates and migrates the database. On SQLite, only one process at a time may.
	Serve Mode = iota
	// Edit changes an up-to-date database, also beside a running bot.
	Edit
	// Inspect only reads, also beside a running bot.
	Inspect
)

// Options are Open's arguments.
type Options struct {
	// Database is a SQLite path or a postgres:// URL.
	Database string
	Mode     Mode
	// Key encrypts passwords. Without one they can be neither stored nor read.
	Key []byte
	// Now says when work is due; the default is time.Now.
	Now func() time.Time
	Log *slog.Logger
}

// Store is an open database. Its Reader methods see only what has been committed.
type Store struct {
	Reader
	postgres bool
	writer   *pool
	driver   riverdriver.Driver[*sql.Tx]
	river    *river.Client[*sql.Tx]
	worker   *worker
	changes  chan *change
	now      func() time.Time
	log      *slog.Logger
	closers  []func() error
}

// IsPostgres reports whether database names a PostgreSQL server, not a SQLite file.
func IsPostgres(database string) bool {
	return strings.HasPrefix(database, "postgres://") || strings.HasPrefix(database, "postgresql://")
}

// Open connects to the database. One written by a newer version is refused untouched.
func Open(ctx context.Context, o Options) (*Store, error) {
	s := &Store{postgres: IsPostgres(o.Database), now: o.Now, log: o.Log}
	if s.now == nil {
		s.now = time.Now
	}
	if s.log == nil {
		s.log = slog.New(slog.DiscardHandler)
	}
	if err := s.open(ctx, o); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Store) open(ctx context.Context, o Options) error {
	var err error
	if s.cipher, err = newCipher(o.Key); err != nil {
		return err
	}
	if s.postgres {
		err = s.connectPostgres(ctx, o)
	} else {
		err = s.connectSQLite(ctx, o)
	}
	if err != nil || o.Mode == Inspect {
		return err
	}
	if o.Mode == Serve {
		if err := s.migrate(ctx); err != nil {
			return fmt.Errorf("cannot bring the database up to date: %w", err)
		}
	}
	if err := s.newRiver(); err != nil {
		return err
	}
	s.startWriter()
	if o.Mode == Serve && !s.postgres {
		return s.Update(ctx, (*Tx).releaseDeadJobs)
	}
	return nil
}

// Close releases the database. Stop the workers first.
func (s *Store) Close() error {
	var err error
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	s.closers = nil
	return err
}

// Reader holds the queries, for use inside a transaction or outside one.
type Reader struct {
	q      querier
	cipher cipher.AEAD
}

type querier interface {
	query(ctx context.Context, text string, args ...any) (*sql.Rows, error)
}

// each calls scan for every row of a query.
func (r Reader) each(ctx context.Context, scan func(*sql.Rows) error, text string, args ...any) error {
	rows, err := r.q.query(ctx, text, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// all collects the rows of a query, each read by scan.
func all[T any](ctx context.Context, r Reader, scan func(*sql.Rows, *T) error, text string, args ...any) ([]T, error) {
	var list []T
	err := r.each(ctx, func(rows *sql.Rows) error {
		list = append(list, *new(T))
		return scan(rows, &list[len(list)-1])
	}, text, args...)
	return list, err
}

// first is all for one row, and fails with ErrNotFound.
func first[T any](ctx context.Context, r Reader, scan func(*sql.Rows, *T) error, text string, args ...any) (T, error) {
	list, err := all(ctx, r, scan, text, args...)
	if err == nil && len(list) == 0 {
		err = ErrNotFound
	}
	if err != nil {
		return *new(T), err
	}
	return list[0], nil
}

func scalar[T any](rows *sql.Rows, into *T) error { return rows.Scan(into) }

func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// dueMillis is millis rounded up, so that nothing is due a moment before its time.
func dueMillis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.Add(time.Millisecond - 1).UnixMilli()
}

func instant(ms int64) time.Time {
	if ms == 0 {
		return time.Time{}
	}
	return time.UnixMilli(ms).UTC()
}
