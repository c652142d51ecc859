package fakeslack

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gorilla/websocket"
)

const (
	maxSockets = 10
	// A client that lets this many frames queue up is not reading.
	socketBacklog = 8192
	writeTimeout  = 10 * time.Second
	// After a disconnect frame the client is given this long to hang up, so that acks on their way still count.
	closingTime = time.Second
)

// socket is one Socket Mode connection. serveSocket reads from it, and writeLoop writes to it.
type socket struct {
	ws     *websocket.Conn
	out    chan frame
	gone   chan struct{} // closed when reading has ended
	warned bool          // it has been told that it will soon be closed
}

type frame struct {
	data   []byte
	origin *origin // set on envelopes
	last   bool    // the connection closes soon after it
}

// send queues a frame. It reports false if the queue is full.
func (c *socket) send(f frame) bool {
	select {
	case c.out <- f:
		return true
	default:
		return false
	}
}

// hangUp closes the connection. Both of its loops call it, so a second close is expected to fail.
func (c *socket) hangUp() { _ = c.ws.Close() }

func disconnectFrame(reason string) []byte {
	return fmt.Appendf(nil, `{"type":"disconnect","reason":%q,"debug_info":{"host":"sandbox"}}`, reason)
}

func helloFrame(connections int) []byte {
	return fmt.Appendf(nil, `{"type":"hello","num_connections":%d,"connection_info":{"app_id":%q},`+
		`"debug_info":{"host":"sandbox","build_number":1,"approximate_connection_time":18060}}`, connections, AppID)
}

func (s *Server) connectionsOpen(*call) (reply, *refusal) {
	if s.faults.SocketModeOff {
		return reply{}, refuse("link_disabled")
	}
	ticket := rand.Text()
	s.tickets[ticket] = true
	return reply{URL: "ws" + strings.TrimPrefix(s.base, "http") + "/link?ticket=" + ticket + "&app_id=" + AppID}, nil
}

func (s *Server) serveSocket(w http.ResponseWriter, r *http.Request) {
	if s.Faults().SocketsBarred && websocket.IsWebSocketUpgrade(r) {
		http.Error(w, "WebSockets are not allowed on this network.", http.StatusForbidden)
		return
	}
	ticket := r.URL.Query().Get("ticket")
	s.mu.Lock()
	valid := s.tickets[ticket] && !s.closed
	delete(s.tickets, ticket)
	if valid {
		s.workers.Add(1)
		defer s.workers.Done()
	}
	s.mu.Unlock()
	if !valid {
		http.Error(w, "This ticket is unknown or spent. Call apps.connections.open for each connection.", http.StatusUnauthorized)
		return
	}
	// The ticket is the credential; slack-go claims Slack's own origin.
	upgrader := websocket.Upgrader{CheckOrigin: func(*http.Request) bool { return true }, WriteBufferSize: 32 << 10}
	ws, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return
	}
	ws.SetReadLimit(maxBody)
	c := &socket{ws: ws, out: make(chan frame, socketBacklog), gone: make(chan struct{})}
	answerClose := ws.CloseHandler()
	ws.SetCloseHandler(func(code int, text string) error {
		s.runBeforeClose()
		return answerClose(code, text)
	})
	s.admit(c)
	s.workers.Go(func() { s.writeLoop(c) })
	for {
		_, data, err := ws.ReadMessage()
		if err != nil {
			break
		}
		s.receiveAck(data, time.Now())
	}
	s.mu.Lock()
	s.stopRouting(c)
	s.mu.Unlock()
	close(c.gone)
	c.hangUp()
}

// runBeforeClose runs, once, the function that was given to BeforeNextClose.
func (s *Server) runBeforeClose() {
	s.mu.Lock()
	do := s.upcoming.beforeClose
	s.upcoming.beforeClose = nil
	s.mu.Unlock()
	if do != nil {
		do()
	}
}

// admit greets a new socket and starts routing payloads to it, or tells it why not.
func (s *Server) admit(c *socket) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.faults.SocketModeOff:
		c.send(frame{data: disconnectFrame("link_disabled"), last: true})
	case len(s.sockets)+s.faults.DeadSockets >= maxSockets:
		c.send(frame{data: disconnectFrame("too_many_websockets"), last: true})
	default:
		s.sockets = append(s.sockets, c)
		c.send(frame{data: helloFrame(len(s.sockets) + s.faults.DeadSockets)})
		s.changed()
	}
}

func (s *Server) writeLoop(c *socket) {
	defer c.hangUp()
	ping := time.NewTicker(s.opts.PingInterval)
	defer ping.Stop()
	var closing <-chan time.Time
	for {
		var err error
		select {
		case f := <-c.out:
			err = c.write(f)
			if f.last {
				closing = time.After(closingTime)
			}
		case now := <-ping.C:
			err = c.ws.WriteControl(websocket.PingMessage, []byte("sandbox"), now.Add(writeTimeout))
		case <-closing:
			return
		case <-c.gone:
			return
		case <-s.done:
			return
		}
		if err != nil {
			return
		}
	}
}

func (c *socket) write(f frame) error {
	now := time.Now()
	if f.origin != nil {
		f.origin.sent.Store(&now)
	}
	if err := c.ws.SetWriteDeadline(now.Add(writeTimeout)); err != nil {
		return err
	}
	return c.ws.WriteMessage(websocket.TextMessage, f.data)
}

// stopRouting sends no more payloads to a socket. It reports false if that was so already.
func (s *Server) stopRouting(c *socket) bool {
	i := slices.Index(s.sockets, c)
	if i < 0 {
		return false
	}
	s.sockets = slices.Delete(s.sockets, i, i+1)
	s.changed()
	return true
}

// disconnect ends a socket as Slack does, with a frame that gives the reason.
func (s *Server) disconnect(c *socket, reason string) {
	if wasRouted := s.stopRouting(c); !wasRouted {
		return
	}
	if queued := c.send(frame{data: disconnectFrame(reason), last: true}); !queued {
		c.hangUp()
	}
}

func (s *Server) dropAll() {
	for _, c := range s.sockets {
		c.hangUp()
	}
	s.sockets = nil
	s.changed()
}

// nextSocket takes the sockets in turn, passing over warned ones while there is a choice.
func (s *Server) nextSocket() *socket {
	var c *socket
	for range s.sockets {
		s.turn++
		c = s.sockets[s.turn%len(s.sockets)]
		if !c.warned {
			break
		}
	}
	return c
}
