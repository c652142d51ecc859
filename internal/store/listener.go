package store

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/riverqueue/river/riverdriver"
)

// localDriver is River's SQLite driver for a file that one process works. The driver's own listener polls a table
// every 50 ms, which a request would wait for twice; this one hears of a job as its transaction commits.
// A job from another process, such as audit forget, is found by River's fetch poll.
type localDriver struct {
	riverdriver.Driver[*sql.Tx]
	queued chan JobKind
}

func newLocalDriver(sqlite riverdriver.Driver[*sql.Tx]) *localDriver {
	return &localDriver{Driver: sqlite, queued: make(chan JobKind, 64)}
}

// SupportsListenNotify stops River from writing the notifications that nobody would read.
func (*localDriver) SupportsListenNotify() bool { return false }

func (d *localDriver) GetListener(params *riverdriver.GetListenenerParams) riverdriver.Listener {
	return localListener{d.Driver.GetListener(params), d.queued}
}

// announce never waits: if it is dropped, the fetch poll finds the job.
func (d *localDriver) announce(queue JobKind) {
	select {
	case d.queued <- queue:
	default:
	}
}

type localListener struct {
	riverdriver.Listener
	queued <-chan JobKind
}

func (l localListener) WaitForNotification(ctx context.Context) (*riverdriver.Notification, error) {
	select {
	case queue := <-l.queued:
		return &riverdriver.Notification{Topic: "river_insert", Payload: fmt.Sprintf(`{"queue":%q}`, queue)}, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
