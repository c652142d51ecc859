package store

import (
	"context"
	"database/sql"
	_ "embed"
	"fmt"
)

//go:embed migrations/format3.sql
var format3Schema string

//go:embed migrations/format3_end.sql
var format3End string

// toFormat3 is the migration that gives each account a record. Format 2 had no such thing: what it knew of an account
// was spread over the table known_accounts, the audit events, and the items of requests. The audit chain is not changed.
//
// The work is in four files. format3records.go loads each account's history, format3history.go works out its record,
// format3requests.go converts the requests, and format3enddates.go moves their end dates to the records. Names that
// end in V2 describe format 2. These files name actions directly, because old data can hold no action that is added later.
//
// It writes with the types of internal/request and internal/account. Before their stored form is changed, it must be
// given types of its own, as the migration to format 2 has in format2bodies.go.
func (s *Store) toFormat3(ctx context.Context, sqlTx *sql.Tx) error {
	tx, err := s.beginMigration(ctx, sqlTx, format3Schema)
	if err != nil {
		return err
	}
	if err := tx.readOldEvents(); err != nil {
		return fmt.Errorf("cannot find the events' accounts: %w", err)
	}
	// The records come first: they are worked out from the old requests, and the new requests put their end dates on them.
	if err := tx.makeRecords(); err != nil {
		return fmt.Errorf("cannot make the accounts' records: %w", err)
	}
	if err := tx.convertRequests(); err != nil {
		return fmt.Errorf("cannot convert the requests: %w", err)
	}
	_, err = sqlTx.ExecContext(ctx, format3End)
	return err
}
