// Package setup is registrar init: it asks for what a first start needs, checks each answer against
// Slack and iSpring, and writes the .env file. It changes nothing in either service, and prints no secret.
//
// [Run] asks, in this order, for the Slack tokens (slack.go), the two channels (channels.go), the
// approvers (people.go), the iSpring API key (ispring.go), and who may make requests (people.go). That
// order must not change, since the answers may be piped in, one on each line, instead of typed at a
// terminal. A question is asked again until its answer works. Each answer is saved at once (progress.go),
// and a later run offers it as the answer that Enter keeps.
package setup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/registrar/registrar/internal/settings"
)

// Options are Run's arguments.
type Options struct {
	In  io.Reader
	Out io.Writer
	// File is the .env file to write.
	File string
	// Sandbox sets up the Slack app for serve --sandbox, and leaves iSpring out.
	Sandbox bool
}

// wizard is one run of registrar init. Each of its ask methods puts the questions on one subject,
// and stores the answers in env.
type wizard struct {
	*dialogue
	// env starts as the settings that were there before, and takes each answer that passes.
	env settings.Env
	// progress is nil until the settings have been read.
	progress *progress
}

// Run asks the questions and writes the file. It returns the answers, among the settings that were set already.
// It leaves the file alone unless every answer has passed.
func Run(ctx context.Context, o Options) (settings.Env, error) {
	w := &wizard{dialogue: newDialogue(o.In, o.Out)}
	// This is taken first, because reading the file adds the file's values to the environment.
	environment := os.Environ()
	if err := w.askAll(ctx, o); err != nil {
		return settings.Env{}, w.explainStop(err)
	}
	answers := w.answers(o.Sandbox)
	written := answers.Environ()
	var remove []string
	if answers.Requesters == "" {
		// Everyone may ask, which is what the setting's absence means.
		remove = []string{requestersSetting}
		written = append(written, requestersSetting+"=")
	}
	if err := answers.Save(o.File, remove...); err != nil {
		return settings.Env{}, w.explainStop(err)
	}
	w.say("\nWrote %s, for its owner alone.", o.File)
	if err := w.progress.remove(); err != nil {
		w.verdict(markWarn, "%v. Delete that file, since it holds secrets.", err)
	}
	for _, name := range overriddenNames(written, environment) {
		w.verdict(markWarn, "%s has another value in the environment, which wins over %s. Unset it before you start the bot.", name, o.File)
	}
	return w.env, nil
}

// explainStop adds to an error what has become of the answers so far.
func (w *wizard) explainStop(err error) error {
	if w.progress == nil || !w.progress.hasAnswers() {
		return fmt.Errorf("%w\nNothing was written", err)
	}
	return fmt.Errorf("%w\nYour answers so far are kept in %s, for its owner alone. Run the same command again to go on", err, w.progress.path)
}

// ask puts a question, and saves the answer for a later run in case this one is not finished.
func (w *wizard) ask(ctx context.Context, q question) error {
	if err := w.askUntilValid(ctx, q); err != nil {
		return err
	}
	if err := w.progress.save(w.env); err != nil {
		w.verdict(markWarn, "this answer will be lost if you stop before the end: %v", err)
	}
	return nil
}

func (w *wizard) askAll(ctx context.Context, o Options) error {
	// Nobody should answer every question only to learn that the answers cannot be saved.
	if err := settings.CheckSavable(o.File); err != nil {
		return err
	}
	inheritedToken := os.Getenv("SLACK_BOT_TOKEN")
	env, err := settings.Read(o.File, false)
	if err != nil {
		return err
	}
	w.progress, err = loadProgress(o.File, env)
	if err != nil {
		return err
	}
	w.env = w.progress.resumed()
	existed := exists(o.File)
	if existed {
		if err := w.confirmChange(ctx, o.File); err != nil {
			return err
		}
	}
	if w.progress.hasAnswers() {
		w.say("Going on with the answers in %s. Press Enter to keep each one.\n", w.progress.path)
	}
	hasApp := w.env.BotToken != "" || w.env.AppToken != ""
	if o.Sandbox && inheritedToken != "" && w.env.BotToken == inheritedToken {
		hasApp = false // that token is probably the real bot's, and the sandbox needs an app of its own
	}
	if err := w.explainApp(hasApp, o.Sandbox); err != nil {
		return err
	}
	ws, err := w.askSlack(ctx, o.Sandbox)
	if err != nil {
		return err
	}
	if !o.Sandbox {
		if err := w.askISpring(ctx); err != nil {
			return err
		}
	}
	if err := w.askRequesters(ctx, ws); err != nil {
		return err
	}
	// The file may have been made while the questions were being answered.
	if !existed && exists(o.File) {
		return w.confirmChange(ctx, o.File)
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, os.ErrNotExist)
}

func (w *wizard) confirmChange(ctx context.Context, file string) error {
	if !w.confirm(ctx, file+" exists. Write your answers over those in it, and keep its other settings?") {
		return fmt.Errorf("%s exists: answer y to change it, or name another file with --env-file", file)
	}
	return nil
}

// answers returns the settings to save, which are only those that were asked for.
func (w *wizard) answers(sandbox bool) settings.Env {
	answers := settings.Env{
		BotToken: w.env.BotToken,
		AppToken: w.env.AppToken,
		// This was not asked for, but without it a later start would send the tokens to another host.
		APIURL:          w.env.APIURL,
		ApprovalChannel: w.env.ApprovalChannel,
		AuditChannel:    w.env.AuditChannel,
		Approvers:       w.env.Approvers,
		Requesters:      w.env.Requesters,
	}
	if !sandbox {
		answers.ISpringURL = w.env.ISpringURL
		answers.AccountURL = w.env.AccountURL
		answers.ClientID = w.env.ClientID
		answers.ClientSecret = w.env.ClientSecret
	}
	return answers
}

// overriddenNames names the answers to which the environment gives another value. Both are lists of NAME=value.
func overriddenNames(answers, environment []string) (names []string) {
	for _, answer := range answers {
		name, value, _ := strings.Cut(answer, "=")
		for _, variable := range environment {
			other, sameName := strings.CutPrefix(variable, name+"=")
			if sameName && other != "" && settings.Unquote(other) != settings.Unquote(value) {
				names = append(names, name)
			}
		}
	}
	return names
}
