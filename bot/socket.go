package bot

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"
)

const (
	maxFrameBytes = 4 << 20
	// closeTimeout bounds sending the closing frame, and then waiting for Slack's.
	closeTimeout = time.Second
)

// socket is one Socket Mode connection. Slack opens it with a "hello" frame, sends envelopes on it,
// and announces its end with a "disconnect" frame, if the network allows.
//
// Two goroutines serve it. One reads frames and starts a handler for each envelope. The other pings,
// and closes the connection when its time has come. Handlers write their own acks.
type socket struct {
	client   *Client
	listener *listener
	conn     *websocket.Conn
	// ending receives the reason, as soon as it is known that the socket must be replaced.
	ending chan error
	// otherConnections receives how many of the connections in the hello are other processes'.
	otherConnections chan int
	// countOnly marks a socket that was opened just to read the count in its hello.
	countOnly bool
	// gotHello belongs to the goroutine that reads.
	gotHello bool

	writeMu sync.Mutex
	// unacked counts the envelopes that have arrived and still wait for their ack.
	unacked atomic.Int64
}

// start serves the socket in the background, until Slack closes it or ctx ends.
func (s *socket) start(ctx context.Context) {
	keepOpen, beginClose := context.WithCancel(ctx)
	readEnded := make(chan struct{})
	s.listener.goroutines.Go(func() {
		s.pingUntilDone(keepOpen)
		s.closeGracefully(readEnded)
	})
	s.listener.goroutines.Go(func() {
		s.readFrames(ctx, beginClose)
		s.client.sockets.remove(s)
		close(readEnded)
		beginClose()
	})
}

// reportEnding asks for the socket to be replaced. It never blocks: if a reason is already waiting, that one stands.
func (s *socket) reportEnding(reason error) {
	select {
	case s.ending <- reason:
	default:
	}
}

func (s *socket) write(frame []byte) error {
	s.writeMu.Lock()
	defer s.writeMu.Unlock()
	if err := s.conn.SetWriteDeadline(time.Now().Add(ackTimeout)); err != nil {
		return err
	}
	return s.conn.WriteMessage(websocket.TextMessage, frame)
}

// readFrames reads until the connection fails or closes. It calls beginClose when a frame shows that
// the socket should be closed, and reads on, because envelopes may still arrive.
func (s *socket) readFrames(ctx context.Context, beginClose func()) {
	s.conn.SetReadLimit(maxFrameBytes)
	s.watchForSilence()
	for {
		_ = s.extendReadDeadline() // a closed socket fails the read too
		_, frame, err := s.conn.ReadMessage()
		if err != nil {
			s.reportEnding(err)
			return
		}
		arrived := time.Now()
		var env envelope
		// A payload of an unexpected shape leaves the rest decoded, and is still acknowledged.
		if err := json.Unmarshal(frame, &env); err != nil {
			s.client.config.Log.Warn("part of an envelope from Slack was not understood", "type", env.Type)
		}
		switch {
		case env.ID != "":
			s.startHandler(ctx, env.event(), arrived)
		case env.Type == "hello":
			s.onHello(env.Connections, beginClose)
		case env.Type == "disconnect":
			s.onDisconnect(env.Reason, beginClose)
		}
	}
}

func (s *socket) startHandler(ctx context.Context, e *Event, arrived time.Time) {
	e.client = s.client
	e.socket = s
	e.Deadline = arrived.Add(ackTimeout)
	s.unacked.Add(1)
	s.listener.goroutines.Go(func() { s.listener.dispatch(ctx, e) })
}

func (s *socket) onHello(connections int, beginClose func()) {
	s.gotHello = true
	others := s.reportConnections(connections)
	if s.client.mustGiveWay(others) {
		s.reportEnding(errAnotherCopy)
		beginClose()
		return
	}
	if !s.countOnly {
		s.client.sockets.markReady(s)
		s.client.dialError.set(nil)
	}
}

func (s *socket) onDisconnect(reason string, beginClose func()) {
	if reason == "too_many_websockets" {
		// This comes in place of a hello, and gives the count just as well.
		s.reportConnections(maxSocketsPerApp + 1)
	}
	s.reportEnding(fmt.Errorf("disconnected by Slack (%s)", reason))
	// A warning only announces the end. The socket carries traffic while its replacement is opened.
	if reason != "warning" {
		beginClose()
	}
}

// watchForSilence makes reading fail once Slack has sent nothing, not even a ping or a pong, for too
// long. Such a connection is dead, however open it looks.
func (s *socket) watchForSilence() {
	_ = s.conn.SetReadDeadline(time.Now().Add(s.client.network.maxSilence)) // a closed socket fails the read too
	sendPong := s.conn.PingHandler()
	s.conn.SetPingHandler(func(data string) error {
		return errors.Join(s.extendReadDeadline(), sendPong(data))
	})
	s.conn.SetPongHandler(func(string) error { return s.extendReadDeadline() })
}

// extendReadDeadline is called at each sign of life. It does nothing before the hello, so that a
// connection that brings pings and no hello is given up too.
func (s *socket) extendReadDeadline() error {
	if !s.gotHello {
		return nil
	}
	return s.conn.SetReadDeadline(time.Now().Add(s.client.network.maxSilence))
}

func (s *socket) pingUntilDone(ctx context.Context) {
	for sleep(ctx, s.client.network.pingInterval()) {
		// If the ping fails no pong comes, and the silence ends the read.
		_ = s.conn.WriteControl(websocket.PingMessage, nil, time.Now().Add(ackTimeout))
	}
}

// closeGracefully closes the connection once the envelopes that came on it are acknowledged.
func (s *socket) closeGracefully(readEnded <-chan struct{}) {
	defer s.conn.Close() //nolint:errcheck // nothing more can be done with it
	s.waitForAcks()
	select {
	case <-readEnded:
		// The connection is already gone, so there is nobody to tell.
		return
	default:
	}

	s.client.sockets.closing.Lock()
	defer s.client.sockets.closing.Unlock()
	// More envelopes may have come during the wait for the lock.
	s.waitForAcks()

	closingFrame := websocket.FormatCloseMessage(websocket.CloseNormalClosure, "")
	_ = s.conn.WriteControl(websocket.CloseMessage, closingFrame, time.Now().Add(closeTimeout))
	select {
	case <-readEnded:
	case <-time.After(closeTimeout):
	}
	// An envelope that Slack sent before it saw the closing frame is acknowledged on another socket.
	// Holding the lock keeps that one open meanwhile.
	s.waitForAcks()
}

// waitForAcks waits until every envelope is acknowledged, or for as long as Slack would.
func (s *socket) waitForAcks() {
	deadline := time.Now().Add(ackTimeout)
	for s.unacked.Load() > 0 && time.Now().Before(deadline) {
		time.Sleep(5 * time.Millisecond)
	}
}
