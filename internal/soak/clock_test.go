//go:build unix

package soak

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/registrar/registrar/internal/sandbox"
)

// clock sets the time for the stand-ins, and through a file for every clockserve process. A run starts just after noon, UTC, and each
// requester's day ends a whole number of hours later. End dates then come without a day passing, which would
// rightly make the bot give up on any call that it was retrying.
type clock struct {
	t     *testing.T
	world *sandbox.World
	file  string
	noon  time.Time

	mu       sync.Mutex
	settings []setting
	// hour is where the clock was last set, and furthest the latest hour that it has shown.
	hour, furthest int
	skipped        time.Duration
}

// setting is the clock's offset from a moment of real time onwards.
type setting struct {
	from   time.Time
	offset time.Duration
}

// afterTomorrow is an hour by which every requester's next day has ended.
const afterTomorrow = 40

func newClock(t *testing.T, w *sandbox.World) *clock {
	const day = 24 * time.Hour
	c := &clock{t: t, world: w, file: filepath.Join(t.TempDir(), "clock"), noon: time.Now().UTC().Truncate(day).Add(day + day/2)}
	c.set(0)
	return c
}

// zoneEndingAt names the time zone whose midnight comes so many hours after the start. The names' signs are inverted.
func zoneEndingAt(hour int) string { return fmt.Sprintf("Etc/GMT-%d", 12-hour) }

// date is the day of the start, or so many days later.
func (c *clock) date(days int) string { return c.noon.AddDate(0, 0, days).Format(time.DateOnly) }

// shownDay is a last day as the bot's messages write it.
func (c *clock) shownDay(day lastDay) string {
	return c.noon.AddDate(0, 0, count(day == tomorrow)).Format("Mon 2 Jan 2006")
}

// set puts the clock so many hours after where it would have been.
func (c *clock) set(hour int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.hour, c.furthest = hour, max(c.furthest, hour)
	c.publish()
}

// skipMinutes skips a minute now and then, which ends the long pauses that the bot is left with after many faults.
func (c *clock) skipMinutes(ctx context.Context) {
	for n := 0; n < 20 && sleep(ctx, 2*time.Second); n++ {
		c.skip(time.Minute)
	}
}

// skip moves the clock forward without changing the run's hour.
func (c *clock) skip(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.skipped += d
	c.publish()
}

// publish passes the present offset to the stand-ins and the processes. The caller holds mu.
func (c *clock) publish() {
	now := time.Now()
	var was time.Duration
	offset := c.noon.Add(time.Second).Sub(now)
	if n := len(c.settings); n > 0 {
		was = c.settings[n-1].offset
		offset = c.settings[0].offset + time.Duration(c.hour)*time.Hour + c.skipped
	}
	c.settings = append(c.settings, setting{now, offset})
	c.world.Skip(offset - was)
	assert.NoError(c.t, os.WriteFile(c.file+".new", []byte(offset.String()), 0o600))
	assert.NoError(c.t, os.Rename(c.file+".new", c.file))
}

// reached is the latest hour that the clock has shown, even if it has been set back since.
func (c *clock) reached() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.furthest
}

// realTime is when the clock showed a time.
func (c *clock) realTime(shown time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	until := time.Now()
	for _, s := range slices.Backward(c.settings) {
		if at := shown.Add(-s.offset); at.After(s.from) && at.Before(until) {
			return at
		}
		until = s.from.Add(5 * time.Second) // a busy process is slow to notice
	}
	return time.Time{}
}

// passHours brings each hour as soon as the requests that end then have been decided. Soon after each, it sets the
// clock back by an hour, with deactivations under way and messages queued.
func (c *clock) passHours(ctx context.Context, decided []sync.WaitGroup, pause time.Duration) {
	for i := range decided {
		decided[i].Wait()
		c.set(i + 1)
		sleep(ctx, pause)
		c.set(i)
		sleep(ctx, pause)
	}
	c.set(len(decided))
}
