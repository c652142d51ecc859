package fakelms

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"
)

const maxRequestBytes = 4 << 20

// call is a request that has been read and not yet acted on.
type call struct {
	method string
	shown  string // the request with its secrets masked
	answer func() reply
}

// reply is what goes back. With no status, the connection is dropped instead.
type reply struct {
	status      int
	contentType string
	retryAfter  time.Duration
	body        []byte
	shown       string // the body with its secrets masked
	outcome     string
	failed      bool
	change      *Change
}

// serve puts the faults that any call can meet in front of an endpoint, and logs the exchange.
func (s *Server) serve(read func(*http.Request, []byte) call) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequestBytes))
		if err != nil {
			http.Error(w, "The request is cut short or larger than 4 MiB.", http.StatusBadRequest)
			return
		}
		c := read(r, body)
		if !s.wait(s.countCall(c.method)) {
			panic(http.ErrAbortHandler)
		}
		re, stopped := s.gatewayReply()
		if !stopped {
			re = c.answer()
		}
		s.record(c, re)
		if hook := s.Behaviour().AfterChange; hook != nil && re.change != nil {
			re.change.Abandoned = r.Context().Err() != nil
			hook(*re.change)
		}

		if re.status == 0 {
			panic(http.ErrAbortHandler)
		}
		w.Header().Set("Content-Type", re.contentType)
		if re.retryAfter > 0 {
			secondsRoundedUp := int((re.retryAfter + time.Second - 1) / time.Second)
			w.Header().Set("Retry-After", strconv.Itoa(secondsRoundedUp))
		}
		w.WriteHeader(re.status)
		_, _ = w.Write(re.body) // a caller that has gone is one of the cases under test
	}
}

// countCall counts a call and says how long it must wait.
func (s *Server) countCall(method string) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls[method]++
	if s.chance(s.behaviour.Random.Slow) {
		return s.behaviour.Latency + s.behaviour.Random.SlowBy
	}
	return s.behaviour.Latency
}

// wait delays a call, and reports false if the server closed first. It goes on waiting
// when the caller hangs up, as a real server finishes a call whose caller has timed out.
func (s *Server) wait(d time.Duration) bool {
	if d <= 0 {
		return true
	}
	select {
	case <-time.After(d):
		return true
	case <-s.closed:
		return false
	}
}

// gatewayReply returns the reply to a call that meets an outage or is throttled, and reports whether it is.
func (s *Server) gatewayReply() (reply, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := &s.behaviour
	if s.chance(b.Random.ExpireTokens) {
		clear(s.tokens)
	}
	switch {
	case s.outage == Unavailable || s.chance(b.Random.Unavailable):
		return errorPage(http.StatusServiceUnavailable), true
	case s.outage == BadGateway || s.chance(b.Random.BadGateway):
		return errorPage(http.StatusBadGateway), true
	case s.meetsFault(&b.Throttle, b.Random.Throttle):
		re := errorPage(http.StatusTooManyRequests)
		re.retryAfter = cmp.Or(b.RetryAfter, time.Second)
		return re, true
	}
	return reply{}, false
}

func errorPage(status int) reply {
	title := fmt.Sprintf("%d %s", status, http.StatusText(status))
	page := fmt.Sprintf("<html>\n<head><title>%[1]s</title></head>\n<body><h1>%[1]s</h1><hr></body>\n</html>\n", title)
	return reply{status: status, contentType: "text/html", body: []byte(page), shown: page, outcome: title, failed: true}
}
