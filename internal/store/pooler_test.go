package store

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/store/storetest"
)

// These tests have PostgreSQL itself give the answers that come through a pooler in transaction mode.

const poolerCure = "pool_mode = session"

func TestOpenNamesThePoolerWhenAStatementIsAlreadyPrepared(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	execAsAdmin(t, database, `
		CREATE FUNCTION fail() RETURNS bigint LANGUAGE plpgsql AS 'BEGIN RAISE duplicate_prepared_statement; END';
		CREATE VIEW goose_db_version AS SELECT fail() AS version_id`)
	for _, mode := range []Mode{Serve, Inspect} {
		_, err := Open(t.Context(), Options{Database: database, Mode: mode})
		assert.ErrorContains(t, err, "42P05")
		assert.ErrorContains(t, err, poolerCure)
	}
}

func TestAReadAndAWriteNameThePoolerWhenTheirStatementIsGone(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	read := func(s *Store) error {
		_, err := s.Backlog(t.Context())
		return err
	}
	write := func(s *Store) error { return s.CheckWritable(t.Context()) }
	for _, use := range []func(*Store) error{read, write} {
		s := open(t, Options{Database: database})
		s.writer.db.SetMaxOpenConns(1)
		require.NoError(t, use(s))
		_, err := s.writer.db.ExecContext(t.Context(), `DEALLOCATE ALL`)
		require.NoError(t, err)
		err = use(s)
		assert.ErrorContains(t, err, "26000")
		assert.ErrorContains(t, err, poolerCure)
	}
}

func TestTwoConnectionsToOneSessionShowThePooler(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	require.NoError(t, open(t, Options{Database: database}).CheckSessions(t.Context()))

	execAsAdmin(t, database, `
		CREATE FUNCTION public.pg_backend_pid() RETURNS integer LANGUAGE sql AS 'SELECT 1';
		DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET search_path = public, pg_catalog', current_database()); END $$`)
	assert.ErrorContains(t, open(t, Options{Database: database, Mode: Inspect}).CheckSessions(t.Context()), poolerCure)
}
