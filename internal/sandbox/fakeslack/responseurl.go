package fakeslack

import (
	"crypto/rand"
	"net/http"
	"time"
)

const (
	responseUses = 5
	responseLife = 30 * time.Minute
)

// responder is what a response URL stands for: the right to answer one command or click, even in a
// channel that the bot is not in.
type responder struct {
	user    *account
	channel *conversation
	clicked string // the ts of the message whose button was pressed
	issued  time.Time
	uses    int
}

func (s *Server) newResponseURL(r *responder) string {
	secret := rand.Text()
	r.issued = time.Now()
	s.responders[secret] = r
	return s.base + "/respond/" + secret
}

func (s *Server) serveResponseURL(w http.ResponseWriter, r *http.Request) {
	c, refused := readCall(w, r, "response_url")
	if !s.reachable(w, c) {
		return
	}
	status := http.StatusBadRequest
	s.mu.Lock()
	to := s.responders[r.PathValue("secret")]
	switch {
	case refused != nil:
		// The request could not be read.
	case to == nil:
		status, refused = http.StatusNotFound, violation("invalid_url")
	case time.Since(to.issued) > responseLife:
		status, refused = http.StatusNotFound, violation("expired_url")
	case to.uses == responseUses:
		status, refused = http.StatusNotFound, violation("used_url")
	default:
		to.uses++
		refused = s.respond(to, c)
	}
	s.recordIfViolation(c, refused)
	s.mu.Unlock()
	if refused != nil {
		writeReply(w, status, reply{Error: refused.code})
		return
	}
	writeReply(w, http.StatusOK, reply{OK: true})
}

func (s *Server) respond(to *responder, c *call) *refusal {
	original := to.channel.byTS[to.clicked]
	if c.args["delete_original"] == "true" {
		if original != nil {
			s.remove(to.channel, original)
		}
		return nil
	}
	body, r := s.readContent(c)
	if r != nil {
		return r
	}
	if original != nil && c.args["replace_original"] != "false" {
		s.edit(to.channel, original, body)
		return nil
	}
	m := Message{ThreadTS: c.args["thread_ts"], OnlyFor: to.user.ID}
	if c.args["response_type"] == "in_channel" {
		m.OnlyFor = ""
	}
	s.post(to.channel, m, body)
	return nil
}
