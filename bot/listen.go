package bot

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// socketCount is how many sockets a process keeps open. Slack may close one with no warning, and
	// the other takes the clicks meanwhile.
	socketCount = 2
	// The pause between attempts to connect starts at minRetryPause, and doubles up to maxRetryPause.
	minRetryPause = 100 * time.Millisecond
	maxRetryPause = 10 * time.Second
	// A socket that lasted longer than this was a success, and is replaced with no pause.
	healthySocketAge = time.Second
	// handlerTimeout bounds a Handler, including the work that follows its ack, such as reading an upload.
	handlerTimeout = 2 * time.Minute
)

// Handler answers one Event, in a goroutine of its own. An Event that it leaves unacknowledged gets an empty ack.
type Handler func(ctx context.Context, e *Event)

// Connections is the number of sockets on which Slack can reach the bot now.
func (c *Client) Connections() int { return len(c.sockets.all()) }

// Listen passes events to handle until ctx ends, then waits for the handlers that are still running.
// It outlasts any outage, and fails only with ErrSetup.
func (c *Client) Listen(ctx context.Context, handle Handler) error {
	signedIn, err := c.signIn(ctx)
	if !signedIn {
		return err
	}
	l := &listener{client: c, handle: handle}
	defer l.goroutines.Wait()
	for {
		err := l.stayConnected(ctx)
		if !errors.Is(err, errAnotherCopy) {
			return err
		}
		if err := l.waitUntilAlone(ctx); err != nil {
			return err
		}
	}
}

// signIn checks the bot token, and keeps trying while Slack cannot be reached. It fails only with
// ErrSetup. If ctx ends first, it returns false and no error.
func (c *Client) signIn(ctx context.Context) (signedIn bool, err error) {
	for pause := minRetryPause; ; pause = min(2*pause, maxRetryPause) {
		workspace, err := c.CheckBotToken(ctx)
		if errors.Is(err, errOrgWideToken) {
			// Approvers who are listed by user ID can still work.
			c.config.Log.Warn("carrying on with an unsupported token", "error", err)
			err = nil
		}
		if err == nil {
			c.config.Log.Info("signed in to Slack", "workspace", workspace)
			return true, nil
		}
		if errors.Is(err, ErrSetup) {
			// Report the other token too, so that both can be mended in one go.
			if appErr := c.CheckAppToken(ctx); errors.Is(appErr, ErrSetup) {
				err = errors.Join(err, appErr)
			}
			return false, err
		}
		if !c.backOff(ctx, err, pause) {
			return false, nil
		}
	}
}

// backOff records a failure to connect, and waits for pause, or longer if Slack asked for that. It
// reports false if ctx ends first.
func (c *Client) backOff(ctx context.Context, err error, pause time.Duration) bool {
	if ctx.Err() == nil {
		c.dialError.set(err)
		c.config.Log.Warn("cannot reach Slack; trying again", "error", err)
	}
	return sleep(ctx, max(pause, RetryAfter(err)))
}

// listener is one call of Listen: it opens and replaces sockets, and runs the Handler for what
// arrives on them.
//
// slack-go's socketmode client is not used. It closes a socket before it opens the next, so clicks
// are lost at each refresh, and it cannot say whether an ack was sent.
type listener struct {
	client *Client
	handle Handler
	// goroutines counts those of sockets and of handlers, so that Listen can wait for them.
	goroutines sync.WaitGroup
}

// stayConnected keeps socketCount sockets open until ctx ends. It fails only with ErrSetup.
func (l *listener) stayConnected(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for range socketCount {
		group.Go(func() error { return l.keepSocketOpen(ctx) })
	}
	group.Go(func() error { return l.watchSurplus(ctx) })
	group.Go(func() error {
		l.client.watchBotToken(ctx)
		return nil
	})
	return group.Wait()
}

// keepSocketOpen keeps one socket open. It opens the next as soon as Slack announces the end of the
// last, which may still be finishing its acks.
func (l *listener) keepSocketOpen(ctx context.Context) error {
	c := l.client
	pause := minRetryPause
	for ctx.Err() == nil {
		s, err := l.dial(ctx)
		if err == nil {
			opened := time.Now()
			s.start(ctx)
			select {
			case err = <-s.ending:
			case <-ctx.Done():
				return nil
			}
			if time.Since(opened) > healthySocketAge && !errors.Is(err, ErrSetup) {
				c.config.Log.Info("replacing a Slack socket", "why", err)
				pause = minRetryPause
				continue
			}
		}
		// Socket Mode can be turned on again with no restart, so that one mistake is worth waiting out.
		if errors.Is(err, ErrSetup) && !errors.Is(err, errSocketModeOff) {
			return err
		}
		c.backOff(ctx, err, pause)
		pause = min(2*pause, maxRetryPause)
	}
	return nil
}

// dial opens a socket, which the caller must start.
func (l *listener) dial(ctx context.Context) (*socket, error) {
	c := l.client
	address, err := c.socketURL(ctx)
	if err != nil {
		return nil, err
	}
	c.sockets.beginDial()
	conn, _, err := c.network.openWebSocket(ctx, address)
	if err != nil {
		c.sockets.abandonDial()
		return nil, err
	}
	return &socket{
		client:           c,
		listener:         l,
		conn:             conn,
		ending:           make(chan error, 1),
		otherConnections: c.otherConnections,
	}, nil
}

// dispatch runs the Handler for one Event, and sees that the Event is acknowledged.
func (l *listener) dispatch(ctx context.Context, e *Event) {
	// A handler that has begun may finish, even if the bot is shutting down.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), handlerTimeout)
	defer cancel()
	defer l.recoverHandler(e)

	switch e.Kind {
	case Command:
		e.Name = l.client.usualCommandName(e.Name)
	case MemberChanged:
		e.Ack()
		if !l.client.cacheChangedMember(ctx, e) {
			return
		}
	}
	if e.Kind != "" {
		l.handle(ctx, e)
	}
	e.Ack()
}

// recoverHandler, when deferred, logs a Handler's panic. It sends no ack: without one Slack shows an
// error and keeps a form open, whereas an empty one would close the form as if all were well.
func (l *listener) recoverHandler(e *Event) {
	p := recover()
	if p == nil {
		return
	}
	l.client.config.Log.Error("a handler panicked", "panic", fmt.Sprint(p), "stack", string(debug.Stack()))
	if !e.acked {
		e.socket.unacked.Add(-1)
	}
}
