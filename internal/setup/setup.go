// Package setup is registrar init: it asks for what a first start needs, checks each answer against
// Slack and iSpring, and writes the .env file. It changes nothing in either service, and prints no secret.
//
// [Run] asks, in this order, for the Slack tokens (slack.go), the two channels (channels.go), the
// approvers (approvers.go) and the iSpring API key (ispring.go). A question is asked again until its
// answer works. The answers may be typed at a terminal, or piped in with one on each line.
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
}

// Run asks the questions and writes the file. It returns the answers, among the settings that were set already.
// It writes nothing unless every answer has passed.
func Run(ctx context.Context, o Options) (settings.Env, error) {
	w := &wizard{dialogue: newDialogue(o.In, o.Out)}
	// This is taken first, because reading the file adds the file's values to the environment.
	environment := os.Environ()
	if err := w.askAll(ctx, o); err != nil {
		return settings.Env{}, fmt.Errorf("%w\nNothing was written", err)
	}
	answers := w.answers(o.Sandbox)
	if err := answers.Save(o.File); err != nil {
		return settings.Env{}, err
	}
	w.say("\nWrote %s, for its owner alone.", o.File)
	for _, name := range overriddenNames(answers.Environ(), environment) {
		w.verdict(markWarn, "%s has another value in the environment, which wins over %s. Unset it before you start the bot.", name, o.File)
	}
	return w.env, nil
}

func (w *wizard) askAll(ctx context.Context, o Options) error {
	// Nobody should answer every question only to learn that the answers cannot be saved.
	if err := settings.CheckSavable(o.File); err != nil {
		return err
	}
	env, err := settings.Read(o.File, false)
	if err != nil {
		return err
	}
	w.env = env
	existed := exists(o.File)
	if existed {
		if err := w.confirmChange(ctx, o.File); err != nil {
			return err
		}
	}
	if err := w.askSlack(ctx, o.Sandbox); err != nil {
		return err
	}
	if !o.Sandbox {
		if err := w.askISpring(ctx); err != nil {
			return err
		}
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
