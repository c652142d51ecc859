package page

import (
	"context"
	"errors"

	"github.com/registrar/registrar/internal/sandbox/fakeslack"
)

type commandLine struct{ Text string }

func (s *Server) command(ctx context.Context, p *fakeslack.Person, line commandLine) (nothing, error) {
	return nothing{}, p.Command(ctx, s.opts.Channels.Requests, line.Text)
}

func (s *Server) shortcut(ctx context.Context, p *fakeslack.Person, _ nothing) (nothing, error) {
	return nothing{}, p.Shortcut(ctx, s.opts.ShortcutID)
}

type leaving struct{ Left bool }

// leave deactivates the leaver in Slack, or brings them back, as a workspace's administrator would.
func (s *Server) leave(_ context.Context, _ *fakeslack.Person, l leaving) (nothing, error) {
	defer s.revision.advance()
	if l.Left {
		return nothing{}, s.opts.Slack.Deactivate(s.opts.Leaver)
	}
	return nothing{}, s.opts.Slack.Restore(s.opts.Leaver)
}

func openHome(ctx context.Context, p *fakeslack.Person, _ nothing) (nothing, error) {
	return nothing{}, p.OpenHome(ctx)
}

// click is a press of a button on a message or, with no channel, on Home.
type click struct {
	fakeslack.ID
	Channel, TS, Value string
}

// currentID returns the ID that the clicked button has among buttons. It may differ from the one that
// the browser saw, since a block that the bot gave no ID gets a new one at each redraw.
func (c click) currentID(buttons []fakeslack.Button) fakeslack.ID {
	for _, b := range buttons {
		if b.ActionID == c.ActionID && b.Value == c.Value {
			return b.ID
		}
	}
	return c.ID
}

func press(ctx context.Context, p *fakeslack.Person, c click) (nothing, error) {
	err := pressButton(ctx, p, c)
	if errors.Is(err, fakeslack.ErrNotFound) {
		err = errors.New("the bot has just taken that button away")
	}
	return nothing{}, err
}

func pressButton(ctx context.Context, p *fakeslack.Person, c click) error {
	if c.Channel == "" {
		home, _ := p.Home() // if there is none, the press says so
		return p.PressHomeByID(ctx, c.currentID(home.Buttons))
	}
	message, visible := p.Message(c.Channel, c.TS)
	if !visible {
		return errors.New("that message has gone, or you are not in its channel")
	}
	return p.PressOnByID(ctx, message, c.currentID(message.Buttons))
}
