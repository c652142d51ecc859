// Package store is the database: account records, requests and their items, audit events, and the messages that
// have yet to be sent. One set of queries serves both SQLite and PostgreSQL. The package knows nothing of Slack or SOAP.
//
// Queries are methods of Reader. Changes are methods of Tx, and are made inside Store.Update, where writers take
// turns. Most tables keep a value as JSON in a column named body, and repeat in other columns only what queries
// select or sort by.
//
// The store also runs the background work, on the job library River. Saving something that needs work, such as an
// approved request or a message, queues a job in the same transaction, and Store.Run runs the jobs. jobs.go explains how.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
)

// ErrNotFound is returned when the request, item or other value that was asked for is not stored.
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

// Store is an open database, and is safe for concurrent use. Read through its Reader methods, which see only what has
// been committed, and write with Update. The process that serves also calls Run, once.
type Store struct {
	Reader
	postgres bool
	writer   *pool
	driver   riverdriver.Driver[*sql.Tx]
	river    *river.Client[*sql.Tx]
	worker   *worker
	id       replicaID
	// presence holds the presence lock, on PostgreSQL. See replicas.go.
	presence *sql.DB
	joined   bool
	// fingerprint identifies Options.Key. keyReplaced is set once the database has been claimed with another.
	fingerprint string
	keyReplaced atomic.Bool
	// changes carries each call of Update to the goroutine that writes.
	changes chan *change
	now     func() time.Time
	log     *slog.Logger
	// closers release what Open acquired. Close calls them in reverse order.
	closers []func() error
}

// IsPostgres reports whether database names a PostgreSQL server, not a SQLite file.
func IsPostgres(database string) bool {
	return strings.HasPrefix(database, "postgres://") || strings.HasPrefix(database, "postgresql://")
}

// Open connects to the database. It refuses one that a newer version has written, and leaves it unchanged.
func Open(ctx context.Context, o Options) (*Store, error) {
	s := &Store{postgres: IsPostgres(o.Database), id: newReplicaID(), fingerprint: fingerprintOf(o.Key), now: o.Now, log: o.Log}
	if s.now == nil {
		s.now = time.Now
	}
	if s.log == nil {
		s.log = slog.New(slog.DiscardHandler)
	}
	if err := s.open(ctx, o); err != nil {
		return nil, errors.Join(explainPooler(err), s.Close())
	}
	return s, nil
}

func (s *Store) open(ctx context.Context, o Options) error {
	var err error
	s.cipher, err = newCipher(o.Key)
	if err != nil {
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
