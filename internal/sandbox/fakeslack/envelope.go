package fakeslack

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

const maxAck = 20480

// origin is the action that an envelope, and its trigger, stem from.
type origin struct {
	kind string
	user *account
	sent atomic.Pointer[time.Time]
}

// envelope is one payload on its way to the app. It is pending from dispatch until its ack arrives
// or its time runs out.
type envelope struct {
	*origin
	// accept applies the ack's payload, which may be nil. accept is nil if this kind of envelope takes no payload.
	accept func(payload json.RawMessage) *refusal
	// retry counts the earlier deliveries of an event.
	retry int

	socket *socket
	timer  *time.Timer
	// outcome receives one value: nil for a good ack, or else what went wrong.
	outcome chan error
}

type wireEnvelope struct {
	ID             string  `json:"envelope_id"`
	Type           string  `json:"type"`
	Payload        any     `json:"payload"`
	AcceptsPayload bool    `json:"accepts_response_payload"`
	RetryAttempt   *int    `json:"retry_attempt,omitempty"`
	RetryReason    *string `json:"retry_reason,omitempty"`
}

func newEnvelope(kind string, by *account) *envelope {
	return &envelope{origin: &origin{kind: kind, user: by}, outcome: make(chan error, 1)}
}

// dispatch sends a payload down one socket, and starts waiting for its ack.
func (s *Server) dispatch(e *envelope, payload any) (*envelope, error) {
	wire := wireEnvelope{ID: s.newID("envelope-"), Type: "interactive", Payload: payload, AcceptsPayload: e.accept != nil}
	switch e.kind {
	case "slash_commands":
		wire.Type = e.kind
	case "events_api":
		wire.Type = e.kind
		wire.RetryAttempt = &e.retry
		wire.RetryReason = new("")
		if e.retry > 0 {
			wire.RetryReason = new("timeout")
		}
	}
	data, err := json.Marshal(wire)
	if err != nil {
		return nil, fmt.Errorf("encoding a %s payload: %w", e.kind, err)
	}
	e.socket = s.nextSocket()
	if e.socket == nil {
		return nil, ErrDispatchFailed
	}
	if queued := e.socket.send(frame{data: data, origin: e.origin}); !queued {
		return nil, ErrDispatchFailed
	}
	s.pending[wire.ID] = e
	e.timer = time.AfterFunc(s.opts.Deadline, func() { s.expire(wire.ID) })
	return e, nil
}

// expire gives up on an envelope's ack. The app is at fault only if the socket was still in good order.
func (s *Server) expire(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.pending[id]
	if e == nil {
		return
	}
	delete(s.pending, id)
	if slices.Contains(s.sockets, e.socket) && !e.socket.warned {
		s.recordViolation("ack of "+e.kind, "late_ack", "none within "+s.opts.Deadline.String())
	}
	e.outcome <- ErrTimeout
}

func (s *Server) receiveAck(data []byte, arrived time.Time) {
	var ack struct {
		ID      string          `json:"envelope_id"`
		Payload json.RawMessage `json:"payload"`
	}
	err := json.Unmarshal(data, &ack)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil || ack.ID == "" {
		s.recordViolation("ack", "invalid_ack", "a frame must be a JSON object with an envelope_id")
		return
	}
	e := s.pending[ack.ID]
	if e == nil {
		return
	}
	if len(data) >= maxAck {
		s.recordViolation("ack of "+e.kind, "ack_too_large", fmt.Sprintf("%d bytes; Slack ignores %d or more", len(data), maxAck))
		return
	}
	delete(s.pending, ack.ID)
	e.timer.Stop()
	s.reportTiming(e.origin, "ack", arrived)
	if string(ack.Payload) == "null" {
		ack.Payload = nil
	}
	if e.kind != "view_submission" || s.quirks.AckViewDelay <= 0 {
		s.applyAck(e, ack.Payload)
		return
	}
	time.AfterFunc(s.quirks.AckViewDelay, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.applyAck(e, ack.Payload)
	})
}

func (s *Server) applyAck(e *envelope, payload json.RawMessage) {
	if e.accept != nil {
		if r := e.accept(payload); r != nil {
			detail := strings.Join(r.details, "; ")
			s.recordViolation("ack of "+e.kind, r.code, detail)
			e.outcome <- fmt.Errorf("%w (%s: %s)", ErrBadAck, r.code, detail)
			return
		}
	}
	e.outcome <- nil
}

func (s *Server) await(ctx context.Context, e *envelope) error {
	select {
	case err := <-e.outcome:
		return err
	case <-ctx.Done():
		return ctx.Err()
	case <-s.done:
		return ErrClosed
	}
}
