package store

import (
	"context"
	"database/sql/driver"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store/storetest"
)

// On SQLite River's own next look comes later than this test waits.
func TestAJobRunsAgainWhenItsPauseEnds(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := open(t, Options{Database: database})
		addRequest(t, s, request.AtOnce)
		var runs atomic.Int64
		work(t, s, func(context.Context, string, <-chan struct{}) (time.Duration, error) {
			runs.Add(1)
			return 300 * time.Millisecond, nil
		})
		require.Eventually(t, func() bool { return runs.Load() >= 3 }, patience, poll)
	})
}

func TestAnIdleStoreWritesNothingToSQLite(t *testing.T) {
	t.Parallel()
	database := storetest.SQLite(t)
	s := open(t, Options{Database: database})
	addRequest(t, s, time.Now().Add(time.Hour))
	work(t, s, nil)
	leaseEnd := func() (at string) {
		// There is no row until the first election.
		_ = s.writer.db.QueryRowContext(t.Context(), `SELECT expires_at FROM river_leader`).Scan(&at)
		return at
	}
	waitForNewLease := func() {
		last := leaseEnd()
		require.Eventually(t, func() bool {
			at := leaseEnd()
			return at != "" && at != last
		}, patience, 50*time.Millisecond)
	}
	// data_version changes whenever another connection commits a change to the file.
	onlooker, err := open(t, Options{Database: database, Mode: Inspect}).q.(*pool).db.Conn(t.Context())
	require.NoError(t, err)
	defer onlooker.Close() //nolint:errcheck // only read
	dataVersion := func() (version int64) {
		require.NoError(t, onlooker.QueryRowContext(t.Context(), `PRAGMA data_version`).Scan(&version))
		return version
	}

	// By the second lease, the writes of the start are over.
	waitForNewLease()
	waitForNewLease()
	before := dataVersion()
	waitForNewLease()
	require.NoError(t, s.tidy(t.Context()))

	// The same holds once the writing connection has been replaced.
	conn, err := s.writer.db.Conn(t.Context())
	require.NoError(t, err)
	require.ErrorIs(t, conn.Raw(func(any) error { return driver.ErrBadConn }), driver.ErrBadConn)
	waitForNewLease()
	assert.Equal(t, before, dataVersion())
}
