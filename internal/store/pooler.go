package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"
)

// A pooler in transaction mode gives each transaction whichever of the server's sessions is free. The store needs a
// session to itself for each connection: for prepared statements, for River's notifications, and for the presence lock.

// PostgreSQL's codes for a prepared statement that a session already has, and for one that it lacks.
const (
	duplicateStatementCode = "42P05"
	missingStatementCode   = "26000"
)

var errSharedSessions = errors.New("connections are sharing PostgreSQL's sessions, as they do behind a pooler such as PgBouncer in transaction mode: " +
	"connect to PostgreSQL directly, or set pool_mode = session for this database")

// showsSharedSessions reports whether err is one that the driver meets only if its session has been swapped for another.
func showsSharedSessions(err error) bool {
	answer, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (answer.Code == duplicateStatementCode || answer.Code == missingStatementCode)
}

// explainPooler adds the cause and the cure to such an error. It returns any other error, or nil, as it is.
func explainPooler(err error) error {
	if !showsSharedSessions(err) || errors.Is(err, errSharedSessions) {
		return err
	}
	return fmt.Errorf("%w (%w)", errSharedSessions, err)
}

// CheckSessions fails if two connections that are open at once lead to the same session. That finds a pooler in
// transaction mode even if no statement has failed yet, though it can miss one that is busy with other clients.
func (s *Store) CheckSessions(ctx context.Context) error {
	if !s.postgres {
		return nil
	}
	var sessions [2]int64
	for i := range sessions {
		conn, err := s.writer.db.Conn(ctx)
		if err != nil {
			return err
		}
		// Both connections are kept until the end, or the pool would hand out the first one again.
		defer conn.Close() //nolint:errcheck // it only goes back to the pool
		if err := conn.QueryRowContext(ctx, `SELECT pg_backend_pid()`).Scan(&sessions[i]); err != nil {
			return explainPooler(err)
		}
	}
	if sessions[0] == sessions[1] {
		return errSharedSessions
	}
	return nil
}
