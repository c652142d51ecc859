package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"modernc.org/sqlite"
)

const readConnections = 4

// connectSQLite opens a pool of connections that only read and, unless the mode is Inspect, the one connection that
// writes. In Serve mode it first creates the file if need be, and takes the lock that keeps a second server out.
func (s *Store) connectSQLite(ctx context.Context, o Options) error {
	if o.Mode == Serve {
		// The file is created here because SQLite would make it readable by everyone.
		if err := touch(o.Database, 0); err != nil {
			return fmt.Errorf("cannot open the database file (%w); its folder must exist and be writable", err)
		}
	}
	path, err := resolve(o.Database)
	if err != nil {
		return err
	}
	if o.Mode == Serve {
		unlock, locked, err := tryLock(path)
		if err != nil {
			return err
		}
		if !locked {
			return fmt.Errorf("another registrar is serving from %s: stop it first, or use PostgreSQL to run several", o.Database)
		}
		s.closers = append(s.closers, unlock)
	}

	readers, err := s.openSQLite(path, readConnections, "_pragma=query_only(1)&_pragma=cache_size(-1024)")
	if err != nil {
		return err
	}
	s.q = readers
	if err := s.checkVersion(ctx, o.Mode); err != nil {
		return err
	}
	if o.Mode == Inspect {
		return nil
	}
	// secure_delete overwrites erased passwords and personal values instead of leaving them in free pages.
	s.writer, err = s.openSQLite(path, 1,
		"_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)&_pragma=secure_delete(1)&_pragma=temp_store(2)&_txlock=immediate")
	if err != nil {
		return err
	}
	// Workers hear of a new job within 50 ms, since that is how often this driver reads its table of notifications.
	// River has no public call that wakes them sooner.
	s.driver = riversqlite.New(s.writer.db)
	return nil
}

// resolve returns the file's absolute path with symbolic links followed, so that two names for one file lead to one lock.
func resolve(database string) (string, error) {
	path, err := filepath.Abs(database)
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%w at %s", ErrNoDatabase, database)
	}
	return path, err
}

// tryLock takes the lock that a serving process holds, unless another has it.
func tryLock(path string) (unlock func() error, locked bool, err error) {
	lock := flock.New(path + ".lock")
	locked, err = lock.TryLock()
	if err != nil {
		return nil, false, fmt.Errorf("cannot lock the database: %w", err)
	}
	return lock.Unlock, locked, nil
}

// touch creates a file that only its owner can read, unless it exists. With os.O_EXCL as flag, it fails if it exists.
// It never opens an existing file, because closing any handle on a file releases all of this process's SQLite locks on it.
func touch(path string, flag int) error {
	mayExist := flag&os.O_EXCL == 0
	if _, err := os.Stat(path); err == nil && mayExist {
		return nil
	}
	f, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|flag, 0o600)
	if err != nil {
		return err
	}
	return f.Close()
}

// openSQLite opens a pool that Close will close. params are added to the driver's connection string.
func (s *Store) openSQLite(path string, connections int, params string) (*pool, error) {
	name := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: "_pragma=busy_timeout(5000)&" + params}
	connector, err := sqlite.NewConnector(name.String())
	if err != nil {
		return nil, err
	}
	p := &pool{prepares: true}
	p.db = sql.OpenDB(sqliteConnector{connector, p})
	p.db.SetMaxOpenConns(connections)
	p.db.SetMaxIdleConns(connections)
	s.closers = append(s.closers, p.db.Close)
	return p, nil
}

// sqliteConnector makes a pool's connections, and runs the pool's onConnect statement on each.
type sqliteConnector struct {
	driver.Connector
	pool *pool
}

func (c sqliteConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	statement := c.pool.onConnect.Load()
	if err != nil || statement == nil {
		return conn, err
	}
	if _, err := conn.(driver.ExecerContext).ExecContext(ctx, *statement, nil); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

// Scrub rewrites a SQLite file and empties its write-ahead log, so that erased values are left in neither. It does nothing
// on PostgreSQL. secure_delete is not enough: it misses the copies that stay in a page when its rows are moved to another.
func (s *Store) Scrub(ctx context.Context) error {
	if s.postgres {
		return nil
	}
	if _, err := s.writer.db.ExecContext(ctx, `VACUUM`); err != nil {
		return err
	}
	var busy, pages, moved int
	if err := s.writer.db.QueryRowContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`).Scan(&busy, &pages, &moved); err != nil {
		return err
	}
	if busy != 0 {
		return errors.New("the database is busy")
	}
	return nil
}
