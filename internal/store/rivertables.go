package store

import (
	"context"
	"fmt"
	"strings"
)

// This file holds all the SQL that names River's own tables. They are not part of River's public API, so each use
// says why that API cannot serve, and rivertables_test.go fails if a new version of River changes them.

// notRiverTable is a condition on a table's name that leaves out River's tables. Move needs it to find the tables to
// copy, and River's client has no call that lists its own.
const notRiverTable = `name NOT LIKE 'river%'`

// releaseDeadJobs deletes the jobs that were running, and the leadership that was held, when the last process ended.
// Run then queues new jobs from the stored state.
//
// Left to itself, River would wait about a minute to be sure that their owner is dead, and its API does not delete
// or retry a running job. On SQLite the lock file already proves that no other process is serving. Never call this on
// PostgreSQL, where another replica may be running those jobs.
func (tx *Tx) releaseDeadJobs() error {
	if err := tx.exec(`DELETE FROM river_job WHERE state = 'running'`); err != nil {
		return err
	}
	return tx.exec(`DELETE FROM river_leader`)
}

// dropAllJobs deletes every job during a migration, because jobs of the older format wait in queues that no worker
// reads any more. Run then queues new jobs from the stored state. River's own JobDeleteMany leaves running jobs behind.
func (tx *Tx) dropAllJobs() error {
	return tx.exec(`DELETE FROM river_job`)
}

// dropRunningJob deletes a job whose owner is gone. River's API does not delete or retry a running job. Should the owner
// come back, it fails to complete the job, and so queues no second successor.
func (tx *Tx) dropRunningJob(id int64) error {
	return tx.exec(`DELETE FROM river_job WHERE id = $1 AND state = 'running'`, id)
}

// dropInvalidIndexes deletes, during a migration on PostgreSQL, the half-built indexes that an earlier release's
// nightly reindex left behind when it was cut short. They slow every write, and River never removes them.
func (tx *Tx) dropInvalidIndexes() error {
	names, err := all(tx.ctx, tx.Reader, scalar[string],
		`SELECT indexrelid::regclass::text FROM pg_index WHERE indrelid = 'river_job'::regclass AND NOT indisvalid`)
	if err != nil {
		return err
	}
	for _, name := range names {
		if err := tx.exec(`DROP INDEX ` + name); err != nil {
			return err
		}
	}
	return nil
}

// keepLeaderInMemory hides River's table of leaders behind a temporary one of the same name, on SQLite's writing
// connection. River renews its leadership every five seconds, which would flush the disk each time although there is
// no other process to read it. Its one alternative is to have no leader, and then nothing runs scheduled jobs.
func (tx *Tx) keepLeaderInMemory() error {
	create, err := first(tx.ctx, tx.Reader, scalar[string], `SELECT sql FROM main.sqlite_master WHERE name = 'river_leader'`)
	if err != nil {
		return err
	}
	create = strings.Replace(create, "CREATE TABLE", "CREATE TEMP TABLE IF NOT EXISTS", 1)
	// The connection is replaced whenever one of River's statements is interrupted. The new table is empty, and River
	// then elects itself again at once.
	tx.store.writer.onConnect.Store(&create)
	return tx.exec(create)
}

// queuesWithJobsToRun lists River's queues on SQLite that have a job whose time has come. River's JobList could tell,
// but its statement is parsed at each call, which is the cost that polling.go avoids.
func (r Reader) queuesWithJobsToRun(ctx context.Context) ([]string, error) {
	return all(ctx, r, scalar[string], `SELECT DISTINCT queue FROM river_job WHERE state = 'available' AND scheduled_at <= datetime('now', 'subsec')`)
}

// notifyWorkers makes River fetch from some of its queues on SQLite. Its API sends this notification only with a new job.
func (tx *Tx) notifyWorkers(queues []string) error {
	for _, queue := range queues {
		payload := fmt.Sprintf(`{"queue": %q}`, queue)
		if err := tx.exec(`INSERT INTO river_notification (topic, payload) VALUES ('river_insert', $1)`, payload); err != nil {
			return err
		}
	}
	return nil
}
