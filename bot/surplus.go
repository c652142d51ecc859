package bot

import (
	"context"
	"errors"
	"time"
)

// This file looks for other copies of the app. Slack shares an app's traffic among all its
// connections, so a forgotten copy silently takes some of the clicks. The surplus is the number of
// connections that belong neither to this process nor to its replicas.
//
// Slack gives the number of connections only in the hello of a new one, so counting means opening a
// socket. Slack also goes on counting dead connections for a while, so one count proves nothing: a
// surplus is believed only when it has been found again and again for a minute.

const (
	// maxSocketsPerApp is Slack's limit.
	maxSocketsPerApp = 10
	// recounts is how many further counts must confirm a surplus. The first follows after
	// Client.firstRecountPause and each pause is twice the last, so together they span a minute.
	recounts = 6
	// With no surplus in sight, the time between counts is this many times Client.firstRecountPause: five minutes.
	routinePauseFactor = 300
)

const errAnotherCopy = setupError("Slack reports another connection for this app, and copies of one app share its traffic: " +
	"give the sandbox an app of its own (registrar manifest --sandbox), or stop the other copy")

// Surplus is how many connections Slack has counted for a minute or more that are not this installation's.
func (c *Client) Surplus() int { return int(c.surplus.Load()) }

// setSurplus records a confirmed surplus, and logs it if it has changed.
func (c *Client) setSurplus(surplus int) {
	previous := int(c.surplus.Swap(int64(surplus)))
	if surplus == previous {
		return
	}
	if surplus == 0 {
		c.config.Log.Info("Slack counts no surplus sockets any more")
		return
	}
	c.config.Log.Warn("Slack counts connections for this app that are not this installation's, and they take a share of the clicks: "+
		"stop any other copy that uses this Slack app; if there is none, they are dead sockets that Slack has yet to drop", "surplus", surplus)
}

// mustGiveWay reports whether Config.Alone is set and another copy seems to be running. A running
// copy holds socketCount sockets, so any fewer are taken for dead ones.
func (c *Client) mustGiveWay(otherConnections int) bool {
	return c.config.Alone && otherConnections >= socketCount
}

// reportConnections takes Slack's count of the app's connections, and returns how many are other
// processes'. It also passes that number on, if there are any or the socket was opened to count them.
func (s *socket) reportConnections(connections int) (others int) {
	others = connections - s.client.sockets.openOrOpening()
	if others > 0 || s.countOnly {
		select {
		case s.otherConnections <- others:
		default:
		}
	}
	return others
}

// subtractReplicas turns a count of other processes' connections into the surplus.
func (c *Client) subtractReplicas(ctx context.Context, others int) (surplus int, err error) {
	if others <= 0 {
		return 0, nil
	}
	if c.config.Replicas == nil {
		return others, nil
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	replicas, err := c.config.Replicas(ctx)
	otherReplicas := max(replicas-1, 0)
	return max(others-socketCount*otherReplicas, 0), err
}

// countSurplus opens a socket just long enough to read its hello.
func (l *listener) countSurplus(ctx context.Context) (int, error) {
	ctx, closeSocket := context.WithCancel(ctx)
	defer closeSocket()
	s, err := l.dial(ctx)
	if err != nil {
		return 0, err
	}
	s.countOnly = true
	s.otherConnections = make(chan int, 1)
	s.start(ctx)

	var others int
	select {
	case others = <-s.otherConnections:
	case err := <-s.ending:
		// The frame that ended the socket may have brought the count too.
		if len(s.otherConnections) == 0 {
			return 0, err
		}
		others = <-s.otherConnections
	}
	return l.client.subtractReplicas(ctx, others)
}

// watchSurplus keeps Client.Surplus up to date until ctx ends. It counts now and then, and more often
// once a surplus has been seen. It fails only with errAnotherCopy.
func (l *listener) watchSurplus(ctx context.Context) error {
	c := l.client
	// sightings is how many times in a row a surplus has been seen.
	sightings := 0
	for {
		pause := routinePauseFactor * c.firstRecountPause
		hellos := c.otherConnections
		if sightings > 0 {
			pause = c.recountPause(sightings - 1)
			// Only timed recounts can show that a surplus lasts, so the hellos of other sockets are ignored.
			hellos = nil
		}
		select {
		case <-ctx.Done():
			return nil
		case others := <-hellos:
			surplus, err := c.subtractReplicas(ctx, others)
			if err == nil && surplus > 0 {
				sightings = 1
			}
			continue
		case <-time.After(pause):
		}

		surplus, err := l.countSurplus(ctx)
		switch {
		case err != nil:
			// An outage is reported elsewhere. After it, a new socket's hello or the routine count starts afresh.
			sightings = 0
		case c.mustGiveWay(surplus):
			return errAnotherCopy
		case surplus == 0:
			sightings = 0
			c.setSurplus(0)
		default:
			sightings++
			if sightings > recounts {
				c.setSurplus(surplus)
			}
		}
	}
}

// recountPause is the pause before the next recount, given how many are done. It doubles with each, up
// to the pause before the last of those that confirm a surplus.
func (c *Client) recountPause(done int) time.Duration {
	return c.firstRecountPause << min(done, recounts-1)
}

// waitUntilAlone waits for another copy of the app to go. Between counts it holds no socket, so that
// the other copy keeps its traffic. It fails with errAnotherCopy if that is still there after a minute.
func (l *listener) waitUntilAlone(ctx context.Context) error {
	c := l.client
	c.config.Log.Warn("Slack reports another connection for this app; waiting a minute, in case it is a dead one")
	c.dialError.set(errors.New("waiting for another connection of this Slack app to go"))
	for done := range recounts {
		if !sleep(ctx, c.recountPause(done)) {
			return nil
		}
		// If Slack cannot be reached the count is zero, and Listen connects again. That waits out the
		// outage, and its first hello brings a new count.
		surplus, _ := l.countSurplus(ctx)
		if !c.mustGiveWay(surplus) {
			return nil
		}
	}
	return errAnotherCopy
}
