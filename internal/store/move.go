package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/registrar/registrar/internal/audit"
)

// Moved reports what Move copied. The counts and the audit chain have been checked in PostgreSQL.
type Moved struct {
	Tables []TableSize
	Chain  audit.Report
}

// TableSize is the number of rows in a table.
type TableSize struct {
	Name string
	Rows int64
}

// Move copies a SQLite database that no bot is serving into an empty PostgreSQL one. It commits only once the
// counts and the audit chain match, and never writes to the source. Passwords stay encrypted, so key must fit them.
func Move(ctx context.Context, from, to string, key []byte) (Moved, error) {
	path, err := resolve(from)
	if err != nil {
		return Moved{}, err
	}
	unlock, locked, err := tryLock(path)
	if err != nil {
		return Moved{}, err
	}
	if !locked {
		return Moved{}, fmt.Errorf("another registrar is using %s: stop it first", from)
	}
	defer unlock() //nolint:errcheck // the lock ends with the process

	// With the lock held, no other process uses this folder, so anything in it was left by a move that was killed.
	scratch := path + ".moving"
	defer os.RemoveAll(scratch) //nolint:errcheck // the next move removes it
	source, err := openCopy(ctx, path, scratch, key)
	if err != nil {
		return Moved{}, fmt.Errorf("%s: %w", from, err)
	}
	defer source.Close() //nolint:errcheck // a scratch copy
	if err := source.checkNewestPassword(ctx); err != nil {
		return Moved{}, err
	}
	chain, err := audit.Verify(source.Events(ctx, Filter{}), true)
	if err != nil {
		return Moved{}, fmt.Errorf("the audit trail in %s does not verify (%w): restore a backup that does", from, err)
	}

	target, err := openEmpty(ctx, to)
	if err != nil {
		return Moved{}, err
	}
	defer target.Close() //nolint:errcheck // the commit has been answered
	moved := Moved{Chain: chain}
	// The change is run directly, because Update would limit it to postgresTxLimit.
	copying := &change{fn: func(tx *Tx) (err error) {
		moved.Tables, err = tx.copyTables(source.Reader)
		if err != nil {
			return err
		}
		return tx.checkChain(chain)
	}}
	err = target.newTx(ctx).run([]*change{copying})
	if copying.err != nil {
		return Moved{}, copying.err
	}
	if err != nil {
		return Moved{}, fmt.Errorf("cannot write to PostgreSQL: %w", err)
	}
	return moved, nil
}

// openCopy copies a SQLite database into the folder scratch, and opens the copy. Opening the original could change it:
// SQLite would apply its write-ahead log, and an older format would be migrated.
func openCopy(ctx context.Context, path, scratch string, key []byte) (*Store, error) {
	copyPath := filepath.Join(scratch, "copy.db")
	if err := copyDatabase(path, copyPath); err != nil {
		return nil, fmt.Errorf("cannot make a working copy (%w); its folder must be writable, with room for one", err)
	}
	// In Serve mode an empty file would become a new database, so Inspect mode checks for that first. Its other errors
	// are ignored: an older format is fine, and anything else fails again below.
	inspected, err := Open(ctx, Options{Database: copyPath, Mode: Inspect})
	if errors.Is(err, ErrNoDatabase) {
		return nil, err
	}
	if err == nil {
		_ = inspected.Close() // only read
	}
	return Open(ctx, Options{Database: copyPath, Mode: Serve, Key: key})
}

// copyDatabase copies a SQLite file, and its write-ahead log if it has one. It first replaces the folder of to with an empty one.
func copyDatabase(from, to string) error {
	folder := filepath.Dir(to)
	if err := os.RemoveAll(folder); err != nil {
		return err
	}
	if err := os.Mkdir(folder, 0o700); err != nil {
		return err
	}
	if err := copyFile(from, to); err != nil {
		return err
	}
	err := copyFile(from+"-wal", to+"-wal")
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func copyFile(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close() //nolint:errcheck // only read
	out, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, out.Close())
}

// openEmpty opens a PostgreSQL database and creates the tables in it. It first checks that the database has no rows,
// so that one which is in use is not even migrated.
func openEmpty(ctx context.Context, url string) (*Store, error) {
	if err := checkEmptyAt(ctx, url); err != nil {
		return nil, err
	}
	s, err := Open(ctx, Options{Database: url, Mode: Serve})
	if err != nil {
		return nil, err
	}
	s.writer.watchdog.setLimit(longStatementLimit)
	return s, nil
}

// checkEmptyAt is checkEmpty on a connection of its own, made without Open because that would migrate.
func checkEmptyAt(ctx context.Context, url string) (err error) {
	s := &Store{postgres: true, log: slog.New(slog.DiscardHandler)}
	defer func() { err = errors.Join(err, s.Close()) }()
	if err := s.connectPostgres(ctx, Options{Database: url, Mode: Serve}); err != nil {
		return err
	}
	return s.checkEmpty(ctx)
}

