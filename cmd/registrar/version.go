package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// currentVersion is what Go stamped into the binary: a tag, or a pseudo-version that names the commit.
func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) { printVersion(cmd) },
	}
}

// addVersionFlag makes --version print what the version subcommand does. cobra has such a flag, but rewording
// its output takes text/template, which keeps the linker from dropping unused methods.
func addVersionFlag(root *cobra.Command) {
	wanted := root.Flags().Bool("version", false, "print the version")
	root.RunE = func(cmd *cobra.Command, _ []string) error {
		if !*wanted {
			return cmd.Help()
		}
		printVersion(cmd)
		return nil
	}
}

func printVersion(cmd *cobra.Command) {
	fmt.Fprintf(cmd.OutOrStdout(), "registrar %s %s/%s\n", currentVersion(), runtime.GOOS, runtime.GOARCH)
}
