package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/store"
)

func backupCommand() *cobra.Command {
	return &cobra.Command{
		Use: "backup FILE", Short: "Copy the SQLite database, also while the bot runs", Args: oneArgument("FILE to write"),
		Long: "Write a consistent copy of the SQLite database to a new FILE, also while the bot runs.\n" +
			"A database from an earlier release is copied as it is, so that release can still open the copy.\n" +
			"The key that encrypts passwords is not in it. docs/operations.md says how to restore.",
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := readDatabaseSettings(cmd)
			if err != nil {
				return err
			}
			if err := store.Backup(cmd.Context(), s.Database, args[0]); err != nil {
				return databaseError(err)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. The key (%s, or REGISTRAR_SECRET_KEY) is not in it: keep a copy of that elsewhere.\n", args[0], s.KeyFile())
			return nil
		},
	}
}