// These queries list the tables that Move copies. Two kinds are left out: the record of migrations, which each database
// keeps for itself, and River's tables, since jobs are queued again at each start. SQLite's tables are listed in the
// order in which they were created, so that each comes before those that refer to it.
const (
	ownTables      = notRiverTable + ` AND name <> 'goose_db_version'`
	sqliteTables   = `SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%' AND ` + ownTables + ` ORDER BY rowid`
	postgresTables = `SELECT name FROM (SELECT tablename::text AS name FROM pg_tables WHERE schemaname = current_schema()) t WHERE ` + ownTables + ` ORDER BY name`
)

func quoted(name string) string { return pgx.Identifier{name}.Sanitize() }

func (r Reader) countRows(ctx context.Context, table string) (int64, error) {
	return first(ctx, r, scalar[int64], `SELECT count(*) FROM `+quoted(table))
}

// checkEmpty fails if a PostgreSQL database has any rows. It may have empty tables, which a failed move leaves behind.
func (r Reader) checkEmpty(ctx context.Context) error {
	tables, err := all(ctx, r, scalar[string], postgresTables)
	if err != nil {
		return err
	}
	for _, table := range tables {
		rows, err := r.countRows(ctx, table)
		if err != nil {
			return err
		}
		if rows > 0 {
			return fmt.Errorf("the PostgreSQL database is not empty: its table %s has rows. Make a new database, and name that", table)
		}
	}
	return nil
}

func (tx *Tx) copyTables(source Reader) ([]TableSize, error) {
	// openEmpty has checked this, but without the write lock, so a bot may have started on the database since.
	if err := tx.checkEmpty(tx.ctx); err != nil {
		return nil, err
	}
	tables, err := all(tx.ctx, source, func(rows *sql.Rows, t *TableSize) error { return rows.Scan(&t.Name) }, sqliteTables)
	if err != nil {
		return nil, err
	}
	for i := range tables {
		tables[i].Rows, err = tx.copyTable(source, tables[i].Name)
		if err != nil {
			return nil, fmt.Errorf("cannot copy the table %s: %w", tables[i].Name, err)
		}
	}
	return tables, nil
}

// copyTable copies a table, checks that both databases then have the same number of rows, and returns that number.
func (tx *Tx) copyTable(source Reader, table string) (int64, error) {
	if err := tx.copyRows(source, table); err != nil {
		return 0, err
	}
	want, err := source.countRows(tx.ctx, table)
	if err != nil {
		return 0, err
	}
	got, err := tx.countRows(tx.ctx, table)
	if err != nil {
		return 0, err
	}
	if got != want {
		return 0, fmt.Errorf("%d of its %d rows arrived", got, want)
	}
	return got, nil
}

// copyRows inserts the rows of a table in batches, so that it never holds a whole table in memory.
func (tx *Tx) copyRows(source Reader, table string) error {
	columns, err := all(tx.ctx, source, scalar[string], `SELECT name FROM pragma_table_info($1)`, table)
	if err != nil {
		return err
	}
	for i := range columns {
		columns[i] = quoted(columns[i])
	}
	columnList := strings.Join(columns, ", ")
	insert := `INSERT INTO ` + quoted(table) + ` (` + columnList + `)`

	var batch [][]any
	err = source.each(tx.ctx, func(rows *sql.Rows) error {
		row, err := scanAnyRow(rows, len(columns))
		if err != nil {
			return err
		}
		batch = append(batch, row)
		if len(batch) < rowsAtOnce {
			return nil
		}
		full := batch
		batch = nil
		return tx.insertAll(insert, "", full)
	}, `SELECT `+columnList+` FROM `+quoted(table))
	if err != nil {
		return err
	}
	return tx.insertAll(insert, "", batch)
}

// scanAnyRow reads a row whose types are not known.
func scanAnyRow(rows *sql.Rows, columns int) ([]any, error) {
	row := make([]any, columns)
	pointers := make([]any, columns)
	for i := range row {
		pointers[i] = &row[i]
	}
	err := rows.Scan(pointers...)
	return row, err
}

// checkChain verifies the audit trail as PostgreSQL gives it back.
func (tx *Tx) checkChain(want audit.Report) error {
	got, err := audit.Verify(tx.Events(tx.ctx, Filter{}), true)
	if err == nil && got.Last.Hash != want.Last.Hash {
		err = errors.New("it ends in another event")
	}
	if err != nil {
		return fmt.Errorf("the copy of the audit trail does not verify: %w", err)
	}
	return nil
}
