package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/registrar/registrar/internal/sandbox"
)

// playPresetScript is the second half of demo --script. IT approves a preset in advance, and a manager then gets an
// account with its courses from one choice. It fails unless the account has them at the end.
func playPresetScript(ctx context.Context, out io.Writer, w *sandbox.World) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	fmt.Fprintf(out, "\n5. IT types /adduser presets, makes “%s”, and ticks Approved in advance.\n", sandbox.SamplePreset)
	if err := w.MakePreset(ctx, w.IT); err != nil {
		return err
	}
	fmt.Fprintln(out, "\n6. The manager types /adduser @Sample Newcomer, chooses that preset, and presses Request.")
	w.AddNewcomer()
	if err := w.FillInWithPreset(ctx, w.Manager, sandbox.NewcomerMention); err != nil {
		return err
	}
	if err := w.Manager.Submit(ctx); err != nil {
		return err
	}
	result, err := w.Manager.WaitMessage(ctx, w.Requests, "@Sample Manager", "Request #2")
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "  | %s\n", strings.ReplaceAll(result.Text(), "\n", "\n  | "))
	courses := w.LMS.CoursesOf(sandbox.Newcomer)
	if len(courses) == 0 {
		return errors.New("the account was not created, or has no courses")
	}
	fmt.Fprintf(out, "\nNobody had to wait for IT. The stand-in now has %s, with %d courses.\n", sandbox.Newcomer, len(courses))
	return nil
}
