package fakelms

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

// socket is where the server listens, which an outage can shut and reopen at the same address.
type socket struct {
	addr     string
	handler  http.Handler
	dropping atomic.Bool

	mu       sync.Mutex
	server   *http.Server // nil while shut
	listener net.Listener
	closed   bool
}

func openSocket(addr string, handler http.Handler) (*socket, error) {
	if at, err := netip.ParseAddrPort(addr); err != nil || !at.Addr().IsLoopback() {
		return nil, fmt.Errorf("%q is not a loopback address and port; use one such as 127.0.0.1:0", addr)
	}
	s := &socket{addr: addr, handler: handler}
	if err := s.listen(); err != nil {
		return nil, err
	}
	s.addr = s.listener.Addr().String()
	return s, nil
}

func (s *socket) listen() error {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", s.addr)
	if err != nil {
		return err
	}
	server := &http.Server{Handler: s, ReadHeaderTimeout: time.Minute}
	s.listener, s.server = listener, server
	go func() { _ = server.Serve(listener) }() // ends when the socket shuts
	return nil
}

func (s *socket) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if s.dropping.Load() {
		panic(http.ErrAbortHandler)
	}
	s.handler.ServeHTTP(w, r)
}

func (s *socket) shut() {
	if s.server == nil {
		return
	}
	// Serve may not have begun, and then the server does not yet own the listener.
	_ = s.listener.Close()
	_ = s.server.Close()
	s.server = nil
}

func (s *socket) set(o Outage) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropping.Store(o == ConnectionDropped)
	switch {
	case s.closed:
		return errors.New("the iSpring stand-in is closed")
	case o == ConnectionRefused:
		s.shut()
	case s.server == nil:
		return s.listen()
	}
	return nil
}

func (s *socket) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.shut()
}
