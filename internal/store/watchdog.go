package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// statementLimit is how long a statement may take while serving. It is longer than the 15 s for which a frozen
	// replica can keep the write lock.
	statementLimit = 20 * time.Second
	// longStatementLimit is for migrations and the subcommands, which may go through whole tables.
	longStatementLimit = 30 * time.Minute
	// A statement counts as overdue after the limit divided by overdueDivisor.
	overdueDivisor = 4
	// A ping fails after the limit divided by pingDivisor.
	pingDivisor = 10

	// pingAfterIdle is how long a connection may be unused before it is pinged on reuse.
	pingAfterIdle = time.Second
	// readOnlyCode is PostgreSQL's error code for a write on a read-only server.
	readOnlyCode = "25006"
)

var errNoAnswer = errors.New("PostgreSQL has stopped answering on a connection")

// watchdog finds PostgreSQL connections that no longer work: those that the network has dropped without an error, and
// those to a server that has become a read-only standby. It is hooked into the pgx driver, so it sees River's
// statements too.
//
// When one connection is broken, the others usually are too. The watchdog therefore retires them all, and the pool
// replaces each when it is next needed.
type watchdog struct {
	log *slog.Logger
	// limit is the time.Duration that a statement may take.
	limit atomic.Int64
	// overdue counts the running statements that have taken suspiciously long.
	overdue atomic.Int64
	// generation goes up by one to retire all connections: one that was made in an earlier generation is not reused.
	generation atomic.Int64
	// listener is the connection on which River waits for notifications.
	listener        atomic.Pointer[net.Conn]
	explainedPooler sync.Once
}

func (w *watchdog) setLimit(d time.Duration) (previous time.Duration) {
	return time.Duration(w.limit.Swap(int64(d)))
}

// check fails while any statement is overdue, even if other connections work. It may be called on a nil watchdog.
func (w *watchdog) check() error {
	if w != nil && w.overdue.Load() > 0 {
		return errNoAnswer
	}
	return nil
}

// statementEnd is the context key under which TraceQueryStart leaves a function for TraceQueryEnd to call.
type statementEnd struct{}

// TraceQueryStart gives every statement a deadline, BEGIN and COMMIT included.
func (w *watchdog) TraceQueryStart(ctx context.Context, conn *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	limit := time.Duration(w.limit.Load())
	ctx, cancel := context.WithTimeoutCause(ctx, limit, errNoAnswer)
	late := time.AfterFunc(limit/overdueDivisor, func() { w.overdue.Add(1) })
	return context.WithValue(ctx, statementEnd{}, func() {
		if !late.Stop() {
			w.overdue.Add(-1)
		}
		if errors.Is(context.Cause(ctx), errNoAnswer) {
			w.retire(conn.PgConn(), "a statement got no answer")
		}
		cancel()
	})
}

// TraceQueryEnd runs once a statement's last row has been read.
func (w *watchdog) TraceQueryEnd(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryEndData) {
	ctx.Value(statementEnd{}).(func())()
}

// connState is what the watchdog keeps with a connection.
type connState struct {
	generation int64
	lastUsed   time.Time
}

// state returns what the watchdog keeps with a connection. A new connection is put in the present generation.
func (w *watchdog) state(conn *pgconn.PgConn) *connState {
	const key = "registrar"
	state, known := conn.CustomData()[key].(*connState)
	if !known {
		state = &connState{generation: w.generation.Load(), lastUsed: time.Now()}
		conn.CustomData()[key] = state
	}
	return state
}

// retire stops the reuse of conn and of every other connection of its generation. It reports false if they had been
// retired already.
func (w *watchdog) retire(conn *pgconn.PgConn, why string) bool {
	generation := w.state(conn).generation
	retired := w.generation.CompareAndSwap(generation, generation+1)
	if retired {
		w.log.Warn("replacing the connections to PostgreSQL", "because", why)
	}
	return retired
}

// beforeReuse is called before a pooled connection is used again. It rejects one that has been retired, and pings one
// that has been idle. It replaces the driver's own ping, which has no deadline.
func (w *watchdog) beforeReuse(ctx context.Context, conn *pgx.Conn) error {
	state := w.state(conn.PgConn())
	if state.generation != w.generation.Load() {
		return driver.ErrBadConn
	}
	if time.Since(state.lastUsed) > pingAfterIdle {
		limit := min(time.Duration(w.limit.Load()), statementLimit)
		pingCtx, cancel := context.WithTimeout(ctx, limit/pingDivisor)
		defer cancel()
		if err := conn.PgConn().Ping(pingCtx); err != nil {
			if ctx.Err() == nil {
				w.retire(conn.PgConn(), "a ping failed")
			}
			return driver.ErrBadConn
		}
	}
	state.lastUsed = time.Now()
	return nil
}

// onError is called with each error that the server sends. It retires the connections if the server has become read-only.
func (w *watchdog) onError(conn *pgconn.PgConn, err *pgconn.PgError) {
	if showsSharedSessions(err) {
		// River logs its own failures with the code alone.
		w.explainedPooler.Do(func() { w.log.Error("the database connection is set up wrongly", "error", explainPooler(err)) })
	}
	if err.Code != readOnlyCode {
		return
	}
	retired := w.retire(conn, "the server has become read-only")
	if !retired {
		return
	}
	// River would keep its listener, since a standby still answers pings. Closing it makes River connect again.
	listener := w.listener.Swap(nil)
	if listener != nil {
		_ = (*listener).Close() // it may be closed already
	}
}

func (w *watchdog) rememberListener(_ context.Context, conn *pgx.Conn) error {
	w.listener.Store(new(conn.PgConn().Conn()))
	return nil
}
