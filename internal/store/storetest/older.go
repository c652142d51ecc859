package storetest

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"log/slog"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // the driver "pgx"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/rivermigrate"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite" // the driver "sqlite"
)

// PostgresOfFormat1 returns the URL of a new PostgreSQL database of format 1, with the rows of a SQLite file of that format.
func PostgresOfFormat1(t *testing.T, file string, migrations fs.FS) string {
	return postgresOfFormat(t, 1, file, migrations, "requests", "accounts", "events", "outbox", "places", "work", "notes")
}

// PostgresOfFormat2 is PostgresOfFormat1 for format 2.
func PostgresOfFormat2(t *testing.T, file string, migrations fs.FS) string {
	return postgresOfFormat(t, 2, file, migrations,
		"requests", "items", "name_words", "events", "outbox", "places", "notes", "members", "known_accounts", "keeps", "timers")
}

func postgresOfFormat(t *testing.T, format int64, file string, migrations fs.FS, tables ...string) string {
	url := Postgres(t)
	to, err := sql.Open("pgx", url)
	require.NoError(t, err)
	defer to.Close() //nolint:errcheck // nothing is left to write
	from, err := sql.Open("sqlite", "file:"+file+"?immutable=1")
	require.NoError(t, err)
	defer from.Close() //nolint:errcheck // only read

	jobs, err := rivermigrate.New(riverdatabasesql.New(to), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	require.NoError(t, err)
	_, err = jobs.Migrate(t.Context(), rivermigrate.DirectionUp, nil)
	require.NoError(t, err)

	provider, err := goose.NewProvider(goose.DialectPostgres, to, migrations, goose.WithGoMigrations(emptyFormat2(migrations)))
	require.NoError(t, err)
	_, err = provider.UpTo(t.Context(), format)
	require.NoError(t, err)

	tx, err := to.BeginTx(t.Context(), nil)
	require.NoError(t, err)
	for _, table := range tables {
		copyTable(t, from, tx, table)
	}
	require.NoError(t, tx.Commit())
	return url
}

// emptyFormat2 is the migration to format 2 for a database with no rows to convert.
func emptyFormat2(migrations fs.FS) *goose.Migration {
	up := func(ctx context.Context, tx *sql.Tx) error {
		schema, err := fs.ReadFile(migrations, "format2.sql")
		if err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, strings.ReplaceAll(string(schema), "{bytewise}", `COLLATE "C"`)+"DROP TABLE accounts;")
		return err
	}
	return goose.NewGoMigration(2, &goose.GoFunc{RunTx: up}, nil)
}

func copyTable(t *testing.T, from *sql.DB, to *sql.Tx, table string) {
	rows, err := from.QueryContext(t.Context(), "SELECT * FROM "+table) //nolint:gosec // a constant
	require.NoError(t, err)
	defer rows.Close() //nolint:errcheck // Err is checked
	columns, err := rows.Columns()
	require.NoError(t, err)
	values, pointers, places := make([]any, len(columns)), make([]any, len(columns)), make([]string, len(columns))
	for i := range columns {
		pointers[i], places[i] = &values[i], fmt.Sprintf("$%d", i+1)
	}
	for rows.Next() {
		require.NoError(t, rows.Scan(pointers...))
		_, err := to.ExecContext(t.Context(), "INSERT INTO "+table+" VALUES ("+strings.Join(places, ", ")+")", values...) //nolint:gosec // constants
		require.NoError(t, err)
	}
	require.NoError(t, rows.Err())
}

// Exec runs one statement on a database without migrating it, as an older release would. database is a path or a URL.
func Exec(t *testing.T, database, statement string, args ...any) error {
	driver := "sqlite"
	if strings.Contains(database, "://") {
		driver = "pgx"
	}
	db, err := sql.Open(driver, database)
	require.NoError(t, err)
	_, err = db.ExecContext(t.Context(), statement, args...)
	require.NoError(t, db.Close())
	return err
}
