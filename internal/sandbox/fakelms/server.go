// Package fakelms stands in for iSpring Learn on loopback: its token endpoint,
// its SOAP methods and REST paths over one state, its rules, and the ways in which it can fail.
//
// It reads the wire with its own code and knows nothing of the soap package,
// Slack or the workflow, so a mistake in the client cannot agree with itself.
// Every method is safe for concurrent use.
package fakelms

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync"
	"time"
)

// The API key that the stand-in accepts.
const (
	ClientID     = "sample-client-id"
	ClientSecret = "sample-client-secret"
)

const (
	tokenPath = "/api/v3/token"
	soapPath  = "/api/v2/soap/2.0"
)

// Options are fixed for a server's life; Behaviour holds what can change.
type Options struct {
	Addr string           // a loopback address; empty means 127.0.0.1 and a free port
	Now  func() time.Time // dates users and expires tokens; nil means time.Now
	Seed uint64           // seeds Behaviour.Random
	// OtherAccount gives every sample department, group, role and user another ID: OtherID of the usual one.
	OtherAccount bool
}

// Server is a running stand-in, with a small sample account. Point a client at URL, with ClientID and
// ClientSecret. A test then plays the people who work in iSpring's own pages with SeedUser, ChangeUser,
// DeleteUser and the Set methods, causes failures with Configure and SetOutage, and sees what the
// client did with User, Creations, Writes, Calls and Exchanges.
type Server struct {
	now    func() time.Time
	other  bool // Options.OtherAccount
	socket *socket
	closed chan struct{}
	stop   sync.Once

	mu         sync.Mutex
	behaviour  Behaviour
	outage     Outage
	random     *rand.Rand
	tokens     map[string]time.Time
	catalogue  catalogue
	users      userIndex
	enrolments enrolmentBook
	calls      map[string]int
	creations  map[string]int
	writes     map[string]int
	restCalls  int
	log        exchangeLog
	changed    chan struct{}
}

// Start listens, with the sample departments, groups, roles, fields, courses and users.
func Start(o Options) (*Server, error) {
	s := &Server{
		now:       o.Now,
		closed:    make(chan struct{}),
		random:    rand.New(rand.NewPCG(o.Seed, 0)),
		tokens:    map[string]time.Time{},
		users:     newUserIndex(),
		calls:     map[string]int{},
		creations: map[string]int{},
		writes:    map[string]int{},
		other:     o.OtherAccount,
		changed:   make(chan struct{}),
	}
	if s.now == nil {
		s.now = time.Now
	}
	if err := s.loadSample(); err != nil {
		return nil, err
	}

	mux := http.NewServeMux()
	mux.HandleFunc("POST "+tokenPath, s.serve(s.readTokenCall))
	mux.HandleFunc("POST "+soapPath, s.serve(s.readSOAPCall))
	s.routeREST(mux)
	var err error
	if s.socket, err = openSocket(cmp.Or(o.Addr, "127.0.0.1:0"), mux); err != nil {
		return nil, fmt.Errorf("start the iSpring stand-in: %w", err)
	}
	return s, nil
}

// URL is the API host, the value for ISPRING_URL.
func (s *Server) URL() string { return "http://" + s.socket.addr }

// Close stops listening and drops every connection.
func (s *Server) Close() {
	s.stop.Do(func() {
		close(s.closed)
		s.socket.close()
	})
}

// Changed returns a channel that closes at the next exchange, or the next change of data or behaviour.
func (s *Server) Changed() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.changed
}

// update runs change under the lock and wakes those who wait on Changed.
func (s *Server) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	close(s.changed)
	s.changed = make(chan struct{})
}
