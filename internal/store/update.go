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

// All writes go through one goroutine, the writer. It takes the changes that are waiting and commits them as a group,
// in one transaction, so that a burst of changes needs few flushes to disk. Each change in a group has a savepoint,
// so one that fails is undone without the others.

const (
	// maxGroup is the most changes that share one commit.
	maxGroup = 64
	// postgresTxLimit is how long a transaction on PostgreSQL may take.
	postgresTxLimit = time.Minute
)

// change is one call of Update, on its way through the writer.
type change struct {
	fn      func(*Tx) error
	claimed atomic.Bool
	// err is the result. It may be read once done is closed.
	err  error
	done chan struct{}
}

// claim reports true to its first caller only. The writer claims a change to run it, and Update claims it to abandon
// it, so a change is never run after Update has reported that it was not.
func (c *change) claim() bool { return c.claimed.CompareAndSwap(false, true) }

// Update runs fn in a transaction, and returns once the result is on disk. No other writer, on any replica, runs at the
// same time. If fn returns an error, its changes are undone. fn must not use the network or call Update.
//
// If ctx ends before fn has started, fn never runs. Once it has started, Update waits for the result regardless of ctx.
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
		if c.claim() {
			return ctx.Err()
		}
		<-c.done
	}
	return c.err
}

// startWriter starts the goroutine that commits changes. Close stops it.
func (s *Store) startWriter() {
	s.changes = make(chan *change)
	stop := make(chan struct{})
	stopped := make(chan struct{})
	s.closers = append(s.closers, func() error {
		close(stop)
		<-stopped
		return nil
	})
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

// gather returns c and the other changes that are already waiting, up to maxGroup. It does not wait for more.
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

// commit runs a group of changes in one transaction, and gives each its result.
func (s *Store) commit(group []*change) {
	ctx := context.Background()
	if s.postgres {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, postgresTxLimit)
		defer cancel()
	}
	tx := s.newTx(ctx)
	err := tx.run(group)
	for _, c := range group {
		if err != nil && !errors.Is(err, errUndone) {
			c.err = fmt.Errorf("cannot write to the database: %w", err)
		}
		c.err = explainPooler(c.err)
		close(c.done)
	}
	if err == nil {
		for _, fn := range tx.onCommit {
			fn()
		}
	}
	// SQLite's one connection is free again, so the statements that were new can be prepared for the next time.
	for text, stmt := range tx.statements {
		if stmt == nil {
			// A statement that cannot be prepared has already reported its error by running unprepared.
			_, _ = s.writer.prepare(ctx, text)
		}
	}
}

// Tx is an open write transaction, which Update passes to its function. It must not be used after that has returned.
// Its Reader methods see its own changes. Use those, and not the Store's, which do not.
type Tx struct {
	Reader
	store *Store
	ctx   context.Context
	sql   *sql.Tx
	// statements has, on SQLite, each statement used so far, by its text. The value is nil if it is not yet prepared.
	statements map[string]*sql.Stmt
	// migrating is set in a migration. Its statements are about tables that only it can see, so it prepares them itself.
	migrating bool
	// head is the newest event, once Append has read it.
	head     *audit.Event
	onCommit []func()
	// wakeUps are turned into jobs just before the commit.
	wakeUps []wakeUp
}

func (s *Store) newTx(ctx context.Context) *Tx {
	tx := &Tx{store: s, ctx: ctx, statements: map[string]*sql.Stmt{}}
	tx.Reader = Reader{q: tx, cipher: s.cipher}
	return tx
}

// OnCommit arranges for fn to run after the commit. It does not run if the change is undone.
func (tx *Tx) OnCommit(fn func()) { tx.onCommit = append(tx.onCommit, fn) }

// errUndone means that the transaction was rolled back because its only change failed. That change holds the real error.
var errUndone = errors.New("undone")

// run begins the transaction, applies the changes, inserts their jobs and commits. The error of a single change is left
// in that change. An error from run itself means that nothing was committed.
func (tx *Tx) run(group []*change) (err error) {
	tx.sql, err = tx.store.writer.db.BeginTx(tx.ctx, nil)
	if err != nil {
		return err
	}
	defer tx.sql.Rollback() //nolint:errcheck // does nothing after Commit
	if tx.store.postgres {
		if err := tx.lockWrites(); err != nil {
			return err
		}
	}
	apply := tx.applyWithSavepoint
	if len(group) == 1 {
		apply = tx.applyAlone
	}
	for _, c := range group {
		if !c.claim() {
			continue // its caller has stopped waiting
		}
		if err := apply(c); err != nil {
			return err
		}
	}
	if err := tx.insertJobs(); err != nil {
		return err
	}
	return tx.sql.Commit()
}

// applyAlone applies a transaction's only change. That needs no savepoint, since a failure can undo the whole transaction.
func (tx *Tx) applyAlone(c *change) error {
	c.err = tx.apply(c)
	if c.err != nil {
		return errUndone
	}
	return nil
}

// applyWithSavepoint applies one change of several, and undoes it if it fails. It returns an error only if the whole
// transaction cannot go on.
func (tx *Tx) applyWithSavepoint(c *change) error {
	if err := tx.exec(`SAVEPOINT change`); err != nil {
		return err
	}
	onCommitBefore := tx.onCommit
	wakeUpsBefore := tx.wakeUps
	c.err = tx.apply(c)
	if c.err != nil {
		tx.head = nil // it may be an event that is about to be undone
		tx.onCommit = onCommitBefore
		tx.wakeUps = wakeUpsBefore
		if err := tx.exec(`ROLLBACK TO SAVEPOINT change`); err != nil {
			return errors.Join(c.err, err)
		}
	}
	return tx.exec(`RELEASE SAVEPOINT change`)
}

// apply calls a change's function. It turns a panic into an error, so that the writer survives.
func (tx *Tx) apply(c *change) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic in a transaction: %v\n%s", p, debug.Stack())
		}
	}()
	return c.fn(tx)
}

// statement returns the prepared statement for text, bound to this transaction, or nil if there is none.
func (tx *Tx) statement(text string) *sql.Stmt {
	if !tx.store.writer.prepares {
		return nil
	}
	if stmt, seen := tx.statements[text]; seen {
		return stmt
	}
	var stmt *sql.Stmt
	if tx.migrating {
		// A statement that cannot be prepared reports its error by running unprepared.
		stmt, _ = tx.sql.PrepareContext(tx.ctx, text) //nolint:sqlclosecheck // it ends with the transaction
	} else if shared := tx.store.writer.prepared(text); shared != nil {
		stmt = tx.sql.StmtContext(tx.ctx, shared)
	}
	tx.statements[text] = stmt
	return stmt
}

// query ignores the caller's context, because cancelling one statement would undo every change in the group.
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
