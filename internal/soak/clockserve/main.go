// Command clockserve is registrar serve with a clock that the soak test can move. It is never released.
//
//	clockserve FILE
//
// FILE holds a duration, such as "3h", which is added to the system's time. It is read again every few
// milliseconds. Settings come from the environment, and signals are handled as registrar handles them.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
	_ "time/tzdata" // end dates need zones, also where the system has none

	"github.com/registrar/registrar/internal/app"
	"github.com/registrar/registrar/internal/settings"
)

const readEvery = 20 * time.Millisecond

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	if err := serve(ctx, os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "clockserve:", err)
		os.Exit(1)
	}
}

func serve(ctx context.Context, args []string) error {
	if len(args) != 1 {
		return errors.New("name the file that holds the clock's offset")
	}
	env, err := settings.Read(".env", false)
	if err != nil {
		return err
	}
	parsed, err := env.Parse(settings.All)
	if err != nil {
		return err
	}
	clock := &offsetClock{file: args[0]}
	if err := clock.read(); err != nil {
		return err
	}
	log := slog.New(slog.NewTextHandler(os.Stderr, nil))
	go clock.follow(log)
	return app.Run(ctx, parsed, app.Options{Log: log, Now: clock.now})
}

// offsetClock is the system's time plus the duration in a file.
type offsetClock struct {
	file   string
	offset atomic.Int64
}

func (c *offsetClock) now() time.Time { return time.Now().Add(time.Duration(c.offset.Load())) }

func (c *offsetClock) read() error {
	text, err := os.ReadFile(c.file)
	if err != nil {
		return err
	}
	offset, err := time.ParseDuration(string(text))
	if err != nil {
		return err
	}
	c.offset.Store(int64(offset))
	return nil
}

// follow reads the file for as long as the process lasts, so that the clock also moves during a shutdown.
func (c *offsetClock) follow(log *slog.Logger) {
	for range time.Tick(readEvery) {
		if err := c.read(); err != nil {
			log.Error("cannot read the clock's offset", "error", err)
		}
	}
}
