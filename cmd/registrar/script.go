package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/sandbox"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

// playScript is demo --script. It asks for an account and approves it in the stand-in for Slack, as people
// would, and prints what they see. It fails unless the account exists at the end.
func playScript(ctx context.Context, out io.Writer, w *sandbox.World) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	show := func(caption string, m fakeslack.Message) {
		text := strings.ReplaceAll(m.Text(), sandbox.ApproversGroup, approversHandle)
		for _, label := range m.ButtonTexts() {
			text += " [" + label + "]"
		}
		fmt.Fprintf(out, "%s  | %s\n", caption, strings.ReplaceAll(text, "\n", "\n  | "))
	}

	fmt.Fprintln(out, "1. The manager types /adduser in #team and fills in the form.")
	if err := sandbox.FillIn(ctx, w.Manager, w.Requests, "starter"); err != nil {
		return err
	}
	if err := w.Manager.Submit(ctx); err != nil {
		return err
	}
	card, err := w.IT.WaitMessage(ctx, w.Approvals, "Waiting for approval")
	if err != nil {
		return err
	}
	show("\n2. IT gets a card in #it-approvals, and presses Approve.\n", card)
	if err := w.IT.PressOn(ctx, card, "Approve"); err != nil {
		return err
	}
	result, err := w.Manager.WaitMessage(ctx, w.Requests, "@Sample Manager", "Request #1")
	if err != nil {
		return err
	}
	show("\n3. The bot calls addUser, and answers in #team.\n", result)
	user, exists := w.LMS.User("starter@example.com")
	if !exists || !strings.Contains(result.Text(), user.ID) {
		return errors.New("the account was not created, or its userId was not posted")
	}
	if _, err := w.IT.WaitMessage(ctx, w.Audit, "Done"); err != nil {
		return err
	}
	fmt.Fprintln(out, "\n4. Every step is in #it-audit.")
	for _, m := range w.Slack.Messages(w.Audit) {
		show("", m)
	}
	fmt.Fprintf(out, "\nThe iSpring stand-in now has %s, with userId %s.\n", user.Login, user.ID)
	return nil
}
