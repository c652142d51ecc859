package main

import (
	"log/slog"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/settings"
)

func serveCommand() *cobra.Command {
	var inSandbox, restored bool
	cmd := &cobra.Command{
		Use: "serve", Short: "Run the bot", Args: cobra.NoArgs,
		Long: "Run the bot until it is interrupted, then finish what is in flight.\n\n" +
			"With --sandbox it uses real Slack, a built-in stand-in for iSpring and a throwaway database.\n" +
			"The sandbox needs a Slack app of its own: see registrar init --sandbox.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			env, err := readEnv(cmd)
			if err != nil {
				return err
			}
			if inSandbox {
				_, stop, err := useSandbox(&env)
				if err != nil {
					return err
				}
				defer stop()
			}
			s, err := env.Parse(settings.All)
			if err != nil {
				return err
			}
			log := newLogger(cmd.ErrOrStderr(), s.JSONLogs, slog.LevelInfo)
			log.Info("starting", "version", currentVersion(), "sandbox", inSandbox)
			if err := app.Run(cmd.Context(), s, app.Options{Log: log, Sandbox: inSandbox, Restored: restored}); err != nil {
				return err
			}
			log.Info("stopped")
			return nil
		},
	}
	cmd.Flags().BoolVar(&inSandbox, "sandbox", false, "leave your iSpring account and database untouched")
	cmd.Flags().BoolVar(&restored, "restored", false, "the database was restored from a file copy or a snapshot: hold its approved work (give this once)")
	return cmd
}

// useSandbox points env at a stand-in for iSpring and a throwaway database, which last until stop.
func useSandbox(env *settings.Env) (lms *fakelms.Server, stop func(), err error) {
	lms, err = fakelms.Start(fakelms.Options{})
	if err != nil {
		return nil, nil, err
	}
	database, remove, err := throwawayDatabase()
	if err != nil {
		lms.Close()
		return nil, nil, err
	}
	sandbox.UseLMS(env, lms)
	env.Database = database
	env.SecretKey = "" // the throwaway database gets a key of its own
	stop = func() {
		remove()
		lms.Close()
	}
	return lms, stop, nil
}

// throwawayDatabase returns a path for a SQLite database in a new temporary folder, which remove deletes.
func throwawayDatabase() (path string, remove func(), err error) {
	dir, err := os.MkdirTemp("", "registrar-")
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.RemoveAll(dir) }
	return filepath.Join(dir, "registrar.db"), remove, nil
}
