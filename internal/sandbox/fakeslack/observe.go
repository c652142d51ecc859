package fakeslack

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Violation is a refusal that the app brought on itself: bad blocks or arguments, a late, oversized
// or invalid ack, a spent trigger or response_url, or a missing scope. Refusals that follow from
// the workspace's state (not_in_channel, a closed view, hash_conflict, 429) are not violations, nor
// is an ack that went missing with its connection.
type Violation struct {
	Where  string `json:"where"` // a method, "response_url", or "ack of " and the payload's kind
	Code   string `json:"code"`
	Detail string `json:"detail,omitempty"`
}

func (v Violation) String() string { return fmt.Sprintf("%s: %s %s", v.Where, v.Code, v.Detail) }

// Timing is one measured answer to an envelope.
type Timing struct {
	Kind    string    // "slash_commands", "events_api", or an interactive payload's type
	Answer  string    // "ack" or "views.open"
	UserID  string    // who acted
	Sent    time.Time // just before the envelope was written to the socket
	Arrived time.Time // when the answer had been read, before it was parsed
}

// Elapsed is the time that the app took, with the loopback's share.
func (t Timing) Elapsed() time.Duration { return t.Arrived.Sub(t.Sent) }

// Violations lists the app's mistakes so far, oldest first.
func (s *Server) Violations() []Violation {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.violations)
}

// NeededScopes lists, sorted, each scope without which something so far would have gone
// differently. users:read.email counts once a profile with an address has been read.
func (s *Server) NeededScopes() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Sorted(maps.Keys(s.needed))
}

// Calls counts the Web API calls by method, refused ones included.
func (s *Server) Calls() map[string]int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.calls)
}

// Throttled counts the calls that broke a rate limit, leaving out those of [Server.ThrottleNext].
func (s *Server) Throttled() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.throttled
}

// Connections counts the open sockets.
func (s *Server) Connections() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.sockets)
}

// Changes is a counter that rises whenever the workspace, a view, a message, the sockets or the violations change.
func (s *Server) Changes() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.changes
}

// Wait calls done now and after each change until it is true. It fails with the context's error or
// [ErrClosed]. done may call the Server; a change elsewhere, or a call that changes nothing, does not wake it.
func (s *Server) Wait(ctx context.Context, done func() bool) error {
	return s.waitOn(ctx, &s.wake, done)
}

// WaitConnections waits until at least n sockets are open.
func (s *Server) WaitConnections(ctx context.Context, n int) error {
	return s.Wait(ctx, func() bool { return s.Connections() >= n })
}

// waitOn is Wait for one signal. A signal is a channel that the first waiter makes, and that changed
// closes and clears. People and conversations have signals of their own, so that a thousand waiters
// do not all wake for each change.
func (s *Server) waitOn(ctx context.Context, signal *chan struct{}, done func() bool) error {
	for {
		s.mu.Lock()
		if *signal == nil {
			*signal = make(chan struct{})
		}
		wake := *signal
		s.mu.Unlock()
		if done() {
			return nil
		}
		select {
		case <-wake:
		case <-ctx.Done():
			return ctx.Err()
		case <-s.done:
			return ErrClosed
		}
	}
}

// changed wakes those who wait on the whole workspace, and on the signals given.
func (s *Server) changed(signals ...*chan struct{}) {
	s.changes++
	for _, signal := range append(signals, &s.wake) {
		if *signal != nil {
			close(*signal)
			*signal = nil
		}
	}
}

func (s *Server) recordViolation(where, code, detail string) {
	s.violations = append(s.violations, Violation{Where: where, Code: code, Detail: detail})
	s.changed()
}

func (s *Server) reportTiming(o *origin, answer string, arrived time.Time) {
	if sent := o.sent.Load(); sent != nil && s.opts.OnTiming != nil {
		s.opts.OnTiming(Timing{Kind: o.kind, Answer: answer, UserID: o.user.ID, Sent: *sent, Arrived: arrived})
	}
}
