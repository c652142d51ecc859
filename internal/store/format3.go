package store

import (
	"context"
	"database/sql"
	_ "embed"
	"strings"
)

//go:embed migrations/format2.sql
var format2Schema string

//go:embed migrations/format3.sql
var format3Schema string

func (s *Store) toFormat2(ctx context.Context, tx *sql.Tx) error {
	collation := ""
	if s.postgres {
		collation = `COLLATE "C"`
	}
	_, err := tx.ExecContext(ctx, strings.ReplaceAll(format2Schema, "{bytewise}", collation)+"DROP TABLE accounts;")
	return err
}

func (s *Store) toFormat3(ctx context.Context, tx *sql.Tx) error {
	_, err := tx.ExecContext(ctx, format3Schema)
	return err
}
