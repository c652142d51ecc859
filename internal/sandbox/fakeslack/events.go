package fakeslack

import (
	"slices"
	"time"
)

type wireUserChange struct {
	Type    string   `json:"type"`
	User    wireUser `json:"user"`
	EventTS string   `json:"event_ts"`
}

// Deactivate deactivates an account, as an administrator does when someone leaves. The person stays
// in their channels and groups.
func (s *Server) Deactivate(id string) error {
	return s.ChangeUser(id, func(u *User) { u.Deleted = true })
}

// Restore undoes Deactivate.
func (s *Server) Restore(id string) error {
	return s.ChangeUser(id, func(u *User) { u.Deleted = false })
}

// sendUserChange tells the app that an account changed. With no socket open the event is lost.
func (s *Server) sendUserChange(a *account) {
	if len(s.sockets) > 0 && slices.Contains(s.opts.Scopes, "users:read") {
		_, _ = s.sendEvent("user_change", a, wireUserChange{Type: "user_change", User: s.wireUser(a), EventTS: s.newTS()})
	}
}

// sendEvent returns no envelope for an event that the app does not subscribe to.
func (s *Server) sendEvent(kind string, about *account, event any) (*envelope, error) {
	if s.opts.Events != nil && !slices.Contains(s.opts.Events, kind) {
		return nil, nil
	}
	payload := wireEventCallback{
		Type:           "event_callback",
		Token:          legacyToken,
		TeamID:         TeamID,
		AppID:          AppID,
		EventID:        s.newID("Ev"),
		EventTime:      time.Now().Unix(),
		Authorizations: []wireAuthorization{{TeamID: TeamID, UserID: BotUserID, Bot: true}},
		Event:          event,
	}
	retry := func() (*envelope, error) {
		again := newEnvelope("events_api", about)
		again.retry = 1
		return s.dispatch(again, payload)
	}
	s.retryEvent = retry
	e, err := s.dispatch(newEnvelope("events_api", about), payload)
	if err != nil || !s.quirks.RepeatEvents {
		return e, err
	}
	return retry()
}

// HoldEvent returns a function that delivers the latest event again, as Slack does minutes after a lost ack.
func (s *Server) HoldEvent() (retry func() error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	held := s.retryEvent
	return func() error {
		s.mu.Lock()
		defer s.mu.Unlock()
		if held == nil {
			return ErrNotFound
		}
		_, err := held()
		return err
	}
}
