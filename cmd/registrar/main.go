// Command registrar is a Slack bot that manages iSpring Learn accounts, with approval and an audit trail.
//
// Each subcommand has a file here, which reads its flags and settings, calls a package under internal,
// and prints the result. The bot itself is put together in internal/app.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	_ "time/tzdata" // start and end dates need zones, also where the system has none

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/settings"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// usageError is a mistake on the command line that cobra itself does not catch.
type usageError struct{ error }

// errReported is a failure that the subcommand's own output has explained.
var errReported = errors.New("reported")

// run carries out a command line, and returns the exit status: 0 for success, 1 for failure, 2 for wrong usage.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	// cobra's errors have no type. It calls this hook once it has accepted the command line,
	// so any error before then is wrong usage.
	accepted := false
	root.PersistentPreRun = func(*cobra.Command, []string) { accepted = true }
	root.SetArgs(append([]string{}, args...)) // given nil, cobra would read os.Args
	root.SetOut(stdout)
	root.SetErr(stderr)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	_, isUsageError := errors.AsType[usageError](err)
	if isUsageError || !accepted {
		fmt.Fprintf(stderr, "registrar: %v\nUsage: %s\nSee: %s --help\n", err, cmd.UseLine(), cmd.CommandPath())
		return 2
	}
	if !errors.Is(err, errReported) {
		fmt.Fprintln(stderr, "registrar:", err)
	}
	return 1
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "registrar",
		Short: "A Slack bot that manages iSpring Learn accounts, with approval and an audit trail",
		Long: "Registrar is a Slack bot that creates, changes and deactivates iSpring Learn accounts,\nwith approval and an audit trail.\n\n" +
			"Try it with registrar demo, and go live with registrar init.\nSettings come from the environment and from .env; see docs/settings.md.",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().String("env-file", ".env", "read settings from `FILE`")
	addVersionFlag(root)
	root.AddCommand(
		initCommand(),
		serveCommand(),
		demoCommand(),
		manifestCommand(),
		doctorCommand(),
		checkCommand(),
		syncCommand(),
		reviewCommand(),
		auditCommand(),
		backupCommand(),
		moveCommand(),
		versionCommand(),
	)
	return root
}

// oneArgument accepts exactly one argument, and names it when it is missing.
func oneArgument(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one %s", what)
		}
		return nil
	}
}

// readEnv reads the settings without checking them. The file has to exist only if --env-file names it.
func readEnv(cmd *cobra.Command) (settings.Env, error) {
	flag := cmd.Flag("env-file")
	return settings.Read(flag.Value.String(), flag.Changed)
}

// readDatabaseSettings is for a subcommand that needs neither Slack nor iSpring, and so runs without their settings.
func readDatabaseSettings(cmd *cobra.Command) (*settings.Settings, error) {
	env, err := readEnv(cmd)
	if err != nil {
		return nil, err
	}
	const databaseOnly settings.Part = 0
	return env.Parse(databaseOnly)
}

func newLogger(w io.Writer, asJSON bool, level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if asJSON {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}
