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

// Moved is what Move copied, and then found in PostgreSQL.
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
	} else if !locked {
		return Moved{}, fmt.Errorf("another registrar is using %s: stop it first", from)
	}
	defer unlock() //nolint:errcheck // the lock ends with the process

	// The lock makes this name ours, so whatever a killed move left there goes too.
	scratch := path + ".moving"
	defer os.RemoveAll(scratch) //nolint:errcheck // the next move removes it
	source, err := openCopy(ctx, path, scratch, key)
	if err != nil {
		return Moved{}, fmt.Errorf("%s: %w", from, err)
	}
	defer source.Close() //nolint:errcheck // a scratch copy
	if err := source.CheckKey(ctx); err != nil {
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
	// Update would allow only a minute.
	copying := &change{fn: func(tx *Tx) (err error) {
		if moved.Tables, err = tx.copyTables(source.Reader); err != nil {
			return err
		}
		return tx.checkChain(chain)
	}}
	if err := target.newTx(ctx).run([]*change{copying}); copying.err != nil {
		return Moved{}, copying.err
	} else if err != nil {
		return Moved{}, fmt.Errorf("cannot write to PostgreSQL: %w", err)
	}
	return moved, nil
}

// openCopy opens a copy of a SQLite database, made in the folder scratch. Opening the original would replay
// its log, and an older format has to be brought up to date.
func openCopy(ctx context.Context, path, scratch string, key []byte) (*Store, error) {
	name := filepath.Join(scratch, "copy.db")
	err := errors.Join(os.RemoveAll(scratch), os.Mkdir(scratch, 0o700))
	if err == nil {
		err = copyFile(path, name)
	}
	if err == nil {
		if err = copyFile(path+"-wal", name+"-wal"); errors.Is(err, fs.ErrNotExist) {
			err = nil
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make a working copy (%w); its folder must be writable, with room for one", err)
	}
	// Serve would make a new installation of an empty file. It reports any other failure itself.
	if s, err := Open(ctx, Options{Database: name, Mode: Inspect}); errors.Is(err, ErrNoDatabase) {
		return nil, err
	} else if err == nil {
		_ = s.Close() // only read
	}
	return Open(ctx, Options{Database: name, Key: key})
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

// openEmpty makes the tables in a PostgreSQL database. It looks first, so that one in use is not even migrated.
func openEmpty(ctx context.Context, url string) (*Store, error) {
	s := &Store{postgres: true, log: slog.New(slog.DiscardHandler)}
	err := s.connectPostgres(ctx, Options{Database: url})
	if err == nil {
		err = s.checkEmpty(ctx)
	}
	if err = errors.Join(err, s.Close()); err != nil {
		return nil, err
	}
	if s, err = Open(ctx, Options{Database: url}); err == nil {
		s.writer.watchdog.setLimit(longStatementLimit)
	}
	return s, err
}

// These list the tables that hold an installation. Each database has its own record of migrations, and
// River's jobs are queued again at the start. SQLite's come in the order of their making, so parents come first.
const (
	ownTables      = notRiverTable + ` AND name <> 'goose_db_version'`
	sqliteTables   = `SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%' AND ` + ownTables + ` ORDER BY rowid`
	postgresTables = `SELECT name FROM (SELECT tablename::text AS name FROM pg_tables WHERE schemaname = current_schema()) t WHERE ` + ownTables + ` ORDER BY name`
)

func quoted(name string) string { return pgx.Identifier{name}.Sanitize() }

func (r Reader) countRows(ctx context.Context, table string) (int64, error) {
	return first(ctx, r, scalar[int64], `SELECT count(*) FROM `+quoted(table))
}

// checkEmpty allows tables with no rows, which a move that failed leaves behind.
func (r Reader) checkEmpty(ctx context.Context) error {
	tables, err := all(ctx, r, scalar[string], postgresTables)
	for i := 0; i < len(tables) && err == nil; i++ {
		var rows int64
		if rows, err = r.countRows(ctx, tables[i]); rows > 0 {
			return fmt.Errorf("the PostgreSQL database is not empty: its table %s has rows. Make a new database, and name that", tables[i])
		}
	}
	return err
}

func (tx *Tx) copyTables(source Reader) ([]TableSize, error) {
	// Again, since only now does the write lock keep others out.
	if err := tx.checkEmpty(tx.ctx); err != nil {
		return nil, err
	}
	tables, err := all(tx.ctx, source, func(rows *sql.Rows, t *TableSize) error { return rows.Scan(&t.Name) }, sqliteTables)
	if err != nil {
		return nil, err
	}
	for i := range tables {
		if tables[i].Rows, err = tx.copyTable(source, tables[i].Name); err != nil {
			return nil, fmt.Errorf("cannot copy the table %s: %w", tables[i].Name, err)
		}
	}
	return tables, nil
}

// copyTable returns the number of rows, which both databases agree on.
func (tx *Tx) copyTable(source Reader, table string) (int64, error) {
	columns, err := all(tx.ctx, source, scalar[string], `SELECT name FROM pragma_table_info($1)`, table)
	if err != nil {
		return 0, err
	}
	for i := range columns {
		columns[i] = quoted(columns[i])
	}
	list := strings.Join(columns, ", ")
	insert := `INSERT INTO ` + quoted(table) + ` (` + list + `)`

	var batch [][]any
	err = source.each(tx.ctx, func(rows *sql.Rows) error {
		row, into := make([]any, len(columns)), make([]any, len(columns))
		for i := range row {
			into[i] = &row[i]
		}
		if err := rows.Scan(into...); err != nil {
			return err
		}
		if batch = append(batch, row); len(batch) < rowsAtOnce {
			return nil
		}
		full := batch
		batch = nil
		return tx.insertAll(insert, "", full)
	}, `SELECT `+list+` FROM `+quoted(table))
	if err == nil {
		err = tx.insertAll(insert, "", batch)
	}
	if err != nil {
		return 0, err
	}

	want, sourceErr := source.countRows(tx.ctx, table)
	got, err := tx.countRows(tx.ctx, table)
	if err = errors.Join(sourceErr, err); err == nil && got != want {
		err = fmt.Errorf("%d of its %d rows arrived", got, want)
	}
	return got, err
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
