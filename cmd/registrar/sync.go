package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/hrsync"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/sheet"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
)

// syncFlags are the flags of sync, as they were typed.
type syncFlags struct {
	file                                  fileFlags
	request, allowMany, asJSON, inSandbox bool
}

func syncCommand() *cobra.Command {
	var f syncFlags
	cmd := &cobra.Command{
		Use: "sync FILE", Short: "Compare HR's export with iSpring, and ask for the differences", Args: oneArgument("FILE to sync with"),
		Long: "Compare HR's export of all staff with iSpring, and list the joiners, returners, movers, leavers and\n" +
			"absent accounts. Without --request it changes nothing. With it, each kind but the absent becomes a\n" +
			"request that needs approval, and the running bot posts the cards. Nothing is asked for twice.\n\n" +
			"It exits 1 if the file has a question or a row has a problem. A problem holds up no other row.",
		Example: "  registrar sync staff.csv\n  registrar sync staff.csv --request --date-order dmy",
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.request, "request", false, "make the requests; without this, nothing is changed")
	flags.BoolVar(&f.allowMany, "allow-many", false, "go on even if over a tenth of the active accounts, and more than five, would be deactivated")
	flags.BoolVar(&f.asJSON, "json", false, "print JSON instead of a table")
	flags.BoolVar(&f.inSandbox, "sandbox", false, "compare with the built-in sample account, with no settings")
	f.file.addTo(cmd)
	return cmd
}

// run syncs with the file at path, and prints the result. What was found is printed even if it could not be requested.
func (f *syncFlags) run(cmd *cobra.Command, path string) error {
	var report syncReport
	syncErr := f.sync(cmd, path, &report)
	var printErr error
	if f.asJSON {
		printErr = writeJSON(cmd.OutOrStdout(), report.forJSON(syncErr))
	} else if report.sync != nil {
		printErr = report.writeText(cmd.OutOrStdout(), syncErr)
	}
	if err := errors.Join(syncErr, printErr); err != nil {
		return err
	}
	if len(report.sync.File.Questions) > 0 || len(report.sync.Problems) > 0 {
		return errReported
	}
	return nil
}

// sync fills in report as far as it gets.
func (f *syncFlags) sync(cmd *cobra.Command, path string, report *syncReport) (err error) {
	if f.request && f.inSandbox {
		return usageError{errors.New("--request cannot be used with --sandbox, which has no bot to post the cards; registrar demo has one")}
	}
	if _, err := f.file.parse(); err != nil {
		return err
	}
	content, err := readExport(path)
	if err != nil {
		return err
	}
	env, err := readEnv(cmd)
	if err != nil {
		return err
	}
	if f.inSandbox {
		_, stop, err := useSandbox(&env)
		if err != nil {
			return err
		}
		defer stop()
	}
	needed := settings.ISpring
	if f.request {
		needed |= settings.Deciding
	}
	if f.request && env.SecretKey != "" {
		needed |= settings.Key // optional here, since only a joiner with no address has a password to encrypt
	}
	s, err := env.Parse(needed)
	if err != nil {
		return err
	}
	db, err := f.openStore(cmd, s)
	if err != nil {
		return err
	}
	if db != nil {
		defer func() { err = errors.Join(err, db.Close()) }()
	}
	flow, err := app.SyncWorkflow(cmd.Context(), db, s, optionsWithoutLog())
	if err != nil {
		return fmt.Errorf("%w; registrar doctor says what to mend", err)
	}
	return f.compareAndRequest(cmd, flow, workflow.HRFile{Name: filepath.Base(path), Content: content}, report)
}

func (f *syncFlags) compareAndRequest(cmd *cobra.Command, flow *workflow.Workflow, file workflow.HRFile, report *syncReport) (err error) {
	// Without the departments, the comparison refuses to start. A department in a flag must not be blamed instead.
	if flow.Directory.DepartmentsCurrent() {
		file.Options, err = f.file.options(flow.Directory.Snapshot())
		if err != nil {
			return err
		}
	}
	file.Options.Now = time.Now().In(machineZone())
	report.sync, err = flow.CompareHRFile(cmd.Context(), file)
	if err != nil {
		return blameColumnFlag(err)
	}
	if !f.request || len(report.sync.File.Questions) > 0 {
		return nil
	}

	choice := hrsync.Choice{Kinds: hrsync.ProposedKinds(), AllowMany: f.allowMany}
	synced, err := flow.RequestSync(cmd.Context(), operatorName(), report.sync, choice)
	switch {
	case errors.As(err, new(*workflow.ManyDeactivations)):
		return fmt.Errorf("nothing was requested, because %w. If the file is right, run this again with --allow-many", err)
	case errors.Is(err, workflow.ErrNoKey):
		return fmt.Errorf("nothing was requested, because %w. Give it the bot's REGISTRAR_SECRET_KEY, or let it read the key file beside the database", err)
	case err != nil:
		return err
	}
	report.synced = &synced
	return nil
}

// readExport reads one byte more than a file may have, so that the reader can tell that it is too large.
func readExport(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	return io.ReadAll(io.LimitReader(file, sheet.MaxBytes+1))
}

// openStore opens the bot's database, which only --request may write to. Without that flag, it returns nil if there is none.
func (f *syncFlags) openStore(cmd *cobra.Command, s *settings.Settings) (*store.Store, error) {
	if f.request {
		key, err := keyIfAny(s)
		if err != nil {
			return nil, err
		}
		db, err := store.Open(cmd.Context(), store.Options{Database: s.Database, Mode: store.Edit, Key: key})
		return db, databaseError(err)
	}
	if f.inSandbox {
		return nil, nil
	}
	db, err := store.Open(cmd.Context(), store.Options{Database: s.Database, Mode: store.Inspect})
	if errors.Is(err, store.ErrNoDatabase) {
		fmt.Fprintf(cmd.ErrOrStderr(), "Compared without the bot's requests and end dates: %v.\n", databaseError(err))
		return nil, nil
	}
	return db, err
}

// keyIfAny returns the key that encrypts passwords, or nil. Only SQLite has a key file.
func keyIfAny(s *settings.Settings) ([]byte, error) {
	if store.IsPostgres(s.Database) {
		return s.Key, nil
	}
	return s.LoadKey(false)
}

// operatorName is who the audit trail says ran a command.
func operatorName() string {
	operator, err := user.Current()
	if err != nil {
		return "the command line"
	}
	return operator.Username + " on the command line"
}

// machineZone is this machine's time zone under its IANA name, or UTC if it has none. time.Local will not do, because
// a date is stored with the name of its zone, and "Local" would mean another zone on another machine.
func machineZone() *time.Location {
	name, isSet := os.LookupEnv("TZ")
	if !isSet {
		name, _ = os.Readlink("/etc/localtime")
	}
	if _, below, isPath := strings.Cut(name, "zoneinfo/"); isPath {
		name = below
	}
	zone, err := time.LoadLocation(strings.TrimPrefix(name, ":"))
	if err != nil || zone == time.Local {
		return time.UTC
	}
	return zone
}
