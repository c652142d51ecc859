// Package page serves the demo page: a small Block Kit viewer over the Slack
// stand-in, beside the accounts and exchanges of the iSpring stand-in.
//
// The browser asks for all that it shows with a long poll (state.go), and posts each thing that the
// visitor does as an action (routes.go).
// long poll (state.go), draws it, and posts each thing that the visitor does as an action (routes.go).
//
// The package acts only as a person at a Slack client could, and knows nothing of the
// bot, the workflow or the database.
package page

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/registrar/registrar/internal/sandbox/fakelms"
	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

//go:embed web
var assets embed.FS

// Options say what the page shows. Slack, LMS, People and Channels are required.
type Options struct {
	Addr  string // a loopback address or localhost, with a port; empty means 127.0.0.1 and a free port
	Slack *fakeslack.Server
	LMS   *fakelms.Server

	People     []Person // the page opens as the first
	Channels   Channels
	GroupNames map[string]string // handles by user group ID, for mentions

	ShortcutID string // the global shortcut's callback ID; empty hides its button
	Leaver     string // the user whom a switch deactivates in Slack; empty hides it
	Examples   []Example
	Samples    []Sample
	Now        func() time.Time    // the demo's clock; nil means time.Now
	Skip       func(time.Duration) // moves that clock on; nil hides the button
	Refresh    func()              // has the bot read iSpring now; may be nil
}

// Person is a user of the Slack stand-in whom a visitor can play.
type Person struct {
	ID       string `json:"id"`
	Label    string `json:"label"`
	Approver bool   `json:"approver"` // changes only the page's hint; the bot decides who may approve
}

// Channels are IDs of channels in the Slack stand-in.
type Channels struct{ Requests, Approvals, Audit string }

// Example is a command that a button sends.
type Example struct {
	Label   string `json:"label"`
	Command string `json:"command"`
}

// Sample is a file for visitors who have none of their own to upload.
type Sample struct {
	Modal string `json:"modal"` // the title of the modal whose file input offers it
	Name  string `json:"name"`
	Data  []byte `json:"-"`
}

// Server is a running page.
type Server struct {
	opts     Options
	addr     string
	revision *revision
	http     *http.Server
	cancel   context.CancelFunc
	running  sync.WaitGroup
}

// Start serves the page. It makes each of the people a member of the requests
// and approvals channels, so that anyone can try a command or press Approve.
func Start(o Options) (*Server, error) {
	if o.Now == nil {
		o.Now = time.Now
	}
	if err := o.check(); err != nil {
		return nil, fmt.Errorf("start the demo page: %w", err)
	}
	web, err := fs.Sub(assets, "web")
	if err != nil {
		return nil, err
	}
	if err := o.joinChannels(); err != nil {
		return nil, fmt.Errorf("start the demo page: %w", err)
	}
	listener, err := listenOnLoopback(cmp.Or(o.Addr, "127.0.0.1:0"))
	if err != nil {
		return nil, fmt.Errorf("start the demo page: %w", err)
	}

	ctx, cancel := context.WithCancel(context.Background())
	s := &Server{opts: o, addr: listener.Addr().String(), revision: newRevision(), cancel: cancel}
	s.http = &http.Server{
		Handler:           guard(s.addr, s.routes(web)),
		ReadHeaderTimeout: 10 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return ctx },
	}
	s.running.Go(func() { _ = s.http.Serve(listener) }) // ends with Close
	s.running.Go(func() { s.revision.followSlack(ctx, o.Slack) })
	s.running.Go(func() { s.revision.followLMS(ctx, o.LMS) })
	return s, nil
}

// URL is the address to open in a browser.
func (s *Server) URL() string { return "http://" + s.addr + "/" }

// Close stops the page, and leaves both stand-ins running.
func (s *Server) Close() {
	s.cancel()
	_ = s.http.Close() // the listener is ours alone, and nothing follows from a failure to close it
	s.running.Wait()
}

func (o Options) check() error {
	if o.Slack == nil || o.LMS == nil || len(o.People) == 0 {
		return errors.New("it needs Slack, LMS and at least one person")
	}
	var problems []error
	for _, p := range o.People {
		if _, ok := o.Slack.Person(p.ID); !ok {
			problems = append(problems, fmt.Errorf("the Slack stand-in has no user %q to play %s", p.ID, p.Label))
		}
	}
	channels := o.Slack.Channels()
	for _, id := range []string{o.Channels.Requests, o.Channels.Approvals, o.Channels.Audit} {
		if !slices.ContainsFunc(channels, func(c fakeslack.Channel) bool { return c.ID == id }) {
			problems = append(problems, fmt.Errorf("the Slack stand-in has no channel %q", id))
		}
	}
	return errors.Join(problems...)
}

// joinChannels puts the people in the requests and approvals channels. It leaves out the audit
// channel, since membership there gives the right to look requests up.
func (o Options) joinChannels() error {
	join := func(c *fakeslack.Channel) {
		for _, p := range o.People {
			if !slices.Contains(c.Members, p.ID) {
				c.Members = append(slices.Clip(c.Members), p.ID)
			}
		}
	}
	return errors.Join(o.Slack.ChangeChannel(o.Channels.Requests, join), o.Slack.ChangeChannel(o.Channels.Approvals, join))
}
