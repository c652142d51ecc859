package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
)

// The keys of PostgreSQL's advisory locks. Every write takes writeLock, so writers on all replicas take turns, as they
// do on SQLite. Little is lost by that, since events can only be added to the audit chain one after another.
const (
	writeLock     = 0x7265676973740001
	migrationLock = 0x7265676973740002
)

const (
	postgresConnections = 10
	// connectTimeout is for each of a URL's hosts, unless it sets connect_timeout.
	connectTimeout = 5 * time.Second
)

// servingSession makes the server end a session whose client has vanished, which frees that session's locks. The
// settings are sent after connecting, because a connection pooler may refuse them as start-up parameters.
const servingSession = `SET idle_in_transaction_session_timeout = '15s'; SET tcp_user_timeout = '15s'; SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 5`

// postgresConfig parses a URL into a configuration whose connections are watched by w. If the URL names several
// servers, a read-only one is skipped, except in Inspect mode.
func postgresConfig(url string, mode Mode, w *watchdog) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser's own error can quote the password.
		return nil, errors.New("the PostgreSQL URL cannot be read: write postgres://user:password@host:5432/database, with special characters percent-encoded")
	}
	c := config.ConnConfig
	c.ConnectTimeout = cmp.Or(c.ConnectTimeout, connectTimeout)
	c.Tracer = w
	if mode != Inspect {
		c.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	defaultHandler := c.OnPgError
	c.OnPgError = func(conn *pgconn.PgConn, err *pgconn.PgError) bool {
		w.onError(conn, err)
		return defaultHandler(conn, err)
	}
	c.AfterConnect = func(ctx context.Context, conn *pgconn.PgConn) error {
		w.state(conn) // records the generation in which the connection was made
		if mode != Serve {
			return nil
		}
		ctx, cancel := context.WithTimeout(ctx, c.ConnectTimeout)
		defer cancel()
		return conn.Exec(ctx, servingSession).Close()
	}
	return config, nil
}

// connectPostgres opens one pool for both reading and writing and, unless the mode is Inspect, River's driver.
func (s *Store) connectPostgres(ctx context.Context, o Options) error {
	w := &watchdog{log: s.log}
	if o.Mode == Serve {
		w.setLimit(statementLimit)
	} else {
		w.setLimit(longStatementLimit)
	}
	config, err := postgresConfig(o.Database, o.Mode, w)
	if err != nil {
		return err
	}
	// The watchdog pings an idle connection before it is reused, so the driver must not.
	neverPing := stdlib.OptionShouldPing(func(context.Context, stdlib.ShouldPingParams) bool { return false })
	db := sql.OpenDB(newHosts(config.ConnConfig, stdlib.OptionResetSession(w.beforeReuse), neverPing))
	db.SetMaxOpenConns(postgresConnections)
	db.SetMaxIdleConns(postgresConnections)
	s.closers = append(s.closers, db.Close)
	s.writer = &pool{db: db, watchdog: w}
	s.q = s.writer
	if _, err := db.ExecContext(ctx, `SELECT 1`); err != nil {
		return fmt.Errorf("cannot reach PostgreSQL: %w", err)
	}
	if err := s.checkVersion(ctx, o.Mode); err != nil {
		return err
	}
	if o.Mode == Inspect {
		return nil
	}
	s.openPresence(config.ConnConfig, stdlib.OptionResetSession(w.beforeReuse), neverPing)

	// River waits for notifications of new jobs on a connection from a separate pool. The watchdog need not ping that
	// one: River does so itself, and polls for jobs while the connection is down.
	config.MaxConns = 2
	config.AfterConnect = w.rememberListener
	listeners, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, func() error {
		listeners.Close()
		return nil
	})
	s.driver = riverdatabasesql.NewWithPgxListener(db, listeners)
	return nil
}

// lockMigrations makes replicas that start together migrate one after another. Until unlock is called, statements
// may take up to longStatementLimit. On SQLite it does nothing, since the lock file allows only one server.
func (s *Store) lockMigrations(ctx context.Context) (unlock func() error, err error) {
	if !s.postgres {
		return func() error { return nil }, nil
	}
	tx, err := s.writer.db.BeginTx(ctx, nil)
	if err != nil {
		return nil, err
	}
	usualLimit := s.writer.watchdog.setLimit(longStatementLimit)
	unlock = func() error {
		s.writer.watchdog.setLimit(usualLimit)
		return tx.Rollback()
	}
	// This transaction only holds the lock. The migrations run on other connections, so it must be allowed to sit idle.
	idleLimit := strconv.FormatInt(longStatementLimit.Milliseconds(), 10)
	_, err = tx.ExecContext(ctx, `SELECT set_config('idle_in_transaction_session_timeout', $2, true), pg_advisory_xact_lock($1)`,
		int64(migrationLock), idleLimit)
	if err != nil {
		return nil, errors.Join(err, unlock())
	}
	return unlock, nil
}

// lockWrites waits for the write lock, and holds it until the transaction ends. If this replica freezes meanwhile,
// the server ends the transaction after 15 s, so that the others can go on.
func (tx *Tx) lockWrites() error {
	return tx.exec(`SELECT set_config('idle_in_transaction_session_timeout', '15s', true), pg_advisory_xact_lock($1)`, int64(writeLock))
}
