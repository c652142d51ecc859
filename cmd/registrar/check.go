package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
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

type checkFlags struct {
	asJSON, inSandbox    bool
	encoding, department string
	groups, columns      []string
}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use: "check FILE", Short: "Check a CSV or XLSX file of people, as /adduser bulk would", Args: takes("FILE to check"),
		Long: "Check a CSV or XLSX file of people, as /adduser bulk would. It creates nothing, and exits 1 if a\n" +
			"row has a problem. Where the bot's database is at hand, open requests count too.",
		RunE: func(cmd *cobra.Command, args []string) error {
			sheet, err := f.check(cmd, args[0])
			if err != nil {
				if f.asJSON {
					_ = writeJSON(cmd.OutOrStdout(), verdict{Error: err.Error()}) // err is the one to report
				}
				return err
			}
			if f.asJSON {
				err = writeJSON(cmd.OutOrStdout(), verdictOf(sheet))
			} else {
				err = writeTable(cmd.OutOrStdout(), sheet)
			}
			if err == nil && len(sheet.Problems) > 0 {
				return errReported
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.asJSON, "json", false, "print JSON instead of a table")
	flags.BoolVar(&f.inSandbox, "sandbox", false, "check against the built-in sample account, with no settings")
	flags.StringVar(&f.encoding, "encoding", "", "the `NAME` of the file's encoding, like windows-1250, where the guess is wrong")
	flags.StringVar(&f.department, "department", "", "the `DEPARTMENT` for rows that name none")
	flags.StringArrayVar(&f.groups, "group", nil, "a `GROUP` for rows that name none; may be repeated")
	flags.StringArrayVar(&f.columns, "column", nil, "how to read a column, as `HEADER=FIELD`; HEADER may be a letter, and FIELD may be ignore; may be repeated")
	return cmd
}

func (f *checkFlags) check(cmd *cobra.Command, path string) (*roster.File, error) {
	columns := map[string]string{}
	for _, choice := range f.columns {
		at := strings.LastIndexByte(choice, '=')
		if at <= 0 {
			return nil, usageError{fmt.Errorf(`--column: write %q as HEADER=FIELD, like "Contact=Email"`, choice)}
		}
		columns[strings.TrimSpace(choice[:at])] = strings.TrimSpace(choice[at+1:])
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	flow, done, err := f.connect(cmd)
	if err != nil {
		return nil, err
	}
	defer done()

	o, dir := roster.Options{Encoding: f.encoding, Columns: columns}, flow.Directory.Snapshot()
	if f.department != "" {
		if o.DepartmentID, err = roster.FindDepartment(dir, f.department); err != nil {
			return nil, usageError{fmt.Errorf("--department: %w", err)}
		}
	}
	for _, name := range f.groups {
		id, err := roster.FindGroup(dir, name)
		if err != nil {
			return nil, usageError{fmt.Errorf("--group: %w", err)}
		}
		o.GroupIDs = append(o.GroupIDs, id)
	}
	sheet, err := flow.Check(cmd.Context(), file, o, "")
	if errors.As(err, new(roster.ChoiceError)) {
		return nil, usageError{fmt.Errorf("--column: %w", err)}
	}
	return sheet, err
}

// connect lists what iSpring or its stand-in has, and opens the bot's database if there is one.
func (f *checkFlags) connect(cmd *cobra.Command) (flow *workflow.Workflow, done func(), err error) {
	env := settings.Env{ISpringRate: "1000"}
	if f.inSandbox {
		lms, err := fakelms.Start(fakelms.Options{})
		if err != nil {
			return nil, nil, err
		}
		defer lms.Close()
		sandbox.UseLMS(&env, lms)
	} else if env, err = readEnv(cmd); err != nil {
		return nil, nil, err
	}
	s, err := env.Parse(settings.ISpring)
	if err != nil {
		return nil, nil, fmt.Errorf("%w\nOr add --sandbox to check against a sample account", err)
	}
	client, err := ispring.New(s.ISpring)
	if err != nil {
		return nil, nil, err
	}
	if err := client.Authenticate(cmd.Context()); err != nil {
		return nil, nil, fmt.Errorf("%w; registrar doctor says what to mend", err)
	}
	flow = &workflow.Workflow{Directory: directory.New(directory.Options{Source: client, Roles: s.Roles, Fields: s.Fields}), Now: time.Now}
	for _, failure := range flow.Directory.Refresh(cmd.Context()) {
		if !errors.Is(failure, soap.ErrRefused) && !flow.Directory.Snapshot().Departments.Listed() {
			return nil, nil, fmt.Errorf("%w; try again when iSpring answers", failure)
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "Checked without one of iSpring's lists:", failure)
	}
	if f.inSandbox {
		return flow, func() {}, nil
	}
	if flow.Store, err = store.Open(cmd.Context(), store.Options{Database: s.Database, Mode: store.Inspect}); errors.Is(err, store.ErrNoDatabase) {
		return flow, func() {}, nil
	}
	return flow, func() { _ = flow.Store.Close() }, err
}
