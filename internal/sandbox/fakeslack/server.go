// Package fakeslack is a stand-in for one Slack workspace with one Socket Mode app installed. It
// keeps state and refuses what Slack refuses. It reads and writes Slack's JSON with its own
// types, whose names begin with "wire". It may import neither slack-go nor the bot, so that it cannot
// share their mistakes.
//
// [Start] a [Server], add people and channels, and give the app [Server.APIURL] and the two tokens.
// A [Person] then does what people do in Slack. Each action returns once the app has acknowledged
// it; what the app does afterwards, such as opening a modal, is awaited with [Server.Wait]:
//
//	manager := slack.AddUser(fakeslack.User{Name: "Sample Manager"})
//	team := slack.AddChannel(fakeslack.Channel{Name: "team", Members: []string{manager.ID}})
//	err := manager.Command(ctx, team, "/adduser")
//	_, err = manager.WaitModal(ctx, "First name")
//	err = manager.Fill(ctx, "First name", "Sam")
//	err = manager.Submit(ctx)
//	_, err = manager.WaitMessage(ctx, team, "Waiting for approval")
//
// A test should end by requiring that [Server.Violations] is empty. Everything is safe for
// concurrent use. Snapshots ([View], [Message]) never change once taken; their slices are shared,
// so treat them as read-only.
package fakeslack

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
)

// The workspace's and the app's identity.
const (
	TeamID    = "T0SANDBOX"
	AppID     = "A0SANDBOX"
	BotUserID = "U0SANDBOXBOT"
	// SisterTeamID is another workspace of the same Enterprise Grid organisation.
	SisterTeamID = "T0SISTER"

	botID        = "B0SANDBOX"
	teamDomain   = "sandbox"
	enterpriseID = "E0SANDBOX"
	otherTeamID  = "T0ELSEWHERE"
	// Socket Mode needs no verification token, but every payload still carries one.
	legacyToken = "sandbox"
)

// Server is a running workspace. It serves the Web API and Socket Mode to the app, and lets a test
// set the workspace up, inject [Faults] and see what the app did.
//
// One mutex guards all its state. Exported methods, HTTP handlers and timers take it. Most other
// methods expect it to be held.
type Server struct {
	opts    Options
	base    string // the scheme, host and port
	http    *http.Server
	methods map[string]method
	done    chan struct{}
	workers sync.WaitGroup
	drops   atomic.Int64 // counts the calls of DropSilently

	mu      sync.Mutex
	closed  bool
	serial  int   // the number in the latest ID
	lastTS  int64 // the latest timestamp, in microseconds
	changes uint64
	wake    chan struct{} // signals any change; see waitOn

	quirks     Quirks
	faults     Faults
	upcoming   upcomingFaults
	limiters   map[string]*rate.Limiter
	calls      map[string]int
	throttled  int
	needed     map[string]bool // scopes
	violations []Violation

	users    map[string]*account
	accounts []*account // in the order that they were added
	byHandle map[string]*account
	groups   map[string][]string
	channels map[string]*conversation
	files    map[string]*storedFile

	groupNames map[string]wireGroup

	views      map[string]*view
	byExternal map[string]*view
	triggers   map[string]*trigger
	responders map[string]*responder

	tickets map[string]bool      // issued by apps.connections.open, and not yet used
	sockets []*socket            // those that get payloads
	turn    int                  // picks the socket for the next payload
	pending map[string]*envelope // waiting for their acks, by ID
	// retryEvent delivers the latest event again.
	retryEvent func() (*envelope, error)
}

// Start listens on a free loopback port. The workspace begins with only the app's bot user.
func Start(opts Options) (*Server, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("starting the Slack stand-in: %w", err)
	}
	s := &Server{
		opts:       opts.withDefaults(),
		base:       "http://" + listener.Addr().String(),
		methods:    webMethods(),
		done:       make(chan struct{}),
		quirks:     opts.Quirks,
		limiters:   map[string]*rate.Limiter{},
		calls:      map[string]int{},
		needed:     map[string]bool{},
		users:      map[string]*account{},
		byHandle:   map[string]*account{},
		groups:     map[string][]string{},
		groupNames: map[string]wireGroup{},
		channels:   map[string]*conversation{},
		files:      map[string]*storedFile{},
		views:      map[string]*view{},
		byExternal: map[string]*view{},
		triggers:   map[string]*trigger{},
		responders: map[string]*responder{},
		tickets:    map[string]bool{},
		pending:    map[string]*envelope{},
	}
	listener = droppingListener{listener, &s.drops}
	if opts.TLS != nil {
		s.base = "https://" + listener.Addr().String()
		listener = tls.NewListener(listener, opts.TLS)
	}
	s.AddUser(User{ID: BotUserID, Name: s.opts.BotName, Kind: Bot})

	mux := http.NewServeMux()
	mux.HandleFunc("/api/{method}", s.serveAPI)
	mux.HandleFunc("GET /link", s.serveSocket)
	mux.HandleFunc("POST /respond/{secret}", s.serveResponseURL)
	mux.HandleFunc("POST /upload/{id}", s.serveUpload)
	mux.HandleFunc("GET /files/{id}/{name}", s.serveDownload)
	mux.HandleFunc("GET /{$}", serveSignIn)
	s.http = &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, ErrorLog: log.New(io.Discard, "", 0)}
	// Serve ends only when Close closes the listener.
	s.workers.Go(func() { _ = s.http.Serve(listener) })
	return s, nil
}

// APIURL is the Web API's base address. It ends with a slash, as slack-go needs.
func (s *Server) APIURL() string { return s.base + "/api/" }

// BotToken is the token that the Web API accepts.
func (s *Server) BotToken() string { return s.opts.BotToken }

// AppToken is the token that apps.connections.open accepts.
func (s *Server) AppToken() string { return s.opts.AppToken }

// Close drops every connection, and ends waits and actions with [ErrClosed]. The state can still be read.
func (s *Server) Close() {
	s.mu.Lock()
	if !s.closed {
		s.closed = true
		close(s.done)
		s.dropAll()
	}
	s.mu.Unlock()
	// A listener that fails to close leaves the caller nothing to do.
	_ = s.http.Close()
	s.workers.Wait()
}

func (s *Server) newID(prefix string) string {
	s.serial++
	return fmt.Sprintf("%s%09d", prefix, s.serial)
}

// newTS gives a timestamp that is unique and rising, since it is also a message's ID.
func (s *Server) newTS() string {
	s.lastTS = max(s.lastTS+1, time.Now().UnixMicro())
	return fmt.Sprintf("%d.%06d", s.lastTS/1e6, s.lastTS%1e6)
}
