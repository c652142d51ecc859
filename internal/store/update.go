package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/registrar/registrar/internal/audit"
)

const (
	// maxGroup changes share a commit, so that a burst pays for few disk flushes.
	maxGroup       = 64
	postgresWindow = time.Minute
)

type change struct {
	fn func(*Tx) error
	// taken is set by the writer as it starts fn, or by a caller who has stopped waiting.
	taken atomic.Bool
	err   error
	done  chan struct{}
}

// Update runs fn in a transaction, alone among all writers on all replicas, and returns once it is
// on disk. If ctx ends first, fn either never runs or is waited for. fn must not use the network or call Update.
func (s *Store) Update(ctx context.Context, fn func(*Tx) error) error {
	c := &change{fn: fn, done: make(chan struct{})}
	select {
	case s.changes <- c:
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-c.done:
	case <-ctx.Done():
		if c.taken.CompareAndSwap(false, true) {
			return ctx.Err()
		}
		<-c.done
	}
	return c.err
}

func (s *Store) startWriter() {
	s.changes = make(chan *change)
	stop, stopped := make(chan struct{}), make(chan struct{})
	s.closers = append(s.closers, func() error { close(stop); <-stopped; return nil })
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stop:
				return
			case c := <-s.changes:
				s.commit(s.gather(c))
			}
		}
	}()
}

func (s *Store) gather(c *change) []*change {
	group := []*change{c}
	for len(group) < maxGroup {
		select {
		case c := <-s.changes:
			group = append(group, c)
		default:
			return group
		}
	}
	return group
}

func (s *Store) commit(group []*change) {
	ctx := context.Background()
	if s.postgres {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, postgresWindow)
		defer cancel()
	}
	tx := s.newTx(ctx)
	err := tx.run(group)
	for _, c := range group {
		if err != nil && !errors.Is(err, errUndone) {
			c.err = fmt.Errorf("cannot write to the database: %w", err)
		}
		close(c.done)
	}
	for i := 0; err == nil && i < len(tx.committed); i++ {
		tx.committed[i]()
	}
	for text, stmt := range tx.bound {
		if stmt == nil {
			// A statement that cannot be prepared has already reported its error by running unprepared.
			_, _ = s.writer.prepare(ctx, text)
		}
	}
}

// Tx is an open write transaction. Its Reader methods see its own changes.
type Tx struct {
	Reader
	store *Store
	ctx   context.Context
	sql   *sql.Tx
	bound map[string]*sql.Stmt
	// migrating is set in a migration, whose statements are about tables that only it can see.
	migrating bool
	// head is the newest event, once read.
	head      *audit.Event
	committed []func()
	wakeUps   []wakeUp
}

func (s *Store) newTx(ctx context.Context) *Tx {
	tx := &Tx{store: s, ctx: ctx, bound: map[string]*sql.Stmt{}}
	tx.Reader = Reader{q: tx, cipher: s.cipher}
	return tx
}

// OnCommit runs fn once the change is on disk, if it ever is.
func (tx *Tx) OnCommit(fn func()) { tx.committed = append(tx.committed, fn) }

// errUndone means that a transaction's only change failed, and has an error of its own.
var errUndone = errors.New("undone")

func (tx *Tx) run(group []*change) (err error) {
	if tx.sql, err = tx.store.writer.db.BeginTx(tx.ctx, nil); err != nil {
		return err
	}
	defer tx.sql.Rollback() //nolint:errcheck // does nothing after Commit
	if tx.store.postgres {
		if err := tx.lockWrites(); err != nil {
			return err
		}
	}
	for _, c := range group {
		if !c.taken.CompareAndSwap(false, true) {
			continue
		}
		if len(group) == 1 {
			if c.err = tx.apply(c); c.err != nil {
				return errUndone
			}
		} else if err := tx.applyAmongOthers(c); err != nil {
			return err
		}
	}
	if err := tx.insertJobs(); err != nil {
		return err
	}
	return tx.sql.Commit()
}

func (tx *Tx) applyAmongOthers(c *change) error {
	if err := tx.exec(`SAVEPOINT change`); err != nil {
		return err
	}
	committed, wakeUps := tx.committed, tx.wakeUps
	if c.err = tx.apply(c); c.err != nil {
		tx.head, tx.committed, tx.wakeUps = nil, committed, wakeUps
		if err := tx.exec(`ROLLBACK TO SAVEPOINT change`); err != nil {
			return errors.Join(c.err, err)
		}
	}
	return tx.exec(`RELEASE SAVEPOINT change`)
}

func (tx *Tx) apply(c *change) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic in a transaction: %v\n%s", p, debug.Stack())
		}
	}()
	return c.fn(tx)
}

// statement returns text's prepared form, or nil if there is none yet.
func (tx *Tx) statement(text string) *sql.Stmt {
	stmt, seen := tx.bound[text]
	if !seen && tx.migrating && tx.store.writer.prepares {
		// A statement that cannot be prepared reports its error by running unprepared.
		stmt, _ = tx.sql.PrepareContext(tx.ctx, text) //nolint:sqlclosecheck // it ends with the transaction
		tx.bound[text] = stmt
		return stmt
	}
	if !seen && tx.store.writer.prepares {
		if stmt = tx.store.writer.prepared(text); stmt != nil {
			stmt = tx.sql.StmtContext(tx.ctx, stmt)
		}
		tx.bound[text] = stmt
	}
	return stmt
}

// query ignores the caller's context: cancelling one statement would undo the whole group.
func (tx *Tx) query(_ context.Context, text string, args ...any) (*sql.Rows, error) {
	if stmt := tx.statement(text); stmt != nil {
		return stmt.QueryContext(tx.ctx, args...)
	}
	return tx.sql.QueryContext(tx.ctx, text, args...)
}

func (tx *Tx) exec(text string, args ...any) error {
	_, err := tx.count(text, args...)
	return err
}

// count is exec that also says how many rows changed.
func (tx *Tx) count(text string, args ...any) (int64, error) {
	var result sql.Result
	var err error
	if stmt := tx.statement(text); stmt != nil {
		result, err = stmt.ExecContext(tx.ctx, args...)
	} else {
		result, err = tx.sql.ExecContext(tx.ctx, text, args...)
	}
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}
