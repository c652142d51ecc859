package store

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/store/storetest"
)

// Two restores into new servers get the same object IDs.
func TestADatabaseWithTheSameObjectIDsIsRestoredIfItsServerIsAnother(t *testing.T) {
	for name, c := range map[string]struct {
		lastServer string
		restored   bool
	}{
		"another server":         {"1", true},
		"a server not yet known": {"", false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := open(t, Options{Database: storetest.Postgres(t)})
			isMarked := func() bool {
				require.NoError(t, s.MarkIfRestored(t.Context(), false))
				marked, err := s.IsMarkedRestored(t.Context())
				require.NoError(t, err)
				return marked
			}
			require.False(t, isMarked(), "a new database")
			require.False(t, isMarked(), "the same server")

			require.NoError(t, s.Update(t.Context(), func(tx *Tx) error { return tx.SetValue(systemIdentifierKey, c.lastServer, time.Time{}) }))
			assert.Equal(t, c.restored, isMarked())
		})
	}
}
