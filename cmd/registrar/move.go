package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
)

func moveCommand() *cobra.Command {
	return &cobra.Command{
		Use: "move URL", Short: "Copy a stopped SQLite installation into an empty PostgreSQL database", Args: oneArgument("postgres:// URL"),
		Long: "Copy the SQLite database in REGISTRAR_DATABASE into the empty PostgreSQL database at URL, and verify\n" +
			"the row counts and the audit chain. Stop the bot first. The SQLite file is left untouched.",
		Example: "  PGPASSWORD=… registrar move postgres://registrar@db.example.com/registrar",
		RunE: func(cmd *cobra.Command, args []string) error {
			// The URL may hold a password, so no message repeats it.
			to := settings.Unquote(args[0])
			if !store.IsPostgres(to) {
				return usageError{errors.New("the URL must start with postgres://")}
			}
			env, err := readEnv(cmd)
			if err != nil {
				return err
			}
			if store.IsPostgres(settings.Unquote(env.Database)) {
				return errors.New("REGISTRAR_DATABASE names PostgreSQL already: set it to the SQLite file that is to be moved")
			}
			s, err := env.Parse(settings.Key)
			if err != nil {
				return err
			}
			key, err := s.LoadKey(false)
			if err != nil {
				return err
			}
			moved, err := store.Move(cmd.Context(), s.Database, to, key)
			if err != nil {
				return databaseError(err)
			}
			printMove(cmd.OutOrStdout(), moved, s, key != nil)
			return nil
		},
	}
}

// printMove reports what was copied, and which settings to change before the next start.
func printMove(out io.Writer, moved store.Moved, s *settings.Settings, hasKey bool) {
	fmt.Fprintln(out, "Copied to PostgreSQL, and counted there:")
	for _, table := range moved.Tables {
		fmt.Fprintf(out, "  %-16s %s\n", table.Name, plural.Of(int(table.Rows), "row"))
	}
	if moved.Chain.Count > 0 {
		fmt.Fprintf(out, "The audit chain is intact, and ends at %s in both.\n", moved.Chain.Last.Anchor())
	}
	fmt.Fprintln(out, "\nBefore you start the bot:\n  Set REGISTRAR_DATABASE to the URL.")
	switch {
	case s.Key != nil:
		fmt.Fprintln(out, "  Keep REGISTRAR_SECRET_KEY as it is, or the stored passwords cannot be read.")
	case hasKey:
		fmt.Fprintf(out, "  Set REGISTRAR_SECRET_KEY to the line in %s, or the stored passwords cannot be read.\n", s.KeyFile())
	default:
		fmt.Fprintln(out, "  Set REGISTRAR_SECRET_KEY to a new key: openssl rand -base64 32")
	}
	fmt.Fprintf(out, "  Run registrar doctor.\n%s is unchanged. Once the bot has run on PostgreSQL, never serve from that file again.\n", s.Database)
}
