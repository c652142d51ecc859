package e2e

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/settings"
)

func contentOf(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// earlierDatabase returns the path of a scratch copy of a database that an earlier release wrote.
func earlierDatabase(t *testing.T, fixture string) string {
	return write(t, "registrar.db", contentOf(t, filepath.Join("..", "workflow", "testdata", fixture)))
}

// querySQLite returns the one value that a query selects from a file.
func querySQLite(t *testing.T, path, query string) (value string) {
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	require.NoError(t, db.QueryRowContext(t.Context(), query).Scan(&value))
	require.NoError(t, db.Close())
	return value
}

func TestBackupCopiesAnEarlierFormatAsItIs(t *testing.T) {
	t.Parallel()
	for fixture, format := range map[string]string{"format-1.sqlite": "1", "format-2.sqlite": "2"} {
		database := earlierDatabase(t, fixture)
		before := contentOf(t, database)
		copied := filepath.Join(t.TempDir(), "copy.db")
		registrar(t, settings.Env{Database: database}, 0, "backup", copied)

		assert.True(t, before == contentOf(t, database), "%s was changed", fixture)
		assert.NoFileExists(t, database+"-wal")
		assert.Equal(t, format, querySQLite(t, copied, `SELECT max(version_id) FROM goose_db_version`))
		for _, query := range []string{
			`SELECT group_concat(sql ORDER BY name) FROM sqlite_master`,
			`SELECT group_concat(hash ORDER BY number) FROM events`,
			`SELECT count(*) FROM requests`,
		} {
			assert.Equal(t, querySQLite(t, database, query), querySQLite(t, copied, query), query)
		}
	}
}

func TestBackupAfterACrashHasTheLastCommitAndLeavesTheFilesAlone(t *testing.T) {
	t.Parallel()
	live := earlierDatabase(t, "format-2.sqlite")
	db, err := sql.Open("sqlite", live+"?_pragma=journal_mode(WAL)")
	require.NoError(t, err)
	defer db.Close() //nolint:errcheck // a scratch file
	_, err = db.ExecContext(t.Context(), `UPDATE events SET outcome = 'only in the log' WHERE number = 1`)
	require.NoError(t, err)
	// The files of an open database are what a crash leaves behind.
	file := contentOf(t, live)
	log := contentOf(t, live+"-wal")
	crashed := write(t, "registrar.db", file)
	require.NoError(t, os.WriteFile(crashed+"-wal", []byte(log), 0o600))

	copied := filepath.Join(t.TempDir(), "copy.db")
	registrar(t, settings.Env{Database: crashed}, 0, "backup", copied)
	assert.Equal(t, "only in the log", querySQLite(t, copied, `SELECT outcome FROM events WHERE number = 1`))
	assert.True(t, file == contentOf(t, crashed), "the database was changed")
	assert.True(t, log == contentOf(t, crashed+"-wal"), "its log was changed")
}

func TestBackupRefusesWhatItCannotVouchFor(t *testing.T) {
	t.Parallel()
	newer := earlierDatabase(t, "format-2.sqlite")
	querySQLite(t, newer, `INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, 1) RETURNING version_id`)
	for database, want := range map[string]string{
		filepath.Join(t.TempDir(), "missing.db"): "there is no Registrar database",
		write(t, "empty.db", ""):                 "there is no Registrar database",
		write(t, "text.db", "not a database"):    "cannot read the database",
		newer:                                    "from a newer Registrar",
	} {
		copied := filepath.Join(t.TempDir(), "copy.db")
		_, errs := registrar(t, settings.Env{Database: database}, 1, "backup", copied)
		assert.Contains(t, errs, want)
		assert.NoFileExists(t, copied)
	}
}
