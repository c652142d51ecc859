package store

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/store/storetest"
)

// busyReplica opens a store that holds its presence lock, and is recorded as running a job of a request, a timer and a
// queue of the outbox. It does not watch the others, so the test decides when its lock is renewed.
func busyReplica(t *testing.T, database string) *Store {
	s, err := Open(t.Context(), Options{Database: database})
	require.NoError(t, err)
	t.Cleanup(func() { _ = s.Close() }) // a dropped connection may not close cleanly
	addRequest(t, s, request.AtOnce)
	require.NoError(t, s.Update(t.Context(), func(tx *Tx) error { return tx.SetTimer("review", request.AtOnce) }))
	require.NoError(t, s.Update(t.Context(), func(tx *Tx) error { return tx.Post(Message{Queue: "C", Event: 1}) }))
	require.NoError(t, s.Update(t.Context(), func(tx *Tx) error {
		return tx.exec(`UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now(), attempted_by = ARRAY[$1]`, s.river.ID())
	}))
	require.NoError(t, s.renewPresence(t.Context()))
	return s
}

// availableJobs lists the arguments of the jobs that a worker could take.
func availableJobs(t *testing.T, s *Store) (args []string) {
	list, err := s.river.JobList(t.Context(), river.NewJobListParams().States(rivertype.JobStateAvailable))
	require.NoError(t, err)
	for _, job := range list.Jobs {
		args = append(args, string(job.EncodedArgs))
	}
	return args
}

func checkReplicasTimes(t *testing.T, s *Store, times int) {
	var absences map[replicaID]int
	for range times {
		var err error
		absences, err = s.checkReplicas(t.Context(), absences)
		require.NoError(t, err)
	}
}

func waitUntilAlone(t *testing.T, s *Store) {
	require.Eventually(t, func() bool {
		others, err := s.otherReplicas(t.Context(), s.Reader)
		return err == nil && len(others) == 0
	}, patience, 50*time.Millisecond)
}

func TestOnlyTheMessagesOfAReplicaThatIsGoneAreTakenOver(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	proxy := storetest.NewProxy(t, database)
	healthy := open(t, Options{Database: database})
	busyReplica(t, proxy.URL)
	checkReplicasTimes(t, healthy, 2*absentChecks)
	require.Empty(t, availableJobs(t, healthy), "their owner is present")

	// The server is not told, as when a machine loses power.
	proxy.GoDown()
	waitUntilAlone(t, healthy)
	checkReplicasTimes(t, healthy, absentChecks-1)
	require.Empty(t, availableJobs(t, healthy), "their owner may be connecting again")

	checkReplicasTimes(t, healthy, absentChecks)
	freed := availableJobs(t, healthy)
	require.Len(t, freed, 1)
	assert.JSONEq(t, `{"queue": "`+string(Messages)+`", "name": "C"}`, freed[0])
}

func TestAReplicaTakesItsLockAgainAfterLosingItsSession(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	replica := open(t, Options{Database: database})
	require.NoError(t, replica.Join(t.Context()))
	execAsAdmin(t, database, `SELECT pg_terminate_backend(pid, 10000) FROM pg_locks
		WHERE locktype = 'advisory' AND objsubid = 2 AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`)
	onlooker := open(t, Options{Database: database, Mode: Inspect, Key: NewKey()})
	require.Eventually(t, func() bool {
		others, err := onlooker.otherReplicas(t.Context(), onlooker.Reader)
		return err == nil && len(others) == 1
	}, patience, 50*time.Millisecond)
}

// joinTogether has a new replica join for each key, all at once, and returns how many were refused.
func joinTogether(t *testing.T, database string, keys ...[]byte) (refused int) {
	errs := make([]error, len(keys))
	var replicas []*Store
	for _, key := range keys {
		replicas = append(replicas, open(t, Options{Database: database, Key: key}))
	}
	var joining sync.WaitGroup
	for i, s := range replicas {
		joining.Go(func() { errs[i] = s.Join(t.Context()) })
	}
	joining.Wait()
	for i, err := range errs {
		if err != nil {
			require.ErrorIs(t, err, ErrOtherKey)
			refused++
		}
		require.NoError(t, replicas[i].Close())
	}
	return refused
}

func TestReplicasThatStartTogetherAgreeOnOneKey(t *testing.T) {
	t.Parallel()
	database := storetest.Postgres(t)
	assert.Equal(t, 2, joinTogether(t, database, NewKey(), NewKey(), NewKey()))
	newKey := NewKey()
	assert.Zero(t, joinTogether(t, database, newKey, newKey, newKey), "all were stopped, so the key may change")
}

func TestAReplicaStopsIfTheKeyWasReplacedWhileItWasCutOff(t *testing.T) {
	t.Parallel()
	s := open(t, Options{Database: storetest.Postgres(t), Key: NewKey()})
	require.NoError(t, s.Join(t.Context()))
	require.NoError(t, s.Update(t.Context(), func(tx *Tx) error {
		return tx.SetValue(fingerprintName, fingerprintOf(NewKey()), time.Time{})
	}))
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	assert.ErrorIs(t, s.Run(ctx, nil, time.Minute), ErrOtherKey)
}
