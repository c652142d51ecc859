package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/doctor"
	"github.com/registrar/registrar/internal/setup"
)

func initCommand() *cobra.Command {
	var forSandbox bool
	cmd := &cobra.Command{
		Use: "init", Short: "Set up the Slack app and iSpring, and write .env", Args: cobra.NoArgs,
		Long: "Ask for what the bot needs, check each answer, write .env and run doctor.\n" +
			"If you stop halfway, run it again: it keeps your answers, and Enter accepts each.\n\n" +
			"The answers can also come from a pipe, one on each line:\n" +
			"  y, only if the file exists and may be changed\n" +
			"  the bot token\n  the app-level token\n  the approval channel's name\n  the audit channel's name\n" +
			"  the approvers' names or email addresses, or a user group, separated by commas\n" +
			"  the iSpring account's address\n  the API key's client ID\n  its client secret\n" +
			"  who may make requests: everyone, or names as for the approvers; this line may be left out\n" +
			"An empty line keeps the present answer. A question whose answer fails is asked again, and takes the next line.",
		RunE: func(cmd *cobra.Command, _ []string) error { return runInit(cmd, forSandbox) },
	}
	cmd.Flags().BoolVar(&forSandbox, "sandbox", false, "set up a separate app for serve --sandbox, in sandbox.env, with no questions about iSpring")
	return cmd
}

func runInit(cmd *cobra.Command, forSandbox bool) error {
	out := cmd.OutOrStdout()
	flag := cmd.Flag("env-file")
	file := flag.Value.String()
	if forSandbox && !flag.Changed {
		file = "sandbox.env"
	}
	startCommand := "registrar serve"
	if forSandbox {
		startCommand += " --sandbox"
	}
	if file != flag.DefValue {
		startCommand += " --env-file " + file
	}

	env, err := setup.Run(cmd.Context(), setup.Options{In: cmd.InOrStdin(), Out: out, File: file, Sandbox: forSandbox})
	if err != nil {
		return err
	}
	if forSandbox {
		_, stop, err := useSandbox(&env)
		if err != nil {
			return err
		}
		defer stop()
	}
	fmt.Fprint(out, "\nNow registrar doctor checks the whole set-up.\n\n")
	passed := doctor.Run(cmd.Context(), out, env, false)
	if !passed {
		fmt.Fprintf(out, "Your answers are saved. Mend what failed, then start the bot with: %s\n", startCommand)
		return errReported
	}
	fmt.Fprintf(out, "Start the bot with: %s\n", startCommand)
	return nil
}
