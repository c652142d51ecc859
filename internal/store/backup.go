package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// Backup writes a consistent copy of a SQLite database, live or not, to a new file. The database may have
// any earlier format. Neither it nor the copy is migrated, so the copy opens in the release that wrote the original.
func Backup(ctx context.Context, database, to string) error {
	if IsPostgres(database) {
		return errors.New("backup copies SQLite only: use pg_dump for PostgreSQL")
	}
	s := &Store{}
	defer s.Close() //nolint:errcheck // nothing was written through it
	source, err := s.openForBackup(ctx, database)
	if err != nil {
		return err
	}
	if _, err := os.Lstat(to); err == nil {
		return fmt.Errorf("%s already exists: name a new file", to)
	}
	// The copy gets its name only once it is complete, so that an interrupted one is not taken for a backup.
	partial, err := filepath.Abs(fmt.Sprintf("%s.%d.partial", to, os.Getpid()))
	if err != nil {
		return err
	}
	if err := touch(partial, os.O_EXCL); err != nil {
		return fmt.Errorf("cannot write %s (%w); its folder must exist and be writable", to, errors.Unwrap(err))
	}
	if _, err := source.db.ExecContext(ctx, `VACUUM INTO $1`, partial); err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	// A bot that starts on the copy sees this mark, and puts its work on hold.
	if err := markAsCopy(ctx, partial); err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	return os.Rename(partial, to)
}

// openForBackup opens a Registrar database of this format or an earlier one, in a way that leaves its files as they are.
func (s *Store) openForBackup(ctx context.Context, database string) (*pool, error) {
	path, err := resolve(database)
	if err != nil {
		return nil, err
	}
	// On closing, a connection that may write moves the write-ahead log into the database and deletes it, while a
	// read-only one leaves the log, even an empty one that it made itself. So open read-only if there is a log, to
	// keep it, and read-write if there is none, to leave none behind.
	params := "_pragma=synchronous(FULL)"
	if _, err := os.Stat(path + "-wal"); err == nil {
		params += "&mode=ro"
	}
	source, err := s.openSQLite(path, 1, params)
	if err != nil {
		return nil, err
	}
	s.q = source
	// What Serve accepts is every format up to this one, and also an empty file.
	if err := s.checkVersion(ctx, Serve); err != nil {
		return nil, err
	}
	version, err := s.storedVersion(ctx)
	if err != nil {
		return nil, err
	}
	if version == 0 {
		return nil, fmt.Errorf("%w there: it is empty", ErrNoDatabase)
	}
	return source, nil
}
