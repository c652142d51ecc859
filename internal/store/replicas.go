package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

// On PostgreSQL each replica holds an advisory lock, its presence lock, on a connection that it uses for nothing else.
// The server frees the lock as soon as that session ends, so the other replicas learn within seconds that one is gone.
//
// A missing lock does not prove that the process is dead: it may only be cut off from the database. That is evidence
// enough to take over its messages, where the worst outcome is a repeat. Its other jobs may still be calling iSpring,
// so they are left to River, which waits until they must have timed out.

const (
	// presenceLocks is the first half of every presence lock's key. The second half is the replica's ID.
	presenceLocks = 0x72656769
	// presenceEvery is how often a replica renews its own lock and looks at the others'.
	presenceEvery = time.Second
	// absentChecks is how many checks in a row must miss a replica's lock before the replica counts as gone. After a
	// restart of the database, this gives a live one time to connect again.
	absentChecks = 4
)

// presenceSession makes the server end the session, and so free the lock, after 8 s in which it has not been renewed.
// That is how a machine which loses power is noticed. Before version 14 there is no idle_session_timeout, and the
// keep-alive probes do the same.
const presenceSession = `SET tcp_user_timeout = '8s'; SET tcp_keepalives_idle = 4; SET tcp_keepalives_interval = 1; SET tcp_keepalives_count = 4;
	SELECT set_config(name, '8s', false) FROM pg_settings WHERE name = 'idle_session_timeout'`

// replicaID tells one process from all others that use the database. It is random, and new at each start.
type replicaID int32

func newReplicaID() replicaID { return replicaID(rand.Int32N(math.MaxInt32)) }

const clientIDPrefix = "replica-"

// clientID is the name under which River records that this replica has taken a job.
func (id replicaID) clientID() string { return clientIDPrefix + strconv.Itoa(int(id)) }

// ownerOf returns the replica that took a job last, if its client ID names one.
func ownerOf(job *rivertype.JobRow) (owner replicaID, known bool) {
	if len(job.AttemptedBy) == 0 {
		return 0, false
	}
	digits, isReplica := strings.CutPrefix(job.AttemptedBy[len(job.AttemptedBy)-1], clientIDPrefix)
	id, err := strconv.ParseInt(digits, 10, 32)
	return replicaID(id), isReplica && err == nil
}

// openPresence makes the pool of one connection that holds the presence lock. It connects only when it is first used.
func (s *Store) openPresence(config *pgx.ConnConfig, options ...stdlib.OptionOpenDB) {
	setTimeouts := stdlib.OptionAfterConnect(func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, presenceSession)
		return err
	})
	s.presence = sql.OpenDB(newHosts(config, append(options, setTimeouts)...))
	s.presence.SetMaxOpenConns(1)
	s.closers = append(s.closers, s.presence.Close)
}

// renewPresence takes this replica's lock, on a new connection if the last one has broken. Taking it again in the same
// session is harmless. The lock is shared, so that an earlier session which the server has yet to end does not block it.
func (s *Store) renewPresence(ctx context.Context) error {
	if !s.postgres {
		return nil
	}
	_, err := s.presence.ExecContext(ctx, `SELECT pg_advisory_lock_shared($1, $2)`, int32(presenceLocks), int32(s.id))
	return err
}

// otherReplicas lists the other processes that hold a presence lock. On SQLite there are none.
func (s *Store) otherReplicas(ctx context.Context, r Reader) ([]replicaID, error) {
	if !s.postgres {
		return nil, nil
	}
	return all(ctx, r, scalar[replicaID], `SELECT objid::bigint FROM pg_locks
		WHERE locktype = 'advisory' AND objsubid = 2 AND classid::bigint = $1 AND objid::bigint <> $2
			AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`, int64(presenceLocks), int64(s.id))
}

