package bot

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"
)

const (
	// Slack waits this long for an ack.
	ackWindow = 3 * time.Second
	maxFrame  = 4 << 20
	// handlerLimit bounds the work that follows an ack, such as reading an upload.
	handlerLimit = 2 * time.Minute
)

type socket struct {
	client *Client
	conn   *websocket.Conn
	// retiring is told why, as soon as a replacement is wanted.
	retiring chan error
	// others is told how many of the connections in the hello are other processes'.
	others chan int
	// counting marks a socket that was opened only for its hello.
	counting bool
	writing  sync.Mutex
	unacked  atomic.Int64
}

func (s *socket) retire(why error) {
	select {
	case s.retiring <- why:
	default:
	}
}

func (s *socket) write(frame []byte) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := s.conn.SetWriteDeadline(time.Now().Add(ackWindow)); err != nil {
		return err
	}
	return s.conn.WriteMessage(websocket.TextMessage, frame)
}

// serve reads until the socket closes. When ctx ends, it closes the socket itself.
func (s *socket) serve(ctx context.Context, handle Handler, busy *sync.WaitGroup) {
	leaving, leave := context.WithCancel(ctx)
	gone := make(chan struct{})
	busy.Go(func() { s.tend(leaving, gone) })
	defer leave()
	defer close(gone)
	defer s.client.sockets.closed(s)

	// A link that answers no ping is dead, however open it looks. So is one that brings pings and no hello.
	silence, greeted := s.client.network.silence, false
	_ = s.conn.SetReadDeadline(time.Now().Add(silence)) // a closed socket fails the read too
	heard := func(string) error {
		if !greeted {
			return nil
		}
		return s.conn.SetReadDeadline(time.Now().Add(silence))
	}
	pong := s.conn.PingHandler()
	s.conn.SetPingHandler(func(data string) error { return errors.Join(heard(""), pong(data)) })
	s.conn.SetPongHandler(heard)
	s.conn.SetReadLimit(maxFrame)
	for {
		_ = heard("")
		_, frame, err := s.conn.ReadMessage()
		if err != nil {
			s.retire(err)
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
			e := env.event()
			e.socket, e.Deadline = s, arrived.Add(ackWindow)
			s.unacked.Add(1)
			busy.Go(func() { s.dispatch(ctx, handle, e) })
		case env.Type == "hello":
			if greeted = true; s.client.crowded(s.noteCount(env.Connections)) {
				s.retire(errCrowded)
				leave()
			} else if !s.counting {
				s.client.sockets.greeted(s)
				s.client.dialError.set(nil)
			}
		case env.Type == "disconnect":
			if env.Reason == "too_many_websockets" {
				s.noteCount(maxSockets + 1)
			}
			s.retire(fmt.Errorf("disconnected by Slack (%s)", env.Reason))
			if env.Reason != "warning" {
				leave()
			}
		}
	}
}

// tend pings until it is time to leave, and then closes the socket once its envelopes are acknowledged.
func (s *socket) tend(leaving context.Context, gone <-chan struct{}) {
	defer s.conn.Close() //nolint:errcheck // nothing more can be done with it
	for sleep(leaving, s.client.network.pingEvery()) {
		_ = s.conn.WriteControl(websocket.PingMessage, nil, time.Now().Add(ackWindow)) // silence ends the read
	}
	s.awaitAcks()
	select {
	case <-gone:
		return
	default:
	}
	s.client.sockets.closing.Lock()
	defer s.client.sockets.closing.Unlock()
	s.awaitAcks() // of what came while it waited for its turn
	_ = s.conn.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(websocket.CloseNormalClosure, ""), time.Now().Add(time.Second))
	select {
	case <-gone:
	case <-time.After(time.Second):
	}
	s.awaitAcks() // of what crossed the closing frame, and is acknowledged on another socket
}

func (s *socket) awaitAcks() {
	for limit := time.Now().Add(ackWindow); s.unacked.Load() > 0 && time.Now().Before(limit); {
		time.Sleep(5 * time.Millisecond)
	}
}

func (s *socket) dispatch(ctx context.Context, handle Handler, e *Event) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), handlerLimit)
	defer cancel()
	defer func() {
		if p := recover(); p != nil {
			s.client.config.Log.Error("a handler panicked", "panic", fmt.Sprint(p), "stack", string(debug.Stack()))
			// With no ack Slack shows an error and keeps a form open; an empty one would close it.
			if !e.acked {
				s.unacked.Add(-1)
			}
		}
	}()
	switch e.Kind {
	case Command:
		e.Name = s.client.usualName(e.Name)
	case MemberChanged:
		if e.Ack(); !s.client.noteChange(ctx, e) {
			return
		}
	}
	if e.Kind != "" {
		handle(ctx, e)
	}
	e.Ack()
}
