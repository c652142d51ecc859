package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/roster"
	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/soap"
)

// checkFlags are the flags of check, as they were typed.
type checkFlags struct {
	asJSON, inSandbox, leavers bool
	file                       fileFlags
}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use: "check FILE", Short: "Check a CSV or XLSX file of people, as /adduser bulk would", Args: oneArgument("FILE to check"),
		Long: "Check a CSV or XLSX file of people, as /adduser bulk would. It changes nothing, and exits 1 if a\n" +
			"row has a problem or the file raises a question, which it prints with the flag that answers it. Where\n" +
			"the bot's database is at hand, open requests count too.",
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.asJSON, "json", false, "print JSON instead of a table")
	flags.BoolVar(&f.inSandbox, "sandbox", false, "check against the built-in sample account, with no settings")
	flags.BoolVar(&f.leavers, "leavers", false, "check a file of accounts to deactivate, as /removeuser bulk would")
	f.file.addTo(cmd)
	return cmd
}

// run checks the file at path, and prints the result.
func (f *checkFlags) run(cmd *cobra.Command, path string) error {
	out := cmd.OutOrStdout()
	sheet, err := f.check(cmd, path)
	if err != nil {
		if f.asJSON {
			_ = writeJSON(out, verdict{Error: err.Error()}) // err is the one to report
		}
		return err
	}
	if f.asJSON {
		err = writeJSON(out, verdictOf(sheet))
	} else {
		err = writeTable(out, sheet, f.leavers)
	}
	if err != nil {
		return err
	}
	if len(sheet.Problems) > 0 || len(sheet.Questions) > 0 {
		return errReported
	}
	return nil
}

// check puts the file at path through the same validation as a file that is uploaded in Slack.
func (f *checkFlags) check(cmd *cobra.Command, path string) (*roster.File, error) {
	if f.leavers && (f.file.department != "" || len(f.file.groups) > 0) {
		fmt.Fprintln(cmd.ErrOrStderr(), "With --leavers, --department and --group have no effect.")
	}
	if _, err := f.file.parse(); err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	flow, err := f.newWorkflow(cmd)
	if err != nil {
		return nil, err
	}
	if flow.Store != nil {
		defer flow.Store.Close() //nolint:errcheck // only read
	}
	options, err := f.file.options(flow.Directory.Snapshot())
	if err != nil {
		return nil, err
	}
	if f.leavers {
		sheet, err := flow.CheckLeavers(cmd.Context(), file, options)
		return sheet, blameColumnFlag(err)
	}
	sheet, err := flow.Check(cmd.Context(), file, options, "")
	return sheet, blameColumnFlag(err)
}

// newWorkflow returns as much of a workflow as checking a file takes: iSpring's lists, and the bot's
// database if there is one. The caller closes the Store, unless it is nil.
func (f *checkFlags) newWorkflow(cmd *cobra.Command) (*workflow.Workflow, error) {
	if f.inSandbox {
		return sampleWorkflow(cmd)
	}
	env, err := readEnv(cmd)
	if err != nil {
		return nil, err
	}
	s, err := env.Parse(settings.ISpring)
	if err != nil {
		return nil, fmt.Errorf("%w\nOr add --sandbox to check against a sample account", err)
	}
	dir, err := loadDirectory(cmd, s)
	if err != nil {
		return nil, err
	}
	flow := &workflow.Workflow{Directory: dir, Now: time.Now}
	db, err := store.Open(cmd.Context(), store.Options{Database: s.Database, Mode: store.Inspect})
	if errors.Is(err, store.ErrNoDatabase) {
		return flow, nil
	}
	if err != nil {
		return nil, err
	}
	flow.Store = db
	return flow, nil
}

// sampleWorkflow has the lists of the stand-in for iSpring, and no database.
func sampleWorkflow(cmd *cobra.Command) (*workflow.Workflow, error) {
	lms, err := fakelms.Start(fakelms.Options{})
	if err != nil {
		return nil, err
	}
	defer lms.Close() // the directory keeps a copy of all that a check needs
	env := settings.Env{ISpringRate: "1000"}
	sandbox.UseLMS(&env, lms)
	s, err := env.Parse(settings.ISpring)
	if err != nil {
		return nil, err
	}
	dir, err := loadDirectory(cmd, s)
	if err != nil {
		return nil, err
	}
	return &workflow.Workflow{Directory: dir, Now: time.Now}, nil
}

// loadDirectory reads iSpring's lists once. It warns of a list that it cannot get, and goes on without it,
// unless iSpring seems to be down: it gave neither a refusal nor the departments.
func loadDirectory(cmd *cobra.Command, s *settings.Settings) (*directory.Directory, error) {
	client, err := ispring.New(s.ISpring)
	if err != nil {
		return nil, err
	}
	if err := client.Authenticate(cmd.Context()); err != nil {
		return nil, fmt.Errorf("%w; registrar doctor says what to mend", err)
	}
	dir := directory.New(directory.Options{Source: client, Roles: s.Roles, Fields: s.Fields})
	failures := dir.Refresh(cmd.Context())
	hasDepartments := dir.Snapshot().Departments.Listed()
	for _, failure := range failures {
		if !errors.Is(failure, soap.ErrRefused) && !hasDepartments {
			return nil, fmt.Errorf("%w; try again when iSpring answers", failure)
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "Checked without one of iSpring's lists:", failure)
	}
	return dir, nil
}
