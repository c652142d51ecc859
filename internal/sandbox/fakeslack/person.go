package fakeslack

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// The ways in which an action fails. Their texts can be shown to the person.
var (
	// ErrDispatchFailed means that no socket was open. The app never hears of the action.
	ErrDispatchFailed = errors.New("the app is not connected (dispatch_failed)")
	// ErrTimeout means that no ack came in time. The app may still have acted; a modal stays open.
	ErrTimeout = errors.New("the app did not respond in time (operation_timeout)")
	// ErrBadAck means that the ack's payload was refused. A modal stays as it was.
	ErrBadAck = errors.New("we had some trouble connecting")
	// ErrNotFound means that there is no such thing in the workspace or on the person's screen.
	ErrNotFound = errors.New("not found")
	// ErrNotAllowed means that Slack's own client would not let the person do it.
	ErrNotAllowed = errors.New("not allowed")
	// ErrClosed means that the Server was closed.
	ErrClosed = errors.New("the Slack stand-in has stopped")
)

// Person is someone at a Slack client. Its methods do what that person could do, such as typing a
// command or pressing a button, and read what they would see. Like Slack's client, it refuses what
// is not on their screen. A person has one stack of modals, and the methods for forms use the top one.
type Person struct {
	ID string // their user ID
	DM string // the ID of their conversation with the app

	server  *Server
	account *account
}

// Person finds the person with a user ID.
func (s *Server) Person(id string) (*Person, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	a := s.users[id]
	if a == nil {
		return nil, false
	}
	return s.person(a), true
}

func (s *Server) person(a *account) *Person {
	return &Person{ID: a.ID, DM: a.dm.ID, server: s, account: a}
}

// act is the frame of every action. It calls do with the Server locked. If do returns an envelope,
// which it has dispatched, act then waits for the ack with the lock released.
func (p *Person) act(ctx context.Context, do func() (*envelope, error)) error {
	e, err := p.actLocked(ctx, do)
	if err != nil || e == nil {
		return err
	}
	return p.server.await(ctx, e)
}

func (p *Person) actLocked(ctx context.Context, do func() (*envelope, error)) (*envelope, error) {
	p.server.mu.Lock()
	defer p.server.mu.Unlock()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case p.server.closed:
		return nil, ErrClosed
	case p.account.Deleted:
		return nil, fmt.Errorf("%w: this account is deactivated", ErrNotAllowed)
	}
	return do()
}

// checkOffered checks that the app has a command or a shortcut for this person.
func (p *Person) checkOffered(name string, registered []string) error {
	known := registered == nil || slices.Contains(registered, name)
	if !known || p.account.Kind == Outsider {
		return fmt.Errorf("%s is not a valid command or shortcut: %w", name, ErrNotFound)
	}
	if r := p.server.requireScope("commands"); r != nil {
		p.server.recordViolation(name, r.code, r.scope)
		return fmt.Errorf("%s needs the commands scope: %w", name, ErrNotFound)
	}
	return nil
}

// Command types a line such as "/adduser @sample.manager" in a channel that the person is in, or in
// their DM. A user can be mentioned by handle or by ID. A message in the ack is posted before it returns.
func (p *Person) Command(ctx context.Context, channel, line string) error {
	return p.act(ctx, func() (*envelope, error) {
		s := p.server
		c := s.channels[channel]
		name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch {
		case c == nil:
			return nil, fmt.Errorf("channel %q: %w", channel, ErrNotFound)
		case !c.members[p.ID]:
			return nil, fmt.Errorf("%w: join #%s to type in it", ErrNotAllowed, c.Name)
		case c.Archived:
			return nil, fmt.Errorf("%w: #%s is archived", ErrNotAllowed, c.Name)
		case !strings.HasPrefix(name, "/"):
			return nil, fmt.Errorf("%w: a command starts with a slash", ErrNotAllowed)
		}
		if err := p.checkOffered(name, s.opts.Commands); err != nil {
			return nil, err
		}
		text = strings.TrimSpace(text)
		if !s.quirks.RawCommandText {
			text = s.escapeCommand(text)
		}
		e := newEnvelope("slash_commands", p.account)
		to := &responder{user: p.account, channel: c}
		e.accept = func(payload json.RawMessage) *refusal { return s.acceptCommandAck(to, payload) }
		return s.dispatch(e, wireCommand{
			Token:       legacyToken,
			TeamID:      TeamID,
			TeamDomain:  teamDomain,
			ChannelID:   c.ID,
			ChannelName: c.Name,
			UserID:      p.ID,
			UserName:    p.account.Handle,
			Command:     name,
			Text:        text,
			AppID:       AppID,
			Enterprise:  "false",
			ResponseURL: s.newResponseURL(to),
			TriggerID:   s.newTrigger(e),
		})
	})
}

func (s *Server) acceptCommandAck(to *responder, payload json.RawMessage) *refusal {
	c := &call{args: map[string]string{}}
	if payload != nil && !c.addJSON(payload) {
		return violation("invalid_ack", "the payload must be an object")
	}
	if c.args["text"] == "" && c.args["blocks"] == "" {
		return nil
	}
	return s.respond(to, c)
}

// Shortcut runs a global shortcut.
func (p *Person) Shortcut(ctx context.Context, callbackID string) error {
	return p.act(ctx, func() (*envelope, error) {
		if err := p.checkOffered(callbackID, p.server.opts.Shortcuts); err != nil {
			return nil, err
		}
		e := newEnvelope("shortcut", p.account)
		payload := e.interaction()
		payload.CallbackID = callbackID
		payload.TriggerID = p.server.newTrigger(e)
		payload.ActionTS = p.server.newTS()
		return p.server.dispatch(e, payload)
	})
}

// OpenHome visits the app's Home tab. Follow it with [Person.WaitHome].
func (p *Person) OpenHome(ctx context.Context) error { return p.openTab(ctx, "home") }

// OpenMessages visits the app's Messages tab, which sends the same event as Home does.
func (p *Person) OpenMessages(ctx context.Context) error { return p.openTab(ctx, "messages") }

func (p *Person) openTab(ctx context.Context, tab string) error {
	return p.act(ctx, func() (*envelope, error) {
		s := p.server
		turnedOff := s.quirks.NoHomeTab
		if tab == "messages" {
			turnedOff = s.quirks.NoMessagesTab
		}
		if turnedOff || p.account.Kind == Outsider {
			return nil, fmt.Errorf("the app's %s tab: %w", tab, ErrNotFound)
		}
		event := wireHomeOpened{Type: "app_home_opened", User: p.ID, Channel: p.DM, Tab: tab, EventTS: s.newTS()}
		if p.account.home != nil {
			event.View = s.wireView(p.account.home)
		}
		return s.sendEvent(event.Type, p.account, event)
	})
}