// Join makes this process one of those that serve from the database, until Close, and its key the one that they must
// all have. It fails with ErrOtherKey if a replica with another key is serving. Run calls it, unless that has been done.
func (s *Store) Join(ctx context.Context) error {
	if s.joined {
		return nil
	}
	if err := s.waitForReplicasWithOtherKey(ctx); err != nil {
		return err
	}
	// Both steps are taken under the write lock, so that replicas which start together see each other's lock and key
	// either both or not at all.
	err := s.Update(ctx, func(tx *Tx) error {
		if err := tx.claimKey(); err != nil {
			return err
		}
		return s.renewPresence(tx.ctx)
	})
	if err != nil {
		return err
	}
	s.joined = true
	if s.postgres {
		// The watch lasts until Close, since the lock must also be held while the last jobs finish.
		stopWatching := inBackground(ctx, s.watchReplicas)
		s.closers = append(s.closers, func() error {
			stopWatching()
			return nil
		})
	}
	return nil
}

// watchReplicas calls checkReplicas over and over until ctx ends.
func (s *Store) watchReplicas(ctx context.Context) {
	var absences map[replicaID]int
	s.repeat(ctx, presenceEvery, "check on the other replicas", func(ctx context.Context) (err error) {
		absences, err = s.checkReplicas(ctx, absences)
		return err
	})
}

// checkReplicas renews this replica's lock, makes sure that its key still counts, and frees the message jobs of
// replicas that are gone.
//
// For each owner of such a job, absences counts the checks in a row that have missed its lock. The argument before is
// what the last call returned.
func (s *Store) checkReplicas(ctx context.Context, before map[replicaID]int) (absences map[replicaID]int, err error) {
	if err := s.renewPresence(ctx); err != nil {
		return nil, err
	}
	if err := s.stopIfKeyWasReplaced(ctx); err != nil {
		return nil, err
	}
	jobs, err := s.othersMessageJobs(ctx)
	if err != nil || len(jobs) == 0 {
		return nil, err
	}
	present, err := s.otherReplicas(ctx, s.Reader)
	if err != nil {
		return nil, err
	}
	absences = map[replicaID]int{}
	for owner, owned := range jobs {
		if slices.Contains(present, owner) {
			continue
		}
		absences[owner] = before[owner] + 1
		if absences[owner] >= absentChecks {
			err = errors.Join(err, s.takeOver(ctx, owner, owned))
		}
	}
	return absences, err
}

// runningJob is a job that some replica has taken and not finished.
type runningJob struct {
	id   int64
	args jobArgs
}

// othersMessageJobs lists the Messages jobs that other replicas are running, by their owner.
func (s *Store) othersMessageJobs(ctx context.Context) (map[replicaID][]runningJob, error) {
	const moreThanCanRun = 1000
	running := river.NewJobListParams().Queues(string(Messages)).States(rivertype.JobStateRunning).First(moreThanCanRun)
	list, err := s.river.JobList(ctx, running)
	if err != nil {
		return nil, err
	}
	jobs := map[replicaID][]runningJob{}
	for _, job := range list.Jobs {
		var args jobArgs
		if err := json.Unmarshal(job.EncodedArgs, &args); err != nil {
			return nil, err
		}
		owner, known := ownerOf(job)
		// Timers share this River queue, and may be calling iSpring.
		if known && owner != s.id && args.JobKind == Messages {
			jobs[owner] = append(jobs[owner], runningJob{job.ID, args})
		}
	}
	return jobs, nil
}

// takeOver replaces the jobs of a replica that is gone with new ones, which any replica can run.
func (s *Store) takeOver(ctx context.Context, owner replicaID, jobs []runningJob) error {
	s.log.Warn("a replica is gone; taking over its messages", "replica", owner.clientID(), "queues", len(jobs))
	return s.Update(ctx, func(tx *Tx) error {
		for _, job := range jobs {
			if err := tx.dropRunningJob(job.id); err != nil {
				return err
			}
			due, err := tx.nextDue(job.args)
			if err != nil {
				return err
			}
			tx.wake(wakeUp{job: job.args, at: due, onlyIfMissing: true})
		}
		return nil
	})
}
