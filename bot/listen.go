package bot

import (
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// slack-go's socketmode client closes a socket before it opens the next, so clicks are lost at each
// refresh, and it cannot say whether an ack was sent. So the sockets are held here.
const (
	// Slack may close a socket with no warning; the other takes the clicks meanwhile.
	socketCount = 2
	firstPause  = 100 * time.Millisecond
	longPause   = 10 * time.Second
	// A socket that has lasted this long is replaced with no pause.
	steadyAfter = time.Second
)

// Handler answers one Event, in a goroutine of its own. An Event that it leaves unacknowledged gets an empty ack.
type Handler func(ctx context.Context, e *Event)

// Connections is the number of sockets on which Slack can reach the bot now.
func (c *Client) Connections() int { return len(c.sockets.all()) }

// Listen passes events to handle until ctx ends, then waits for those in hand. It outlasts any
// outage, and fails only with ErrSetup.
func (c *Client) Listen(ctx context.Context, handle Handler) error {
	for pause := firstPause; ; pause = min(2*pause, longPause) {
		workspace, err := c.CheckBotToken(ctx)
		if errors.Is(err, errOrgWide) {
			// Approvers who are listed by user ID can still work.
			c.config.Log.Warn("carrying on with an unsupported token", "error", err)
			err = nil
		}
		if err == nil {
			c.config.Log.Info("signed in to Slack", "workspace", workspace)
			break
		}
		if errors.Is(err, ErrSetup) {
			if appErr := c.CheckAppToken(ctx); errors.Is(appErr, ErrSetup) {
				err = errors.Join(err, appErr)
			}
			return err
		}
		if !c.waitAfter(ctx, err, pause) {
			return nil
		}
	}
	var busy sync.WaitGroup
	defer busy.Wait()
	for {
		if err := c.stayConnected(ctx, handle, &busy); !errors.Is(err, errCrowded) {
			return err
		}
		if err := c.standBack(ctx, handle, &busy); err != nil {
			return err
		}
	}
}

func (c *Client) stayConnected(ctx context.Context, handle Handler, busy *sync.WaitGroup) error {
	group, ctx := errgroup.WithContext(ctx)
	for range socketCount {
		group.Go(func() error { return c.keepSocket(ctx, handle, busy) })
	}
	group.Go(func() error { return c.watchSurplus(ctx, handle, busy) })
	group.Go(func() error { c.watchToken(ctx); return nil })
	return group.Wait()
}

func (c *Client) waitAfter(ctx context.Context, err error, pause time.Duration) bool {
	if ctx.Err() == nil {
		c.dialError.set(err)
		c.config.Log.Warn("cannot reach Slack; trying again", "error", err)
	}
	return sleep(ctx, max(pause, RetryAfter(err)))
}

// keepSocket keeps one socket open, starting the next as soon as Slack announces the end of the last.
func (c *Client) keepSocket(ctx context.Context, handle Handler, busy *sync.WaitGroup) error {
	for pause := firstPause; ctx.Err() == nil; pause = min(2*pause, longPause) {
		s, err := c.dial(ctx)
		if err == nil {
			opened := time.Now()
			busy.Go(func() { s.serve(ctx, handle, busy) })
			select {
			case err = <-s.retiring:
			case <-ctx.Done():
				return nil
			}
			if time.Since(opened) > steadyAfter && !errors.Is(err, ErrSetup) {
				c.config.Log.Info("replacing a Slack socket", "why", err)
				pause = firstPause / 2
				continue
			}
		}
		// Socket Mode can be turned on again with no restart.
		if errors.Is(err, ErrSetup) && !errors.Is(err, errSocketModeOff) {
			return err
		}
		c.waitAfter(ctx, err, pause)
	}
	return nil
}

func (c *Client) dial(ctx context.Context) (*socket, error) {
	address, err := c.socketURL(ctx)
	if err != nil {
		return nil, err
	}
	c.sockets.dialling()
	conn, _, err := c.network.openSocket(ctx, address)
	if err != nil {
		c.sockets.closed(nil)
		return nil, err
	}
	return &socket{client: c, conn: conn, retiring: make(chan error, 1), others: c.others}, nil
}

// sockets tracks this process's connections.
type sockets struct {
	mu   sync.Mutex
	live map[*socket]bool
	// ours counts those being opened or open.
	ours int
	// closing is held by the socket that is closing, so that another stays open for its last acks.
	closing sync.Mutex
}

// owned is how many of Slack's count can be this process's own.
func (s *sockets) owned() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ours
}

func (s *sockets) dialling() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ours++
}

func (s *sockets) greeted(one *socket) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.live == nil {
		s.live = map[*socket]bool{}
	}
	s.live[one] = true
}

func (s *sockets) closed(one *socket) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.live, one)
	s.ours--
}

func (s *sockets) all() []*socket {
	s.mu.Lock()
	defer s.mu.Unlock()
	list := make([]*socket, 0, len(s.live))
	for one := range s.live {
		list = append(list, one)
	}
	return list
}
