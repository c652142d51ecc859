package store

import (
	"database/sql"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEventsAfterANumberAreARangeOfTheIndex(t *testing.T) {
	s, err := Open(t.Context(), Options{Database: filepath.Join(t.TempDir(), "registrar.db")})
	require.NoError(t, err)
	defer s.Close() //nolint:errcheck // a scratch file

	where, args := Filter{After: 1200}.condition()
	scanStep := func(rows *sql.Rows, step *string) error { return rows.Scan(new(int), new(int), new(int), step) }
	plan, err := all(t.Context(), s.Reader, scanStep, `EXPLAIN QUERY PLAN SELECT * FROM events WHERE `+where+` ORDER BY number`, args...)
	require.NoError(t, err)
	require.Len(t, plan, 1, "a second step would be a sort")
	assert.Regexp(t, `^SEARCH events USING INDEX \S+ \(number>\?\)$`, plan[0])
}
