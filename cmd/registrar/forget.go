package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"os/user"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/plural"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
	"github.com/registrar/registrar/soap"
)

func forgetCommand() *cobra.Command {
	return &cobra.Command{
		Use: "forget LOGIN|EMAIL|USERID", Short: "Erase a person's values from closed requests, previews and events", Args: oneArgument("LOGIN|EMAIL|USERID"),
		Long: "Erase a person's values from closed requests, previews and events, and name whatever has to\n" +
			"stay. With iSpring's API key in the settings, it first asks whose login or address that is now, so\n" +
			"that it also finds what was stored under an earlier one.\n\n" +
			"The chain still verifies, and the erasure is itself an event. It cannot be undone, and it\n" +
			"does not reach Slack's copies of messages, earlier exports and backups, or iSpring.",
		RunE: func(cmd *cobra.Command, args []string) error {
			return withStore(cmd, store.Edit, func(db *store.Store) error { return forget(cmd, db, args[0]) })
		},
	}
}

// forget erases all that it can. It then fails if anything may be left, with a line for each reason.
func forget(cmd *cobra.Command, db *store.Store, identifier string) error {
	by := request.Person{Name: "the command line"}
	if operator, err := user.Current(); err == nil {
		by.Name = operator.Username + " on the command line"
	}
	var unfinished []error
	accounts, err := findAccounts(cmd, identifier)
	if err != nil {
		unfinished = append(unfinished, err)
	}
	flow := workflow.Workflow{Store: db, Announcer: notify.Announcer{Log: slog.New(slog.DiscardHandler)}, Now: time.Now}
	result, err := flow.Forget(cmd.Context(), identifier, by, accounts...)
	if err != nil {
		return err
	}
	erased := len(result.Erased)+result.Events+result.Previews+result.Members+result.Accounts > 0
	if erased {
		printErasure(cmd.OutOrStdout(), result)
	}
	// Scrub even if nothing was erased now: an earlier run may have erased values and then failed to scrub.
	if err := db.Scrub(cmd.Context()); err != nil {
		unfinished = append(unfinished, fmt.Errorf("the old values may still be in the database's free space: run this again when the bot is idle or stopped (%w)", err))
	}
	for _, number := range slices.Sorted(maps.Keys(result.Left)) {
		place := fmt.Sprintf("request #%d", number)
		if number == 0 {
			place = "an event of no request"
		}
		unfinished = append(unfinished, fmt.Errorf("values are left in %s, because %s", place, result.Left[number]))
	}
	if !erased && len(unfinished) == 0 {
		return fmt.Errorf("nothing that is stored has the login, address or userId %q: it may have been erased already. audit export --person finds a login by name", identifier)
	}
	return errors.Join(unfinished...)
}

// findAccounts asks iSpring which accounts have an identifier. Without the API key, or where iSpring never lists its
// accounts, it says so and finds none. It fails only where asking again may help.
func findAccounts(cmd *cobra.Command, identifier string) ([]soap.User, error) {
	const cure = "If their login or address has changed, run this with their userId too."
	env, err := readEnv(cmd)
	if err != nil {
		return nil, err
	}
	if env.ClientID == "" || env.ClientSecret == "" {
		fmt.Fprintln(cmd.OutOrStdout(), "iSpring was not asked whose this is, since the settings have no API key. "+cure)
		return nil, nil
	}
	s, err := env.Parse(settings.ISpring)
	if err != nil {
		return nil, err
	}
	found, err := app.AccountsKnownAs(cmd.Context(), s.ISpring, identifier)
	switch {
	case errors.Is(err, soap.ErrRefused):
		fmt.Fprintln(cmd.OutOrStdout(), "iSpring will not say whose this is. "+cure)
	case err != nil:
		return found, fmt.Errorf("iSpring did not say whose this is (%w), so values under an earlier login or address may be left: run this again when it answers", err)
	}
	return found, nil
}

func printErasure(out io.Writer, result workflow.Erasure) {
	var places []string
	for _, number := range result.Erased {
		places = append(places, fmt.Sprintf("request #%d", number))
	}
	places = append(places, plural.Of(result.Previews, "preview"))
	if result.Members > 0 {
		places = append(places, "the list of Slack's members")
	}
	fmt.Fprintf(out, "Erased the personal values from %s and %s.\n", strings.Join(places, ", "), plural.Of(result.Events, "event"))
	if result.Accounts > 0 {
		fmt.Fprintln(out, "Registrar still keeps track of the account, and calls it by its userId alone.")
	}
	fmt.Fprintln(out, "This does not reach Slack's copies of messages and files, earlier exports and backups, or iSpring.")
}
