package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// Backup writes a consistent copy of a SQLite database, live or not, to a new file.
func Backup(ctx context.Context, database, to string) error {
	if IsPostgres(database) {
		return errors.New("backup copies SQLite only: use pg_dump for PostgreSQL")
	}
	s, err := Open(ctx, Options{Database: database, Mode: Inspect})
	if err != nil {
		return err
	}
	defer s.Close() //nolint:errcheck // nothing was written through it
	from, err := filepath.Abs(database)
	if err != nil {
		return err
	}
	source, err := s.openSQLite(from, 1, "_pragma=synchronous(FULL)")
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
	return os.Rename(partial, to)
}
