package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/store"
)

func auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "audit", Short: "Export or verify the audit trail, or erase a person from it", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usageError{errors.New("choose export, verify or forget")} },
	}
	cmd.AddCommand(exportCommand(), verifyCommand(), forgetCommand())
	return cmd
}

// withStore opens the database, calls use, and closes it. A bot may be serving from the database meanwhile.
func withStore(cmd *cobra.Command, mode store.Mode, use func(*store.Store) error) error {
	s, err := readDatabaseSettings(cmd)
	if err != nil {
		return err
	}
	db, err := store.Open(cmd.Context(), store.Options{Database: s.Database, Mode: mode})
	if err != nil {
		return databaseError(err)
	}
	err = use(db)
	return errors.Join(err, db.Close())
}

// databaseError adds the cure to the error for a database that does not exist.
func databaseError(err error) error {
	if errors.Is(err, store.ErrNoDatabase) {
		return fmt.Errorf("%w. Set REGISTRAR_DATABASE to the one that the bot uses", err)
	}
	return err
}
