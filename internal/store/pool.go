package store

import (
	"context"
	"database/sql"
	"sync"
	"sync/atomic"
)

// pool is a set of connections. On SQLite it also keeps each statement prepared, which saves parsing it again.
// PostgreSQL's driver does that by itself.
type pool struct {
	db *sql.DB
	// prepares is set on SQLite.
	prepares   bool
	statements sync.Map // query text to *sql.Stmt
	// onConnect, once it is set, is a statement that each new SQLite connection runs first.
	onConnect atomic.Pointer[string]
	// watchdog is nil on SQLite.
	watchdog *watchdog
}

// prepared returns the statement for text, or nil if it has not been prepared.
func (p *pool) prepared(text string) *sql.Stmt {
	kept, _ := p.statements.Load(text)
	stmt, _ := kept.(*sql.Stmt)
	return stmt
}

// prepare returns the statement for text, and prepares it if need be. That takes a free connection, so on the writer's
// pool, which has only one, it must not be called during a transaction.
func (p *pool) prepare(ctx context.Context, text string) (*sql.Stmt, error) {
	if stmt := p.prepared(text); stmt != nil {
		return stmt, nil
	}
	stmt, err := p.db.PrepareContext(ctx, text)
	if err != nil {
		return nil, err
	}
	_, alreadyStored := p.statements.LoadOrStore(text, stmt)
	if alreadyStored {
		// Another goroutine prepared it at the same time. Use that one.
		return p.prepared(text), stmt.Close()
	}
	return stmt, nil
}

func (p *pool) query(ctx context.Context, text string, args ...any) (*sql.Rows, error) {
	if !p.prepares {
		return p.db.QueryContext(ctx, text, args...)
	}
	stmt, err := p.prepare(ctx, text)
	if err != nil {
		return nil, err
	}
	return stmt.QueryContext(ctx, args...)
}
