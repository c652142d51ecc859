package store

import (
	"errors"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/audit"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store/storetest"
)

const patience, poll = 30 * time.Second, 5 * time.Millisecond

func open(t *testing.T, o Options) *Store {
	s, err := Open(t.Context(), o)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

func TestAChangeThatFailsIsUndoneAloneAndLeavesNoGapInTheChain(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		stores := []*Store{open(t, Options{Database: database}), open(t, Options{Database: database, Mode: Edit})}
		var writers sync.WaitGroup
		var committed atomic.Int64
		for i := range 90 {
			writers.Go(func() {
				err := stores[i%2].Update(t.Context(), func(tx *Tx) error {
					tx.OnCommit(func() { committed.Add(1) })
					err := tx.Append(&audit.Event{Type: "test"}, time.Now())
					switch i % 9 {
					case 0:
						panic("on purpose")
					case 1:
						return tx.exec(`INSERT INTO nowhere VALUES (1)`)
					case 2:
						return errors.New("on purpose")
					}
					return err
				})
				assert.Equal(t, i%9 < 3, err != nil, "%d: %v", i, err)
			})
		}
		writers.Wait()
		report, err := audit.Verify(stores[0].Events(t.Context(), Filter{}), true)
		require.NoError(t, err)
		assert.EqualValues(t, 60, report.Count)
		assert.EqualValues(t, 60, committed.Load())
	})
}

func TestADatabaseFromANewerVersionIsRefusedUntouched(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := open(t, Options{Database: database})
		require.NoError(t, s.Update(t.Context(), func(tx *Tx) error {
			return tx.exec(`INSERT INTO goose_db_version (version_id, is_applied) VALUES ($1, true)`, schemaVersion+1)
		}))
		require.NoError(t, s.Close())
		before, _ := os.ReadFile(database)
		for _, mode := range []Mode{Serve, Edit, Inspect} {
			_, err := Open(t.Context(), Options{Database: database, Mode: mode})
			assert.ErrorContains(t, err, "from a newer Registrar")
		}
		after, _ := os.ReadFile(database)
		assert.Equal(t, before, after)
	})
}

func TestTheVersionIsThatOfTheLastMigration(t *testing.T) {
	files, err := os.ReadDir("migrations")
	require.NoError(t, err)
	isSecondHalf := func(file os.DirEntry) bool { return strings.HasSuffix(file.Name(), "_end.sql") }
	assert.Len(t, slices.DeleteFunc(files, isSecondHalf), schemaVersion)
}

func TestReplicasStartTogetherOnAnEmptyDatabase(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	var replicas sync.WaitGroup
	for range 4 {
		replicas.Go(func() {
			s, err := Open(t.Context(), Options{Database: database})
			if assert.NoError(t, err) {
				assert.NoError(t, errors.Join(s.CheckWritable(t.Context()), s.Close()))
			}
		})
	}
	replicas.Wait()
}

func TestASecondBotOnOneFileIsRefusedUnderAnyName(t *testing.T) {
	database := storetest.SQLite(t)
	open(t, Options{Database: database})
	require.NoError(t, os.Symlink(database, database+".link"))
	_, err := Open(t.Context(), Options{Database: database + ".link"})
	assert.ErrorContains(t, err, "another registrar is serving")
}

func TestAPasswordOpensOnlyWithItsKeyAndInItsOwnRow(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s, ctx := open(t, Options{Database: database, Key: NewKey()}), t.Context()
		r := &request.Request{ID: "r", Number: 1}
		require.NoError(t, s.Update(ctx, func(tx *Tx) error {
			return errors.Join(tx.AddRequest(r, "form", []request.Item{{Row: 1, Account: request.Account{Password: "Secret-1"}}, {Row: 2, Account: request.Account{Login: "a\x00b"}}}),
				tx.exec(`UPDATE items SET password = (SELECT password FROM items WHERE row_no = 1) WHERE row_no = 2`))
		}))
		password, err := s.Password(ctx, r, 1)
		require.NoError(t, err)
		assert.Equal(t, "Secret-1", password)
		_, err = s.Password(ctx, r, 2)
		assert.ErrorIs(t, err, ErrWrongKey)
		_, err = open(t, Options{Database: database, Mode: Inspect, Key: NewKey()}).Password(ctx, r, 1)
		assert.ErrorIs(t, err, ErrWrongKey)
	})
}
