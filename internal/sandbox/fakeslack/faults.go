package fakeslack

import (
	"slices"
	"time"
)

// Faults are the lasting ways in which Slack can be unwell. The zero value is a healthy Slack.
type Faults struct {
	// APIDown answers 503 to every Web API call and response_url. Open sockets stay open.
	APIDown bool
	// Latency holds each of those calls back before it takes effect.
	Latency time.Duration
	// UploadsDisabled answers file_uploads_disabled, and stops people attaching files.
	UploadsDisabled bool
	// DownloadSignIn sends every download to the sign-in page, whatever its token.
	DownloadSignIn bool
	// SocketModeOff ends each socket with link_disabled, and refuses new ones.
	SocketModeOff bool
	// SocketsBarred answers 403 to each WebSocket handshake, as a proxy that looks inside connections may.
	SocketsBarred bool
	// DeadSockets are counted in each hello, and against the limit of ten, though nothing is connected.
	DeadSockets int
	// BotTokenRevoked refuses the bot token. The app-level token and open sockets still work.
	BotTokenRevoked bool
	// FreePlan refuses whatever concerns user groups.
	FreePlan bool
	// RefuseText answers access_denied to each post and edit that contains this text, while others go
	// through. Set it to a message's timestamp to refuse the replies in its thread.
	RefuseText string
}

// upcomingFaults are the faults that strike a set number of times and are then over.
type upcomingFaults struct {
	throttles  int
	retryAfter time.Duration
	lostPosts  int
	errors     map[string][]string
	// beforeClose may be nil.
	beforeClose func()
}

// Faults gives the faults in force.
func (s *Server) Faults() Faults {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.faults
}

// SetFaults replaces the faults in force.
func (s *Server) SetFaults(f Faults) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = f
	if f.SocketModeOff {
		for _, c := range slices.Clone(s.sockets) {
			s.disconnect(c, "link_disabled")
		}
	}
	s.changed()
}

// ThrottleNext answers 429 to the next n Web API calls. Retry-After is rounded up to whole seconds, and is at least 1.
func (s *Server) ThrottleNext(n int, retryAfter time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.upcoming.throttles = n
	s.upcoming.retryAfter = retryAfter
}

// LosePostReplies lets the next n successful chat.postMessage calls post, then hangs up instead of answering.
func (s *Server) LosePostReplies(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.upcoming.lostPosts = n
}

// FailNext makes the next calls of a method do nothing and answer with these error codes, one each.
func (s *Server) FailNext(method string, codes ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.upcoming.errors == nil {
		s.upcoming.errors = map[string][]string{}
	}
	s.upcoming.errors[method] = slices.Clone(codes)
}

// RefreshSocket retires the oldest connection as Slack does every few hours: a warning now, then
// refresh_requested and a close once the notice has passed. With no notice there is no warning.
// A warned connection gets payloads only while there is no other. It reports whether there was
// a connection to retire, and does not wait.
func (s *Server) RefreshSocket(notice time.Duration) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.sockets, func(c *socket) bool { return !c.warned })
	if i < 0 {
		return false
	}
	c := s.sockets[i]
	if notice <= 0 {
		s.disconnect(c, "refresh_requested")
		return true
	}
	c.warned = true
	c.send(frame{data: disconnectFrame("warning")})
	time.AfterFunc(notice, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.disconnect(c, "refresh_requested")
	})
	return true
}

// BeforeNextClose runs do while a client's next closing frame is on its way, so that payloads are still routed to that socket.
func (s *Server) BeforeNextClose(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.upcoming.beforeClose = do
}

// DropSockets cuts every connection without a word, as a network fault would.
func (s *Server) DropSockets() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropAll()
}
