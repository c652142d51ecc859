package main

import (
	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/doctor"
)

func doctorCommand() *cobra.Command {
	var verbose bool
	cmd := &cobra.Command{
		Use: "doctor", Short: "Check the settings against Slack, iSpring and the database", Args: cobra.NoArgs,
		Long: "Check the settings against Slack, iSpring and the database. It changes nothing, and takes no\n" +
			"traffic from a running bot. It exits 1 if a check fails; a warning does not count.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			env, err := readEnv(cmd)
			if err != nil {
				return err
			}
			passed := doctor.Run(cmd.Context(), cmd.OutOrStdout(), env, verbose)
			if !passed {
				return errReported
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&verbose, "verbose", false, "also print each exchange, with secrets and personal values masked, for a bug report")
	return cmd
}
