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

// toFormat3 is the migration that gives each account a record. What format 2 spread over its known accounts, its
// events and the "ending" items of its requests goes into that record. Nothing that is hashed is touched.
//
// It writes with the types of internal/request and internal/account. Before their stored form changes, it needs
// types of its own, as the migration to format 2 has in format2bodies.go.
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
