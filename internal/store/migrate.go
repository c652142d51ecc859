package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"strings"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/rivermigrate"
)

// schemaVersion is the number of the last migration. Raise it, with an empty migration if need be,
// also when a stored JSON body or River's tables change.
const schemaVersion = 3

//go:embed migrations/0*.sql
var migrations embed.FS

// ErrNoDatabase means that serve has not yet made the database.
var ErrNoDatabase = errors.New("there is no Registrar database")

// checkVersion fails if this version of Registrar cannot use the database's format in this mode.
func (s *Store) checkVersion(ctx context.Context, mode Mode) error {
	version, err := s.storedVersion(ctx)
	switch {
	case err != nil:
		return fmt.Errorf("cannot read the database: %w", err)
	case version > schemaVersion:
		return fmt.Errorf("the database has format %d, from a newer Registrar, and this one reads up to %d: upgrade Registrar, or restore an older backup. Nothing was changed", version, schemaVersion)
	case mode == Serve:
		return nil // migrate brings an empty or older database up to date
	case version == 0:
		return fmt.Errorf("%w there: it is empty", ErrNoDatabase)
	case version < schemaVersion:
		return fmt.Errorf("the database has the older format %d: run registrar serve once to upgrade it", version)
	}
	return nil
}

// storedVersion reads the number of the database's format, which is 0 if it is empty.
func (s *Store) storedVersion(ctx context.Context) (int64, error) {
	countVersionTables := `SELECT count(*) FROM sqlite_master WHERE name = 'goose_db_version'`
	if s.postgres {
		countVersionTables = `SELECT count(to_regclass('goose_db_version'))`
	}
	tables, err := first(ctx, s.Reader, scalar[int64], countVersionTables)
	if err != nil || tables == 0 {
		return 0, err
	}
	return first(ctx, s.Reader, scalar[int64], `SELECT coalesce(max(version_id), 0) FROM goose_db_version`)
}

// migrate brings River's tables up to date, and then the store's own.
func (s *Store) migrate(ctx context.Context) (err error) {
	unlock, err := s.lockMigrations(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, unlock()) }()

	riverMigrator, err := rivermigrate.New(s.driver, &rivermigrate.Config{Logger: slog.New(newRiverLog(s.log.Handler()))})
	if err != nil {
		return err
	}
	if _, err := riverMigrator.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return err
	}
	dialect := goose.DialectSQLite3
	if s.postgres {
		dialect = goose.DialectPostgres
	}
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, s.writer.db, files, goose.WithGoMigrations(
		goose.NewGoMigration(2, &goose.GoFunc{RunTx: s.toFormat2}, nil),
		goose.NewGoMigration(3, &goose.GoFunc{RunTx: s.toFormat3}, nil),
	))
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}

// beginMigration does the first part of a migration that is written in Go. It waits for any replica of the older
// release to finish its write, runs the SQL in schema, and deletes the old format's jobs. It returns a Tx with which
// to convert the rows.
func (s *Store) beginMigration(ctx context.Context, sqlTx *sql.Tx, schema string) (*Tx, error) {
	tx := s.newTx(ctx)
	tx.sql = sqlTx
	tx.migrating = true
	collation := ""
	if s.postgres {
		collation = `COLLATE "C"`
		if err := tx.lockWrites(); err != nil {
			return nil, err
		}
		if err := tx.dropInvalidIndexes(); err != nil {
			return nil, err
		}
	}
	if _, err := sqlTx.ExecContext(ctx, strings.ReplaceAll(schema, "{bytewise}", collation)); err != nil {
		return nil, err
	}
	return tx, tx.dropAllJobs()
}
